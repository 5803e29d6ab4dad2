from math import prod

import numpy as np
import pytest
from scipy import optimize, stats

from riskbounds import copulas, exact
from riskbounds.exact._cells import Grid
from riskbounds.exact._constraints import System
from riskbounds.exact._correction import Request
from riskbounds.exact._information import constraints
from riskbounds.exact._programme import _Search
from riskbounds.exact._solver import Aim, Answer, Solver, _diagonals
from riskbounds.numerics.linear import Highs


def assert_proved(found, truth):
    assert found.kind == "exact"
    assert found.lower <= truth <= found.upper
    assert found.value == pytest.approx(float(truth), rel=1e-9, abs=0)


def test_orthants_are_added_as_they_are_needed():
    # Comonotonic risks are positively dependent, and have the largest mean of a product.
    law, information = stats.binom(12, 0.1), exact.OrthantDependence()
    found = exact.expectation(lambda x, y, z: x * y * z, [law] * 3, given=information)
    assert found.value == pytest.approx(law.moment(3), rel=1e-9)
    found = exact.tail_probability([law] * 3, 5, side="lower", given=information)
    assert found.kind == "exact"
    tails = np.flip(found.coupling).cumsum(0).cumsum(1).cumsum(2)
    assert np.all(tails >= (1 - 1e-11) * prod(np.ix_(*[law.sf(np.arange(11, -2, -1))] * 3)))


def test_a_degenerate_programme_is_solved_before_the_time_limit():
    risks, given = [stats.binom(10, 0.3)] * 2, exact.OrthantDependence()
    found = exact.expectation(lambda x, y: (x - 3) * (y - 3), risks, side="lower", given=given)
    assert (found.kind, found.value) == ("exact", pytest.approx(0, abs=1e-20))


@pytest.fixture
def calls(monkeypatch):
    """The number of variables in each programme that goes to HiGHS."""
    sizes, run = [], Highs.run
    monkeypatch.setattr(
        Highs,
        "run",
        lambda self, programme, *rest, **options: (
            sizes.append(programme.costs.size) or run(self, programme, *rest, **options)
        ),
    )
    return sizes


def test_a_large_assignment_uses_few_of_its_cells(calls):
    gains = np.random.default_rng(0).random((150, 150))
    found = exact.expectation(lambda *x: gains.ravel(), [range(150)] * 2)
    assert_proved(found, gains[optimize.linear_sum_assignment(gains, maximize=True)].mean())
    assert len(calls) < 25
    assert max(calls) < 6000


def test_many_orthants_take_few_small_programmes(calls):
    found = exact.tail_probability([range(14)] * 3, 25, given=exact.OrthantDependence("PUOD"))
    assert found.kind == "exact"
    assert len(calls) < 40
    assert np.median(calls) < 14**3


def test_least_squares_meets_many_rows_with_the_cells_in_use():
    system, rng = System(Grid([range(300)] * 2, None, 10**6), []), np.random.default_rng(0)
    room = 9.0 * (rng.random(90_000) < 0.05)
    change = (rng.normal(size=room.size) * room / 90).reshape(300, 300)
    must = np.concatenate([[change.sum()], change.sum(axis=1), change.sum(axis=0)])
    cells, rows = np.ones(room.size), np.ones(must.size)
    request = Request(cells, rows, cells, cells, room, must, must, rows, rows)
    solver = Solver(system, np.inf, np.empty(0, int))
    moves = solver.polish(request).moves.reshape(300, 300)
    assert moves.sum(axis=1) == pytest.approx(change.sum(axis=1), abs=1e-4)
    assert not moves[change == 0].any()
    assert solver.polish(request._replace(room=room * (np.arange(90_000) < 45_000))) is None


def test_the_diagonals_hold_both_extreme_couplings():
    grid = Grid([[0, 1, 1, 2, 3, 4, 4], range(11)], None, 99)
    cells = set(_diagonals(grid))
    u = np.arange(0.5, 77) / 77
    for v in (u, 1 - u):
        assert cells >= set(11 * grid.risks[0].ppf(u) + grid.risks[1].ppf(v))
    assert len(cells) < 45


def first_request(risks, given, gains):
    """Return the solver of a problem, and the request for its first solution."""
    grid = Grid(risks, None, 10**6)
    search = _Search(
        System(grid, constraints(given, grid) if given else []), gains(*grid.index), np.inf, None
    )
    return search.solver, search._request(
        search.system.cap, search.system.cap.max(), search.law.must, search.law.may
    )


@pytest.mark.parametrize(
    ("shape", "given", "least", "most"),
    [
        ((14, 14, 14), None, 14**3, 14**3),
        ((20, 20, 20), None, 200, 300),
        ((70, 70), None, 750, 1050),
        ((6, 6, 6), exact.OrthantDependence("PUOD"), 6**3, 2 * 6**3),
        ((13, 13, 13), exact.OrthantDependence("PUOD"), 13, 13),
        ((20, 20, 9), exact.BlockLaw((0, 1), copulas.Frank(1)), 3600, 3600),
    ],
)
def test_the_first_programme_has_all_cells_only_if_that_is_quicker(
    calls, shape, given, least, most
):
    unlike = np.random.default_rng(0).random(prod(shape))
    solver, request = first_request([range(n) for n in shape], given, lambda *x: unlike)
    solver._generate = lambda request, aim, *_: (solver._solve_part(request, aim), True)
    solver.solve(request, Aim.START)
    assert least <= calls[0] <= most


def test_all_orthants_are_used_once_adding_them_has_cost_as_much():
    solver, _ = first_request([range(13)] * 3, exact.OrthantDependence(), lambda *x: sum(x) / 99)
    for work, whole in ((9 * 13**6, False), (11 * 13**6, True)):
        solver.highs.work = work
        assert solver._whole_is_quicker(Aim.IMPROVE) == whole


def test_stale_orthants_and_the_worst_idle_cells_are_dropped():
    solver, request = first_request(
        [range(6)] * 3, exact.OrthantDependence("PUOD"), lambda *x: np.arange(216) / 216
    )
    rows, cells = np.arange(solver.system.count), np.arange(216)
    solver.rows, solver.kept_rows, solver.age = rows < 10, rows == 9, rows
    solver.cells, solver.kept_cells = cells >= 0, cells == 50
    solver._drop(request, Answer(1.0 * (cells == 7), 0.0 * rows, 0.0))
    assert rows[solver.rows].tolist() == [0, 1, 2, 9]
    assert cells[solver.cells].tolist() == [7, 50, *range(209, 216)]


def test_ties_are_broken_towards_the_diagonal_or_the_present_law():
    solver, request = first_request([range(2)] * 2, exact.OrthantDependence(), lambda x, y: x / 2)
    extra = solver._steadied(request, Aim.START).rise - request.rise
    assert extra == pytest.approx(np.array([0, 1, 1, 0]) * 0.03 / 32)
    steadied = solver._steadied(request, Aim.IMPROVE)
    for extra in (steadied.rise - request.rise, steadied.fall - request.fall):
        assert extra == pytest.approx(1e-4 * request.scale)


def test_the_cells_and_orthants_that_are_wanted_are_the_best_of_their_rows():
    solver, request = first_request(
        [range(3)] * 2, exact.OrthantDependence("PUOD"), lambda x, y: x / 2
    )
    solver.cells, solver.rows = np.arange(9) == 8, np.zeros(solver.system.count, bool)
    costs = -np.array([1, 2, 0, 4, 3, 0, 0, 0, 9.0])
    assert solver._cells_wanted(request, 0.0 * solver.rows, costs).tolist() == [1, 3, 4]
    slack = solver._slack(request, np.eye(3)[::-1].ravel() / 3 / request.scale)
    upper = np.array([[9, 6, 3], [6, 3, 0], [3, 0, 0]]) - np.outer([3, 2, 1], [3, 2, 1])
    assert (slack * request.row_scale)[-9:] == pytest.approx(upper.ravel() / 9)
    assert (solver._rows_wanted(slack) - 7).tolist() == [5, 7]
