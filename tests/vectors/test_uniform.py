import numpy as np
import pytest
from scipy import stats

from riskbounds import vectors


@pytest.mark.parametrize(("n", "k"), [(2, 2), (4, 2), (7, 2), (2, 3), (3, 3), (6, 3)])
@pytest.mark.parametrize("share", [0.2, 0.45])
def test_the_bound_for_any_number_of_risks(n, k, share):
    room = n * share * np.linspace(0.8, 1, k)
    found = vectors.uniform_tail_probability_bound([vectors.UniformCube(k)] * n, n - room)
    points = stats.qmc.Sobol(k, rng=0).random(2**15)
    pyramid = np.maximum(1 - (n - 1) / k * (points / room).sum(axis=1), 0)
    assert found == pytest.approx(min(n * pyramid.mean(), 1), rel=0.01)
    # Coupled on its own, each component reaches its threshold with probability 2 room / n.
    assert found >= np.prod(2 * room / n)
