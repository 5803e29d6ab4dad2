"""What may be known besides the marginals, as linear constraints on the joint law."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray, check_choice, check_count, check_real
from riskbounds.distributions.copulas import Copula, Independence
from riskbounds.exact._cells import Grid, check_probabilities
from riskbounds.exact._constraints import (
    FEASIBLE,
    VAGUE,
    Constraint,
    Indicators,
    Indices,
    Limits,
    Moments,
    Orthants,
    Table,
)
from riskbounds.exact._copula_table import copula_table
from riskbounds.exact._numbers import (
    DOUBT,
    INFINITY,
    Long,
    long,
    read_law,
    read_numbers,
    read_values,
    short,
)
from riskbounds.numerics.arrays import real_array
from riskbounds.numerics.decimals import add
from riskbounds.numerics.rounding import EPS

_MAX_ENTRIES = 20_000_000
# The absolute error of a probability that was computed from numbers near 1.
_NEAR_ONE = 4 * EPS
# A total that is this many times smaller than its terms is added up in long decimals.
_CANCELLED = 16
# The squares of distances from the mean must stay well within the range of floats.
_NEAREST, _FARTHEST = 1e-120, 1e120


class Information(ABC):
    """A constraint on the joint law."""

    # What is left of it once continuous risks are cut into cells. "both": a joint law meets it only
    # if its cells do, and cells that meet it extend to such a law. "outer": only the first holds.
    _survives: Literal["both", "outer", "neither"] = "neither"

    @abstractmethod
    def _constraints(self, grid: Grid) -> list[Constraint]: ...


@dataclass(frozen=True)
class OrthantDependence(Information):
    """Positive orthant dependence (Theorem 2.3).

    Parameters
    ----------
    kind : {"PUOD", "PLOD", "PQD"}
        All risks are large together, or small together, or both, at least as often as if they
        were independent. The multipliers are the masses of the Delta-monotone function in (2.17),
        one table per orthant, the upper first.
    """

    kind: Literal["PUOD", "PLOD", "PQD"] = "PQD"
    _survives = "both"

    def __post_init__(self) -> None:
        check_choice(self.kind, "kind", ("PUOD", "PLOD", "PQD"))

    def _constraints(self, grid: Grid) -> list[Constraint]:
        grid.require_scalars("orthant dependence")
        sides = {"PUOD": [True], "PLOD": [False], "PQD": [True, False]}[self.kind]
        return [Orthants(grid, upper) for upper in sides]


class Covariances(Information):
    """Fixed covariances (Theorem 2.5).

    Parameters
    ----------
    matrix : array_like
        Symmetric, with NaN where a covariance is unknown. The diagonal is not read. There is a
        multiplier for the product of the centred risks i < j of each known entry, row by row.
    """

    def __init__(self, matrix: ArrayLike) -> None:
        self.matrix = table = np.array(matrix, float)
        square = table.ndim == 2 and table.shape == table.T.shape
        if not square or np.isinf(table).any() or not np.allclose(table, table.T, equal_nan=True):
            raise ValueError("matrix must be square and symmetric, with numbers or NaN")

    def _constraints(self, grid: Grid) -> list[Constraint]:
        if len(self.matrix) != len(grid.shape):
            raise ValueError(f"matrix has {len(self.matrix)} rows for {len(grid.shape)} risks")
        centred = _centred(grid, "a covariance")
        i, j = np.nonzero(np.triu(~np.isnan(self.matrix), 1))
        terms = np.array([short(x)[at] for x, at in zip(centred, grid.index, strict=True)])

        def in_full(row: int, cells: Indices) -> Long:
            a, b = i[row], j[row]
            return centred[a][grid.index[a, cells]] * centred[b][grid.index[b, cells]]

        deviations, gaps = _spreads(grid, centred)
        known, simple = read_numbers(self.matrix[i, j])
        size = deviations[i] * deviations[j]
        doubt = np.where(simple, 0, DOUBT * abs(self.matrix[i, j]))
        limits = Limits(known, known, FEASIBLE * size, doubt, np.maximum(doubt, DOUBT * size))
        return [Moments(terms[i] * terms[j], in_full, limits, gaps[i] * gaps[j], 3)]


@dataclass(frozen=True)
class VarianceCap(Information):
    """The variance of the total is at most `variance` (2.19).

    Its multiplier is that of the squared distance of the total from its mean.
    """

    variance: float

    def __post_init__(self) -> None:
        if check_real(self.variance, "variance") < 0:
            raise ValueError(f"variance must not be negative, got {self.variance}")

    def _constraints(self, grid: Grid) -> list[Constraint]:
        centred = _centred(grid, "a variance")

        def distances(cells: Indices) -> Long:
            return np.add.reduce([x[at[cells]] for x, at in zip(centred, grid.index, strict=True)])

        terms = np.ix_(*map(short, centred))
        totals = np.ravel(sum(terms))
        cancelled = np.flatnonzero(_CANCELLED * abs(totals) < np.ravel(sum(map(abs, terms))))
        totals[cancelled] = short(distances(cancelled))

        deviations, gaps = _spreads(grid, centred)
        cap, simple = read_numbers(self.variance)
        # Values that are rounded leave this much variance in a total that is meant to be constant.
        leeway = np.array([DOUBT * self.variance + (DOUBT * deviations.sum()) ** 2])
        tolerance = leeway * (FEASIBLE / DOUBT)
        limits = _one_sided(cap, simple, True, tolerance, leeway)
        unit, roundings = gaps.min(keepdims=True) ** 2, 2 * _CANCELLED * len(centred)
        squares = totals[None] ** 2
        return [Moments(squares, lambda _, at: distances(at) ** 2, limits, unit, roundings)]


class BlockLaw(Information):
    """The joint law of some of the risks.

    Parameters
    ----------
    indices : sequence of int
        The positions of two or more risks, from 0.
    law : Copula or array_like
        Their copula, or a table of probabilities with one axis per index, over that risk's
        values in increasing order. The multipliers are such a table, flattened.
    """

    _survives = "outer"

    def __init__(self, indices: Sequence[int], law: Copula | ArrayLike) -> None:
        self.indices = [check_count(index, "each of indices", 0) for index in indices]
        if len(set(self.indices)) < max(len(self.indices), 2):
            raise ValueError(f"indices must be two or more distinct integers, got {self.indices}")
        self.law = law

    def _constraints(self, grid: Grid) -> list[Constraint]:
        if max(self.indices) >= len(grid.shape):
            raise ValueError(f"indices {self.indices} go beyond the {len(grid.shape)} risks")
        shape = tuple(grid.shape[i] for i in self.indices)
        if isinstance(self.law, Copula):
            grid.require_scalars("a copula")
            table, doubt = copula_table(self.law, [grid.laws[i] for i in self.indices])
            leeway = doubt
        else:
            given = check_probabilities(self.law, shape).ravel()
            table, doubt = read_law(given)
            leeway = doubt + doubt.any() * np.minimum(_NEAR_ONE, VAGUE / 4 * given)
        row_of = np.ravel_multi_index(tuple(grid.index[self.indices]), shape)
        rows = Table.of(row_of, table, doubt, leeway)
        rows.follows, rows.fixes = type(self.law) is Independence, self.indices
        return [rows]


class CdfBounds(Information):
    """Bounds on the joint distribution function at given points.

    Parameters
    ----------
    points : array_like
        One row per point and one column per risk; inf leaves a risk out.
    lower, upper : array_like
        The bounds at each point. There is a multiplier for each point's indicator.
    """

    def __init__(self, points: ArrayLike, *, lower: ArrayLike = 0, upper: ArrayLike = 1) -> None:
        self.points = np.atleast_2d(real_array(points, "points"))
        if self.points.ndim != 2:
            raise ValueError("points must be a table of numbers with one row per point")
        ends = [np.asarray(end, float) for end in (lower, upper)]
        if any(end.shape not in ((), self.points.shape[:1]) for end in ends):
            raise ValueError(f"lower and upper must be numbers, or lists of {len(self.points)}")
        self.lower, self.upper = (np.broadcast_to(end, len(self.points)) for end in ends)
        if not np.all((self.lower >= 0) & (self.lower <= self.upper) & (self.upper <= 1)):
            raise ValueError("lower and upper must satisfy 0 <= lower <= upper <= 1")

    def _constraints(self, grid: Grid) -> list[Constraint]:
        grid.require_scalars("a distribution function")
        count, width = self.points.shape
        if width != len(grid.shape):
            raise ValueError(f"points has {width} columns for {len(grid.shape)} risks")
        if count * grid.size > _MAX_ENTRIES:
            raise ValueError(
                f"{count:,} points times {grid.size:,} joint values pass the limit of "
                f"{_MAX_ENTRIES:,}; use fewer of either"
            )
        below = np.ones((count, grid.size), bool)
        for cells, at, limit in zip(grid.cells, grid.index, add([self.points]).T, strict=True):
            below &= (add([cells.mean]) <= limit[:, None])[:, at]
        rarest = grid.rarest.min()
        return [
            Indicators(below, _probability_limits(self.lower, False, rarest)),
            Indicators(below, _probability_limits(self.upper, True, rarest)),
        ]


def _probability_limits(bounds: FloatArray, upper: bool, rarest: float) -> Limits:
    """Return upper or lower limits of probabilities, without those that say nothing."""
    ends, simple = read_numbers(bounds)
    ends[bounds == upper] = INFINITY if upper else -INFINITY
    size = np.minimum(bounds, 1 - bounds)
    leeway = DOUBT * size + _NEAR_ONE * bounds
    tolerance = FEASIBLE * np.where(size > 0, size, rarest)
    return _one_sided(ends, simple, upper, tolerance, leeway)


def _one_sided(
    ends: Long, simple: np.ndarray, upper: bool, tolerance: FloatArray, leeway: FloatArray
) -> Limits:
    """Return limits on one side. A computed one is drawn in, so a law meets it whatever it is."""
    free, doubt = np.full(ends.size, INFINITY), np.where(simple, 0, leeway)
    lower, higher = (-free, ends - long(doubt)) if upper else (ends + long(doubt), free)
    return Limits(lower, higher, tolerance, 2 * doubt, leeway + doubt)


def _centred(grid: Grid, what: str) -> list[Long]:
    """Return the values of each risk less its mean."""
    grid.require_scalars(what)
    centred = []
    for cells, (law, _), label in zip(grid.cells, grid.laws, grid.labels, strict=True):
        if not np.isfinite(cells.mean).all():
            raise ValueError(f"{what} needs risks with a finite mean, and {label} has none")
        width = float(cells.mean.max()) - float(cells.mean.min())
        if width and not _NEAREST < width < _FARTHEST:
            raise ValueError(
                f"{what} cannot square the range {width:g} of {label}; change the unit"
            )
        values = read_values(cells.mean)
        values -= values[np.argmax(law)]
        centred.append(values - (values * law).sum())
    return centred


def _spreads(grid: Grid, centred: list[Long]) -> tuple[FloatArray, FloatArray]:
    """Return each risk's standard deviation, and the least distance between two of its values."""
    variances = [short(x) ** 2 @ c.probabilities for x, c in zip(centred, grid.cells, strict=True)]
    steps = [abs(short(np.diff(x))) for x in centred]
    gaps = np.array([step[step > 0].min(initial=_FARTHEST) for step in steps])
    return np.sqrt(variances), np.maximum(gaps, _NEAREST)
