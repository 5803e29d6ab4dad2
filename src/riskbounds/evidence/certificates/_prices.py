"""The duals of the linear programmes over all scenarios, for a tail probability and for an ES."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from riskbounds._arguments import Bounds, FloatArray
from riskbounds.distributions import Marginal
from riskbounds.evidence._guards import require
from riskbounds.evidence.certificates._certificate import Certificate
from riskbounds.evidence.certificates._price_list import PriceList, check_edges
from riskbounds.numerics.rounding import ROUNDING, SNAP


@dataclass(frozen=True, eq=False)
class Prices(Certificate):
    """Each risk pays the price of the cell of tail probabilities, between `edges`, that it is in.

    The mean price of a scenario is the same under all couplings. Every scenario that reaches the
    threshold costs at least some least price, so Markov's inequality bounds their probability.
    """

    edges: tuple[FloatArray, ...]
    price_list: PriceList

    def tail_probability(self, laws: Sequence[Marginal], threshold: float) -> float:
        check_edges(self.edges, len(laws))
        least = self.price_list.least(_ceilings(laws, self.edges), threshold)
        require(all(own.min() >= 0 for own in self.price_list.prices), "a price is negative")
        paid = [np.diff(t) * own for t, own in zip(self.edges, self.price_list.prices, strict=True)]
        return min(math.fsum(np.concatenate(paid)) / least, 1.0) if least > 0 else 1.0


@dataclass(frozen=True, eq=False)
class TailPrices:
    """Prices of the cells, in a `unit` of money: for the tail, and for the other scenarios."""

    edges: tuple[FloatArray, ...]
    unit: float
    tail: PriceList
    body: PriceList

    def shortfall(self, laws: Sequence[Marginal], tail: float, low: float, high: float) -> float:
        """Return a lower bound on the ES of every coupling whose VaR is from `low` to `high`."""
        check_edges(self.edges, len(laws))
        require(
            isinstance(self.unit, float) and 0 < self.unit < math.inf,
            "its prices have no positive unit",
        )
        floors = [law.isf_right(t[1:]) for law, t in zip(laws, self.edges, strict=True)]
        in_tail = self.tail.least(_ceilings(laws, self.edges), low)
        in_body = self.body.least([-own for own in floors], -high)
        terms = [self.unit * tail * in_tail, self.unit * (1 - tail) * in_body]
        for law, t, u, v in zip(laws, self.edges, self.tail.prices, self.body.prices, strict=True):
            # The integral of min(q - u, -v), which is q - u where q lies below u - v.
            turn = self.unit * (u - v)
            start = np.clip(law.sf(turn), t[:-1], t[1:])
            below = np.where(start < t[1:], law.integrate_isf(start, t[1:]), 0)
            terms += [*below, *(turn * (start - t[1:])), *(-self.unit * v * np.diff(t))]
            # An edge counts as on a jump that it misses by SNAP, and so may its step of price.
            terms.append(-2 * SNAP * self.unit * (t[1:-1] @ np.maximum(*abs(np.diff([u, v])))))
        if not np.isfinite(terms).all():
            return -math.inf
        # Large prices cancel, and must not gain by their rounding.
        return (math.fsum(terms) - ROUNDING * math.fsum(map(abs, terms))) / tail


@dataclass(frozen=True, eq=False)
class PricesByVaR(Certificate):
    """The VaR of a coupling lies below the first of the `cuts`, between two, or above the last.

    Each range but the last has its `prices`, or None. In any range the ES is at least the VaR.
    """

    cuts: tuple[float, ...]
    prices: tuple[TailPrices | None, ...]

    def shortfall(self, laws: Sequence[Marginal], tail: float) -> Bounds:
        ranges = list(pairwise([-math.inf, *map(float, self.cuts)]))
        covered = len(ranges) == len(self.prices) > 0 and all(a < b < math.inf for a, b in ranges)
        require(covered, "its ranges do not cover every VaR")
        bounds = [
            max(low, own.shortfall(laws, tail, low, high)) if own else low
            for (low, high), own in zip(ranges, self.prices, strict=True)
        ]
        return Bounds(min(*bounds, ranges[-1][1]), math.inf)


def _ceilings(laws: Sequence[Marginal], edges: Sequence[FloatArray]) -> list[FloatArray]:
    return [law.isf(own[:-1]) for law, own in zip(laws, edges, strict=True)]
