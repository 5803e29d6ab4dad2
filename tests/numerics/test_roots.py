import numpy as np
import pytest

from riskbounds.numerics.roots import (
    bisect,
    false_position,
    grid_minimum,
    multisect,
    newton,
    secant_multisect,
)

ROOTS = np.array([-7.3, 0.1, 2.0, 8.9])


def counted(function, calls):
    return lambda *arguments: calls.append(arguments) or function(*arguments)


def test_bisection_keeps_a_jump_between_its_ends():
    low, high = bisect(lambda x: x < ROOTS, -10.0, 22.0, 30)
    assert np.all((low < ROOTS) & (high >= ROOTS) & (high - low == 2.0**-25))
    assert bisect(lambda x: x < 5, 1.0, 256.0, 2, lambda a, b: np.sqrt(a * b)) == (4, 16)


@pytest.mark.parametrize(("end", "cell"), [(0.3, 19), (-1, 0), (2, 63)])
def test_multisection_keeps_the_cell_after_the_last_point_that_holds(end, cell):
    found = multisect(lambda x: x < end, np.linspace(0, 1, 5), 3, parts=4)
    assert found == (cell / 64, (cell + 1) / 64)


@pytest.mark.parametrize("least", [0, 0.61803, 0.63, 1])
def test_a_grid_finds_the_deeper_of_two_kinks_and_passes_over_nan(least):
    def function(x):
        return np.where(x == 0.5, np.nan, np.minimum(abs(x - least), 0.1 + abs(x - 0.25)))

    assert grid_minimum(function, np.linspace(0, 1, 21), 8) == pytest.approx((least, 0), abs=1e-10)


@pytest.mark.parametrize(
    ("shape", "continuous", "most"),
    [(np.arcsinh, True, 16), (np.sign, False, 48), (np.expm1, True, 40), (np.cbrt, True, 70)],
)
def test_false_position_encloses_each_root_in_few_steps(shape, continuous, most):
    calls = []
    excess = counted(lambda x, rows: shape(x - ROOTS[rows]), calls)
    low, high = false_position(excess, -10.0, 10.0, 4, continuous, probes=(1.0,))
    assert np.all((low <= ROOTS) & (high > ROOTS) & (high - low <= 4e-12))
    assert len(calls) <= most


def test_false_position_takes_infinite_values_and_roots_outside():
    found = false_position(
        lambda x, rows: np.where(x > ROOTS[rows], np.inf, -np.inf), 0.0, 5.0, 4, True
    )
    assert found == pytest.approx(np.array([[0, 0.1, 2, 5]] * 2))


@pytest.mark.parametrize(("slope", "most"), [(lambda x: 1 / (1 + x**2), 14), (np.zeros_like, 50)])
def test_newton_falls_back_on_bisection_and_stops_at_the_ends(slope, most):
    calls = []
    function = counted(lambda x, rows: (np.arctan(x - ROOTS[rows]), slope(x - ROOTS[rows])), calls)
    found = newton(function, np.zeros(4), np.full(4, -700.0), np.full(4, 5.0))
    assert found == pytest.approx([-7.3, 0.1, 2, 5], abs=1e-9)
    assert len(calls) <= most
    assert min(x.min() for x, _ in calls) > -50


@pytest.mark.parametrize(
    ("excess", "root", "most_calls"),
    [
        (lambda x: np.exp(-x) - 0.3, -np.log(0.3), 8),
        (lambda x: np.where(x > 1.25, -1e-9, 5.0), 1.25, 30),
        (lambda x: np.where(x > 0.7, -np.inf, np.nan), 0.7, 30),
        (lambda x: 1 + 0 * x, 4, 30),
    ],
)
def test_secant_multisect_encloses_the_turn_quickly_and_even_at_a_jump(excess, root, most_calls):
    calls = []
    low, high = secant_multisect(lambda x: calls.append(x) or excess(x), np.arange(5.0), 1e-14)
    assert root - 1e-14 <= low <= root + 1e-15
    assert root - 1e-15 <= high <= root + 1e-14
    assert len(calls) <= most_calls
