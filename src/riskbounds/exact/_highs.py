"""A correction as a sparse programme, and the calls of HiGHS within a time limit."""

import time
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from riskbounds._arguments import FloatArray
from riskbounds.exact._constraints import Indices, Orthants, System

# HiGHS's tolerance, which is also the entry below which it drops one, and that of a last try.
TOLERANCE, _LAX = 1e-9, 1e-6
_STOPPED, _INFEASIBLE = 1, 2
# The interior-point method needs some tens of steps, and may cycle for ever on a degenerate
# programme. The limit also counts the pivots that follow it, so one for each row is added.
_INTERIOR_STEPS = 300
# What a call costs beside its pivots, in pivots times entries.
_WORK_PER_CALL = 4e6
# After this share of the time no orthant is added, so that the prices still prove a fair bound.
_LAST_CALL = 0.85


class Request(NamedTuple):
    """What to solve. All but the scales are in scaled units, and costs are minimised.

    A cell's mass may rise at the cost `rise`, or fall by `room` at the cost `fall`. A row changes
    by between `must` and `may`, at the cost `lift` upwards and `drop` downwards. `seeds` are
    the cells to start from.
    """

    scale: FloatArray
    row_scale: FloatArray
    rise: FloatArray
    fall: FloatArray
    room: FloatArray
    must: FloatArray
    may: FloatArray
    lift: FloatArray
    drop: FloatArray
    seeds: Indices


class Programme(NamedTuple):
    """The matrix of the cells in use and of the rows' own changes, with its right side."""

    matrix: sparse.csc_array
    target: FloatArray
    costs: FloatArray
    widths: FloatArray
    falling: Indices


class Highs:
    """Runs programmes for so many seconds in all, and counts their `work`."""

    def __init__(self, seconds: float) -> None:
        self.start, self.seconds, self.work = time.thread_time(), seconds, 0.0

    @property
    def spent(self) -> float:
        """The share of the time that is used up."""
        return (time.thread_time() - self.start) / self.seconds

    @property
    def late(self) -> bool:
        return self.spent >= 1

    @property
    def closing(self) -> bool:
        return self.spent > _LAST_CALL

    def run(
        self, programme: Programme, interior: bool, feasible: bool = False
    ) -> optimize.OptimizeResult | None:
        """Return HiGHS's optimum by either method; if there must be one, also by a laxer try."""
        methods = ("highs-ipm", "highs-ds") if interior else ("highs-ds", "highs-ipm")
        tries = [(method, TOLERANCE) for method in methods] + [(methods[0], _LAX)] * feasible
        for method, tolerance in tries:
            if self.late:
                break
            result = optimize.linprog(
                programme.costs,
                A_eq=programme.matrix,
                b_eq=programme.target,
                bounds=np.column_stack([np.zeros(programme.widths.size), programme.widths]),
                method=method,
                options={
                    # It gains nothing here, and can take rounding for a contradiction.
                    "presolve": False,
                    "primal_feasibility_tolerance": tolerance,
                    "dual_feasibility_tolerance": tolerance,
                    "time_limit": max(1 - self.spent, 0.0) * self.seconds,
                    "maxiter": _INTERIOR_STEPS + programme.target.size if "ipm" in method else None,
                },
            )
            self.work += _WORK_PER_CALL + result.nit * programme.matrix.nnz
            if result.success:
                return result
            if result.status == _STOPPED and "Time limit" in result.message:
                self.start = -np.inf
            if result.status == _INFEASIBLE and not feasible:
                break
        return None


def build(
    system: System, request: Request, rows: Indices, cells: Indices, whole: bool
) -> Programme:
    """Return the programme in which every variable starts from 0 and can only grow.

    If it is `whole`, the orthants enter through their differences, which are sparse.
    """
    masses, own = [], []
    for part, at in system.blocks:
        first, last = np.searchsorted(rows, [at.start, at.stop])
        each = np.arange(last - first)
        if whole and isinstance(part, Orthants):
            inverse = part.differences
            masses.append((first + cells, np.arange(cells.size), np.ones(cells.size)))
            own.append((first + inverse.row, first + inverse.col, inverse.data))
        else:
            row, column, entry = part.entries(rows[first:last] - at.start, cells)
            masses.append((first + row, column, entry))
            own.append((first + each, first + each, np.ones(each.size)))
    row_scale = request.row_scale[rows]
    left = _scaled(masses, row_scale, request.scale[cells])
    right = _scaled(own, row_scale, row_scale)
    start = np.clip(0, request.must[rows], request.may[rows])
    above, below = request.may[rows] - start, start - request.must[rows]
    room = request.room[cells]
    down, up, back = (np.flatnonzero(width > TOLERANCE) for width in (room, above, below))
    blocks = [left, -left[:, down], -right[:, up], right[:, back]]
    costs = (request.rise[cells], request.fall[cells[down]])
    costs_of_rows = (request.lift[rows[up]], request.drop[rows[back]])
    return Programme(
        sparse.hstack(blocks, "csc"),
        right @ start,
        np.concatenate([*costs, *costs_of_rows]),
        np.concatenate([np.full(cells.size, np.inf), room[down], above[up], below[back]]),
        cells[down],
    )


def _scaled(parts: list, row_scale: FloatArray, scale: FloatArray) -> sparse.csc_array:
    row, column, entry = map(np.concatenate, zip(*parts, strict=True))
    entry = entry * scale[column] / row_scale[row]
    seen = abs(entry) > TOLERANCE
    return sparse.csc_array((entry[seen], (row[seen], column[seen])), (row_scale.size, scale.size))


def elastic(programme: Programme, allowed: FloatArray | None = None) -> Programme:
    """Return the programme that minimises the misses of the rows, or keeps them to `allowed`."""
    count = programme.target.size
    each = sparse.eye_array(count, format="csc")
    # Without some room to spare, the solver labours on a programme that is barely feasible.
    widths = np.full(2 * count, np.inf) if allowed is None else abs(allowed) + _LAX / 10
    return programme._replace(
        matrix=sparse.hstack([programme.matrix, each, -each], "csc"),
        costs=np.append(programme.costs * (allowed is not None), np.ones(2 * count)),
        widths=np.append(programme.widths, widths),
    )
