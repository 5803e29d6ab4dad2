import numpy as np
import pytest

from riskbounds.numerics.pattern_search import polish


def test_a_ridge_is_followed_to_its_lowest_point_within_the_box():
    def ridge(z, rows):
        return 5 * abs(z[..., 0] - 0.3) + (z[..., 1] - np.array([0.6, 2])[rows, None]) ** 2

    found = polish(ridge, np.array([[0.3, 0.5], [0.31, 0.9]]), 0, 1)
    assert found == pytest.approx(np.array([[0.3, 0.6], [0.3, 1]]), abs=1e-4)


def test_a_minimum_costs_one_call():
    calls = []
    found = polish(lambda z, _: calls.append(z) or abs(z[..., 0] - 0.5), np.array([[0.5]]), 0, 1)
    assert (found.tolist(), len(calls)) == ([[0.5]], 1)
