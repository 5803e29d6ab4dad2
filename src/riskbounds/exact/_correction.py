"""A correction of a law, and the sparse programme that finds it."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from riskbounds._arguments import FloatArray
from riskbounds.exact._constraints import Entries, Indices, Limits, Orthants, System
from riskbounds.numerics.linear import TOLERANCE, Highs, Programme, Solved
from riskbounds.numerics.recurring import Recurring


class Request(NamedTuple):
    """What to solve. All but the scales are in scaled units, and costs are minimised.

    A cell's mass may rise at the cost `rise`, or fall by `room` at the cost `fall`. A row changes
    by between `must` and `may`, at the cost `lift` upwards and `drop` downwards.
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


class Columns(NamedTuple):
    """The cells that may rise and fall, and the rows that may: the columns of a programme."""

    rising: Indices
    falling: Indices
    lifted: Indices
    dropped: Indices

    def costs(self, request: Request) -> FloatArray:
        each = zip((request.rise, request.fall, request.lift, request.drop), self, strict=True)
        return np.concatenate([costs[at] for costs, at in each])


def build(
    system: System, request: Request, rows: Indices, cells: Indices, whole: bool
) -> tuple[Programme, Columns]:
    """Return the programme in the rises of `cells`, their falls and the rows.

    If it is `whole`, the orthants enter through their differences, which are sparse.
    """
    masses: list[Entries] = []
    own: list[Entries] = []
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
    widths = np.concatenate([np.full(cells.size, np.inf), room[down], above[up], below[back]])
    parts = [(left, np.arange(cells.size), 1), (left, down, -1), (right, up, -1), (right, back, 1)]
    target = np.bincount(right[0], right[2] * start[right[1]], rows.size).astype(float)
    columns = Columns(cells, cells[down], rows[up], rows[back])
    matrix = _side_by_side(parts, rows.size, max(rows.size, cells.size))
    return Programme(matrix, target, columns.costs(request), widths), columns


def _scaled(parts: list[Entries], row_scale: FloatArray, scale: FloatArray) -> Entries:
    row, column, entry = map(np.concatenate, zip(*parts, strict=True))
    entry = entry * scale[column] / row_scale[row]
    seen = abs(entry) > TOLERANCE
    return row[seen], column[seen], entry[seen]


def _side_by_side(
    parts: list[tuple[Entries, Indices, int]], height: int, width: int
) -> sparse.csc_array:
    """Join some columns of several matrices, each with a sign and at most `width` columns."""
    joined, count = [], 0
    for (row, column, entry), chosen, sign in parts:
        place = np.full(width, -1)
        place[chosen] = np.arange(count, count := count + chosen.size)
        at = np.flatnonzero(place[column] >= 0)
        joined.append((row[at], place[column[at]], sign * entry[at]))
    row, column, entry = map(np.concatenate, zip(*joined, strict=True))
    return sparse.csc_array((entry, (row, column)), (height, count))


class Opening:
    """The first programme over all cells of a system, in which only the gains ever change."""

    def __init__(self) -> None:
        self._limits: Limits | None = None

    def solve(
        self, system: System, request: Request, rows: Indices, whole: bool, highs: Highs
    ) -> tuple[Solved | None, Columns]:
        if system.limits is not self._limits:
            cells = np.flatnonzero(request.scale > 0)
            programme, self._columns = build(system, request, rows, cells, whole)
            self._programme, self._limits = Recurring(programme), system.limits
        return self._programme.solve(highs, self._columns.costs(request)), self._columns
