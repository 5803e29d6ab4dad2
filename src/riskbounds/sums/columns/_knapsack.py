"""The cheapest scenarios that reach a threshold: a multiple-choice knapsack.

Each half of the risks gets a Pareto front of total against price, one risk after another
(Nemhauser and Ullmann 1969), and the two fronts meet in the middle. Prices are whole numbers, so
a front has at most one point for each, and coarser prices make it smaller.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from riskbounds._arguments import FloatArray
from riskbounds.numerics.arrays import blocks
from riskbounds.numerics.rounding import sum_of
from riskbounds.sums.columns._effort import PER_RISK, Effort

Whole: TypeAlias = NDArray[np.int64]

# A combination that is sorted costs as much work as so many that are put in a table.
_SORTING = 16
# So many combinations are formed at a time, which the processor's cache holds.
_CHUNK = 2**16
# One knapsack may take this share of all the work.
_MOST_WORK = 1 / 25
# The coarsest and the finest number of steps between prices. The first is divisible by 1 to 8 and
# the second by 1 to 16, so that the simple fractions among prices stay exact. Past the third,
# a front is no longer kept small by the number of steps, and the finest is tried.
_COARSEST, _FINEST, _MANY = 840, 720720 * 2**28, 2**24
# A price within this share of a step above a whole number is that number.
_WHOLE = 0.01


class TooFineError(Exception):
    """The fronts would take more work or memory than they may."""


class Resolution:
    """How many `steps` the range of the prices has: as many as are needed and can be afforded."""

    def __init__(self) -> None:
        self.steps, self._before, self._refused = _COARSEST, 0, 2 * _FINEST

    def finer(self, factor: int = 4) -> bool:
        """Take more steps; return whether that is possible."""
        steps = _FINEST if self.steps >= _MANY else factor * self.steps
        if not self.steps < steps < self._refused:
            return False
        self.steps, self._before = steps, self.steps
        return True

    def coarser(self) -> bool:
        """Go back from too many steps; return whether that is possible."""
        self._refused, self.steps = self.steps, self._before or self.steps // 2
        self._before = 0
        self.steps = max(self.steps, _COARSEST)
        return self.steps < self._refused

    def keep_up(self, share: float, last: "Knapsack", effort: Effort) -> None:
        """Let a step fall towards this `share` of the range, while the solver costs more."""
        if self.steps * share < 2 and last.work < effort.last_round:
            self.finer(2)


def rounded_up(prices: FloatArray, masses: FloatArray) -> tuple[Whole, float]:
    """Return the prices less a shift, rounded up, and that shift.

    Rounding up keeps the least price. It adds least to the mean price if the median stays as it is.
    """
    order = np.argsort(prices)
    shift = float(prices[order[np.searchsorted(np.cumsum(masses[order])[:-1], 0.5)]])
    return np.ceil(prices - shift - _WHOLE).astype(np.int64), shift


class Front(NamedTuple):
    """Rising prices, and the rising totals that they buy."""

    prices: Whole
    totals: FloatArray


class Knapsack:
    """All choices of one of `values` for each risk that cost less than `cap`, as two fronts."""

    def __init__(
        self, values: Sequence[FloatArray], prices: Sequence[Whole], cap: int, effort: Effort
    ) -> None:
        self._base, self._effort, self.work = sum(int(own.min()) for own in prices), effort, 0.0
        self._room: int = max(cap - self._base, 1)
        self._cells = [undominated(p, v) for p, v in zip(prices, values, strict=True)]
        self._offers = [
            Front(p[cells] - p.min(), v[cells])
            for p, v, cells in zip(prices, values, self._cells, strict=True)
        ]
        # Each order of the risks leaves other scenarios on the fronts.
        order = effort.rng.permutation(len(values))
        self._halves = order[::2], order[1::2]
        self._fronts = [[Front(np.zeros(1, np.int64), np.zeros(1))] for _ in self._halves]
        for fronts, risks in zip(self._fronts, self._halves, strict=True):
            for risk in risks:
                fronts.append(self._joined(fronts[-1], self._offers[risk]))

    def least(self, threshold: float) -> int:
        """Return the least price of a scenario that reaches `threshold`, or the cap."""
        return self._base + int(self._partners(threshold)[1].min(initial=self._room))

    def highest(self, price: int) -> float:
        """Return the highest total that costs less than `price`, which is at most the cap."""
        left, right = (fronts[-1] for fronts in self._fronts)
        partner = np.searchsorted(right.prices, price - self._base - left.prices) - 1
        totals = sum_of(left.totals, right.totals[partner])[partner >= 0]
        return float(totals.max(initial=-np.inf))

    def cheapest(self, threshold: float, count: int) -> NDArray[np.intp]:
        """Return up to `count` cheap scenarios that reach `threshold`, as rows of positions."""
        partner, prices = self._partners(threshold)
        found = np.flatnonzero(prices < self._room)
        # Neighbours on a front are alike, so each stretch of it gives its cheapest.
        if found.size > count:
            stretch = np.arange(found.size) * count // found.size
            ranked = np.lexsort((prices[found], stretch))
            found = found[ranked[np.searchsorted(stretch, np.arange(count))]]
        scenarios = np.empty((found.size, len(self._offers)), np.intp)
        for fronts, risks, at in zip(
            self._fronts, self._halves, (found, partner[found]), strict=True
        ):
            left = fronts[-1].prices[at]
            for front, risk in zip(fronts[-2::-1], risks[::-1], strict=True):
                offer, rows = self._offers[risk], np.arange(left.size)
                before = np.searchsorted(front.prices, left[:, None] - offer.prices, "right") - 1
                totals = np.where(before >= 0, front.totals[before] + offer.totals, -np.inf)
                taken = np.argmax(totals, axis=1)
                scenarios[:, risk], left = (
                    self._cells[risk][taken],
                    front.prices[before[rows, taken]],
                )
        return scenarios

    def _partners(self, threshold: float) -> tuple[NDArray[np.intp], Whole]:
        """Return the cheapest partner that suffices for each point, and their joint price."""
        left, right = (fronts[-1] for fronts in self._fronts)
        partner = np.searchsorted(right.totals, threshold - left.totals)
        return partner, left.prices + np.append(right.prices, self._room)[partner]

    def _joined(self, front: Front, offer: Front) -> Front:
        """Return the front with one more risk: by a table over all prices, or by sorting."""
        count, span = front.prices.size * offer.prices.size, self._room
        span = min(span, int(front.prices[-1] + offer.prices[-1]) + 1)
        by_table = span < _SORTING * count
        work = count + span if by_table else _SORTING * count
        slots = span if by_table else count
        self.work += work
        if (
            self.work > _MOST_WORK * self._effort.whole
            or slots > self._effort.slots
            or self._effort.spent
        ):
            raise TooFineError
        self._effort.left -= work + PER_RISK
        if not by_table:
            prices = (offer.prices[:, None] + front.prices).ravel()
            totals = (offer.totals[:, None] + front.totals).ravel()
            prices, totals = prices[prices < span], totals[prices < span]
            kept = undominated(prices, totals)
            return Front(prices[kept], totals[kept])
        table = np.full(span, -np.inf)
        for rows in blocks(offer.prices.size, front.prices.size, _CHUNK):
            within = slice(np.searchsorted(front.prices, span - offer.prices[rows][0]))
            prices = (offer.prices[rows, None] + front.prices[within]).ravel()
            totals = (offer.totals[rows, None] + front.totals[within]).ravel()
            if prices.size and prices[-1] >= span:
                totals[prices >= span], prices = -np.inf, np.minimum(prices, span - 1)
            np.maximum.at(table, prices, totals)
        kept = np.flatnonzero(_records(table))
        return Front(kept, table[kept])


def _records(totals: FloatArray) -> NDArray[np.bool_]:
    return np.append(True, totals[1:] > np.maximum.accumulate(totals)[:-1])


def undominated(prices: Whole | FloatArray, totals: FloatArray) -> NDArray[np.intp]:
    """Return the positions of the points that no other beats in both respects, by rising price."""
    order = np.argsort(prices, kind="stable")
    order = order[_records(totals[order])]
    return order[np.append(np.diff(prices[order]) > 0, True)]
