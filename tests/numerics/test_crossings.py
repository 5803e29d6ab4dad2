import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskbounds.numerics.crossings import close_in, halve

WIDTH = 1e-13
# Each rises, and turns positive at 0.
SHAPES = {
    "smooth": np.expm1,
    "steep": lambda x: np.expm1(40 * x),
    "flat": lambda x: np.maximum(x, 0),
    "jump": lambda x: np.where(x > 0, 1.0, -3.0),
    "infinite": lambda x: np.where(x > 0, np.inf, -np.inf),
}


def search(shape, roots, calls=None):
    def excess(x, rows):
        if calls is not None:
            calls.append(rows)
        return SHAPES[shape](x - roots[rows])

    ends = np.repeat([[-5.0], [5.0]], roots.size, axis=1)
    return close_in(excess, halve(excess, ends, 0.05), np.full(roots.size, WIDTH))


@settings(max_examples=25)
@given(st.sampled_from(sorted(SHAPES)), st.lists(st.floats(-4.9, 4.9), min_size=1, max_size=5))
def test_each_crossing_is_enclosed_whatever_the_others_are(shape, roots):
    low, high = found = search(shape, np.array(roots))
    assert np.all((low <= roots) & (roots < high) & (high - low <= 1.01 * WIDTH))
    assert np.array_equal(search(shape, np.array(roots[:1])), found[:, :1])


@pytest.mark.parametrize("shape", SHAPES)
def test_a_crossing_outside_gives_the_nearer_end(shape):
    assert search(shape, np.array([-6.0, 6.0])).tolist() == [[-5, 5], [-5, 5]]


def test_a_smooth_function_takes_a_third_of_the_steps_of_bisection():
    search("smooth", np.linspace(-4, 4, 50), calls := [])
    assert len(calls) <= np.log2(10 / WIDTH) / 3


def test_a_range_that_is_narrow_enough_is_left_alone():
    def excess(x, rows):
        assert set(rows) == {1}
        return x - 0.01

    ends, width = np.array([[0, 0], [0.04, 0.04]]), np.array([np.inf, WIDTH])
    for narrow in (halve, close_in):
        assert narrow(excess, ends, width) == pytest.approx(np.array([[0, 0.01], [0.04, 0.01]]))
