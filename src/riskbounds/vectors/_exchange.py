"""The exchange between two blocks of risks: a search of all their splits, on ever finer grids."""

import functools
from collections.abc import Sequence

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Discrete
from riskbounds.vectors._logit_scale import LOWEST, NEGLIGIBLE, LogitScale
from riskbounds.vectors._split_problem import SplitProblem

# An exchange tries so many values per component, and then so many at each zoom. Up to so many atoms
# are all tried, and up to so many combinations of two components, or of more.
_GRID, _ZOOM, _MAX_LISTED_ATOMS, MAX_COMBINATIONS, _MAX_OF_MORE = 28, 9, 64, 20_000, 1000
# It zooms so often, or half as often where a descent follows.
_ZOOMS = 6
# The places of the values in the body of a law, in its tail, and in a zoom.
_BODY, _TAIL, _ZOOMED = np.linspace(0, 1, _GRID - 8), np.arange(1, 7) / 6, np.linspace(0, 1, _ZOOM)


def exchange(
    problem: SplitProblem, split: FloatArray, free: int, solved: int
) -> tuple[FloatArray, FloatArray]:
    """Search a grid of values for one block, give another the rest, and zoom in on the best.

    The result is the splits, and the costs of the two blocks.
    """
    split = split.copy()
    if problem.past_atoms is None and not problem.continuous:
        # What lies between atoms is of no use to its owner, and may be to this pair.
        for block, law in enumerate(problem.laws):
            split[:, block] = _down_to_atoms(law._scales, split[:, block])
    scales = problem.laws[free]._scales
    values = _first_grid(problem, split, free, solved)
    listed = all(_is_listed(scale) for scale in scales) and len(scales) <= 2
    zooms = _ZOOMS // 2 if problem.continuous and len(problem.laws) > 2 else _ZOOMS
    rows, columns = np.arange(len(split)), np.arange(len(scales))
    for _ in range(1 if listed else zooms):
        values = np.hstack([values, split[:, free, None]])
        rests = problem.rest(split, free, values, solved)
        grid, combinations = _combinations(values.shape[1] - 1, len(scales))
        mine, theirs = ([x[:, at, j] for j, at in enumerate(grid)] for x in (values, rests))
        own = problem.block_cost(free, mine).reshape(len(split), -1)
        other = problem.block_cost(solved, theirs)
        if np.isinf(rests).any():
            other = np.where(functools.reduce(np.logical_or, map(np.isinf, theirs)), np.inf, other)
        other = other.reshape(own.shape)
        best = np.argmin(own + other, axis=1)
        chosen = rows[:, None], combinations[best], columns
        split[:, free], split[:, solved] = values[chosen], rests[chosen]
        values = _zoom(scales, values, split[:, free, None])
    return split, np.column_stack([own[rows, best], other[rows, best]])


def _first_grid(problem: SplitProblem, split: FloatArray, free: int, solved: int) -> FloatArray:
    """Return values for the block `free`, up to the most that the block `solved` can leave it."""
    least = np.array([[[scale.knots[0] for scale in problem.laws[solved]._scales]]])
    most = problem.rest(split, solved, least, free)[:, 0]
    axes = [
        _axis(scale, end) for scale, end in zip(problem.laws[free]._scales, most.T, strict=True)
    ]
    places = np.arange(max(axis.shape[1] for axis in axes))
    values = np.stack([axis.take(places, axis=1, mode="clip") for axis in axes], axis=-1)
    if problem.past_atoms is None:
        return values
    return np.hstack([values, values + problem.past_atoms[:, None]])


def _zoom(scales: Sequence[LogitScale], values: FloatArray, centre: FloatArray) -> FloatArray:
    """Return `centre` and a grid between its neighbours; the last of `values` is no neighbour."""
    # NumPy reduces quickest over the first axis.
    tried, middle = values.swapaxes(0, 1).copy(), centre[:, 0]
    below = np.where(tried[:-1] < middle, tried[:-1], tried.min(axis=0)).max(axis=0)
    above = np.where(tried[:-1] > middle, tried[:-1], tried.max(axis=0)).min(axis=0)
    between = below + (above - below) * _ZOOMED[:, None, None]
    between[-1] = above
    return np.hstack([_down_to_atoms(scales, between).swapaxes(0, 1), centre])


def _is_listed(scale: LogitScale) -> bool:
    return isinstance(scale.law, Discrete) and scale.law.values.size <= _MAX_LISTED_ATOMS


def _axis(scale: LogitScale, ends: FloatArray) -> FloatArray:
    """Return values of one component from its lowest to each end, denser where its mass is."""
    if isinstance(scale.law, Discrete) and _is_listed(scale):
        return np.tile(scale.law.values, (len(ends), 1))
    last = scale.logit(ends)[:, None]
    top = np.minimum(last, 6)
    body, tail = -4 + (top + 4) * _BODY, top + (np.minimum(last, NEGLIGIBLE) - top) * _TAIL
    return scale.value(np.hstack([np.full_like(last, LOWEST), body, tail, last]))


def _down_to_atoms(scales: Sequence[LogitScale], values: FloatArray) -> FloatArray:
    lowered = values.copy()
    for j, scale in enumerate(scales):
        if not scale.law.continuous:
            x = values[..., j]
            lowered[..., j] = np.minimum(x, scale.law.isf(scale.law.sf(x)))
    return lowered


@functools.cache
def _combinations(size: int, dimension: int) -> tuple[Sequence[np.ndarray], np.ndarray]:
    """Return indices into a grid axis per component; `size` means the current value.

    They come twice: as arrays to be broadcast, so that a full grid evaluates each component's law
    on one axis only, and as a table with a row per combination.
    """
    if size**dimension <= (MAX_COMBINATIONS if dimension <= 2 else _MAX_OF_MORE):
        shape = (size,) * dimension
        return np.indices(shape, sparse=True), np.indices(shape).reshape(dimension, -1).T
    steps = np.arange(size + 1)[:, None]
    lines = [np.where(np.arange(dimension) == j, steps, size) for j in range(dimension)]
    scattered = np.random.default_rng(0).integers(size + 1, size=(256, dimension))
    table = np.vstack([np.repeat(steps, dimension, axis=1), *lines, scattered])
    return list(table.T), table
