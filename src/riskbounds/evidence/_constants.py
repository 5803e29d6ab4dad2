"""Constants beside the risks, which only move the total and so are set aside before a search."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.numerics.decimals import Lattice, add, least_to_reach
from riskbounds.numerics.rounding import NEAR


class Constants(NamedTuple):
    """The positions and values of the constants, and a lattice that holds the whole total."""

    positions: tuple[int, ...] = ()
    values: tuple[float, ...] = ()
    lattice: Lattice | None = None

    @classmethod
    def among(cls, laws: Sequence[Marginal]) -> "Constants":
        """Find the constants; if there is nothing else, the first one stays a risk."""
        at = [index for index, law in enumerate(laws) if law.support[0] == law.support[1]]
        at = at[1:] if len(at) == len(laws) else at
        lattice = Lattice.of_sum(law._lattice for law in laws) if at else None
        return cls(tuple(at), tuple(laws[index].support[0] for index in at), lattice)

    @property
    def total(self) -> float:
        return float(add(self.values)) if self.lattice else math.fsum(self.values)

    def others(self, count: int) -> list[int]:
        """Return the positions of the rest, of `count` risks in all."""
        return sorted(set(range(count)) - set(self.positions))

    def added(self, value: float, outward: int) -> float:
        """Return a total of the other risks with the constants, rounded `outward` if need be."""
        if not self.values or not math.isfinite(value):
            return value
        if self.lattice and self.lattice.floor(total := add([value, self.total])) == total:
            return float(total)
        return value + self.total + outward * self._rounding(value)

    def removed(self, value: float) -> float:
        """Return the share of the other risks in a total."""
        return float(add([value, -self.total])) if self.lattice else value - self.total

    def reach(self, threshold: float, sign: int) -> float:
        """Return what sign * the other risks must reach, for sign * the total to reach it too."""
        if not self.values:
            return sign * threshold
        if self.lattice:
            lattice = self.lattice if sign > 0 else self.lattice.negated()
            return sign * self.removed(sign * least_to_reach(sign * threshold, lattice))
        # The threshold may itself be a rounded sum with the constants, which counts as a tie.
        return sign * self.removed(threshold) - self._rounding(threshold)

    def inserted(self, scenarios: FloatArray) -> FloatArray:
        """Return the scenarios of the other risks with a column for each constant."""
        before = np.array(self.positions, int) - np.arange(len(self.positions))
        return np.insert(scenarios, before, self.values, axis=1) if self.values else scenarios

    def _rounding(self, value: float) -> float:
        return NEAR * (abs(value) + math.fsum(map(abs, self.values)))
