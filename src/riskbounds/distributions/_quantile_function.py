"""A law that is given by its quantile function alone.

A smooth one is tabulated like any other law. One with jumps, flats or kinks is called directly.
Levels are floats, so no such function can tell tail probabilities below about 1e-16 apart.
"""

from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray
from riskbounds.distributions import tables
from riskbounds.distributions._discrete import Discrete
from riskbounds.distributions._integrals import QuantileIntegrals
from riskbounds.distributions._marginal import QUANTILES, TAILS, Enclosed, Marginal
from riskbounds.distributions._user import Function, Quiet
from riskbounds.distributions.tables import CAUSE, LEAST_ATOM, PROBES, REACH, ULP
from riskbounds.numerics.decimals import tidy_probabilities
from riskbounds.numerics.roots import bisect
from riskbounds.numerics.rounding import ALMOST_ONE, SMALLEST, SNAP, TINY

# With these, no two probes are more than 1/2500 apart.
_EVEN_LEVELS = np.arange(1, 2500) / 2500
# Two values count as the same within the first share, and the second is their rounding.
_SAME, _NOISE = 1e-9, 1e-12
# More jumps than this are not listed one by one.
_MAX_JUMPS = 2**14
# A half that holds this share of a rise may hold a jump.
_CROWDED = 0.75
# A function has reached its end if it is constant on this much probability before the level 1.
_LAST_STEP = 1e-6


def quantile_law(function: Callable[..., Any], key: Hashable) -> Marginal:
    """Return the law; the message of a ValueError follows "cannot be used:"."""
    call = vectorised(function)
    levels = np.unique(np.concatenate([PROBES, 1 - PROBES, _EVEN_LEVELS]))
    x = call(levels)
    _check_monotone(levels, x)
    low = -_end(-call(np.array([0.5, REACH, ULP, 0.0])))
    high = _end(call(1 - np.array([0.5, REACH, ULP, 0.0])))
    lower = tables.table_of_quantiles(-x[np.searchsorted(levels, 1 - (1 - PROBES))], -low, -high)
    upper = tables.table_of_quantiles(x[np.searchsorted(levels, 1 - PROBES)], high, low)
    if lower and upper:
        smooth = tables.Continuous([(lower, upper)], 0.0, 1.0, key)
        least, most = (smooth._enclose(_EVEN_LEVELS, "ppf", way) for way in (-1, 1))
        found = x[np.searchsorted(levels, _EVEN_LEVELS)]
        if np.all(abs(found - np.clip(found, least, most)) <= _SAME * abs(found) + smooth._noise):
            return smooth
    before, after, all_found = _jumps(call, levels, x)
    law = QuantileFunction(call, (float(low), float(high)), before, after, key)
    law.continuous = not np.any((np.diff(x) == 0) & (np.diff(levels) > LEAST_ATOM))
    outermost = call(np.array([TINY, ALMOST_ONE]))
    # At the level 1 itself, floor(10 p) takes a step that has no probability.
    ended = high == x[-1] or (np.isfinite(high) and call(np.array([1 - _LAST_STEP]))[0] == x[-1])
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
    takes_arrays = False
    with suppress(TypeError, ValueError), np.errstate(divide="ignore", invalid="ignore"):
        takes_arrays = np.shape(function(np.array([0.25, 0.5, 0.75]))) == (3,)
    try:
        if not takes_arrays:
            float(function(0.5))
    except (TypeError, ValueError) as error:
        raise ValueError(f"as a quantile function it must map 0.5 to a number: {error}") from error
    return Quiet(partial(_at_levels, function, takes_arrays))


def _at_levels(function: Callable[..., Any], takes_arrays: bool, levels: FloatArray) -> Any:
    return function(levels.copy()) if takes_arrays else list(map(function, levels.tolist()))


def _check_monotone(levels: FloatArray, x: FloatArray) -> None:
    """Refuse values at increasing levels that are not finite, or fall by more than rounding."""
    if not np.isfinite(x).all():
        at = int(np.argmin(np.where(np.isfinite(x), 1, abs(levels - 0.5))))
        raise ValueError(f"its quantile at {levels[at]:.15g} is {x[at]}, and must be finite")
    highest = np.maximum.accumulate(x)
    falls = highest - x - _NOISE * (abs(x) + np.median(abs(x))) - SMALLEST
    if falls.max() > 0:
        at = int(np.argmax(falls > 0))
        top = int(np.argmax(x[:at]))
        raise ValueError(
            f"a quantile function must be monotone, never falling, but this one is {x[top]:.9g} "
            f"at {levels[top]:.9g} and {x[at]:.9g} at {levels[at]:.9g}"
        )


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
        found.append(cells[:, adjacent & (high - low > _SAME * (abs(low) + abs(high) + typical))])
        (start, stop, low, high), middle = cells[:, ~adjacent], middle[~adjacent]
        value = call(middle)
        if start.size:
            trios = np.array([[start, middle, stop], [low, value, high]]).transpose(0, 2, 1)
            _check_monotone(*trios.reshape(2, -1)[:, np.argsort(trios[0].ravel())])
        cells = np.hstack([[start, middle, low, value], [middle, stop, value, high]])
        share = (cells[3] - cells[2]) / np.tile(high - low, 2)
        all_found &= bool(np.count_nonzero(share) <= _MAX_JUMPS)
        cells = cells[:, share > (0 if all_found else _CROWDED)]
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
        self._levels = tidy_probabilities(before, 4 * ULP)
        self._tails = tidy_probabilities(1 - before, 4 * ULP)[::-1]
        self._firsts, self._lasts = np.append(TINY, after), np.append(before, ALMOST_ONE)
        self._gaps = (call(before) + call(after)) / 2
        self._noise = _NOISE * float(abs(call(np.array([0.25, 0.75]))).max())
        flat = call(np.array([1 - REACH]))[0] >= support[1] - _SAME * abs(support[1]) > -np.inf
        self._reach, self._causes = (0.0, 0.0 if flat else REACH), ("", CAUSE)

    def _enclose(self, t: ArrayLike, name: str, way: int) -> FloatArray:
        (upper, right), t = QUANTILES[name], np.asarray(t, float)
        moved = t * (1 + (SNAP if upper != right else -SNAP))
        passed = np.searchsorted(self._tails if upper else self._levels, moved)
        piece = self._levels.size - passed if upper else passed
        level = (1 - t if upper else t) * (1 + 4 * way * ULP)
        x = self._call(np.clip(level, self._firsts[piece], self._lasts[piece]))
        if way > 0:
            x = np.where(level >= 1, self.support[1], x)
        return self._with_ends(x, t, upper)

    def _tail(self, x: ArrayLike, name: str) -> FloatArray:
        """Find the last level whose quantile is at most x, or below it for a left limit."""
        (upper, left), x = TAILS[name], np.asarray(x, float)
        within = np.less if left else np.less_equal
        # Positive floats are in the order of their bits, and there are fewer than 2^62 below 1.
        low, high = (np.full(x.shape, level).view(np.int64) for level in (TINY, 1.0))
        low, _ = bisect(
            lambda bits: within(self._call(np.asarray(bits).view(float)), x),
            low,
            high,
            steps=62,
            middle=lambda low, high: low + (high - low) // 2,
        )
        level = np.asarray(low).view(float)
        at = np.minimum(np.searchsorted(self._lasts, level), self._levels.size)
        known = np.append(self._tails[::-1], 0.0) if upper else np.append(self._levels, 1.0)
        level, on_jump = np.where(level > TINY, level, 0.0), self._lasts[at] == level
        return np.where(on_jump, known[at], 1 - level if upper else level)

    def _table(self, upper: bool) -> QuantileIntegrals:
        if upper not in self._tables:
            quantile, end = self.isf if upper else self.ppf, self.support[upper]
            self._tables[upper] = QuantileIntegrals(quantile, None, end, REACH, 2 * ULP)
        return self._tables[upper]
