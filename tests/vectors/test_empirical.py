import numpy as np
import pytest

from riskbounds.vectors._empirical import Empirical


@pytest.mark.parametrize("values", [40, 400])
@pytest.mark.parametrize("shape", [(3,), (200,), (4, 50)])
def test_all_ways_of_counting(values, shape):
    rng = np.random.default_rng(0)
    rows, points = rng.integers(0, values, (200, 3)) / 1.0, rng.integers(0, values, (*shape, 1, 3))
    law, x = Empirical(rows), np.moveaxis(points[..., 0, :], -1, 0)
    assert law.cdf(*x).tolist() == np.all(rows <= points, axis=-1).mean(axis=-1).tolist()
    assert law.sf(*x).tolist() == np.all(rows > points, axis=-1).mean(axis=-1).tolist()
