import numpy as np
import pytest

from riskbounds.numerics.lookup import Lookup


def test_the_table_is_accurate_and_leaves_only_jumps_and_far_points_to_the_function():
    sizes = []

    def exact(x):
        sizes.append(x.size)
        return np.array([np.sqrt(x), np.floor(x + 0.3)])

    table, x = Lookup(exact), np.append(np.random.default_rng(0).uniform(0, 16, 40_000), [0.7, 30])
    sizes.clear()
    found = table(x)
    assert 2 <= sum(sizes) < 40
    assert found[0] == pytest.approx(np.sqrt(x), rel=0, abs=1e-7)
    assert np.array_equal(found[1], np.floor(x + 0.3))
