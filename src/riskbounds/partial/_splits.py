"""Splits x_1 + ... + x_d of a loss, and the bound that each one proves.

A split is held as the logits of the tail probabilities P(X_i > x_i). A trial only fixes its
shape: all logits are then shifted alike until the level or the threshold is met. So every trial
gives a valid bound, and a poor search can only cost tightness.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from copy import copy
from typing import NamedTuple

import numpy as np
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals
from riskbounds.numerics.arrays import blocks
from riskbounds.numerics.roots import false_position
from riskbounds.numerics.rounding import ALMOST_ONE, TINY, or_else
from riskbounds.partial._unions import Union

# Logits that stand for the probabilities 0 and 1, and those between which most roots lie.
BOTTOM, TOP, _USUAL = -800.0, 38.0, (-3.0, -12.0, 3.0)
# A root search that ends this close to the logit of a gap has been stopped by it.
_NEAR_GAP = 1e-10
# A share of an even split that is enough in spite of rounding, and the scale of a threshold of 0.
_ENOUGH, _LEAST_SCALE = 0.999, 1e-100


class Split(NamedTuple):
    """The bound that a split proves (infinite if none), and its logits."""

    value: float
    logits: FloatArray

    @classmethod
    def least(cls, values: FloatArray, logits: FloatArray) -> "Split":
        """Return the best of the columns of `logits`."""
        return cls(float(values.min()), logits[:, np.argmin(values)])


class Problem(ABC):
    """The search for the split with the least value.

    Its `point`, a mass or a threshold, may be an array that broadcasts against the splits.
    """

    def __init__(self, portfolio: Marginals, union: Union, point: float | FloatArray) -> None:
        self.portfolio, self.union, self.point, self.size = portfolio, union, point, portfolio.size
        # One row per risk, since equal risks may get unequal shares.
        self.risks = Marginals(portfolio.marginals, np.arange(self.size))
        self._atoms = np.array([not law.continuous for law in portfolio.marginals])[:, None]
        self._gaps = {
            row: np.unique(special.logit(law.sf(law._gaps)))
            for row, law in enumerate(portfolio.marginals)
            if law._gaps.size
        }

    @abstractmethod
    def _shift(self, place: Callable[..., FloatArray], count: int) -> FloatArray:
        """Return the best shift of each trial, where `place(shift, trials)` gives its logits."""

    @abstractmethod
    def value(self, logits: FloatArray) -> FloatArray:
        """Return the bound that each split proves as it stands."""

    def at(self, point: float | FloatArray) -> "Problem":
        """Return the same problem at another point."""
        other = copy(self)
        other.point = point
        return other

    def total(self, logits: FloatArray) -> FloatArray:
        """Return x_1 + ... + x_d, rounded up."""
        with np.errstate(over="ignore", invalid="ignore"):
            return or_else(self.risks.above("isf", special.expit(logits)).sum(axis=0), np.inf)

    def probability(self, logits: FloatArray) -> FloatArray:
        """Return the bound on P(S > total)."""
        tails = special.expit(logits)
        if not self.portfolio.continuous:
            jumps = self.risks.call("sf", self.risks.call("isf", tails))
            tails = np.where(self._atoms, jumps, tails)
        return self.union(tails)

    def best(self, shapes: FloatArray, moving: int | None = None) -> Split:
        """Return the best of `splits`."""
        parts = [self.splits(shapes[:, at], moving) for at in blocks(shapes.shape[1], self.size)]
        return Split.least(*map(np.hstack, zip(*parts, strict=True)))

    def splits(
        self, shapes: FloatArray, moving: int | None = None
    ) -> tuple[FloatArray, FloatArray]:
        """Shift each column of `shapes`, or just its row `moving`; return values and logits."""
        shapes = np.clip(shapes, BOTTOM, TOP)
        mask = np.ones((self.size, 1))
        if moving is None:
            shapes = shapes - shapes.max(axis=0)
        else:
            mask = 1.0 * (np.arange(self.size) == moving)[:, None]
            shapes = shapes * (1 - mask)
        shift = self._shift(lambda by, at: shapes[:, at] + mask * by, shapes.shape[1])
        logits = shapes + mask * shift
        values = self.value(logits)
        if not self._gaps:
            return values, logits
        # Put tails that stop just short of the level of a gap onto it, where the loss drops.
        moved = logits.copy()
        for row, levels in self._gaps.items():
            above = levels[np.searchsorted(levels, logits[row]).clip(max=levels.size - 1)]
            moved[row] = np.where(abs(above - logits[row]) < _NEAR_GAP, above, logits[row])
        others = self.value(moved)
        return np.minimum(others, values), np.where(others < values, moved, logits)


class LeastTotal(Problem):
    """The least total that is exceeded with probability at most `point`."""

    @property
    def mass(self) -> FloatArray:
        return np.minimum(self.point, ALMOST_ONE)

    def _shift(self, place: Callable[..., FloatArray], count: int) -> FloatArray:
        mass = np.full(count, self.mass)

        def excess(by: FloatArray, at: np.ndarray) -> FloatArray:
            chance = self.probability(place(by, at))
            with np.errstate(divide="ignore", over="ignore"):
                return np.log(chance / mass[at])

        if self.portfolio.continuous:
            # A union lies between its largest event and the sum of all.
            low, high = special.logit([_ENOUGH * mass / self.size, mass])
            return false_position(excess, low, high, count, continuous=True)[0]
        return false_position(excess, BOTTOM, TOP, count, continuous=False)[0]

    def value(self, logits: FloatArray) -> FloatArray:
        return np.where(self.probability(logits) <= self.mass, self.total(logits), np.inf)


class LeastProbability(Problem):
    """The least probability among the splits whose total stays below `point`."""

    def _shift(self, place: Callable[..., FloatArray], count: int) -> FloatArray:
        threshold = np.full(count, self.point, float)
        below, scale = np.nextafter(threshold, -np.inf), np.maximum(abs(threshold), _LEAST_SCALE)

        def excess(by: FloatArray, at: np.ndarray) -> FloatArray:
            total = self.total(place(by, at))
            with np.errstate(over="ignore"):
                room = (below[at] - total) / scale[at]
            return np.arcsinh(np.where(room == 0, TINY, room))

        return false_position(excess, BOTTOM, TOP, count, self.portfolio.continuous, _USUAL)[1]

    def value(self, logits: FloatArray) -> FloatArray:
        return np.where(self.total(logits) < self.point, self.probability(logits), np.inf)
