"""Outer ends by conditioning on the hub: in each of its cells, a bound that is a sum over risks."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import tie_width
from riskbounds.evidence._guards import require
from riskbounds.evidence.given._kinds import Proof
from riskbounds.evidence.given._question import Question
from riskbounds.evidence.given.star._grid import ceilings, excess
from riskbounds.evidence.given.star._layers import Layers, mean_of_layers
from riskbounds.evidence.given.star._star import Star
from riskbounds.knowledge.internal import Knowledge
from riskbounds.numerics.decimals import Lattice, least_to_reach
from riskbounds.numerics.rounding import LONG_SUM, NEAR, TINY, outward, quotient, sum_error

# Sums of numbers below this do not overflow.
_HUGE = 1e300


@dataclass(frozen=True, eq=False)
class HubRamps(Proof):
    """The dual bound in each cell of the hub, for the risks times the sign of the question.

    Attributes
    ----------
    edges : ndarray
        The hub's tail probabilities between the cells.
    feet : ndarray
        Where the ramp of each risk (rows, the hub first) starts in each cell. A cell whose feet
        leave no room below the threshold counts in full.
    threshold : float
        For a VaR, the bound on that of the signed total.
    """

    hub: int
    edges: FloatArray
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
        star = checked_star(known, question.sign, self.hub, self.edges, self.feet)
        least, hub = reach_of(star, question, self.threshold), star.hub_values(self.edges, 1)[:, 0]
        reach = np.where(self.feet[0] >= hub, star.raised(least, hub), least)
        size = abs(self.feet).sum(axis=0) + abs(reach)
        widths = reach - self.feet.sum(axis=0) - 2 * sum_error(known.size) * size
        used = widths > sum_error(known.size) * size + TINY
        tops = self.feet + np.where(used, widths, 0)
        slopes = np.where(used, quotient(1, tops - self.feet), 0)
        fields = (self.edges, self.feet, tops, slopes)
        key = ("star ramps", self.hub, *star.links, *(field.tobytes() for field in fields))
        layers = map(Layers, *fields[1:])
        total = known.cached(key, lambda: _sum_of_means(star, self.edges, layers))
        return (total + float(np.diff(self.edges) @ ~used)) * (1 + LONG_SUM)


@dataclass(frozen=True, eq=False)
class HubPivots(Proof):
    """The worst ES: in each cell of the hub, the pivot is split among the risks.

    The fields are those of `HubRamps`, with the risks' own `pivots` for the feet.
    """

    hub: int
    edges: FloatArray
    pivots: FloatArray

    def end(self, known: Knowledge, question: Question) -> float:
        require(question.quantity == "worst_es", "pivots bound only the worst ES")
        star = checked_star(known, 1, self.hub, self.edges, self.pivots)
        rounding = sum_error(known.size) * abs(self.pivots).sum(axis=0)
        pivot = float((self.pivots.sum(axis=0) + rounding).max())
        # Each risk is capped, and what lies above the cap is charged in full.
        caps = [star.hub_values(self.edges, 1)[0, 1]]
        caps += [ceilings(known, law)[1] for law in star.laws[1:]]
        if not np.isfinite(caps).all():
            return math.inf
        tops = np.maximum(np.array(caps)[:, None], self.pivots)
        total = _sum_of_means(star, self.edges, map(Layers, self.pivots, tops, np.ones(tops.shape)))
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
    known: Knowledge, sign: int, hub: int, edges: FloatArray, table: FloatArray
) -> Star:
    star = Star.around(known, hub, sign)
    star.check_cells(edges)
    star.check_whole_atoms(edges)
    shaped = table.dtype == float and table.shape == (known.size, edges.size - 1)
    require(shaped and np.all(abs(table) < _HUGE), "it lacks a number for a risk in a cell")
    return star


def _sum_of_means(star: Star, edges: FloatArray, layers: Iterable[Layers]) -> float:
    """Return at least the mean of a sum of layers, one of each risk."""
    hub, *leaves = layers
    total = float(np.diff(edges) @ hub(star.hub_values(edges, 1)).mean(axis=1))
    for own, law, link in zip(leaves, star.laws[1:], star.links, strict=True):
        total += mean_of_layers(own, ceilings(star.known, law), link, edges, star.accuracy)
    return total
