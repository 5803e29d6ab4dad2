"""The bound that a union gives on the VaR or the tail probability, at any number of points."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import special

from riskbounds._arguments import (
    FloatArray,
    Side,
    check_choice,
    check_level,
    check_real,
    check_side,
    complement,
)
from riskbounds.distributions.internal import Marginals, level_from_above, marginals_at
from riskbounds.evidence.certificates import DualBound
from riskbounds.numerics.arrays import blocks
from riskbounds.numerics.points import Points
from riskbounds.numerics.rounding import PAST_JUMP, SNAP
from riskbounds.partial._atoms import atom_splits
from riskbounds.partial._search import best_splits
from riskbounds.partial._splits import LeastProbability, LeastTotal, Problem
from riskbounds.partial._unions import Union
from riskbounds.sums.internal import standard_windows, tail_ceiling, var_ceiling

# From the number of risks to unions that improve one on another; the last one gives the bound.
Unions = Callable[[int], Sequence[Union]]
# A search tries at most about so many splits at a time.
_TRIALS = 64


def var_bound(risks: Any, level: Any, unions_of: Unions, side: Side, search: str) -> Any:
    """Return the bound on the VaR at one level, or an array of them at several."""
    given = Points(level, "level", check_level, nested=True)
    levels = given.values
    portfolio = Marginals.grouping(marginals_at(risks, *levels))
    unions, sign = unions_of(portfolio.size), 1 if check_side(side) else -1
    signed = portfolio.signed(sign)
    if sign > 0:
        levels = [level_from_above(one) for one in levels]
    # The left quantile may sit on a jump; a lower bound must stay strictly short of the level.
    slack = SNAP if sign > 0 and not signed.smooth else -PAST_JUMP
    masses = np.array([complement(one) if sign > 0 else one for one in levels]) * (1 + slack)

    problems = [LeastTotal(signed, union, masses) for union in unions]
    if (values := _without_descent(problems[-1], search)) is None:
        standard = [var_ceiling(signed, one, sign, standard_windows) for one in levels]
        values = np.minimum([value for value, _ in standard], _searched(problems, standard))
    return given.numbers([sign * signed.round_down(value) + 0.0 for value in values.tolist()])


def tail_bound(risks: Any, threshold: Any, unions_of: Unions, side: Side, search: str) -> Any:
    """Return the same for the tail probability."""
    given = Points(threshold, "threshold", check_real, nested=True)
    portfolio = Marginals.of(risks)
    unions, sign = unions_of(portfolio.size), 1 if check_side(side) else -1
    signed = portfolio.signed(sign)
    reaches = np.array([signed.to_reach(sign * one) for one in given.values])
    problems = [LeastProbability(signed, union, reaches) for union in unions]
    bounds = np.ones(reaches.size)
    if (values := _without_descent(problems[-1], search)) is None:
        standard = [tail_ceiling(signed, one, standard_windows) for one in reaches.tolist()]
        bounds, values = np.array([bound for bound, _ in standard]), np.zeros(reaches.size)
        reached = np.flatnonzero(bounds)
        problems_left = [problem.at(reaches[reached]) for problem in problems]
        values[reached] = _searched(problems_left, [standard[k] for k in reached])
    bounds = np.minimum(bounds, values * (1 + signed.margin))
    return given.numbers(bounds if sign > 0 else 1 - bounds)


def _without_descent(problem: Problem, search: str) -> FloatArray | None:
    """Return the least value at all points, if the same few splits serve for all."""
    check_choice(search, "search", ("full", "equal"))
    points, size = np.asarray(problem.point), problem.size
    if not points.size:
        return points
    if search == "equal":
        parts = [points[at] for at in blocks(points.size, size)]
        return np.hstack([problem.at(one).splits(np.zeros((size, one.size)))[0] for one in parts])
    # The standard bound's split is among all splits. Only for two risks does it see closer ties.
    atoms = atom_splits(problem.portfolio) if size > 2 else None
    if atoms is None or atoms.moving is not None:
        return None
    parts = [points[at, None] for at in blocks(points.size, atoms.logits.shape[1])]
    return np.hstack([problem.at(one).value(atoms.logits).min(axis=1) for one in parts])


def _searched(problems: Sequence[Problem], standard: list[tuple[float, DualBound]]) -> list[float]:
    """Search each problem in turn, from the standard bound's split and then the best so far."""
    values, points = [], np.asarray(problems[0].point)
    for at in blocks(points.size, _TRIALS * problems[0].size):
        hints = [special.logit(windows.starts) for _, windows in standard[at]]
        for problem in problems:
            found = best_splits(problem.at(points[at]), hints)
            hints = [one.logits for one in found]
        values += [one.value for one in found]
    return values
