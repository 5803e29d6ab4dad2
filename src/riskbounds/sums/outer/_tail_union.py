"""The search for the `TailUnion` that gives the highest lower bound on the ES."""

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.certificates import TailUnion
from riskbounds.numerics.rounding import SNAP, TINY, or_else, quotient, sum_of, sum_of_others
from riskbounds.sums.outer._allocation import allocate, coarse_nodes, zoom

# Trial factors on the budget, and the radii of ever finer tables about the best of them.
_FACTORS = np.concatenate([np.geomspace(1e-12, 0.02, 22), np.exp(np.linspace(-3.5, 2, 45))])
_RADII = (0.13, 0.013, 1.3e-3, 1.3e-4, 1.3e-5)
# The rounds end once the budget, or the bound, changes relatively by less than this.
_SETTLED, _LEAST_GAIN = 1e-3, 1e-9


def best_union(portfolio: Marginals, tail: float) -> tuple[float, TailUnion]:
    """Return the best bound found on the ES of the top `tail`, and its proof."""
    shares = union_shares(portfolio, tail)
    found = [(union_floor(portfolio, shares, tail), TailUnion(shares))]
    mean = float(portfolio.total(portfolio.average(0.0, 1.0, -1))[0])
    found.append((float(or_else(mean, -np.inf)), TailUnion(0 * shares)))
    if not portfolio.falls_on(1.0):
        # tail * ES(S) = E S + (1 - tail) * ES(-S), so a heavy lower tail counts too.
        negated = portfolio.signed(-1)
        mirrored = union_shares(negated, 1 - tail)
        value = (mean + (1 - tail) * union_floor(negated, mirrored, 1 - tail)) / tail
        found.append((float(or_else(value, -np.inf)), TailUnion(mirrored, negated=True)))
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
            return -_gathered(groups, shares, np.maximum(budget - shares, 0), 0)

        start = allocate(portfolio, cost, coarse_nodes(portfolio, budget), budget)
        groups, shares = portfolio.divided(zoom(portfolio, cost, start, budget).shares)
        factor, factors = 1.0, np.append(_FACTORS, 1)
        for radius in _RADII:
            factors = np.minimum(factors, tail / budget)
            values = _floors(groups, shares[:, None] * factors, tail, outward=0)
            factor = float(factors[np.argmax(values)])
            factors = factor * np.exp(radius * np.linspace(-1, 1, 21))
        gain = float(values.max()) - best_value
        if gain > 0:
            best, best_value = shares[groups.index] * factor, float(values.max())
        budget *= factor
        settled = abs(factor - 1) < _SETTLED or budget < _FACTORS[0] * tail
        if settled or not gain > _LEAST_GAIN * abs(best_value):
            break
    return best


def _gathered(
    portfolio: Marginals, shares: FloatArray, rest: FloatArray, outward: int
) -> FloatArray:
    high = portfolio.average(0.0, shares, outward)
    low = portfolio.average(0.0, rest, outward, upper=False)
    return sum_of(shares * high, rest * low)


def _floors(portfolio: Marginals, shares: FloatArray, tail: float, outward: int) -> FloatArray:
    budget, rest = portfolio.total(shares), sum_of_others(portfolio.counts, shares)
    height = portfolio.total(_gathered(portfolio, shares, rest, outward))
    mean = portfolio.total(portfolio.average(0.0, 1.0, outward))
    onward = sum_of(height * (1 - tail), mean * np.maximum(tail - budget, TINY))
    onward = quotient(onward, 1 - budget)
    reached = budget >= tail * (1 - SNAP)
    return or_else(np.where(reached, quotient(height, budget), onward / tail), -np.inf)
