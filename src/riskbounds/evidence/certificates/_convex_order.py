"""The couplings that are extreme in convex order, and so bound the ES of all others."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskbounds._arguments import Bounds, FloatArray
from riskbounds.distributions import Marginal
from riskbounds.evidence._guards import require
from riskbounds.evidence.certificates._certificate import Certificate


@dataclass(frozen=True)
class Subadditivity(Certificate):
    """No total has a larger ES than the sum of the risks' own."""

    def shortfall(self, laws: Sequence[Marginal], tail: float) -> Bounds:
        own = [n * float(law.integrate_isf(0.0, tail)) for law, n in Counter(laws).items()]
        return Bounds(-math.inf, sum(own) / tail)


@dataclass(frozen=True, eq=False)
class Countermonotonicity(Certificate):
    """Two risks have the least ES when they are countermonotonic (Tchen 1980).

    By Jensen's inequality it falls further if their total is averaged over cells. The `nodes` cut
    the upper half of each risk into those.
    """

    nodes: FloatArray

    def shortfall(self, laws: Sequence[Marginal], tail: float) -> Bounds:
        require(len(laws) == 2, "countermonotonicity is best for two risks only")
        a, b = self.nodes[:-1], self.nodes[1:]
        require(a[0] == 0 and b[-1] == 0.5 and np.all(a < b), "its certificate leaves cells out")
        highs = np.concatenate([law.integrate_isf(a, b) for law in laws])
        lows = np.concatenate([law.integrate_ppf(a, b) for law in laws[::-1]])
        if not np.all(highs < math.inf):
            return Bounds(-math.inf, math.inf)
        masses, sums = np.tile(b - a, 2), highs + lows
        order = np.argsort(-sums / masses)
        running = np.cumsum([[0, *masses[order]], [0, *sums[order]]], axis=1)
        return Bounds(float(np.interp(tail, *running)) / tail, math.inf)
