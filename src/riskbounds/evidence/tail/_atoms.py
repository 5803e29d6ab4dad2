"""Couplings of laws of atoms as lists of scenarios, with probabilities that are whole numbers.

Whole numbers add up without rounding, so a jump that lies on the level stays there.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import listed_atoms, running_sums
from riskbounds.evidence.couplings import WeightedScenarios

Units = NDArray[np.int64]
# The probability 1. A decimal of up to 15 places is a whole number of units, which floats hold.
ONE = 10**15


class Atoms(NamedTuple):
    """Falling values, and for each the probability of it or a higher one: the depth of its foot."""

    values: FloatArray
    feet: Units

    @classmethod
    def of(cls, law: Marginal, deepest: float = 1.0) -> "Atoms":
        """List the atoms down to a tail probability; those too rare for one unit drop out."""
        values = listed_atoms(law)
        if deepest < 1:
            values = values[values.searchsorted(law.isf(deepest)) :]
        values = values[::-1]
        feet = np.rint(law.sf_left(values) * ONE).astype(np.int64)
        kept = np.diff(feet, prepend=0) > 0
        return cls(values[kept], feet[kept])

    def at(self, depths: Units) -> FloatArray:
        """Return the values just below these depths."""
        return self.values[self.feet[:-1].searchsorted(depths, "right")]

    def jumps(self, start: int, stop: int) -> Units:
        """Return the depths strictly between these two at which the value changes."""
        return self.feet[self.feet.searchsorted(start, "right") : self.feet.searchsorted(stop)]

    def probability(self, value: float) -> int:
        return int(np.diff(self.feet, prepend=0)[self.values == value][0])

    def without(self, value: float, units: int) -> "Atoms":
        """Return what is left if so much of one atom is taken out."""
        return self._replace(feet=self.feet - units * (self.values <= value))


class Listed(NamedTuple):
    """The probabilities of some scenarios, and their losses with a column for each risk."""

    units: Units
    losses: FloatArray

    @classmethod
    def joined(cls, *parts: "Listed") -> "Listed":
        return cls(np.concatenate([p.units for p in parts]), np.vstack([p.losses for p in parts]))

    def sorted(self) -> "Listed":
        """Return the scenarios from the largest total down, and equal ones as one."""
        # Among equal totals, an arbitrary second sum brings the equal scenarios together.
        second = np.zeros(self.units.size)
        for factor, column in enumerate(self.losses.T, start=2):
            second += column / np.sqrt(factor)
        order = np.lexsort((-second, -self.losses.sum(axis=1)))
        losses = self.losses[order]
        first = np.flatnonzero(np.append(True, (losses[1:] != losses[:-1]).any(axis=1)))
        return Listed(np.add.reduceat(self.units[order], first), losses[first])


def steps_between(laws: Sequence[Atoms], start: int, stop: int) -> Units:
    """Return `start`, the depths at which one of the laws jumps, and `stop`."""
    steps = np.array([start, stop])
    for law in {id(law): law for law in laws}.values():
        steps = _union(steps, law.jumps(start, stop))
    return steps


def values_at(laws: Sequence[Atoms], depths: Units) -> FloatArray:
    return np.column_stack([law.at(depths) for law in laws])


def comonotonic(laws: Sequence[Atoms], start: int, stop: int) -> Listed:
    steps = steps_between(laws, start, stop)
    return Listed(np.diff(steps), values_at(laws, steps[:-1]))


def in_cells(laws: Sequence[Atoms], start: int, stop: int, cells: WeightedScenarios) -> Listed:
    """Give each of the `cells` its share, and cut it wherever one of its risks jumps.

    Shares are rounded up, so that a cell that ends just past a jump still does.
    """
    widths = np.ceil(np.diff(running_sums(cells.weights, True)) * (stop - start)).astype(np.int64)
    edges = np.minimum(np.append(0, np.cumsum(widths)), stop - start)
    widths, cuts = np.diff(edges), [edges]
    tops = np.empty(cells.order.shape, np.int64)
    for law, order, own in zip(laws, cells.order, tops, strict=True):
        own[order] = depths = start + np.cumsum(widths[order]) - widths[order]
        jumps = law.jumps(start, stop)
        holder = order[depths.searchsorted(jumps, "right") - 1]
        cuts.append(edges[holder] + jumps - own[holder])
    steps = _union(*cuts)
    cell = edges.searchsorted(steps[:-1], "right") - 1
    losses = np.empty((cell.size, len(laws)))
    for law, own, column in zip(laws, tops, losses.T, strict=True):
        column[:] = law.at(own[cell] + steps[:-1] - edges[cell])
    return Listed(np.diff(steps), losses)


def opposed(laws: Sequence[Atoms], start: int, stop: int) -> Listed:
    """Make each risk countermonotonic to the total of those before it.

    Such a sum spans no more than the wider of its two terms. So the total misses its mean by at
    most the widest span of one risk, as under extreme negative dependence.
    """
    units, totals, history = np.array([stop - start]), np.zeros(1), []
    for law in laws:
        order = np.argsort(totals, kind="stable")
        edges = start + np.append(0, np.cumsum(units[order]))
        steps = _union(edges, law.jumps(start, stop))
        parents, values = order[edges.searchsorted(steps[:-1], "right") - 1], law.at(steps[:-1])
        units, totals = np.diff(steps), totals[parents] + values
        history.append((parents, values))
    losses, rows = np.empty((units.size, len(laws))), np.arange(units.size)
    for (parents, values), column in zip(history[::-1], losses.T[::-1], strict=True):
        column[:], rows = values[rows], parents[rows]
    return Listed(units, losses)


def _union(*parts: Units) -> Units:
    """Merge sorted runs, which a stable sort does far sooner than `np.unique`."""
    merged = np.sort(np.concatenate(parts), kind="stable")
    return merged[np.append(True, merged[1:] > merged[:-1])]
