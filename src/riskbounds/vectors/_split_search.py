"""The search for the best split of each threshold among the risks.

The cost need not be convex, so a descent alternates with exchanges, which search the whole range
of splits between two blocks. Every split that is looked at is feasible, and so its cost is a valid
bound wherever the search ends. All thresholds advance together, and each stops for itself.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.numerics.arrays import blocks
from riskbounds.numerics.rounding import TINY
from riskbounds.vectors._aggregation import Sum
from riskbounds.vectors._exchange import MAX_COMBINATIONS, exchange
from riskbounds.vectors._logit_scale import HIGHEST, LOWEST
from riskbounds.vectors._split_descent import descend_split
from riskbounds.vectors._split_problem import SplitProblem

# Up to so many blocks all pairs meet.
_FEW_BLOCKS = 6
# The start is placed by so many rounds of so many parts.
_ROUNDS, _PARTS = 4, 64
# Sweeps end at this number or this relative gain. Laws with atoms get so many more starts.
_MAX_SWEEPS, _NO_GAIN, _RESTARTS = 12, 1e-8, 6
# A continuous law is evaluated at up to about so many points at once for one threshold.
_POINTS = 2**11


def least_cost(problem: SplitProblem) -> FloatArray:
    """Return for each threshold the cost of the best split found, or inf if there is none."""
    shape = len(problem.laws), len(problem.constraints)
    tilts = np.zeros((1, *shape))
    if not problem.continuous and shape[0] > 2:
        tilts = np.vstack([tilts, np.random.default_rng(0).normal(0, 2, (_RESTARTS, *shape))])
    rows, starts = np.divmod(np.arange(len(problem.thresholds) * len(tilts)), len(tilts))
    least = np.full(rows.size, np.inf)
    points = shape[1] * _POINTS if problem.continuous else MAX_COMBINATIONS
    for part in blocks(rows.size, points + (2 * shape[0] * shape[1]) ** 2):
        some = problem.take(rows[part])
        split = _level_split(some, tilts[starts[part]])
        if (feasible := np.isfinite(split).all(axis=(1, 2))).any():
            least[part][feasible] = _improve(some.take(feasible), split[feasible])
    return least.reshape(-1, len(tilts)).min(axis=1)


def _level_split(problem: SplitProblem, tilt: FloatArray) -> FloatArray:
    """Return the splits that leave all risks the same tail probability, up to `tilt` in logit."""

    def at(logits: FloatArray, j: int) -> FloatArray:
        each = enumerate(problem.laws)
        return np.stack([law._scales[j].value(logits + tilt[:, b, j, None]) for b, law in each], -1)

    split = np.empty(tilt.shape)
    for j, constraint in enumerate(problem.constraints):
        low = LOWEST - tilt.max(axis=(1, 2))[:, None]
        cell, steps = HIGHEST - low, np.arange(1, _PARTS)
        for _ in range(_ROUNDS):
            cell = cell / _PARTS
            holds = constraint.holds(at(low + cell * steps, j), problem.thresholds[:, j, None])
            low = low + cell * (holds * steps).max(axis=1, keepdims=True)
        split[..., j] = at(low, j)[:, 0]
    if problem.continuous and isinstance(problem.constraints[0], Sum):
        # All share what is left over, which makes the split of equal risks exactly equal.
        spare = np.maximum(problem.largest(split[:, None], 0) - split[:, :1], 0)
        split += spare * (problem.counts[0] / problem.counts.sum())
    split[:, 0] = problem.largest(split[:, None], 0)[:, 0]
    return split


def _improve(problem: SplitProblem, split: FloatArray) -> FloatArray:
    """Improve `split` in place, and return what each row then costs."""
    costs, live = problem.costs(split), np.arange(len(split))

    def offer(rows: np.ndarray, trial: FloatArray, found: FloatArray) -> None:
        better = np.isfinite(trial).all(axis=(1, 2)) & (found.sum(axis=1) < costs[rows].sum(axis=1))
        split[rows[better]], costs[rows[better]] = trial[better], found[better]

    for _ in range(_MAX_SWEEPS):
        if problem.continuous:
            moving = live[costs[live].sum(axis=1) > TINY]
            for pivot, rows in _grouped(np.argmax(costs[moving], axis=1), moving):
                some = problem.take(rows)
                trial = descend_split(some, split[rows], costs[rows], pivot)
                offer(rows, trial, some.costs(trial))
        before = costs[live].sum(axis=1)
        for turn in _turns(problem, costs[live]):
            for pair, rows in _grouped(turn, live):
                free, solved = divmod(pair, len(problem.laws))
                found = costs[rows]
                trial, found[:, [free, solved]] = exchange(
                    problem.take(rows), split[rows], free, solved
                )
                offer(rows, trial, found)
        if not (live := live[costs[live].sum(axis=1) < before * (1 - _NO_GAIN)]).size:
            break
    return problem.costs(split).sum(axis=1)


def _grouped(keys: np.ndarray, rows: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    return ((key, rows[keys == key]) for key in np.unique(keys).tolist())


def _turns(problem: SplitProblem, costs: FloatArray) -> np.ndarray:
    """Return for each turn and row the two blocks that exchange, as free * blocks + solved."""
    size, count = costs.shape
    if count <= _FEW_BLOCKS:
        pairs = itertools.permutations(range(count), 2)
        codes = [a * count + b for a, b in pairs if a < b or not _alike(problem, a, b)]
        return np.repeat(np.array(codes)[:, None], size, axis=1)
    order = np.argsort(-costs, axis=1).T
    first = np.vstack([order[:-1], np.tile(order[0], (count - 2, 1))])
    second = np.vstack([order[1:], order[2:]])
    return np.vstack([first * count + second, second * count + first])


def _alike(problem: SplitProblem, a: int, b: int) -> bool:
    """Return whether an exchange of two blocks tries the same splits either way round."""
    same = problem.laws[a] is problem.laws[b] and problem.counts[a] == problem.counts[b]
    return same and problem.continuous and isinstance(problem.constraints[0], Sum)
