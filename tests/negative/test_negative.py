import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import riskbounds as rb
from riskbounds import exact, negative

LAWS = {
    "normal": stats.norm(3, 2),
    "lomax": stats.lomax(1.2),
    "gamma": stats.gamma(0.3),
    "poisson": stats.poisson(3),
    "atom at the mean": rb.Discrete([0, 1, 4], [0.45, 0.4, 0.15]),
    "sample": np.random.default_rng(0).lognormal(size=500),
    "constant": [2.5],
}
samples = st.lists(st.integers(-5, 12), min_size=1, max_size=5)


@pytest.mark.parametrize("name", LAWS)
def test_terms_have_the_law_and_their_sum_stays_within_z(name):
    law, end = rb.as_marginal(LAWS[name]), negative.EndSequence(LAWS[name])
    draws = end.sample(40_000)
    terms, x = draws.paths(7), law.ppf([0.01, 0.2, 0.5, 0.8, 0.99])
    assert np.all(abs((terms[..., None] <= x).mean(axis=0) - law.cdf(x)) < 0.011)
    assert draws.total(7) == pytest.approx(terms.sum(axis=1))
    for count in (1, 7, 10**6):
        assert np.all(abs(draws.total(count) - count * end.mean) <= draws.bound + 1e-14 * count)


def test_a_path_of_a_million_terms_stays_within_z():
    draws = negative.EndSequence(stats.expon()).sample(5)
    assert np.all(abs(np.cumsum(draws.paths(10**6) - 1, axis=1)).max(axis=1) <= draws.bound + 1e-6)


@given(samples)
def test_z_bounds_every_stretch_and_the_support_bounds_the_variance(values):
    end = negative.EndSequence(values)
    draws = end.sample(20)
    drift = np.pad(np.cumsum(draws.paths(60) - np.mean(values), axis=1), [(0, 0), (1, 0)])
    assert np.all(np.ptp(drift, axis=1) <= draws.bound + 1e-9)
    assert end.variance(np.arange(1, 61)).max() <= np.ptp(values) ** 2 / 4 + 1e-9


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


@given(samples, st.integers(1, 4), st.sampled_from([0.2, 0.5, 0.75, 0.9]))
def test_bounds_enclose_the_linear_programme(values, count, level):
    risks = [values] * count
    for bound, side in ((negative.end_worst_var, "upper"), (negative.end_best_var, "lower")):
        ends = bound(values, count, level)
        assert ends.lower - 1e-9 <= exact.var(risks, level, side=side) <= ends.upper + 1e-9
    ends = negative.end_convex_expectation(values, count, np.square)
    least = exact.expectation(lambda *x: sum(x) ** 2, risks, side="lower").value
    assert ends.lower - 1e-7 <= least <= ends.upper + 1e-7
    assert negative.EndSequence(values).variance(1) == pytest.approx(np.var(values), abs=1e-12)


@pytest.mark.parametrize("law", [stats.beta(0.5, 0.5), stats.lognorm(1), stats.binom(10, 0.3)])
def test_brackets_for_many_equal_risks_are_at_least_as_tight(law):
    for search, bound in (
        (rb.worst_var, negative.end_worst_var),
        (rb.best_var, negative.end_best_var),
    ):
        found, ends = search([law] * 5000, 0.9, rtol=1e-3), bound(law, 5000, 0.9)
        assert ends.lower <= found.upper
        assert found.lower <= ends.upper
        assert found.gap <= max(1.01 * (ends.upper - ends.lower), 1e-3 * found.upper)


def test_ratios_and_best_es():
    ends = negative.superadditivity_ratio(stats.lomax(2), 100, 0.99)
    assert ends.lower < (2 * np.sqrt(9900 / 0.01) - 100) / 900 < ends.upper == pytest.approx(19 / 9)
    assert 0.9 < negative.var_es_ratio(stats.expon(), 100, 0.99).lower < 1
    ends = negative.end_best_es(stats.uniform(), 10, 0.9)
    assert (ends.lower, ends.upper) == pytest.approx((5, 5.95))


def test_repeating_a_mix():
    mix = negative.repeat_mix([[0, 1, 5], [5, 0, 1]], 4)
    assert mix.paths.tolist() == [[0, 1, 5, 0], [5, 0, 1, 5]]
    assert mix.bound.tolist() == [3, 3]
    with pytest.raises(ValueError, match="one sum"):
        negative.repeat_mix([[0, 1], [1, 1]], 4)


@pytest.mark.parametrize("law", [stats.lomax(0.9), stats.cauchy()])
def test_a_law_without_a_mean_is_refused(law):
    with pytest.raises(ValueError, match="finite mean"):
        negative.EndSequence(law)


def test_decimals_add_up():
    worst = negative.end_worst_var([0, 0.1], 3, 0.9)
    assert (worst.lower, worst.upper) == (0.3, 0.3)
    assert negative.EndSequence([0.1, 0.3]).residual.support == (0.2, 0.2)


def test_the_ends_hold_where_the_quantile_is_in_doubt():
    # By symmetry the median is 50, but no table of the distribution function shows that.
    law = stats.Mixture([stats.Normal(), stats.Normal(mu=100)])
    for found in (negative.end_worst_var(law, 1, 0.5), negative.end_best_var(law, 1, 0.5)):
        assert found.lower <= 50 <= found.upper
    with pytest.raises(ValueError, match="too flat"):
        negative.superadditivity_ratio(law, 2, 0.5)


def test_a_variance_that_only_just_diverges_is_infinite():
    assert negative.EndSequence(stats.zipf(3)).variance(1) == np.inf
