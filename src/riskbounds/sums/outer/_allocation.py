"""Sharing a probability among the risks so that the sum of their falling costs is least.

Each search returns a feasible allocation, one share per risk, and any feasible allocation
gives a valid bound. For convex costs the searches find the optimum; otherwise they try the
shapes that optima take, in which all risks but one sit on their convex hull.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals
from riskbounds.numerics.roots import bisect
from riskbounds.numerics.rounding import NEAR, TINY, difference, or_else, quotient, sum_of

Cost: TypeAlias = Callable[[Marginals, FloatArray], FloatArray]

# Even steps, and runs towards both ends, where the optima of heavy and of light tails lie.
_SHARES = np.concatenate(
    [[0], np.geomspace(1e-14, 0.02, 22), np.arange(1, 25) / 24, 1 - np.geomspace(1e-5, 0.01, 4)]
)
# Dearer prices than the one that clears leave more and more of the budget for a single risk.
_PRICE_FACTORS = (1, 1.0001, 1.01, 1.2, 2, 8, 1e3, 1e12)
# The price is sought down to this share of the least slope, in so many halvings of its logarithm.
_CHEAPEST, _HALVINGS = 1e-6, 24
# The radii of ever finer tables, in the logarithm of a share; the last leaves an error of 1e-10.
_RADII = 1.5 / 2.5 ** np.arange(14)
# The most partial allocations that the knapsack keeps.
_FRONT = 256


class Allocation(NamedTuple):
    """A total cost, and the share of each risk."""

    value: float
    shares: FloatArray


def least(candidates: list[Allocation]) -> Allocation:
    """Return the cheapest; NaN counts as infinite."""
    return min(candidates, key=lambda one: np.inf if np.isnan(one.value) else one.value)


def coarse_nodes(portfolio: Marginals, budget: float) -> FloatArray:
    """Return trial shares that span [0, budget], denser at both ends."""
    nodes = budget * np.unique(np.append(_SHARES, 1 / portfolio.size))
    return np.broadcast_to(nodes, (len(portfolio.laws), nodes.size))


def allocate(portfolio: Marginals, cost: Cost, nodes: FloatArray, budget: float) -> Allocation:
    """Return the best allocation that a table of the costs at increasing `nodes` suggests."""
    table = or_else(cost(portfolio, nodes), np.inf)
    groups = np.arange(len(portfolio.laws))[:, None]

    def choose(prices: FloatArray) -> np.ndarray:
        with np.errstate(over="ignore", invalid="ignore"):
            return np.argmin(table[:, None] + np.reshape(prices, (-1, 1)) * nodes[:, None], axis=2)

    def too_cheap(price: FloatArray) -> bool:
        return bool(portfolio.counts @ nodes[groups, choose(price)] > budget)

    slopes = quotient(difference(table[:, :-1], table[:, 1:]), np.diff(nodes))
    slopes = slopes[np.isfinite(slopes) & (slopes > 0)]
    # Find the price of probability at which demand meets the budget.
    ends = [slopes.min() * _CHEAPEST, 2 * float(slopes.max())] if slopes.size else [1.0, 1.0]
    low, high = np.clip(ends, TINY, 1 / TINY)
    cheap, dear = bisect(too_cheap, low, high, _HALVINGS, lambda a, b: np.sqrt(a) * np.sqrt(b))
    chosen = choose(np.append(cheap, [float(dear) * k for k in _PRICE_FACTORS]))
    shares, costs = nodes[groups, chosen], table[groups, chosen]
    return least(
        [
            _evaluate(portfolio, cost, _blend(portfolio, shares[:, 1], shares[:, 0], budget)),
            _evaluate(portfolio, cost, _fill(portfolio, shares[:, 1], shares[:, 0], budget)),
            _one_takes_the_rest(portfolio, cost, shares[:, 1:], costs[:, 1:], budget),
        ]
    )


def zoom(portfolio: Marginals, cost: Cost, start: Allocation, budget: float) -> Allocation:
    """Improve an allocation with ever finer tables around it."""
    best = start
    for radius in _RADII:
        groups, shares = portfolio.divided(best.shares)
        if len(groups.laws) == 1:
            break
        nodes = np.minimum(shares[:, None] * np.exp(radius * np.linspace(-1, 1, 9)), budget)
        # Without a cheaper atom in reach, no finer table has one either.
        if groups.atomic and np.equal(*cost(groups, np.c_[shares, nodes[:, -1]]).T).all():
            break
        best = least([best, allocate(groups, cost, nodes, budget)])
    return best


def knapsack(portfolio: Marginals, cost: Cost, nodes: FloatArray, budget: float) -> Allocation:
    """Add the risks one by one, keeping the partial allocations that no other one beats.

    This is exact over `nodes` while those stay few, as they do for a few small discrete laws.
    """
    table = cost(portfolio, nodes)
    spent, value, shares = np.zeros(1), np.zeros(1), np.zeros((1, 0))
    for group in portfolio.index:
        options, first = np.unique(nodes[group], return_index=True)
        used = (spent[:, None] + options).ravel()
        total = sum_of(value[:, None], table[group, first]).ravel()
        order = np.lexsort((total, used))
        order = order[used[order] <= budget * (1 + NEAR)]
        keep = order[total[order] <= np.fmin.accumulate(total[order])]
        keep = keep[np.append(True, total[keep][1:] < total[keep][:-1])]
        keep = keep[np.unique(np.linspace(0, keep.size - 1, _FRONT).round().astype(int))]
        spent, value = used[keep], total[keep]
        shares = np.column_stack([shares[keep // options.size], options[keep % options.size]])
    return Allocation(float(value[-1]), shares[-1])


def _evaluate(portfolio: Marginals, cost: Cost, per_risk: FloatArray) -> Allocation:
    groups, shares = portfolio.divided(per_risk)
    return Allocation(float(groups.total(cost(groups, shares[:, None]))[0]), per_risk)


def _blend(portfolio: Marginals, under: FloatArray, over: FloatArray, budget: float) -> FloatArray:
    """Move all groups from `under` towards `over`, until the budget is spent."""
    spent, extra = portfolio.counts @ under, portfolio.counts @ (over - under)
    shares = under + (over - under) * (
        np.clip(quotient(budget - spent, extra), 0, 1) if extra else 0
    )
    spent = portfolio.counts @ shares
    shares = shares * (budget / spent) if spent else shares + budget / portfolio.size
    return shares[portfolio.index]


def _fill(portfolio: Marginals, under: FloatArray, over: FloatArray, budget: float) -> FloatArray:
    """Move one risk after another from `under` to `over`, until the budget is spent."""
    under, steps = under[portfolio.index], (over - under)[portfolio.index]
    if under.sum() > budget:
        return under * (budget / under.sum())
    return under + np.clip(budget - under.sum() - (np.cumsum(steps) - steps), 0, steps)


def _one_takes_the_rest(
    portfolio: Marginals, cost: Cost, shares: FloatArray, costs: FloatArray, budget: float
) -> Allocation:
    """For each column of `shares`, try giving what is unspent to a single risk."""
    rest = budget - portfolio.total(shares)
    grown = np.clip(shares + rest, 0, budget)
    finite = np.isfinite(costs)
    others = portfolio.total(np.where(finite, costs, 0)) - np.where(finite, costs, 0)
    feasible = (portfolio.total(1.0 - finite) == ~finite) & (shares + rest >= 0)
    totals = np.where(feasible, sum_of(others, cost(portfolio, grown)), np.inf)
    group, column = np.unravel_index(np.argmin(np.nan_to_num(totals, nan=np.inf)), totals.shape)
    per_risk = shares[portfolio.index, column]
    per_risk[np.argmax(portfolio.index == group)] = grown[group, column]
    return Allocation(float(totals[group, column]), per_risk)
