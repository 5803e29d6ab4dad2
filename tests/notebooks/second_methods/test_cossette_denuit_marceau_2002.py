"""Each second method on a small case whose answer is known."""

import numpy as np
from numpy.testing import assert_allclose
from scipy import stats

UNIFORM, EXPONENTIAL = [stats.uniform()] * 2, [stats.expon()] * 2


def test_laws_under_a_given_dependence(second):
    assert_allclose(second.independent_cdf("ratio", EXPONENTIAL, 3), 3 / 4, 1e-4)
    assert_allclose(second.independent_cdf("product", UNIFORM, 1 / np.e), 2 / np.e, 1e-4)
    assert_allclose(second.monotone_cdf("product", UNIFORM, 1 / 4), 1 / 2)
    assert_allclose(second.monotone_cdf("ratio", UNIFORM, 3, counter=True), 3 / 4)


def test_a_product_of_uniform_risks_has_the_bounds_s_and_twice_its_root(second):
    assert_allclose(second.scanned_bounds("product", UNIFORM, [0.09]), [[0.09, 0.6]], 1e-5)
    assert_allclose(second.shuffled_cdf("product", UNIFORM, 0.09, 0.09, lower=True), 0.09, 1e-3)
    assert_allclose(second.shuffled_cdf("product", UNIFORM, 0.09, 0.6, lower=False), 0.6, 1e-3)


def test_a_ratio_of_exponential_risks(second):
    # The largest exp(-x / 2) - exp(-x) is 1/4.
    assert_allclose(second.exponential_ratio_bounds(1, 2), [1 / 4, 1])
    assert_allclose(second.exponential_ratio_bounds(1, 1 / 2), [0, 3 / 4])
    assert_allclose(second.scanned_bounds("ratio", EXPONENTIAL, [2]), [[1 / 4, 1]], 1e-5)
    assert_allclose(second.corollary_excess(1, 1 / 2), 1 - 3 / 4)
    assert_allclose(second.improved_ratio_excess(1, 1, 3), np.log2(3) - 1 / 2)


def test_extremes_of_a_sum(second):
    assert second.assigned_bounds(np.add, np.array([[0, 1], [0, 1]]), 1) == [1 / 2, 1]
    assert_allclose(second.level_set_extremes(np.add, UNIFORM, 1.5, 1), [1 / 2, 1])
    assert_allclose(second.level_set_extremes(np.add, UNIFORM, 1.5, 1, True), [9 / 16, 15 / 16])


def test_integrals(second):
    # The product is log-normal, and its logarithm has the variance 3/4.
    assert_allclose(second.gaussian_stop_loss([stats.lognorm(0.5)] * 2, 0.5, [0]), np.exp(3 / 8))
    assert_allclose(second.printed_stop_loss(1, [0, 1]), [2, 4 / np.e])
    assert_allclose(second.quadrant_excess(EXPONENTIAL, 0, np.log(2)), -1 / 2)


def test_the_printed_grids_of_uniform_risks(second):
    assert_allclose(second.grid_points(UNIFORM[0], 2, 7), [0, 1 / 2, 7])
    thirds = [1 / 3, 2 / 3, 1]
    assert_allclose(second.printed_grid("product", UNIFORM, 3, [1, 1]), [thirds, [0, 0, 1 / 9]])
    assert_allclose(second.printed_improved_grid(UNIFORM, 3, [1, 1]), [thirds, [0, 0, 1 / 6]])
    assert_allclose(second.printed_grid("ratio", UNIFORM, 2, [1, 1]), [[2, np.inf], [0, 1 / 2]])


def test_step_functions(second):
    grid = np.array([[0.25, 1], [0, 0.01]])
    assert_allclose(second.printed_cdf(grid, [0, 0.25]), [[0, 1 / 2], [1 / 2, 1]])
    overshoot = [[1 / 2 - 0.25, 0], [0, 0.2 - 1 / 2]]
    assert_allclose(second.grid_overshoot("product", UNIFORM, grid), overshoot, atol=1e-5)


def test_the_median_of_two_log_normal_factors(second):
    for orthant, level in ((False, 3 / 4), (True, np.sqrt(1 / 2))):
        top = stats.lognorm(1).ppf(level) ** 2
        assert_allclose(second.lognormal_product_quantiles(1, 2, 1 / 2, orthant), [1 / top, top])
