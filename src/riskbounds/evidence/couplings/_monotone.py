"""The Fréchet–Hoeffding couplings, and ordinal sums, which are comonotonic but for one slice."""

from dataclasses import dataclass

import numpy as np

from riskbounds._arguments import Bounds, FloatArray
from riskbounds.evidence._guards import require
from riskbounds.evidence.couplings._coupling import Coupling, es_cells
from riskbounds.evidence.couplings._lowest import Weighted
from riskbounds.evidence.couplings._slices import Slices


@dataclass(frozen=True)
class Comonotonic(Coupling):
    """All risks lie equally deep in their slices, so that their VaRs add up, and their ES."""

    def draw(self, slices: Slices, where: FloatArray, rng: np.random.Generator) -> FloatArray:
        return slices.values(where[:, None])

    def lowest(self, slices: Slices, rng: np.random.Generator) -> Weighted:
        return np.ones(1), slices.values(np.full((1, 1), slices.width), above=True)

    def tail_probability(self, slices: Slices, threshold: float) -> float:
        feet = np.repeat([p.law.isf_right(p.stop) for p in slices.parts], slices.counts.astype(int))
        return slices.reached(slices.width, slices.total(list(feet)), threshold)

    def shortfall(self, slices: Slices, tail: float, pivot: float) -> Bounds:
        value = slices.between(0.0, tail).mean
        return Bounds(value, value)


@dataclass(frozen=True, eq=False)
class Countermonotonic(Coupling):
    """One of two risks lies as far below the top of its slice as the other lies above the foot.

    The `nodes` cut the upper half of each slice into the cells on which the total is bounded.
    """

    nodes: FloatArray

    def draw(self, slices: Slices, where: FloatArray, rng: np.random.Generator) -> FloatArray:
        return slices.values(np.column_stack([where, slices.width - where]))

    def lowest(self, slices: Slices, rng: np.random.Generator) -> Weighted:
        """Both ends of each cell, where one risk is above any jump and the other below."""
        (a, b), pair, ends = self._cells(slices), slices.each, []
        # The very top may be infinite.
        top = np.where(a > 0, a, b / 2)
        for way in (1, -1):
            high, low = pair[::way]
            ends.append([high.law.isf(high.start + top), low.law.isf_right(low.stop - top)][::way])
            ends.append([high.law.isf_right(high.start + b), low.law.isf(low.stop - b)][::way])
        return np.tile(b - a, 4), np.hstack(ends).T

    def tail_probability(self, slices: Slices, threshold: float) -> float:
        (a, b), pair = self._cells(slices), slices.each
        floors = [
            slices.total([high.law.isf_right(high.start + b), low.law.isf_right(low.stop - a)])
            for high, low in (pair, pair[::-1])
        ]
        return slices.reached(np.tile(b - a, 2), np.hstack(floors), threshold)

    def pieces(self, slices: Slices) -> FloatArray:
        (a, b), pair = self._cells(slices), slices.each
        totals = [
            es_cells(high.law, high.start + a, high.start + b)
            + es_cells(low.law, 1 - low.stop + a, 1 - low.stop + b, upper=False)
            for high, low in (pair, pair[::-1])
        ]
        return np.vstack([np.tile(b - a, 2), np.hstack(totals)])

    def _cells(self, slices: Slices) -> tuple[FloatArray, FloatArray]:
        require(slices.size == 2, "only two risks can be countermonotonic")
        a, b = self.nodes[:-1], self.nodes[1:]
        tiled = a[0] == 0 and b[-1] == slices.width / 2 and np.all(a <= b)
        require(tiled, "its coupling leaves cells out")
        return a, b


@dataclass(frozen=True, eq=False)
class OrdinalSum(Coupling):
    """From `start` to `stop` below their tops the slices follow `inner`; elsewhere, one variable.

    Nothing is claimed of the total below `stop`.
    """

    start: float
    stop: float
    inner: Coupling

    def draw(self, slices: Slices, where: FloatArray, rng: np.random.Generator) -> FloatArray:
        inside = (self.start <= where) & (where < self.stop)
        values = np.empty((where.size, slices.size))
        values[~inside] = slices.values(where[~inside, None])
        if inside.any():
            own = slices.between(self.start, self.stop)
            values[inside] = self.inner.draw(own, where[inside] - self.start, rng)
        return values

    def lowest(self, slices: Slices, rng: np.random.Generator) -> Weighted:
        """Those of the slice, since all risks are higher above it."""
        return self.inner.lowest(slices.between(self.start, self.stop), rng)

    def tail_probability(self, slices: Slices, threshold: float) -> float:
        require(0 <= self.start <= self.stop <= slices.width, "its slice is not within the laws")
        top, own = slices.between(0.0, self.start), slices.between(self.start, self.stop)
        above = top.width and Comonotonic().tail_probability(top, threshold)
        within = own.width and self.inner.tail_probability(own, threshold)
        return self.stop if (above, within) == (top.width, own.width) else above + within
