import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds import copulas
from riskbounds.systems import _cell_bounds as search
from riskbounds.systems._cell_descent import _transfers
from riskbounds.systems._leaves import Cells, Leaf
from riskbounds.systems._pilots import _Table

EXP, FREE = stats.expon(), copulas.Independence()


def cells_at(rests):
    return Cells(np.full(len(rests), 0.4), np.full(len(rests), 0.5), np.array(rests, float), True)


def leaves_of(laws, upper=True):
    return [Leaf(rb.as_marginal(law), FREE, upper) for law in laws]


RESTS = np.linspace(25, 60, 130)


def test_equal_lomax_risks_have_closed_forms():
    leaves, cells = leaves_of([stats.lomax(2)] * 3), cells_at([-1, *RESTS, np.inf])
    for dual, factor in ((False, 27), (True, 24)):
        found = search.CellBounds(leaves, dual, True)(cells)
        assert found[[0, -1]].tolist() == [1, 0]
        ratio = found[1:-1] * (3 + RESTS) ** 2 / factor
        assert 1 <= ratio.min() <= ratio.max() < 1 + (2e-5 if dual else 1e-7)


@pytest.mark.parametrize("upper", [True, False])
def test_unequal_risks_against_the_bounds_for_sums(upper):
    laws = (
        [stats.lomax(1.5), stats.expon(scale=4), stats.lognorm(1), stats.norm(0, 3)]
        if upper
        else [stats.norm(-9, size) for size in (1, 2, 3)]
    )
    signed = laws if upper else [stats.norm(9, size) for size in (1, 2, 3)]
    rests = RESTS if upper else 30 + RESTS / 6
    for dual, bound in ((False, rb.standard_tail_probability), (True, rb.dual_tail_probability)):
        found = search.CellBounds(leaves_of(laws, upper), dual, True)(cells_at(rests))
        for k in (2, 64, 127):
            assert 1 - 1e-7 < found[k] / bound(signed, rests[k]) < 1 + (1e-4 if dual else 1e-6)


@pytest.mark.parametrize("dual", [True, False])
def test_pilots_among_coarser_cells_serve_finer_ones(dual):
    def cells(count):
        edges = np.linspace(0, 1, count + 1)
        return Cells(edges[:-1], edges[1:], 25 + 35 * edges[:-1], True)

    bounds = search.CellBounds(leaves_of([stats.lomax(2)] * 3), dual, True, smooth=True)
    bounds(cells(100))
    pilots, fine = bounds._pilots, cells(777)
    ratio = bounds(fine) * (3 + fine.rest) ** 2 / (24 if dual else 27)
    assert bounds._pilots is pilots
    assert 1 <= ratio.min() <= ratio.max() < 1 + 1e-4


def test_a_table_integrates_the_tail():
    table = _Table(leaves_of([EXP])[0], cells_at([0]), np.array([2.0]))
    y = np.array([-3, 0.3, 2.01, 7])
    area = table(y, np.zeros(4, int))
    assert np.diff(area) == pytest.approx(np.diff([-3, *EXP.cdf(y[1:])]), rel=1e-3)
    assert abs(area[2]) < 0.02


def test_the_trial_moves_on_a_quadratic():
    def terms(corners, widths):
        return (np.array([1, 2, 2]) * (corners.T - [1, 0, -2]) ** 2).T

    trials = _transfers(terms, np.zeros((3, 1)), np.zeros(1), np.array([0.5]))
    assert pytest.approx(np.array([[0.5, 0, -0.5], [1.5, 0.25, -1.75]])) == trials[..., 0].T


@pytest.mark.parametrize("dual", [True, False])
def test_atoms_that_add_up_to_the_rest_count_however_they_cancel(dual):
    leaves = leaves_of([[1e6, 1e6 + 1], [-1e6, 1 - 1e6], [0, 1]])
    assert search.CellBounds(leaves, dual, True)(cells_at([3])) >= 0.5
    corners = np.array([[1e6], [-1e6], [0]])
    assert search._margin(corners, cells_at([-1e6])) == pytest.approx(3e-8)


@pytest.mark.parametrize("dual", [True, False])
def test_interpolation_loses_nothing_where_the_best_corners_jump(dual):
    # The uniform risk's corner leaps from one end of its range to the other as the rest grows.
    leaves = leaves_of([stats.uniform(0, 6), stats.lomax(2), stats.expon()])
    bounds = search.CellBounds(leaves, dual, True, smooth=True)
    for count in (20, 200, 900):
        edges = np.linspace(0, 1, count + 1)
        cells = Cells(edges[:-1], edges[1:], 3 + 12 * edges[:-1], True)
        found = bounds(cells)
    assert found == pytest.approx(search.CellBounds(leaves, dual, True)(cells), rel=2e-4)
