"""Each second method on a small case whose answer is known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

COIN = {(0, 1): 1}


@pytest.mark.parametrize(
    ("name", "mean", "quantile"),
    [
        ("Bernoulli", 0.3, lambda u: 1.0 * (u > 0.7)),
        ("uniform", 1 / 2, lambda u: u),
        ("Pareto", 2, lambda u: (1 - u) ** -0.5),
    ],
)
def test_the_closed_forms_meet_their_definitions(second, name, mean, quantile):
    H, A, B, cdf = second.closed_forms(0.3)[name]
    low, high = A(-0.1), B(-0.1)
    assert low < high
    for level in (low, high):
        assert_allclose([H(level), integrate.quad(quantile, 0, level)[0] - mean * level], -0.1)
    assert_allclose(cdf(quantile(high) - quantile(low)), 1 if name == "Bernoulli" else high - low)


def test_the_error_under_the_root(second):
    assert_allclose(second.uniform_level_error(-0.1), (np.sqrt(0.2) - np.sqrt(1.8)) / 2)


def test_a_coin_that_alternates(second):
    terms, probabilities = second.listed_paths(COIN, 3)
    assert (terms.tolist(), probabilities.tolist()) == ([[0, 1, 0], [1, 0, 1]], [1 / 2, 1 / 2])
    assert second.largest_variance(COIN, 4) == 1 / 4
    assert second.index_error(COIN, m=1, n=3) == 1
    deviation = second.printed_deviation(np.zeros(2), np.ones(2), np.array([0.2, 0.8]), 0.5, [1, 2])
    assert deviation.tolist() == [[-1 / 2, 0], [1 / 2, 0]]


def test_uniform_risks(second):
    assert second.comonotonic_uniform_tail(10, 2.5) == 1 / 2
    assert_allclose(second.rearranged_totals(stats.uniform().ppf, 1 / 2, 1, 2, cells=100), 3 / 2)
