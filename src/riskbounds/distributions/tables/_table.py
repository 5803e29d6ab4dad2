"""Tables of one tail each, that give quantiles, tail probabilities and integrals without SciPy.

As in `_fit`, the tail is an upper one and z = -log T(x) is its cumulative hazard. Between two
knots, the position on the axis is a monotone cubic in z. The table states how far it may be off:

    | table's T(x) - true T(x) | <= relative * T(x) + absolute,

down to the probability `reach`. So the true quantile at t lies between the table's quantiles at
t minus and t plus that doubt. Next to a finite end, rounding also moves x, by far less than
`Marginal.accuracy`. Beyond the reach, quantiles are only known to lie between the last knot and
the end of the support; integrals assume that the tail goes on as in `_power_law`.

The functions take a list of tables and an array with a row for each.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions._power_law import power_integral, powers
from riskbounds.distributions.tables._axis import Axis
from riskbounds.numerics.interpolation import end_slopes, hermite
from riskbounds.numerics.quadrature import gauss

# Cells span at most this much in z and along the axis, where 7 Gauss points are exact to 1e-12.
MAX_STEP = 0.5
# The relative errors that a table may declare; the least is 50 times the tolerance of a fit.
_RELATIVE = 10.0 ** np.arange(-9, -2.5, 0.5)
# A table ends where the probability is no longer this many times its absolute error.
_LEAST_CLEARANCE = 100
# Minus the logarithm of the least float, and that of the greatest.
_DEEPEST, _LARGEST_EXPONENT = 746.0, 709.0
# The probability at which the doubt about a law is split into a relative and an absolute part.
PIVOT = 1e-5
# A table has reached a finite end within this share of the end, plus that of its own span.
AT_END, _OF_SPAN = 1e-9, 1e-12
# There is an atom on that end if z rose by less over the last step, with this mass left.
_STALLED, _LEAST_ATOM = 1e-4, 1e-13


class Knots(NamedTuple):
    """Increasing x and z. For each cell between them: dz/dy at both ends, and the error of z."""

    x: FloatArray
    z: FloatArray
    slopes: FloatArray
    error: FloatArray


class _Cell(NamedTuple):
    """From a knot on: x = self.x + stretch * e / (1 + share * e), with e = expm1(y - y(knot))."""

    x: FloatArray
    z: FloatArray
    dy: FloatArray
    dz: FloatArray
    first: FloatArray
    last: FloatArray
    stretch: FloatArray
    share: FloatArray


class TailTable:
    """One tail.

    Parameters
    ----------
    axis, knots
    end : float
        The end of the support.
    cause : str
        Why the table ends where it does.
    gaps : ndarray
        The cells on which the law is known to have no mass.
    """

    def __init__(self, axis: Axis, knots: Knots, end: float, cause: str, gaps: np.ndarray) -> None:
        t = np.exp(-knots.z)
        # Of the ways to split the errors, take the one that is best at the pivot.
        left = (np.maximum(knots.error - _RELATIVE[:, None], 0) * t[:-1]).max(axis=1)
        best = np.argmin(PIVOT * _RELATIVE + left)
        self.relative, self.absolute = float(_RELATIVE[best]), float(left[best])
        count = max(int(np.sum(t >= _LEAST_CLEARANCE * self.absolute)), 2)
        x, z, t, gaps = knots.x[:count], knots.z[:count], t[:count], gaps[gaps < count - 1]
        self.x, self.z, self.end, self.reach, y = x, z, end, float(t[-1]), axis.forward(x)
        self.cause = cause if count == knots.x.size else "its tail probabilities lose their digits"
        self.gap_starts, self.gap_stops, self.gap_hazards = x[gaps], x[gaps + 1], z[gaps]
        self.powers = powers(y, z, knots.error[: count - 1])
        self._last_fall = float(z[-1] - np.interp(y[-1] - 1, y, z))
        dy, dz = np.diff(y), np.diff(z)
        inner = [x[:-1], z[:-1], dy, dz, *end_slopes(dy, dz, knots.slopes[:, : count - 1])]
        inner += [axis.stretch(x[:-1]), axis.share(x[:-1])]
        bounded = np.isfinite(end)
        stretch = end - x[-1] if bounded else axis.stretch(x[-1])
        beyond = [x[-1], z[-1], self.powers.fitted, 1, 1, 1, stretch, bounded]
        cells = np.column_stack([np.array(inner), np.array(beyond)])
        parts = _gauss(_Cell(*cells[:, :-1]), t[1:], t[:-1])
        from_middle = np.append(0, np.cumsum(parts))
        from_end = np.append(np.cumsum(parts[::-1])[::-1], 0)
        # For each cell: the probability and both running integrals at its inner, then outer knot.
        ends = np.array([t, from_middle, from_end])
        self.cells = np.vstack([cells, ends, np.column_stack([ends[:, 1:], ends[:, -1]])])
        self.facts = np.array([self.relative, self.absolute, self.reach, x[-1], end, stretch])

    @property
    def unknown(self) -> float:
        """The probability below which the quantile is not known: 0 if it is the end by then."""
        spent = self.end - self.x[-1] <= AT_END * abs(self.end) + _OF_SPAN * (
            self.x[-1] - self.x[0]
        )
        return 0.0 if spent and np.isfinite(self.end) else self.reach

    def inside_gaps(self) -> FloatArray:
        """Return a point well inside each gap, which may span many cells."""
        hazards = np.unique(self.gap_hazards)
        first, after = (self.gap_hazards.searchsorted(hazards, side) for side in ("left", "right"))
        return (self.gap_starts[first] + self.gap_stops[after - 1]) / 2

    @property
    def ends_in_atom(self) -> bool:
        """Whether the tail has stopped falling at a finite end, with mass left."""
        return not self.unknown and self._last_fall < _STALLED and self.reach > _LEAST_ATOM


def _find(
    tables: Sequence[TailTable], knots: str, values: FloatArray, fields: int = len(_Cell._fields)
) -> FloatArray:
    """Return the first `fields` of the cell in which each value lies, among the x or the z."""
    found = np.empty((fields, *values.shape))
    for row, table in enumerate(tables):
        at = getattr(table, knots)[1:].searchsorted(values[row], "right")
        found[:, row] = table.cells[:fields].take(at, axis=1)
    return found


def _facts(tables: Sequence[TailTable]) -> FloatArray:
    return np.array([table.facts for table in tables]).T[..., None]


def _hazard(t: FloatArray) -> FloatArray:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.minimum(-np.log(t), _DEEPEST)


def _position(cell: _Cell, z: FloatArray) -> FloatArray:
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        along = cell.dy * hermite(np.fmax((z - cell.z) / cell.dz, 0), cell.first, cell.last)
    grown = np.expm1(np.minimum(along, _LARGEST_EXPONENT))
    with np.errstate(over="ignore"):
        return cell.x + cell.stretch * (grown / (1 + cell.share * grown))


def _gauss(cell: _Cell, a: FloatArray, b: FloatArray) -> FloatArray:
    """Integrate the quantile over [a, b], which lies within the cell."""
    total = sum(
        w * _position(cell, _hazard(a + (b - a) * u)) for u, w in zip(*gauss(7), strict=True)
    )
    return np.where(b > a, total, 0.0) * (b - a)


def tail(tables: Sequence[TailTable], x: FloatArray) -> FloatArray:
    """Return P(X > x), for x beyond the first knot."""
    cell, (last, end) = _Cell(*_find(tables, "x", x)), _facts(tables)[3:5]
    step = np.maximum(x - cell.x, 0)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        along = np.log1p(step / (cell.stretch - cell.share * step)) / cell.dy
    # Past the last knot the cubic is a line, and any large number stands for infinity.
    along = np.minimum(np.where((step == 0) | (x >= end), 0.0, along), np.where(x < last, 1, 1e9))
    z = cell.z + cell.dz * hermite(along, 1 / cell.first, 1 / cell.last)
    return np.where(x >= end, 0.0, np.exp(-z))


def _doubted(tables: Sequence[TailTable], t: FloatArray, way: int) -> FloatArray:
    """Move probabilities by the doubt: towards the end for `way` = 1, and away for -1."""
    relative, absolute, reach = _facts(tables)[:3]
    return t - way * (relative * t + absolute * np.minimum(t / reach, 1)) if way else t


def quantile(tables: Sequence[TailTable], t: FloatArray, way: int = 0) -> FloatArray:
    """Return the quantile at 1 - t; for `way` = 1 or -1, a value at least or at most the true."""
    _, _, reach, last, end = _facts(tables)[:5]
    moved = _doubted(tables, t, way)
    z = _hazard(moved)
    x = np.minimum(_position(_Cell(*_find(tables, "z", z)), z), end)
    if way:
        x = np.where(moved < reach, end if way > 0 else last, x)
        for row, table in enumerate(tables):
            if table.gap_hazards.size:
                # The level of a gap is beyond doubt, so no quantile is moved across one.
                at = table.gap_hazards.searchsorted(_hazard(t[row]), "right")
                after = np.append(-np.inf, table.gap_stops)[at]
                x[row] = np.clip(x[row], after, np.append(table.gap_starts, np.inf)[at])
    return np.where(t > 0, x, np.where(t == 0, end, np.nan))


def integral(tables: Sequence[TailTable], a: FloatArray, b: FloatArray, way: int = 0) -> FloatArray:
    """Return the integral of the quantile over [a, b], or a bound on it as for `quantile`."""
    start, stop = _doubted(tables, a, way), _doubted(tables, b, way)
    stop = np.maximum(stop, np.nextafter(start, 1)) if way else stop
    reach, size = _facts(tables)[2], len(_Cell._fields)
    low, high = np.maximum(start, reach), np.maximum(stop, reach)
    far, near = (_find(tables, "z", _hazard(t), size + 6) for t in (low, high))
    (far_edge, far_middle, far_end), (edge, middle, end) = far[size : size + 3], near[size + 3 :]
    alone = far[size] >= near[size]
    # Of the two running sums, the smaller one loses less to cancellation.
    between = np.where(abs(end) < abs(far_middle), end - far_end, far_middle - middle)
    value = _gauss(_Cell(*far[:size]), low, np.where(alone, high, far_edge))
    if not alone.all():
        value += np.where(alone, 0.0, between + _gauss(_Cell(*near[:size]), edge, high))
    if np.any(start < reach):
        value += _beyond(tables, start, stop, way)
    return np.where(b > a, value, 0.0) * ((b - a) / (stop - start) if way else 1)


def _beyond(tables: Sequence[TailTable], a: FloatArray, b: FloatArray, way: int) -> FloatArray:
    """Return the part of `integral` that lies beyond the reach."""
    _, absolute, reach, last, end, stretch = _facts(tables)
    a, b, bounded = np.minimum(a / reach, 1), np.minimum(b / reach, 1), np.isfinite(end)
    power = np.array([[table.powers[1 + way]] for table in tables])
    # The distance from the pole grows like t^-k, and that from a finite end shrinks like t^k.
    growth = power_integral(a, b, np.where(bounded, -power, power)) - (b - a)
    if way:
        growth = np.where(bounded, (a - b) * (way > 0), growth * (1 + way * 2 * absolute / reach))
    with np.errstate(over="ignore"):
        return reach * (last * (b - a) + np.where(bounded, -stretch, stretch) * growth)
