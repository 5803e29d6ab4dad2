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


def test_decimals_add_up_to_one_atom():
    law = rb.pair_sum({"a": [0.1, 0.3], "b": [0, 0.2]}, copulas.Independence())
    assert law.values.tolist() == [0.1, 0.3, 0.5]
    assert law.probabilities == pytest.approx([0.25, 0.5, 0.25])
    thirds = rb.pair_sum([[0.3], [0.6]], copulas.Independence(), weights=(1 / 3, 1 / 3))
    assert thirds.support == (0.3, 0.3)


def test_a_constant_moves_atoms_and_gaps():
    moved = rb.pair_sum([stats.zipf(3, loc=0.1), 0.2], copulas.Independence())
    assert moved.ppf(0.5) == 1.3
    assert (moved.cdf_left(1.3), moved.cdf(1.3)) == pytest.approx((0, stats.zipf(3).pmf(1)))
    law = stats.rv_histogram(([99, 0, 1], [0, 1, 100, 101]), density=False)
    assert rb.pair_sum([law, 1], copulas.Independence()).ppf(0.99) == pytest.approx(2)


def test_a_sum_with_a_gap_gives_true_brackets_on_its_level():
    law = rb.pair_sum(
        [rb.Discrete([0, 100], [0.99, 0.01]), stats.uniform()], copulas.Independence()
    )
    assert (law.ppf(0.99), law.ppf_right(0.99)) == pytest.approx((1, 100))
    found = rb.worst_var([law] * 2, 0.99)
    assert found.lower <= 102 <= found.upper


class CdfOnly(stats.rv_continuous):
    """Lomax(2), whose tail is lost in 1 - cdf."""

    def _cdf(self, x):
        return 1 - (1 + x) ** -2.0


def test_a_sum_is_known_no_further_than_its_terms():
    law = rb.pair_sum([CdfOnly(a=0)(), stats.uniform()], copulas.Independence())
    with pytest.raises(ValueError, match="out of reach"):
        rb.worst_var([law] * 2, 1 - 1e-14)


def test_opposed_risks_have_a_smaller_range():
    opposed = copulas.Countermonotonic()
    assert rb.pair_sum([stats.norm(1), stats.norm(2)], opposed).support == pytest.approx((3, 3))
    # -log U - log(1 - U) is above s with the probability 1 - sqrt(1 - 4 exp(-s)).
    law, s = rb.pair_sum([stats.expon()] * 2, opposed), np.array([1.39, 2, 20, 50])
    assert law.support == pytest.approx((np.log(4), np.inf))
    assert law.sf(s) == pytest.approx(-np.expm1(np.log1p(-4 * np.exp(-s)) / 2), rel=1e-7, abs=0)
    law = rb.pair_sum([stats.norm(50, 3), stats.norm()], opposed)
    assert law.support == (-np.inf, np.inf)
    assert law.ppf(TAILS) == pytest.approx(50 + 2 * stats.norm.ppf(TAILS), abs=1e-7)


def test_unbounded_counts_add_up_exactly():
    law, k = (
        rb.pair_sum([stats.poisson(1), stats.poisson(2)], copulas.Independence()),
        np.arange(30),
    )
    assert law.sf(k) == pytest.approx(stats.poisson(3).sf(k), rel=1e-11, abs=0)
    assert law.cdf(k) == pytest.approx(stats.poisson(3).cdf(k), rel=1e-11)
    assert (law.support, law._reach) == ((0, np.inf), (0, 4e-45))


def test_the_mean_and_the_key_come_from_the_terms():
    risks, copula = [stats.uniform(1), stats.uniform(0, 4)], copulas.Independence()
    law = rb.pair_sum(risks, copula)
    assert (law.mean, law.support, law.cdf(1.5)) == (3.5, (1, 6), pytest.approx(1 / 32))
    assert law.key == rb.pair_sum(risks, copula).key
    assert rb.pair_sum(risks, copula, weights=(0, 2)).support == (0, 8)


@pytest.mark.parametrize(
    ("risks", "copula", "weights", "message"),
    [
        ([[1, 2]], copulas.Frank(1), (1, 1), "exactly two"),
        ([[1, 2]] * 2, "Frank", (1, 1), "must be a copula"),
        ([[1, 2]] * 2, copulas.Frank(1), (1, -1), "non-negative"),
        ([np.arange(2049)] * 2, copulas.Frank(1), (1, 1), "round them"),
        ([[1, 2], lambda p: np.maximum(p, 0.5)], copulas.Frank(1), (1, 1), "both have atoms"),
    ],
)
def test_bad_input(risks, copula, weights, message):
    with pytest.raises((TypeError, ValueError), match=message):
        rb.pair_sum(risks, copula, weights=weights)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_unit_of_the_losses_does_not_matter(unit):
    opposed, u = copulas.Countermonotonic(), np.array([1e-6, 0.3, 0.999])
    law = rb.pair_sum([stats.uniform(-9, 3), stats.uniform()], opposed, weights=(unit, unit))
    assert law.support == pytest.approx((-8 * unit, -6 * unit), rel=1e-12, abs=0)
    assert law.ppf(u) == pytest.approx(unit * (2 * u - 8), rel=1e-9, abs=0)
    assert not law._jumps
    assert isinstance(rb.pair_sum([stats.norm(unit, unit)] * 2, opposed), rb.Discrete)
