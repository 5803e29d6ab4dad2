"""The knots of a table: from the polynomials of a fitted tail, or from a law's quantiles."""

import numpy as np
from scipy import interpolate

from riskbounds._arguments import FloatArray
from riskbounds.distributions.tables._axis import Axis
from riskbounds.distributions.tables._fit import GOOD, SHARP, Panels, TailFit
from riskbounds.distributions.tables._table import MAX_STEP, Knots, TailTable, quantile, tail
from riskbounds.numerics.decimals import tidy_probabilities
from riskbounds.numerics.interpolation import to_cubics
from riskbounds.numerics.rounding import EPS, quotient

# Each table starts at this level from the other end, so that both hold the median well inside.
OVERLAP = 0.35
# The relative and the absolute error with which the level of a gap comes out of a fit.
_LEVEL_ERROR, _LEVEL_ROUNDING = 1e-12, 3e-16

# The distance between levels near 1, and the least tail probability that is asked for.
ULP, REACH = EPS / 2, 2.0**-46
CAUSE = "levels nearer to 1 cannot be told apart"
# The tails at which a quantile function is probed; every other one checks the table of the rest.
_HAZARDS = np.geomspace(-np.log(1 - OVERLAP), -np.log(REACH), 1601)
PROBES = np.unique(1 - (1 - np.exp(-_HAZARDS)))[::-1]
# A function that is at its end for more than this probability has an atom there.
LEAST_ATOM = 1e-9
# The relative error of a quantile function, and the distance from an end that this leaves clear.
_ROUNDING, _CLEAR = 1e-14, 3e-10
# The error of a cell is taken as this many times that at its middle.
_SAFETY = 4


def table_of(fit: TailFit, gaps: FloatArray | None) -> TailTable:
    """Return the table of a fit. `gaps` has a row per gap in the support, if those are known."""
    panels = fit.panels
    rows, start, slopes, z, error = to_cubics(*panels[1:], MAX_STEP)
    y = panels.y[rows, 0] + start * (panels.y[rows, -1] - panels.y[rows, 0])
    inside = np.clip(fit.axis.backward(y), panels.x[rows, 0], panels.x[rows, -1])
    x = np.append(np.where(start == 0, panels.x[rows, 0], inside), panels.x[-1, -1])
    z = np.append(np.where(start == 0, panels.z[rows, 0], z), panels.z[-1, -1])
    empty = np.flatnonzero(_empty(panels, gaps)[rows])
    level = tidy_probabilities(
        np.exp(-z[empty]), _LEVEL_ERROR * np.exp(-z[empty]) + _LEVEL_ROUNDING
    )
    # Noise must neither turn the table back, nor carry a knot across the level of a gap.
    ceiling = np.full(z.size, np.inf)
    z[empty] = z[empty + 1] = ceiling[empty] = ceiling[empty + 1] = -np.log(level)
    even = np.maximum.accumulate(np.minimum(z, np.minimum.accumulate(ceiling[::-1])[::-1]))
    moved = abs(even - z)
    knots = Knots(np.maximum.accumulate(x), even, slopes, error + moved[:-1] + moved[1:])
    return TailTable(fit.axis, knots, fit.end, fit.cause, empty)


def _empty(panels: Panels, gaps: FloatArray | None) -> np.ndarray:
    """Return which panels lie in a gap of the support.

    A tail that is flat to all digits need not be flat: two normal laws far apart leave no gap.
    So a gap is either declared, or is flat between two kinks.
    """
    if gaps is not None:
        at = np.searchsorted(gaps[:, 0], panels.x[:, 0], "right")
        return panels.x[:, -1] <= np.append(-np.inf, gaps[:, 1])[at]
    rise = panels.z[:, -1] - panels.z[:, 0]
    sharp = (panels.y[:, -1] - panels.y[:, 0] < SHARP) & (abs(rise) < SHARP)
    empty = np.zeros(rise.size, bool)
    turns = np.flatnonzero(np.diff(np.concatenate([[0], rise == 0, [0]])))
    for first, after in turns.reshape(-1, 2):
        entered = first == 0 or sharp[first - 1]
        empty[first:after] = entered and after < rise.size and sharp[after]
    return empty


def table_of_quantiles(x: FloatArray, end: float, other: float) -> TailTable | None:
    """Return the table of an upper tail from its quantiles at `PROBES`, if they are smooth."""
    spread = x[np.searchsorted(-PROBES, -OVERLAP)] - x[0]
    if not other < x[0] or np.any((x == end) & (PROBES > LEAST_ATOM)):
        return None
    axis = Axis((max(x[0] - spread, other), end))
    # Next to a finite end, rounding hides the rest of the tail. The function may also lose digits
    # there on the scale of the whole law, as (1 - p)^-k - 1 does; if so, the table ends sooner.
    for size in (abs(x), abs(x) + spread):
        count = (int(np.sum(end - x > _CLEAR * size)) - 1) | 1
        if count > 200 and np.diff(x[:count]).min() > 0:
            table = _checked_table(axis, x[:count], _ROUNDING * size[:count], end)
            if table and table.reach < 1e3 * LEAST_ATOM:
                return table
    return None


def _checked_table(axis: Axis, x: FloatArray, rounding: FloatArray, end: float) -> TailTable | None:
    """Interpolate every other quantile, and measure the error at those that were left out."""
    y, z = axis.forward(x), -np.log(PROBES[: x.size])
    slopes = quotient(1, interpolate.make_interp_spline(z[::2], y[::2], k=7)(z[::2], 1))
    trial = Knots(x[::2], z[::2], np.array([slopes[:-1], slopes[1:]]), np.zeros(x.size // 2))
    table = TailTable(axis, trial, end, CAUSE, np.empty(0, int))
    steepness = np.diff(z[::2]) / np.diff(y[::2])
    x, y, z, rounding = x[1::2], y[1::2], z[1::2], rounding[1::2]
    forward = abs(np.log(tail([table], x[None])[0]) + z)
    backward = abs(axis.forward(quantile([table], np.exp(-z[None]))[0]) - y) * steepness
    blur = rounding / axis.stretch(x) * steepness
    error = _SAFETY * np.maximum(np.maximum(forward, backward) - blur, 0)
    # The function may itself work with 1 - level, and so be off by the distance between levels.
    if not np.all(error <= GOOD + 8 * ULP * np.exp(z)):
        return None
    # Such an error may be smooth, and then the quantiles that were left out do not show it.
    error += ULP * np.exp(z)
    return TailTable(axis, trial._replace(error=error), end, CAUSE, np.empty(0, int))
