"""Couplings on a grid, as the rearrangement algorithm finds them: shuffles of the cells."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.evidence._guards import indexes, require
from riskbounds.evidence.couplings._coupling import Coupling, es_cells
from riskbounds.evidence.couplings._lowest import Weighted
from riskbounds.evidence.couplings._slices import Slices


@dataclass(frozen=True, eq=False)
class Rearrangement(Coupling):
    """Each slice has N equal cells, and scenario ``order[i, k]`` takes cell k of risk i."""

    order: NDArray[np.int32]

    def draw(self, slices: Slices, where: FloatArray, rng: np.random.Generator) -> FloatArray:
        steps = self.order.shape[1]
        rows, within = rng.integers(steps, size=where.size), rng.random(where.size)
        taken, cell = np.empty((where.size, slices.size)), np.empty(steps, np.int32)
        for risk, order in enumerate(self.order):
            cell[order] = np.arange(steps)
            taken[:, risk] = cell[rows]
        return slices.values(slices.width * (taken + within[:, None]) / steps)

    def lowest(self, slices: Slices, rng: np.random.Generator) -> Weighted:
        """The foot of each cell: the rows of the rearranged matrix."""
        steps = self.order.shape[1]
        feet = slices.values(slices.width * (np.arange(1, steps + 1)[:, None] / steps), above=True)
        for order, column in zip(self.order, feet.T, strict=True):
            column[order] = column.copy()
        return np.ones(steps), feet

    def tail_probability(self, slices: Slices, threshold: float) -> float:
        floors = self._totals(slices, lambda law, _, stops: law.isf_right(stops))
        return slices.reached(slices.width / floors.size, floors, threshold)

    def pieces(self, slices: Slices) -> FloatArray:
        totals = self._totals(slices, es_cells)
        return np.vstack([np.full(totals.shape[1], slices.width / totals.shape[1]), totals])

    def _totals(
        self, slices: Slices, value: Callable[[Marginal, FloatArray, FloatArray], FloatArray]
    ) -> FloatArray:
        """Add up a `value` of the cells by scenario."""
        require(indexes(self.order, slices.size), "its grid has no cells for each risk")
        steps = self.order.shape[1]
        total: FloatArray = np.empty(0)
        for part in slices.parts:
            edges = part.tails(slices.width * (np.arange(steps + 1) / steps))
            values = value(part.law, edges[:-1], edges[1:])
            total = total if total.size else np.zeros(values.shape)
            for rows in self.order[part.risks]:
                require(np.array_equal(np.sort(rows), np.arange(steps)), "a cell is not used once")
                total[..., rows] += values
        return total


class Layer(NamedTuple):
    """Scenarios on a grid of `steps` cells: scenario k takes cell ``cells[i, k]`` of risk i."""

    steps: int
    cells: NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class NestedRearrangement(Coupling):
    """Scenarios on several grids, whose cells together cover each slice once."""

    layers: tuple[Layer, ...]

    def draw(self, slices: Slices, where: FloatArray, rng: np.random.Generator) -> FloatArray:
        finest, sizes, starts = self._on_finest()
        rows = rng.choice(sizes.size, where.size, p=sizes / finest)
        within = (starts[:, rows] + rng.random(rows.size) * sizes[rows]) / finest
        return slices.values(slices.width * within.T)

    def pieces(self, slices: Slices) -> FloatArray:
        finest, sizes, starts = self._on_finest()
        require(indexes(starts, slices.size), "its layers have no cells for each risk")
        total = np.zeros((3, sizes.size))
        for part, own in zip(slices.each, starts, strict=True):
            order = np.argsort(own)
            ends = np.append(own[order], finest), np.append(0, (own + sizes)[order])
            require(np.array_equal(*ends), "its layers overlap or leave a hole")
            a, b = (part.tails(slices.width * (k / finest)) for k in (own, own + sizes))
            total += es_cells(part.law, a, b)
        return np.vstack([slices.width * sizes / finest, total])

    def _on_finest(self) -> tuple[int, NDArray[np.intp], NDArray[np.intp]]:
        """Return the steps of a common grid, and in those each cell's size and start."""
        finest = math.lcm(*(layer.steps for layer in self.layers))
        usable = min(layer.steps for layer in self.layers) > 0 and finest < 2**53
        require(usable, "its layers have no common grid that floats can hold")
        sizes = np.concatenate([np.full(x.cells.shape[1], finest // x.steps) for x in self.layers])
        return finest, sizes, np.hstack([layer.cells for layer in self.layers]) * sizes
