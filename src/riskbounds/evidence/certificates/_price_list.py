"""Prices on the cells of each risk, and the least that a scenario of a given total can cost."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from riskbounds._arguments import FloatArray
from riskbounds.evidence._guards import require
from riskbounds.numerics.arrays import blocks
from riskbounds.numerics.rounding import sum_error

# Sums of prices stay below this, so that whole numbers of 64 bits hold them.
_MOST = 2**62
# So many combinations are formed at a time.
_CHUNK = 2**20


@dataclass(frozen=True, eq=False)
class PriceList:
    """A whole-number price for each cell of each risk. No scenario is charged more than `cap`."""

    prices: tuple[NDArray[np.int64], ...]
    cap: int

    def least(self, values: Sequence[FloatArray], threshold: float) -> int:
        """Return the least price of a choice of one value per risk that reaches `threshold`.

        Prices add up exactly, and a total within rounding of the threshold counts as reaching it.
        """
        fits = len(self.prices) == len(values) and all(
            own.dtype == np.int64 and own.shape == cells.shape
            for own, cells in zip(self.prices, values, strict=True)
        )
        require(fits, "a cell has no whole-number price")
        size = abs(self.cap) + sum(2 * max(int(p.max()), -int(p.min())) for p in self.prices)
        require(isinstance(self.cap, int) and size < _MOST, "its prices are too large to add up")
        base = sum(int(own.min()) for own in self.prices)
        if self.cap <= base or not all(np.all(cells > -math.inf) for cells in values):
            return min(base, self.cap)
        error, room = sum_error(len(values)), self.cap - base
        offers = [
            (own - own.min(), cells + error * abs(cells))
            for own, cells in zip(self.prices, values, strict=True)
        ]
        (prices, totals), (rest, others) = (_highest(offers[k::2], room) for k in (0, 1))
        # A total rises with its price, so the first partner that suffices is the cheapest.
        partner = np.searchsorted(others, threshold - error * abs(threshold) - totals)
        return base + int(min(room, np.min(prices + np.append(rest, room)[partner])))


def _highest(
    offers: list[tuple[NDArray[np.int64], FloatArray]], room: int
) -> tuple[NDArray[np.int64], FloatArray]:
    """Return the prices below `room` that buy more than any lower one, and the totals."""
    prices, totals = np.zeros(1, np.int64), np.zeros(1)
    for own, values in offers:
        if dense := room < prices.size * own.size:
            slots = np.arange(room)
        else:
            slots = np.unique(np.add.outer(own, prices))
            slots = slots[slots < room]
        best = np.full(slots.size + 1, -math.inf)
        for part in blocks(own.size, prices.size, _CHUNK):
            paid = np.add.outer(own[part], prices).ravel()
            at = np.minimum(paid, room) if dense else np.searchsorted(slots, paid)
            np.maximum.at(best, at, np.add.outer(values[part], totals).ravel())
        best = np.maximum.accumulate(best[:-1])
        rises = np.append(True, best[1:] > best[:-1])
        prices, totals = slots[rises], best[rises]
    return prices, totals


def check_edges(edges: Sequence[FloatArray], risks: int) -> None:
    """Refuse cells that do not cover the tail probabilities of each risk from 0 to 1."""
    covered = len(edges) == risks and all(
        own.dtype == float
        and own.ndim == 1
        and np.array_equal([*own[:1], *own[-1:]], [0, 1])
        and np.all(np.diff(own) > 0)
        for own in edges
    )
    require(covered, "its cells do not cover each law")
