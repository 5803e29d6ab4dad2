"""The dual bounds of many portfolios at once, well enough to tell which are worth computing.

For a tail probability p, the dual bound on VaR is the least sum of the means of isf_r over windows
[b_r, b_r + b_0], where b_0 + b_1 + ... + b_n = p. Nothing here is returned to a user as a bound.
"""

import numpy as np
from numpy.typing import NDArray

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import Marginals
from riskbounds.numerics.arrays import blocks
from riskbounds.numerics.decimals import Lattice
from riskbounds.numerics.rounding import difference, or_else, quotient, sum_of

# The most steps of a descent. It has settled once the windows move by this share of the mass;
# the bound is then off by about the square of that.
_STEPS, _SETTLED = 25, 3e-4
# The windows first start at this share of their width, in all. They are given up once they are
# this share of the mass, for then the standard bound is near.
_START, _NARROWEST = 0.3, 1e-3
# The longest step of the logarithm of the mass.
_STRIDE = 2.0
# How far back towards the last image a step may go, as a share of the way; below 0 it goes on.
_EXTRAPOLATION = (-10.0, 0.5)
# The masses among which a search for a probability starts.
_MASSES = np.concatenate([np.geomspace(1e-12, 0.3, 200), np.linspace(0.31, 0.99, 69)])
# A floor cuts the mass into so many parts. It is lowered by this share of its terms, for the
# errors of the laws and of their differences.
_PARTS, _ROOM = 96, 1e-6


class Portfolios:
    """Portfolios that draw on a common list of laws; `index` has a row of positions for each."""

    def __init__(self, laws: list[Marginal], index: NDArray[np.intp]) -> None:
        self._laws, self._index = laws, index
        self._all = Marginals(laws, np.arange(len(laws)))
        self._constant = self._all.low == self._all.high
        dense = np.array([law.continuous for law in laws])
        # With two risks, or with atoms, the best windows have no width or lie on a jump.
        self._smooth = (dense | self._constant)[index].all(axis=1) & (dense[index].sum(axis=1) > 2)

    def masses_near(self, thresholds: FloatArray) -> FloatArray:
        """Return for each threshold about the least mass on which some total averages less."""
        means = self._all.average(_MASSES * _START / 20, _MASSES)
        with np.errstate(invalid="ignore", over="ignore"):
            totals = sum(means[column] for column in self._index.T)
        below = np.fmin.reduce(totals) < thresholds[:, None]
        return np.where(below.any(axis=1), _MASSES[below.argmax(axis=1)], _MASSES[-1])

    def descend(self, masses: FloatArray, thresholds: FloatArray | None = None) -> FloatArray:
        """Return a row of VaR bounds for each mass; NaN where the descent does not settle.

        With `thresholds` the masses move too, and those at which the bounds meet them are returned.
        """
        found = np.full((masses.size, len(self._index)), np.nan)
        points, members = np.nonzero(np.broadcast_to(self._smooth, found.shape))
        for part in blocks(points.size, self._index.shape[1], 2**16):
            at = points[part], members[part]
            aims = None if thresholds is None else thresholds[at[0]]
            found[at] = self._descend(self._index[at[1]], masses[at[0]], aims)
        return found

    def floors(self, members: NDArray[np.intp], mass: float) -> FloatArray:
        """Return numbers that the VaR bounds of these portfolios cannot be below, for any laws.

        A window's mean falls if its start and its width are rounded up to parts of the mass.
        The best choice of whole parts is then found by dynamic programming.
        """
        used, index = np.unique(self._index[members], return_inverse=True)
        laws, index = self._all.subset(used), index.reshape(members.size, -1)
        edges = mass * np.arange(1, _PARTS + 1) / _PARTS
        areas = laws.call("integrate_isf", edges[0], edges)
        # The costs have the axes law, parts of the width, and parts of the start.
        first = np.minimum(np.arange(_PARTS + 1), _PARTS - 1)
        last = np.minimum(first[:, None] + first + 1, _PARTS - 1)
        means = quotient(
            difference(areas[:, last], areas[:, None, first]), edges[last] - edges[first]
        )
        feet = laws.call("isf", mass)
        costs = np.where(last > first, or_else(means, -np.inf), feet[:, None])
        sizes = np.maximum(abs(costs).max(axis=(1, 2)), abs(feet[:, 0]))[index].sum(axis=1)
        least = [_least_sum(costs[index[part]]) for part in blocks(len(index), costs[0].size)]
        floors = or_else(difference(np.concatenate(least), _ROOM * sizes), -np.inf)
        return np.array([self._round_down(*one) for one in zip(members, floors, strict=True)])

    def _round_down(self, member: int, value: float) -> float:
        """Return the largest possible total up to `value`, as a bound on the VaR would."""
        laws = self._index[member]
        shift = self._all.low[laws][self._constant[laws]].sum()
        lattice = Lattice.of_sum(self._laws[k]._lattice for k in laws if not self._constant[k])
        return float(lattice.floor(value - shift) + shift) if lattice else value

    def _descend(
        self, index: NDArray[np.intp], mass: FloatArray, aims: FloatArray | None
    ) -> FloatArray:
        """Start each window where its span equals the sum of all windows' means above their feet.

        That holds at an optimum, and the bound there falls with the mass at the rate span / width.
        """
        found, rows = np.full(mass.size, np.nan), np.arange(mass.size)
        ratios = np.full(index.shape, _START / index.shape[1])
        before = np.full((2, *index.shape), np.nan)
        for _ in range(_STEPS):
            if not rows.size:
                break
            width = (mass / (1 + ratios.sum(axis=1)))[:, None]
            starts, stops = ratios * width, np.minimum((ratios + 1) * width, 1)
            feet = self._each("isf", index, stops)
            means = quotient(self._each("integrate_isf", index, starts, stops), width)
            with np.errstate(invalid="ignore", over="ignore"):
                value, span = means.sum(axis=1), (means - feet).sum(axis=1, keepdims=True)
            step = np.zeros(mass.size)
            if aims is not None:
                step = quotient(value - aims, quotient(span, width)[:, 0] * mass)
            sound = (
                np.isfinite(sum_of(step, value))
                & (span[:, 0] > 0)
                & (width[:, 0] > _NARROWEST * mass)
            )
            wanted = self._each("sf", index, np.where(sound[:, None], sum_of(feet, span), 0))
            moved = abs(wanted - starts).sum(axis=1) / mass
            settled = sound & (np.maximum(moved, abs(step)) < _SETTLED)
            mass = mass * np.exp(np.clip(np.where(sound, step, 0), -_STRIDE, _STRIDE))
            found[rows[settled]] = (value if aims is None else mass)[settled]
            # A mass that grows past 1 gets one try there.
            going = sound & ~settled & (mass < np.exp(step.clip(0, _STRIDE)))
            now = np.array([ratios, quotient(wanted, width)])[:, going]
            ratios, mass, before = (
                _extrapolated(now, before[:, going]),
                np.minimum(mass[going], 1),
                now,
            )
            rows, index, aims = rows[going], index[going], None if aims is None else aims[going]
        return found

    def _each(self, method: str, index: NDArray[np.intp], *arguments: FloatArray) -> FloatArray:
        """Apply a method of `Marginal` to each entry, in one call for each law."""
        flat, result = index.ravel(), np.empty(index.size)
        order = np.argsort(flat, kind="stable")
        for at in np.split(order, np.flatnonzero(np.diff(flat[order])) + 1):
            function = getattr(self._laws[flat[at[0]]], method)
            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
                result[at] = function(*(one.ravel()[at] for one in arguments))
        return result.reshape(index.shape)


def _extrapolated(now: FloatArray, before: FloatArray) -> FloatArray:
    """Return Anderson's step towards a fixed point, from two pairs of a point and its image."""
    miss = now[1] - now[0]
    change = miss - (before[1] - before[0])
    share = or_else(quotient((miss * change).sum(axis=1), (change**2).sum(axis=1)), 0.0)
    step = share.clip(*_EXTRAPOLATION)[:, None] * or_else(now[1] - before[1], 0.0)
    return np.clip(now[1] - step, now[1] / 2, 2 * now[1])


def _least_sum(costs: FloatArray) -> FloatArray:
    """Return the least total of `costs` (portfolio, risk, width, start) over all whole parts."""
    size = costs.shape[-1]
    best = costs[:, 0]
    for risk in range(1, costs.shape[1] - 1):
        before, best = best, np.full(best.shape, np.inf)
        for start in range(size):
            left = size - start
            sums = before[:, :left, :left] + costs[:, risk, :left, start, None]
            np.minimum(best[:, :left, start:], sums, out=best[:, :left, start:])
    widths, spent = np.nonzero(np.add.outer(np.arange(size), np.arange(size)) < size)
    rest = costs[:, -1, widths, size - 1 - widths - spent] if costs.shape[1] > 1 else 0
    return (best[:, widths, spent] + rest).min(axis=1)
