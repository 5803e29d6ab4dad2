"""The search over all splits: starts of the shapes that optima take, then a descent."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import special
from scipy.sparse.csgraph import connected_components

from riskbounds._arguments import FloatArray, Side, check_choice, check_side, complement
from riskbounds.distributions.internal import Marginals, Steps
from riskbounds.numerics.roots import grid_minimum
from riskbounds.numerics.rounding import NEAR, PAST_JUMP, SNAP, difference
from riskbounds.partial._splits import BOTTOM, LeastProbability, LeastTotal, Problem, Split
from riskbounds.partial._unions import Union
from riskbounds.sums.internal import (
    allocate,
    coarse_nodes,
    knapsack,
    standard_windows,
    tail_ceiling,
    var_ceiling,
)

# No bound's truth depends on these numbers. Atoms are tried one by one while trials times pairs
# stay below the first, and allocated as in a knapsack problem for up to so many risks.
_ENUMERATION_WORK, _FEW = 50_000, 40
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


def var_bound(
    portfolio: Marginals, level: float, unions: Sequence[Union], side: Side, search: str
) -> float:
    """Return the bound on the VaR from the last of `unions`, which improve one on another."""
    check_choice(search, "search", ("full", "equal"))
    sign = 1 if check_side(side) else -1
    signed = portfolio.signed(sign)
    # The left quantile may sit on a jump; a lower bound must stay strictly short of the level.
    slack = SNAP if sign > 0 and not signed.smooth else -PAST_JUMP
    mass = (complement(level) if sign > 0 else level) * (1 + slack)
    problems = [LeastTotal(signed, union, mass) for union in unions]
    if search == "equal":
        value = problems[-1].best(np.zeros((signed.size, 1))).value
    else:
        standard, windows = var_ceiling(signed, level, sign, standard_windows)
        value = min(standard, _least(problems, windows.starts))
    return sign * signed.round_down(value) + 0.0


def tail_bound(
    portfolio: Marginals, threshold: float, unions: Sequence[Union], side: Side, search: str
) -> float:
    """Return the bound on the tail probability; see `var_bound`."""
    check_choice(search, "search", ("full", "equal"))
    sign = 1 if check_side(side) else -1
    signed = portfolio.signed(sign)
    threshold = signed.to_reach(sign * threshold)
    problems = [LeastProbability(signed, union, threshold) for union in unions]
    if search == "equal":
        standard, value = 1.0, problems[-1].best(np.zeros((signed.size, 1))).value
    else:
        standard, windows = tail_ceiling(signed, threshold, standard_windows)
        value = _least(problems, windows.starts) if standard else 0.0
    bound = float(min(standard, value * (1 + signed.margin)))
    return bound if sign > 0 else 1 - bound


def least_tails(problem: Problem) -> FloatArray:
    """Return the probability with which each risk exceeds its share in the best split found."""
    tails = special.expit(_search(problem, np.zeros(problem.size)).logits[:, None])
    jumps = problem.risks.call("sf", problem.risks.call("isf", tails))
    return np.where([[law.continuous] for law in problem.risks.laws], tails, jumps)[:, 0]


def _least(problems: Sequence[Problem], tails: FloatArray) -> float:
    """Search each problem in turn, with the best split so far as one more start."""
    found = Split(np.inf, special.logit(tails))
    for problem in problems:
        found = _search(problem, found.logits)
    return found.value


def _search(problem: Problem, hint: FloatArray) -> Split:
    if not problem.portfolio.continuous and (found := _enumerate(problem)) is not None:
        return found
    equal = problem.best(np.zeros((problem.size, 1)))
    if problem.size == 1:
        return equal
    mass = float(np.clip(problem.probability(equal.logits[:, None])[0], *_MASSES))
    values, logits = problem.splits(np.column_stack([hint, *_shapes(problem, mass)]))
    distinct = np.unique(values, return_index=True)[1][:2]
    starts = [equal, *(Split(values[k], logits[:, k]) for k in distinct)]
    tied = problem.union.ties(problem.size, float(special.expit(equal.logits[0])))
    count, blocks = connected_components(tied, directed=False)
    if 1 < count < problem.size:
        starts[0] = _descend(problem, equal, blocks, equal.value)
    if problem.size == 2:
        gap, _ = grid_minimum(lambda x: problem.splits(_apart(x))[0], _GAPS, _ZOOMS, _PARTS)
        starts.append(problem.best(_apart(np.array([gap]))))
    best = equal
    for start in starts:
        end = _descend(problem, start, np.arange(problem.size), best.value)
        best = end if end.value < best.value else best
    return best


def _enumerate(problem: Problem) -> Split | None:
    """Try every atom of all risks, or of all but one, if these are few enough."""
    laws = problem.portfolio.marginals
    tables = [law if isinstance(law, Steps) else law.negated() for law in laws]
    counts = [law._values.size if isinstance(law, Steps) else math.inf for law in tables]
    last = int(np.argmax(counts))
    # The work of one trial may grow with the number of pairs.
    most = _ENUMERATION_WORK / problem.size**2
    whole = math.prod(map(float, counts)) <= 10 * most
    if not whole and math.prod(map(float, counts[:last] + counts[last + 1 :])) > most:
        return None
    columns = np.zeros((0, 1))
    for i, (law, table) in enumerate(zip(laws, tables, strict=True)):
        options = np.zeros(1)
        if (whole or i != last) and isinstance(table, Steps):
            atoms = table._values if table is law else -table._values
            options = special.logit((law.sf(atoms) + law.sf_left(atoms)) / 2)
        columns = np.vstack(
            [np.repeat(columns, options.size, axis=1), np.tile(options, columns.shape[1])]
        )
    if not whole:
        return problem.best(columns, moving=last)
    values = problem.value(columns)
    return Split(float(values.min()), columns[:, np.argmin(values)])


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


def _descend(problem: Problem, best: Split, blocks: NDArray[np.intp], rival: float) -> Split:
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
            trial = problem.best(best.logits[:, None] + np.hstack(moves))
        if not trial.value < best.value - _NO_GAIN * abs(best.value):
            radii.pop(0)
        elif trial.value - rival > _PATIENCE * (best.value - trial.value):
            break
        if trial.value < best.value:
            earlier, best = [earlier[-1], best.logits], trial
    return best
