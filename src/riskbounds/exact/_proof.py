"""What a joint law and a set of prices prove, by arithmetic that trusts no solver.

The programme is to maximise gains @ x over x >= 0 with lower <= A @ x <= upper.

Prices y with y @ A >= gains prove the outer end: gains @ x <= y @ A @ x, which is at most the sum
of y * upper where y > 0 and y * lower where y < 0. Any prices can be lifted until they cover.

A law that misses a marginal's atoms by r in all becomes a coupling by moving at most r of its
mass, which changes its mean by at most r times the range of the gains. So a law proves the inner
end, less that much. What it misses of the information is charged at the same rate or at its
price, whichever is more.
"""

from decimal import Decimal
from functools import reduce
from typing import NamedTuple

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.exact._constraints import VAGUE, Indicators, Indices, System, Table
from riskbounds.exact._numbers import ZERO, Long, long, noise, short
from riskbounds.numerics.rounding import EPS, TINY

# A reduced gain is taken from floats only if it is this many times its rounding error.
_CLEAR = 1e3


class Law(NamedTuple):
    """Masses in some cells, their mean gain, and how far each row must and may rise."""

    cells: Indices
    masses: Long
    value: Decimal
    must: FloatArray
    may: FloatArray

    @property
    def misses(self) -> FloatArray:
        return np.maximum(np.maximum(self.must, -self.may), 0)

    def table(self, size: int) -> FloatArray:
        """Return the masses of all cells, as floats."""
        return np.bincount(self.cells, short(self.masses), size).astype(float)


class Prices(NamedTuple):
    """Prices, gains - prices @ A, and the lifted prices with their cost and the bound they give."""

    given: Long
    rounded: FloatArray
    reduced: FloatArray
    lifted: Long
    cost: float
    bound: Decimal


def weigh(system: System, gains: FloatArray, cells: Indices, masses: Long) -> Law:
    """Return what these masses attain and what they miss."""
    must, may = system.leaves(cells, masses)
    return Law(cells, masses, (long(gains[cells]) * masses).sum() + ZERO, must, may)


def price(system: System, gains: FloatArray, given: Long, negligible: float) -> Prices:
    """Return the bound that prices prove; rounding adds at most about `negligible` to it."""
    rounded = short(given)
    reduced = gains - system.cover(rounded)
    error = EPS * (len(system.parts) + 2) * abs(gains)
    for part, at in system.blocks:
        error += EPS * (len(system.parts) + 2 + part.terms) * part.size(rounded[at])
    matters = error * system.cap > negligible / system.count
    close = np.flatnonzero(matters & (abs(reduced) < _CLEAR * error))
    if close.size:
        covers = (part.long_cover(given[at], close) for part, at in system.blocks)
        reduced[close] = short(long(gains[close]) - sum(covers))
        error[close] = EPS * abs(reduced[close]) + error[close] * (noise() / EPS)

    # Raise the price of the row that caps a cell until the cell is covered.
    lifts, wanting = np.zeros(system.count), np.flatnonzero(reduced + error > 0)
    roundings = 1 + EPS * (4 + max(part.terms for part in system.parts))
    needed = roundings * (reduced + error)[wanting] / system.entry[wanting]
    np.maximum.at(lifts, system.owner[wanting], needed)
    lifted, rows = given.copy(), np.flatnonzero(lifts)
    lifted[rows] += long(lifts[rows])

    used = np.flatnonzero((rounded != 0) | (lifts != 0))
    ends = np.where(lifted[used] > 0, system.limits.upper[used], system.limits.lower[used])
    terms = lifted[used] * ends
    bound = terms.sum() + Decimal(noise()) * abs(terms).sum() + ZERO
    return Prices(given, rounded, reduced, lifted, float(lifts[rows] @ system.high[rows]), bound)


def rates(system: System, prices: Prices, spread: float) -> FloatArray:
    """Return what a miss costs in each row, if the gains have the range `spread`."""
    rate = np.maximum(spread / system.unit, abs(prices.rounded))
    # Moving mass to mend a probability changes the moments too, which are then missed.
    each = sum(rate[at] @ part.ranges for part, at in system.moments)
    knock_on = np.full(system.count, each, float)
    for _, at in system.moments:
        knock_on[at] = 0
    rate += np.minimum(knock_on, 1 / TINY)
    # Dividing a law by its total mass moves its mean, of at most 2, and every marginal.
    rate[0] += 2 + len(system.grid.shape) * spread
    return rate


def allowance(system: System, law: Law, prices: Prices, spread: float) -> float:
    """Return what the misses of a law, and the rounding of its mean, may have gained it."""
    return float(rates(system, prices, spread) @ law.misses) + noise() * system.count + TINY


def doubts(system: System, prices: Prices, spread: float, negligible: float) -> tuple[float, float]:
    """Return how far the rounding of the data may move the inner and the outer end.

    The prices say so, for the outer end in full and for the inner one to first order. That will not
    do for a probability that is hardly known, or for information that had to give, where a slight
    change can free a rare atom. Their doubt is charged like a miss.
    """
    doubt, rate = system.limits.doubt, np.zeros(system.count)
    used = np.flatnonzero(prices.lifted)
    rate[used] = abs(short(prices.lifted[used]))
    if rate @ doubt > negligible and not system.loose and any(p.follows for p in system.parts):
        rate = _rates_through_marginals(system, prices, rate)
    outer = float(rate @ doubt)
    for part, at in system.blocks:
        if isinstance(part, Table):
            unsure = doubt[at] > VAGUE * system.high[at]
        else:
            unsure = np.array(system.loose and isinstance(part, Indicators))
        rate[at] = np.maximum(rate[at], unsure * spread / system.unit[at])
    return float(rate @ doubt), outer


def _rates_through_marginals(system: System, prices: Prices, rate: FloatArray) -> FloatArray:
    """Charge the limits that follow from the marginals to those, where their errors may cancel."""
    grid, rate = system.grid, rate.copy()
    cover, laws = np.full(grid.size, ZERO), [law for law, _ in grid.laws]
    for part, at in system.blocks:
        if part.follows:
            cover, rate[at] = cover + part.long_cover(prices.lifted[at], np.arange(grid.size)), 0
    for axis, (_, at) in enumerate(system.blocks[1 : len(laws) + 1]):
        others = laws[:axis] + laws[axis + 1 :]
        slope = reduce(np.dot, others[::-1], np.moveaxis(cover.reshape(grid.shape), axis, 0))
        rate[at] = abs(short(prices.lifted[at] + slope - slope[np.argmax(laws[axis])]))
    return rate


def contradicts(system: System, ray: FloatArray) -> bool:
    """Return whether prices prove that no law fits, even with every limit given its leeway.

    Any law would have a mean of 0 for gains of 0, so a bound below 0 leaves none (Farkas).
    """
    prices = price(system, np.zeros(system.grid.size), long(ray), 0.0)
    return float(prices.bound) + float(abs(short(prices.lifted)) @ system.limits.leeway) < -TINY
