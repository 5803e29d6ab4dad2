import numpy as np
import pytest

from riskbounds.numerics.interpolation import (
    NODES,
    Spline,
    dense_knots,
    end_slopes,
    hermite,
    polynomials,
    roughness,
    to_cubics,
)

Y = np.array([[0.0], [1.5]]) + 1.5 * NODES


def test_a_panel_gives_a_smooth_function_and_its_slope():
    at = np.array([0, 0.123, 1])
    assert polynomials(np.sin(Y), at) == pytest.approx(np.sin(Y[:, :1] + 1.5 * at), abs=1e-14)
    assert polynomials(np.sin(Y), at, 1) == pytest.approx(1.5 * np.cos(Y[:, :1] + 1.5 * at))
    assert roughness(abs(Y - 1)).tolist() == [pytest.approx(0.01, abs=0.009), pytest.approx(0)]


def test_the_cubic_has_its_end_slopes_and_rises_for_all_that_are_allowed():
    u = np.linspace(0, 1, 1001)
    assert hermite(u, 0, 3) == pytest.approx(u**3)
    slopes = end_slopes(np.array(2.0), np.array(6.0), np.array([0, 2, np.inf]))
    assert slopes == pytest.approx([3, 1.5, 1 / 3])
    assert np.diff(hermite(u, slopes[:, None, None], slopes[:, None])).min() > 0


def test_cubics_keep_to_the_error_that_they_state():
    given = np.array([0, 1e-6])
    rows, start, slopes, z, error = to_cubics(Y, np.exp(Y), given, np.zeros(2), 0.5)
    y = np.append(1.5 * (rows + start), 3)
    assert z == pytest.approx(np.exp(y[:-1]), rel=1e-13)
    assert slopes == pytest.approx(np.exp([y[:-1], y[1:]]))
    dy, dz, u = np.diff(y), np.diff(np.exp(y)), np.linspace(0, 1, 11)[:, None]
    found = z + dz * hermite(u, *(1 / end_slopes(dy, dz, slopes)))
    assert np.all(abs(found - np.exp(y[:-1] + u * dy)) <= error - given[rows] + 1e-13)
    assert np.all(error <= 2 * given[rows] + 1.3e-10)
    assert np.sum(rows == 1) < 100 < np.sum(rows == 0) < 500


def test_a_spline_and_its_inverse_meet_the_function_and_go_on_straight():
    knots, values, slopes = dense_knots(Y, np.exp(Y))
    y = np.linspace(0, 2.99, 77)
    assert Spline(knots, values, slopes)(y) == pytest.approx(np.exp(y), rel=1e-11)
    assert Spline(values, knots, 1 / slopes)(np.exp(y)) == pytest.approx(y, abs=1e-11)
    line = Spline(knots, 2 * knots + 1, np.full(knots.size, 2.0))
    assert line(np.array([-np.inf, -5, 9])) == pytest.approx([-2e100, -9, 19])


def test_a_flat_stretch_can_still_be_inverted():
    knots, values, slopes = dense_knots(Y, np.minimum(Y, 1.5))
    for spline, x in (
        (Spline(knots, values, slopes), knots),
        (Spline(values, knots, 1 / slopes), values),
    ):
        fine = np.interp(np.arange(0, x.size, 0.25), np.arange(x.size), x)
        assert np.diff(spline(fine)).min() > -1e-15
