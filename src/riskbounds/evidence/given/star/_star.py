"""A hub, its leaves and their copulas; and the cells into which the hub may be cut."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from riskbounds._arguments import FloatArray
from riskbounds.distributions.copulas import Copula, Independence
from riskbounds.evidence._guards import require
from riskbounds.evidence.given.star._grid import LEVELS, MARGIN, STEPS, rounded
from riskbounds.evidence.given.star._link import Chords, Link, is_covered
from riskbounds.knowledge.internal import Knowledge, pair_copulas
from riskbounds.numerics.decimals import Lattice
from riskbounds.numerics.rounding import ROUNDING

# The hub is rounded onto so many equal parts of each of its cells.
HUB_STEPS = 64
_INDEXES = np.arange(STEPS + 1.0)


class Star:
    """The risks times a sign, with the hub first and the leaves in their order.

    Attributes
    ----------
    risks : list of int
        Their positions in the portfolio.
    laws : list of Marginal
    links : list of Link
        One for each leaf.
    accuracy : float
        The share by which an edge may miss the end of an atom of the hub.
    """

    def __init__(self, known: Knowledge, hub: int, copulas: Sequence[Copula], sign: int) -> None:
        placed = isinstance(hub, int) and 0 <= hub < known.size == len(copulas) + 1 > 1
        require(placed and sign in (1, -1), "its hub and its copulas make no star of these risks")
        require(all(map(is_covered, copulas)), "conditioning does not cover one of its copulas")
        self.known, self.hub, self.sign = known, hub, sign
        self.risks = [hub, *(risk for risk in range(known.size) if risk != hub)]
        own = [known.laws[risk] for risk in self.risks]
        self.laws = own if sign > 0 else [law.negated() for law in own]
        self.links = [Link(copula._limit(), sign) for copula in copulas]
        self.accuracy = 0.0 if own[0].continuous else 2 * own[0].accuracy

    @classmethod
    def around(cls, known: Knowledge, hub: int, sign: int) -> "Star":
        """Return the star that the facts state."""
        stars = stars_in(known)
        require(hub in stars, "the knowledge does not join its hub to each other risk")
        return cls(known, hub, stars[hub][0], sign)

    def snapped(self, edges: FloatArray) -> FloatArray:
        """Return about as many edges from 0 to 1, which cut no atom of the hub."""
        hub, inside = self.laws[0], edges[(edges > 0) & (edges < 1)]
        if not hub.continuous:
            values = hub.isf(inside)
            low, high = hub.sf(values), hub.sf_left(values)
            both = np.union1d(low, high)
            # An atom that holds several edges becomes a cell, and so does each if they are few.
            shared = np.flatnonzero(np.diff(values) == 0)
            nearer = np.where(inside - low < high - inside, low, high)
            few = both.size <= edges.size
            inside = both if few else np.concatenate([nearer, low[shared], high[shared]])
        return np.unique(np.concatenate([[0.0, 1.0], inside]))

    def check_cells(self, edges: FloatArray, stride: int = 1) -> None:
        """Refuse edges that do not tile the hub, and nodes that do not tile the grid."""
        listed = edges.dtype == float and edges.ndim == 1 and edges.size > 1
        tiled = listed and edges[0] == 0 and edges[-1] == 1 and np.all(np.diff(edges) > 0)
        require(tiled, "its cells do not tile the hub")
        divides = isinstance(stride, int) and stride > 0 and STEPS % stride == 0
        require(divides, "its nodes do not tile the grid")

    def check_whole_atoms(self, edges: FloatArray) -> None:
        """Refuse an edge within an atom: there the pairs need not share one uniform variable."""
        hub, inside = self.laws[0], edges[1:-1]
        if not hub.continuous:
            values = hub.isf(inside)
            low, high = hub.sf(values), hub.sf_left(values)
            miss = np.minimum(abs(low - inside), abs(high - inside)) * (low < high)
            allowed = hub.accuracy * np.minimum(inside, 1 - inside)
            require(np.all(miss <= allowed), "one of its cells cuts an atom of the hub")

    def chords(self, link: Link, edges: FloatArray, stride: int) -> Chords:
        """Return a leaf's chords between every `stride`-th level."""
        key = ("star chords", link, edges.tobytes(), stride, self.accuracy)
        return self.known.cached(key, lambda: link.chords(edges, LEVELS[::stride], self.accuracy))

    def within_atoms(self, edges: FloatArray) -> NDArray[np.bool_]:
        """Return on which cells the hub is constant."""
        hub = self.laws[0]
        if hub.continuous:
            return np.zeros(edges.size - 1, bool)
        return np.asarray(hub.isf(edges[:-1]) == hub.isf_right(edges[1:]))

    def positions(
        self, link: Link, ranks: FloatArray, start: float, stop: float, stride: int | None
    ) -> FloatArray:
        """Return where on the grid a leaf's ranks end at worst; a `stride` pools the cell."""
        found = link.least_favourable(ranks, start, stop)
        if stride is None:
            return found
        rows = [self.chords(link, np.array([edge]), stride) for edge in (start, stop)]
        reached = Chords(*map(np.vstack, zip(*rows, strict=True))).on_cell(0, -1)
        reached = np.maximum.accumulate(reached) * ((1 - ROUNDING) / (stop - start))
        return np.minimum(found, np.interp(ranks, reached, _INDEXES) + MARGIN)

    def raised(self, reach: float, hub: FloatArray) -> FloatArray:
        """Return what the leaves and a ceiling of the hub add up to, if the total is `reach`.

        That is more than `reach` where the leaves must go up to the next point of their lattice.
        """
        if not (lattice := Lattice.of_sum(law._lattice for law in self.laws[1:])):
            return np.full(hub.shape, reach)
        hub = np.where(np.isfinite(hub), hub, np.nan)
        rounding = ROUNDING * (abs(reach) + abs(hub) + lattice.spacing)
        return np.fmax(lattice.ceil(reach - hub - rounding) + hub - rounding, reach)

    def hub_values(self, edges: FloatArray, way: int) -> FloatArray:
        """Return a bound on the hub in each of `HUB_STEPS` equal parts of each cell (rows)."""
        parts = (np.arange(HUB_STEPS) + (way < 0)) / HUB_STEPS
        t = np.minimum(edges[:-1, None] + np.diff(edges)[:, None] * parts, edges[1:, None])
        return rounded(self.laws[0], t.ravel(), way).reshape(t.shape)


def stars_in(known: Knowledge) -> dict[int, tuple[tuple[Copula, ...], set[int]]]:
    """Return for each hub that has a known copula with each other risk those, and their facts."""
    pairs, stars = pair_copulas(known), {}
    constant = [law.support[0] == law.support[1] for law in known.laws]
    for hub in range(known.size):
        copulas: list[Copula] = []
        used = set()
        for leaf in range(known.size):
            if leaf != hub and constant[leaf]:
                copulas.append(Independence())
            elif pair := pairs.get((min(hub, leaf), max(hub, leaf))):
                copulas.append(pair[0])
                used.add(pair[1])
        if used and len(copulas) == known.size - 1 and all(map(is_covered, copulas)):
            stars[hub] = tuple(copulas), used
    return stars
