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

Cost: TypeAlias = Callable[[Marginals, FloatArray], FloatArray]

_SHARES = np.concatenate(
    [[0], np.geomspace(1e-14, 0.02, 22), np.arange(1, 25) / 24, 1 - np.geomspace(1e-5, 0.01, 4)]
)
_PRICE_FACTORS = np.array([1, 1.0001, 1.01, 1.2, 2, 8, 1e3, 1e12])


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
    table = np.nan_to_num(cost(portfolio, nodes), nan=np.inf, posinf=np.inf, neginf=-np.inf)
    groups = np.arange(len(portfolio.laws))[:, None]

    def choose(prices: FloatArray) -> np.ndarray:
        return np.argmin(table[:, None] + prices[:, None] * nodes[:, None], axis=2)

    with np.errstate(all="ignore"):
        slopes = -np.diff(table) / np.diff(nodes)
        slopes = slopes[np.isfinite(slopes) & (slopes > 0)]
        # Bisect on the price of probability, until demand meets the budget.
        cheap, dear = (slopes.min() / 1e6, slopes.max() * 2) if slopes.size else (1.0, 1.0)
        for _ in range(24):
            price = np.sqrt(cheap) * np.sqrt(dear)
            if portfolio.counts @ nodes[groups, choose(np.array([price]))] > budget:
                cheap = price
            else:
                dear = price
        chosen = choose(np.append(cheap, dear * _PRICE_FACTORS))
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
    for radius in 1.5 / 2.5 ** np.arange(14):
        groups, shares = portfolio.divided(best.shares)
        if len(groups.laws) == 1:
            break
        nodes = np.minimum(shares[:, None] * np.exp(radius * np.linspace(-1, 1, 9)), budget)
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
        with np.errstate(invalid="ignore"):
            used = (spent[:, None] + options).ravel()
            total = (value[:, None] + table[group, first]).ravel()
        order = np.lexsort((total, used))
        order = order[used[order] <= budget * (1 + 1e-15)]
        keep = order[total[order] <= np.fmin.accumulate(total[order])]
        keep = keep[np.append(True, total[keep][1:] < total[keep][:-1])]
        keep = keep[np.unique(np.linspace(0, keep.size - 1, 256).round().astype(int))]
        spent, value = used[keep], total[keep]
        shares = np.column_stack([shares[keep // options.size], options[keep % options.size]])
    return Allocation(float(value[-1]), shares[-1])


def _evaluate(portfolio: Marginals, cost: Cost, per_risk: FloatArray) -> Allocation:
    groups, shares = portfolio.divided(per_risk)
    return Allocation(float(groups.total(cost(groups, shares[:, None]))[0]), per_risk)


def _blend(portfolio: Marginals, under: FloatArray, over: FloatArray, budget: float) -> FloatArray:
    """Move all groups from `under` towards `over`, until the budget is spent."""
    spent, extra = portfolio.counts @ under, portfolio.counts @ (over - under)
    shares = under + (over - under) * (np.clip((budget - spent) / extra, 0, 1) if extra else 0)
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
    totals = np.where(feasible, others + cost(portfolio, grown), np.inf)
    group, column = np.unravel_index(np.argmin(np.nan_to_num(totals, nan=np.inf)), totals.shape)
    per_risk = shares[portfolio.index, column]
    per_risk[np.argmax(portfolio.index == group)] = grown[group, column]
    return Allocation(float(totals[group, column]), per_risk)
