"""Where a monotone condition ends, and where a function is least.

SciPy's solvers return one point, and need a continuous function. A bound needs to know on which
side of the point it stands, and laws jump, so these keep both ends.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from riskbounds._arguments import FloatArray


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
