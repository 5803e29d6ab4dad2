"""Outer ends by conditioning on the hub: in each of its cells, a bound that is a sum over risks."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import tie_width
from riskbounds.evidence._guards import require
from riskbounds.evidence.given._kinds import Proof
from riskbounds.evidence.given._question import Question
from riskbounds.evidence.given.star._grid import ceilings, excess
from riskbounds.evidence.given.star._star import Star, mean_by_cells
from riskbounds.knowledge.internal import Knowledge
from riskbounds.numerics.decimals import Lattice, least_to_reach
from riskbounds.numerics.rounding import LONG_SUM, NEAR, outward, sum_error


@dataclass(frozen=True, eq=False)
class HubRamps(Proof):
    """The dual bound in each cell of the hub, for the risks times the sign of the question.

    Attributes
    ----------
    edges : ndarray
        The hub's tail probabilities between the cells.
    stride : int
        The copulas are evaluated at every so many levels of the grid.
    feet : ndarray
        Where the ramp of each risk (rows, the hub first) starts in each cell. A cell whose feet
        leave no room below the threshold counts in full.
    threshold : float
        For a VaR, the bound on that of the signed total.
    """

    hub: int
    edges: FloatArray
    stride: int
    feet: FloatArray
    threshold: float = 0.0

    def end(self, known: Knowledge, question: Question) -> float:
        require(question.measure != "shortfall", "ramps bound no ES")
        bound = self.probability(known, question)
        if question.measure == "probability":
            return bound if question.sign > 0 else 1 - bound
        level = question.tail if question.sign > 0 else question.argument
        require(bound < level - question.on_level, "its ramps leave too much probability")
        return question.sign * self.threshold

    def probability(self, known: Knowledge, question: Question) -> float:
        """Return at least the probability that the signed total reaches `reach_of`."""
        star = checked_star(known, question.sign, self.hub, self.edges, self.stride, self.feet)
        reach = reach_of(star, question, self.threshold)
        size = abs(self.feet).sum(axis=0) + abs(reach)
        widths = reach - self.feet.sum(axis=0) - sum_error(known.size) * size
        used = widths > 0

        def ramp(risk: int, values: FloatArray, cell: int) -> FloatArray:
            if not used[cell]:
                return np.zeros(values.size)
            return np.clip(values - self.feet[risk, cell], 0, widths[cell]) / widths[cell]

        total = _sum_of_means(star, self.edges, self.stride, ramp, math.inf)
        return (total + float(np.diff(self.edges) @ ~used)) * (1 + LONG_SUM)


@dataclass(frozen=True, eq=False)
class HubPivots(Proof):
    """The worst ES: in each cell of the hub, the pivot is split among the risks.

    The fields are those of `HubRamps`, with the risks' own `pivots` for the feet.
    """

    hub: int
    edges: FloatArray
    stride: int
    pivots: FloatArray

    def end(self, known: Knowledge, question: Question) -> float:
        require(question.quantity == "worst_es", "pivots bound only the worst ES")
        star = checked_star(known, 1, self.hub, self.edges, self.stride, self.pivots)
        rounding = sum_error(known.size) * abs(self.pivots).sum(axis=0)
        pivot = float((self.pivots.sum(axis=0) + rounding).max())

        def stop_loss(risk: int, values: FloatArray, cell: int) -> FloatArray:
            return np.maximum(values - self.pivots[risk, cell], 0)

        # Each risk is capped, and what lies above the cap is charged in full.
        caps = [star.hub_values(self.edges, 1)[0, 1]]
        caps += [ceilings(known, law)[1] for law in star.laws[1:]]
        if not np.isfinite(caps).all():
            return math.inf
        total = _sum_of_means(star, self.edges, self.stride, stop_loss, np.array(caps))
        total += sum(map(excess, star.laws, caps))
        return pivot + total * (1 + LONG_SUM) / question.tail + NEAR * abs(pivot)


def reach_of(star: Star, question: Question, threshold: float) -> float:
    """Return a value that the signed total reaches in the event that a question is about.

    For a VaR that is the event of exceeding `threshold`.
    """
    lattice = Lattice.of_sum(law._lattice for law in star.laws)
    if question.measure == "probability":
        threshold = question.sign * question.argument
        if lattice:
            return float(outward(least_to_reach(threshold, lattice), -1, 2 * NEAR))
        return threshold - tie_width(star.laws, threshold)
    if lattice and (above := float(lattice.ceil(threshold + lattice.spacing / 2))) > threshold:
        on_lattice = lattice.floor(threshold) == threshold
        return float(outward(above, -1, 2 * NEAR)) if on_lattice else threshold
    return threshold


def checked_star(
    known: Knowledge, sign: int, hub: int, edges: FloatArray, stride: int, table: FloatArray
) -> Star:
    star = Star.around(known, hub, sign)
    star.check_cells(edges, stride)
    star.check_whole_atoms(edges)
    shaped = table.dtype == float and table.shape == (known.size, edges.size - 1)
    require(shaped and np.isfinite(table).all(), "it lacks a number for a risk in a cell")
    return star


def _sum_of_means(
    star: Star,
    edges: FloatArray,
    stride: int,
    function: Callable[[int, FloatArray, int], FloatArray],
    caps: FloatArray | float,
) -> float:
    """Add up E[f(risk, its value, cell)] over the risks, for rising functions of capped values."""
    caps = np.broadcast_to(caps, len(star.laws))
    hub = np.minimum(star.hub_values(edges, 1), caps[0])
    total = float(np.diff(edges) @ [function(0, row, cell).mean() for cell, row in enumerate(hub)])
    for risk, link in enumerate(star.links, 1):
        values = np.minimum(ceilings(star.known, star.laws[risk]), caps[risk])
        total += mean_by_cells(star.chords(link, edges, stride), partial(function, risk, values))
    return total
