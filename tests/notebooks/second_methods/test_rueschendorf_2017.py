"""Each second method on a small case whose answer is known."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats


@pytest.mark.parametrize(
    ("threshold", "known", "largest"),
    [
        (3, {}, 0.1),
        (3, {"uncorrelated": True}, 0.1**2),
        # 6 P(S = 3) <= E S (S - 1) = 0.45 + 0.3^2 - 0.3
        (3, {"square_price": 0.45}, 0.04),
        # Each pair occurs with a chance of at least 0.01, at best always with the third.
        (1, {"puod": True}, 3 * 0.1 - 2 * 0.01),
    ],
)
def test_the_dual_programme_for_three_rare_losses(second, threshold, known, largest):
    found = second.dual_programme([0.9, 0.1], lambda *x: sum(x) >= threshold, **known)
    assert_allclose(found, largest)


def test_two_fair_coins(second):
    assert second.pairing_range([0, 1], lambda a, b: a + b < 2) == (1 / 2, 1)
    assert second.formula_2_7([0, 1], 1) == 1 - (1 + 1 / 2)
    assert second.formula_2_8([0, 1], 2) == 1 / 2


def test_joint_tails(second):
    assert_allclose(second.gaussian_tail(1 / 2, 1 / 2, 0.5), 1 / 4 + np.arcsin(0.5) / (2 * np.pi))
    # Of three normal variables, two are positive (1/4) and the third is the least in size (1/3).
    assert_allclose(second.t_tail(1 / 4, degrees=1), 1 / 12)
    assert_allclose(second.clayton_tail(1 / 2, 1 / 2, 1), 1 / 3)


def test_bounds_on_the_var(second):
    # In each case the level leaves the tail 0.1 to each risk, and in the last one 1/4.
    tails = (lambda t: t), np.square
    assert_allclose(second.two_group_var(stats.uniform(), 2, 0.81, *tails, "tree"), 4 * 0.9)
    assert_allclose(second.two_group_var(stats.uniform(), 2, 0.72, *tails, "average"), 4 * 0.9)
    assert_allclose(second.normal_average_var(2, 0.81, 0), 2 * stats.norm.isf(0.1))
    assert_allclose(second.normal_dual_var(2, 0.8), 2 * stats.norm.isf(0.1), 1e-5)
    assert_allclose(second.clayton_tree_var(1, 0.6, 1, 1), 2 * 2)


def test_at_the_turning_point_the_tree_bound_gives_the_dual_var_its_level(second):
    level = second.clayton_turning_point(10, 1000, 1)
    tail = mpmath.mpf(20 * (1 - level)) / (4 * 19)
    within, between = (2 * tail - 1 + (2 * (1 - tail) ** -p - 1) ** (-1 / p) for p in (1000, 1))
    assert_allclose(float(20 * tail - 18 * within - between), 1 - level)


def test_bonferroni_bounds_of_three_risks(second):
    # The joint tails are 0.02, 0.03 and 0.06.
    u = [0.9, 0.8, 0.7]
    assert_allclose(second.bonferroni_of_three(u, np.multiply, "tree"), 0.4 + 0.09)
    assert_allclose(second.bonferroni_of_three(u, np.multiply, "average"), 0.4 + 2 / 3 * 0.11)
    assert_allclose(second.best_split_of_three(stats.lomax(2), 6, lambda a, b: 0 * a), 1 - 3 / 9)


def test_the_gain_of_the_best_split_is_that_of_a_scan(second):
    x = np.linspace(0, 8, 80_001)
    least = np.min(np.exp(-x) + np.exp(-(8 - x) / 3))
    assert_allclose(second.exponential_split_gain(1, 3, 8), 2 * np.exp(-2) - least)
