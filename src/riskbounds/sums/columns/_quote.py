"""The prices of a packing programme as whole numbers, and the certificate that they give."""

import math

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.evidence.certificates import PriceList, Prices
from riskbounds.sums.columns._effort import Effort
from riskbounds.sums.columns._knapsack import Knapsack, rounded_up
from riskbounds.sums.columns._ladder import Ladder


class Quote:
    """Prices from 0 to 1, rounded to so many `steps`, with the `least` that reaches a threshold.

    No price exceeds that least one, and what lies above the first rungs pays it in full. So
    P(S >= threshold) is at most the `bound`.
    """

    def __init__(
        self,
        ladders: list[Ladder],
        prices: list[FloatArray],
        threshold: float,
        steps: int,
        effort: Effort,
    ) -> None:
        masses = [np.diff(ladder.starts, append=1) for ladder in ladders]
        whole = [
            rounded_up(steps * np.minimum(own, 1), mass)[0]
            for own, mass in zip(prices, masses, strict=True)
        ]
        whole = [own - own.min() for own in whole]
        ceilings = [ladder.ceilings for ladder in ladders]
        self.knapsack = Knapsack(ceilings, whole, steps + len(ladders), effort)
        self.least, self._ladders = self.knapsack.least(threshold), ladders
        self.prices = [np.minimum(own, self.least) for own in whole]
        self._paid = math.fsum(np.concatenate(masses) * np.concatenate(self.prices))
        self._above = math.fsum(ladder.starts[0] for ladder in ladders)
        self.bound = self._above + self._paid / self.least if self.least else math.inf

    def enough_for(self, bound: float) -> int:
        """Return the lowest least price that would prove a `bound` of at least its own."""
        if not self._paid:
            return 1
        return min(math.ceil(self._paid / (bound - self._above)), self.least)

    def certificate(self, least: int) -> Prices:
        """Return the certificate for the totals that cost `least` or more, at most its own."""
        edges, prices = [], []
        for ladder, own in zip(self._ladders, self.prices, strict=True):
            cuts = np.concatenate([[0], ladder.starts, [1]])
            cells = np.diff(cuts) > 0
            edges.append(np.append(cuts[:-1][cells], 1))
            prices.append(np.append(least, own)[cells])
        return Prices(tuple(edges), PriceList(tuple(prices), least))
