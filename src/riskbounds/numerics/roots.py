"""Where a monotone condition ends, and where a function is least.

SciPy's solvers return one point, and need a continuous function. A bound needs to know on which
side of the point it stands, and laws jump, so these keep both ends.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.numerics.rounding import difference, quotient

# The two root finders below work on logarithms and logits, so their tolerances are absolute.
# Each trial point stays this far from the ends of its range, so that the range does shrink.
_CLEARANCE = 1e-12
# A range that has not halved, to within rounding, in so many steps is bisected.
_HALVED, _STALLS = 0.51, 4
# Newton's method ends at a step or a range this short. After some turns, every other one bisects.
_LEAST_STEP, _LEAST_RANGE, _FREE_TURNS, _TURNS = 1e-10, 1e-11, 12, 120

# A secant misses by about the square of its cell's width, times one of these.
_AROUND = np.outer([-1, 1], np.geomspace(1e-4, 0.3, 6)).ravel()
_QUARTERS = np.arange(1, 4) / 4


def bisect(
    holds: Callable[[Any], Any],
    low: Any,
    high: Any,
    steps: int = np.finfo(float).nmant,
    middle: Callable[[Any, Any], Any] = lambda low, high: (low + high) / 2,
) -> tuple[Any, Any]:
    """Halve each range `steps` times, about the point up to which a condition `holds`.

    It holds at the new `low` and fails at the new `high`, but an end that never moved is untried.
    """
    for _ in range(steps):
        point = middle(low, high)
        below = holds(point)
        low, high = np.where(below, point, low), np.where(below, high, point)
    return low, high


def multisect(
    holds: Callable[[FloatArray], Any],
    points: FloatArray,
    rounds: int,
    between: Callable[[float, float, int], FloatArray] = np.linspace,
    parts: int = 32,
) -> tuple[float, float]:
    """Do the same for one range, where a call costs about as much for many points as for one.

    The condition is taken to hold at the first of the increasing `points` and to fail at the last.
    Each round keeps the cell after the last point at which it holds, and cuts that into `parts`.
    """
    for _ in range(rounds):
        at = np.flatnonzero(np.append(True, holds(points[1:-1])))[-1]
        low, high = float(points[at]), float(points[at + 1])
        points = np.clip(between(low, high, parts + 1), low, high)
    return low, high


def secant_multisect(
    excess: Callable[[FloatArray], FloatArray], points: FloatArray, resolution: float
) -> tuple[float, float]:
    """Do the same for the point at which a continuous `excess` turns negative, in fewer rounds.

    Each round tries points around the root of the secant, and the quarters of the cell, so it
    gains a factor of 4 even where the function jumps. NaN counts as positive.
    """
    values = excess(points)
    while True:
        at = np.flatnonzero(np.append(True, ~(values[1:-1] < 0)))[-1]
        (low, high), (left, right) = points[at : at + 2].tolist(), values[at : at + 2].tolist()
        width, shares = high - low, _QUARTERS
        if 0 <= left < np.inf and -np.inf < right < 0:
            offsets = min(width, 1.0) * _AROUND
            shares = np.append(shares, left / (left - right) + offsets)
        inside = np.unique(low + width * shares)
        inside = inside[(low < inside) & (inside < high)]
        if width <= resolution or not inside.size:
            return low, high
        points = np.concatenate([[low], inside, [high]])
        values = np.concatenate([[left], excess(inside), [right]])


def grid_minimum(
    function: Callable[[FloatArray], FloatArray], points: FloatArray, rounds: int, parts: int = 32
) -> tuple[float, float]:
    """Return the best point seen and its value, on ever finer grids between its neighbours.

    The function may jump and have several minima. NaN counts as infinite.
    """
    best = float(points[0]), np.inf
    for _ in range(rounds):
        values = function(points)
        at = int(np.argmin(np.where(np.isnan(values), np.inf, values)))
        best = (float(points[at]), float(values[at])) if values[at] < best[1] else best
        points = np.linspace(
            points[max(at - 1, 0)], points[min(at + 1, points.size - 1)], parts + 1
        )
    return best


def false_position(
    excess: Callable[[FloatArray, np.ndarray], FloatArray],
    low: float | FloatArray,
    high: float | FloatArray,
    count: int,
    continuous: bool,
    probes: tuple[float, ...] = (),
) -> FloatArray:
    """Narrow [low, high] to where each of `count` rising functions turns positive; return the ends.

    `excess(x, rows)` evaluates the functions `rows`, at the `probes` first. This is the method of
    Anderson and Bjorck, or bisection unless they are `continuous`. A step of SciPy's `find_root`
    costs more than most of our functions do.
    """
    live = np.arange(count)
    ends = np.array([np.full(count, low), np.full(count, high)])
    values = np.reshape(excess(ends.ravel(), np.tile(live, 2)), (2, count))
    ends[1] = np.where(values[0] > 0, low, high)
    ends[0] = np.where(values[1] > 0, low, ends[1])
    for probe in probes:
        at = np.flatnonzero((ends[0] < probe) & (probe < ends[1]))
        value = excess(np.full(at.size, probe), at)
        ends[1 * (value > 0), at], values[1 * (value > 0), at] = probe, value
    last, stalls = np.full(count, -1), np.zeros(count, int)
    while (live := live[ends[1, live] - ends[0, live] > 4 * _CLEARANCE]).size:
        (a, b), (fa, fb) = ends[:, live], values[:, live]
        secant = continuous & np.isfinite(rise := difference(fb, fa)) & (stalls[live] < _STALLS)
        share = np.divide(-fa, rise, out=np.full(live.size, 0.5), where=secant & (fb > fa))
        point = np.clip(a + share * (b - a), a + _CLEARANCE, b - _CLEARANCE)
        value = excess(point, live)
        side = (value > 0).astype(int)
        # An end that stays counts for less, by the share of its excess that the other just lost.
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            lost = 1 - value / values[side, live]
        values[1 - side, live] *= np.where(side == last[live], np.where(lost > 0, lost, 0.5), 1)
        ends[side, live], values[side, live], last[live] = point, value, side
        halved = ends[1, live] - ends[0, live] < _HALVED * (b - a)
        stalls[live] = np.where(halved, 0, stalls[live] + 1)
    return ends


def newton(
    function: Callable[[FloatArray, np.ndarray], tuple[FloatArray, FloatArray]],
    start: FloatArray,
    low: FloatArray,
    high: FloatArray,
) -> FloatArray:
    """Return the roots of rising functions, or the end of [low, high] that is nearest to them.

    `function(x, rows)` gives the values and slopes of the problems `rows`. SciPy's bracketing
    solvers would begin at the ends, where many functions are slow or wrong, and its `newton` keeps
    no bracket; this one walks out from `start` only as far as it must.
    """
    root, rows = start.copy(), np.arange(start.size)
    x, left, right = start, low - _CLEARANCE, high + _CLEARANCE
    for turn in range(_TURNS):
        value, slope = function(x, rows)
        left, right = np.where(value < 0, x, left), np.where(value > 0, x, right)
        stride = 4 + 2 * abs(x)
        step = np.where(value == 0, 0.0, np.clip(quotient(value, slope), -stride, stride))
        guess = np.clip(x - step, low[rows], high[rows])
        done = abs(guess - x) < _LEAST_STEP
        trusted = (left < guess) & (guess < right) & (turn < _FREE_TURNS or turn % 2 == 0)
        middle = np.sinh((np.arcsinh(left) + np.arcsinh(right)) / 2)
        root[rows] = x = np.where(done | trusted, guess, np.clip(middle, low[rows], high[rows]))
        if not (going := ~done & (right - left > _LEAST_RANGE)).any():
            break
        rows, x, left, right = rows[going], x[going], left[going], right[going]
    return root
