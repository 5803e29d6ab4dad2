import numpy as np
import pytest

from riskbounds import negative


def test_repeating_a_mix():
    mix = negative.repeat_mix([[0, 1, 5], [5, 0, 1]], 4)
    assert mix.paths.tolist() == [[0, 1, 5, 0], [5, 0, 1, 5]]
    assert mix.bound.tolist() == [3, 3]
    with pytest.raises(ValueError, match="one sum"):
        negative.repeat_mix([[0, 1], [1, 1]], 4)


def test_rows_may_differ_by_rounding():
    mix = negative.repeat_mix([[0.1, 0.2, 0.3], [1e6 + 0.1, -1e6, 0.5]], 2)
    assert mix.mean == pytest.approx(0.2, rel=1e-15)


@pytest.mark.parametrize(
    ("mix", "message"),
    [
        ([[1], [1, 2]], "one length"),
        ([1, 2], "a table"),
        ([[]], "a table"),
        ([[np.inf, 0]], "finite"),
        ([[0, 1], [1e-7, 1]], "one sum"),
    ],
)
def test_refusals(mix, message):
    with pytest.raises(ValueError, match=message):
        negative.repeat_mix(mix, 2)
