"""A piecewise polynomial that stands in for the root search when many pairs are needed."""

from collections.abc import Callable

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.negative._draws import BLOCK

# The table covers the depths [0, REACH); one draw in nine million lies beyond.
REACH = 16
_CELLS_PER_UNIT = 4096
_FIRST_WIDTH = 128
_MAX_SPLITS = 64
# A polynomial is kept if its values are those of depths this close to the ones asked for.
_TOLERANCE = 1e-9

# The nodes include the ends, so no jump of a monotone function can hide beside one.
_NODES = (1 - np.cos(np.pi * np.arange(6) / 5)) / 2
_PROBES = np.array([0.22, 0.5, 0.78])
_FIT = np.linalg.inv(np.vander(_NODES, increasing=True))


class PairTable:
    """Two monotone functions of a depth x >= 0, as quintics on pieces that halve where needed.

    Each piece is checked against `exact` between its nodes. Those that never pass, around a kink
    or a jump, are left to `exact`.

    Parameters
    ----------
    exact : callable
        From a flat array of depths to an array with two rows.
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
            # The shallowest pieces are drawn most often, so they are split first.
            width //= 2
            first = (first[~good][:_MAX_SPLITS, None] + [0, width]).ravel()
        self._origins = np.concatenate(origins)
        self._coefficients = np.concatenate(coefficients, axis=1).transpose(0, 2, 1).copy()

    def __call__(self, depth: FloatArray) -> FloatArray:
        pairs = np.empty((2, depth.size))
        for start in range(0, depth.size, BLOCK):
            x = depth[start : start + BLOCK]
            piece = self._piece.take((x * _CELLS_PER_UNIT).astype(np.intp), mode="clip")
            piece = piece.astype(np.intp)
            x = x - self._origins.take(piece)
            for row, powers in zip(pairs, self._coefficients, strict=True):
                value = powers[-1].take(piece)
                for coefficient in powers[-2::-1]:
                    value *= x
                    value += coefficient.take(piece)
                row[start : start + BLOCK] = value
        missing = np.flatnonzero(np.isnan(pairs[0]))
        for start in range(0, missing.size, BLOCK):
            chosen = missing[start : start + BLOCK]
            pairs[:, chosen] = self._exact(depth[chosen])
        return pairs


def _fit(
    exact: Callable[[FloatArray], FloatArray], origins: FloatArray, width: float
) -> tuple[FloatArray, np.ndarray]:
    """Return the coefficients, by row, piece and power, and whether each piece is accurate."""
    depths = origins[:, None] + width * np.append(_NODES, _PROBES)
    values = exact(depths.ravel()).reshape(2, *depths.shape)
    with np.errstate(all="ignore"):
        # Fitting the change from the first node returns an atom to the last digit.
        change = values - values[..., :1]
        fitted = change[..., : _NODES.size] @ _FIT.T
        fitted[..., 0] = 0.0
        probed = fitted @ np.vander(_PROBES, _NODES.size, increasing=True).T
        error = abs(probed - change[..., _NODES.size :]).max(axis=-1)
        slope = abs(change).max(axis=-1) / width
        allowed = _TOLERANCE * slope + 64 * np.finfo(float).eps * abs(values[..., 0])
        fitted /= width ** np.arange(_NODES.size)
    fitted[..., 0] = values[..., 0]
    return fitted, ((error <= allowed) & np.isfinite(fitted).all(axis=-1)).all(axis=0)
