"""Each risk cut into a few cells, and each cell into equal parts that a scenario runs through."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import cell_means, finite_atoms, graded_edges
from riskbounds.evidence.given import Question, Scenarios
from riskbounds.knowledge.internal import Knowledge, variances
from riskbounds.numerics.rounding import PAST_JUMP, TINY

IntArray = NDArray[np.intp]

# The parts of a cell. They cost the programme no rows, and let the risks offset each other's spans.
PARTS = 16
# Edges are chosen among so many, none nearer than this to an end unless the level is.
_CANDIDATES, _NEAREST = 600, 1e-6
# Half of the edges serve the quantity: they crowd within this many times its tail.
_FOCUS = 2.0
# A part without an end counts as this far out, in units of all risks' spreads.
_FAR = 1e6


class Cells:
    """Tables with a row per risk, then an entry per cell from the top, and one per part.

    Risks with fewer cells than others repeat their last.

    Attributes
    ----------
    reach : ndarray
        What a part surely brings towards the extreme, in units of `scale` and from `centre`. For an
        ES a part counts with its mean if the worst is sought, or if it has no end.
    means : ndarray
        Its mean less that of the risk; 0 for a risk without a variance.
    """

    def __init__(
        self,
        known: Knowledge,
        question: Question,
        tail: float,
        count: int,
        needed: Sequence[FloatArray],
    ) -> None:
        laws, self.sign = known.laws, question.sign
        self.edges = [_edges(law, tail, count, t) for law, t in zip(laws, needed, strict=True)]
        self.sizes = np.array([t.size - 1 for t in self.edges])
        self.starts = np.cumsum(self.sizes) - self.sizes
        self.masses = np.concatenate([np.diff(t) for t in self.edges])
        steps = np.arange(PARTS) / PARTS
        self._fine = [np.append(t[:-1, None] + np.diff(t)[:, None] * steps, 1) for t in self.edges]
        self.deviations = np.sqrt(variances(known).upper)
        low, middles, high = np.array([law.isf([0.95, 0.5, min(tail, 0.05)]) for law in laws]).T
        self.centre, self.scale = float(middles.sum()), float((high - low).sum()) or 1.0
        self.reach, self.means = np.zeros((2, known.size, self.sizes.max(), PARTS))
        for risk, (law, t) in enumerate(zip(laws, self._fine, strict=True)):
            at = np.minimum(np.arange(self.sizes.max()), self.sizes[risk] - 1)
            values = law.isf_right(t[1:]) if question.sign > 0 else law.isf(t[:-1])
            if question.measure == "shortfall":
                sure = np.isfinite(values) & (question.sign < 0)
                values = np.where(sure, values, cell_means(law, t) + law.mean)
            values = np.clip(question.sign * (values - middles[risk]) / self.scale, -_FAR, _FAR)
            self.reach[risk] = values.reshape(-1, PARTS)[at]
            if np.isfinite(self.deviations[risk]):
                self.means[risk] = cell_means(law, t).reshape(-1, PARTS)[at]

    def at(self, tails: FloatArray) -> IntArray:
        """Return the cells of some tail probabilities, which have a row per risk."""
        return np.array(
            [np.searchsorted(t[1:-1], row) for t, row in zip(self.edges, tails, strict=True)]
        )

    def comonotonic(self) -> IntArray:
        """Return scenarios that can make up the marginals."""
        edges = np.unique(np.concatenate(self.edges))
        return self.at(np.tile((edges[1:] + edges[:-1]) / 2, (self.sizes.size, 1)))

    def of(self, table: FloatArray, cells: IntArray, parts: IntArray) -> FloatArray:
        """Return a table's entry for each risk, scenario and step."""
        return table[np.arange(len(cells))[:, None, None], cells[..., None], parts]

    def flattened(self, cells: IntArray) -> IntArray:
        """Return the order of the parts in which each scenario's total is most nearly constant."""
        own = self.reach[np.arange(len(cells))[:, None], cells]
        falling = np.argsort(-own)
        own = np.take_along_axis(own, falling, 2)
        parts, values = np.zeros(own.shape, np.intp), np.zeros(own.shape)
        total = np.zeros(own.shape[1:])
        for risk in 2 * list(range(len(cells))):
            total -= values[risk]
            ranks = total.argsort().argsort()
            parts[risk] = np.take_along_axis(falling[risk], ranks, 1)
            values[risk] = np.take_along_axis(own[risk], ranks, 1)
            total += values[risk]
        return parts

    def scenarios(self, cells: IntArray, parts: IntArray, weights: FloatArray) -> Scenarios:
        """Return the joint law in which each scenario runs through its parts in this order."""
        fine = (PARTS * cells[..., None] + parts).reshape(len(cells), -1)
        return Scenarios(tuple(self._fine), fine, np.repeat(weights / PARTS, PARTS))


def _edges(law: Marginal, tail: float, count: int, needed: FloatArray) -> FloatArray:
    """Return the `needed` edges, and about `count` more at which little is lost.

    The variance within cells is least if they share equally in (mass span^2)^(1/3), and their mean
    span if they do in (mass span)^(1/2).
    """
    chosen = graded_edges(law, _CANDIDATES)
    if not 0 < finite_atoms(law).size <= count:
        nearest = min(_NEAREST, min(tail, 1 - tail) / 100)
        chosen = t = chosen[(chosen > nearest) & (chosen < 1 - nearest)]
        if t.size > count:
            masses, spans = np.diff(t), np.maximum(-np.diff(law.isf(t)), 0)
            spans /= max(spans.max(), TINY)
            near = t[1:] <= _FOCUS * tail if tail < 0.5 else 1 - t[:-1] <= _FOCUS * (1 - tail)
            needs = np.cbrt(masses * spans**2), np.sqrt(masses * spans) * near
            shares = np.cumsum(sum(need / max(need.sum(), TINY) for need in needs))
            chosen = t[1:][np.searchsorted(shares, shares[-1] * np.arange(1, count) / count)]
    needed = np.unique([0.0, *needed, 1.0])
    needed = needed[np.diff(needed, prepend=-1) > PAST_JUMP * needed]
    needed[-1] = 1.0
    apart = abs(chosen[:, None] - needed).min(axis=1) > PAST_JUMP * PARTS * chosen
    return np.union1d(needed, chosen[apart])
