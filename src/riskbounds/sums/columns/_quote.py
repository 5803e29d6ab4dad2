"""The prices of a packing programme as whole numbers, and the certificate that they give."""

import bisect
import math

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.evidence.certificates import PriceList, Prices
from riskbounds.sums.columns._effort import Effort
from riskbounds.sums.columns._knapsack import Knapsack, rounded_up
from riskbounds.sums.columns._ladder import Ladder

# The knapsack goes on to this multiple of the price 1, so that it tells of higher thresholds too.
_BEYOND = 1.125


class Quote:
    """Prices from 0 to 1, rounded to so many `steps`, with the `least` that reaches a threshold.

    What lies above the first rungs, or has the price 1, pays any least price in full.
    """

    def __init__(
        self,
        ladders: list[Ladder],
        prices: list[FloatArray],
        threshold: float,
        steps: int,
        effort: Effort,
    ) -> None:
        self._ladders, self._cap = ladders, int(_BEYOND * steps) + len(ladders)
        masses, self._prices = [np.diff(ladder.starts, append=1) for ladder in ladders], []
        for own, mass in zip(prices, masses, strict=True):
            whole = rounded_up(steps * np.minimum(own, 1), mass)[0]
            whole -= whole.min()
            self._prices.append(np.where(whole < steps, whole, self._cap))
        self.prices, self._masses = np.concatenate(self._prices), np.concatenate(masses)
        self._above = math.fsum(ladder.starts[0] for ladder in ladders)
        ceilings = [ladder.ceilings for ladder in ladders]
        self.knapsack = Knapsack(ceilings, self._prices, self._cap, effort)
        self.least = self.knapsack.least(threshold)

    def bound(self, least: int) -> float:
        """Return the most probability of the scenarios that cost `least` or more."""
        paid = float(np.sum(self._masses * np.minimum(self.prices, least)))
        return self._above + paid / least if least else math.inf

    def least_for(self, bound: float) -> int | None:
        """Return the lowest price that is paid with a probability of at most `bound`, if any."""
        if self.bound(self._cap) > bound:
            return None
        return bisect.bisect_left(range(self._cap), True, key=lambda k: self.bound(k) <= bound)

    def certificate(self, least: int) -> Prices:
        """Return the certificate for the totals that cost `least` or more."""
        edges, prices = [], []
        for ladder, own in zip(self._ladders, self._prices, strict=True):
            cuts = np.concatenate([[0], ladder.starts, [1]])
            cells = np.diff(cuts) > 0
            edges.append(np.append(cuts[:-1][cells], 1))
            prices.append(np.append(least, np.minimum(own, least))[cells])
        return Prices(tuple(edges), PriceList(tuple(prices), least))
