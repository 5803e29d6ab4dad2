"""A search without derivatives, which finishes the descents that a kink has stopped."""

from collections.abc import Callable

import numpy as np

from riskbounds._arguments import FloatArray

# A descent is unfinished if a step of this length along an axis gains this much.
_PROBE, _GAIN = 1e-6, 1e-9
# The first and the last length of a step, and its factors after a success and after a failure.
_LONGEST, _SHORTEST, _GROWTH, _SHRINKAGE = 0.02, 1e-8, 1.5, 0.2
_MAX_STEPS = 60
# So many directions in the plane turn by the golden angle at each step, to meet a slanted ridge.
_TURNING, _GOLDEN_ANGLE = 7, np.pi * (3 - np.sqrt(5))


def polish(
    function: Callable[[FloatArray, np.ndarray], FloatArray],
    start: FloatArray,
    low: float,
    high: float,
) -> FloatArray:
    """Move each row of `start`, of one or two variables, for as long as a neighbour is lower.

    `function` is as for `by_differences`. A row that starts at a minimum costs one call.
    """
    found, size = start.copy(), start.shape[1]
    axes = np.vstack([np.eye(size), -np.eye(size)])
    probes = np.vstack([np.zeros(size), _PROBE * axes])
    values = function(np.clip(start[:, None] + probes, low, high), np.arange(len(start)))
    value, length = values[:, 0], np.full(len(start), _LONGEST)
    rows = np.flatnonzero(values.min(axis=1) < value - _GAIN)
    for turn in range(_MAX_STEPS):
        if not (rows := rows[length[rows] > _SHORTEST]).size:
            break
        angles = turn * _GOLDEN_ANGLE + 2 * np.pi * np.arange(_TURNING * (size - 1)) / _TURNING
        ways = np.vstack([axes, np.column_stack([np.cos(angles), np.sin(angles)])[:, :size]])
        trials = np.clip(found[rows, None] + length[rows, None, None] * ways, low, high)
        values = function(trials, rows)
        best, least = values.argmin(axis=1), values.min(axis=1)
        length[rows] *= np.where(least < value[rows] - _GAIN, _GROWTH, _SHRINKAGE)
        better = least < value[rows]
        found[rows[better]], value[rows[better]] = trials[better, best[better]], least[better]
    return found
