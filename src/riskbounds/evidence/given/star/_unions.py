"""The outer end of the best ES: unions of tails in each cell of the hub."""

import math
from dataclasses import dataclass

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.evidence._guards import require
from riskbounds.evidence.given._kinds import Proof
from riskbounds.evidence.given._question import Question
from riskbounds.evidence.given.star._grid import excess, floors
from riskbounds.evidence.given.star._proofs import checked_star
from riskbounds.evidence.given.star._star import HUB_STEPS
from riskbounds.knowledge.internal import Knowledge
from riskbounds.numerics.rounding import LONG_SUM

# Shares of a cell are differences of probabilities, so a union must not be lost in their rounding.
_CANCELLATION = 1e-14


@dataclass(frozen=True, eq=False)
class HubUnions(Proof):
    """An event that takes the share `sizes` of each cell, and holds the `tops` of the risks there.

    Attributes
    ----------
    stride : int
        The copulas are evaluated at every so many levels of the grid.
    tops : ndarray
        For each risk (rows, the hub first) and cell, a share of the cell.
    sizes : ndarray
        For each cell, at least the sum of its tops and at most 1.
    kept : ndarray
        The probability with which an independent coin keeps the event in each cell.
    """

    hub: int
    edges: FloatArray
    stride: int
    tops: FloatArray
    sizes: FloatArray
    kept: FloatArray

    def end(self, known: Knowledge, question: Question) -> float:
        require(question.quantity == "best_es", "unions bound only the best ES")
        star = checked_star(known, 1, self.hub, self.edges, self.tops)
        star.check_cells(self.edges, self.stride)
        masses = np.diff(self.edges)
        shaped = self.sizes.shape == self.kept.shape == masses.shape
        nested = shaped and np.all((self.tops.sum(axis=0) <= self.sizes) & (self.sizes <= 1))
        require(nested and self.tops.min() >= 0, "its tops do not fit into its unions")
        require(np.all((self.kept >= 0) & (self.kept <= 1)), "a coin has no probability")
        whole = math.fsum(masses * self.sizes * self.kept)
        require(whole >= question.tail * (1 + LONG_SUM), "its event is smaller than the tail")
        total, size, cells = 0.0, 0.0, np.flatnonzero(self.sizes * self.kept > 0).tolist()
        hub, even = star.hub_values(self.edges, -1), np.arange(1, HUB_STEPS + 1) / HUB_STEPS
        for risk, law in enumerate(star.laws):
            values = floors(known, law)[1:] if risk else hub
            # A risk is raised to its last finite floor, and the difference is taken off in full.
            least = float(values[np.isfinite(values)].min(initial=math.inf))
            values = np.maximum(values, least)
            total -= excess(law.negated(), -least) if least < math.inf else math.inf
            for cell in cells if math.isfinite(total) else ():
                if risk:
                    chords = star.chords(star.links[risk - 1], self.edges, self.stride)
                    own, reached = values, chords.on_cell(cell, -1)[1:] / masses[cell]
                else:
                    own, reached = values[cell], even
                mean, scale = _union(own, reached, self.tops[risk, cell], self.sizes[cell])
                total += masses[cell] * self.kept[cell] * mean
                size += masses[cell] * self.kept[cell] * scale
        return (total - size) / whole


def _union(values: FloatArray, reached: FloatArray, top: float, size: float) -> tuple[float, float]:
    """Return the integral over the highest `top` and the lowest `size - top`, and its rounding.

    The risk is at least each of the falling `values` with the probability `reached`.
    """
    reached = np.append(np.clip(np.maximum.accumulate(reached[:-1]), 0, 1), 1.0)
    lowest = np.maximum(size - top - (1 - reached) - _CANCELLATION, 0)
    lowest[-1] = size - top
    weights = np.diff(np.minimum(reached, top) + lowest, prepend=0.0)
    return float(weights @ values), LONG_SUM * float(weights @ abs(values) + size * abs(values[-1]))
