"""The search over all splits: starts of the shapes that optima take, then a descent."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import special
from scipy.sparse.csgraph import connected_components

from riskbounds._arguments import FloatArray, Side, check_choice, check_side, complement
from riskbounds.distributions.internal import Marginals, Steps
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

_ENUMERATION_WORK = 50_000
_STRIDES = np.array([0.001, 0.006, 0.03, 0.1, 0.3, 0.6, 1, 2.5, 8])


@np.errstate(all="ignore")
def var_bound(
    portfolio: Marginals, level: float, unions: Sequence[Union], side: Side, search: str
) -> float:
    """Return the bound on the VaR from the last of `unions`, which improve one on another."""
    check_choice(search, "search", ("full", "equal"))
    sign = 1 if check_side(side) else -1
    signed = portfolio.signed(sign)
    # The left quantile may sit on a jump; a lower bound must stay strictly short of the level.
    slack = 1e-14 if sign > 0 and not signed.smooth else -1e-13
    mass = (complement(level) if sign > 0 else level) * (1 + slack)
    problems = [LeastTotal(signed, union, mass) for union in unions]
    if search == "equal":
        value = problems[-1].best(np.zeros((signed.size, 1))).value
    else:
        standard, windows = var_ceiling(signed, level, sign, standard_windows)
        value = min(standard, _least(problems, windows.starts))
    return sign * signed.round_down(value) + 0.0


@np.errstate(all="ignore")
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
    mass = float(np.clip(problem.probability(equal.logits[:, None])[0], 1e-250, 1 - 1e-9))
    values, logits = problem.splits(np.column_stack([hint, *_shapes(problem, mass)]))
    distinct = np.unique(values, return_index=True)[1][:2]
    starts = [equal, *(Split(values[k], logits[:, k]) for k in distinct)]
    tied = problem.union.ties(problem.size, float(special.expit(equal.logits[0])))
    count, blocks = connected_components(tied, directed=False)
    if 1 < count < problem.size:
        starts[0] = _descend(problem, equal, blocks, equal.value)
    if problem.size == 2:
        starts.append(_scan(problem))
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
        nodes = np.sort(np.minimum(-np.log1p(-jumps) * (1 + 1e-15), nodes))
    searches = [allocate] if portfolio.continuous or size > 40 else [allocate, knapsack]
    shapes = [np.log(np.expm1(one(portfolio, cost, nodes, budget).shares)) for one in searches]

    spans = np.subtract(*portfolio.call("isf", [[mass / size / 10, mass]]).T)[portfolio.index]
    order = np.argsort(-np.nan_to_num(spans), kind="stable")
    for large in order[: 3 if problem.union.exchangeable else 6]:
        others = np.arange(size) != large
        shapes += [gap * others for gap in (-0.5, -2, -5, -10, BOTTOM)]
    # Slightly unequal shares let risks with atoms pass their jumps one at a time.
    rank = np.argsort(order) / size
    return [*shapes, -1e-3 * rank, -rank, *(BOTTOM * (rank >= part) for part in (0.25, 0.5, 0.75))]


def _scan(problem: Problem) -> Split:
    """For two risks the shape is one number: try a grid of it, and zoom in."""
    gaps, best = np.sinh(np.linspace(-4.4, 4.4, 257)), Split(np.inf, np.zeros(2))
    for _ in range(6):
        values, logits = problem.splits(np.array([np.minimum(gaps, 0), np.minimum(-gaps, 0)]))
        at = int(np.argmin(values))
        if values[at] < best.value:
            best = Split(float(values[at]), logits[:, at])
        gaps = np.linspace(gaps[max(at - 1, 0)], gaps[min(at + 1, gaps.size - 1)], 41)
    return best


def _descend(problem: Problem, best: Split, blocks: NDArray[np.intp], rival: float) -> Split:
    """Move probability to the blocks of risks where it buys the most loss.

    Slopes are differences over a radius that shrinks when progress ends, which sees past jumps
    and kinks. At a smooth optimum the loss saved per unit of probability is the same for all.
    The descent gives up when its pace would not take it below `rival`.
    """
    radii = [1e-2, 1e-5] if problem.portfolio.smooth else [2, 0.5, 0.1, 0.02]
    earlier = [best.logits, best.logits]
    for _ in range(60):
        if not radii or not math.isfinite(best.value):
            break
        low, tails, high = special.expit(best.logits + radii[0] * np.array([[-1], [0], [1]]))
        saved = np.subtract(*problem.risks.call("isf", np.column_stack([low, high])).T)
        gain, price = (
            np.maximum(np.bincount(blocks, np.nan_to_num(part, posinf=0)), 0)
            for part in (saved, problem.union.rises(tails, low, high))
        )
        pull = np.log(gain / gain.sum()) - np.log(price / price.sum())
        pull = np.clip(np.nan_to_num(pull), -2, 2)[blocks]
        trial = best
        if np.ptp(pull) > 1e-7:
            drift = best.logits - earlier[-2]
            moves = [np.outer(pull, _STRIDES), np.outer(drift, [0.3, 1, 3])]
            trial = problem.best(best.logits[:, None] + np.hstack(moves))
        if not trial.value < best.value - 1e-10 * abs(best.value):
            radii.pop(0)
        elif trial.value - rival > 20 * (best.value - trial.value):
            break
        if trial.value < best.value:
            earlier, best = [earlier[-1], best.logits], trial
    return best
