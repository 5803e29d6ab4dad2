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
from riskbounds.vectors._aggregation import Constraint
from riskbounds.vectors._ruler import DEEPEST, NEGLIGIBLE, SHALLOWEST, Ruler
from riskbounds.vectors._vector_risk import VectorRisk

_GRID = 28
_ZOOM = 9
_MAX_LISTED_ATOMS = 64
_MAX_COMBINATIONS = 20_000
_MAX_SWEEPS = 12
_RESTARTS = 6
_TINY = 1e-300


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
    constraints: Sequence[Constraint]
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
    """Return the split that leaves all risks the same tail probability, up to `tilt` in depth."""
    split = np.empty(tilt.shape)
    for j, constraint in enumerate(problem.constraints):
        low, high = SHALLOWEST - tilt.max(), DEEPEST
        for _ in range(4):
            depths = np.linspace(low, high, 65)
            shifted = zip(problem.laws, depths + tilt[:, j, None], strict=True)
            rows = np.column_stack([law._rulers[j].value(depth) for law, depth in shifted])
            last = max(int(constraint.holds(rows).sum()) - 1, 0)
            low, high = depths[last], depths[min(last + 1, 64)]
        split[:, j] = rows[last]
        split[0, j] = constraint.largest(rows[last][None], 0)[0]
    return split


def _improve(problem: SplitProblem, split: FloatArray) -> float:
    costs = problem.costs(split)
    for _ in range(_MAX_SWEEPS):
        if problem.continuous and costs.sum() > _TINY:
            trial = _descend(problem, split, costs)
            if np.isfinite(trial).all() and (found := problem.costs(trial)).sum() < costs.sum():
                split, costs = trial, found
        before = costs.sum()
        for free, solved in _pairs(costs):
            trial, pair_costs = _exchange(problem, split, free, solved)
            if pair_costs.sum() < costs[[free, solved]].sum():
                split = trial
                costs[[free, solved]] = pair_costs
        if costs.sum() >= before * (1 - 1e-8):
            break
    return float(problem.costs(split).sum())


def _pairs(costs: FloatArray) -> list[tuple[int, int]]:
    blocks = len(costs)
    if blocks <= 6:
        return [(a, b) for a, b in itertools.permutations(range(blocks), 2)]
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
            split[block] = _down_to_atoms(law._rulers, split[block][None])[0]
    rulers = problem.laws[free]._rulers
    least = np.array([[ruler.marks[0] for ruler in problem.laws[solved]._rulers]])
    most = problem.rest(split, solved, least, free)[0]
    axes = [_axis(ruler, end) for ruler, end in zip(rulers, most, strict=True)]
    size = max(axis.size for axis in axes)
    values = np.column_stack([np.pad(axis, (0, size - axis.size), "edge") for axis in axes])
    if problem.past_atoms is not None:
        values = np.vstack([values, values + problem.past_atoms])
    columns = np.arange(len(rulers))
    listed = all(_is_listed(ruler) for ruler in rulers) and len(rulers) <= 2
    for _ in range(1 if listed else 3 if problem.continuous and len(split) > 2 else 6):
        values = np.vstack([values, split[free]])
        rests = problem.rest(split, free, values, solved)
        index = _combinations(len(values) - 1, len(rulers))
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
        values = np.vstack([_down_to_atoms(rulers, np.linspace(below, above, _ZOOM)), centre])
    return split, costs[:, best]


def _is_listed(ruler: Ruler) -> bool:
    return isinstance(ruler.law, Discrete) and ruler.law.values.size <= _MAX_LISTED_ATOMS


def _axis(ruler: Ruler, end: float) -> FloatArray:
    """Return values of one component from its lowest to `end`, denser where its mass is."""
    if isinstance(ruler.law, Discrete) and _is_listed(ruler):
        return ruler.law.values
    last = float(ruler.depth(end))
    body = np.linspace(-4, min(last, 6), _GRID - 8)
    tail = np.linspace(body[-1], min(last, NEGLIGIBLE), 7)[1:]
    return ruler.value(np.concatenate([[SHALLOWEST], body, tail, [last]]))


def _down_to_atoms(rulers: Sequence[Ruler], values: FloatArray) -> FloatArray:
    columns = [
        x if ruler.law.continuous else np.minimum(x, ruler.law.isf(ruler.law.sf(x)))
        for ruler, x in zip(rulers, values.T, strict=True)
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
    rulers = [problem.laws[block]._rulers for block in free]
    low, high = (np.array([[r.marks[end] for r in row] for row in rulers]) for end in (0, -1))
    origin = np.clip(split[free], low, high)
    # In these units the logarithm of the cost has a curvature of about 1 in every variable.
    unit = np.array(
        [
            [np.ptp(r.value(r.depth(x) + np.array([-0.5, 0.5]))) for r, x in zip(*row, strict=True)]
            for row in zip(rulers, origin, strict=True)
        ]
    )
    unit = np.maximum(unit, _TINY) / np.sqrt(np.maximum(costs[free, None] / costs.sum(), 1e-3))
    blocks, dimension = origin.shape
    own = np.arange(blocks)
    diagonal = np.eye(dimension, dtype=bool)

    def place(z: FloatArray) -> FloatArray:
        trial = split.copy()
        trial[free] = np.clip(origin + unit * z.reshape(origin.shape), low, high)
        return trial

    def with_gradient(z: FloatArray) -> tuple[float, FloatArray]:
        trial = place(z)
        ends = np.clip(trial[free] + 1e-5 * np.array([unit, -unit]), low, high)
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
        total = max(total, _TINY)
        distance = np.maximum((ends[0] - ends[1]) / unit, 1e-9)
        return np.log(total), (change / distance / total).ravel()

    with np.errstate(over="ignore"):
        bounds = optimize.Bounds(((low - origin) / unit).ravel(), ((high - origin) / unit).ravel())
    options = {"ftol": 1e-12, "gtol": 1e-6, "maxfun": 150, "maxls": 12}
    found = optimize.minimize(
        with_gradient,
        np.zeros(origin.size),
        jac=True,
        method="L-BFGS-B",
        bounds=bounds,
        options=options,
    )
    trial = place(found.x)
    trial[pivot] = problem.rest(trial, free[0], trial[free[0]][None], pivot)[0]
    return trial
