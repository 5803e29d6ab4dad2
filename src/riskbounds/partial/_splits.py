"""Splits x_1 + ... + x_d of a loss, and the bound that each one proves.

A split is held as the logits of the tail probabilities P(X_i > x_i). A trial only fixes its
shape: all logits are then shifted alike until the level or the threshold is met. So every trial
gives a valid bound, and a poor search can only cost tightness.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals
from riskbounds.partial._unions import Union

# Logits that stand for the probabilities 0 and 1.
BOTTOM, TOP = -800.0, 38.0
_CELLS = 2**20
# A root search that ends this close to the logit of a gap has been stopped by it.
_NEAR_GAP = 1e-10


class Split(NamedTuple):
    """The bound that a split proves (infinite if none), and its logits."""

    value: float
    logits: FloatArray


class Problem(ABC):
    """The search for the split with the least value."""

    def __init__(self, portfolio: Marginals, union: Union) -> None:
        self.portfolio, self.union, self.size = portfolio, union, portfolio.size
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

    def total(self, logits: FloatArray) -> FloatArray:
        """Return x_1 + ... + x_d, rounded up."""
        total = self.risks.above("isf", special.expit(logits)).sum(axis=0)
        return np.where(np.isnan(total), np.inf, total)

    def probability(self, logits: FloatArray) -> FloatArray:
        """Return the bound on P(S > total)."""
        tails = special.expit(logits)
        if not self.portfolio.continuous:
            jumps = self.risks.call("sf", self.risks.call("isf", tails))
            tails = np.where(self._atoms, jumps, tails)
        return self.union(tails)

    def best(self, shapes: FloatArray, moving: int | None = None) -> Split:
        """Return the best of `splits`."""
        parts = np.array_split(shapes, min(1 + shapes.size // _CELLS, shapes.shape[1]), axis=1)
        found = []
        for part in parts:
            values, logits = self.splits(part, moving)
            found.append(Split(float(values.min()), logits[:, np.argmin(values)]))
        return min(found, key=lambda split: split.value)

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
        moved = self._onto_gaps(logits)
        others = self.value(moved)
        return np.minimum(others, values), np.where(others < values, moved, logits)

    def _onto_gaps(self, logits: FloatArray) -> FloatArray:
        """Put tails that stop just short of the level of a gap onto it, where the loss drops."""
        moved = logits.copy()
        for row, levels in self._gaps.items():
            above = levels[np.searchsorted(levels, logits[row]).clip(max=levels.size - 1)]
            moved[row] = np.where(abs(above - logits[row]) < _NEAR_GAP, above, logits[row])
        return moved

    def _crossing(
        self,
        excess: Callable[..., FloatArray],
        low: float,
        high: float,
        count: int,
        probes: tuple[float, ...] = (),
    ) -> FloatArray:
        """Narrow [low, high] to where the rising `excess` turns positive; return both ends.

        False position with the Illinois rule, and bisection where that stalls or there are atoms.
        """
        live = np.arange(count)
        ends = np.repeat([[low], [high]], count, axis=1)
        values = np.array([excess(end, live) for end in ends])
        ends[1] = np.where(values[0] > 0, low, high)
        ends[0] = np.where(values[1] > 0, low, ends[1])
        for probe in probes:
            at = np.flatnonzero((ends[0] < probe) & (probe < ends[1]))
            value = excess(np.full(at.size, probe), at)
            ends[1 * (value > 0), at], values[1 * (value > 0), at] = probe, value
        last, stalls = np.full(count, -1), np.zeros(count, int)
        while (live := live[ends[1, live] - ends[0, live] > 4e-12]).size:
            (a, b), (fa, fb) = ends[:, live], values[:, live]
            secant = self.portfolio.continuous & np.isfinite(fb - fa) & (stalls[live] < 4)
            share = np.where(secant & (fb > fa), -fa / (fb - fa), 0.5)
            point = np.clip(a + share * (b - a), a + 1e-12, b - 1e-12)
            value = excess(point, live)
            side = (value > 0).astype(int)
            values[1 - side, live] *= np.where(side == last[live], 0.5, 1)
            ends[side, live], values[side, live], last[live] = point, value, side
            halved = ends[1, live] - ends[0, live] < 0.51 * (b - a)
            stalls[live] = np.where(halved, 0, stalls[live] + 1)
        return ends


class LeastTotal(Problem):
    """The least total that is exceeded with probability at most `mass`."""

    def __init__(self, portfolio: Marginals, union: Union, mass: float) -> None:
        super().__init__(portfolio, union)
        self.mass = min(mass, 1 - 2.0**-53)

    def _shift(self, place: Callable[..., FloatArray], count: int) -> FloatArray:
        def excess(by: FloatArray, at: FloatArray) -> FloatArray:
            return np.log(self.probability(place(by, at)) / self.mass)

        if self.portfolio.continuous:
            # A union lies between its largest event and the sum of all.
            low, high = special.logit([0.999 * self.mass / self.size, self.mass])
            return self._crossing(excess, low, high, count)[0]
        return self._crossing(excess, BOTTOM, TOP, count)[0]

    def value(self, logits: FloatArray) -> FloatArray:
        return np.where(self.probability(logits) / self.mass <= 1, self.total(logits), np.inf)


class LeastProbability(Problem):
    """The least probability among the splits whose total stays below `threshold`."""

    def __init__(self, portfolio: Marginals, union: Union, threshold: float) -> None:
        super().__init__(portfolio, union)
        self.threshold = threshold

    def _shift(self, place: Callable[..., FloatArray], count: int) -> FloatArray:
        below, scale = np.nextafter(self.threshold, -np.inf), max(abs(self.threshold), 1e-100)

        def excess(by: FloatArray, at: FloatArray) -> FloatArray:
            room = (below - self.total(place(by, at))) / scale
            return np.arcsinh(np.where(room == 0, 1e-300, room))

        return self._crossing(excess, BOTTOM, TOP, count, probes=(-3.0, -12.0, 3.0))[1]

    def value(self, logits: FloatArray) -> FloatArray:
        return np.where(self.total(logits) < self.threshold, self.probability(logits), np.inf)
