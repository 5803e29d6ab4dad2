import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from riskbounds import exact, vectors

SQUARE, PARETO = vectors.UniformCube(2), vectors.MultivariatePareto(0.9)
seeds = given(st.integers(0, 10**9))
EXP = stats.expon()


def sharp(samples, s, fold=sum):
    atoms = [exact.Atoms(values) for values in samples]
    below = exact.expectation(lambda *x: np.all(fold(x) < s, axis=1), atoms, side="lower")
    return below.value, exact.expectation(lambda *x: np.all(fold(x) >= s, axis=1), atoms).value


@pytest.mark.parametrize("n", [2, 3])
def test_a_product_and_a_maximum_against_closed_forms(n):
    risks, s = [vectors.ProductLogNormal()] * n, [7.0**n, 10]
    totals = [lambda *x: np.prod(x, axis=0), lambda *x: np.max(x, axis=0)]
    # The maximum allows every risk 10. The product is a sum of normal logarithms, shared equally.
    first, second = stats.norm.sf(np.log([7, 10]))
    found = [
        1 - vectors.standard_min_cdf(risks, s, function=totals),
        vectors.standard_tail_probability(risks, s, function=totals),
    ]
    best = n * np.array([first + second - first * second, (first + second) / 2])
    # The search may stop just short of the best split, but only on the safe side.
    assert np.all(found >= best - 1e-12)
    assert found == pytest.approx(best, rel=1e-4)


def test_unequal_weights_against_lagrange_multipliers():
    # The largest x + y with x^3 + 4 y^3 <= 12 c^3 has x = 2 c and y = c; here c = 0.45.
    found = vectors.standard_tail_probability(
        [vectors.UniformCube(2)] * 2, [12 * 0.45**3] * 2, function=lambda x, y: x**3 + 4 * y**3
    )
    assert found == pytest.approx(2 - 3 * 0.45)


@settings(max_examples=15)
@given(st.integers(0, 10**9))
def test_atoms_against_remark_5_at_every_split(seed):
    rng = np.random.default_rng(seed)
    tables, s = rng.integers(0, 3, (2, 5, 2)), rng.integers(1, 5, 2)

    def charge(table, u):
        above, below = np.all(table >= u, axis=1), np.all(table <= u, axis=1)
        return np.where(above, 1, np.where(below, 0, 0.5)).mean()

    splits = itertools.product(np.arange(-3, 8, 0.5), repeat=2)
    least = min(charge(tables[0], u) + charge(tables[1], s - u) for u in splits)
    assert vectors.standard_tail_probability(list(tables), s) == pytest.approx(min(least, 1))


def test_a_tail_that_is_not_known_is_bounded_or_refused():
    risks = [vectors.Joined([lambda u: np.expm1(-np.log1p(-u) / 2)])] * 2
    assert 1e-14 < vectors.standard_tail_probability(risks, 1e9) < 1e-12
    with pytest.raises(ValueError, match="upper tail of component 0"):
        vectors.comonotonic_tail_probability(risks, 1e9)


@settings(max_examples=15)
@seeds
def test_the_linear_programme_agrees(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 4)
    samples, s = list(rng.integers(-1, 6, (n, 6, 2)) / 1.0), rng.integers(2 * n, 4 * n + 2, 2)
    least, most = sharp(samples, s)
    found = vectors.standard_min_cdf(samples, s)
    assert found == pytest.approx(least, abs=1e-9) if n == 2 else found <= least + 1e-9
    assert vectors.standard_tail_probability(samples, s) >= most - 1e-9
    least, most = sharp(samples[:2], s / n + 1, lambda x: np.maximum(*x))
    assert vectors.standard_min_cdf(samples[:2], s / n + 1, function=np.maximum) <= least + 1e-9
    assert (
        vectors.standard_tail_probability(samples[:2], s / n + 1, function=np.maximum)
        >= most - 1e-9
    )


def test_three_components_against_the_equal_split():
    found = vectors.standard_tail_probability([vectors.Joined([EXP] * 3)] * 4, [20] * 3)
    tail = np.exp(-5)
    assert found == pytest.approx(2 * (1 - (1 - tail) ** 3 + tail**3))


def test_a_component_that_is_sure_to_be_reached_costs_a_half():
    assert vectors.standard_tail_probability([SQUARE] * 3, [2.9, 0]) == pytest.approx(0.55)


def test_many_equal_risks_with_atoms_take_two_neighbouring_values():
    # Eleven risks stay below 38 if five are at most 4 and the others at most 3, less one.
    law = stats.poisson(0.5)
    found = vectors.standard_min_cdf([vectors.Joined([law])] * 11, 38)
    assert 1 - found == pytest.approx(4 * law.sf(4) + 7 * law.sf(3))


@pytest.mark.parametrize(
    ("function", "message"),
    [
        ([np.add], "one callable per"),
        ("sum", "must be a callable"),
        ([np.add, 1], "must be a callable"),
    ],
)
def test_refusals(function, message):
    with pytest.raises((TypeError, ValueError), match=message):
        vectors.standard_min_cdf([SQUARE] * 2, [1, 1], function=function)
