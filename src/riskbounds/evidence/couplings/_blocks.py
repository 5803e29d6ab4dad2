"""Risks in blocks, each with a coupling of its own."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskbounds._arguments import FloatArray
from riskbounds.evidence._guards import indexes, require
from riskbounds.evidence.couplings._coupling import Coupling
from riskbounds.evidence.couplings._lowest import Weighted, as_one, mean_of_lowest
from riskbounds.evidence.couplings._slices import Slices


class Block(NamedTuple):
    """The positions of some risks, and a coupling that keeps their total at `value` or above."""

    risks: NDArray[np.intp]
    value: float
    coupling: Coupling


@dataclass(frozen=True, eq=False)
class Blocks(Coupling):
    """The total reaches the sum of the blocks' values unless one block fails (Bonferroni)."""

    blocks: tuple[Block, ...]

    def draw(self, slices: Slices, where: FloatArray, rng: np.random.Generator) -> FloatArray:
        values = np.empty((where.size, slices.size))
        for block, own in self._split(slices):
            values[:, block.risks] = block.coupling.draw(own, where, rng)
        return values

    def lowest(self, slices: Slices, rng: np.random.Generator) -> Weighted:
        """Those in which each block is at its lowest."""
        means = np.empty(slices.size)
        for block, own in self._split(slices):
            means[block.risks] = mean_of_lowest(*block.coupling.lowest(own, rng))
        return as_one(means)

    def tail_probability(self, slices: Slices, threshold: float) -> float:
        reached = [b.coupling.tail_probability(own, b.value) for b, own in self._split(slices)]
        if not math.fsum(block.value for block in self.blocks) >= threshold:
            return 0.0
        least, *others = sorted(reached)
        return least - sum(slices.width - one for one in others)

    def _split(self, slices: Slices) -> list[tuple[Block, Slices]]:
        members, each = np.concatenate([block.risks for block in self.blocks]), slices.each
        once = np.array_equal(np.sort(members), np.arange(slices.size))
        once &= all(indexes(block.risks, len(block.risks)) for block in self.blocks)
        require(once, "a risk is not in exactly one block")
        return [
            (block, Slices.of((each[risk][:3] for risk in block.risks), slices.width))
            for block in self.blocks
        ]
