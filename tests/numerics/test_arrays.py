import numpy as np
import pytest

from riskbounds.numerics.arrays import blocks, evaluate, finite_array, real_array


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (None, "real numbers"),
        (["1"], "real numbers"),
        ([[1], [1, 2]], "real numbers"),
        ([1j], "real numbers"),
        ([np.nan], "NaN"),
        (np.ma.masked_equal([0, 1], 0), "masked"),
        (-1, r"\[0, 1\], got -1"),
        ([0, 2], "got 2"),
    ],
)
def test_what_is_no_array_of_probabilities(data, message):
    with pytest.raises((TypeError, ValueError), match=message):
        real_array(data, "x", 0, 1)


def test_infinity_is_real_and_not_finite():
    assert real_array([np.inf], "x") == np.inf
    with pytest.raises(ValueError, match="x must be finite"):
        finite_array([np.inf], "x")


def test_a_function_is_quiet_and_cannot_change_its_arguments():
    column = np.array([0.0, 2])
    assert evaluate(lambda x: np.divide(1, x, out=x), [column]).tolist() == [np.inf, 0.5]
    assert column.tolist() == [0, 2]


@pytest.mark.parametrize("function", [3, np.exp, max, lambda x, y: 1.0])
def test_a_function_that_cannot_take_two_arrays(function):
    with pytest.raises(TypeError, match="must take 2 arrays"):
        evaluate(function, [np.zeros(3)] * 2)


def test_blocks_cover_everything_once():
    assert [list(range(5)[part]) for part in blocks(5, 3, 7)] == [[0, 1], [2, 3], [4]]
    assert (len(blocks(2, 100, 7)), len(blocks(0, 0))) == (2, 1)
