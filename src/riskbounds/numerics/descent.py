"""Many small minimisations within boxes, all advanced by one call of their function.

SciPy's minimisers take one problem at a time, and their steps cost more than our functions do.
Each row has its own steps and stops for itself, so its result does not depend on the other rows.
"""

import itertools
from collections.abc import Callable

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.numerics.rounding import TINY

# The values, the gradients and, if known, the Hessians of the problems `rows` at one point each.
Model = Callable[[FloatArray, np.ndarray], tuple[FloatArray, FloatArray, FloatArray | None]]

# A step may be so many times as long as one that succeeded, or this share of one that failed.
_GROWTH, _SHRINKAGE = 3.0, 0.3
# A gradient that grows along a step by less than this share shows no curvature.
_FLAT = 1e-8
# A Hessian takes a difference for each pair of variables, which pays for so many at most.
_MAX_NEWTON_VARIABLES = 2


def descend(
    model: Model,
    start: FloatArray,
    low: FloatArray,
    high: FloatArray,
    *,
    radius: float,
    tolerance: float,
    max_steps: int,
) -> FloatArray:
    """Move each row of `start` downhill between the same rows of `low` and `high`.

    This is Newton's method if `model` gives Hessians, and otherwise BFGS from a curvature of 1.
    The first step is at most `radius` long. A row stops when a step promises less than `tolerance`.
    """
    found, rows = start.copy(), np.arange(len(start))
    value, slope, hessian = model(start, rows)
    newton, reach = hessian is not None, np.full(len(start), radius)
    matrix = np.tile(np.eye(start.shape[1]), (len(start), 1, 1)) if hessian is None else hessian
    for _ in range(max_steps):
        z = found[rows]
        room = low[rows] - z, high[rows] - z
        step, promise = (_newton_step if newton else _bfgs_step)(slope, matrix, room, reach)
        if not (going := promise > tolerance).any():
            break
        rows, z, step, reach = rows[going], z[going], step[going], reach[going]
        value, slope, matrix = value[going], slope[going], matrix[going]
        trial = np.clip(z + step, low[rows], high[rows])
        new_value, new_slope, hessian = model(trial, rows)
        better, length = new_value < value, np.linalg.norm(step, axis=1)
        if hessian is None:
            matrix = _bfgs_update(matrix, trial - z, new_slope - slope, better)
        else:
            matrix[better] = hessian[better]
        found[rows[better]] = trial[better]
        value[better], slope[better] = new_value[better], new_slope[better]
        reach = np.where(better, np.maximum(_GROWTH * length, reach / 2), _SHRINKAGE * length)
    return found


def by_differences(
    function: Callable[[FloatArray, np.ndarray], FloatArray], low: float, high: float, step: float
) -> Model:
    """Return the model of `function(points, rows)`, which is called only within [low, high].

    The points have the shape (rows, points of a row, variables).
    """

    def model(z: FloatArray, rows: np.ndarray) -> tuple[FloatArray, FloatArray, FloatArray | None]:
        size = z.shape[1]
        newton, axes = size <= _MAX_NEWTON_VARIABLES, np.eye(size)
        pairs = list(itertools.combinations(range(size), 2)) if newton else []
        # At an end of the range, both neighbours lie on the inner side.
        a = np.where(z + step > high, -2 * step, step)
        b = np.where(z - step < low, 2 * step, -step)
        corners = [a[:, None] * (axes[i] + axes[j]) for i, j in pairs]
        moves = np.hstack([0 * a[:, None], a[:, None] * axes, b[:, None] * axes, *corners])
        values = function(z[:, None] + moves, rows)
        rises = values[:, 1:] - values[:, :1]
        along_a, along_b = rises[:, :size] / a, rises[:, size : 2 * size] / b
        curvature = 2 * (along_a - along_b) / (a - b)
        hessian = curvature[:, None] * axes if newton else None
        for at, (i, j) in enumerate(pairs, start=2 * size):
            mixed = (rises[:, at] - rises[:, i] - rises[:, j]) / (a[:, i] * a[:, j])
            hessian[:, i, j] = hessian[:, j, i] = mixed  # type: ignore[index]
        return values[:, 0], along_a - curvature * a / 2, hessian

    return model


def _newton_step(
    slope: FloatArray, hessian: FloatArray, room: tuple[FloatArray, FloatArray], reach: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the best step within `reach` along each axis of the Hessian, and what it promises."""
    reach = reach[:, None]
    alone = -slope / np.maximum(np.einsum("mii->mi", hessian), abs(slope) / reach + TINY)
    free = (room[0] < alone) & (alone < room[1])
    curvature, axes = np.linalg.eigh(hessian * free[:, None] * free[..., None])
    fall = -np.einsum("mij,mi->mj", axes, slope * free)
    lengths = fall / np.maximum(curvature, abs(fall) / reach + TINY)
    held = np.where(free, 0, np.clip(alone, *room))
    promise = lengths * (fall - curvature * lengths / 2) - slope * held
    return np.einsum("mij,mj->mi", axes, lengths) * free + held, promise.sum(axis=1)


def _bfgs_step(
    slope: FloatArray, inverse: FloatArray, room: tuple[FloatArray, FloatArray], reach: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the step for an inverse Hessian, cut to `reach`, and what it promises.

    In both kinds of step, a variable that on its own would run into an end goes there, and the
    others move without it.
    """
    alone = -slope * np.einsum("mii->mi", inverse)
    alone = np.clip(alone, -reach[:, None], reach[:, None])
    free = (room[0] < alone) & (alone < room[1])
    step = np.where(free, -np.einsum("mij,mj->mi", inverse, slope * free), np.clip(alone, *room))
    step *= (reach / np.maximum(np.linalg.norm(step, axis=1), reach))[:, None]
    return step, -(slope * step).sum(axis=1)


def _bfgs_update(
    inverse: FloatArray, step: FloatArray, change: FloatArray, better: np.ndarray
) -> FloatArray:
    """Fit the inverse Hessians to the `change` of the gradients, or if flat let them grow."""
    change = change * (step != 0)
    product = (step * change).sum(axis=1)
    curved = product > _FLAT * np.linalg.norm(step, axis=1) * np.linalg.norm(change, axis=1)
    scaled = step * np.divide(1, product, out=np.zeros(len(step)), where=curved)[:, None]
    image = np.einsum("mij,mj->mi", inverse, change)
    half = (step + scaled * (change * image).sum(axis=1, keepdims=True)) / 2 - image
    update = half[..., None] * scaled[:, None]
    growth = np.where(better & ~curved, _GROWTH, 1.0)[:, None, None]
    return growth * inverse + update + update.swapaxes(1, 2)
