"""The search for the best split of a threshold among the risks.

A split gives each block of risks a vector u, subject to one constraint per component, and costs
the sum of one probability per risk. The cost need not be convex, so a descent alternates with
exchanges, which search the whole range of splits between two blocks. Every split that is looked
at is feasible, and so its cost is a valid bound wherever the search ends.
"""

import functools
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Discrete
from riskbounds.numerics.roots import multisect
from riskbounds.numerics.rounding import TINY, quotient
from riskbounds.vectors._aggregation import Increasing, Sum
from riskbounds.vectors._logit_scale import HIGHEST, LOWEST, NEGLIGIBLE, LogitScale
from riskbounds.vectors._vector_risk import VectorRisk

# An exchange tries so many values per component, and then so many at each zoom. Up to so many atoms
# are all tried, and up to so many combinations of components.
_GRID, _ZOOM, _MAX_LISTED_ATOMS, _MAX_COMBINATIONS = 28, 9, 64, 20_000
# It zooms so often, or half as often where a descent follows. Up to so many blocks all pairs meet.
_ZOOMS, _FEW_BLOCKS = 6, 6
# The start is placed by so many rounds of so many parts.
_ROUNDS, _PARTS = 4, 64
# Sweeps end at this number or this relative gain. Laws with atoms get so many more starts.
_MAX_SWEEPS, _NO_GAIN, _RESTARTS = 12, 1e-8, 6
# The step of the descent's differences, and its tolerances, which are near their rounding.
_STEP, _DESCENT = 1e-5, {"ftol": 1e-12, "gtol": 1e-6, "maxfun": 150, "maxls": 12}
# Its unit for a value is the distance between the logits around it.
_AROUND = np.array([-0.5, 0.5])


@dataclass(frozen=True)
class SplitProblem:
    """Blocks of `counts` risks with the law `laws`; a split has shape (blocks, k).

    Attributes
    ----------
    cost : callable
        Takes a law and one array per component; returns the cost of one risk.
    past_atoms : ndarray or None
        If a point just above an atom can cost less than the atom, how far above, per component.
    """

    laws: Sequence[VectorRisk]
    counts: FloatArray
    constraints: Sequence[Sum | Increasing]
    cost: Callable[..., FloatArray]
    past_atoms: FloatArray | None = None

    @property
    def continuous(self) -> bool:
        return all(law.continuous for law in self.laws)

    def block_cost(self, block: int, u: FloatArray) -> FloatArray:
        """Return the cost of a block at each row of `u`."""
        return self.counts[block] * self.cost(self.laws[block], *u.T)

    def costs(self, split: FloatArray) -> FloatArray:
        return np.array([self.block_cost(block, u[None])[0] for block, u in enumerate(split)])

    def rest(self, split: FloatArray, free: int, values: FloatArray, solved: int) -> FloatArray:
        """Return what is left for block `solved` when block `free` takes each row of `values`."""
        columns = []
        for j, constraint in enumerate(self.constraints):
            rows = np.repeat(split[None, :, j], len(values), axis=0)
            rows[:, free] = values[:, j]
            columns.append(constraint.largest(rows, solved))
        return np.column_stack(columns)


def least_cost(problem: SplitProblem) -> float:
    """Return the cost of the best split found, or inf if there is none."""
    blocks = len(problem.laws)
    tilts = [np.zeros((blocks, len(problem.constraints)))]
    if not problem.continuous and blocks > 2:
        tilts += list(np.random.default_rng(0).normal(0, 2, (_RESTARTS, *tilts[0].shape)))
    starts = [_level_split(problem, tilt) for tilt in tilts]
    return min((_improve(problem, u) for u in starts if np.isfinite(u).all()), default=np.inf)


def _level_split(problem: SplitProblem, tilt: FloatArray) -> FloatArray:
    """Return the split that leaves all risks the same tail probability, up to `tilt` in logit."""

    def column(j: int, constraint: Sum | Increasing) -> FloatArray:
        def rows(logits: FloatArray) -> FloatArray:
            shifted = zip(problem.laws, logits + tilt[:, j, None], strict=True)
            return np.column_stack([law._scales[j].value(logit) for law, logit in shifted])

        logits = np.linspace(LOWEST - tilt.max(), HIGHEST, _PARTS + 1)
        last, _ = multisect(lambda at: constraint.holds(rows(at)), logits, _ROUNDS, parts=_PARTS)
        row = rows(np.array([last]))
        return np.append(constraint.largest(row, 0), row[0, 1:])

    return np.column_stack([column(*one) for one in enumerate(problem.constraints)])


def _improve(problem: SplitProblem, split: FloatArray) -> float:
    costs = problem.costs(split)
    for _ in range(_MAX_SWEEPS):
        if problem.continuous and costs.sum() > TINY:
            trial = _descend(problem, split, costs)
            if np.isfinite(trial).all() and (found := problem.costs(trial)).sum() < costs.sum():
                split, costs = trial, found
        before = costs.sum()
        for free, solved in _pairs(costs):
            trial, pair_costs = _exchange(problem, split, free, solved)
            if pair_costs.sum() < costs[[free, solved]].sum():
                split = trial
                costs[[free, solved]] = pair_costs
        if costs.sum() >= before * (1 - _NO_GAIN):
            break
    return float(problem.costs(split).sum())


def _pairs(costs: FloatArray) -> list[tuple[int, int]]:
    blocks = len(costs)
    if blocks <= _FEW_BLOCKS:
        return list(itertools.permutations(range(blocks), 2))
    order = np.argsort(-costs).tolist()
    pairs = [*itertools.pairwise(order), *((order[0], block) for block in order[2:])]
    return [*pairs, *((b, a) for a, b in pairs)]


def _exchange(
    problem: SplitProblem, split: FloatArray, free: int, solved: int
) -> tuple[FloatArray, FloatArray]:
    """Search a grid of values for one block, give another the rest, and zoom in on the best."""
    split = split.copy()
    if problem.past_atoms is None and not problem.continuous:
        # What lies between atoms is of no use to its owner, and may be to this pair.
        for block, law in enumerate(problem.laws):
            split[block] = _down_to_atoms(law._scales, split[block][None])[0]
    scales = problem.laws[free]._scales
    least = np.array([[scale.knots[0] for scale in problem.laws[solved]._scales]])
    most = problem.rest(split, solved, least, free)[0]
    axes = [_axis(scale, end) for scale, end in zip(scales, most, strict=True)]
    size = max(axis.size for axis in axes)
    values = np.column_stack([np.pad(axis, (0, size - axis.size), "edge") for axis in axes])
    if problem.past_atoms is not None:
        values = np.vstack([values, values + problem.past_atoms])
    columns = np.arange(len(scales))
    listed = all(_is_listed(scale) for scale in scales) and len(scales) <= 2
    zooms = _ZOOMS // 2 if problem.continuous and len(split) > 2 else _ZOOMS
    for _ in range(1 if listed else zooms):
        values = np.vstack([values, split[free]])
        rests = problem.rest(split, free, values, solved)
        index = _combinations(len(values) - 1, len(scales))
        mine, theirs = values[index, columns], rests[index, columns]
        costs = np.array([problem.block_cost(free, mine), problem.block_cost(solved, theirs)])
        costs[:, np.isinf(theirs).any(axis=1)] = np.inf
        best = np.argmin(costs.sum(axis=0))
        if np.isinf(costs[0, best]):
            break
        centre = split[free] = mine[best]
        split[solved] = theirs[best]
        below = np.where(values[:-1] < centre, values[:-1], values.min(axis=0)).max(axis=0)
        above = np.where(values[:-1] > centre, values[:-1], values.max(axis=0)).min(axis=0)
        values = np.vstack([_down_to_atoms(scales, np.linspace(below, above, _ZOOM)), centre])
    return split, costs[:, best]


def _is_listed(scale: LogitScale) -> bool:
    return isinstance(scale.law, Discrete) and scale.law.values.size <= _MAX_LISTED_ATOMS


def _axis(scale: LogitScale, end: float) -> FloatArray:
    """Return values of one component from its lowest to `end`, denser where its mass is."""
    if isinstance(scale.law, Discrete) and _is_listed(scale):
        return scale.law.values
    last = float(scale.logit(end))
    body = np.linspace(-4, min(last, 6), _GRID - 8)
    tail = np.linspace(body[-1], min(last, NEGLIGIBLE), 7)[1:]
    return scale.value(np.concatenate([[LOWEST], body, tail, [last]]))


def _down_to_atoms(scales: Sequence[LogitScale], values: FloatArray) -> FloatArray:
    columns = [
        x if scale.law.continuous else np.minimum(x, scale.law.isf(scale.law.sf(x)))
        for scale, x in zip(scales, values.T, strict=True)
    ]
    return np.column_stack(columns)


@functools.cache
def _combinations(size: int, dimension: int) -> np.ndarray:
    """Return rows of indices into a grid axis per component; `size` means the current value."""
    if size**dimension <= (_MAX_COMBINATIONS if dimension <= 2 else 1000):
        return np.indices((size,) * dimension).reshape(dimension, -1).T
    steps = np.arange(size + 1)[:, None]
    lines = [np.where(np.arange(dimension) == j, steps, size) for j in range(dimension)]
    scattered = np.random.default_rng(0).integers(size + 1, size=(256, dimension))
    return np.vstack([np.repeat(steps, dimension, axis=1), *lines, scattered])


def _descend(problem: SplitProblem, split: FloatArray, costs: FloatArray) -> FloatArray:
    """Move all blocks downhill at once, while the costliest one takes what is left."""
    pivot = int(np.argmax(costs))
    free = [block for block in range(len(split)) if block != pivot]
    scales = [problem.laws[block]._scales for block in free]
    low, high = (np.array([[r.knots[end] for r in row] for row in scales]) for end in (0, -1))
    origin = np.clip(split[free], low, high)
    # In these units the logarithm of the cost has a curvature of about 1 in every variable.
    each = zip(itertools.chain(*scales), origin.flat, strict=True)
    unit = np.reshape([np.ptp(r.value(r.logit(x) + _AROUND)) for r, x in each], low.shape)
    unit = np.maximum(unit, TINY) / np.sqrt(np.maximum(costs[free, None] / costs.sum(), 1e-3))
    blocks, dimension = origin.shape
    own = np.arange(blocks)
    diagonal = np.eye(dimension, dtype=bool)

    def place(z: FloatArray) -> FloatArray:
        trial = split.copy()
        trial[free] = np.clip(origin + unit * z.reshape(origin.shape), low, high)
        return trial

    def with_gradient(z: FloatArray) -> tuple[float, FloatArray]:
        trial = place(z)
        ends = np.clip(trial[free] + _STEP * np.array([unit, -unit]), low, high)
        rows = np.repeat(trial[None], 1 + 2 * blocks, axis=0)
        rows[1 + own, free], rows[1 + blocks + own, free] = ends
        rests = np.column_stack(
            [c.largest(rows[..., j], pivot) for j, c in enumerate(problem.constraints)]
        )
        # Each block, and with it the pivot, moves up and down in one component at a time.
        moved = np.where(diagonal, rests[1:, None], rests[0]).reshape(-1, dimension)
        paid = problem.block_cost(pivot, np.vstack([rests[0], moved]))
        total, change = paid[0], np.subtract(*paid[1:].reshape(2, blocks, dimension))
        for i, block in enumerate(free):
            moved = np.where(diagonal, ends[:, i, None], trial[block]).reshape(-1, dimension)
            paid = problem.block_cost(block, np.vstack([trial[block], moved]))
            total += paid[0]
            change[i] += np.subtract(*paid[1:].reshape(2, dimension))
        total = max(total, TINY)
        distance = np.maximum((ends[0] - ends[1]) / unit, 1e-9)
        return np.log(total), (change / distance / total).ravel()

    box = optimize.Bounds(*(quotient(end - origin, unit).ravel() for end in (low, high)))
    found = optimize.minimize(
        with_gradient, np.zeros(low.size), jac=True, method="L-BFGS-B", bounds=box, options=_DESCENT
    )
    trial = place(found.x)
    trial[pivot] = problem.rest(trial, free[0], trial[free[0]][None], pivot)[0]
    return trial
