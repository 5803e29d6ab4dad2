"""A linear programme over scenarios that meet the facts, and the search for better columns."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from scipy import linalg, sparse

from riskbounds._arguments import FloatArray
from riskbounds.bounds.scenarios._cells import PARTS, Cells, IntArray
from riskbounds.bounds.scenarios._facts import FactRows
from riskbounds.evidence.given import Scenarios
from riskbounds.numerics.columns import GrowingProgramme
from riskbounds.sums.internal import seconds_left

# What a scenario earns for how far its total reaches.
Payoff: TypeAlias = Callable[[FloatArray], FloatArray]

# The cost of missing a row by 1, while a payoff is at most about 1.
_PENALTY = 1e3
# Misses, weights and gains below these are the solver's rounding.
_NO_MISS, _NO_WEIGHT, _NO_GAIN = 1e-9, 1e-13, 1e-7
# A round starts from so many scenarios, of which a few are shaken and may roam anywhere.
# More of them do after a round that finds fewer new scenarios than the third number.
_STARTS, _ROAMING, _SCARCE = 400, 12, 8
# In the others at least this share of the risks moves, each by up to such a share of its cells.
_LEAST_MOVING, _RADII = 0.2, (0.03, 0.2)
# A scenario feels a step in the payoff from such a distance, and from these multiples of it.
_BLURS, _SHIFTS = (1e-3, 0.4), (0, 1, -1 / 8)
# Per row of the programme: the most columns that a round adds, that are kept, and pivots.
_NEW, _KEPT, _PIVOTS = 0.5, 2, 30
# Work is counted in entries that a pivot touches. Pricing one row for one scenario costs so many.
_PRICING = 30


class Master:
    """Maximise the mean payoff over the scenarios found so far; a row may be missed at a cost.

    Attributes
    ----------
    weights : ndarray
        Those of the scenarios in the last solution.
    totals : ndarray
        How far each scenario reaches in each of its steps.
    work : float
        What has been spent.
    """

    def __init__(self, grid: Cells, facts: Sequence[FactRows], seeds: IntArray) -> None:
        self._grid, self._facts, self._rng = grid, facts, np.random.default_rng(0)
        self._lower = np.concatenate([grid.masses, *(fact.lower for fact in facts)])
        self._upper = np.concatenate([grid.masses, *(fact.upper for fact in facts)])
        self._programme = GrowingProgramme(self._lower, self._upper)
        misses = sparse.eye_array(self._lower.size, format="csc")[:, grid.masses.size :]
        self._slacks = 2 * misses.shape[1]
        self._programme.add(np.ones(self._slacks), sparse.hstack([misses, -misses], "csc"))
        self._cells, self._parts = seeds[:, :0], np.empty((len(seeds), 0, PARTS), np.intp)
        self.totals, self.weights, self.work = np.empty((0, PARTS)), np.empty(0), 0.0
        self._payoff: Payoff = np.zeros_like
        self._roaming, self._sizes = _ROAMING, np.empty(0)
        self._add(seeds, grid.flattened(seeds))

    @property
    def fits(self) -> bool:
        return bool(self._programme.solution[: self._slacks].sum() < _NO_MISS)

    def aim(self, payoff: Payoff) -> None:
        """Go on with another payoff."""
        self._payoff = payoff
        costs = -payoff(self.totals).mean(axis=1) / self._sizes
        self._programme.set_costs(np.append(np.full(self._slacks, _PENALTY), costs))

    def solve(self) -> bool:
        """Return whether the best weights for the present scenarios were found."""
        programme, rows = self._programme, self._lower.size
        solved, pivots = programme.solve(_PIVOTS * rows, min(seconds_left(), 1e9))
        self.work += (pivots + 10) * (programme.entries + rows**2 / 2)
        if solved:
            self.weights = programme.solution[self._slacks :] / self._sizes
        return solved

    def extend(self) -> bool:
        """Add scenarios that would gain, near those in use; return whether any were found."""
        grid, rows, duals = self._grid, self._lower.size, self._programme.duals
        cells = self._climbed(duals)
        # Each is tried with a total as flat as may be, and with all risks falling together.
        parts = grid.flattened(cells)
        parts = np.hstack([parts, np.broadcast_to(np.arange(PARTS), parts.shape)])
        cells = np.hstack([cells, cells])
        payoffs = self._payoff(grid.of(grid.reach, cells, parts).sum(axis=0)).mean(axis=1)
        gains = (payoffs + duals @ self._columns(cells, parts)).reshape(2, -1)
        better = np.arange(gains.shape[1]) + gains.shape[1] * gains.argmax(axis=0)
        best = np.argsort(-gains.max(axis=0))[: int(_NEW * rows) + 1]
        chosen = better[best[gains.max(axis=0)[best] > _NO_GAIN]]
        scarce = chosen.size < _SCARCE
        self._roaming = min(4 * self._roaming, _STARTS * 3 // 4) if scarce else _ROAMING
        if chosen.size:
            self._prune()
            self._add(cells[:, chosen], parts[:, chosen])
        return bool(chosen.size)

    def model(self) -> Scenarios:
        """Return the last solution, with its rows met to the last digits."""
        used = self.weights > _NO_WEIGHT
        cells, parts, weights = self._cells[:, used], self._parts[:, used], self.weights[used]
        matrix = self._columns(cells, parts)
        values = matrix @ weights
        targets = np.where(values - self._lower < self._upper - values, self._lower, self._upper)
        tight = abs(values - targets) < 10 * _NO_MISS
        sizes = np.maximum(abs(matrix[tight]) @ weights, _NO_WEIGHT)
        scaled = matrix[tight] / sizes[:, None] * np.sqrt(weights)
        misses = (targets - values)[tight] / sizes
        step = linalg.lstsq(scaled, misses, 1e-12, lapack_driver="gelsy")[0]
        weights = weights + np.sqrt(weights) * step
        self.work += scaled.size * weights.size / 4
        kept = weights > 0
        return self._grid.scenarios(cells[:, kept], parts[:, kept], weights[kept])

    def _climbed(self, duals: FloatArray) -> IntArray:
        """Take scenarios that are in use, and move some of their risks to better cells nearby.

        The duals swing widely, so the best scenario of all is of less use than many near ones.
        """
        grid, rng, size = self._grid, self._rng, len(self._cells)
        used = np.flatnonzero(self.weights > 0)
        # The heavy scenarios decide the fit and a best case; a worst case needs the light ones too.
        chances = (
            np.sqrt(self.weights[used]) if grid.sign < 0 or not self.fits else np.ones(used.size)
        )
        home = self._cells[:, rng.choice(used, _STARTS, p=chances / chances.sum())]
        radii = rng.permutation(np.geomspace(*_RADII, _STARTS))[:, None]
        moving = rng.random(home.shape) < rng.uniform(_LEAST_MOVING, 1, _STARTS)
        radii[: self._roaming], moving[:, : self._roaming] = 1.0, True
        shaken = rng.random(home.shape) < rng.random(_STARTS)
        shaken[:, self._roaming :] = False
        cells = np.where(shaken, rng.integers(grid.sizes[:, None], size=home.shape), home)
        ends = np.cumsum([grid.masses.size, *(fact.lower.size for fact in self._facts)])
        prices, *others = np.split(duals, ends[:-1])
        reach = np.median(grid.reach, axis=2)
        totals = np.take_along_axis(reach, cells, 1).sum(axis=0)
        blurs = rng.permutation(np.geomspace(*_BLURS, _STARTS))[:, None]
        for blur in (blurs, blurs / 10):
            for risk in rng.permutation(size):
                count = grid.sizes[risk]
                totals -= reach[risk, cells[risk]]
                moved = totals[:, None] + reach[risk, :count]
                worth = sum(self._payoff(moved + shift * blur) for shift in _SHIFTS) / len(_SHIFTS)
                worth = worth + prices[grid.starts[risk] :][:count]
                for fact, own in zip(self._facts, others, strict=True):
                    worth += fact.worth(own, cells, risk)[:, :count]
                near = abs(np.arange(count) - home[risk, :, None]) <= np.maximum(radii * count, 1)
                best = np.where(near, worth, -np.inf).argmax(axis=1)
                cells[risk] = np.where(moving[risk], best, cells[risk])
                totals += reach[risk, cells[risk]]
        self.work += _PRICING * _STARTS * (grid.masses.size + size * PARTS + duals.size)
        return np.unique(cells, axis=1)

    def _columns(self, cells: IntArray, parts: IntArray) -> FloatArray:
        taken = np.zeros((self._grid.masses.size, cells.shape[1]))
        np.put_along_axis(taken, cells + self._grid.starts[:, None], 1.0, axis=0)
        return np.vstack([taken, *(fact.entries(cells, parts) for fact in self._facts)])

    def _add(self, cells: IntArray, parts: IntArray) -> None:
        totals = self._grid.of(self._grid.reach, cells, parts).sum(axis=0)
        columns = self._columns(cells, parts)
        # Far in the tails a scenario has huge entries, on which the solver would fail unscaled.
        sizes = np.sqrt(abs(columns).max(axis=0))
        costs = -self._payoff(totals).mean(axis=1) / sizes
        self._programme.add(costs, sparse.csc_array(columns / sizes))
        self._sizes = np.append(self._sizes, sizes)
        self._cells, self._parts = np.hstack([self._cells, cells]), np.hstack([self._parts, parts])
        self.totals = np.vstack([self.totals, totals])

    def _prune(self) -> None:
        """Drop the scenarios that are furthest from use."""
        costs = self._programme.reduced_costs[self._slacks :]
        worst = np.argsort(costs)[_KEPT * self._lower.size :]
        dropped = np.sort(worst[costs[worst] > _NO_GAIN])
        self._programme.drop(dropped + self._slacks)
        self._cells, self._parts = (
            np.delete(one, dropped, 1) for one in (self._cells, self._parts)
        )
        self.totals = np.delete(self.totals, dropped, 0)
        self._sizes = np.delete(self._sizes, dropped)
