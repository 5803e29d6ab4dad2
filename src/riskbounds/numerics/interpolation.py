"""Chebyshev panels, which fit a slow function, and monotone cubics, which are quick to invert.

A panel is a row of a function's values at `NODES`, stretched over an interval. SciPy's
interpolators neither estimate their error nor take many intervals at once.
"""

import numpy as np
from numpy.polynomial import chebyshev
from scipy import interpolate

from riskbounds._arguments import FloatArray
from riskbounds.numerics.rounding import NEAR, quotient

DEGREE = 16
# The nodes on [0, 1] include both ends, so that no jump hides beside one.
NODES = (chebyshev.chebpts2(DEGREE + 1) + 1) / 2
TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(2 * NODES - 1, DEGREE)).T

# A cubic rises if its end slopes are at most this many times its chord's. If
# they are also at least the reciprocal, so does its inverse.
_STEEPEST = 3
# The error that a cubic may add, as seen at the two inner probes of its cell.
_TOLERANCE, _PROBES = 3e-11, np.array([0.0, 0.3, 0.7, 1.0])
# A cubic's error peaks at 1.5 times that; the rest is for cells too wide for that rule.
_SAFETY = 4
_MAX_ROUNDS = 12
# A spline takes an infinite argument for this one, whose cube is still a float.
_FAR = 1e100


def roughness(values: FloatArray) -> FloatArray:
    """Estimate how far each panel's function is from its polynomial, by the last coefficients."""
    return np.abs(values @ TO_COEFFICIENTS[:, -3:]).sum(axis=-1)


def polynomials(values: FloatArray, at: FloatArray, order: int = 0) -> FloatArray:
    """Return each panel's polynomial, or a derivative, at the same points of [0, 1]."""
    series = chebyshev.chebder((values @ TO_COEFFICIENTS).T, order, scl=2)
    return (chebyshev.chebvander(2 * at - 1, DEGREE - order) @ series).T


def hermite(u: FloatArray, first: FloatArray, last: FloatArray) -> FloatArray:
    """Return the cubic from (0, 0) to (1, 1) with these slopes at its ends."""
    return u + u * (1 - u) * ((first - 1) * (1 - u) - (last - 1) * u)


def end_slopes(dy: FloatArray, dz: FloatArray, slopes: FloatArray) -> FloatArray:
    """From dz/dy, return dy/dz in units of the chord's, kept where a cubic is monotone."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.clip(np.nan_to_num(dz / (dy * slopes), nan=1.0), 1 / _STEEPEST, _STEEPEST)


def to_cubics(
    y: FloatArray, values: FloatArray, error: FloatArray, rounding: FloatArray, max_step: float
) -> tuple[np.ndarray, FloatArray, FloatArray, FloatArray, FloatArray]:
    """Cut panels of a rising z(y) into cells on which cubics fit both z and its inverse.

    Each panel comes with its `error`, and with the `rounding` that no cubic need beat. Return each
    cell's panel, its start as a share of that, dz/dy at both ends, its first z and its error.
    """
    series = ((values - values[:, :1]) @ TO_COEFFICIENTS).T
    derivative, widths = 2 * chebyshev.chebder(series), y[:, -1] - y[:, 0]
    rows, start, stop = np.arange(widths.size), np.zeros(widths.size), np.ones(widths.size)
    done = []
    for rounds_left in range(_MAX_ROUNDS, -1, -1):
        at = 2 * (start + (stop - start) * _PROBES[:, None]) - 1
        z = chebyshev.chebval(at, series[:, rows], tensor=False)
        dy, dz, own = (stop - start) * widths[rows], z[-1] - z[0], derivative[:, rows]
        slopes = quotient(chebyshev.chebval(at[[0, -1]], own, tensor=False), widths[rows])
        first, last = end_slopes(dy, dz, slopes)
        risen, probes = z[1:3] - z[0], _PROBES[1:3, None]
        forward = abs(dz * hermite(probes, 1 / first, 1 / last) - risen)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            backward = abs(dz * (hermite(np.nan_to_num(risen / dz), first, last) - probes))
        miss = np.fmin(np.maximum(forward, _STEEPEST * backward), abs(dz) + abs(risen)).max(axis=0)
        miss = np.maximum(miss - rounding[rows], 0)
        # The error of a cubic falls with the fourth power of its width.
        excess = miss / (_TOLERANCE + error[rows] / _SAFETY)
        parts = np.where(excess > 1, np.clip(1.2 * excess**0.25, 2, 32), 1)
        parts = np.ceil(np.maximum(parts, np.maximum(dy, dz) / max_step)).astype(int)
        again = (parts > 1) & (rounds_left > 0)
        total = error[rows] + _SAFETY * miss
        done.append(np.array([rows, start, *slopes, z[0] + values[rows, 0], total])[:, ~again])
        if not again.any():
            break
        parts = parts[again]
        index = np.arange(parts.sum()) - np.repeat(np.cumsum(parts) - parts, parts)
        width = np.repeat((stop - start)[again] / parts, parts)
        rows, start = np.repeat(rows[again], parts), np.repeat(start[again], parts) + index * width
        stop = start + width
    cells = np.concatenate(done, axis=1)
    cells = cells[:, np.lexsort(cells[1::-1])]
    return cells[0].astype(int), cells[1], cells[2:4], cells[4], cells[5]


def dense_knots(y: FloatArray, z: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Resample panels of a rising z(y) so densely that a `Spline` loses nothing, either way."""
    share, width = np.linspace(0, 1, 513 if len(y) < 200 else 65)[:-1], y[:, -1:] - y[:, :1]
    knots, first = np.unique(y[:, :1] + width * share, return_index=True)
    values = np.clip(polynomials(z, share), z[:, :1], z[:, -1:]).ravel()[first]
    slope = (polynomials(z, share, order=1) / width).ravel()[first]
    # Where z is flat, the inverse needs it to rise.
    ramp = NEAR * np.cumsum(1 + abs(values))
    values = np.maximum.accumulate(values - ramp) + ramp
    secant = np.diff(values) / np.diff(knots)
    beside = np.array([np.append(secant[0], secant), np.append(secant, secant[-1])])
    return knots, values, np.clip(slope, beside.max(0) / _STEEPEST, _STEEPEST * beside.min(0))


class Spline:
    """A monotone cubic through given points and slopes, continued by straight lines."""

    def __init__(self, x: FloatArray, y: FloatArray, slope: FloatArray) -> None:
        width, span = np.diff(x), min(64, x.size - 1)
        chord, first, last = np.diff(y) / width, slope[:-1], slope[1:]
        steep = np.maximum(first, last) > _STEEPEST * chord
        first, last = np.where(steep, chord, first), np.where(steep, chord, last)
        bend = (first + last - 2 * chord) / width
        cubics = [bend / width, (chord - first) / width - bend, first, y[:-1]]
        # A line before the first point, anchored a unit earlier, and one from the last point on.
        left, right = ((y[k + span] - y[k]) / (x[k + span] - x[k]) for k in (0, -1 - span))
        pieces = np.column_stack(
            [[0, 0, left, y[0] - left], np.array(cubics), [0, 0, right, y[-1]]]
        )
        knots = np.concatenate([[x[0] - 1], x, [x[-1] + 1]])
        self._pieces = interpolate.PPoly.construct_fast(np.ascontiguousarray(pieces), knots)

    def __call__(self, x: FloatArray) -> FloatArray:
        return self._pieces(np.minimum(np.maximum(x, -_FAR), _FAR))
