"""The law of a table of observed vectors."""

import functools
import math
from collections.abc import Hashable, Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Discrete
from riskbounds.numerics.arrays import blocks
from riskbounds.vectors._vector_risk import VectorRisk

# The most entries of a histogram, or of a comparison of points with rows.
_MAX_ENTRIES = 2**21
# A histogram of all rows is kept if it has at most so many.
_MAX_KEPT = 2**18
# A histogram has a fixed cost of about so many comparisons.
_OVERHEAD = 2**12


class Empirical(VectorRisk):
    """Equal probability on each row of a finite table with one column per component."""

    def __init__(self, rows: FloatArray) -> None:
        self._rows, self._below, self._above = rows, _Counter(rows), _Counter(-rows)
        self.components = tuple(Discrete(column) for column in rows.T)

    def cdf(self, *x: ArrayLike) -> FloatArray:
        return self._below.share(self._coordinates(x))

    def sf(self, *x: ArrayLike) -> FloatArray:
        return self._above.share([np.nextafter(-value, -np.inf) for value in self._coordinates(x)])

    @property
    def key(self) -> Hashable:
        return (self._rows.shape, self._rows.tobytes())


class _Counter:
    """Counts the rows of a table that are at most a point."""

    def __init__(self, rows: FloatArray) -> None:
        self._rows, self._values = rows, [np.unique(column) for column in rows.T]

    def share(self, x: Sequence[FloatArray]) -> FloatArray:
        """Return the share of the rows that are at most each point."""
        if self._kept is None:
            return self._count(x) / len(self._rows)
        places = (np.searchsorted(a, v, "right") for a, v in zip(self._values, x, strict=True))
        return self._kept[tuple(places)]

    @functools.cached_property
    def _kept(self) -> FloatArray | None:
        if math.prod(values.size + 1 for values in self._values) > _MAX_KEPT:
            return None
        return self._histogram(self._values, "right") / len(self._rows)

    def _histogram(self, axes: Sequence[FloatArray], side: Literal["left", "right"]) -> np.ndarray:
        """Return the cumulated counts of the rows in the cells between the values of `axes`."""
        shape = [axis.size + 1 for axis in axes]
        cells = [np.searchsorted(a, v, side) for a, v in zip(axes, self._rows.T, strict=True)]
        table = np.bincount(np.ravel_multi_index(cells, shape), minlength=math.prod(shape))
        return functools.reduce(np.cumsum, range(len(shape)), table.reshape(shape))

    def _count(self, x: Sequence[FloatArray]) -> np.ndarray:
        full, axes = np.broadcast_arrays(*x), [np.unique(value) for value in x]
        shape, work = full[0].shape, full[0].size * len(self._rows)
        if math.prod(axis.size + 1 for axis in axes) <= min(_MAX_ENTRIES, work):
            # The points lie on a small grid, so one cumulated histogram serves them all.
            return self._histogram(axes, "left")[tuple(map(np.searchsorted, axes, x))]
        if len(shape) > 1 and work > _OVERHEAD * shape[0]:
            # A search has one grid for each threshold, along the first axis.
            return np.array([self._count(part) for part in zip(*full, strict=True)])
        points = np.stack([value.ravel() for value in full], axis=-1)
        parts = [points[part] for part in blocks(len(points), self._rows.size, _MAX_ENTRIES)]
        counts = [(self._rows <= part[:, None]).all(-1).sum(-1) for part in parts]
        return np.concatenate(counts).reshape(shape)
