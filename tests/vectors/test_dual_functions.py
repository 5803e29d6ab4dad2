import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskbounds import vectors

seeds = given(st.integers(0, 10**9))


@pytest.mark.parametrize("family", ["maximum", "box", "pair", "total"])
@seeds
def test_dual_functions_are_admissible(family, seed):
    rng = np.random.default_rng(seed)
    n, k = 2 if family == "pair" else int(rng.integers(2, 6)), rng.integers(1, 4)
    s = rng.uniform(1, 9, k)
    x = s * rng.dirichlet(np.full(n, rng.choice([0.2, 5])), (3000, k)).transpose(0, 2, 1)
    x *= rng.choice([0.5, 1 + 1e-12, 1.3], (3000, 1, k))
    f = vectors.dual_function(x, n, s, rng.random(k) * s / n, family=family).sum(axis=1)
    if family == "maximum":
        assert np.all(f <= np.all(x.sum(axis=1) < s, axis=1) + 1e-9)
    else:
        assert np.all(f >= np.all(x.sum(axis=1) >= s, axis=1) - 1e-9)


@pytest.mark.parametrize(
    ("family", "values"),
    [
        ("maximum", [0.5, 0, -0.5, -0.5]),
        ("box", [0, 1 / 12, 0.5, 1]),
        ("pair", [0, 0, 0.5, 1]),
        ("total", [0, 1 / 12, 2 / 3, 1]),
    ],
)
def test_values_by_hand(family, values):
    points = [[0, 0], [2, 1.5], [7, 0], [4, 7]]
    assert vectors.dual_function(points, 2, [4, 8], [1, 2], family=family) == pytest.approx(values)


@pytest.mark.parametrize(
    ("points", "count", "gamma", "message"),
    [
        ([1, 1], 3, [1, 1], "must be 2"),
        ([1], 2, [1, 1], "shapes"),
        ([1, 1], 2, [1], "shapes"),
        ([1, 1], 2, [2, 1], "gamma must"),
        ([1, 1], 2, [-1, 1], "gamma must"),
        ([-1, 1], 2, [1, 1], "negative"),
    ],
)
def test_refusals(points, count, gamma, message):
    with pytest.raises(ValueError, match=message):
        vectors.dual_function(points, count, [4, 8], gamma, family="pair")
