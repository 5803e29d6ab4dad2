"""The law of a table of observed vectors."""

import math
from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Discrete
from riskbounds.numerics.arrays import blocks
from riskbounds.vectors._vector_risk import VectorRisk

_MAX_ENTRIES = 2**21


class Empirical(VectorRisk):
    """Equal probability on each row of a finite table with one column per component."""

    def __init__(self, rows: FloatArray) -> None:
        self._rows = rows
        self.components = tuple(Discrete(column) for column in rows.T)

    def cdf(self, *x: ArrayLike) -> FloatArray:
        return _share_below(self._rows, self._coordinates(x))

    def sf(self, *x: ArrayLike) -> FloatArray:
        mirrored = [np.nextafter(-value, -np.inf) for value in self._coordinates(x)]
        return _share_below(-self._rows, mirrored)

    @property
    def key(self) -> Hashable:
        return (self._rows.shape, self._rows.tobytes())


def _share_below(rows: FloatArray, x: Sequence[FloatArray]) -> FloatArray:
    """Return the share of the rows that are at most each point."""
    x = np.broadcast_arrays(*x)
    axes, places = zip(*(np.unique(v.ravel(), return_inverse=True) for v in x), strict=True)
    shape = [axis.size + 1 for axis in axes]
    if math.prod(shape) <= min(_MAX_ENTRIES, x[0].size * len(rows)):
        # The points lie on a small grid, so one cumulated histogram serves them all.
        cells = [np.searchsorted(axis, column) for axis, column in zip(axes, rows.T, strict=True)]
        table = np.bincount(np.ravel_multi_index(cells, shape), minlength=math.prod(shape))
        table = table.reshape(shape)
        for axis in range(table.ndim):
            table = table.cumsum(axis)
        counts = table[places]
    else:
        points = np.stack([value.ravel() for value in x], axis=-1)
        parts = [points[part] for part in blocks(len(points), rows.size, _MAX_ENTRIES)]
        counts = np.concatenate([(rows <= part[:, None]).all(-1).sum(-1) for part in parts])
    return counts.reshape(x[0].shape) / len(rows)
