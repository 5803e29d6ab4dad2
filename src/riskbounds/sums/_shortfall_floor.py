"""Lower bounds on the Expected Shortfall of the total, whatever the dependence.

On an event of probability B = sum b_i that holds the top b_i of each risk, risk i brings at
least that top and its lowest B - b_i. So the integral G of the total's `isf` is known to reach
a certain height at B. As G is concave and ends at the mean, that bounds it everywhere.
"""

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals
from riskbounds.sums._allocation import allocate, coarse_nodes, zoom
from riskbounds.sums._evidence import Union

_FACTORS = np.concatenate([np.geomspace(1e-12, 0.02, 22), np.exp(np.linspace(-3.5, 2, 45))])


def best_union(portfolio: Marginals, tail: float) -> tuple[float, Union]:
    """Return the best bound found on the ES of the top `tail`, and its proof."""
    shares = union_shares(portfolio, tail)
    found = [(union_floor(portfolio, shares, tail), Union(shares))]
    mean = float(portfolio.total(portfolio.average(0.0, 1.0, -1))[0])
    found.append((-np.inf if np.isnan(mean) else mean, Union(0 * shares)))
    if not portfolio.falls_on(1.0):
        # tail * ES(S) = E S + (1 - tail) * ES(-S), so a heavy lower tail counts too.
        negated = portfolio.signed(-1)
        mirrored = union_shares(negated, 1 - tail)
        value = (mean + (1 - tail) * union_floor(negated, mirrored, 1 - tail)) / tail
        found.append((-np.inf if np.isnan(value) else value, Union(mirrored, -1)))
    return max(found, key=lambda pair: pair[0])


def union_floor(portfolio: Marginals, shares: FloatArray, tail: float) -> float:
    """Return the bound that one share per risk proves."""
    groups, own = portfolio.divided(shares)
    return float(_floors(groups, own[:, None], tail, outward=-1)[0])


def union_shares(portfolio: Marginals, tail: float) -> FloatArray:
    """Share out a budget, rescale the result to the best budget, and so on in turn."""
    budget, best, best_value = tail, np.zeros(portfolio.size), -np.inf
    for _ in range(6):

        def cost(groups: Marginals, shares: FloatArray, budget: float = budget) -> FloatArray:
            return -_gathered(groups, shares, budget, 0)

        start = allocate(portfolio, cost, coarse_nodes(portfolio, budget), budget)
        groups, shares = portfolio.divided(zoom(portfolio, cost, start, budget).shares)
        factor, factors = 1.0, np.append(_FACTORS, 1)
        for radius in (0.13, 0.013, 1.3e-3, 1.3e-4, 1.3e-5):
            factors = np.minimum(factors, tail / budget)
            values = _floors(groups, shares[:, None] * factors, tail, outward=0)
            factor = float(factors[np.argmax(values)])
            factors = factor * np.exp(radius * np.linspace(-1, 1, 21))
        gain = values.max() - best_value
        if gain > 0:
            best, best_value = shares[groups.index] * factor, values.max()
        budget *= factor
        if abs(factor - 1) < 1e-3 or not gain > 1e-9 * abs(best_value) or budget < 1e-12 * tail:
            break
    return best


def _gathered(
    portfolio: Marginals, shares: FloatArray, budget: FloatArray | float, outward: int
) -> FloatArray:
    rest = np.maximum(budget - shares, 0)
    high = portfolio.average(0.0, shares, outward)
    low = portfolio.average(0.0, rest, outward, upper=False)
    return shares * high + rest * low


def _floors(portfolio: Marginals, shares: FloatArray, tail: float, outward: int) -> FloatArray:
    budget = portfolio.total(shares)
    height = portfolio.total(_gathered(portfolio, shares, budget, outward))
    mean = portfolio.total(portfolio.average(0.0, 1.0, outward))
    onward = height * (1 - tail) / (1 - budget) + mean * (tail - budget) / (1 - budget)
    values = np.where(budget >= tail * (1 - 1e-14), height / budget, onward / tail)
    return np.where(np.isnan(values), -np.inf, values)
