"""A joint law with the pairs of a star: in each cell of the hub, a shuffle of conditional ranks."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.copulas import Copula, Independence
from riskbounds.distributions.internal import running_sums
from riskbounds.evidence._guards import indexes, require
from riskbounds.evidence.given._fit import narrowed
from riskbounds.evidence.given._kinds import Model
from riskbounds.evidence.given._question import Question
from riskbounds.evidence.given.star._grid import LEVELS, excess, floors, rounded
from riskbounds.evidence.given.star._link import Link
from riskbounds.evidence.given.star._star import Star
from riskbounds.knowledge.internal import Block, CopulaBlock, Knowledge, agree, copula_covariance
from riskbounds.numerics.decimals import Lattice
from riskbounds.numerics.rounding import ALMOST_ONE, TINY, or_else, sum_error

# A draw in a pooled cell is interpolated between these levels, to about 1e-6 in probability.
_NODES = LEVELS[::8]
# A loss as rare as this share of the tail all but surely puts the total into the tail as well.
_CAPPED = 1e-3


class Rows(NamedTuple):
    """The scenarios of one cell. Leaf i gives its ranks, from 0 to 1, to the rows ``order[i]``.

    Each row gets an interval of ranks in proportion to its weight.
    """

    weights: FloatArray
    order: NDArray[np.signedinteger]

    def ranks(self) -> FloatArray:
        """Return at least the far end of each interval, in the order of each leaf."""
        scale = (1 + 2 * sum_error(self.weights.size)) / self.weights.sum()
        return np.minimum(np.cumsum(self.weights[self.order], axis=1) * scale, 1)


@dataclass(frozen=True, eq=False)
class StarCoupling(Model):
    """Given the hub, a row is drawn from its cell, and that sets each leaf's conditional rank.

    Attributes
    ----------
    copulas : tuple
        Of the hub and each other risk in turn.
    sign : int
        Tail probabilities and ranks count from the largest loss if 1, and from the least if -1.
    edges : ndarray
        The hub's tail probabilities between the cells.
    pooled : ndarray
        The cells, each within an atom of the hub, where ranks are those given the whole cell.
    stride : int
        For these, the copulas are evaluated at every so many levels of the grid.
    """

    hub: int
    copulas: tuple[Copula, ...]
    sign: int
    edges: FloatArray
    cells: tuple[Rows, ...]
    pooled: NDArray[np.bool_]
    stride: int

    def check(self, known: Knowledge) -> None:
        star = self._star(known)
        star.check_cells(self.edges, self.stride)
        each = self.pooled.dtype == bool and self.pooled.shape == (len(self.cells),)
        require(each and len(self.cells) == self.edges.size - 1, "a cell has no rows")
        require(np.all(star.within_atoms(self.edges)[self.pooled]), "it pools more than an atom")
        for weights, order in self.cells:
            positive = weights.dtype == float and weights.ndim == 1 and np.all(weights >= 0)
            require(positive and 0.5 < weights.sum() < 2, "its weights are no probabilities")
            shaped = indexes(order, known.size - 1) and order.shape[1:] == weights.shape
            once = shaped and np.all(np.sort(order, axis=1) == np.arange(weights.size))
            require(once, "a leaf does not use each row once")

    def end(self, known: Knowledge, question: Question) -> float:
        require(question.sign == self.sign, "its cells are for the other side")
        star = self._star(known)
        hub = rounded(star.laws[0], self.edges[1:], -1)
        tables = [hub, *(floors(known, law) for law in star.laws[1:])]
        beyond = 0.0
        if question.quantity == "best_es":
            # Each loss is capped, and what lies above the cap is charged in full.
            least = [loss_cap(law, question) for law in star.laws]
            if not np.isfinite(least).all():
                return math.inf
            tables = list(map(np.maximum, tables, least))
            beyond = sum(excess(known.laws[r], -x) for r, x in zip(star.risks, least, strict=True))
        masses, totals = map(np.concatenate, zip(*self._floors(star, tables), strict=True))
        totals, masses = or_else(totals, -np.inf)[masses > 0], masses[masses > 0]
        if question.measure == "shortfall":
            return _shortfall(self.sign * totals, masses, question, beyond)
        if lattice := Lattice.of_sum(law._lattice for law in star.laws):
            totals = lattice.ceil(totals)
        return question.of_scenarios(known.laws, self.sign * totals, masses, -self.sign, 0.0)

    def draw(
        self, known: Knowledge, question: Question, size: int, rng: np.random.Generator
    ) -> FloatArray:
        star, hub = self._star(known), rng.random(size)
        cells = np.searchsorted(self.edges, hub, "right") - 1
        tails, by_cell = np.tile(hub, (known.size, 1)), np.argsort(cells, kind="stable")
        for at in np.split(by_cell, np.flatnonzero(np.diff(cells[by_cell])) + 1):
            weights, order = self.cells[cell := cells[at[0]]]
            shares, stops = weights / weights.sum(), np.empty(order.shape)
            np.put_along_axis(stops, order, np.cumsum(shares[order], axis=1), axis=1)
            rows = rng.choice(shares.size, at.size, p=shares)
            ranks = np.clip(stops[:, rows] - shares[rows] * rng.random(at.size), TINY, ALMOST_ONE)
            for link, own, t in zip(star.links, ranks, tails[1:], strict=True):
                if self.pooled[cell]:
                    t[at] = _pooled_inverse(link, own, *self.edges[cell : cell + 2])
                else:
                    t[at] = link.inverse(own, hub[at])
        losses = np.empty((size, known.size))
        for risk, law, t in zip(star.risks, star.laws, tails, strict=True):
            losses[:, risk] = self.sign * law.isf(np.clip(t, TINY, ALMOST_ONE))
        return losses

    def has(self, known: Knowledge, block: Block) -> bool:
        pairs = dict(self._pairs(known))
        leaves = [risk for risk in block.risks if risk != self.hub]
        if len(leaves) != 1:
            return False
        if any(known.laws[risk].support[0] == known.laws[risk].support[1] for risk in block.risks):
            return True
        return bool(agree(CopulaBlock((self.hub, *leaves), pairs[leaves[0]]), block, known.laws))

    def separates(self, known: Knowledge, groups: Sequence[Sequence[int]]) -> bool:
        risks = tuple(risk for group in groups for risk in group)
        return len(risks) == 2 and self.has(known, CopulaBlock(risks, Independence()))

    def narrow_covariances(self, known: Knowledge, low: FloatArray, high: FloatArray) -> None:
        for leaf, copula in self._pairs(known):
            narrowed(low, high, self.hub, leaf, copula_covariance(known, self.hub, leaf, copula))

    def _star(self, known: Knowledge) -> Star:
        return Star(known, self.hub, self.copulas, self.sign)

    def _pairs(self, known: Knowledge) -> Iterator[tuple[int, Copula]]:
        return zip(self._star(known).risks[1:], self.copulas, strict=True)

    def _floors(
        self, star: Star, tables: list[FloatArray]
    ) -> Iterator[tuple[FloatArray, FloatArray]]:
        """Yield for each cell the probability of each row, and the least signed total there."""
        links = {
            link: [i for i, own in enumerate(star.links) if own == link] for link in star.links
        }
        for cell, rows in enumerate(self.cells):
            start, stop = self.edges[cell : cell + 2]
            ranks, totals = rows.ranks(), np.full(rows.weights.size, tables[0][cell])
            for link, leaves in links.items():
                stride = self.stride if self.pooled[cell] else None
                found = star.positions(link, ranks[leaves], start, stop, stride)
                for leaf, at in zip(leaves, np.ceil(found).astype(np.intp), strict=True):
                    totals[rows.order[leaf]] += tables[leaf + 1][at]
            yield (stop - start) / rows.weights.sum() * rows.weights, totals


def loss_cap(law: Marginal, question: Question) -> float:
    """Return the negated loss at which a risk is capped for the best ES, from its negated law."""
    return float(rounded(law, np.array([1 - _CAPPED * question.tail]), -1)[0])


def _pooled_inverse(link: Link, ranks: FloatArray, start: float, stop: float) -> FloatArray:
    """Return the leaf's tail probabilities that have these ranks, given a whole cell."""
    joint = np.maximum.accumulate(link.joint(stop, _NODES) - link.joint(start, _NODES))
    return np.interp(ranks * (stop - start), joint, _NODES)


def _shortfall(totals: FloatArray, masses: FloatArray, question: Question, beyond: float) -> float:
    """Return the ES of a discrete law, plus a mean excess `beyond` it, rounded inwards."""
    order = np.argsort(-totals)
    at = np.searchsorted(running_sums(masses[order])[1:-1], question.tail)
    pivot, above = float(totals[order[at]]), order[:at]
    if not math.isfinite(pivot):
        return pivot
    mean = (float(masses[above] @ (totals[above] - pivot)) + beyond) / question.tail
    return pivot + mean - question.sign * sum_error(totals.size) * (abs(pivot) + mean)
