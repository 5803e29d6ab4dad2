"""The descent from a split to the nearest best one, for laws without atoms."""

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.numerics.descent import descend
from riskbounds.numerics.rounding import TINY, quotient
from riskbounds.vectors._split_problem import SplitProblem

# The step of the differences, which blurs a kink by as much, and a tolerance near their rounding.
_STEP, _TOLERANCE, _MAX_STEPS = 1e-6, 1e-12, 150
# The unit for a value is the distance between the logits around it.
_AROUND = np.array([[-0.5], [0.5]])
# A block with a smaller share of the cost moves as if it had this one.
_LEAST_SHARE = 1e-3


def descend_split(
    problem: SplitProblem, split: FloatArray, costs: FloatArray, pivot: int
) -> FloatArray:
    """Move all blocks downhill at once, while the block `pivot` takes what is left."""
    free = [block for block in range(len(problem.laws)) if block != pivot]
    scales = [scale for block in free for scale in problem.laws[block]._scales]
    low, high = (np.array([scale.knots[end] for scale in scales]) for end in (0, -1))
    origin = np.clip(split[:, free].reshape(len(split), -1), low, high)
    # In these units the logarithm of the cost has a curvature of about 1 in every variable.
    each = zip(scales, origin.T, strict=True)
    unit = np.column_stack([np.ptp(r.value(r.logit(x) + _AROUND), axis=0) for r, x in each])
    shares = np.maximum(costs[:, free] / costs.sum(axis=1, keepdims=True), _LEAST_SHARE)
    unit = np.maximum(unit, TINY) / np.sqrt(np.repeat(shares, split.shape[2], axis=1))

    def place(z: FloatArray, rows: np.ndarray) -> FloatArray:
        trial, values = split[rows], np.clip(origin[rows] + unit[rows] * z, low, high)
        trial[:, free] = values.reshape(len(rows), len(free), -1)
        return trial

    def model(z: FloatArray, rows: np.ndarray) -> tuple[FloatArray, FloatArray, None]:
        trial, size = place(z, rows), unit[rows]
        values = trial[:, free].reshape(z.shape)
        up, down = np.minimum(values + _STEP * size, high), np.maximum(values - _STEP * size, low)
        ends = np.stack([up, down], axis=1).reshape(len(rows), 2, len(free), -1)
        total, change = _changes(problem.take(rows), trial, ends, free, pivot)
        total = np.maximum(total, TINY)
        distance = np.maximum((up - down) / size, _STEP**2)
        return np.log(total), change / distance / total[:, None], None

    box = (quotient(end - origin, unit) for end in (low, high))
    found = descend(
        model, np.zeros(origin.shape), *box, radius=1, tolerance=_TOLERANCE, max_steps=_MAX_STEPS
    )
    trial = place(found, np.arange(len(split)))
    trial[:, pivot] = problem.largest(trial[:, None], pivot)[:, 0]
    return trial


def _changes(
    problem: SplitProblem, split: FloatArray, ends: FloatArray, free: list[int], pivot: int
) -> tuple[FloatArray, FloatArray]:
    """Return the cost of each split, and its rise as one entry goes from a low end to a high one.

    `ends` has shape (m, 2, free blocks, k), with the high ends first. The pivot makes up for it.
    """
    size, _, count, dimension = ends.shape
    own = np.arange(count)
    splits = np.repeat(split[:, None], 1 + 2 * count, axis=1)
    splits[:, 1 + own, free], splits[:, 1 + count + own, free] = ends[:, 0], ends[:, 1]
    rests = problem.largest(splits, pivot)

    def paid(block: int, centre: FloatArray, moved: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return a block's cost at `centre`, and its changes with one component at a time."""
        points = np.where(np.eye(dimension, dtype=bool), moved[:, :, None], centre[:, None, None])
        points = np.hstack([centre[:, None], points.reshape(size, -1, dimension)])
        cost = problem.block_cost(block, [points[..., j] for j in range(dimension)])
        high, low = cost[:, 1:].reshape(size, 2, -1).swapaxes(0, 1)
        return cost[:, 0], high - low

    total, change = paid(pivot, rests[:, 0], rests[:, 1:])
    others = [paid(block, split[:, block], ends[:, :, i]) for i, block in enumerate(free)]
    return total + sum(cost for cost, _ in others), change + np.hstack([c for _, c in others])
