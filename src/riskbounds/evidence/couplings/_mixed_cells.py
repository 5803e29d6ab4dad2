"""Scenarios of unequal probability, within each of which the risks offset each other."""

from dataclasses import dataclass

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.evidence.couplings._lowest import Weighted
from riskbounds.evidence.couplings._mixing import uniform_shares
from riskbounds.evidence.couplings._slices import Slices
from riskbounds.evidence.couplings._weighted import WeightedScenarios
from riskbounds.numerics.rounding import difference, quotient, sum_of

# A chord beyond a cell ends on the first edge that is this share of the cell away. A shorter chord
# would magnify rounding, and weights that are powers of two do not tie with this share.
_REACH = 0.4


@dataclass(frozen=True, eq=False)
class MixedCells(WeightedScenarios):
    """On its cell, a risk is at least its foot plus a uniform variable on some [0, h_i].

    Those variables are coupled to the constant sum of their means, unless one height exceeds all
    the others together. Then their sum is at least those others.
    """

    def draw(self, slices: Slices, where: FloatArray, rng: np.random.Generator) -> FloatArray:
        rows = rng.choice(self.weights.size, where.size, p=self.weights / self.weights.sum())
        tops, feet = slices.width * np.transpose([x[:, rows] for x in self._shares()], (1, 2, 0))
        heights = np.transpose([_line(*cells)[1][rows] for cells in self._cells(slices)])
        return slices.values(feet - uniform_shares(heights, rng) * (feet - tops))

    def lowest(self, slices: Slices, rng: np.random.Generator) -> Weighted:
        """The middle of each cell, about which its risks offset each other."""
        middles = np.transpose([cells.mean(axis=0) for cells in self._shares()])
        return self.weights, slices.values(slices.width * middles)

    def tail_probability(self, slices: Slices, threshold: float) -> float:
        feet, highest, rest = np.zeros((3, self.weights.size))
        for cell in self._cells(slices):
            foot, height = _line(*cell)
            feet, rest = sum_of(feet, foot), rest + np.minimum(height, highest)
            highest = np.maximum(height, highest)
        floors = feet + np.minimum((rest + highest) / 2, rest)
        return slices.reached(self._masses(slices), floors, threshold)


def _line(law: Marginal, a: FloatArray, b: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the feet and heights of lines below the quantile function, on cells from `a` to `b`.

    Where the density rises, the function is concave and lies above the cell's chord. Where it
    falls, the function is convex and lies above a chord beyond the cell. Else the line is flat.
    """
    foot, height = law.isf_right(b), np.zeros(b.shape)
    if law.continuous:
        edges, least = np.sort(b), np.minimum(b + _REACH * (b - a), 1)
        c = np.maximum(edges[np.searchsorted(edges[:-1], least)], least)
        tops, beyond = (np.array([law.isf_right(t), law.isf(t)]) for t in (a, c))
        own = np.where(tops.max(axis=0) <= law.increasing_until, difference(tops[0], foot), 0)
        extended = quotient(difference(foot, beyond[1]), quotient(c - b, b - a))
        height = np.fmax(own, np.where(beyond.min(axis=0) >= law.decreasing_from, extended, 0))
    return foot, np.where(np.isfinite(height) & (height > 0), height, 0.0)
