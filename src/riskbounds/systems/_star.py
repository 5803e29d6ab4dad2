"""The integral over the hub in Theorem 3.4, enclosed cell by cell."""

from collections.abc import Callable

import numpy as np
from scipy import special

from riskbounds._arguments import FloatArray, Side, check_side
from riskbounds.distributions import Discrete, Marginal
from riskbounds.distributions.internal import probability, tail_doubt
from riskbounds.numerics.rounding import SNAP, TINY
from riskbounds.sums import standard_tail_probability
from riskbounds.sums.internal import Goal, marginal_bracket
from riskbounds.systems._blocks import Pair, Single
from riskbounds.systems._cell_bounds import CellBounds
from riskbounds.systems._cell_couplings import attained
from riskbounds.systems._leaves import Cells, leaves_of
from riskbounds.systems._small_tables import packed_tail
from riskbounds.systems._system import System, check_system

# Maps the edges of cells, and whether to take each at its most favourable point, to their bounds.
_Bounds = Callable[[FloatArray, bool], FloatArray]

_FIRST_EDGES = special.expit(np.concatenate([[-np.inf], np.sinh(np.linspace(-5, 4, 46)), [np.inf]]))
# The most cells, and the most atoms of the hub that get a bracket of their own.
_MAX_CELLS, _MAX_ATOMS = 100_000, 100
# The most values that the couplings of one enclosure may hold: some tens of seconds of work.
_MAX_VALUES = 2e8
# Cells are cut at most so often. Couplings start with at least so many rows, and get more at most
# so often, while each try leaves at most this share of the loss.
_CUTS, _LEAST_ROWS, _TRIES, _PROGRESS = 6, 64, 3, 0.7
# How rtol is spent: on the cells of the couplings, on those of the bounds, on the hub's atoms, on
# cells that are left out, and at least on the couplings' shortfall. None of it affects validity.
_FOR_COUPLINGS, _FOR_BOUNDS, _FOR_ATOMS, _FOR_SKIPPED, _FOR_SHORTFALL = 0.6, 0.2, 0.2, 0.01, 0.3


class Star:
    """A star-like system, for one side.

    The hub's range is cut into cells. In each, the conditional probability is at most its
    bound at the cell's most favourable point, and at least what a coupling attains at its least
    favourable one. Summing over cells thus encloses the integral with no quadrature error.

    The lower side is the upper side of the negated risks. Below, the "outer" end is the one
    that a bound gives, and the "inner" end the one that a coupling attains.
    """

    def __init__(self, system: System, side: Side) -> None:
        check_system(system)
        pairs = [block for block in system.blocks if isinstance(block, Pair)]
        hubs = set.intersection(*(set(pair.indices) for pair in pairs)) if pairs else set()
        covered = {index for pair in pairs for index in pair.indices}
        plain = all(isinstance(block, Pair | Single) for block in system.blocks)
        if not (hubs and plain and len(covered) == system.dimension):
            raise ValueError(
                "system must be a star, in which a Pair joins one risk to each of the others; "
                f"got {system!r}. The weighted bounds take any system"
            )
        hub, risks = min(hubs), system.risks
        joins = {sum(pair.indices) - hub: pair.copula for pair in pairs}
        self.side, self.upper, self.hub = side, check_side(side), risks[hub]
        self.leaves = leaves_of([risks[index] for index in joins], [*joins.values()], self.upper)
        self._system, self._risks = system, risks
        # With two risks the joint law is known in full.
        self.total: Marginal | None = pairs[0]._law(np.ones(2)) if len(joins) == 1 else None

    def standard(self, threshold: float, rtol: float) -> float:
        """Return the integral of the conditional standard bounds, rounded outwards."""
        if self.total is not None:
            return self.enclose(threshold, rtol)[self.upper]
        threshold = self._system._past_ties(threshold, self.upper)
        edges, outer, other = self._partition(self._bounds(threshold, False), rtol)
        masses = np.diff(edges)
        for k in self._atoms_to_refine(edges, outer, other, rtol):
            laws, rest = self._given_atom(edges, k, threshold)
            value = standard_tail_probability(laws, rest, side=self.side)
            outer[k] = min(outer[k], value) if self.upper else max(outer[k], value)
        return self._widened(float(masses @ outer), 1 if self.upper else -1)

    def estimate(self, threshold: float, rtol: float) -> float:
        """Return a quick approximation of the sharp value, which is not a bound."""
        edges, outer, other = self._partition(self._bounds(threshold, True), rtol)
        self._refine_atoms(threshold, edges, outer, other, rtol)
        return float(np.diff(edges) @ (outer + other) / 2)

    def enclose(self, threshold: float, rtol: float) -> tuple[float, float]:
        """Return two numbers between which the sharp value lies."""
        if total := self.total:
            # A table smooths an atom, which opposed risks can have, over less than its noise.
            method, noise = "sf_left" if self.upper else "sf", total._noise
            low = float(probability(total, method, threshold + noise, -1))
            high = float(probability(total, method, threshold - noise, 1))
            return low * (1 - total.accuracy), min(high * (1 + total.accuracy), 1.0)
        threshold = self._system._past_ties(threshold, self.upper)
        bounds = self._bounds(threshold, True)
        edges, outer, target = self._partition(bounds, _FOR_COUPLINGS * rtol)
        masses, cells = np.diff(edges), self._cells(edges, threshold, False)
        size = float(masses @ outer + masses @ target) / 2
        # Bounds are far cheaper than couplings, so they get finer cells.
        fine = self._split(edges, masses * abs(outer - target), _FOR_BOUNDS * rtol * size)
        parent = np.searchsorted(edges, fine[:-1], "right") - 1
        refined = np.diff(fine) * bounds(fine, True)
        outer = np.bincount(parent, refined, masses.size) / masses

        goals = self._flip(target)
        if self.upper:
            goals[masses * goals < _FOR_SKIPPED * rtol * size / masses.size] = 0
        units = target + (0 if self.upper else max(size, 1e-12))
        inner = self._flip(np.zeros(masses.size))
        count = len(self.leaves)
        most = max(int(_MAX_VALUES / (count * masses.size)), _LEAST_ROWS)
        rows, loss = min(int(2 * count / rtol) + _LEAST_ROWS, most), np.inf
        for _ in range(_TRIES):
            found = self._flip(attained(self.leaves, cells, goals, units, rows))
            inner = np.maximum(inner, found) if self.upper else np.minimum(inner, found)
            before, loss = loss, float(masses @ abs(target - inner))
            left = rtol * size - float(masses @ abs(outer - target))
            room = max(left, _FOR_SHORTFALL * rtol * size, TINY)
            if loss <= room or loss > _PROGRESS * before or rows == most:
                break
            rows = min(int(rows * np.clip(1.4 * loss / room, 2, 6)), most)
        self._refine_atoms(threshold, edges, outer, inner, rtol)
        lower, upper = (inner, outer) if self.upper else (outer, inner)
        return self._widened(float(masses @ lower), -1), self._widened(float(masses @ upper), 1)

    def _widened(self, value: float, way: int) -> float:
        """Move a probability by the doubt about the risks, and by rounding if they have jumps."""
        doubt = sum(tail_doubt(law, value if self.upper else 1) for law in self._risks)
        if any(law._jumps for law in self._risks) and 0 < value < 1:
            doubt += SNAP * (value if self.upper else 1)
        return float(np.clip(value + way * doubt, 0, 1))

    def _flip(self, probabilities: FloatArray) -> FloatArray:
        """Turn a probability for the leaves as they are stored into a tail one, or back."""
        return probabilities.copy() if self.upper else 1 - probabilities

    def _cells(self, edges: FloatArray, threshold: float, optimistic: bool) -> Cells:
        start, stop = edges[:-1], edges[1:]
        hub = self.hub.isf(start) if optimistic == self.upper else self.hub.isf_right(stop)
        return Cells(start, stop, threshold - hub if self.upper else hub - threshold, optimistic)

    def _bounds(self, threshold: float, dual: bool) -> _Bounds:
        smooth = not any(law._jumps for law in self._risks)
        smooth &= not any(leaf.is_tied for leaf in self.leaves)
        search = CellBounds(self.leaves, dual, self.upper, smooth)
        return lambda edges, best: self._flip(search(self._cells(edges, threshold, best)))

    def _partition(self, bounds: _Bounds, rtol: float) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return cells so fine that the bounds at their two extremes, also returned, agree."""
        edges = self._snap(_FIRST_EDGES)
        for remaining in reversed(range(_CUTS)):
            outer, other = (bounds(edges, best) for best in (True, False))
            masses = np.diff(edges)
            gaps = masses * abs(outer - other) * ~self._is_atom(edges)
            size = float(masses @ (outer + other)) / 2
            if gaps.sum() <= rtol * size + TINY or remaining == 0:
                break
            # A first, moderate cut shows where the cells are needed.
            finer = self._split(edges, gaps, max(0.85 * rtol * size, gaps.sum() / 40))
            if finer.size == edges.size:
                break
            edges = finer
        return edges, outer, other

    def _split(self, edges: FloatArray, gaps: FloatArray, allowed: float) -> FloatArray:
        """Cut the cells so that their gaps should add up to `allowed`, with the fewest cuts."""
        roots = np.sqrt(gaps)
        if allowed <= 0 or roots.sum() == 0 or edges.size > _MAX_CELLS:
            return edges
        wanted = roots * min(roots.sum() / allowed, _MAX_CELLS / roots.sum())
        pieces = np.maximum(np.round(wanted + 0.2), 1).astype(int)
        ends = np.append(0, np.cumsum(pieces))
        return self._snap(np.interp(np.arange(ends[-1] + 1), ends, edges))

    def _snap(self, edges: FloatArray) -> FloatArray:
        """Move edges out of the hub's atoms: no coupling may tell the parts of an atom apart."""
        if not self.hub.continuous:
            inner = self.hub.isf(edges[1:-1])
            edges = np.concatenate([[0.0, 1.0], self.hub.sf(inner), self.hub.sf_left(inner)])
        return np.unique(edges)

    def _is_atom(self, edges: FloatArray) -> np.ndarray:
        if self.hub.continuous:
            return np.zeros(edges.size - 1, bool)
        return np.asarray(self.hub.isf(edges[:-1]) == self.hub.isf_right(edges[1:]))

    def _atoms_to_refine(
        self, edges: FloatArray, outer: FloatArray, inner: FloatArray, rtol: float
    ) -> list[int]:
        """Return the cells that are one atom and hold much of the gap."""
        if not all(leaf.refinable for leaf in self.leaves):
            return []
        masses = np.diff(edges)
        gaps = masses * abs(outer - inner) * self._is_atom(edges)
        order = np.argsort(gaps)
        allowed = _FOR_ATOMS * rtol * (masses @ np.minimum(outer, inner)) + SNAP
        large = np.cumsum(gaps[order]) > allowed
        return order[large][::-1][:_MAX_ATOMS].tolist()

    def _given_atom(
        self, edges: FloatArray, k: int, threshold: float
    ) -> tuple[list[Marginal], float]:
        laws = [leaf.given_atom(edges[k], edges[k + 1]) for leaf in self.leaves]
        return laws, threshold - float(self.hub.isf(edges[k]))

    def _refine_atoms(
        self, threshold: float, edges: FloatArray, outer: FloatArray, inner: FloatArray, rtol: float
    ) -> None:
        """Put the brackets for the exact conditional laws into the cells that are one atom."""
        quantity = "max_tail_probability" if self.upper else "min_tail_probability"
        lower, upper = (inner, outer) if self.upper else (outer, inner)
        for k in self._atoms_to_refine(edges, outer, inner, rtol):
            laws, rest = self._given_atom(edges, k, threshold)
            low, high = self._packed(laws, rest)
            if high - low > rtol / 3 * high:
                found = marginal_bracket(quantity, rest, laws, Goal(rtol / 3))
                low, high = max(low, found.lower), min(high, found.upper)
            lower[k], upper[k] = max(lower[k], low), min(upper[k], high)

    def _packed(self, laws: list[Marginal], rest: float) -> tuple[float, float]:
        """Return the ends that a linear programme gives, if the laws are small tables."""
        tables = [law for law in laws if isinstance(law, Discrete)]
        if len(tables) < len(laws):
            return 0.0, 1.0
        sign, masses = 1 if self.upper else -1, [law.probabilities for law in tables]
        low, high = packed_tail([sign * law.values for law in tables], masses, sign * rest)
        return (low, high) if self.upper else (1 - high, 1 - low)
