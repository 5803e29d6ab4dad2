import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from riskbounds import vectors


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


@pytest.mark.parametrize("function", [None, lambda x, y, z: x + y + z])
def test_cents_that_add_up_to_the_threshold_reach_it(function):
    risks = {"fire": [[0], [0.7]], "flood": [[0], [0.1]], "theft": [[0], [0.1]]}
    assert vectors.standard_tail_probability(risks, 0.9, function=function) >= 0.5


def test_a_level_on_a_jump_is_met():
    law = vectors.Joined([stats.bernoulli(0.3)] * 2)
    point = vectors.lower_orthant_var(law, 0.49, steps=1)
    assert point == pytest.approx(np.zeros((1, 2)), abs=1e-5)


def test_a_tail_that_is_not_known_is_bounded_or_refused():
    risks = [vectors.Joined([lambda u: np.expm1(-np.log1p(-u) / 2)])] * 2
    assert 1e-14 < vectors.standard_tail_probability(risks, 1e9) < 1e-12
    with pytest.raises(ValueError, match="upper tail of component 0"):
        vectors.comonotonic_tail_probability(risks, 1e9)
