"""Standard and dual bounds on P(Y_1 + ... + Y_n >= rest), for thousands of cells at once.

With corners u_r and a width t that add up to the rest, the dual bound (2.13a) is the sum over
r of the mean of P(Y_r > y) on [u_r, u_r + t]; the standard bound (2.9) is its limit t = 0.
Any such point gives a valid bound, so the search may be rough and work on tables. A few cells
are searched from several starts; the others start from the solution of a neighbour.

Arrays of corners have a row per leaf and a column per cell.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.numerics.rounding import NEAR, SNAP, TINY
from riskbounds.systems._leaves import HUGE, Cells, Leaf

# Maps corners (leaves, ..., cells) and widths (..., cells) to the terms of the bound.
_Terms = Callable[[FloatArray, FloatArray], FloatArray]

_LEVELS = special.expit(np.sinh(np.linspace(-4, 4, 101)))[:, None]
_TABLE = np.linspace(-36, 36, 721)
# So many cells are searched in full, in so many steps; the dual search takes two more per leaf.
# The other cells get a few. A step grows after a success, and shrinks after Newton's or a failure.
_PILOTS, _STANDARD_STEPS, _DUAL_STEPS, _POLISH = 96, 30, 24, 3
_GROW, _EASE, _SHRINK = 1.5, 0.7, 0.4
# A window is integrated if the tables put its bound below the first number, and then to this
# share of what matters. The tables cannot resolve one below the last share of its corners.
_PROMISING, _RTOL, _NARROWEST = 1.01, 1e-5, 1e-7
_SIGNS = np.array([[1.0], [-1.0]])


def cell_bounds(leaves: list[Leaf], cells: Cells, dual: bool, upper: bool) -> FloatArray:
    """Return the bound in each cell; `upper` says that it matters near 0 rather than near 1."""
    low, high = np.sum([leaf.marginal.support for leaf in leaves], axis=0)
    bounds = np.where(cells.rest <= low, 1.0, 0.0)
    open_ = (cells.rest > low) & (cells.rest <= high) & (cells.rest < np.inf)
    if open_.any():
        # An infinite quantile makes a trial point infinite or NaN, and so drops it.
        with np.errstate(invalid="ignore", over="ignore", divide="ignore"):
            found = _Search(leaves, cells[open_]).run(dual and len(leaves) > 2, upper)
        bounds[open_] = np.fmin(found, 1.0)
    return bounds


class _Search:
    def __init__(self, leaves: list[Leaf], cells: Cells) -> None:
        self._leaves, self._cells = leaves, cells
        chosen = np.unique(np.linspace(0, len(cells) - 1, _PILOTS).round().astype(int))
        self._pilots = cells[chosen]
        position = np.interp(np.arange(len(cells)), chosen, np.arange(chosen.size))
        self._nearest = position.round().astype(int)
        self._neighbours = np.stack([np.floor(position), np.ceil(position)]).astype(int)
        # Shape (leaves, levels, pilots).
        self._quantiles = np.stack([leaf.isf(_LEVELS, self._pilots) for leaf in leaves])
        spread = sum(float(np.ptp(leaf.grid(np.array([-3.0, 3.0])))) for leaf in leaves)
        typical = np.clip(self._quantiles[:, len(_LEVELS) // 2].sum(axis=0), -HUGE, HUGE)
        self._scale = (abs(self._pilots.rest - typical) + spread / 20 + TINY) / len(leaves)

    def run(self, dual: bool, upper: bool) -> FloatArray:
        cells = self._cells
        pilot_corners = self._standard_pilots()
        zero = np.zeros(len(self._pilots))
        terms = self._exact(cells)
        corners, widths, _ = self._spread(terms, pilot_corners, zero, False)
        excess = np.maximum(corners.sum(axis=0) - cells.rest, 0) + self._margin(corners)
        base = terms(corners, widths)
        bound = base.sum(axis=0) + (terms(corners - excess, widths) - base).min(axis=0)
        if not dual:
            return bound
        tables = [
            _Table(leaf, self._pilots, anchors)
            for leaf, anchors in zip(self._leaves, pilot_corners, strict=True)
        ]
        start = self._dual_pilots(tables, pilot_corners)
        corners, widths, guess = self._spread(_windows(tables, self._nearest), *start, True)
        widths = cells.rest - corners.sum(axis=0) - self._margin(corners)
        useful = (widths > 0) & np.isfinite(widths) & (guess < _PROMISING)
        if useful.any():
            atol = NEAR + _RTOL * abs(guess if upper else 1 - guess)[useful]
            total = sum(
                leaf.mean_sf(corner[useful], widths[useful], cells[useful], atol)
                for leaf, corner in zip(self._leaves, corners, strict=True)
            )
            bound[useful] = np.fmin(bound[useful], total)
        return bound

    def _margin(self, corners: FloatArray) -> FloatArray:
        """Return by how much corners must stay below the rest, so that rounding cannot undo it."""
        return SNAP * (abs(corners).sum(axis=0) + abs(self._cells.rest)) + TINY

    def _exact(self, cells: Cells) -> _Terms:
        def terms(corners: FloatArray, _: FloatArray) -> FloatArray:
            pairs = zip(self._leaves, np.nan_to_num(corners, nan=-np.inf), strict=True)
            return np.stack([leaf.sf(corner, cells) for leaf, corner in pairs])

        return terms

    def _standard_pilots(self) -> FloatArray:
        """Start from all corners but one at a common level, and descend."""
        terms, zero = self._exact(self._pilots), np.zeros(len(self._pilots))
        corners = np.clip(self._quantiles, -HUGE, HUGE)
        corners, values = _absorb(terms, corners, zero, self._pilots.rest - corners.sum(axis=0))
        corners = _pick(corners, values.argmin(axis=0))
        return _descend(terms, corners, zero, self._scale / 4, _STANDARD_STEPS, False)[0]

    def _dual_pilots(
        self, tables: list["_Table"], standard: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Start from windows that begin or end at a common level, and from the standard bound."""
        count, rest = len(self._leaves), self._pilots.rest
        terms = _windows(tables, np.arange(rest.size))
        starts = [standard - self._scale / (20 * count)]
        overshoot = (self._quantiles.sum(axis=0) - rest) / (count - 1)
        for family in (self._quantiles, self._quantiles - overshoot):
            values = terms(family, rest - family.sum(axis=0)).sum(axis=0)
            best = _pick(family, values.argmin(axis=0))
            starts.append(np.where(np.isfinite(values.min(axis=0)), best, starts[0]))
        corners = np.hstack(starts)
        widths = np.tile(rest, 3) - corners.sum(axis=0)
        terms = _windows(tables, np.tile(np.arange(rest.size), 3))
        step, steps = np.tile(self._scale, 3) / 8, _DUAL_STEPS + 2 * count
        corners, widths, values = _descend(terms, corners, widths, step, steps, True)
        best = values.reshape(3, -1).argmin(axis=0)
        return _pick(corners.reshape(count, 3, -1), best), _pick(widths.reshape(3, -1), best)

    def _spread(
        self, terms: _Terms, corners: FloatArray, widths: FloatArray, dual: bool
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Carry the pilots' solutions over to all cells, and polish them there."""
        corners, widths = corners[:, self._neighbours], widths[self._neighbours]
        missing = self._cells.rest - corners.sum(axis=0) - widths
        shifted, values = _absorb(terms, corners, widths, missing)
        if dual:
            wider = terms(corners, widths + missing).sum(axis=0)
            shifted = np.where(wider < values, corners, shifted)
            widths, values = widths + missing * (wider < values), np.minimum(wider, values)
        best = values.argmin(axis=0)
        step = abs(_pick(missing, best)) / 2 + self._scale[self._nearest] / 500
        return _descend(terms, _pick(shifted, best), _pick(widths, best), step, _POLISH, dual)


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


def _windows(tables: list[_Table], pilots: NDArray[np.intp]) -> _Terms:
    def terms(corners: FloatArray, widths: FloatArray) -> FloatArray:
        pairs = zip(tables, corners, strict=True)
        means = np.stack([area(u + widths, pilots) - area(u, pilots) for area, u in pairs]) / widths
        usable = (widths > _NARROWEST * abs(corners).sum(axis=0)) & np.isfinite(means)
        return np.where(usable, means, np.inf)

    return terms


def _pick(options: FloatArray, best: NDArray[np.intp]) -> FloatArray:
    """Return, for each cell, one of the options along the last axis but one."""
    return options[..., best, np.arange(best.size)]


def _absorb(
    terms: _Terms, corners: FloatArray, widths: FloatArray, missing: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Add `missing` to the one corner that takes it best; return the corners and the bound."""
    base = terms(corners, widths)
    change = np.nan_to_num(terms(corners + missing, widths) - base, nan=np.inf)
    taker = np.equal.outer(np.arange(len(corners)), change.argmin(axis=0))
    value = np.nan_to_num(base.sum(axis=0) + change.min(axis=0), nan=np.inf, posinf=np.inf)
    return corners + taker * missing, value


def _descend(
    terms: _Terms,
    corners: FloatArray,
    widths: FloatArray,
    step: FloatArray,
    iterations: int,
    dual: bool,
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Run a pattern search in every cell, keeping the sum of corners and width."""
    count = len(corners)
    value, width_step = terms(corners, widths).sum(axis=0), step
    # As the window widens, the corners stay, give way equally, or keep its far end in place.
    retreat = np.repeat([0.0, 1 / count, 1.0], 2)[:, None]
    for _ in range(iterations):
        trials = _transfers(terms, corners, widths, step)
        values = terms(trials, widths).sum(axis=0)
        best, better = np.nan_to_num(values, nan=np.inf).argmin(axis=0), np.any(values < value, 0)
        corners = np.where(better, _pick(trials, best), corners)
        value = np.where(better, _pick(values, best), value)
        step = step * np.where(better, np.where(best == 0, _GROW, _EASE), _SHRINK)
        if dual:
            change = np.tile(_SIGNS, (3, 1)) * width_step
            trials = corners[:, None] - retreat * change
            trials, values = _absorb(terms, trials, widths + change, (count * retreat - 1) * change)
            best, better = values.argmin(axis=0), np.any(values < value, axis=0)
            corners = np.where(better, _pick(trials, best), corners)
            widths = np.where(better, widths + _pick(change, best), widths)
            value = np.where(better, _pick(values, best), value)
            width_step = width_step * np.where(better, _GROW, _SHRINK)
    return corners, widths, value


def _transfers(
    terms: _Terms, corners: FloatArray, widths: FloatArray, step: FloatArray
) -> FloatArray:
    """Return two trial points: the best move of one step between two corners, and Newton's."""
    probes = terms(corners[:, None] + np.array([[0.0], [1.0], [-1.0]]) * step, widths)
    up, down = (np.nan_to_num(probes[:, k] - probes[:, 0], nan=np.inf) for k in (1, 2))
    leaf = np.arange(len(corners))[:, None]
    moves, costs = [], []
    for first, second, sign in ((up, down, 1.0), (down, up, -1.0)):
        chosen = leaf == first.argmin(axis=0)
        others = np.where(chosen, np.inf, second)
        moves.append(sign * (1.0 * chosen - (leaf == others.argmin(axis=0))))
        costs.append(first.min(axis=0) + others.min(axis=0))
    slope, ease = (up - down) / 2, np.where(up + down > 0, 1 / (up + down), 0.0)
    newton = np.nan_to_num(ease * ((ease * slope).sum(axis=0) / ease.sum(axis=0) - slope))
    newton = (newton - newton.mean(axis=0)) / np.maximum(abs(newton).max(axis=0) / 8, 1)
    pair = np.where(costs[0] <= costs[1], *moves)
    return corners[:, None] + np.stack([pair, newton], axis=1) * step
