"""The search for the `TailUnion` that gives the highest lower bound on the ES."""

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.certificates import TailUnion, TwoUnions
from riskbounds.numerics.rounding import (
    SNAP,
    TINY,
    difference,
    or_else,
    outward,
    quotient,
    sum_of,
    sum_of_others,
)
from riskbounds.sums.outer._allocation import allocate, coarse_nodes, zoom

# Trial factors on the budget, and the radii of ever finer tables about the best of them.
_FACTORS = np.concatenate([np.geomspace(1e-12, 0.02, 22), np.exp(np.linspace(-3.5, 2, 45))])
_RADII = (0.13, 0.013, 1.3e-3, 1.3e-4, 1.3e-5)
# The budgets that a single risk is tried with, as shares of the tail.
_FAR = np.geomspace(1e-9, 0.1, 41)
# The radii within which two unions are rescaled, in the logarithm of their budgets.
_CHORD_RADII = (1.5, 0.15)
# The rounds end once the budget, or the bound, changes relatively by less than this.
_SETTLED, _LEAST_GAIN = 1e-3, 1e-9


def best_union(portfolio: Marginals, tail: float) -> tuple[float, TailUnion | TwoUnions]:
    """Return the best bound found on the ES of the top `tail`, and its proof."""
    shares = union_shares(portfolio, tail)
    found: list[tuple[float, TailUnion | TwoUnions]]
    found = [(union_floor(portfolio, shares, tail), TailUnion(shares))]
    mean = float(portfolio.total(portfolio.average(0.0, 1.0, -1))[0])
    found.append((float(or_else(mean, -np.inf)), TailUnion(0 * shares)))
    if not portfolio.falls_on(1.0):
        # tail * ES(S) = E S + (1 - tail) * ES(-S), so a heavy lower tail counts too.
        negated = portfolio.signed(-1)
        mirrored = union_shares(negated, 1 - tail)
        value = (mean + (1 - tail) * union_floor(negated, mirrored, 1 - tail)) / tail
        found.append((float(or_else(value, -np.inf)), TailUnion(mirrored, negated=True)))
        if shares.any() and _one_far_tail(negated, 1 - tail)[0] > 0:
            value, both = _two_unions(portfolio, shares, mirrored, tail, mean)
            if outward(value, -1, _LEAST_GAIN) > max(one for one, _ in found):
                return value, both
    return max(found, key=lambda pair: pair[0])


def union_floor(portfolio: Marginals, shares: FloatArray, tail: float) -> float:
    """Return the bound that one share per risk proves."""
    groups, own = portfolio.divided(shares)
    return float(_floors(groups, own[:, None], tail, way=-1)[0])


def union_shares(portfolio: Marginals, tail: float) -> FloatArray:
    """Search from the whole tail as a budget, and again from far out if that promises more."""
    found = [_rounds(portfolio, tail, tail, 6)]
    if found[0].sum() < tail * (1 - _SETTLED):
        alone, value = _one_far_tail(portfolio, tail)[1], union_floor(portfolio, found[0], tail)
        if union_floor(portfolio, alone, tail) > outward(value, 1, _LEAST_GAIN):
            found = [alone, _rounds(portfolio, tail, alone.sum(), 1)]
            found.sort(key=lambda shares: -union_floor(portfolio, shares, tail))
    return found[0]


def _rounds(portfolio: Marginals, tail: float, budget: float, most: int) -> FloatArray:
    """Share out a budget, rescale the result to the best budget, and so on in turn."""
    best, best_value = np.zeros(portfolio.size), -np.inf
    for _ in range(most):

        def cost(groups: Marginals, shares: FloatArray, budget: float = budget) -> FloatArray:
            return -_gathered(groups, shares, np.maximum(budget - shares, 0), 0)

        start = allocate(portfolio, cost, coarse_nodes(portfolio, budget), budget)
        groups, shares = portfolio.divided(zoom(portfolio, cost, start, budget).shares)
        factor, factors = 1.0, np.append(_FACTORS, 1)
        for radius in _RADII:
            factors = np.minimum(factors, tail / budget)
            values = _floors(groups, shares[:, None] * factors, tail, way=0)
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


def _one_far_tail(portfolio: Marginals, tail: float) -> tuple[float, FloatArray]:
    """Return the most by which one risk's top outweighs the others' feet, and the shares for it.

    It may do so only far out, where no round looks.
    """
    budgets = tail * _FAR
    lows = portfolio.average(0.0, budgets, upper=False)
    totals = sum_of(portfolio.average(0.0, budgets), sum_of_others(portfolio.counts, lows))
    gains = budgets * difference(totals, portfolio.total(portfolio.average(0.0, 1.0)))
    group, column = np.unravel_index(np.argmax(or_else(gains, -np.inf)), gains.shape)
    alone = np.arange(portfolio.size) == np.argmax(portfolio.index == group)
    return float(gains[group, column]), budgets[column] * alone


def _two_unions(
    portfolio: Marginals, shares: FloatArray, mirrored: FloatArray, tail: float, mean: float
) -> tuple[float, TwoUnions]:
    """Draw the chord from a union of upper tails to one of lower tails, and rescale both."""
    negated, most = portfolio.signed(-1), (1 - tail) * (1 - _SETTLED)
    if mirrored.sum() >= most:
        # That is the complement of a union of upper tails, and says nothing new.
        mirrored = union_shares(negated, most / 2)

    def rescaled(signed: Marginals, shares: FloatArray, factors: FloatArray) -> FloatArray:
        groups, own = signed.divided(shares)
        return np.array(_heights(groups, own[:, None] * factors, -1))

    for radius in _CHORD_RADII:
        factors = np.exp(radius * np.linspace(-1, 1, 21))
        upper = np.minimum(factors, quotient(tail * (1 - _SETTLED), shares.sum()))
        lower = np.minimum(factors, quotient(most, mirrored.sum()))
        a, at_a = rescaled(portfolio, shares, upper)[..., None]
        budget, height = rescaled(negated, mirrored, lower)
        b, at_b = 1 - budget, sum_of(mean, height)
        values = or_else(sum_of(at_a * (b - tail), at_b * (tail - a)) / (b - a) / tail, -np.inf)
        i, j = np.unravel_index(np.argmax(values), values.shape)
        shares, mirrored = shares * upper[i], mirrored * lower[j]
    return float(values[i, j]), TwoUnions(TailUnion(shares), TailUnion(mirrored, negated=True))


def _gathered(portfolio: Marginals, shares: FloatArray, rest: FloatArray, way: int) -> FloatArray:
    high = portfolio.average(0.0, shares, way)
    low = portfolio.average(0.0, rest, way, upper=False)
    return sum_of(shares * high, rest * low)


def _heights(portfolio: Marginals, shares: FloatArray, way: int) -> tuple[FloatArray, FloatArray]:
    """Return the budget of each column of `shares`, and what the risks bring on its event."""
    rest = sum_of_others(portfolio.counts, shares)
    return portfolio.total(shares), portfolio.total(_gathered(portfolio, shares, rest, way))


def _floors(portfolio: Marginals, shares: FloatArray, tail: float, way: int) -> FloatArray:
    budget, height = _heights(portfolio, shares, way)
    mean = portfolio.total(portfolio.average(0.0, 1.0, way))
    onward = sum_of(height * (1 - tail), mean * np.maximum(tail - budget, TINY))
    onward = quotient(onward, 1 - budget)
    reached = budget >= tail * (1 - SNAP)
    return or_else(np.where(reached, quotient(height, budget), onward / tail), -np.inf)
