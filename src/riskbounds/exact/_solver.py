"""One correction of a law and its prices by HiGHS, on the cells and orthants that it needs.

The correction is a programme in the changes of the masses and of the rows, in units that make what
is to be mended about 1. Few cells carry mass and few orthants bind, so it starts with some and adds
those that the solution shows to be missing (column and row generation).
"""

from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import linalg

from riskbounds._arguments import FloatArray
from riskbounds.exact._cells import Grid
from riskbounds.exact._constraints import Indices, Orthants, System, Table
from riskbounds.exact._correction import Opening, Request, build
from riskbounds.numerics.linear import TOLERANCE, Highs, Solved, elastic
from riskbounds.numerics.recurring import MANY_ROWS

# A scaled gain or shortfall that is no rounding of the solver.
REAL = 1e-5
# A cell or an orthant is added if it is off by more than this.
_WANTED = 2 * TOLERANCE
# With at most this many cells, or this many per row, one programme over all of them is quicker.
_FEW_CELLS, _CELLS_PER_ROW = 3000, 30
# Otherwise it starts with this many per row, drawn by factors that are at most this far from 1.
_SCATTERED, _JITTER = 4, 1e-3
# All orthants are used from the start up to the first number of cells, and never beyond the second.
_FEW_ORTHANTS, _MOST_FOR_WHOLE = 2000, 10_000
# Between, they are used once pivots times entries pass this times the square of the cells.
_WORK_FOR_WHOLE = 5.0
# Cells without mass are dropped when there are this many per row, and slack orthants at this age.
_CROWDED, _STALE = 3, 3
# Steps before ties are broken, and the costs that break them: see `_steadied`.
_PLAIN_STEPS, _FOR_TOGETHER, _FOR_STAYING = 2, 0.03, 1e-4
# Prices will do for now if they bound the gain by this times what was reached.
_NEARLY = 1.01
# From this many rows on, least squares is tried before a programme: with so many steps per cell,
# and it must leave no more than this share of the misses.
_ROWS_TO_POLISH, _PASSES, _POLISHED = 500, 4, 0.01


class Aim(Enum):
    """What a request is for: the first solution, a better one, or rows that are missed."""

    START = auto()
    IMPROVE = auto()
    MEND = auto()


class Answer(NamedTuple):
    """The change of each cell and of each row's price, scaled, and what the change gains.

    If the rows could not be met, `shortfall` is the least total miss and `ray` its prices.
    """

    moves: FloatArray
    prices: FloatArray
    gain: float
    shortfall: float = 0.0
    ray: FloatArray | None = None


class Solver:
    """Solves requests on one system for so many seconds, starting from the cells `seeds`."""

    def __init__(
        self, system: System, seconds: float, seeds: Indices, opening: Opening | None = None
    ) -> None:
        self.system, self.highs, self.seeds = system, Highs(seconds), seeds
        # It serves once, for the first programme.
        self.opening: Opening | None = opening or Opening()
        self.orthants = [(p, at) for p, at in system.blocks if isinstance(p, Orthants)]
        self.lazy = np.zeros(system.count, bool)
        for _, at in self.orthants:
            self.lazy[at] = True
        self.bounded = np.isfinite(system.low) | np.isfinite(system.high)
        # The rows and the cells in use, those of them that stay, and how long a row has been slack.
        self.rows = self.kept_rows = self.cells = self.kept_cells = np.empty(0, bool)
        self.age, self.whole = np.empty(0, int), False

    @cached_property
    def jitter(self) -> FloatArray:
        """Breaks ties among cells, so that those added together differ in more than one risk."""
        return 1 + np.random.default_rng(0).random(self.system.grid.size) * _JITTER

    def polish(self, request: Request) -> Answer | None:
        """Return a change of the cells in use that meets the rows, if least squares finds one."""
        rows = np.flatnonzero((request.must > -1) | (request.may < 1))
        cells = np.flatnonzero(request.room > 1)
        if self.orthants or min(rows.size, cells.size) < _ROWS_TO_POLISH:
            return None
        matrix = build(self.system, request, rows, cells, False)[0].matrix[:, : cells.size]
        must, may = request.must[rows], request.may[rows]
        wanted = np.clip(0, must, may)
        change = linalg.lsmr(matrix, wanted, atol=TOLERANCE, maxiter=_PASSES * cells.size)[0]
        moves = np.zeros(self.system.grid.size)
        moves[cells] = np.maximum(change, -request.room[cells])
        if abs(matrix @ moves[cells] - wanted).max() > _POLISHED * abs(wanted).max():
            return None
        return Answer(moves, np.zeros(self.system.count), 0.0)

    def _steadied(self, request: Request, aim: Aim) -> Request:
        """Break ties among the many best laws, in favour of those that break few orthants.

        Those are the laws whose risks rise together, or that lie near one which fits already. The
        next correction removes what this does to the optimum.
        """
        share, grid = request.scale / request.scale.max(), self.system.grid
        if aim is Aim.IMPROVE:
            extra = _FOR_STAYING * share
            return request._replace(rise=request.rise + extra, fall=request.fall + extra)
        ranks = np.ix_(*(p.cumsum() - p / 2 for *_, p in grid.cells))
        extra = _FOR_TOGETHER * np.var(np.broadcast_arrays(*ranks), axis=0).ravel() * share
        return request._replace(rise=request.rise + extra)

    def solve(self, request: Request, aim: Aim) -> Answer | None:
        """Return the correction: unfinished if time ran out, and None if HiGHS gave nothing."""
        self.rows = self.bounded & (~self.lazy | (request.lift != 0) | (request.drop != 0))
        if aim is Aim.START:
            # Rows that others repeat slow the solver. Whether they agree is seen afterwards.
            for risk in {risk for part in self.system.parts for risk in part.fixes}:
                self.rows[0] = self.rows[self.system.blocks[1 + risk][1]] = False
        self.cells = request.room > 0
        self.cells[np.append(self.seeds, np.argmax(request.scale))] = True
        per_row = _CELLS_PER_ROW * self.rows.sum() * (aim is Aim.START)
        if np.count_nonzero(request.scale) <= max(_FEW_CELLS * (not self.orthants), per_row):
            self.cells[:] = True
        elif aim is Aim.START and not self.orthants:
            # A scattering of cells makes the first prices roughly right everywhere.
            self.cells |= self.jitter < 1 + _JITTER * _SCATTERED * self.rows.sum() / self.cells.size
            if len(self.system.grid.shape) == 2:
                self.cells[_diagonals(self.system.grid)] = True
        self.kept_rows, self.kept_cells = self.rows.copy(), self.cells.copy()
        self.age, self.whole, self.highs.work = np.zeros(self.system.count, int), False, 0.0
        if aim is Aim.MEND or not self.orthants:
            return self._generate(request, aim)[0]

        # If there is nothing to gain, only the prices are of interest.
        enough = REAL if aim is Aim.IMPROVE else -np.inf
        answer, done = self._generate(request, aim, enough, _PLAIN_STEPS)
        if done or answer is None:
            return answer
        steady = self._generate(self._steadied(request, aim), aim, enough)[0] or answer
        if aim is Aim.START:
            return steady
        # Prices for the steadied costs would spoil the large cells: find those for the true ones.
        plain, _ = self._generate(request, aim, _NEARLY * steady.gain + REAL)
        if plain is None or steady.gain < REAL:
            return plain or steady
        return steady._replace(prices=plain.prices)

    def _generate(
        self, request: Request, aim: Aim, enough: float = -np.inf, steps: float = np.inf
    ) -> tuple[Answer | None, bool]:
        """Add cells and orthants until none is wanted, or no more than `enough` can be gained.

        Return the last answer, and whether it came to that within so many steps.
        """
        answer, last_gain = None, np.nan
        while steps and not self.highs.late:
            latest = self._solve_part(request, aim)
            if latest is None:
                break
            answer, steps = latest, steps - 1
            wanted = self._cells_wanted(request, answer.prices, request.rise)
            slack = self._slack(request, answer.moves)
            broken = self._rows_wanted(slack)
            if not wanted.size and (not broken.size or answer.gain < enough or self.highs.closing):
                return answer, True
            if self.highs.closing and not self.orthants and aim is not Aim.MEND:
                break
            self.age = np.where(self.rows & (slack > _WANTED), self.age + 1, 0)
            # Dropping only while the optimum moves rules out a cycle of equally good solutions.
            if abs(answer.gain - last_gain) > _WANTED and not self.highs.closing:
                self._drop(request, answer)
            self.cells[wanted], last_gain = True, answer.gain
            if not self.highs.closing:
                self.rows[broken] = True
            if aim is not Aim.START:  # An orthant's own corner is the likeliest cell to fill it.
                for _, at in self.orthants:
                    self.cells[broken[(broken >= at.start) & (broken < at.stop)] - at.start] = True
        return answer, False

    def _solve_part(self, request: Request, aim: Aim) -> Answer | None:
        """Solve with the rows and cells in use, and as many more cells as feasibility takes."""
        usable, shortfall, ray = request.scale > 0, 0.0, None
        while True:
            if self._whole_is_quicker(aim):
                self.whole, self.rows, self.cells[:] = True, self.bounded.copy(), True
            rows, cells = np.flatnonzero(self.rows), np.flatnonzero(self.cells & usable)
            opening, self.opening = self.opening, None
            if opening and aim is Aim.START and self.cells.all() and self.whole == self.lazy.any():
                result, columns = opening.solve(self.system, request, rows, self.whole, self.highs)
                if result is not None:
                    break
            programme, columns = build(self.system, request, rows, cells, self.whole)
            # The interior-point method is no gain for small corrections.
            large = self.whole or (aim is Aim.START and not self.orthants)
            interior = large and rows.size > MANY_ROWS
            if (result := self.highs.run(programme, interior)) is not None:
                break
            if (result := self.highs.run(elastic(programme), interior, feasible=True)) is None:
                return None
            prices = self._prices(request, rows, result)
            if (wanted := self._cells_wanted(request, prices, 0.0)).size:
                self.cells[wanted] = True
                continue
            # No cell helps. Go on with the least misses allowed.
            shortfall, ray = result.cost, prices
            programme = elastic(programme, allowed=result.x[programme.costs.size :])
            if (result := self.highs.run(programme, interior, feasible=True)) is None:
                return Answer(0 * request.scale, 0 * prices, 0.0, shortfall, ray)
            break
        moves = np.zeros(usable.size)
        moves[cells] = result.x[: cells.size]
        moves[columns.falling] -= result.x[cells.size : cells.size + columns.falling.size]
        prices = self._prices(request, rows, result)
        return Answer(moves, prices, -result.cost, shortfall, ray)

    def _drop(self, request: Request, answer: Answer) -> None:
        """Drop the orthants that have long been slack, and the worst cells if there are many."""
        self.rows = self.kept_rows | (self.rows & (self.age < _STALE))
        cells, count = np.flatnonzero(self.cells), int(self.rows.sum())
        if cells.size > _CROWDED * count and self.orthants and not self.whole:
            losses = self._losses(request, answer.prices, request.rise)[cells]
            order = np.argsort(losses - (answer.moves[cells] != 0), kind="stable")
            self.cells = self.kept_cells | (answer.moves != 0)
            self.cells[cells[order[: (_CROWDED - 1) * count]]] = True

    def _whole_is_quicker(self, aim: Aim) -> bool:
        """Return whether to solve with all orthants, which costs about the square of the cells."""
        size = self.system.grid.size
        if not self.orthants or size > _MOST_FOR_WHOLE:
            return False
        tried = self.highs.work > _WORK_FOR_WHOLE * len(self.orthants) * size**2
        return tried or (aim is Aim.START and size <= _FEW_ORTHANTS)

    def _prices(self, request: Request, rows: Indices, result: Solved) -> FloatArray:
        prices = np.zeros(self.system.count)
        prices[rows] = -result.marginals
        if self.whole:
            for part, at in self.orthants:
                scale = request.row_scale[at]
                own = part.differences.T @ (prices[at] / scale) * scale
                prices[at] = np.where(abs(own) > TOLERANCE / 100, own, 0)
        return prices

    def _losses(
        self, request: Request, prices: FloatArray, costs: FloatArray | float
    ) -> FloatArray:
        return costs + request.scale * self.system.cover(prices / request.row_scale)

    def _cells_wanted(
        self, request: Request, prices: FloatArray, costs: FloatArray | float
    ) -> Indices:
        """Return the cell that would gain most in each row of each table."""
        if self.cells.all():
            return np.empty(0, np.intp)
        gains = -self._losses(request, prices, costs)
        # The solver has not seen the smallest entries, and these prices multiply them.
        wanted = np.flatnonzero((gains > _WANTED * max(1, abs(prices).max())) & ~self.cells)
        groups = [part.row_of for part in self.system.parts if isinstance(part, Table)]
        return _best(wanted, gains * self.jitter, groups)

    def _slack(self, request: Request, moves: FloatArray) -> FloatArray:
        slack = np.zeros(self.system.count)
        for part, at in self.orthants:
            change = part.along(moves * request.scale, part.upper)
            slack[at] = change / request.row_scale[at] - request.must[at]
        return slack

    def _rows_wanted(self, slack: FloatArray) -> Indices:
        """Return the orthant that lacks most at each value of each risk, of one kind at a time."""
        for _, at in self.orthants:
            if (broken := np.flatnonzero((slack[at] < -_WANTED) & ~self.rows[at])).size:
                return at.start + _best(broken, -slack[at] * self.jitter, [*self.system.grid.index])
        return np.empty(0, np.intp)


def _diagonals(grid: Grid) -> Indices:
    """Return the cells in which two risks move together or oppositely, and their neighbours."""
    first, second = (cells.probabilities for cells in grid.cells)
    found = []
    for way in (1, -1):
        edges = first.cumsum(), second[::way].cumsum()
        i, j = (np.searchsorted(edge, np.concatenate(edges)) for edge in edges)
        j = j if way == 1 else second.size - 1 - j
        found += [np.ravel_multi_index((i, j + k), grid.shape, mode="clip") for k in (-1, 0, 1)]
    return np.concatenate(found)


def _best(among: Indices, scores: FloatArray, groupings: list[Indices]) -> Indices:
    """Return those with the best score in their group, in any of the groupings."""
    chosen, scores = np.zeros(among.size, bool), scores[among]
    for group_of in groupings:
        groups = group_of[among]
        best = np.zeros(groups.max(initial=0) + 1)
        np.maximum.at(best, groups, scores)
        chosen |= scores == best[groups]
    return among[chosen]
