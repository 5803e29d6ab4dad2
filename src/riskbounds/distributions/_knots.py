"""From the polynomials of a fitted tail to a table of cubics, which are quicker to invert."""

import numpy as np
from numpy.polynomial import chebyshev

from riskbounds._arguments import FloatArray
from riskbounds.distributions._tail_fit import Panels, TailFit
from riskbounds.distributions._tail_table import MAX_STEP, Knots, TailTable, cubic, end_slopes
from riskbounds.numerics.decimals import tidy_probabilities
from riskbounds.numerics.interpolation import TO_COEFFICIENTS

# The error in z that a cubic may add, as seen at the two inner `_PROBES` of its cell.
_TOLERANCE = 3e-11
_PROBES = np.array([0.0, 0.3, 0.7, 1.0])
# A cubic's error peaks at 1.5 times that; the rest is for cells too wide for that rule.
_SAFETY = 4
# Bisection closes in on a kink until its panel is narrower than this, along the axis and in z.
_SHARP = 1e-6
_MAX_ROUNDS = 12


def table_of(fit: TailFit, gaps: FloatArray | None) -> TailTable:
    """Return the table of a fit. `gaps` has a row per gap in the support, if those are known."""
    panels = fit.panels
    rows, start, slopes, z, error = _cells(panels)
    y = panels.y[rows, 0] + start * (panels.y[rows, -1] - panels.y[rows, 0])
    inside = np.clip(fit.axis.backward(y), panels.x[rows, 0], panels.x[rows, -1])
    x = np.append(np.where(start == 0, panels.x[rows, 0], inside), panels.x[-1, -1])
    z = np.append(np.where(start == 0, panels.z[rows, 0], z), panels.z[-1, -1])
    empty = np.flatnonzero(_empty(panels, gaps)[rows])
    level = tidy_probabilities(np.exp(-z[empty]), 1e-12 * np.exp(-z[empty]) + 3e-16)
    # Noise must neither turn the table back, nor carry a knot across the level of a gap.
    ceiling = np.full(z.size, np.inf)
    z[empty] = z[empty + 1] = ceiling[empty] = ceiling[empty + 1] = -np.log(level)
    even = np.maximum.accumulate(np.minimum(z, np.minimum.accumulate(ceiling[::-1])[::-1]))
    moved = abs(even - z)
    knots = Knots(np.maximum.accumulate(x), even, slopes, error + moved[:-1] + moved[1:])
    return TailTable(fit.axis, knots, fit.end, fit.cause, empty)


def _cells(panels: Panels) -> tuple[np.ndarray, FloatArray, FloatArray, FloatArray, FloatArray]:
    """Cut the panels until cubics fit; return each cell's panel, start, slopes, z and error."""
    series = ((panels.z - panels.z[:, :1]) @ TO_COEFFICIENTS).T
    derivative, widths = 2 * chebyshev.chebder(series), panels.y[:, -1] - panels.y[:, 0]
    rows, start, stop = np.arange(widths.size), np.zeros(widths.size), np.ones(widths.size)
    done = []
    for rounds_left in range(_MAX_ROUNDS, -1, -1):
        at = 2 * (start + (stop - start) * _PROBES[:, None]) - 1
        z = chebyshev.chebval(at, series[:, rows], tensor=False)
        dy, dz, own = (stop - start) * widths[rows], z[-1] - z[0], derivative[:, rows]
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            slopes = chebyshev.chebval(at[[0, -1]], own, tensor=False) / widths[rows]
            first, last = end_slopes(dy, dz, slopes)
            risen, probes = z[1:3] - z[0], _PROBES[1:3, None]
            forward = abs(dz * cubic(probes, 1 / first, 1 / last) - risen)
            backward = abs(dz * (cubic(np.nan_to_num(risen / dz), first, last) - probes))
        miss = np.fmin(np.maximum(forward, 3 * backward), abs(dz) + abs(risen)).max(axis=0)
        miss = np.maximum(miss - panels.rounding[rows], 0)
        # The error of a cubic falls with the fourth power of its width.
        excess = miss / (_TOLERANCE + panels.error[rows] / _SAFETY)
        parts = np.where(excess > 1, np.clip(1.2 * excess**0.25, 2, 32), 1)
        parts = np.ceil(np.maximum(parts, np.maximum(dy, dz) / MAX_STEP)).astype(int)
        again = (parts > 1) & (rounds_left > 0)
        error = panels.error[rows] + _SAFETY * miss
        done.append(np.array([rows, start, *slopes, z[0] + panels.z[rows, 0], error])[:, ~again])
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


def _empty(panels: Panels, gaps: FloatArray | None) -> np.ndarray:
    """Return which panels lie in a gap of the support.

    A tail that is flat to all digits need not be flat: two normal laws far apart leave no gap.
    So a gap is either declared, or is flat between two kinks.
    """
    if gaps is not None:
        at = np.searchsorted(gaps[:, 0], panels.x[:, 0], "right")
        return panels.x[:, -1] <= np.append(-np.inf, gaps[:, 1])[at]
    rise = panels.z[:, -1] - panels.z[:, 0]
    sharp = (panels.y[:, -1] - panels.y[:, 0] < _SHARP) & (abs(rise) < _SHARP)
    empty = np.zeros(rise.size, bool)
    turns = np.flatnonzero(np.diff(np.concatenate([[0], rise == 0, [0]])))
    for first, after in turns.reshape(-1, 2):
        entered = first == 0 or sharp[first - 1]
        empty[first:after] = entered and after < rise.size and sharp[after]
    return empty
