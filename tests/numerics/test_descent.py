import numpy as np
import pytest
from scipy import optimize

from riskbounds.numerics.descent import by_differences, descend


def least(function, start, low, high):
    box = np.full(start.shape, low), np.full(start.shape, high)
    model = by_differences(function, low, high, 1e-5)
    return descend(model, start, *box, radius=0.3, tolerance=1e-14, max_steps=200)


@pytest.mark.parametrize("size", [1, 2, 5])
def test_least_squares_in_a_box_against_an_active_set_method(size):
    rng = np.random.default_rng(size)
    a, b = rng.normal(size=(30, size + 2, size)), rng.normal(size=(30, size + 2))

    def squares(z, rows):
        assert np.all((z >= 0) & (z <= 0.5))
        return ((z @ a[rows].swapaxes(1, 2) - b[rows, None]) ** 2).sum(axis=-1)

    truth = [optimize.lsq_linear(*pair, (0, 0.5), "bvls").x for pair in zip(a, b, strict=True)]
    assert least(squares, np.full((30, size), 0.25), 0.0, 0.5) == pytest.approx(
        np.array(truth), abs=1e-5
    )


@pytest.mark.parametrize("size", [2, 3])
def test_a_bent_valley_and_no_work_on_a_row_that_has_arrived(size):
    seen = []

    def valley(z, rows):
        seen.extend(rows)
        return optimize.rosen(np.moveaxis(z, -1, 0))

    start = np.array([[-1.2] * size, [1.0] * size, [2.0] * size])
    assert least(valley, start, -3.0, 3.0) == pytest.approx(1, abs=1e-5)
    assert seen.count(1) == 1
    assert seen.count(0) < 90
