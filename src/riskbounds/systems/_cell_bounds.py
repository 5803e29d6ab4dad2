"""Standard and dual bounds on P(Y_1 + ... + Y_n >= rest), for thousands of cells at once.

With corners u_r and a width t that add up to the rest, the dual bound (2.13a) is the sum over
r of the mean of P(Y_r > y) on [u_r, u_r + t]; the standard bound (2.9) is its limit t = 0.
Any such point gives a valid bound, so the search may be rough and work on tables. A few cells
are searched from several starts; the others start from the solution of a neighbour.

Arrays of corners have a row per leaf and a column per cell.
"""

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.numerics.rounding import NEAR, SNAP, TINY
from riskbounds.systems._leaves import Cells, Leaf
from riskbounds.systems._pilots import Near, Pilots, exact_terms, window_terms

# So many cells are searched in full. For smooth laws they serve so many more sets of cells.
_PILOTS, _REUSES = 96, 4
# A window is integrated if the tables put its bound below the first number, and then to this
# share of what matters.
_PROMISING, _RTOL = 1.01, 1e-5


class CellBounds:
    """The bounds for one threshold, in ever finer cells.

    `upper` says that a bound matters near 0 rather than near 1. If the laws are `smooth`, the best
    corners move little from cell to cell, so that pilots among coarser cells will do.
    """

    def __init__(self, leaves: list[Leaf], dual: bool, upper: bool, smooth: bool = False) -> None:
        self._leaves, self._upper, self._smooth = leaves, upper, smooth
        self._dual = dual and len(leaves) > 2
        self._pilots: Pilots | None = None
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
        terms = exact_terms(self._leaves, cells)
        corners, widths, _ = pilots.spread(
            lambda at: exact_terms(self._leaves, cells[at]), cells.rest, position, False
        )
        excess = np.maximum(corners.sum(axis=0) - cells.rest, 0) + _margin(corners, cells)
        base = terms(corners, widths)
        bound = base.sum(axis=0) + (terms(corners - excess, widths) - base).min(axis=0)
        if not self._dual:
            return bound
        nearest = position.round().astype(int)
        corners, widths, guess = pilots.spread(
            lambda at: window_terms(pilots.tables, nearest[at]), cells.rest, position, True
        )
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

    def _guides(self, cells: Cells) -> Near:
        """Return pilots, and where each cell lies among them."""
        chosen = np.unique(np.linspace(0, len(cells) - 1, _PILOTS).round().astype(int))
        near = None
        if (pilots := self._pilots) and self._smooth and self._uses < _REUSES:
            known, wanted = (self._hub(one) for one in (pilots.cells, cells))
            position = np.interp(wanted, known, np.arange(known.size))
            # If all leaves rise with the hub, a cell at its worst is the next one at its best.
            shifted = len(cells) <= known.size + 1 and all(leaf.rises for leaf in self._leaves)
            if known.size == _PILOTS or (shifted and not cells.optimistic):
                self._uses += 1
                return pilots, position
            near = pilots, position[chosen]
        pilots = Pilots(self._leaves, cells[chosen], self._dual, self._upper, self._smooth, near)
        self._pilots, self._uses = pilots, 0
        return pilots, np.interp(np.arange(len(cells)), chosen, np.arange(chosen.size))

    def _hub(self, cells: Cells) -> FloatArray:
        """Return the hub's tail probability at which each rest is taken."""
        return cells.start if cells.optimistic == self._upper else cells.stop


def _margin(corners: FloatArray, cells: Cells) -> FloatArray:
    """Return by how much corners must stay below the rest, so that rounding cannot undo it."""
    return SNAP * (abs(corners).sum(axis=0) + abs(cells.rest)) + TINY
