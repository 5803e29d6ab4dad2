"""A correction of a law, and the sparse programme that finds it."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from riskbounds._arguments import FloatArray
from riskbounds.exact._constraints import Indices, Orthants, System
from riskbounds.numerics.linear import TOLERANCE, Programme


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


def build(
    system: System, request: Request, rows: Indices, cells: Indices, whole: bool
) -> tuple[Programme, Indices]:
    """Return the programme in the rises of `cells`, their falls and the rows, and which can fall.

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
    matrix = sparse.hstack([left, -left[:, down], -right[:, up], right[:, back]], "csc")
    costs = np.append(request.rise[cells], request.fall[cells[down]])
    costs = np.concatenate([costs, request.lift[rows[up]], request.drop[rows[back]]])
    widths = np.concatenate([np.full(cells.size, np.inf), room[down], above[up], below[back]])
    return Programme(matrix, right @ start, costs, widths), cells[down]


def _scaled(parts: list, row_scale: FloatArray, scale: FloatArray) -> sparse.csc_array:
    row, column, entry = map(np.concatenate, zip(*parts, strict=True))
    entry = entry * scale[column] / row_scale[row]
    seen = abs(entry) > TOLERANCE
    return sparse.csc_array((entry[seen], (row[seen], column[seen])), (row_scale.size, scale.size))
