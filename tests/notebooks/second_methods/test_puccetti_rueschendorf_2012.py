"""Each second method on a small case whose answer is known."""

import numpy as np
from numpy.testing import assert_allclose
from scipy import stats

COINS = [np.full(2, 0.5)] * 2
UNIFORM, LOMAX = stats.uniform(), stats.lomax(2)
# Frank's copula with this parameter is independence, to about seven digits.
FREE = 1e-7


def convolution(y):
    """Return P(X + Y > y) for independent Lomax(1) risks."""
    return 2 / (y + 2) + 2 * np.log1p(y) / (y + 2) ** 2


def test_the_conditional_law_is_the_derivative_of_franks_copula(second):
    def frank(u, v):
        return -np.log1p(np.expm1(-2 * u) * np.expm1(-2 * v) / np.expm1(-2)) / 2

    u, v = LOMAX.cdf([3, 1])
    derivative = (frank(u + 1e-5, v) - frank(u - 1e-5, v)) / 2e-5
    assert_allclose(second.conditional_cdf_excess(1, 3, delta=2, theta=2, count=3), derivative)


def test_three_lomax_risks_without_a_hub(second):
    leaves = [(2, 2, 2, 0)] * 3
    assert_allclose(second.standard_bound(leaves, 30), 3 / 11**2, 1e-6)
    assert_allclose(second.dual_bound(leaves, 30), 24 / 33**2, 1e-6)
    assert_allclose(second.rearranged_tail([LOMAX.isf] * 3, 30), 24 / 33**2, 1e-3)
    assert_allclose(second.mixing_level(LOMAX, 3, 30), 1 - 16 / 33**2)


def test_two_leaves_with_an_independent_hub(second):
    pair = FREE, 1, 1, 1
    assert_allclose(second.upper_quantile(pair)(convolution(5)), 5, 1e-6)
    # In one step, one leaf gets all of the hub. For two risks the standard bound is sharp.
    u = np.linspace(0, 10, 10_001)
    weighted = np.min(convolution(u) + 1 / (11 - u))
    least, chosen = second.weighted_bound([pair] * 2, 10, 1)
    assert_allclose(least, weighted, 1e-5)
    assert sorted(weight for *_, weight in chosen) == [0, 1]
    row = [2 * convolution(5)] * 2 + [weighted] * 2
    assert_allclose(second.table_1_row([pair] * 2, 10, 1), row, 1e-3)


def test_conditioning_on_an_independent_hub(second):
    # The tails are convex, so the leaves share equally what the hub leaves of the threshold.
    hub = LOMAX.ppf((np.arange(100_000) + 0.5) / 100_000)
    bound = np.minimum(3 * LOMAX.sf((5 - hub) / 3), 1).mean()
    assert_allclose(second.conditional_standard_bound(FREE, 2, 5), bound, 1e-5)


def test_printed_formulas_for_continuous_laws(second):
    assert_allclose(second.window_mean(UNIFORM, 3, 0.2, 0.6), 3 * 0.4)
    assert_allclose(second.two_risk_tail(stats.expon(), 4), 2 * np.exp(-2), 1e-4)
    assert_allclose(second.independent_cdf(UNIFORM, 1 / 2), 1 / 8)
    assert_allclose(second.splits_bounds([UNIFORM] * 3, 0.9, floor=0), [0.1, 1])
    assert_allclose(second.splits_bounds([UNIFORM] * 3, 2.4, floor=0), [0, 0.6], atol=1e-12)
    assert_allclose(second.equal_lower_bounds(LOMAX, 3, 1), [1 / 4, 0])


def test_dual_bounds_for_a_rising_density(second):
    # The best split is (0.8, 1). An equal one has the window from u to 1.8 - u, which passes 1.
    u = np.linspace(0, 0.8, 801)
    equal = np.min(2 * (2 / 3 - u + u**3 / 3) / (1.8 - 2 * u))
    assert_allclose(second.dual_bounds_for_rising_density(1.8), [equal, 1 - 0.8**2], atol=1e-3)


def test_programmes_for_two_coins(second):
    cases = [("upper", 1), ("upper", 2), ("lower", 1), ("lower", 2)]
    assert_allclose(second.sharp_tails(COINS, cases), [1, 1 / 2, 1 / 2, 0], atol=1e-9)
    assert_allclose(second.sharp_tails(COINS, cases, orthant=True), [3 / 4, 1 / 2, 1 / 2, 1 / 4])
    assert_allclose(second.sharp_tails(COINS, cases, [(0, 1)], FREE), [3 / 4, 1 / 4] * 2, 1e-6)
    assert second.can_rearrange(COINS, 0.5, 2, top=True)
    assert not second.can_rearrange(COINS, 0.51, 2, top=True)
    assert_allclose(second.rearranged_bottom(COINS, 0), 1 / 2, 1e-4)


def test_printed_formulas_for_two_coins(second):
    assert_allclose(second.dual_value(COINS, np.array([[0, 0.5]] * 2), "upper", 2), 1 / 2)
    assert np.isnan(second.dual_value(COINS, np.array([[0, 0.4]] * 2), "upper", 2))
    assert_allclose(second.lower_bounds_for_coins(1), [0, 1 / 2], atol=1e-12)
    # The mean of the total over its top p > 1/2 is 1/p.
    assert_allclose(second.printed_moment_bound(COINS, 3 / 2), 2 / 3, 1e-3)
