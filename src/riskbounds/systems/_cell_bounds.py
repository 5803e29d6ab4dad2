"""Standard and dual bounds on P(Y_1 + ... + Y_n >= rest), for thousands of cells at once.

With corners u_r and a width t that add up to the rest, the dual bound (2.13a) is the sum over
r of the mean of P(Y_r > y) on [u_r, u_r + t]; the standard bound (2.9) is its limit t = 0.
Any such point gives a valid bound, so the search may be rough and work on tables. A few cells
are searched from several starts; the others start from the solution of a neighbour.

Arrays of corners have a row per leaf and a column per cell.
"""

from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.numerics.rounding import NEAR, SNAP, TINY
from riskbounds.systems._cell_descent import Terms, absorb, descend, pick
from riskbounds.systems._leaves import HUGE, Cells, Leaf

_LEVELS = special.expit(np.sinh(np.linspace(-4, 4, 101)))[:, None]
_TABLE = np.linspace(-36, 36, 721)
# So many cells are searched in full, in so many steps; the dual search takes two more per leaf.
# The other cells get a few.
_PILOTS, _STANDARD_STEPS, _DUAL_STEPS, _POLISH = 96, 30, 24, 3
# For smooth laws the pilots serve so many more sets of cells. Their search may end early, on the
# guess that it would go on to gain so many times what it last did.
_REUSES, _ONWARD = 4, 4
# For the standard and the dual bound: the starts, and the share of what matters that is worth it.
_SETTLED = (1, 1e-7), (3, 1e-4)
# A window is integrated if the tables put its bound below the first number, and then to this
# share of what matters. The tables cannot resolve one below the last share of its corners.
_PROMISING, _RTOL, _NARROWEST = 1.01, 1e-5, 1e-7


class CellBounds:
    """The bounds for one threshold, in ever finer cells.

    `upper` says that a bound matters near 0 rather than near 1. If the laws are `smooth`, the best
    corners move little from cell to cell, so that pilots among coarser cells will do.
    """

    def __init__(self, leaves: list[Leaf], dual: bool, upper: bool, smooth: bool = False) -> None:
        self._leaves, self._upper, self._smooth = leaves, upper, smooth
        self._dual = dual and len(leaves) > 2
        self._pilots: _Pilots | None = None
        self._uses = 0

    def __call__(self, cells: Cells) -> FloatArray:
        low, high = np.sum([leaf.marginal.support for leaf in self._leaves], axis=0)
        bounds = np.where(cells.rest <= low, 1.0, 0.0)
        open_ = (cells.rest > low) & (cells.rest <= high) & (cells.rest < np.inf)
        if open_.any():
            # An infinite quantile makes a trial point infinite or NaN, and so drops it.
            with np.errstate(invalid="ignore", over="ignore", divide="ignore"):
                bounds[open_] = np.fmin(self._search(cells[open_]), 1.0)
        return bounds

    def _search(self, cells: Cells) -> FloatArray:
        pilots, position = self._guides(cells)
        terms = _exact(self._leaves, cells)
        corners, widths, _ = pilots.spread(terms, cells.rest, position, False)
        excess = np.maximum(corners.sum(axis=0) - cells.rest, 0) + _margin(corners, cells)
        base = terms(corners, widths)
        bound = base.sum(axis=0) + (terms(corners - excess, widths) - base).min(axis=0)
        if not self._dual:
            return bound
        terms = _windows(pilots.tables, position.round().astype(int))
        corners, widths, guess = pilots.spread(terms, cells.rest, position, True)
        widths = cells.rest - corners.sum(axis=0) - _margin(corners, cells)
        useful = (widths > 0) & np.isfinite(widths) & (guess < _PROMISING)
        if useful.any():
            atol = NEAR + _RTOL * abs(guess if self._upper else 1 - guess)[useful]
            total = sum(
                leaf.mean_sf(corner[useful], widths[useful], cells[useful], atol)
                for leaf, corner in zip(self._leaves, corners, strict=True)
            )
            bound[useful] = np.fmin(bound[useful], total)
        return bound

    def _guides(self, cells: Cells) -> tuple["_Pilots", FloatArray]:
        """Return pilots, and where each cell lies among them."""
        if (pilots := self._pilots) and self._smooth and self._uses < _REUSES:
            known, wanted = (self._hub(one) for one in (pilots.cells, cells))
            # If all leaves rise with the hub, a cell at its worst is the next one at its best.
            shifted = len(cells) <= known.size + 1 and all(leaf.rises for leaf in self._leaves)
            if known.size == _PILOTS or (shifted and not cells.optimistic):
                self._uses += 1
                return pilots, np.interp(wanted, known, np.arange(known.size))
        chosen = np.unique(np.linspace(0, len(cells) - 1, _PILOTS).round().astype(int))
        pilots = _Pilots(self._leaves, cells[chosen], self._dual, self._upper, self._smooth)
        self._pilots, self._uses = pilots, 0
        return pilots, np.interp(np.arange(len(cells)), chosen, np.arange(chosen.size))

    def _hub(self, cells: Cells) -> FloatArray:
        """Return the hub's tail probability at which each rest is taken."""
        return cells.start if cells.optimistic == self._upper else cells.stop


class _Pilots:
    """A few cells that are searched in full, from several starts."""

    def __init__(
        self, leaves: list[Leaf], cells: Cells, dual: bool, upper: bool, smooth: bool
    ) -> None:
        self._leaves, self.cells = leaves, cells
        # Shape (leaves, levels, pilots).
        self._quantiles = np.stack([leaf.isf(_LEVELS, cells) for leaf in leaves])
        spread = sum(float(np.ptp(leaf.grid(np.array([-3.0, 3.0])))) for leaf in leaves)
        typical = np.clip(self._quantiles[:, len(_LEVELS) // 2].sum(axis=0), -HUGE, HUGE)
        self._scale = (abs(cells.rest - typical) + spread / 20 + TINY) / len(leaves)
        self._settled = [partial(_settled, upper, *rule) if smooth else None for rule in _SETTLED]
        corners = self._standard()
        self._solutions = {False: (corners, np.zeros(len(cells)))}
        if dual:
            self.tables = [
                _Table(leaf, cells, anchors) for leaf, anchors in zip(leaves, corners, strict=True)
            ]
            self._solutions[True] = self._dual(corners)

    def spread(
        self, terms: Terms, rest: FloatArray, position: FloatArray, dual: bool
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Carry the solutions over to the cells at these positions, and polish them there."""
        neighbours = np.array([np.floor(position), np.ceil(position)]).astype(int)
        corners, widths = (one[..., neighbours] for one in self._solutions[dual])
        missing = rest - corners.sum(axis=0) - widths
        shifted, values = absorb(terms, corners, widths, missing)
        if dual:
            wider = terms(corners, widths + missing).sum(axis=0)
            shifted = np.where(wider < values, corners, shifted)
            widths, values = widths + missing * (wider < values), np.minimum(wider, values)
        best = values.argmin(axis=0)
        step = abs(pick(missing, best)) / 2 + self._scale[position.round().astype(int)] / 500
        return descend(terms, pick(shifted, best), pick(widths, best), step, _POLISH, dual)

    def _standard(self) -> FloatArray:
        """Start from all corners but one at a common level, and descend."""
        terms, zero = _exact(self._leaves, self.cells), np.zeros(len(self.cells))
        corners = np.clip(self._quantiles, -HUGE, HUGE)
        corners, values = absorb(terms, corners, zero, self.cells.rest - corners.sum(axis=0))
        corners, step = pick(corners, values.argmin(axis=0)), self._scale / 4
        return descend(terms, corners, zero, step, _STANDARD_STEPS, False, self._settled[0])[0]

    def _dual(self, standard: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Start from windows that begin or end at a common level, and from the standard bound."""
        count, rest = len(self._leaves), self.cells.rest
        terms = _windows(self.tables, np.arange(rest.size))
        starts = [standard - self._scale / (20 * count)]
        overshoot = (self._quantiles.sum(axis=0) - rest) / (count - 1)
        for family in (self._quantiles, self._quantiles - overshoot):
            values = terms(family, rest - family.sum(axis=0)).sum(axis=0)
            best = pick(family, values.argmin(axis=0))
            starts.append(np.where(np.isfinite(values.min(axis=0)), best, starts[0]))
        corners = np.hstack(starts)
        widths = np.tile(rest, 3) - corners.sum(axis=0)
        terms = _windows(self.tables, np.tile(np.arange(rest.size), 3))
        step, steps = np.tile(self._scale, 3) / 8, _DUAL_STEPS + 2 * count
        corners, widths, values = descend(
            terms, corners, widths, step, steps, True, self._settled[1]
        )
        best = values.reshape(3, -1).argmin(axis=0)
        return pick(corners.reshape(count, 3, -1), best), pick(widths.reshape(3, -1), best)


def _settled(upper: bool, starts: int, share: float, before: FloatArray, now: FloatArray) -> bool:
    """Return whether no start of any cell looks set to gain `share` on the best one, or on 1."""
    best = np.minimum(now.reshape(starts, -1).min(axis=0), 1)
    promise = (now - _ONWARD * (before - now)).reshape(starts, -1)
    return not (promise < best - NEAR - share * abs(best if upper else 1 - best)).any()


def _margin(corners: FloatArray, cells: Cells) -> FloatArray:
    """Return by how much corners must stay below the rest, so that rounding cannot undo it."""
    return SNAP * (abs(corners).sum(axis=0) + abs(cells.rest)) + TINY


def _exact(leaves: list[Leaf], cells: Cells) -> Terms:
    def terms(corners: FloatArray, _: FloatArray) -> FloatArray:
        pairs = zip(leaves, np.fmax(corners, -np.inf), strict=True)
        return np.array([leaf.sf(corner, cells) for leaf, corner in pairs])

    return terms


class _Table:
    """The integral of one leaf's tail function, for each pilot cell."""

    def __init__(self, leaf: Leaf, pilots: Cells, anchors: FloatArray) -> None:
        grid = leaf.grid(_TABLE)
        self._grid = np.append(grid[0] - max(1.0, abs(grid[0])), grid)
        y = self._grid[:, None]
        self._sf = leaf.sf(y, pilots)
        before = self._sf if leaf.marginal.continuous else leaf.sf(np.nextafter(y, -np.inf), pilots)
        gaps = np.diff(y, axis=0)
        self._bend = np.pad((before[1:] - self._sf[:-1]) / (2 * gaps), ((0, 1), (0, 0)))
        self._bend[0] = 0
        areas = gaps * (self._sf + self._bend * np.pad(gaps, ((0, 1), (0, 0))))[:-1]
        # Summing outwards from where the search will look keeps cancellation small.
        right = y[:-1] >= anchors
        self._area = np.pad(np.cumsum(areas * right, axis=0), ((1, 0), (0, 0)))
        self._area[:-1] -= np.cumsum((areas * ~right)[::-1], axis=0)[::-1]

    def __call__(self, y: FloatArray, pilots: NDArray[np.intp]) -> FloatArray:
        row = np.searchsorted(self._grid[1:], y, "right")
        offset, at = y - self._grid[row], row * self._sf.shape[1] + pilots
        return self._area.take(at) + offset * (self._sf.take(at) + offset * self._bend.take(at))


def _windows(tables: list[_Table], pilots: NDArray[np.intp]) -> Terms:
    def terms(corners: FloatArray, widths: FloatArray) -> FloatArray:
        pairs = zip(tables, corners, strict=True)
        means = np.array([area(u + widths, pilots) - area(u, pilots) for area, u in pairs]) / widths
        usable = (widths > _NARROWEST * abs(corners).sum(axis=0)) & np.isfinite(means)
        return np.where(usable, means, np.inf)

    return terms
