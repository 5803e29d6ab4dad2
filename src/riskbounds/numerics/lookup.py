"""A piecewise polynomial that stands in for a costly function at millions of points.

It finds a point's piece by indexing. SciPy's `PPoly` searches for it, and takes twice as long.
"""

from collections.abc import Callable

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.numerics.arrays import CACHE, blocks
from riskbounds.numerics.rounding import EPS, quotient

# The table covers [0, REACH). Its pieces start this many cells wide, and so many halve at a time.
REACH, _CELLS_PER_UNIT, _FIRST_WIDTH, _MAX_SPLITS = 16, 4096, 128, 64
# A polynomial is kept if its values are those at points this close, or right but for rounding.
_TOLERANCE, _NOISE = 1e-9, 64 * EPS

# The nodes include the ends, so no jump of a monotone function can hide beside one.
_NODES = (1 - np.cos(np.pi * np.arange(6) / 5)) / 2
_PROBES = np.array([0.22, 0.5, 0.78])
_FIT = np.linalg.inv(np.vander(_NODES, increasing=True))


class Lookup:
    """Two monotone functions of x >= 0, as quintics on pieces that halve where needed.

    `exact` takes a flat array and gives both as rows, of at most 1e300. Each piece is checked
    against it between its nodes. Those that never pass, at a kink or a jump, are left to it.
    """

    def __init__(self, exact: Callable[[FloatArray], FloatArray]) -> None:
        self._exact = exact
        # Piece 0 is NaN: it takes the cells that have no polynomial, and the one past the end.
        self._piece = np.zeros(REACH * _CELLS_PER_UNIT + 1, np.int16)
        origins, coefficients = [np.zeros(1)], [np.full((2, 1, _NODES.size), np.nan)]
        width, first = _FIRST_WIDTH, np.arange(0, REACH * _CELLS_PER_UNIT, _FIRST_WIDTH)
        while width and first.size:
            fitted, good = _fit(exact, first / _CELLS_PER_UNIT, width / _CELLS_PER_UNIT)
            numbers = sum(map(len, origins)) + np.arange(good.sum())
            self._piece[first[good, None] + np.arange(width)] = numbers[:, None]
            origins.append(first[good] / _CELLS_PER_UNIT)
            coefficients.append(fitted[:, good])
            # The first pieces are asked for most often, so they are split first.
            width //= 2
            first = (first[~good][:_MAX_SPLITS, None] + [0, width]).ravel()
        self._origins = np.concatenate(origins)
        self._coefficients = np.concatenate(coefficients, axis=1).transpose(0, 2, 1).copy()

    def __call__(self, points: FloatArray) -> FloatArray:
        pairs = np.empty((2, points.size))
        for part in blocks(points.size, budget=CACHE):
            cell = (points[part] * _CELLS_PER_UNIT).astype(np.intp)
            piece = self._piece.take(cell, mode="clip").astype(np.intp)
            x = points[part] - self._origins.take(piece)
            for row, powers in zip(pairs, self._coefficients, strict=True):
                value = powers[-1].take(piece)
                for coefficient in powers[-2::-1]:
                    value *= x
                    value += coefficient.take(piece)
                row[part] = value
        missing = np.flatnonzero(np.isnan(pairs[0]))
        for part in blocks(missing.size, budget=CACHE):
            pairs[:, missing[part]] = self._exact(points[missing[part]])
        return pairs


def _fit(
    exact: Callable[[FloatArray], FloatArray], origins: FloatArray, width: float
) -> tuple[FloatArray, np.ndarray]:
    """Return the coefficients, by row, piece and power, and whether each piece is accurate."""
    points = origins[:, None] + width * np.append(_NODES, _PROBES)
    values = exact(points.ravel()).reshape(2, *points.shape)
    # Fitting the change from the first node returns a constant to the last digit.
    change = values - values[..., :1]
    fitted = change[..., : _NODES.size] @ _FIT.T
    fitted[..., 0] = 0.0
    probed = fitted @ np.vander(_PROBES, _NODES.size, increasing=True).T
    error = abs(probed - change[..., _NODES.size :]).max(axis=-1)
    allowed = _TOLERANCE * abs(change).max(axis=-1) / width + _NOISE * abs(values[..., 0])
    fitted = quotient(fitted, width ** np.arange(_NODES.size))
    fitted[..., 0] = values[..., 0]
    return fitted, ((error <= allowed) & np.isfinite(fitted).all(axis=-1)).all(axis=0)
