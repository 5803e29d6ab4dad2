"""The search for corners and widths: in full in a few cells, and from those in all others.

Arrays of corners have a row per leaf and a column per cell.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.numerics.rounding import NEAR, TINY
from riskbounds.systems._cell_descent import Terms, absorb, descend, pick
from riskbounds.systems._leaves import HUGE, Cells, Leaf, each_isf, each_sf

_LEVELS = special.expit(np.sinh(np.linspace(-4, 4, 101)))[:, None]
_TABLE = np.linspace(-36, 36, 721)
# Pilots are searched in so many steps; the dual search takes two more per leaf. The rest get few.
_STANDARD_STEPS, _DUAL_STEPS, _POLISH = 30, 24, 3
# For smooth laws a search may end early, on the guess that it would go on to gain so many times
# what it last did.
_ONWARD = 4
# For the standard and the dual bound: the share of what matters that is worth it.
_SETTLED = 1e-7, 1e-4
# A cell is not polished if interpolation gains less than the first share of what matters, and
# misses the rest by less than the second share of the scale. That is also the shortest first step.
_SLIGHT, _NUDGE = 1e-4, 2e-3
# The tables cannot resolve a window below this share of its corners.
_NARROWEST = 1e-7

# Maps a choice of cells to their terms.
_TermsAt = Callable[[NDArray[np.intp] | slice], Terms]


class _Start(NamedTuple):
    """A point in each cell with its bound, a step for a search, and whether one is worth it."""

    corners: FloatArray
    widths: FloatArray
    values: FloatArray
    step: FloatArray
    rough: NDArray[np.bool_]


class Pilots:
    """A few cells that are searched in full, from several starts."""

    def __init__(
        self,
        leaves: list[Leaf],
        cells: Cells,
        dual: bool,
        upper: bool,
        smooth: bool,
        near: "Near | None",
    ) -> None:
        self._leaves, self.cells, self._upper, self._smooth = leaves, cells, upper, smooth
        # Shape (leaves, levels, pilots).
        self._quantiles = np.stack(each_isf(leaves, _LEVELS, cells))
        spread = sum(float(np.ptp(leaf.grid(np.array([-3.0, 3.0])))) for leaf in leaves)
        typical = np.clip(self._quantiles[:, len(_LEVELS) // 2].sum(axis=0), -HUGE, HUGE)
        self._scale = (abs(cells.rest - typical) + spread / 20 + TINY) / len(leaves)
        self._settled = [
            partial(_settled, upper, len(cells), share) if smooth else None for share in _SETTLED
        ]
        corners = self._standard(near)
        self._solutions = {False: (corners, np.zeros(len(cells)))}
        if dual:
            anchors = dict(zip(leaves, corners, strict=True))
            tables = {leaf: _Table(leaf, cells, at) for leaf, at in anchors.items()}
            self.tables = [tables[leaf] for leaf in leaves]
            self._solutions[True] = self._dual(corners, near)

    def spread(
        self, terms_at: _TermsAt, rest: FloatArray, position: FloatArray, dual: bool
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Carry the solutions over to the cells at these positions, and polish them there."""
        terms = terms_at(slice(None))
        corners, widths, values, step, rough = self._carry(terms, rest, position, dual)
        if (at := np.flatnonzero(rough)).size:
            corners[:, at], widths[at], values[at] = descend(
                terms_at(at), corners[:, at], widths[at], step[at], _POLISH, dual
            )
        return corners, widths, values

    def _carry(self, terms: Terms, rest: FloatArray, position: FloatArray, dual: bool) -> _Start:
        """Return for each cell the best of its neighbours' solutions and of the line between."""
        left, right = np.floor(position).astype(int), np.ceil(position).astype(int)

        def options(known: FloatArray) -> FloatArray:
            ends = [known.take(left, axis=-1), known.take(right, axis=-1)]
            between = [ends[0] + (position - left) * (ends[1] - ends[0])] if self._smooth else []
            return np.stack(ends + between, axis=-2)

        corners, widths = map(options, self._solutions[dual])
        missing = rest - corners.sum(axis=0) - widths
        shifted, values = absorb(terms, corners, widths, missing)
        if dual:
            wider = terms(corners, widths + missing).sum(axis=0)
            shifted = np.where(wider < values, corners, shifted)
            widths, values = widths + missing * (wider < values), np.minimum(wider, values)
        best, nudge = values.argmin(axis=0), _NUDGE * self._scale[position.round().astype(int)]
        value, rough = pick(values, best), np.ones(rest.size, bool)
        if self._smooth:
            # The line's error is of second order, so it is far below what the line has gained.
            gain = abs(values[:2].min(axis=0) - values[2])
            slight = _SLIGHT * abs(value if self._upper else 1 - value)
            rough = ~((gain <= slight) & (abs(missing[2]) <= nudge))
        step = abs(missing[:2]).min(axis=0) if self._smooth else abs(pick(missing, best))
        return _Start(pick(shifted, best), pick(widths, best), value, step / 2 + nudge, rough)

    def _standard(self, near: "Near | None") -> FloatArray:
        """Start from all corners but one at a common level or from `near`, and descend."""
        terms, rest = exact_terms(self._leaves, self.cells), self.cells.rest
        corners, zero = np.clip(self._quantiles, -HUGE, HUGE), np.zeros(rest.size)
        corners, values = absorb(terms, corners, zero, rest - corners.sum(axis=0))
        corners, step = pick(corners, values.argmin(axis=0)), self._scale / 4
        if near:
            start = near[0]._carry(terms, rest, near[1], False)
            corners = np.where(start.values < values.min(axis=0), start.corners, corners)
        return descend(terms, corners, zero, step, _STANDARD_STEPS, False, self._settled[0])[0]

    def _dual(self, standard: FloatArray, near: "Near | None") -> tuple[FloatArray, FloatArray]:
        """Start from windows that begin or end at a common level, and from the standard bound.

        The pilots `near` have followed all three, so with theirs only the best start is followed.
        """
        count, rest = len(self._leaves), self.cells.rest
        terms = window_terms(self.tables, np.arange(rest.size))
        starts = [standard - self._scale / (20 * count)]
        overshoot = (self._quantiles.sum(axis=0) - rest) / (count - 1)
        for family in (self._quantiles, self._quantiles - overshoot):
            values = terms(family, rest - family.sum(axis=0)).sum(axis=0)
            best = pick(family, values.argmin(axis=0))
            starts.append(np.where(np.isfinite(values.min(axis=0)), best, starts[0]))
        if near:
            options = np.stack([*starts, near[0]._carry(terms, rest, near[1], True).corners], 1)
            values = terms(options, rest - options.sum(axis=0)).sum(axis=0)
            starts = [pick(options, values.argmin(axis=0))]
        corners, tries = np.hstack(starts), len(starts)
        widths = np.tile(rest, tries) - corners.sum(axis=0)
        terms = window_terms(self.tables, np.tile(np.arange(rest.size), tries))
        step, steps = np.tile(self._scale, tries) / 8, _DUAL_STEPS + 2 * count
        corners, widths, values = descend(
            terms, corners, widths, step, steps, True, self._settled[1]
        )
        best = values.reshape(tries, -1).argmin(axis=0)
        return pick(corners.reshape(count, tries, -1), best), pick(widths.reshape(tries, -1), best)


# Earlier pilots, and where each of some cells lies among them.
Near = tuple[Pilots, FloatArray]


def _settled(upper: bool, cells: int, share: float, before: FloatArray, now: FloatArray) -> bool:
    """Return whether no start of any cell looks set to gain `share` on the best one, or on 1."""
    best = np.minimum(now.reshape(-1, cells).min(axis=0), 1)
    promise = (now - _ONWARD * (before - now)).reshape(-1, cells)
    return not (promise < best - NEAR - share * abs(best if upper else 1 - best)).any()


def exact_terms(leaves: list[Leaf], cells: Cells) -> Terms:
    """Return the terms of the standard bound, from the laws themselves."""
    return lambda corners, _: each_sf(leaves, np.fmax(corners, -np.inf), cells)


class _Table:
    """The integral of one leaf's tail function, for each pilot cell."""

    def __init__(self, leaf: Leaf, pilots: Cells, anchors: FloatArray) -> None:
        grid = leaf.grid(_TABLE)
        self._grid = np.append(grid[0] - max(1.0, abs(grid[0])), grid)
        y = self._grid[:, None]
        self._sf = leaf.sf(y, pilots)
        before = self._sf if leaf.marginal.continuous else leaf.sf(np.nextafter(y, -np.inf), pilots)
        gaps = np.diff(y, axis=0)
        self._bend, self._area = np.zeros((2, *self._sf.shape))
        self._bend[1:-1] = (before[2:] - self._sf[1:-1]) / (2 * gaps[1:])
        areas = gaps * (self._sf[:-1] + self._bend[:-1] * gaps)
        # Summing outwards from where the search will look keeps cancellation small.
        right = y[:-1] >= anchors
        self._area[1:] = np.cumsum(areas * right, axis=0)
        self._area[:-1] -= np.cumsum((areas * ~right)[::-1], axis=0)[::-1]

    def __call__(self, y: FloatArray, pilots: NDArray[np.intp]) -> FloatArray:
        row = self._grid[1:].searchsorted(y, "right")
        offset, at = y - self._grid.take(row), row * self._sf.shape[1] + pilots
        return self._area.take(at) + offset * (self._sf.take(at) + offset * self._bend.take(at))


def window_terms(tables: list[_Table], pilots: NDArray[np.intp]) -> Terms:
    """Return about the terms of the dual bound, from the tables of these pilots."""

    def terms(corners: FloatArray, widths: FloatArray) -> FloatArray:
        pairs = zip(tables, corners, strict=True)
        means = np.array([area(u + widths, pilots) - area(u, pilots) for area, u in pairs]) / widths
        usable = (widths > _NARROWEST * abs(corners).sum(axis=0)) & np.isfinite(means)
        return np.where(usable, means, np.inf)

    return terms
