"""How a budget of work is shared among the cells of the hub, and the rows in each."""

from collections.abc import Iterator, Sequence

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.bounds.star._cells import Cells, middles, spread, with_ends
from riskbounds.evidence.given.star import Rows, Star, StarCoupling, rounded
from riskbounds.numerics.rounding import TINY

# A cell has, on average, this many rows for each leaf and each cell of the hub; and these at least
# and at most.
ROWS_PER_CELL, _FEWEST_ROWS, _MOST_ROWS = 1 / 6, 32, 20_000
# An atom of the hub is pooled if it holds this share of the smaller tail. For a lighter one, its
# least favourable point loses less than the chords.
_POOLED = 0.01
# Pooling evaluates the copulas at about so many points in all, with a stride between these.
_POOLING_POINTS, _STRIDES = 5e5, (8, 128)


def single_row(star: Star) -> Rows:
    """Return the rows of a cell in which the leaves are comonotonic, and count for nothing."""
    return Rows(np.ones(1), np.zeros((len(star.links), 1), np.int16))


class Plan:
    """About `size` cells within the coarser ones of an outer end; the outermost hold about `least`.

    A cell is judged at its least favourable point and a row at its far end. Both losses are of
    first order, so each coarse cell gets cells and rows by the square root of its own.
    """

    def __init__(
        self,
        coarse: Cells,
        hub_losses: FloatArray,
        row_losses: FloatArray,
        size: int,
        least: float,
    ) -> None:
        self._star = star = coarse.star
        edges = with_ends(spread(coarse.edges, np.sqrt(hub_losses), size), least)
        self.edges = edges = star.snapped(edges)
        self.masses, self.middles = np.diff(edges), middles(edges)
        self.hub = rounded(star.laws[0], edges[1:], -1)
        heavy = self.masses >= _POOLED * np.minimum(edges[1:], 1 - edges[:-1])
        self._pooled = star.within_atoms(edges) & heavy
        points = self._pooled.sum() * len(set(star.links)) * 2**15 / _POOLING_POINTS
        self._stride = int(2 ** np.ceil(np.log2(np.clip(points, *_STRIDES))))
        centres = (edges[:-1] + edges[1:]) / 2
        self._parents = np.minimum(np.searchsorted(coarse.edges, centres), coarse.count) - 1
        needs = np.sqrt((row_losses / coarse.masses)[self._parents] * self.masses) + TINY
        # Fewer cells than were asked for leave more rows for each, but each then starts afresh.
        rows = ROWS_PER_CELL * max(len(star.links), 3) * size * np.sqrt(size * self.masses.size)
        self._rows = np.clip(rows * needs / needs.sum(), _FEWEST_ROWS, _MOST_ROWS)

    def runs(self) -> Iterator[tuple[range, int]]:
        """Yield the cells within each coarse one, and their number of rows."""
        starts = np.flatnonzero(np.diff(self._parents, prepend=-1)).tolist()
        for start, stop in zip(starts, [*starts[1:], self.masses.size], strict=True):
            yield range(start, stop), int(self._rows[start:stop].mean())

    def parent(self, cell: int) -> int:
        return int(self._parents[cell])

    def cell(self, cell: int) -> tuple[float, float, int | None]:
        """Return the ends of a cell, and the stride if it is pooled."""
        return self.edges[cell], self.edges[cell + 1], self._stride if self._pooled[cell] else None

    def model(self, rows: Sequence[Rows]) -> StarCoupling:
        star = self._star
        copulas = tuple(link.copula for link in star.links)
        return StarCoupling(
            star.hub, copulas, star.sign, self.edges, tuple(rows), self._pooled, self._stride
        )
