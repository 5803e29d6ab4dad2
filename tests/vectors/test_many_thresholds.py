"""A threshold's bound does not depend on the thresholds that are searched with it."""

from functools import partial

import numpy as np
import pytest
from scipy import stats

from riskbounds import copulas, vectors

PARETO, EXP = vectors.MultivariatePareto(1.5), stats.expon()
MIXED = vectors.Joined([stats.uniform(0, 5), EXP], copulas.Clayton(2))
TABLES = list(np.random.default_rng(0).integers(0, 9, (2, 12, 2)))
BOUNDS = [
    partial(vectors.standard_min_cdf, [PARETO, MIXED, MIXED]),
    partial(vectors.standard_min_cdf, [PARETO] * 2, function=np.hypot),
    partial(vectors.standard_tail_probability, [PARETO] * 3),
    partial(vectors.standard_tail_probability, TABLES),
    partial(vectors.dual_min_cdf, [MIXED] * 3),
    partial(vectors.dual_tail_probability, [PARETO] * 3),
]


@pytest.mark.parametrize("bound", BOUNDS)
def test_an_array_in_any_order_agrees_with_single_calls(bound):
    s = np.array([[14.0, 30], [0, 0], [12, 11], [1, 13]])
    single, order = np.array([bound(row) for row in s]), np.array([[2, 0, 3], [1, 2, 2]])
    assert bound(s[order]) == pytest.approx(single[order], rel=1e-7)
    assert len(set(single)) > 2
    assert bound(np.empty((0, 3, 2))).shape == (0, 3)


def test_a_long_curve_against_its_closed_form():
    s = np.random.default_rng(0).uniform(10, 1e4, (2100, 1))
    risks = [vectors.MultivariatePareto(2, 1)] * 3
    assert 1 - vectors.dual_min_cdf(risks, s) == pytest.approx(24 / (s[:, 0] + 3) ** 2)
    assert 1 - vectors.standard_min_cdf(risks, s) == pytest.approx(27 / (s[:, 0] + 3) ** 2)


def test_a_law_of_the_users_gets_plain_vectors():
    class Stacked(vectors.VectorRisk):
        components = PARETO.components

        def cdf(self, *x):
            return PARETO.cdf(*np.column_stack(x).T)

        def sf(self, *x):
            return PARETO.sf(*np.column_stack(x).T)

    s = [[20, 30], [50, 9]]
    assert vectors.standard_min_cdf([Stacked()] * 2, s) == pytest.approx(
        vectors.standard_min_cdf([PARETO] * 2, s)
    )
