"""The search over all splits: starts of the shapes that optima take, then a descent."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import special
from scipy.sparse.csgraph import connected_components

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals
from riskbounds.numerics.roots import grid_minimum
from riskbounds.numerics.rounding import NEAR, difference
from riskbounds.partial._atoms import atom_splits
from riskbounds.partial._lockstep import Search, best_of, finish
from riskbounds.partial._splits import BOTTOM, Problem, Split
from riskbounds.sums.internal import (
    allocate,
    coarse_nodes,
    knapsack,
)

# No bound's truth depends on these numbers. Atoms are allocated as in a knapsack problem for up to
# so many risks.
_FEW = 40
# Starts give a large share to each of so many risks, and put the others' logits this far below.
_MOST_LARGE, _BELOW = 6, (-0.5, -2, -5, -10, BOTTOM)
# The starts are built for a probability in this range, where its logarithm and logit are finite.
_MASSES = (1e-250, 1 - 1e-9)
# The differences between the logits of two risks that are scanned, and how often that is refined.
_GAPS, _ZOOMS, _PARTS = np.sinh(np.linspace(-4.4, 4.4, 257)), 6, 40
# The descent's radii for smooth laws and for others, and its strides along the slope and the drift.
_RADII, _WIDE_RADII = (1e-2, 1e-5), (2, 0.5, 0.1, 0.02)
_STRIDES, _DRIFTS = (0.001, 0.006, 0.03, 0.1, 0.3, 0.6, 1, 2.5, 8), (0.3, 1, 3)
# Slopes this close are equal, and a relative gain this small is none. Steps in all, and to a rival.
_LEVEL, _NO_GAIN, _STEPS, _PATIENCE = 1e-7, 1e-10, 60, 20


def least_tails(problem: Problem) -> FloatArray:
    """Return the probability with which each risk exceeds its share in the best split found."""
    (found,) = best_splits(problem, [np.zeros(problem.size)])
    tails = special.expit(found.logits[:, None])
    jumps = problem.risks.call("sf", problem.risks.call("isf", tails))
    return np.where([[law.continuous] for law in problem.risks.laws], tails, jumps)[:, 0]


def best_splits(problem: Problem, hints: Sequence[FloatArray]) -> list[Split]:
    """Return the best split found at each of the problem's points; a hint is one more start."""
    each = [problem.at(point) for point in np.atleast_1d(problem.point)]
    if (atoms := atom_splits(problem.portfolio)) is None:
        return finish(problem, [*map(_search, each, hints)])
    if atoms.moving is None:
        return [Split.least(one.value(atoms.logits), atoms.logits) for one in each]
    return [one.best(*atoms) for one in each]


def _search(problem: Problem, hint: FloatArray) -> Search:
    equal = yield from best_of(np.zeros((problem.size, 1)))
    if problem.size == 1:
        return equal
    mass = float(np.clip(problem.probability(equal.logits[:, None])[0], *_MASSES))
    values, logits = yield np.column_stack([hint, *_shapes(problem, mass)])
    starts = [equal, *(Split(values[k], logits[:, k]) for k in _two_best(values))]
    tied = problem.union.ties(problem.size, float(special.expit(equal.logits[0])))
    count, blocks = connected_components(tied, directed=False)
    if 1 < count < problem.size:
        starts[0] = yield from _descend(problem, equal, blocks, equal.value)
    if problem.size == 2:
        gap, _ = grid_minimum(lambda x: problem.splits(_apart(x))[0], _GAPS, _ZOOMS, _PARTS)
        starts.append((yield from best_of(_apart(np.array([gap])))))
    best = equal
    for start in starts:
        end = yield from _descend(problem, start, np.arange(problem.size), best.value)
        best = end if end.value < best.value else best
    return best


def _two_best(values: FloatArray) -> list[int]:
    """Return the places of the two least values. Of those that only rounding parts, one counts."""
    places: list[int] = []
    while len(places) < 2 and np.isfinite(least := np.fmin.reduce(values)):
        tied = values <= least + _NO_GAIN * abs(least)
        places.append(int(np.argmax(tied)))
        values = np.where(tied, np.inf, values)
    return places


def _shapes(problem: Problem, mass: float) -> list[FloatArray]:
    """Return starts: the optimum under independence, one large share, and steps in turn."""
    portfolio, size = problem.portfolio, problem.size

    def cost(groups: Marginals, hazards: FloatArray) -> FloatArray:
        return groups.call("isf", -np.expm1(-hazards))

    budget = -math.log1p(-mass)
    nodes = coarse_nodes(portfolio, budget)
    if not portfolio.continuous:
        jumps = portfolio.call("sf", cost(portfolio, nodes))
        with np.errstate(divide="ignore"):
            nodes = np.sort(np.minimum(-np.log1p(-jumps) * (1 + NEAR), nodes))
    searches = [allocate, knapsack] if not portfolio.continuous and size <= _FEW else [allocate]
    shares = [one(portfolio, cost, nodes, budget).shares for one in searches]
    with np.errstate(divide="ignore"):
        shapes: list[FloatArray] = list(np.log(np.expm1(shares)))

    spans = difference(*portfolio.call("isf", [[mass / size / 10, mass]]).T)[portfolio.index]
    order = np.argsort(-np.nan_to_num(spans), kind="stable")
    for large in order[: _MOST_LARGE // 2 if problem.union.exchangeable else _MOST_LARGE]:
        others = np.arange(size) != large
        shapes += [gap * others for gap in _BELOW]
    # Slightly unequal shares let risks with atoms pass their jumps one at a time.
    rank = np.argsort(order) / size
    dropped = [np.where(rank >= part, BOTTOM, 0.0) for part in (0.25, 0.5, 0.75)]
    return [*shapes, -1e-3 * rank, -rank, *dropped]


def _apart(gaps: FloatArray) -> FloatArray:
    """Return the shapes of two risks whose logits differ by `gaps`."""
    return np.minimum([gaps, -gaps], 0)


def _descend(problem: Problem, best: Split, blocks: NDArray[np.intp], rival: float) -> Search:
    """Move probability to the blocks of risks where it buys the most loss.

    Slopes are differences over a radius that shrinks when progress ends, which sees past jumps
    and kinks. At a smooth optimum the loss saved per unit of probability is the same for all.
    The descent gives up when its pace would not take it below `rival`.
    """
    radii = list(_RADII if problem.portfolio.smooth else _WIDE_RADII)
    earlier = [best.logits, best.logits]
    for _ in range(_STEPS):
        if not radii or not math.isfinite(best.value):
            break
        low, tails, high = special.expit(best.logits + radii[0] * np.array([[-1], [0], [1]]))
        saved = difference(*problem.risks.call("isf", np.column_stack([low, high])).T)
        gain, price = (
            np.maximum(np.bincount(blocks, np.nan_to_num(part, posinf=0)), 0)
            for part in (saved, problem.union.rises(tails, low, high))
        )
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            pull = np.log(gain / gain.sum()) - np.log(price / price.sum())
        pull = np.clip(np.nan_to_num(pull), -2, 2)[blocks]
        trial = best
        if np.ptp(pull) > _LEVEL:
            drift = best.logits - earlier[-2]
            moves = [np.outer(pull, _STRIDES), np.outer(drift, _DRIFTS)]
            trial = yield from best_of(best.logits[:, None] + np.hstack(moves))
        if not trial.value < best.value - _NO_GAIN * abs(best.value):
            radii.pop(0)
        elif trial.value - rival > _PATIENCE * (best.value - trial.value):
            break
        if trial.value < best.value:
            earlier, best = [earlier[-1], best.logits], trial
    return best
