"""Upper bounds on expectations of T, the sum of three or more components of one risk.

No single integral gives the law of T, so it is discretised. Each step of the discretisation can
only raise the expectation, and does so by an amount of second order in the width of a cell.
"""

import functools
from collections.abc import Sequence

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.vectors._logit_scale import LogitScale
from riskbounds.vectors._vector_risk import VectorRisk

# Beyond this, a grid over dependent components is too coarse to be of use.
MAX_GRID_DIMENSION = 6

# Sizes for the search, and for the final value.
_GRID_CELLS = (700, 120_000)
_LATTICE_STEPS = (40, 600)


def excess_in_box(law: VectorRisk, start: float, top: FloatArray, accurate: bool) -> float:
    """Return an upper bound on E[(T - start)^+; X <= top]."""
    if law._independent:
        return _independent_excess(law.components, start, top, accurate, capped=False, above=True)
    mass, low, high, mean = _cells(law, start, top, accurate)
    return float(np.sum(mass * _chord(low, high, mean, start)))


def ramp_mean(law: VectorRisk, start: float, width: float, accurate: bool) -> float:
    """Return an upper bound on E min((T - start)^+ / width, 1)."""
    stop = start + width
    top = np.full(law.dimension, stop)
    if law._independent:
        excess = functools.partial(
            _independent_excess, law.components, top=top, accurate=accurate, capped=True
        )
        return (excess(start, above=True) - excess(stop, above=False)) / width
    mass, low, high, mean = _cells(law, start, top, accurate)
    # The least concave function above the ramp on a cell is a chord, and then constant.
    ramp = np.where(low >= stop, width, _chord(low, np.minimum(high, stop), mean, start))
    return float(np.sum(mass * ramp) / width + law._outside(*top))


def _chord(low: FloatArray, high: FloatArray, at: FloatArray, start: float) -> FloatArray:
    """Return the chord of (t - start)^+ between `low` and `high`, continued as a constant."""
    first, last = np.maximum(low - start, 0), np.maximum(high - start, 0)
    share = np.divide(at - low, high - low, out=np.ones_like(at), where=high > low)
    return first + (last - first) * np.clip(share, 0, 1)


def _cells(
    law: VectorRisk, start: float, top: FloatArray, accurate: bool
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """Cut the box below `top` into cells; return their mass and least, largest and mean T."""
    count = max(3, round(_GRID_CELLS[accurate] ** (1 / law.dimension)))
    edges = [_edges(r, start, end, count) for r, end in zip(law._scales, top, strict=True)]
    grid = np.ix_(*edges)
    corners = law.cdf(*grid)
    mass = np.maximum(_differences(corners, range(law.dimension)), 0)
    low = np.asarray(sum(np.ix_(*(axis[:-1] for axis in edges))))
    high = np.asarray(sum(np.ix_(*(axis[1:] for axis in edges))))
    shortfall = np.zeros(mass.shape)
    for j, axis in enumerate(grid):
        # E[upper edge - X_j; cell] is the integral of the cell's distribution function in X_j.
        first, width = np.delete(axis, -1, j), np.diff(axis, axis=j)
        others = [i for i in range(law.dimension) if i != j]
        base = np.delete(corners, -1, j)
        quarter, half, three_quarters = (
            _differences(law.cdf(*grid[:j], first + t * width, *grid[j + 1 :]) - base, others)
            for t in (0.25, 0.5, 0.75)
        )
        boole = (32 * (quarter + three_quarters) + 12 * half + 7 * mass) / 90
        simpson = (4 * half + mass) / 6
        shortfall += width * np.maximum(boole - abs(boole - simpson), 0)
    mean = high - np.divide(shortfall, mass, out=np.zeros(mass.shape), where=mass > 0)
    return mass, low, high, mean


def _edges(scale: LogitScale, start: float, top: float, count: int) -> FloatArray:
    """Return cell edges that follow both the law's quantiles and the kinks of the integrand."""
    low = min(scale.law.support[0], top)
    high = min(scale.law.support[1], top)
    x = np.union1d(np.clip(scale.knots, low, high), np.clip([low, start, high], low, high))
    position = np.zeros(x.size)
    for measure in (scale.logit(x), np.minimum(x, start), x):
        if measure[-1] > measure[0]:
            position += (measure - measure[0]) / (measure[-1] - measure[0])
    return np.interp(np.linspace(0, position[-1], count + 1), position, x)


def _differences(values: FloatArray, axes: Sequence[int]) -> FloatArray:
    for axis in axes:
        values = np.diff(values, axis=axis)
    return values


def _independent_excess(
    components: Sequence[Marginal],
    start: float,
    top: FloatArray,
    accurate: bool,
    *,
    capped: bool,
    above: bool,
) -> float:
    """Bound E(T - start)^+ from above or from below, adding one component at a time.

    Values beyond `top` count as `top` if `capped`, and their outcomes are left out if not.
    """
    steps = _LATTICE_STEPS[accurate]
    lattice = np.linspace(0, start, steps + 1)
    values, masses = np.zeros(1), np.ones(1)
    for law, end in zip(components, top, strict=True):
        edges = np.append(np.minimum(lattice, end), end)
        tail, width = law.sf(edges), np.diff(edges)
        mass = -np.diff(tail)
        moment = law.integrate_sf(edges[:-1], edges[1:]) - width * tail[1:]
        offset = np.divide(moment, mass, out=np.zeros(mass.size), where=mass > 0)
        means = np.append(edges[:-1] + np.clip(offset, 0, width), end)
        means, mass = _regroup(means, np.append(mass, tail[-1] * capped), lattice, above)
        values, masses = _regroup(
            np.add.outer(values, means).ravel(), np.outer(masses, mass).ravel(), lattice, above
        )
    return float(masses @ np.maximum(values - start, 0))


def _regroup(
    values: FloatArray, masses: FloatArray, lattice: FloatArray, spread: bool
) -> tuple[FloatArray, FloatArray]:
    """Spread atoms to the ends of their lattice cell, or merge them at their mean.

    The first raises the expectation of every convex function and the second lowers it. Beyond
    the lattice the integrand is linear, and merging changes nothing.
    """
    steps = lattice.size - 1
    if lattice[-1] > 0:
        cell = np.minimum(values / lattice[1], steps).astype(int)
    else:
        cell = np.full(values.size, steps)
    mass = np.bincount(cell, masses, steps + 1).astype(float)
    moment = np.bincount(cell, masses * (values - lattice[cell]), steps + 1)
    means = lattice + np.divide(moment, mass, out=np.zeros(steps + 1), where=mass > 0)
    if not spread or lattice[-1] == 0:
        return means, mass
    moved = moment[:-1] / lattice[1]
    on_lattice = np.append(mass[:-1] - moved, 0) + np.append(0, moved)
    return np.append(lattice, means[-1]), np.append(on_lattice, mass[-1])
