import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from riskbounds import copulas, partial

UNIT = st.floats(0.01, 0.99)
EXP, UNIFORM, FREE = stats.expon(), stats.uniform(), copulas.Independence()


@given(st.lists(UNIT, min_size=3, max_size=3), st.floats(0.2, 8))
def test_improved_frechet_bounds_enclose_the_copula_they_came_from(u, theta):
    copula, points = copulas.Clayton(theta), np.array([[0.3, 0.5, 0.6], [0.8, 0.9, 0.7]])
    for known in (
        partial.KnownCopula.on_box(copula, [0.4] * 3, 0.8),
        partial.KnownCopula.at_points(points, copula.cdf(*points.T)),
        partial.KnownCopula.on_subset(copula, lambda a, b, c: a + b + c > 2, 3, steps=8),
    ):
        chain = [max(sum(u) - 2, 0), known.lower(*u), copula.cdf(*u), known.upper(*u), min(u)]
        assert np.all(np.diff(chain) > -1e-12)


@given(UNIT, UNIT)
def test_the_box_formula_is_the_best_point_of_the_box(u, v):
    copula, grid = copulas.Frank(4), np.linspace(0.5, 0.9, 201)
    a, b = np.meshgrid(grid, grid)
    best = np.max(copula.cdf(a, b) - np.maximum(a - u, 0) - np.maximum(b - v, 0))
    known = partial.KnownCopula.on_box(copula, [0.5, 0.5], 0.9)
    assert known.lower(u, v) == pytest.approx(max(best, u + v - 1, 0), abs=4e-3)


def test_each_bound_moves_with_slope_one_from_what_is_known():
    box = partial.KnownCopula.on_box(FREE, [0.4, 0.4], 0.5)
    disc = partial.KnownCopula.on_subset(FREE, lambda u, v: (u <= 0.5) & (v <= 0.5), 2, steps=10)
    for known in (box, disc):
        assert known.upper(0.55, 0.6) == pytest.approx(0.25 + 0.05 + 0.1)
        assert known.lower(0.55, 0.6) == pytest.approx(0.25)
        assert known.lower(0.43, 0.47) == known.upper(0.43, 0.47) == pytest.approx(0.43 * 0.47)
    assert box.lower(0.35, 0.38) == pytest.approx(0.16 - 0.05 - 0.02)


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("on_box", (FREE, [0.5, 0.6], 0.55), "low <= high"),
        ("on_box", (FREE, [0.5]), "two or more"),
        ("on_box", (FREE, 0.5), "two or more"),
        ("on_box", (copulas.Frank, [0.5, 0.5]), "must be a copula"),
        ("on_box", (np.maximum, [0.5, 0.6]), "Frechet"),
        ("at_points", ([[0.8, 0.9]], [0.6]), "Frechet"),
        ("at_points", ([[0.8, 0.9]], [0.7, 0.8]), "a row for each"),
        ("at_points", ([[0.8]], [0.8]), "a row for each"),
        ("on_subset", (FREE, None, 2), "contains must"),
        ("on_subset", (FREE, np.less, 4), r"51\^4 grid points"),
        ("on_subset", (FREE, lambda u, v: u > 1, 2), "no point"),
    ],
)
def test_refusals(method, arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        getattr(partial.KnownCopula, method)(*arguments)
