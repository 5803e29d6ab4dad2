"""Linear constraints on the masses of the cells: in floats to solve, in long decimals to prove."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property, partial, reduce
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from riskbounds._arguments import FloatArray
from riskbounds.exact._cells import Grid
from riskbounds.exact._numbers import DOUBT, INFINITY, ONE, ZERO, Long, long, short
from riskbounds.numerics.rounding import quotient

Indices: TypeAlias = NDArray[np.intp]
Entries: TypeAlias = tuple[Indices, Indices, FloatArray]

# A coupling meets each constraint to within this share of the constraint's own size.
FEASIBLE = 1e-13
# A probability whose doubt is a larger share of it than this hardly constrains anything.
VAGUE = 1e-10


class Limits(NamedTuple):
    """The ends between which some rows lie, and what is known of their accuracy.

    Attributes
    ----------
    lower, upper
        The ends, as they were read.
    tolerance
        By how much a coupling may miss them.
    doubt
        How far the true ends may be from them.
    leeway
        How far they may give if they contradict the rest.
    """

    lower: Long
    upper: Long
    tolerance: FloatArray
    doubt: FloatArray
    leeway: FloatArray


class Constraint(ABC):
    """Rows of a matrix A with a column per cell, and the limits of A @ masses.

    Attributes
    ----------
    terms : int
        `cover` is right to this many roundings of `size`.
    unit : float or ndarray
        The least by which a row changes if all the mass moves to another cell.
    follows : bool
        Whether the limits are what the rows come to under independence.
    fixes : sequence of int
        The risks whose marginals the rows repeat.
    """

    limits: Limits
    fixes: Sequence[int] = ()
    follows = False
    terms = 1
    unit: FloatArray | float = 1.0

    @abstractmethod
    def apply(self, cells: Indices, masses: Long) -> Long:
        """Return A @ masses, for masses in these cells alone."""

    @abstractmethod
    def cover(self, prices: FloatArray) -> FloatArray:
        """Return prices @ A."""

    @abstractmethod
    def long_cover(self, prices: Long, cells: Indices) -> Long:
        """Return prices @ A in these cells."""

    @abstractmethod
    def reach(self, scale: FloatArray) -> FloatArray:
        """Return the largest entry of each row of |A| * scale."""

    @abstractmethod
    def entries(self, rows: Indices, cells: Indices) -> Entries:
        """Return the places and the values of the entries of a submatrix."""

    def size(self, prices: FloatArray) -> FloatArray:
        """Return |prices| @ |A|."""
        return self.cover(abs(prices))

    def ceilings(self) -> tuple[Indices, FloatArray] | None:
        """Return for each cell a row without negative entries, and the cell's entry in it."""
        return None


class Table(Constraint):
    """Some risks have a given joint law: each cell counts towards one row."""

    def __init__(self, row_of: Indices, limits: Limits) -> None:
        self.row_of, self.limits = row_of, limits

    @classmethod
    def of(cls, row_of: Indices, law: Long, doubt: FloatArray, leeway: FloatArray) -> "Table":
        return cls(row_of, Limits(law, law, FEASIBLE * short(law), doubt, leeway))

    def apply(self, cells: Indices, masses: Long) -> Long:
        totals = np.full(self.limits.lower.size, ZERO)
        np.add.at(totals, self.row_of[cells], masses)
        return totals

    def cover(self, prices: FloatArray) -> FloatArray:
        return prices[self.row_of]

    def long_cover(self, prices: Long, cells: Indices) -> Long:
        return prices[self.row_of[cells]]

    def reach(self, scale: FloatArray) -> FloatArray:
        largest = np.zeros(self.limits.lower.size)
        np.maximum.at(largest, self.row_of, scale)
        return largest

    def entries(self, rows: Indices, cells: Indices) -> Entries:
        place = np.full(self.limits.lower.size, -1)
        place[rows] = np.arange(rows.size)
        at = np.flatnonzero(place[self.row_of[cells]] >= 0)
        return place[self.row_of[cells[at]]], at, np.ones(at.size)

    def ceilings(self) -> tuple[Indices, FloatArray]:
        return self.row_of, np.ones(self.row_of.size)


def marginals(grid: Grid) -> list[Constraint]:
    """Return the constraint that the masses add up to 1, and one for each risk.

    The likeliest atom of a risk takes what the others leave, and its row is free. So no row
    repeats the others, and rounding cannot make them contradict each other.
    """
    none = np.zeros(1)
    tables: list[Constraint] = [Table.of(np.zeros(grid.size, np.intp), np.array([ONE]), none, none)]
    for at, (law, doubt) in zip(grid.index, grid.laws, strict=True):
        lower, upper, doubt, top = law.copy(), law.copy(), doubt.copy(), np.argmax(law)
        lower[top], upper[top], doubt[top] = -INFINITY, INFINITY, 0
        tables.append(Table(at, Limits(lower, upper, FEASIBLE * short(law), doubt, doubt)))
    return tables


class Indicators(Constraint):
    """Bounds on the probabilities of some events, which are the rows of a boolean table."""

    def __init__(self, matrix: np.ndarray, limits: Limits) -> None:
        self.matrix, self.limits, self.terms = matrix, limits, len(matrix)

    def apply(self, cells: Indices, masses: Long) -> Long:
        return np.array([masses[row].sum() + ZERO for row in self.matrix[:, cells]], object)

    def cover(self, prices: FloatArray) -> FloatArray:
        rows = np.flatnonzero(prices)
        return prices[rows] @ self.matrix[rows]

    def long_cover(self, prices: Long, cells: Indices) -> Long:
        total = np.full(cells.size, ZERO)
        for row in np.flatnonzero(prices):
            total[self.matrix[row, cells]] += prices[row]
        return total

    def reach(self, scale: FloatArray) -> FloatArray:
        return (abs(self.matrix) * scale).max(axis=1)

    def entries(self, rows: Indices, cells: Indices) -> Entries:
        part = self.matrix[np.ix_(rows, cells)]
        row, column = np.nonzero(part)
        return row, column, part[row, column].astype(float)


class Moments(Indicators):
    """Bounds on some means; `in_full(row, cells)` gives the entries that `matrix` has rounded."""

    def __init__(
        self,
        matrix: FloatArray,
        in_full: Callable[[int, Indices], Long],
        limits: Limits,
        unit: FloatArray,
        roundings: int,
    ) -> None:
        super().__init__(matrix, limits)
        self.in_full, self.unit, self.terms = in_full, unit, len(matrix) + roundings
        self.ranges = np.ptp(matrix, axis=1)

    def apply(self, cells: Indices, masses: Long) -> Long:
        means = [(self.in_full(row, cells) * masses).sum() for row in range(len(self.matrix))]
        return np.array(means, object) + ZERO

    def long_cover(self, prices: Long, cells: Indices) -> Long:
        terms = (self.in_full(int(row), cells) * prices[row] for row in np.flatnonzero(prices))
        return sum(terms, np.full(cells.size, ZERO))

    def size(self, prices: FloatArray) -> FloatArray:
        return abs(prices) @ abs(self.matrix)

    def ceilings(self) -> tuple[Indices, FloatArray] | None:
        if len(self.matrix) != 1 or self.limits.lower[0] > -INFINITY or self.matrix.min() < 0:
            return None
        return np.zeros(self.matrix.size, np.intp), self.matrix[0]


class Orthants(Constraint):
    """Every upper, or every lower, orthant is at least as likely as under independence."""

    follows = True

    def __init__(self, grid: Grid, upper: bool) -> None:
        self.grid, self.upper, self.terms = grid, upper, sum(grid.shape)
        tails = [law[::-1].cumsum()[::-1] if upper else law.cumsum() for law, _ in grid.laws]
        least = reduce(np.multiply.outer, tails).ravel()
        size = abs(short(np.minimum(least, ONE - least)))
        doubt = DOUBT * sum(doubt.any() for _, doubt in grid.laws) * size
        # The orthant that holds every cell only repeats the total mass, and has its tolerance.
        size[0 if upper else -1] = 1
        self.limits = Limits(least, np.full(grid.size, INFINITY), FEASIBLE * size, doubt, doubt)

    def along(self, table: np.ndarray, upper: bool, fold: np.ufunc = np.add) -> np.ndarray:
        """Return the total of `table`, or another fold of it, over the orthant of each cell."""
        table = (table[::-1] if upper else table).reshape(self.grid.shape)
        table = reduce(fold.accumulate, range(table.ndim), table).ravel()
        return table[::-1] if upper else table

    @cached_property
    def differences(self) -> sparse.coo_array:
        """The inverse of A, which is sparse while A is not: the difference along every axis."""
        way = 1 if self.upper else -1
        each = [sparse.eye_array(n) - sparse.eye_array(n, k=way) for n in self.grid.shape]
        return reduce(partial(sparse.kron, format="coo"), each).tocoo()

    def apply(self, cells: Indices, masses: Long) -> Long:
        table = np.full(self.grid.size, ZERO)
        table[cells] = masses
        return self.along(table, self.upper)

    def cover(self, prices: FloatArray) -> FloatArray:
        return self.along(prices, not self.upper)

    def long_cover(self, prices: Long, cells: Indices) -> Long:
        return self.along(prices, not self.upper)[cells]

    def reach(self, scale: FloatArray) -> FloatArray:
        return self.along(scale, self.upper, np.maximum)

    def entries(self, rows: Indices, cells: Indices) -> Entries:
        inside = np.greater_equal if self.upper else np.less_equal
        parts = (inside(at[cells], at[rows, None]) for at in self.grid.index)
        row, column = np.nonzero(reduce(np.logical_and, parts))
        return row, column, np.ones(row.size)


class System:
    """The marginals and some information, as one matrix whose first row is the total mass.

    Attributes
    ----------
    cap : ndarray
        The most mass that each cell can hold, by the row `owner`, in which its entry is `entry`.
    rarest : float
        The probability of the rarest atom, or with information that of the rarest cell under
        independence: the scale against which an answer counts as 0.
    """

    def __init__(self, grid: Grid, given: Sequence[Constraint]) -> None:
        self.grid, self.parts = grid, [*marginals(grid), *given]
        self.loose = False
        self.rarest = float(grid.rarest.prod() if given else grid.rarest.min())
        ends = np.cumsum([0, *(part.limits.lower.size for part in self.parts)]).tolist()
        self.blocks = [(part, slice(*ends[k : k + 2])) for k, part in enumerate(self.parts)]
        self.count = ends[-1]
        each = zip(*(part.limits for part in self.parts), strict=True)
        self.limits = Limits(*map(np.concatenate, each))
        self.low, self.high = short(self.limits.lower), short(self.limits.upper)
        self.unit = np.concatenate([np.full(at.stop - at.start, p.unit) for p, at in self.blocks])
        self.moments = [(p, at) for p, at in self.blocks if isinstance(p, Moments)]
        self.cap, self.entry = np.ones(grid.size), np.ones(grid.size)
        self.owner = np.zeros(grid.size, np.intp)
        for part, at in self.blocks[1:]:
            if ceilings := part.ceilings():
                rows, entry = ceilings
                cap = quotient((self.high + self.limits.leeway)[at][rows], entry)
                less = cap < self.cap
                self.cap[less], self.entry[less] = cap[less], entry[less]
                self.owner[less] = at.start + rows[less]

    def loosen(self, step: FloatArray) -> None:
        """Move the limits outwards, by a part of their leeway."""
        lower, upper, tolerance, doubt, leeway = self.limits
        by = long(step)
        self.limits = Limits(lower - by, upper + by, tolerance, doubt + step, leeway - step)
        self.loose = True

    def apply(self, cells: Indices, masses: Long) -> Long:
        return np.concatenate([part.apply(cells, masses) for part in self.parts])

    def leaves(self, cells: Indices, masses: Long) -> tuple[FloatArray, FloatArray]:
        """Return how far each row must and may rise from what these masses give it."""
        must, may = self.low.copy(), self.high.copy()
        if cells.size or self.loose:
            level, (lower, upper, *_) = self.apply(cells, masses), self.limits
            at = np.isfinite(must)
            must[at] = short(lower[at] - level[at])
            same = lower == upper
            may[same] = must[same]
            at = np.isfinite(may) & ~same
            may[at] = short(upper[at] - level[at])
        return must, may

    def cover(self, prices: FloatArray) -> FloatArray:
        return np.add.reduce([part.cover(prices[at]) for part, at in self.blocks])

    def reach(self, scale: FloatArray) -> FloatArray:
        return np.concatenate([part.reach(scale) for part in self.parts])
