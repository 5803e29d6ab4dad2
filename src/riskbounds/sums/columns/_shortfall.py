"""The least ES by column generation, with branch and bound over the range of the total's VaR.

The ES is not convex in the coupling, but it is linear once the tail is told from the body. So a
range is cut in two while a scenario of its tail lies below one of its body.
"""

import heapq
import math
from dataclasses import dataclass, field, replace

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.certificates import PricesByVaR, TailPrices
from riskbounds.numerics.columns import TOLERANCE
from riskbounds.sums._goal import Ends, Goal
from riskbounds.sums.columns._cells import first_cells
from riskbounds.sums.columns._effort import Effort
from riskbounds.sums.columns._knapsack import Resolution, TooFineError
from riskbounds.sums.columns._offer import Offer
from riskbounds.sums.columns._scenarios import shares_of
from riskbounds.sums.columns._solution import Solution
from riskbounds.sums.columns._transport import Transport
from riskbounds.sums.inner import arrangement_of

# Beyond so many rows, a single solution takes most of the work that is allowed.
_MOST_ROWS = 1500
# One step leaves this share of the gap.
_STEP = 0.15


@dataclass(order=True)
class _Range:
    """A range of the VaR, and the `bound` on its least ES that its `prices` prove."""

    bound: float
    low: float
    high: float
    prices: TailPrices | None = field(default=None, compare=False)


def priced_es(portfolio: Marginals, tail: float, ends: Ends, goal: Goal) -> Ends:
    """Narrow the ends of the least ES, if every risk has a mean."""
    if not np.isfinite([ends.inner.value, *portfolio.average(0.0, 1.0)[:, 0]]).all():
        return ends
    search = _Search(portfolio, tail, ends, goal)
    waiting, done = [_Range(-math.inf, -math.inf, search.cut(ends.inner.value, 1))], []
    while waiting and not search.effort.spent and not search.effort.met(search.ends):
        if waiting[0].bound >= search.target():
            break
        # The weakest range takes one step at a time, so that the bound gains if the work runs out.
        one = heapq.heappop(waiting)
        step = _STEP * (search.ends.inner.value - max(one.bound, ends.outer))
        parts = search.settle(one, step)
        done += [] if parts else [one]
        for part in parts:
            heapq.heappush(waiting, part)
    ranges, ends = sorted(waiting + done, key=lambda one: one.low), search.ends
    outer = min(ranges[-1].high, *(one.bound for one in ranges))
    if outer > ends.outer:
        cuts, prices = zip(*((one.high, one.prices) for one in ranges), strict=True)
        ends = ends._replace(outer=outer, certificate=PricesByVaR(cuts, prices))
    return ends._replace(reason=search.effort.reason(ends))


class _Search:
    """A transport programme, with the best coupling so far and the work that is left."""

    def __init__(self, portfolio: Marginals, tail: float, ends: Ends, goal: Goal) -> None:
        self.ends, self.effort, self._goal = ends, Effort(goal), goal
        self._each, self._tail = portfolio.apart(), tail
        spread = portfolio.average(0.0, tail) - portfolio.average(0.0, 1 - tail, upper=False)
        self.transport = Transport(first_cells(portfolio, tail), tail, float(spread.max()))
        self._seed()

    def cut(self, value: float, way: int = 0) -> float:
        """Return a place near `value`, or above it for `way` = 1, on which no total lies."""
        if lattice := self._each.lattice:
            return float(lattice.floor(value)) + (0.5 + way) * lattice.spacing
        return value

    def target(self, short: float = 0.0) -> float:
        """Return the bound that would meet the goal, or fall so far `short` of the inner end."""
        value = self.ends.inner.value
        return min(
            self._goal.aim(value), value - max(short, 10 * TOLERANCE * self.transport.spread)
        )

    def settle(self, one: _Range, short: float) -> list[_Range]:
        """Raise a range's bound to the target and return it, or its two parts; or none if stuck."""
        resolution = Resolution()
        self.transport.aim_at(one.low, one.high)
        while one.bound < self.target(short):
            if not self.transport.solve(self.effort):
                return []
            transport, solution = self.transport, Solution(self.transport)
            if transport.value < self.ends.inner.value:
                found = [self.ends.inner, solution.attained(self._each)]
                self.ends = self.ends._replace(inner=min(found, key=lambda own: own.value))
            if self.effort.met(self.ends):
                break
            if transport.value < self.target(short):
                lost, cut = solution.lost(), self._where_to_cut(one, *solution.overlap())
                # Within a range, the order of tail and body can account for its width at most.
                half = (self.ends.inner.value - transport.value) / 2
                cut, coarse = cut if one.high - one.low > half else None, lost.sum() > half
                if (coarse or cut is None) and self._refine(lost):
                    continue
                if cut is not None:
                    return [
                        replace(one, high=cut),
                        replace(one, low=cut, bound=max(one.bound, cut)),
                    ]
            if not self._generate(one, self.target(short), resolution):
                return []
        return [one]

    def _generate(self, one: _Range, target: float, resolution: Resolution) -> bool:
        """Add scenarios, and keep any better prices; return whether there were scenarios."""
        transport, effort = self.transport, self.effort
        count = transport.rows // 2 + 10
        added = transport.add(transport.cheapest(transport.neighbours(effort), count))
        if effort.spares_knapsack(added, count):
            return True
        while True:
            try:
                offer = Offer(transport, resolution.steps, effort)
            except TooFineError:
                return resolution.coarser() or added > 0
            if offer.bound > one.bound:
                one.bound, one.prices = offer.bound, offer.prices
            added += transport.add(transport.cheapest(offer.cheapest(count), count))
            if added or one.bound >= target:
                gap = self._tail * (transport.value - one.bound) / transport.spread
                resolution.keep_up(gap / len(transport.cells), offer.knapsacks[0], effort)
                return True
            if not resolution.finer():
                return False

    def _seed(self) -> None:
        """Start from a rearrangement, and from the comonotonic coupling, which fits exactly."""
        transport, steps = self.transport, 2 * self.transport.rows
        edges = np.union1d(np.concatenate([own.edges[:-1] for own in transport.cells]), self._tail)
        together = [np.searchsorted(own.edges, edges, "right") - 1 for own in transport.cells]
        transport.add(np.transpose([*together, edges < self._tail]))
        tails = (np.arange(steps) + 0.5) / steps
        taken = np.array([np.searchsorted(own.edges, tails) - 1 for own in transport.cells])
        table = transport.means[taken + transport.offsets[:, None]]
        arrangement = arrangement_of(self._each, self.effort.rng)
        arrangement.resize(steps)
        arrangement.smooth(table, self._tail, 0.0)
        taken = np.take_along_axis(taken, np.argsort(arrangement.order), axis=1)
        totals = arrangement.sums(table)
        transport.add(np.transpose([*taken, totals > np.quantile(totals, 1 - self._tail)]))

    def _where_to_cut(self, one: _Range, lowest: float, highest: float) -> float | None:
        """Return a cut between the `lowest` total of the tail and the `highest` of the body."""
        low, high, spread = lowest, highest, self.transport.spread
        if lowest < one.low or highest > one.high:
            low, high = max(min(lowest, one.high - spread), one.low), one.high
        cut = self.cut((low + high) / 2) if low < high else math.nan
        return cut if one.low + TOLERANCE * spread < cut < one.high - TOLERANCE * spread else None

    def _refine(self, lost: FloatArray) -> bool:
        """Cut the cells in which the most is `lost`; return whether any could be cut."""
        old = self.transport
        if not lost.any() or old.rows >= _MOST_ROWS:
            return False
        counts = np.split(shares_of(old.rows // 4 + 8, lost), old.offsets[1:])
        finer = [own.with_cuts(n) for own, n in zip(old.cells, counts, strict=True)]
        if sum(own.size for own in finer) <= lost.size:
            return False
        self.transport = Transport(finer, self._tail, old.spread)
        self.transport.aim_at(*old.range)
        self._seed()
        # A scenario of the tail stays in it on the top part of each cell, and others on the foot.
        in_tail, moved = old.scenarios[:, -1] > 0, []
        for new, own, k in zip(finer, old.cells, old.scenarios.T, strict=False):
            at = np.searchsorted(new.edges, own.edges)
            moved.append(np.where(in_tail, at[k], at[k + 1] - 1))
        self.transport.add(np.transpose([*moved, in_tail]))
        return True
