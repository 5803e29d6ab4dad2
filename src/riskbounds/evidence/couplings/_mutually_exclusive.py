"""Large losses that exclude each other: one risk is high while all the others are low."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from riskbounds._arguments import FloatArray
from riskbounds.evidence._guards import indexes, require
from riskbounds.evidence.couplings._coupling import Coupling, es_cells
from riskbounds.evidence.couplings._lowest import Weighted
from riskbounds.evidence.couplings._slices import Slices
from riskbounds.numerics.rounding import sum_of_others


@dataclass(frozen=True, eq=False)
class MutuallyExclusive(Coupling):
    """The tops of the slices meet the feet of all others; the `centre` couples what is left.

    After stage k, risk i has spent p_i = ``path[k, groups[i]]`` of its top on being high, and so
    B - p_i of its foot on being low, where B = sum p_i. Within a stage p moves linearly, and the
    high risk is picked in proportion to its step. This is the coupling of Wang and Wang (2011),
    and for unequal laws of Jakobsons, Han and Wang (2016), along any path.
    """

    groups: NDArray[np.intp]
    path: FloatArray
    centre: Coupling

    def draw(self, slices: Slices, where: FloatArray, rng: np.random.Generator) -> FloatArray:
        *_, centre = self._split(slices)
        path, values = self.path[:, self.groups], np.empty((where.size, slices.size))
        budgets = path.sum(axis=1)
        spent = where[outer := where < budgets[-1]]
        stage = np.searchsorted(budgets, spent, "right") - 1
        along = (spent - budgets[stage]) / (budgets[stage + 1] - budgets[stage])
        steps = path[stage + 1] - path[stage]
        own, running = path[stage] + along[:, None] * steps, np.cumsum(steps, axis=1)
        picked = np.sum(running <= rng.random((stage.size, 1)) * running[:, -1:], axis=1)
        high = np.arange(slices.size) == picked[:, None]
        values[outer] = slices.values(np.where(high, own, slices.width - (spent[:, None] - own)))
        if not outer.all():
            values[~outer] = self.centre.draw(centre, where[~outer] - budgets[-1], rng)
        return values

    def lowest(self, slices: Slices, rng: np.random.Generator) -> Weighted:
        """Those of the centre, down to whose total the others fall."""
        *_, centre = self._split(slices)
        return self.centre.lowest(centre, rng) if centre.width else super().lowest(slices, rng)

    def tail_probability(self, slices: Slices, threshold: float) -> float:
        slices, spent, rest, centre = self._split(slices)
        rows = list(zip(slices.parts, spent, rest, strict=True))
        highs = np.array([p.law.isf_right(p.start + own[1:]) for p, own, _ in rows])
        lows = np.array([p.law.isf_right(p.stop - own[:-1]) for p, _, own in rows])
        masses = slices.counts[:, None] * np.diff(spent)
        floors = np.where(masses > 0, highs, 0) + sum_of_others(slices.counts, lows)
        within = centre.width and self.centre.tail_probability(centre, threshold)
        masses = np.append(masses, [within, centre.width - within])
        return slices.reached(masses, np.append(floors, [np.inf, -np.inf]), threshold)

    def pieces(self, slices: Slices) -> FloatArray:
        slices, spent, rest, centre = self._split(slices)
        highs, lows = [], []
        for part, own, other in zip(slices.parts, spent, rest, strict=True):
            tails, levels = part.start + own, 1 - part.stop + other
            highs.append(es_cells(part.law, tails[:-1], tails[1:]))
            lows.append(es_cells(part.law, levels[:-1], np.maximum.accumulate(levels)[1:], False))
        totals = np.concatenate(highs + sum_of_others(slices.counts, np.array(lows)), axis=1)
        pieces = np.vstack([np.ravel(slices.counts[:, None] * np.diff(spent)), totals])
        return np.hstack([pieces, self.centre.pieces(centre)]) if centre.width else pieces

    def _split(self, slices: Slices) -> tuple[Slices, FloatArray, FloatArray, Slices]:
        """Return the slices by group, p and B - p with a row for each, and the centre's slices."""
        require(indexes(self.groups, slices.size), "its path has no group for each risk")
        path = self.path
        require(not path[0].any() and np.all(np.diff(path, axis=0) >= 0), "its path turns back")
        keys = [(*part[:3], g) for part, g in zip(slices.each, self.groups.tolist(), strict=True)]
        slices = Slices.of(keys, slices.width)
        spent = path.T[[self.groups[part.risks[0]] for part in slices.parts]]
        budget = np.sum(slices.counts[:, None] * spent, axis=0)
        require(budget[-1] <= slices.width, "its coupling spends more than there is")
        rest = budget - spent
        left = [
            part._replace(start=part.start + top, stop=part.stop - foot)
            for part, top, foot in zip(slices.parts, spent[:, -1], rest[:, -1], strict=True)
        ]
        return slices, spent, rest, Slices(left, slices.width - float(budget[-1]))
