import numpy as np
import pytest
from scipy import integrate, stats

import riskbounds as rb
from riskbounds import copulas

TAILS = 10.0 ** -np.array([0.3, 1, 3, 6, 10, 14])


@pytest.mark.parametrize(
    ("risks", "copula", "weights", "exact"),
    [
        ([stats.expon()] * 2, copulas.Independence(), (1, 1), stats.gamma(2)),
        (
            [stats.norm(1, 2), stats.norm()],
            copulas.Gaussian(0.5),
            (0.5, 1),
            stats.norm(0.5, 3**0.5),
        ),
        ([stats.t(3)] * 2, copulas.StudentT(-0.5, 3), (1, 1), stats.t(3)),
        ([stats.lomax(0.8)] * 2, copulas.Comonotonic(), (0.25, 1), stats.lomax(0.8, scale=1.25)),
        ([stats.cauchy()] * 2, copulas.Independence(), (1, 2), stats.cauchy(0, 3)),
    ],
)
def test_tails_match_closed_forms(risks, copula, weights, exact):
    law = rb.pair_sum(risks, copula, weights=weights)
    assert law.sf(exact.isf(TAILS)) == pytest.approx(TAILS, rel=1e-8, abs=0)
    assert law.isf(TAILS[1:]) == pytest.approx(exact.isf(TAILS[1:]), rel=1e-8)


@pytest.mark.parametrize("s", [0.5, 10, 1000])
def test_a_frank_pair_matches_quadrature(s):
    def beyond(x):
        u, v = (1 + x) ** -1.5, (1 + s - x / 3) ** -2.0
        given = (
            np.exp(-2 * u) * np.expm1(-2 * v) / (np.expm1(-2) + np.expm1(-2 * u) * np.expm1(-2 * v))
        )
        return given * 1.5 * (1 + x) ** -2.5

    exact = integrate.quad(beyond, 0, 3 * s, epsabs=0, epsrel=1e-12, limit=500)[0]
    law = rb.pair_sum([stats.lomax(1.5), stats.lomax(2)], copulas.Frank(2), weights=(1 / 3, 1))
    assert law.sf(s) == pytest.approx(exact + (1 + 3 * s) ** -1.5, rel=1e-8)


def test_atoms():
    coins = rb.pair_sum([stats.bernoulli(0.5)] * 2, copulas.Independence())
    assert coins.cdf([0, 1, 2]) == pytest.approx([0.25, 0.75, 1])
    mixed = rb.pair_sum([stats.bernoulli(0.5), stats.expon()], copulas.Independence())
    assert mixed.sf(3) == pytest.approx((np.exp(-3) + np.exp(-2)) / 2, rel=1e-8)


def test_the_density_is_said_to_fall_from_its_last_mode():
    law = rb.pair_sum([stats.expon()] * 2, copulas.Independence())
    assert 1 <= law.decreasing_from < 1.02
    two_modes = rb.pair_sum([[0, 0, 0, 10], stats.gamma(3)], copulas.Independence())
    assert two_modes.decreasing_from > 11.9


def test_it_stands_wherever_a_marginal_does():
    risks = [rb.pair_sum([stats.expon()] * 2, copulas.Independence())] * 3
    for call in (rb.worst_var, rb.best_var, rb.best_es):
        found, exact = call(risks, 0.95, rtol=1e-2), call([stats.gamma(2)] * 3, 0.95, rtol=1e-2)
        assert rb.verify(found, risks)
        assert max(found.lower, exact.lower) <= min(found.upper, exact.upper)
