"""A list of scenarios with weights, as a linear programme finds it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import running_sums
from riskbounds.evidence._guards import indexes, require
from riskbounds.evidence.couplings._coupling import Coupling, es_cells
from riskbounds.evidence.couplings._lowest import Weighted
from riskbounds.evidence.couplings._slices import Slices
from riskbounds.numerics.rounding import ALMOST_ONE


@dataclass(frozen=True, eq=False)
class WeightedScenarios(Coupling):
    """Scenario ``order[i, k]`` takes the k-th cell from the top of the slice of risk i.

    A cell's share of its slice is its scenario's share of the `weights`. So the marginals are
    right whatever the weights are, and an error in them can only move a scenario to other values.
    """

    weights: FloatArray
    order: NDArray[np.intp]

    def draw(self, slices: Slices, where: FloatArray, rng: np.random.Generator) -> FloatArray:
        rows = rng.choice(self.weights.size, where.size, p=self.weights / self.weights.sum())
        within = rng.random(where.size)
        depths = [a[rows] + within * (b - a)[rows] for a, b in self._shares()]
        return slices.values(slices.width * np.transpose(depths))

    def lowest(self, slices: Slices, rng: np.random.Generator) -> Weighted:
        """The foot of each cell."""
        feet = np.transpose([b for _, b in self._shares()])
        return self.weights, slices.values(slices.width * feet, above=True)

    def tail_probability(self, slices: Slices, threshold: float) -> float:
        floors = slices.total([law.isf_right(b) for law, _, b in self._cells(slices)])
        return slices.reached(self._masses(slices), floors, threshold)

    def pieces(self, slices: Slices) -> FloatArray:
        totals = sum(es_cells(*cell) for cell in self._cells(slices))
        return np.vstack([self._masses(slices), totals])

    def _masses(self, slices: Slices) -> FloatArray:
        return slices.width * (self.weights / self.weights.sum())

    def _shares(self) -> Iterator[FloatArray]:
        """Yield for each risk where each scenario's cell starts and stops, between 0 and 1."""
        for order in self.order:
            edges, cells = running_sums(self.weights[order], True), np.empty((2, order.size))
            cells[:, order] = edges[:-1], edges[1:]
            yield cells

    def _cells(self, slices: Slices) -> Iterator[tuple[Marginal, FloatArray, FloatArray]]:
        weights, each = self.weights, np.arange(self.weights.size)
        positive = weights.dtype == float and weights.ndim == 1 and np.all(weights > 0)
        positive = positive and np.all(weights < np.finfo(float).max / 4 / max(weights.size, 1))
        require(positive, "a scenario has no positive weight")
        once = indexes(self.order, slices.size) and self.order.shape[1:] == each.shape
        require(once and np.all(np.sort(self.order) == each), "a scenario lacks a cell of a risk")
        for part, (a, b) in zip(slices.each, self._shares(), strict=True):
            # A cell that rounding has emptied must not start at the very end, which may be -inf.
            yield (
                part.law,
                np.minimum(part.tails(slices.width * a), ALMOST_ONE),
                part.tails(slices.width * b),
            )
