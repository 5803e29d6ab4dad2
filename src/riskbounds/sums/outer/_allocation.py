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
from riskbounds.numerics.rounding import TINY, difference, or_else, quotient, sum_of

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
    return allocate_each(portfolio, cost, nodes[:, None], np.array([budget]))[0]


def allocate_each(
    portfolio: Marginals, cost: Cost, nodes: FloatArray, budgets: FloatArray
) -> list[Allocation]:
    """Do the same for several budgets, with two calls of `cost` in all.

    `nodes` has an axis for the budgets in the middle. `cost` gets one block of columns for each.
    """

    def costs_of(shares: FloatArray) -> FloatArray:
        return cost(portfolio, shares.reshape(len(shares), -1)).reshape(shares.shape)

    table = or_else(costs_of(nodes), np.inf)
    chosen = _demands(portfolio, table, nodes, budgets)
    shares, costs = (np.take_along_axis(one, chosen, axis=2) for one in (nodes, table))
    filled, trials = [], []
    for own, budget in zip(shares.swapaxes(0, 1), budgets, strict=True):
        over, under = own[:, 0], own[:, 1]
        filled.append(_fill(portfolio, under, over, budget))
        grown = np.clip(own[:, 1:] + (budget - portfolio.total(own[:, 1:])), 0, budget)
        blend = _blend(portfolio, under, over, budget)
        trials.append(np.column_stack([blend, _distinct(portfolio, filled[-1]), grown]))
    prices = costs_of(np.stack(trials, axis=1)).swapaxes(0, 1)
    return [
        least(
            [
                Allocation(float(portfolio.total(price[:, :1])[0]), trial[portfolio.index, 0]),
                _looked_up(portfolio, filled[at], trial[:, 1:4], price[:, 1:4]),
                _one_takes_the_rest(
                    portfolio, shares[:, at, 1:], costs[:, at, 1:], price[:, 4:], budgets[at]
                ),
            ]
        )
        for at, (trial, price) in enumerate(zip(trials, prices, strict=True))
    ]


def zoom(portfolio: Marginals, cost: Cost, start: Allocation, budget: float) -> Allocation:
    """Improve an allocation with ever finer tables around it."""
    best = start
    for radius in _RADII:
        groups, shares = portfolio.divided(best.shares)
        if len(groups.laws) == 1:
            break
        nodes = np.minimum(shares[:, None] * np.exp(radius * np.linspace(-1, 1, 9)), budget)
        best = least([best, allocate(groups, cost, nodes, budget)])
    return best


def _demands(
    portfolio: Marginals, table: FloatArray, nodes: FloatArray, budgets: FloatArray
) -> np.ndarray:
    """Return the nodes that the groups choose just below the price that clears, and from it on."""

    def choose(prices: FloatArray) -> np.ndarray:
        return (table[:, :, None] + prices[:, :, None] * nodes[:, :, None]).argmin(axis=3)

    groups, columns = np.arange(len(nodes))[:, None], np.arange(budgets.size)

    def too_cheap(prices: FloatArray) -> np.ndarray:
        chosen = (table + prices[:, None] * nodes).argmin(axis=2)
        return portfolio.counts @ nodes[groups, columns, chosen] > budgets

    slopes = quotient(difference(table[..., :-1], table[..., 1:]), np.diff(nodes))
    usable = np.isfinite(slopes) & (slopes > 0)
    low = slopes.min(axis=(0, 2), where=usable, initial=np.inf) * _CHEAPEST
    high = 2 * slopes.max(axis=(0, 2), where=usable, initial=0).clip(max=1 / TINY)
    low, high = np.where(high > 0, np.clip([low, high], TINY, 1 / TINY), 1.0)
    with np.errstate(over="ignore", invalid="ignore"):
        cheap, dear = bisect(too_cheap, low, high, _HALVINGS, lambda a, b: np.sqrt(a) * np.sqrt(b))
    with np.errstate(over="ignore", invalid="ignore"):
        return choose(np.column_stack([cheap, np.outer(dear, _PRICE_FACTORS)]))


def _distinct(portfolio: Marginals, per_risk: FloatArray) -> FloatArray:
    """Return three columns that hold all that `_fill` has given to the risks of each group."""
    low, high = np.full(len(portfolio.laws), np.inf), np.zeros(len(portfolio.laws))
    np.minimum.at(low, portfolio.index, per_risk)
    np.maximum.at(high, portfolio.index, per_risk)
    middle, odd = low.copy(), (low[portfolio.index] < per_risk) & (per_risk < high[portfolio.index])
    middle[portfolio.index[odd]] = per_risk[odd]
    return np.column_stack([low, middle, high])


def _looked_up(
    portfolio: Marginals, per_risk: FloatArray, shares: FloatArray, costs: FloatArray
) -> Allocation:
    """Add up the `costs` of the `shares` that the risks have."""
    counts = np.zeros(shares.shape)
    columns = np.argmax(shares[portfolio.index] == per_risk[:, None], axis=1)
    np.add.at(counts, (portfolio.index, columns), 1)
    with np.errstate(invalid="ignore", over="ignore"):
        return Allocation(float(np.sum(counts[counts > 0] * costs[counts > 0])), per_risk)


def _blend(portfolio: Marginals, under: FloatArray, over: FloatArray, budget: float) -> FloatArray:
    """Move all groups from `under` towards `over`, until the budget is spent."""
    spent, extra = portfolio.counts @ under, portfolio.counts @ (over - under)
    shares = under + (over - under) * (
        np.clip(quotient(budget - spent, extra), 0, 1) if extra else 0
    )
    spent = portfolio.counts @ shares
    return shares * (budget / spent) if spent else shares + budget / portfolio.size


def _fill(portfolio: Marginals, under: FloatArray, over: FloatArray, budget: float) -> FloatArray:
    """Move one risk after another from `under` to `over`, until the budget is spent."""
    under, steps = under[portfolio.index], (over - under)[portfolio.index]
    if under.sum() > budget:
        return under * (budget / under.sum())
    return under + np.clip(budget - under.sum() - (np.cumsum(steps) - steps), 0, steps)


def _one_takes_the_rest(
    portfolio: Marginals, shares: FloatArray, costs: FloatArray, after: FloatArray, budget: float
) -> Allocation:
    """For each column of `shares`, try giving what is unspent to one risk, which costs `after`."""
    rest = budget - portfolio.total(shares)
    grown = np.clip(shares + rest, 0, budget)
    finite = np.isfinite(costs)
    others = portfolio.total(np.where(finite, costs, 0)) - np.where(finite, costs, 0)
    feasible = (portfolio.total(1.0 - finite) == ~finite) & (shares + rest >= 0)
    totals = np.where(feasible, sum_of(others, after), np.inf)
    group, column = np.unravel_index(np.argmin(np.nan_to_num(totals, nan=np.inf)), totals.shape)
    per_risk = shares[portfolio.index, column]
    per_risk[np.argmax(portfolio.index == group)] = grown[group, column]
    return Allocation(float(totals[group, column]), per_risk)
