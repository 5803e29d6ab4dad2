from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import riskbounds as rb
from riskbounds.systems._ranking import Portfolios, _least_sum

# Three Lomax(2) risks of the scale c have the dual bound 24 / (3 + s / c)^2.
LAWS = [rb.as_marginal(law) for law in (stats.lomax(2), stats.lomax(2, scale=3), [0], [0, 1])]
LOMAX = Portfolios(LAWS, np.array([[0, 0, 0, 2], [1, 2, 1, 1], [0, 0, 0, 3], [0, 1, 2, 2]]))
SCALES = np.array([1, 3])


def test_the_descent_meets_the_closed_form_and_declines_atoms_and_pairs():
    s = np.array([20.0, 3000.0])
    masses = LOMAX.descend(LOMAX.masses_near(s), s)
    assert masses[:, :2] == pytest.approx(24 / (3 + s[:, None] / SCALES) ** 2, rel=1e-6)
    assert np.isnan(masses[:, 2:]).all()
    assert LOMAX.descend(np.array([0.06]))[0, :2] == pytest.approx(17 * SCALES, rel=1e-6)


def test_a_threshold_that_every_total_can_reach_has_no_mass():
    assert np.isnan(LOMAX.descend(np.array([0.9]), np.array([0.5]))).all()


def test_the_floor_lies_a_little_below_the_closed_form():
    floors = LOMAX.floors(np.array([0, 1]), 0.06) / SCALES
    assert np.all((floors > 0.96 * 17) & (floors < 17))


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.integers(1, 4), st.floats(0.05, 0.95))
def test_no_dual_bound_of_samples_is_below_its_floor(seed, count, mass):
    samples = np.random.default_rng(seed).normal(size=(count, 5)).round(1)
    laws = [rb.as_marginal(one) for one in [*samples, [0.123]]]
    floor = Portfolios(laws, np.arange(count + 1)[None]).floors(np.array([0]), mass)[0]
    assert floor <= rb.dual_var(laws, 1 - mass) + 1e-12


@pytest.mark.parametrize("count", [2, 3, 4])
def test_the_least_sum_against_all_splits(count):
    costs = np.random.default_rng(count).random((count, 6, 6))
    splits = [k for k in product(range(6), repeat=count + 1) if sum(k) == 5]
    least = min(costs[range(count), width, starts].sum() for width, *starts in splits)
    assert _least_sum(costs[None]) == pytest.approx(least)
