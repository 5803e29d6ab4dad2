"""What improves a packing programme: new scenarios, finer prices and more rungs."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals
from riskbounds.numerics.rounding import quotient
from riskbounds.sums.columns._effort import Effort
from riskbounds.sums.columns._knapsack import Resolution, TooFineError
from riskbounds.sums.columns._ladder import first_ladders
from riskbounds.sums.columns._neighbours import neighbours
from riskbounds.sums.columns._packing import Packing
from riskbounds.sums.columns._quote import Quote
from riskbounds.sums.columns._scenarios import shares_of
from riskbounds.sums.inner import arrangement_of

# The first scenarios are rearranged on the top mass less these shares of it, or of its complement
# if that is smaller, until this share of them reaches the threshold.
_SHORT, _MOSTLY = (0.0, 0.02, 0.1, 0.5), 0.8
# Their values are moved by this share of their range: well above rounding, and of no account.
_JITTER = 1e-8
# The knapsack gets a blend with this share of the best prices so far, which damps the swings of
# the programme's own (Wentges 1997).
_SMOOTHING = 0.5
# The rungs are refined once scenarios can gain less than this share of what finer rungs could.
_SETTLED = 0.2
# Beyond so many rows, a single solution takes most of the work that is allowed.
_MOST_ROWS = 2000


class Generation:
    """The `packing` programme for the top `mass` of the risks, and the work that is left for it."""

    def __init__(self, portfolio: Marginals, mass: float, effort: Effort) -> None:
        self.effort = effort
        self.packing = Packing(portfolio, first_ladders(portfolio, mass), mass)

    def rounds(self, threshold: float) -> Iterator[Quote | None]:
        """Improve the programme at a threshold. Yield None for each solution, and each quote."""
        self.packing.aim_at(threshold)
        self._seed()
        while (yield from self._generate()) and self._refine():
            pass

    def _seed(self) -> None:
        packing, mass, rng = self.packing, self.packing.mass, self.effort.rng
        steps = 2 * packing.rows + 8
        arrangement = arrangement_of(packing.portfolio.apart(), rng)
        arrangement.resize(steps)
        for short in _SHORT:
            tails = (mass - short * min(mass, 1 - mass)) * (np.arange(steps) + 0.5) / steps
            rungs = np.array([np.searchsorted(one.stops[:-1], tails) for one in packing.ladders])
            table = packing.floors[rungs + packing.offsets[:, None]]
            # Processors sort ties differently, so there are none.
            table += _JITTER * np.ptp(table) * np.sort(rng.random(table.shape))[:, ::-1]
            arrangement.flatten(table, packing.threshold)
            if np.mean(arrangement.sums(table) >= packing.threshold) > _MOSTLY:
                break
        packing.add(np.take_along_axis(rungs, np.argsort(arrangement.order), axis=1).T)

    def _generate(self) -> Generator[Quote | None, None, bool]:
        """Add scenarios; return True once that gains little, and False if the work runs out."""
        packing, effort, ladders = self.packing, self.effort, self.packing.ladders
        count, resolution = packing.rows // 2 + 10, Resolution()
        supply = np.concatenate([np.diff(ladder.stops, prepend=0) for ladder in ladders])
        ceilings, centre = [ladder.ceilings for ladder in ladders], self._linear_prices()
        while packing.solve(effort):
            yield None
            used, own = packing.scenarios[packing.weights > 0], packing.split(packing.prices)
            near = neighbours(used, ceilings, own, packing.threshold, effort)
            added = packing.add(packing.cheapest(near, count))
            if effort.spares_knapsack(added, count):
                continue
            smoothing = _SMOOTHING
            while True:
                prices = packing.split(smoothing * centre + (1 - smoothing) * packing.prices)
                try:
                    quote = Quote(ladders, prices, packing.threshold, resolution.steps, effort)
                except TooFineError:
                    if added or resolution.coarser():
                        break
                    return not effort.spent
                yield quote
                if quote.least:
                    scaled = np.minimum(quote.prices / quote.least, 1)
                    centre = scaled if supply @ scaled < supply @ centre else centre
                found = quote.knapsack.cheapest(packing.threshold, count)
                added += packing.add(packing.cheapest(found, count))
                gap = float(supply @ centre) - packing.value
                if gap < _SETTLED * self._lost().sum():
                    return True
                if added:
                    size = min(packing.mass, 1 - packing.value + gap)
                    share = float(quotient(gap, size * len(ladders)))
                    resolution.keep_up(share, quote.knapsack, effort)
                    break
                if not smoothing and not resolution.finer():
                    return True
                smoothing = 0.0
        return False

    def _linear_prices(self) -> FloatArray:
        """Return the prices of Markov's inequality for the total above the last rungs."""
        ladders = self.packing.ladders
        heights = np.concatenate([ladder.floors - ladder.floors[-1] for ladder in ladders])
        room = self.packing.threshold - math.fsum(ladder.floors[-1] for ladder in ladders)
        return np.minimum(heights, room) / room if room > 0 else np.ones(heights.size)

    def _lost(self) -> FloatArray:
        """Return what the certificate charges more than the coupling earns, above each rung."""
        packing = self.packing
        above = np.roll(packing.prices, 1)
        above[packing.offsets] = 1
        between = np.concatenate([ladder.between for ladder in packing.ladders])
        return between * np.maximum(above - packing.prices, 0)

    def _refine(self) -> bool:
        """Put new rungs where the most is lost; return whether there are any."""
        old, lost = self.packing, self._lost()
        if not lost.any() or old.rows >= _MOST_ROWS:
            return False
        counts = old.split(shares_of(old.rows // 2 + 8, lost))
        ladders = [one.with_rungs(own) for one, own in zip(old.ladders, counts, strict=True)]
        if sum(ladder.size for ladder in ladders) <= lost.size:
            return False
        self.packing = Packing(old.portfolio, ladders, old.mass)
        self.packing.aim_at(old.threshold)
        taken = zip(ladders, old.ladders, old.scenarios.T, strict=True)
        self.packing.add(np.transpose([new.rungs_of(one)[k] for new, one, k in taken]))
        return True
