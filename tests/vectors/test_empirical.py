import numpy as np
import pytest

from riskbounds.vectors._empirical import Empirical


@pytest.mark.parametrize("count", [3, 200])
def test_both_ways_of_counting(count):
    rng = np.random.default_rng(0)
    rows, points = rng.integers(0, 40, (20, 3)) / 1.0, rng.integers(0, 40, (count, 1, 3))
    law = Empirical(rows)
    assert law.cdf(*points[:, 0].T).tolist() == np.all(rows <= points, axis=2).mean(axis=1).tolist()
    assert law.sf(*points[:, 0].T).tolist() == np.all(rows > points, axis=2).mean(axis=1).tolist()
