"""Rough tables of the risks' laws given each cell of the hub, and where to put the cells."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import listed_atoms
from riskbounds.evidence.given import Question
from riskbounds.evidence.given.star import LEVELS, Star, log_odds_grid
from riskbounds.numerics.decimals import Lattice
from riskbounds.numerics.roots import bisect
from riskbounds.numerics.rounding import TINY, or_else, quotient

# Cells and conditional ranks reach these log-odds.
FIRST, LAST = -40.0, 24.0
RANKS = log_odds_grid(FIRST, LAST, 321)
# A table has the values at every so many levels, or all atoms if they are at most so many.
_EVERY, _MOST_ATOMS = 32, 2000
# The hub's table has so many values in each cell.
_HUB_NODES = 8
# Sums and products of values up to this size do not overflow.
HUGE = 1e150
# This share of all edges is spread evenly, so that no region is lost sight of.
_EVEN = 0.03
# The cells towards either end shrink by this much in log-odds.
_RUNG = 1.0
# Rounding the leaves' sum to its lattice pays if the spacing is this share of the risks' size.
_COARSE = 1e-3
# A cell is halved, up to so many times, while it is this many times as wide as a neighbour: its
# average may hide what goes on at that end.
_GRADINGS, _STEEPEST = 8, 3.0
# The points at which the cube roots of `spread` are inverted.
_FINE = log_odds_grid(FIRST, LAST, 4001)
# The first cells: their edges, their stride, and how far in log-odds they reach beyond a level.
_FIRST_EDGES, _FIRST_STRIDE, _DEEPER = 22, 256, -7.0


class Table:
    """P(Y > y) of one risk in each cell, linear between its values at `nodes` and just below."""

    def __init__(self, nodes: FloatArray, above: FloatArray, reached: FloatArray) -> None:
        self.nodes, self._above, self._reached = nodes, above, reached
        gaps = np.diff(nodes)
        # Column 0 is for the values below all nodes.
        self._starts = np.append(nodes[0], nodes)
        self._heights = np.pad(above, ((0, 0), (1, 0)), constant_values=1.0)
        self._bends = np.pad((reached[:, 1:] - above[:, :-1]) / (2 * gaps), ((0, 0), (1, 1)))
        areas = gaps * (reached[:, 1:] + above[:, :-1]) / 2
        # Summing outwards from the median keeps heavy tails from drowning the rest.
        right = above[:, :-1] < 0.5
        total = np.pad(np.cumsum(areas * right, axis=1), ((0, 0), (1, 0)))
        total[:, :-1] -= np.cumsum((areas * ~right)[:, ::-1], axis=1)[:, ::-1]
        self._areas = np.hstack([total[:, :1], total])

    def area(self, y: FloatArray, cells: NDArray[np.intp]) -> FloatArray:
        """Return the integral of the tail function up to y, less a constant of the cell."""
        column = np.searchsorted(self.nodes, y, "right")
        offset, at = y - self._starts.take(column), column + cells * self._starts.size
        slope = self._heights.take(at) + offset * self._bends.take(at)
        return self._areas.take(at) + offset * slope

    def quantiles(self) -> FloatArray:
        """Return the values at the `RANKS` (columns) in each cell."""
        tails = np.stack([self._reached, self._above], axis=2).reshape(len(self._above), -1)
        tails, values = np.maximum.accumulate(tails[:, ::-1], axis=1), self.nodes.repeat(2)[::-1]
        return np.array([np.interp(RANKS, row, values) for row in tails])


class Cells:
    """The hub cut at `edges`, with a `Table` for each risk. Nothing here is a bound."""

    def __init__(self, star: Star, edges: FloatArray, stride: int) -> None:
        self.star, self.edges, self.stride = star, edges, stride
        self.masses, self.count = np.diff(edges), edges.size - 1
        self.hub_tops = np.clip(star.hub_values(edges, 1)[:, 0], -HUGE, HUGE)
        self.tables = [self._table(risk) for risk in range(len(star.laws))]

    @cached_property
    def quantiles(self) -> FloatArray:
        """The conditional quantiles, by risk, cell and rank."""
        return np.array([table.quantiles() for table in self.tables])

    @property
    def size(self) -> float:
        """About how large the risks are, in sum."""
        return sum(float(abs(law.isf([0.01, 0.99])).max()) for law in self.star.laws)

    @cached_property
    def stepped(self) -> bool:
        """Whether the leaves' sum has a coarse lattice that the total lacks."""
        leaves = Lattice.of_sum(law._lattice for law in self.star.laws[1:])
        coarse = leaves is not None and leaves.step and leaves.spacing > _COARSE * self.size
        return bool(coarse) and not self.star.laws[0]._lattice

    def parts(self, count: int) -> tuple[FloatArray, NDArray[np.intp]]:
        """Return the edges of `count` parts of each cell, and in which cell each part lies.

        A bound may put the hub anywhere in a cell, which costs an error of first order. The parts
        cut that down, and may share their cell's tables for the leaves at one of second order.
        """
        inside = self.edges[:-1, None] + self.masses[:, None] * np.arange(1, count) / count
        edges = np.union1d(self.edges, self.star.snapped(inside.ravel()))
        return edges, np.searchsorted(self.edges, edges[:-1], "right") - 1

    def _table(self, risk: int) -> Table:
        law, edges, masses = self.star.laws[risk], self.edges, self.masses[:, None]
        t = LEVELS[_EVERY:-1:_EVERY]
        if not risk:
            t = (edges[:-1, None] + masses * np.linspace(0, 1, _HUB_NODES + 1)).ravel()
            t = np.clip(np.append(t, RANKS), LEVELS[1], LEVELS[-2])
        nodes = listed_atoms(law)
        if not 0 < nodes.size <= _MOST_ATOMS:
            nodes = np.unique(np.clip(law.isf(t), -HUGE, HUGE))
            nodes = nodes[np.append(True, np.diff(nodes) > TINY)]
        tails = np.array([law.sf(nodes), law.sf_left(nodes)])
        if risk:
            joint = self.star.chords(self.star.links[risk - 1], edges, self.stride).values
            parts = [
                np.interp(tails, LEVELS[:: self.stride], row) for row in np.diff(joint, axis=0)
            ]
            shares = np.stack(parts, axis=1) / masses
        else:
            shares = (tails[:, None] - edges[:-1, None]) / masses
        return Table(nodes, *np.clip(shares, 0, 1))


class Comonotonic:
    """The total if all risks have one rank in each cell, from their quantiles at the `RANKS`."""

    def __init__(self, masses: FloatArray, quantiles: FloatArray) -> None:
        self.masses, self.totals = masses, quantiles.sum(axis=0)

    def places(self, total: float) -> FloatArray:
        """Return where among the `RANKS` it passes a value, in each cell."""
        left = np.clip((self.totals > total).sum(axis=1) - 1, 0, RANKS.size - 2)
        one, other = (self.totals[np.arange(left.size), left + k] for k in (0, 1))
        return left + np.clip(or_else(quotient(one - total, one - other), 0.0), 0, 1)

    def tails(self, total: float) -> FloatArray:
        return np.interp(self.places(total), np.arange(RANKS.size), RANKS)

    def quantile(self, tail: float) -> float:
        """Return the value that it passes with this probability."""
        values = np.unique(self.totals)
        places = np.arange(values.size, dtype=float)

        def is_passed(place: float) -> bool:
            return bool(self.masses @ self.tails(np.interp(place, places, values)) > tail)

        return float(np.interp(bisect(is_passed, 0.0, places[-1], 30)[1], places, values))


def first_cells(star: Star, question: Question) -> Cells:
    """Return a few cells that span all of the hub's tail probabilities that can matter."""
    depth = FIRST if question.measure != "var" else _DEEPER + math.log(min(question.tail, 0.5))
    first, last = (depth, -_DEEPER) if star.sign > 0 else (_DEEPER, min(-depth, LAST))
    if question.measure == "var" and question.argument < 0.5:
        first, last = FIRST, LAST
    edges = star.snapped(log_odds_grid(max(first, FIRST), last, _FIRST_EDGES))
    return Cells(star, edges, _FIRST_STRIDE)


def log_odds(t: ArrayLike) -> FloatArray:
    return np.clip(special.logit(t), FIRST, LAST)


def middles(edges: FloatArray) -> FloatArray:
    """Return the log-odds of the middle of each cell."""
    return log_odds((edges[:-1] + edges[1:]) / 2)


def variation(values: FloatArray) -> FloatArray:
    """Return about how much a function varies over each cell, from its value on each."""
    steps = np.pad(abs(np.diff(values)), 1, mode="edge" if values.size > 1 else "constant")
    return (steps[:-1] + steps[1:]) / 2


def spread(edges: FloatArray, density: FloatArray, count: int) -> FloatArray:
    """Return the edges of `count` cells, of which each present one gets its share by `density`.

    Within a cell they are even in the cube root of the nearer tail probability.
    """
    total = density.sum()
    shares = density / total if 0 < total < np.inf else np.zeros(density.size)
    reached = np.append(0, np.cumsum(shares + _EVEN / density.size))
    roots = np.interp(np.linspace(0, reached[-1], count + 1)[1:-1], reached, _root(edges))
    for _ in range(_GRADINGS):
        ends = np.concatenate([[-1.0], roots, [1.0]])
        widths = np.pad(np.diff(ends), 1, constant_values=np.inf)
        wide = widths[1:-1] > _STEEPEST * np.minimum(widths[:-2], widths[2:])
        roots = np.union1d(roots, (ends[:-1] + ends[1:])[wide] / 2)
    inside = special.expit(np.interp(roots, _root(_FINE), special.logit(_FINE)))
    return np.unique([0.0, *inside, 1.0])


def with_ends(edges: FloatArray, least: float) -> FloatArray:
    """Cut the first and the last cell into ever smaller ones, down to the probability `least`."""
    rungs = np.exp(-np.arange(1, -math.log(max(least, RANKS[0])) + _RUNG, _RUNG))
    upper = 1 - rungs[rungs > 1 - RANKS[-1]]
    return np.unique([*edges, *rungs[rungs < edges[1]], *upper[upper > edges[-2]]])


def _root(t: FloatArray) -> FloatArray:
    return np.cbrt(t) - np.cbrt(1 - t)
