import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds import negative

LAWS = {
    "normal": stats.norm(3, 2),
    "lomax": stats.lomax(1.2),
    "gamma": stats.gamma(0.3),
    "poisson": stats.poisson(3),
    "atom at the mean": rb.Discrete([0, 1, 4], [0.45, 0.4, 0.15]),
    "sample": np.random.default_rng(0).lognormal(size=500),
    "constant": [2.5],
}


@pytest.mark.parametrize("name", LAWS)
def test_terms_have_the_law_and_their_sum_stays_within_z(name):
    law, end = rb.as_marginal(LAWS[name]), negative.EndSequence(LAWS[name])
    draws = end.sample(40_000)
    terms, x = draws.paths(7), law.ppf([0.01, 0.2, 0.5, 0.8, 0.99])
    assert np.all(abs((terms[..., None] <= x).mean(axis=0) - law.cdf(x)) < 0.011)
    assert draws.total(7) == pytest.approx(terms.sum(axis=1))
    for count in (1, 7, 10**6):
        assert np.all(abs(draws.total(count) - count * end.mean) <= draws.bound + 1e-14 * count)


def test_closed_forms():
    pareto, x = negative.EndSequence(stats.pareto(2)), np.array([0.1, 3, 500])
    assert pareto.residual.cdf(x) == pytest.approx(np.sqrt(1 + 4 / x**2) - 2 / x)
    assert pareto.residual.ppf(0.5) == pytest.approx(8 / 3)
    assert (pareto.lower_level(-0.375), pareto.upper_level(-0.375)) == pytest.approx(
        (7 / 16, 15 / 16)
    )
    assert pareto.upper_share(-0.375) == pytest.approx(1 / 4)
    assert pareto.variance_bound == np.inf
    normal = negative.EndSequence(stats.norm())
    assert normal.variance([1, 2, 3]) == pytest.approx([1, 0, 1], abs=1e-7)
    assert normal.meets_send_criterion
    assert not negative.EndSequence(stats.expon()).meets_send_criterion
    assert negative.EndSequence(stats.expon()).variance(1) == pytest.approx(1)
    assert negative.EndSequence(stats.bernoulli(0.3)).variance(4) == pytest.approx(0.2 * 0.8)


def test_the_letters_of_the_paper_for_a_uniform_law():
    end, level = negative.EndSequence(stats.uniform()), np.array([0.1, 0.3, 0.8])
    balance = level * (level - 1) / 2
    assert end.lowest_balance == pytest.approx(-1 / 8)
    assert end.balance(level) == pytest.approx(balance)
    assert end.balance_cdf([-1, *balance, 0, 1]) == pytest.approx([0, *abs(1 - 2 * level), 1, 1])
    assert end.variance_bound == pytest.approx(1 / 12)
    assert repr(end) == "<EndSequence: mean 0.5>"


def test_an_atom_at_the_mean_stays_alone():
    end = negative.EndSequence(LAWS["atom at the mean"])
    least = end.lowest_balance
    assert (least, end.balance_cdf(least), end.lower_level(least)) == pytest.approx(
        (-0.45, 0.4, 0.85)
    )
    assert end.balance_cdf(least * (1 + 1e-13)) == pytest.approx(0.4)
    assert end.upper_share([least * (1 + 1e-13), -0.1]) == pytest.approx([0.5, 0.25])
    for balance, message in ((0, "below 0"), (-0.46, "must lie in"), (0.1, "must lie in")):
        with pytest.raises(ValueError, match=message):
            end.upper_share(balance)
