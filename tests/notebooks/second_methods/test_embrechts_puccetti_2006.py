"""Each second method on a small case whose answer is known."""

from types import SimpleNamespace

import numpy as np
from numpy.testing import assert_allclose

# Two fair coins, each written twice: the problem is one of a single component.
COINS = np.array([[[0, 0], [1, 1]]] * 2)
ONES = np.ones(2)


def test_the_laws_and_their_draws(second):
    assert_allclose(second.Square().cdf(np.array([0.5, 0.4])), 0.2)
    assert_allclose(second.Square().sf(np.array([0.5, 0.4])), 0.3)
    for law, chance in ((second.Pareto(1), 1 / 3), (second.LogNormal(0, 1), 1 / 4)):
        assert_allclose([law.cdf(ONES), law.sf(ONES)], chance)
        draws = law.draw(np.random.default_rng(0), 20_000)
        assert_allclose(np.all(draws >= 1, axis=1).mean(), chance, atol=0.02)


def test_bounds_for_two_coins(second):
    for s, least, most in ((ONES, 0, 1), (2 * ONES, 1 / 2, 1 / 2)):
        assert_allclose(second.dual_programme(COINS, s), [least, most], atol=1e-9)
        assert_allclose(second.dual_programme(COINS, s, shared=True), [least, most], atol=1e-9)
        assert_allclose(second.bound_9_for_tables(COINS, s, second.SUMS), least)
        assert_allclose(second.bound_10_for_tables(COINS, s, 1 / 2), most)


def test_searches_over_splits(second):
    assert_allclose(second.least_over_splits(lambda u: (u - 1) ** 2, 2, ONES), 4 * (1 / 2) ** 2)
    assert_allclose(second.bound_10(second.Square(), 2, [1.5, 1.5]), 1 / 2)


def test_lower_bounds_are_the_univariate_ones_if_one_component_decides(second):
    lomax = SimpleNamespace(cdf=lambda x: 1 - (1 + np.maximum(x[..., 0], 0)) ** -2.0)
    assert_allclose(second.bound_11(lomax, 3, [30, 30]), 1 - 3 / 11**2)
    assert_allclose(second.bound_18(lomax, 3, 30), 1 - 24 / 33**2)
    assert_allclose(second.mean_18(second.Square(), 2, ONES, 0 * ONES), 1 - 2 * (1 - 1 / 3))


def test_the_upper_dual_bound_of_nearly_constant_risks(second):
    # All mass lies in the box, where the function is (x_1 + x_2 - 1) / 4.
    law, mean = second.LogNormal(0, 0.05), np.exp(0.05**2 / 2)
    assert_allclose(second.mean_20(law, 2, 3 * ONES, ONES / 2), 2 * (2 * mean - 1) / 4)
    assert_allclose(second.bound_20(law, 2, 3 * ONES), 0, atol=1e-6)
    assert second.bound_20(law, 2, ONES) >= 1


def test_dual_functions(second):
    assert_allclose(second.distance_to_step(3, 3 * ONES, 0 * ONES), 2 / 3)
    x = np.array([[1, 1], [0.75, 0.75], [0, 0]])
    assert_allclose(second.pyramid(x, 2, 1.5 * ONES), [1, 1 / 2, 0])


def test_couplings_of_uniform_risks(second):
    x = np.array([0.2, 0.8])
    assert_allclose(second.theorem_8_map(x, 1.5 * ONES), [0.2, 0.7])
    assert_allclose(second.theorem_8_map(x, 1.5 * ONES, by_component=False), [1.3, 0.7])
    turned, kept = second.remark_11_coupling(np.array([[0.2, 0.3], [0.9, 0.9]]), ONES)
    assert_allclose(turned, [[0.2, 0.3], [0.5, 0.2], [0.3, 0.5]])
    assert_allclose(kept, 0.9)
    assert_allclose(second.product_coupling(2, [1.5, 1.75]), [1 / 2 * 3 / 4, 1 / 2 * 1 / 4])
