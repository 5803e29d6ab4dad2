import numpy as np
import pytest

import riskbounds as rb
from riskbounds import copulas, exact
from riskbounds.exact import _numbers as numbers
from riskbounds.exact._cells import Grid
from riskbounds.exact._constraints import System
from riskbounds.exact._information import constraints


def system_of(risks, *information):
    grid = Grid(risks, None, 10**6)
    return System(grid, [part for one in information for part in constraints(one, grid)])


@pytest.mark.parametrize(
    "information",
    [
        exact.OrthantDependence(),
        exact.VarianceCap(9),
        exact.Covariances(np.zeros((3, 3))),
        exact.BlockLaw((2, 0), copulas.Frank(1)),
        exact.CdfBounds([[0, 2, 1], [1, 0, 9]], upper=0.5),
    ],
)
def test_every_view_of_a_constraint_is_the_same_matrix(information):
    system, rng = system_of([[0, 1], [0, 2, 5], [-1, 1]], information), np.random.default_rng(0)
    cells, masses = np.arange(12), rng.random(12)
    for part, at in system.blocks:
        prices = rng.normal(size=at.stop - at.start)
        row, column, entries = part.entries(np.arange(prices.size), cells)
        matrix = np.zeros((prices.size, 12))
        matrix[row, column] = entries
        assert part.apply(cells, numbers.long(masses)).astype(float) == pytest.approx(
            matrix @ masses
        )
        assert part.cover(prices) == pytest.approx(prices @ matrix)
        assert part.long_cover(numbers.long(prices), cells).astype(float) == pytest.approx(
            prices @ matrix
        )
        assert part.size(prices) == pytest.approx(abs(prices) @ abs(matrix))
        assert part.reach(masses) == pytest.approx(abs(matrix * masses).max(axis=1))
        if hasattr(part, "differences"):
            assert part.differences @ matrix == pytest.approx(np.eye(12))


def test_a_cell_holds_no_more_than_its_atoms_and_the_variance_allow():
    system = system_of(
        [rb.Discrete([0, 10], [0.9, 0.1]), rb.Discrete([0, 5], [0.8, 0.2])], exact.VarianceCap(3)
    )
    assert system.cap == pytest.approx([3 / 4, 0.2, 3 / 64, 3 / 169])
    before = system.limits
    system.loosen(before.leeway / 4)
    assert system.limits.upper[-1] > before.upper[-1]
    assert system.limits.doubt - before.doubt == pytest.approx(
        before.leeway - system.limits.leeway, rel=1e-9, abs=0
    )
