import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds import exact
from riskbounds.exact import _numbers as numbers
from riskbounds.exact import _proof as proof
from riskbounds.exact._cells import Grid
from riskbounds.exact._constraints import System
from riskbounds.exact._information import constraints

COIN, DIE, UNIFORM = stats.bernoulli(0.5), np.arange(1.0, 7), stats.uniform()


def rare(chance, value=1):
    return rb.Discrete([0, value], [1 - chance, chance])


def system_of(risks, *information):
    grid = Grid(risks, None, 10**6)
    return System(grid, [part for one in information for part in constraints(one, grid)])


GAINS = np.array([0.0, 0, 0, 1])


def test_any_prices_are_lifted_until_they_prove_a_bound():
    system, rng = (
        system_of([[0, 1, 1], [0, 2, 5], [0, 1]], exact.VarianceCap(4)),
        np.random.default_rng(0),
    )
    gains, given = (
        rng.normal(size=12),
        abs(rng.normal(size=system.count)) / 9 * np.isfinite(system.high),
    )
    prices = proof.price(system, gains, numbers.long(given), 0.0)
    lifted = prices.lifted.astype(float)
    assert 0 <= np.min(system.cover(lifted) - gains) < 1e-13
    assert float(prices.bound) == pytest.approx(lifted[lifted > 0] @ system.high[lifted > 0])
    assert prices.reduced == pytest.approx(gains - system.cover(given))


def test_a_law_is_charged_for_what_it_misses():
    system = system_of([COIN] * 2)
    law = proof.weigh(system, GAINS, np.array([0, 3]), numbers.long([0.25, 0.625]))
    assert law.value == 0.625
    assert law.misses.tolist() == [0.125, 0, 0.125, 0, 0.125]
    prices = proof.price(system, GAINS, numbers.long([0, 0, 7, 0, 0]), 0.0)
    assert proof.rates(system, prices, 3).tolist() == [3 + 2 + 6, 3, 7, 3, 3]
    assert proof.allowance(system, law, prices, 3) == pytest.approx(21 / 8)


def test_a_miss_of_a_probability_is_charged_for_the_moments_too():
    system = system_of([[0, 2], [0, 2]], exact.Covariances(np.zeros((2, 2))))
    prices = proof.price(system, GAINS, numbers.long(np.zeros(6)), 0.0)
    assert proof.rates(system, prices, 1).tolist() == [5.5, 1.5, 1.5, 1.5, 1.5, 0.25]


def test_the_doubt_of_the_data_is_charged_at_its_price():
    system = system_of([rare(1 / np.pi)] * 2)
    prices = proof.price(system, GAINS, numbers.long([0, 0, 3, 0, 2]), 0.0)
    assert proof.doubts(system, prices, 1, 0) == pytest.approx([5e-14 / np.pi] * 2, rel=1e-9, abs=0)


def test_limits_that_follow_from_the_marginals_share_their_errors():
    # The top corner is p q, and moves by q times the error of p, and p times that of q.
    risks = [rare(1 / np.pi), rare(1 / np.e)]
    found = exact.expectation(
        lambda x, y: x * y - x / np.e - y / np.pi + 1 / np.pi / np.e,
        risks,
        side="lower",
        given=exact.OrthantDependence("PUOD"),
    )
    assert found.width < 3e-16


def test_a_gain_that_floats_cannot_see_is_found_in_long_decimals():
    system = system_of([COIN] * 2)
    with system.grid.precision():
        given = numbers.long([0, 0, 0.5, 0, 0.5])
        given[2] -= numbers.long([2.0**-100])[0]
        sharp, rough = (proof.price(system, GAINS, given, aim) for aim in (0.0, 1.0))
        assert sharp.reduced[3] == 2.0**-100
        assert 0 <= sharp.bound * 2 - 1 < 1e-40
        assert 1e-15 < rough.bound * 2 - 1 < 1e-14


@pytest.mark.parametrize(("excess", "proved"), [(1e-12, True), (1e-15, False)])
def test_a_contradiction_must_exceed_the_leeway(excess, proved):
    system = system_of([COIN] * 2, exact.CdfBounds([[0, 0]], lower=0.5 + excess))
    with system.grid.precision():
        assert proof.contradicts(system, np.array([1.0, 0, -1, 0, 0, -1, 0])) == proved
