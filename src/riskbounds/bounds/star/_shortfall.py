"""Both ends of the worst and the best ES of a star."""

from typing import NamedTuple

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.bounds._search import Search
from riskbounds.bounds.star._cells import HUGE, RANKS, Cells, Comonotonic, spread, variation
from riskbounds.bounds.star._plan import Plan
from riskbounds.bounds.star._shuffle import Leaves, Shuffle, leaf_values
from riskbounds.evidence.given import Question
from riskbounds.evidence.given.star import (
    HUB_STEPS,
    HubPivots,
    HubUnions,
    Rows,
    Star,
    StarCoupling,
    loss_cap,
)
from riskbounds.numerics.roots import bisect
from riskbounds.numerics.rounding import ALMOST_ONE, NEAR, TINY

# After the first cells: how many there are, and the stride of the nodes.
_STAGES = ((40, 256), (90, 64))
# The sizes that a union may have, and the equal parts in which it is shared among the risks.
_SIZES, _PARTS = np.concatenate([[0.0], RANKS[(RANKS > 1e-9) & (RANKS < 0.999)][::2], [1.0]]), 32
# An event is this much larger than the tail, so that rounding cannot make it smaller.
_SURPLUS = 1e-9
# The hub is asked at every so many ranks.
_EVERY = 4
# A proof of the worst ES cuts each cell into so many parts.
_PARTS = 4


class Tail(NamedTuple):
    """The tail event of the total in each cell: its share, the mean there, and the proof."""

    cells: Cells
    pivot: float
    shares: FloatArray
    means: FloatArray
    proof: HubPivots | HubUnions

    @property
    def estimate(self) -> float:
        weights = self.cells.masses * self.shares
        return float(weights @ self.means / max(weights.sum(), TINY))

    @property
    def variations(self) -> FloatArray:
        """About how much the total in the tail varies with the hub, over each cell."""
        return variation(np.maximum(self.means, self.pivot)) + variation(self._hub)

    @property
    def nearby(self) -> FloatArray:
        """The largest share in a cell and its neighbours."""
        padded = np.pad(self.shares, 1)
        return np.max([padded[:-2], self.shares, padded[2:]], axis=0)

    @property
    def _hub(self) -> FloatArray:
        return self.cells.quantiles[0, :, np.searchsorted(RANKS, 0.5)]


def tail_of(cells: Cells, question: Question) -> Tail:
    return (_split_pivot if question.sign > 0 else _unions)(cells, question.tail)


def refined_tail(tail: Tail, question: Question) -> Tail:
    """Return the same on more cells; the error is of second order but for the hub's rounding."""
    for count, stride in _STAGES:
        cells = tail.cells
        changes = variation(tail.shares) + tail.nearby / HUB_STEPS
        edges = spread(cells.edges, np.cbrt(cells.masses * changes * tail.variations), count)
        tail = tail_of(Cells(cells.star, cells.star.snapped(edges), stride), question)
    return tail


def comonotonic_leaves(tail: Tail, size: int) -> StarCoupling:
    """Return the worst case, with rows that are graded for the leaves' sum in the tail."""
    cells, ranks = tail.cells, np.append(0.0, RANKS)
    falls = -np.diff(cells.quantiles[1:].sum(axis=0), axis=1)
    inside = RANKS[:-1] <= 1.5 * tail.nearby[:, None]
    needs = np.sqrt(np.maximum(falls, 0) * np.diff(RANKS)) * inside
    hub_losses = cells.masses * tail.nearby * tail.variations
    plan, found = Plan(cells, hub_losses, cells.masses * needs.sum(axis=1) ** 2, size, 0.0), []
    for run, count in plan.runs():
        weights = np.diff(spread(ranks, np.append(0.0, needs[plan.parent(run[0])]), count // 2))
        order = np.tile(np.arange(weights.size, dtype=np.int16), (len(cells.star.links), 1))
        found += [Rows(weights, order)] * len(run)
    return plan.model(found)


def flattened_leaves(search: Search, tail: Tail, size: int) -> StarCoupling | None:
    """Return a good case, in which the leaves' sum is rearranged to be flat in each cell."""
    cells, above = tail.cells, tail.cells.star
    star = Star(above.known, above.hub, [link.copula for link in above.links], -1)
    mirrored = Cells(star, np.unique(1 - cells.edges), cells.stride * 4)
    at = np.searchsorted(cells.edges, 1 - (mirrored.edges[:-1] + mirrored.edges[1:]) / 2) - 1
    # Rows matter wherever a poor arrangement would reach the tail.
    at_risk = Comonotonic(cells.masses, cells.quantiles).tails(tail.pivot)
    weights = (cells.masses * np.maximum(tail.nearby, at_risk))[at]
    plan = Plan(mirrored, weights * tail.variations[at], weights, size, 0.0)
    values = leaf_values(star, cells.size + abs(tail.pivot) + TINY)
    caps = [loss_cap(law, search.question) for law in star.laws]
    values, found = list(map(np.maximum, values, caps[1:])), []
    rests, rng = -tail.pivot - np.maximum(plan.hub, caps[0]), np.random.default_rng(0)
    for run, count in plan.runs():
        if search.done:
            return None
        search.show()
        shuffle = Shuffle(len(star.links), rng)
        for cell in run:
            leaves = Leaves(star, values, *plan.cell(cell))
            if cell == run[0]:
                shuffle.grow(leaves, 1.0, rests[run[-1]], max(count, size))
            shuffle.arrange(leaves, 1.0, rests[cell], 2)
            found.append(shuffle.rows(1.0, shuffle.order))
    return plan.model(found)


def _top_integrals(quantiles: FloatArray) -> FloatArray:
    """Return the integrals from 0 to each of the `RANKS`, along the last axis."""
    means = (quantiles + np.concatenate([quantiles[..., :1], quantiles[..., :-1]], axis=-1)) / 2
    return np.cumsum(means * np.diff(RANKS, prepend=0.0), axis=-1)


def _split_pivot(cells: Cells, tail: float) -> Tail:
    """In each part of a cell, give all risks the rank at which they add up to the pivot."""
    edges, at = cells.parts(_PARTS)
    masses, quantiles = np.diff(edges), cells.quantiles[:, at]
    t = np.clip(edges[:-1, None] + masses[:, None] * RANKS[::_EVERY], TINY, ALMOST_ONE)
    hub = np.clip(cells.star.laws[0].isf(t), -HUGE, HUGE)
    quantiles[0] = [np.interp(RANKS, RANKS[::_EVERY], row) for row in hub]
    total = Comonotonic(masses, quantiles)
    places = total.places(pivot := total.quantile(tail))
    left, each = np.minimum(places.astype(np.intp), RANKS.size - 2), np.arange(at.size)

    def at_places(table: FloatArray) -> FloatArray:
        one, other = table[..., each, left], table[..., each, left + 1]
        return one + (places - left) * (other - one)

    pivots = at_places(quantiles)
    pivots += (pivot - pivots.sum(axis=0)) / len(pivots)
    inside = np.bincount(at, masses * total.tails(pivot))
    means = np.bincount(at, masses * at_places(_top_integrals(total.totals))) / inside
    return Tail(
        cells, pivot, inside / cells.masses, means, HubPivots(cells.star.hub, edges, pivots)
    )


def _unions(cells: Cells, tail: float) -> Tail:
    """Share a union of each size among the risks, and choose the sizes at a common price."""
    ranks = np.append(0.0, RANKS)
    integrals = np.pad(_top_integrals(cells.quantiles), ((0, 0), (0, 0), (1, 0)))
    tops = _SIZES[:, None] * np.linspace(0, 1, _PARTS + 1)
    brought = np.array(
        [
            [
                np.interp(tops, ranks, row) - np.interp(1 - tops[:, ::-1], ranks, row) + row[-1]
                for row in own
            ]
            for own in integrals
        ]
    )
    # Each further part gains a risk less, so the best parts are simply the largest gains.
    gains = np.diff(brought, axis=3).transpose(1, 2, 0, 3).reshape(cells.count, _SIZES.size, -1)
    best = np.argpartition(-gains, _PARTS - 1, axis=2)[..., :_PARTS]
    heights = brought[..., 0].sum(axis=0) + np.take_along_axis(gains, best, axis=2).sum(axis=2)
    means, wanted = heights[:, 1:] / _SIZES[1:], tail * (1 + _SURPLUS)

    def choice(price: float) -> np.ndarray:
        return (heights - price * _SIZES).argmax(axis=1)

    span = float(means.max() - means.min()) + cells.size + TINY
    lowest = float(means.min()) - span / (1 - _SIZES[-2])
    ends = np.arcsinh(np.array([lowest, means.max()]) / (cells.size + TINY))
    low, _ = bisect(
        lambda x: cells.masses @ _SIZES[choice(np.sinh(x) * cells.size)] >= wanted, *ends
    )
    pivot = float(np.sinh(low)) * cells.size
    chosen, each = choice(pivot), np.arange(cells.count)
    sizes = _SIZES[chosen]
    means = np.where(chosen > 0, means[each, chosen - 1], pivot)
    # What is too much goes from the cells with the least mean.
    order, weights, kept = np.argsort(-means), cells.masses * sizes, np.zeros(cells.count)
    before = np.cumsum(weights[order]) - weights[order]
    kept[order] = np.clip((wanted - before) / (weights[order] + TINY), 0, 1)
    takers = best[each, chosen] // _PARTS
    parts = (takers == np.arange(len(integrals))[:, None, None]).sum(axis=2)
    own = parts * sizes * ((1 - len(integrals) * NEAR) / _PARTS)
    proof = HubUnions(cells.star.hub, cells.edges, cells.stride, own, sizes, kept)
    return Tail(cells, pivot, sizes * kept, means, proof)
