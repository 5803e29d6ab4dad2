"""The rearrangement algorithm on rows of unequal weight, within one cell of the hub.

A row counts at the far end of its interval of ranks. Ordering one leaf against the sum of the
others then raises the least total as far as that leaf can, whatever the weights: it is Jackson's
rule of the earliest due date.
"""

import numpy as np
from numpy.typing import NDArray

from riskbounds._arguments import FloatArray
from riskbounds.evidence.given.star import LEVELS, STEPS, Rows, Star, floors

# The ranks at which a cell's conditional laws are tabulated.
_NODES = LEVELS[::32]
_BETWEEN = (_NODES[1:-1] - _NODES[:-2]) / (_NODES[2:] - _NODES[:-2])
# Values are cut off at this multiple of their scale, which keeps ten digits in the sums.
_CUTOFF = 1e6
# The rows at first, their growth in each round, and the most parts into which one is then split.
_FIRST_ROWS, _GROWTH, _MOST_PARTS = 24, 1.5, 4
# Sweeps go on while the last one made up this share of what is missing, and for so many at most.
_PROGRESS, _MOST_SWEEPS = 0.3, 12


def leaf_values(star: Star, scale: float) -> list[FloatArray]:
    """Return each leaf's floors, cut off so that a row with one at the lower cutoff still fails."""
    low, high = -_CUTOFF * scale, _CUTOFF * scale / (2 * len(star.laws))
    return [np.clip(floors(star.known, law), low, high) for law in star.laws[1:]]


class Leaves:
    """About what `StarCoupling` will find for the leaves in one cell, and hardly ever more."""

    def __init__(
        self, star: Star, values: list[FloatArray], start: float, stop: float, stride: int | None
    ) -> None:
        tables = {}
        for link in set(star.links):
            found = star.positions(link, _NODES, start, stop, stride)
            # Interpolating between every second node would be off by four times as much.
            bends = abs(found[:-2] + _BETWEEN * (found[2:] - found[:-2]) - found[1:-1])
            tables[link] = np.minimum(found + np.pad(bends, 1) + (1 + link.slack), STEPS)
            # A sum of weights may fall just short of the rank 1, which stands for the very end.
            tables[link][-2:] = STEPS
        self._positions, self._values = [tables[link] for link in star.links], values

    def __call__(self, leaf: int, ranks: FloatArray) -> FloatArray:
        at = np.interp(ranks, _NODES, self._positions[leaf]).astype(np.intp)
        return self._values[leaf].take(at)


class Shuffle:
    """Rows that share the top ranks of each leaf, in proportion to their `shares`."""

    def __init__(self, leaves: int, rng: np.random.Generator) -> None:
        self.shares, self._rng = np.full(_FIRST_ROWS, 1 / _FIRST_ROWS), rng
        self.order = np.array([rng.permutation(_FIRST_ROWS) for _ in range(leaves)])

    def rows(self, top: float, order: NDArray[np.intp]) -> Rows:
        """Return the evidence, with one more row for all ranks beyond `top`."""
        size = self.shares.size
        whole = np.full((len(order), size + 1), size, np.int16 if size < 2**15 else np.int32)
        whole[:, :-1] = order
        return Rows(np.append(top * self.shares, 1 - top), whole)

    def arrange(self, leaves: Leaves, top: float, rest: float, sweeps: int = 0) -> FloatArray:
        """Sweep until all rows reach `rest` or that seems out of reach; return their totals.

        With `sweeps`, make just so many.
        """
        weights = top * self.shares
        values = [leaves(leaf, weights.take(own).cumsum()) for leaf, own in enumerate(self.order)]
        totals = np.asarray(np.bincount(self.order.ravel(), np.concatenate(values)), float)
        missing = np.inf
        for _ in range(sweeps or _MOST_SWEEPS):
            if not sweeps:
                before, missing = missing, float(self.shares @ np.maximum(rest - totals, 0))
                if not 0 < missing < (1 - _PROGRESS) * before:
                    break
            for leaf, own in enumerate(self.order):
                others = totals.take(own) - values[leaf]
                ranking = others.argsort()
                own[:] = own.take(ranking)
                values[leaf] = leaves(leaf, weights.take(own).cumsum())
                totals[own] = others.take(ranking) + values[leaf]
        return totals

    def grow(self, leaves: Leaves, top: float, rest: float, count: int) -> None:
        """Split rows until there are `count`: those that lose most and have least to spare."""
        while (size := self.shares.size) < count:
            totals, weights = self.arrange(leaves, top, rest, 2), top * self.shares
            losses = -totals
            for leaf, own in enumerate(self.order):
                widths = weights.take(own)
                losses[own] += leaves(leaf, widths.cumsum() - 0.9 * widths)
            losses = np.maximum(losses, 0)
            spare = np.maximum(totals - max(rest, totals.min()), 0)
            nearness = losses / np.maximum(losses + spare, np.finfo(float).tiny)
            needs = np.sqrt(self.shares * losses) * nearness
            if not needs.any():
                return
            more = min(int(size * _GROWTH), count) - size
            # A row's next split is worth its need over the number of its parts.
            worth = (needs / np.arange(1, _MOST_PARTS)[:, None]).ravel()
            chosen = np.argpartition(-worth, more - 1)[:more]
            self._split(1 + np.bincount(chosen % size, minlength=size))

    def _split(self, parts: NDArray[np.intp]) -> None:
        self.shares, first = np.repeat(self.shares / parts, parts), np.cumsum(parts) - parts
        places, orders = np.arange(self.shares.size), []
        for own in self.order:
            counts = parts[own]
            starts, turns = np.cumsum(counts) - counts, self._rng.integers(12, size=own.size)
            within = (places + np.repeat(turns - starts, counts)) % np.repeat(counts, counts)
            orders.append(np.repeat(first[own], counts) + within)
        self.order = np.array(orders)
