"""The prices of a transport programme as whole numbers, and the bound on the ES that they prove."""

import math

import numpy as np

from riskbounds.evidence.certificates import PriceList, TailPrices
from riskbounds.numerics.rounding import EPS, ROUNDING, SNAP
from riskbounds.sums.columns._effort import Effort
from riskbounds.sums.columns._knapsack import Knapsack, rounded_up
from riskbounds.sums.columns._scenarios import Scenarios
from riskbounds.sums.columns._transport import Transport, flagged


class Offer:
    """The last prices, rounded to so many `steps` over their range, and the `bound` that follows.

    The knapsacks of the body and the tail find the least prices, which are the caps of `prices`.
    """

    def __init__(self, transport: Transport, steps: int, effort: Effort) -> None:
        self._transport, self._sides = transport, transport.sides()
        body, tail = self._sides
        unit = max(transport.spread, *map(np.ptp, body.prices)) / steps
        # Finer steps would not fit into whole numbers, nor mean anything.
        unit = max(unit, EPS * sum(float(abs(own).max()) for own in body.prices + tail.prices))
        whole: list[list[np.ndarray]] = [[], []]
        shifts = 0.0
        for cells, v, u in zip(transport.cells, body.prices, tail.prices, strict=True):
            # An error in the body's least price counts 1 / tail times, so those are rounded up.
            rounded, shift = rounded_up(v / unit, cells.masses)
            whole[0].append(rounded)
            whole[1].append(np.floor(u / unit - shift).astype(np.int64))
            shifts += shift
        self.knapsacks, lists = [], []
        for side, own in zip(self._sides, whole, strict=True):
            cap = math.ceil(side.level / unit - shifts) + len(own)
            self.knapsacks.append(knapsack := Knapsack(side.values, own, cap, effort))
            lists.append(PriceList(tuple(own), min(knapsack.least(side.threshold), cap)))
        edges = tuple(cells.edges for cells in transport.cells)
        self.prices = TailPrices(edges, unit, tail=lists[1], body=lists[0])
        self.bound = self._bound()

    def cheapest(self, count: int) -> Scenarios:
        """Return up to `count` cheap scenarios for the body, and as many for the tail."""
        both = zip(self.knapsacks, self._sides, strict=True)
        return flagged(*(knapsack.cheapest(side.threshold, count) for knapsack, side in both))

    def _bound(self) -> float:
        """Return what `TailPrices` proves, less somewhat larger allowances than its own."""
        prices, tail = self.prices, self._transport.tail
        unit, error = prices.unit, 0.0
        terms = [unit * tail * prices.tail.cap, unit * (1 - tail) * prices.body.cap]
        each = zip(self._transport.cells, prices.tail.prices, prices.body.prices, strict=True)
        for cells, u, v in each:
            law, turn, stops = cells.law, unit * (u - v), cells.edges[1:]
            starts = np.clip(law.sf(turn), cells.edges[:-1], stops)
            below = np.where(starts < stops, law._enclose_integral(starts, stops, True, -1), 0)
            terms += [*below, *(turn * (starts - stops)), *(-unit * v * cells.masses)]
            error += 2.5 * SNAP * unit * (stops[:-1] @ np.maximum(*abs(np.diff([u, v]))))
            error += law.accuracy * abs(below).sum() + law._noise
        if not np.isfinite(terms).all():
            return -math.inf
        return (math.fsum(terms) - error - 2 * ROUNDING * math.fsum(map(abs, terms))) / tail
