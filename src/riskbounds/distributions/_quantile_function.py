"""A law that is given by its quantile function alone.

A smooth one is tabulated like any other law. One with jumps, flats or kinks is called directly.
Levels are floats, so no such function can tell tail probabilities below about 1e-16 apart.
"""

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import interpolate

from riskbounds._arguments import FloatArray
from riskbounds.distributions._axis import Axis
from riskbounds.distributions._continuous import Continuous
from riskbounds.distributions._discrete import Discrete
from riskbounds.distributions._marginal import QUANTILES, Enclosed, Marginal
from riskbounds.distributions._quadrature import QuantileIntegrals
from riskbounds.distributions._scipy import Function, quietly
from riskbounds.distributions._tabulate import OVERLAP
from riskbounds.distributions._tail_fit import SMALLEST
from riskbounds.distributions._tail_table import Knots, TailTable, quantile, tail
from riskbounds.numerics.decimals import tidy_probabilities
from riskbounds.numerics.rounding import SNAP

# The distance between levels near 1, and the least tail probability that is asked for.
_ULP, _REACH = 2.0**-53, 2.0**-46
_CAUSE = "levels nearer to 1 cannot be told apart"
# The depths -log(t) at which each tail is probed; every other one checks the table of the rest.
_DEPTHS = np.geomspace(-np.log(1 - OVERLAP), -np.log(_REACH), 1601)
_TAILS = np.unique(1 - (1 - np.exp(-_DEPTHS)))[::-1]
# With these, no two probes are more than 1/2500 apart.
_EVEN_LEVELS = np.arange(1, 2500) / 2500
# The relative error of a tail probability up to which a function counts as smooth.
_SMOOTH = 1e-8
# A function that is at its end for more than this probability has an atom there.
_LEAST_ATOM = 1e-9
# More jumps than this are not listed one by one.
_MAX_JUMPS = 2**14


def quantile_law(function: Callable[..., Any], key: Hashable) -> Marginal:
    """Return the law; the message of a ValueError follows "cannot be used:"."""
    call = vectorised(function)
    levels = np.union1d(_TAILS, 1 - _TAILS)
    levels = np.union1d(levels, _EVEN_LEVELS)
    x = call(levels)
    _check_monotone(levels, x)
    low = -_end(-call(np.array([0.5, _REACH, _ULP, 0.0])))
    high = _end(call(1 - np.array([0.5, _REACH, _ULP, 0.0])))
    lower = _table(-x[np.searchsorted(levels, 1 - (1 - _TAILS))], -low, -high)
    upper = _table(x[np.searchsorted(levels, 1 - _TAILS)], high, low)
    if lower and upper:
        smooth = Continuous([(lower, upper)], 0.0, 1.0, key)
        least, most = (smooth._enclose(_EVEN_LEVELS, "ppf", way) for way in (-1, 1))
        found = x[np.searchsorted(levels, _EVEN_LEVELS)]
        if np.all(abs(found - np.clip(found, least, most)) <= 1e-9 * abs(found) + smooth._noise):
            return smooth
    before, after, all_found = _jumps(call, levels, x)
    law = QuantileFunction(call, (float(low), float(high)), before, after, key)
    law.continuous = not np.any((np.diff(x) == 0) & (np.diff(levels) > 1e-9))
    outermost = call(np.array([1e-300, 1 - _ULP]))
    # At the level 1 itself, floor(10 p) takes a step that has no probability.
    ended = high == x[-1] or (np.isfinite(high) and call(np.array([1 - 1e-6]))[0] == x[-1])
    if all_found and ended and np.array_equal(outermost, x[[0, -1]]):
        return Discrete(np.append(x[0], call(after)), np.diff(law._levels, prepend=0, append=1))
    return law


def _end(x: FloatArray) -> float:
    """Return the end of the support from the median, two far quantiles and the value at the end.

    A pole that rounding leaves finite, as that of tan(pi / 2), is no end.
    """
    far, last, end = x[1:] - x[0]
    return float(x[-1]) if end >= far and not (last > 2 * far and end < 100 * last) else np.inf


def vectorised(function: Callable[..., Any]) -> Function:
    """Return a user's function for arrays of levels, even if it takes one level at a time."""
    try:
        takes_arrays = np.shape(function(np.array([0.25, 0.5, 0.75]))) == (3,)
    except (TypeError, ValueError):
        takes_arrays = False
    if takes_arrays:
        return quietly(lambda levels: function(levels.copy()))
    try:
        float(function(0.5))
    except (TypeError, ValueError) as error:
        raise ValueError(f"as a quantile function it must map 0.5 to a number: {error}") from error
    return quietly(lambda levels: [function(level) for level in levels.tolist()])


def _check_monotone(levels: FloatArray, x: FloatArray) -> None:
    """Refuse values at increasing levels that are not finite, or fall by more than rounding."""
    if not np.isfinite(x).all():
        at = int(np.argmin(np.where(np.isfinite(x), 1, abs(levels - 0.5))))
        raise ValueError(f"its quantile at {levels[at]:.15g} is {x[at]}, and must be finite")
    highest = np.maximum.accumulate(x)
    falls = highest - x - 1e-12 * (abs(x) + np.median(abs(x))) - SMALLEST
    if falls.max() > 0:
        at = int(np.argmax(falls > 0))
        top = int(np.argmax(x[:at]))
        raise ValueError(
            f"a quantile function must be monotone, never falling, but this one is {x[top]:.9g} "
            f"at {levels[top]:.9g} and {x[at]:.9g} at {levels[at]:.9g}"
        )


def _table(x: FloatArray, end: float, other: float) -> TailTable | None:
    """Return the table of an upper tail from its quantiles at `_TAILS`, if they are smooth."""
    spread = x[np.searchsorted(-_TAILS, -OVERLAP)] - x[0]
    if not other < x[0] or np.any((x == end) & (_TAILS > _LEAST_ATOM)):
        return None
    axis = Axis((max(x[0] - spread, other), end))
    # Next to a finite end, rounding hides the rest of the tail. The function may also lose digits
    # there on the scale of the whole law, as (1 - p)^-k - 1 does; if so, the table ends sooner.
    for size in (abs(x), abs(x) + spread):
        count = (int(np.sum(end - x > 3e-10 * size)) - 1) | 1
        if count > 200 and np.diff(x[:count]).min() > 0:
            table = _checked_table(axis, x[:count], 1e-14 * size[:count], end)
            if table and table.reach < 1e3 * _LEAST_ATOM:
                return table
    return None


def _checked_table(axis: Axis, x: FloatArray, rounding: FloatArray, end: float) -> TailTable | None:
    """Interpolate every other quantile, and measure the error at those that were left out."""
    y, z = axis.forward(x), -np.log(_TAILS[: x.size])
    with np.errstate(divide="ignore"):
        slopes = 1 / interpolate.make_interp_spline(z[::2], y[::2], k=7)(z[::2], 1)
    trial = Knots(x[::2], z[::2], np.array([slopes[:-1], slopes[1:]]), np.zeros(x.size // 2))
    table = TailTable(axis, trial, end, _CAUSE, np.empty(0, int))
    steepness = np.diff(z[::2]) / np.diff(y[::2])
    x, y, z, rounding = x[1::2], y[1::2], z[1::2], rounding[1::2]
    forward = abs(np.log(tail([table], x[None])[0]) + z)
    backward = abs(axis.forward(quantile([table], np.exp(-z[None]))[0]) - y) * steepness
    error = 4 * np.maximum(
        np.maximum(forward, backward) - rounding / axis.stretch(x) * steepness, 0
    )
    # The function may itself work with 1 - level, and so be off by the distance between levels.
    if not np.all(error <= _SMOOTH + 8 * _ULP * np.exp(z)):
        return None
    # Such an error may be smooth, and then the quantiles that were left out do not show it.
    error += _ULP * np.exp(z)
    return TailTable(axis, trial._replace(error=error), end, _CAUSE, np.empty(0, int))


def _jumps(
    call: Function, levels: FloatArray, x: FloatArray
) -> tuple[FloatArray, FloatArray, bool]:
    """Return the levels just before and after each jump found, and whether there is no other rise.

    Every rise is bisected while they are few; then only those that crowd into one half.
    """
    cells = np.array([levels[:-1], levels[1:], x[:-1], x[1:]])[:, np.diff(x) > 0]
    found, all_found, typical = [cells[:, :0]], True, 1e-3 * np.median(abs(x))
    while cells.size:
        start, stop, low, high = cells
        middle = (start + stop) / 2
        adjacent = (middle == start) | (middle == stop)
        found.append(cells[:, adjacent & (high - low > 1e-9 * (abs(low) + abs(high) + typical))])
        (start, stop, low, high), middle = cells[:, ~adjacent], middle[~adjacent]
        value = call(middle)
        if start.size:
            trios = np.array([[start, middle, stop], [low, value, high]]).transpose(0, 2, 1)
            _check_monotone(*trios.reshape(2, -1)[:, np.argsort(trios[0].ravel())])
        cells = np.hstack([[start, middle, low, value], [middle, stop, value, high]])
        share = (cells[3] - cells[2]) / np.tile(high - low, 2)
        all_found &= bool(np.count_nonzero(share) <= _MAX_JUMPS)
        cells = cells[:, share > (0 if all_found else 0.75)]
    before, after = np.sort(np.hstack(found)[:2], axis=1)
    return before, after, all_found


class QuantileFunction(Enclosed):
    """A law whose quantile function is called directly, and inverted by bisection.

    It jumps between each level in `before` and the next float, in `after`. Whichever value the
    function takes on a jump, the left quantile is the one before it and the right one after.
    """

    def __init__(
        self,
        call: Function,
        support: tuple[float, float],
        before: FloatArray,
        after: FloatArray,
        key: Hashable,
    ) -> None:
        self._call, self.support, self._key = call, support, key
        self._levels = tidy_probabilities(before, 4 * _ULP)
        self._tails = tidy_probabilities(1 - before, 4 * _ULP)[::-1]
        self._firsts, self._lasts = np.append(1e-300, after), np.append(before, 1 - _ULP)
        self._gaps = (call(before) + call(after)) / 2
        self._noise = 1e-12 * float(abs(call(np.array([0.25, 0.75]))).max())
        flat = call(np.array([1 - _REACH]))[0] >= support[1] - 1e-9 * abs(support[1]) > -np.inf
        self._reach, self._causes = (0.0, 0.0 if flat else _REACH), ("", _CAUSE)

    def cdf(self, x: ArrayLike) -> FloatArray:
        return self._level(x, np.less_equal, upper=False)

    def sf(self, x: ArrayLike) -> FloatArray:
        return self._level(x, np.less_equal, upper=True)

    def cdf_left(self, x: ArrayLike) -> FloatArray:
        return self._level(x, np.less, upper=False)

    def sf_left(self, x: ArrayLike) -> FloatArray:
        return self._level(x, np.less, upper=True)

    @property
    def key(self) -> Hashable:
        return self._key

    def _enclose(self, t: ArrayLike, name: str, way: int) -> FloatArray:
        (upper, right), t = QUANTILES[name], np.asarray(t, float)
        moved = t * (1 + (SNAP if upper != right else -SNAP))
        passed = np.searchsorted(self._tails if upper else self._levels, moved)
        piece = self._levels.size - passed if upper else passed
        level = (1 - t if upper else t) * (1 + 4 * way * _ULP)
        x = self._call(np.clip(level, self._firsts[piece], self._lasts[piece]))
        if way > 0:
            x = np.where(level >= 1, self.support[1], x)
        return np.where(t <= 0, self.support[upper], np.where(t >= 1, self.support[not upper], x))

    def _level(self, x: ArrayLike, within: np.ufunc, upper: bool) -> FloatArray:
        """Return the last level whose quantile is `within` x, or its distance from 1."""
        x = np.asarray(x, float)
        # Positive floats are in the order of their bits.
        low, high = (np.full(x.shape, level).view(np.int64) for level in (1e-300, 1.0))
        while np.any(high - low > 1):
            middle = np.asarray(low + (high - low) // 2)
            holds = within(self._call(middle.view(float)), x)
            low, high = np.where(holds, middle, low), np.where(holds, high, middle)
        level = np.asarray(low).view(float)
        at = np.minimum(np.searchsorted(self._lasts, level), self._levels.size)
        known = np.append(self._tails[::-1], 0.0) if upper else np.append(self._levels, 1.0)
        level, on_jump = np.where(level > 1e-300, level, 0.0), self._lasts[at] == level
        return np.where(on_jump, known[at], 1 - level if upper else level)

    def _table(self, upper: bool) -> QuantileIntegrals:
        if upper not in self._tables:
            quantile, end = self.isf if upper else self.ppf, self.support[upper]
            self._tables[upper] = QuantileIntegrals(quantile, None, end, _REACH, 2 * _ULP)
        return self._tables[upper]
