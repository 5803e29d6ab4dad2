"""What may be known besides the marginals, as linear constraints on the joint law."""

from functools import singledispatch
from typing import Literal

import numpy as np

from riskbounds._arguments import FloatArray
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
from riskbounds.knowledge import BlockLaw, CdfBounds, Covariances, OrthantDependence, VarianceCap
from riskbounds.knowledge.internal import covariances_by_position, positions_of
from riskbounds.numerics.decimals import add
from riskbounds.numerics.rounding import EPS

_MAX_ENTRIES = 20_000_000
# The absolute error of a probability that was computed from numbers near 1.
_NEAR_ONE = 4 * EPS
# A total that is this many times smaller than its terms is added up in long decimals.
_CANCELLED = 16
# The squares of distances from the mean must stay well within the range of floats.
_NEAREST, _FARTHEST = 1e-120, 1e120


Information = OrthantDependence | Covariances | VarianceCap | BlockLaw | CdfBounds


def survives(record: Information) -> Literal["both", "outer", "neither"]:
    """Return what is left of a record once continuous risks are cut into cells.

    "both": a joint law meets it only if its cells do, and cells that meet it extend to such a law.
    "outer": only the first holds.
    """
    if isinstance(record, OrthantDependence):
        return "both"
    return "outer" if isinstance(record, BlockLaw) else "neither"


@singledispatch
def constraints(record: Information, grid: Grid) -> list[Constraint]:
    """Return the rows that a record adds to the programme."""
    raise NotImplementedError


@constraints.register
def _orthants(record: OrthantDependence, grid: Grid) -> list[Constraint]:
    grid.require_scalars("orthant dependence")
    sides = {"PUOD": [True], "PLOD": [False], "PQD": [True, False]}[record.kind]
    return [Orthants(grid, upper) for upper in sides]


@constraints.register
def _covariances(record: Covariances, grid: Grid) -> list[Constraint]:
    matrix = covariances_by_position(record, grid.names, len(grid.shape))
    centred = _centred(grid, "a covariance")
    i, j = np.nonzero(np.triu(~np.isnan(matrix), 1))
    terms = np.array([short(x)[at] for x, at in zip(centred, grid.index, strict=True)])

    def in_full(row: int, cells: Indices) -> Long:
        a, b = i[row], j[row]
        return centred[a][grid.index[a, cells]] * centred[b][grid.index[b, cells]]

    deviations, gaps = _spreads(grid, centred)
    known, simple = read_numbers(matrix[i, j])
    size = deviations[i] * deviations[j]
    doubt = np.where(simple, 0, DOUBT * abs(matrix[i, j]))
    limits = Limits(known, known, FEASIBLE * size, doubt, np.maximum(doubt, DOUBT * size))
    return [Moments(terms[i] * terms[j], in_full, limits, gaps[i] * gaps[j], 3)]


@constraints.register
def _variance_cap(record: VarianceCap, grid: Grid) -> list[Constraint]:
    centred = _centred(grid, "a variance")

    def distances(cells: Indices) -> Long:
        return np.add.reduce([x[at[cells]] for x, at in zip(centred, grid.index, strict=True)])

    terms = np.ix_(*map(short, centred))
    totals = np.ravel(sum(terms))
    cancelled = np.flatnonzero(_CANCELLED * abs(totals) < np.ravel(sum(map(abs, terms))))
    totals[cancelled] = short(distances(cancelled))

    deviations, gaps = _spreads(grid, centred)
    cap, simple = read_numbers(record.variance)
    # Values that are rounded leave this much variance in a total that is meant to be constant.
    leeway = np.array([DOUBT * record.variance + (DOUBT * deviations.sum()) ** 2])
    tolerance = leeway * (FEASIBLE / DOUBT)
    limits = _one_sided(cap, simple, True, tolerance, leeway)
    unit, roundings = gaps.min(keepdims=True) ** 2, 2 * _CANCELLED * len(centred)
    squares = totals[None] ** 2
    return [Moments(squares, lambda _, at: distances(at) ** 2, limits, unit, roundings)]


@constraints.register
def _block(record: BlockLaw, grid: Grid) -> list[Constraint]:
    counted = [index for index in record.indices if isinstance(index, int)]
    if max(counted, default=0) >= len(grid.shape):
        raise ValueError(f"indices {record.indices} go beyond the {len(grid.shape)} risks")
    # Here a whole number has always been a position, even where the names are such numbers.
    names = None if counted == record.indices else grid.names
    indices = list(positions_of(record.indices, names, len(grid.shape)))
    shape = tuple(grid.shape[i] for i in indices)
    if isinstance(record.law, Copula):
        grid.require_scalars("a copula")
        table, doubt = copula_table(record.law, [grid.laws[i] for i in indices])
        leeway = doubt
    else:
        given = check_probabilities(record.law, shape).ravel()
        table, doubt = read_law(given)
        leeway = doubt + doubt.any() * np.minimum(_NEAR_ONE, VAGUE / 4 * given)
    row_of = np.ravel_multi_index(tuple(grid.index[indices]), shape)
    rows = Table.of(row_of, table, doubt, leeway)
    rows.follows, rows.fixes = type(record.law) is Independence, indices
    return [rows]


@constraints.register
def _cdf_bounds(record: CdfBounds, grid: Grid) -> list[Constraint]:
    grid.require_scalars("a distribution function")
    count, width = record.points.shape
    if width != len(grid.shape):
        raise ValueError(f"points has {width} columns for {len(grid.shape)} risks")
    if count * grid.size > _MAX_ENTRIES:
        raise ValueError(
            f"{count:,} points times {grid.size:,} joint values pass the limit of "
            f"{_MAX_ENTRIES:,}; use fewer of either"
        )
    below = np.ones((count, grid.size), bool)
    for cells, at, limit in zip(grid.cells, grid.index, add([record.points]).T, strict=True):
        below &= (add([cells.mean]) <= limit[:, None])[:, at]
    rarest = grid.rarest.min()
    return [
        Indicators(below, probability_limits(record.lower, False, rarest)),
        Indicators(below, probability_limits(record.upper, True, rarest)),
    ]


def probability_limits(bounds: FloatArray, upper: bool, rarest: float) -> Limits:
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
