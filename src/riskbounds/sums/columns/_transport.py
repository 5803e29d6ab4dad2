"""The least ES among the couplings whose VaR lies in a range, on the scenarios known so far.

Scenarios get weights that use up every cell. Those of the *tail*, which has its probability, must
reach the range and cost their total. Those of the *body* must not exceed it, and cost nothing.
A scenario that breaks its rule pays a fine, so that the programme always has a solution.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from riskbounds._arguments import FloatArray
from riskbounds.numerics.columns import TOLERANCE, GrowingProgramme
from riskbounds.sums.columns._cells import Cells
from riskbounds.sums.columns._effort import Effort
from riskbounds.sums.columns._neighbours import neighbours
from riskbounds.sums.columns._scenarios import Scenarios, incidence, surplus, unknown

# The fine, in widths of the range. From 1 on, a range with one possible total is solved exactly.
_FINE = 2.0
# The solver sees probabilities in units of the tail, or of this, lest rounding pass its tolerance.
_LEAST_UNIT = 1e-4
# This share of the scenarios of one side is also tried on the other.
_CROSSING = 0.25


class Side(NamedTuple):
    """The knapsack of the body or the tail. Its scenarios in use cost the `level`."""

    values: list[FloatArray]
    prices: list[FloatArray]
    threshold: float
    level: float


class Transport:
    """The programme. A scenario is a row of one cell per risk, and then 1 if it is in the tail."""

    def __init__(self, cells: list[Cells], tail: float, spread: float) -> None:
        """`spread` is the size of the totals' differences, in which the solver sees costs."""
        self.cells, self.tail, self.spread = cells, tail, spread
        self.offsets = np.cumsum([0] + [own.size for own in cells])[:-1]
        self.floors, self.ceilings, self.means, self.low, self.high, masses = (
            np.concatenate([getattr(own, name) for own in cells])
            for name in ("floors", "ceilings", "means", "low", "high", "masses")
        )
        self._centre = math.fsum(own.means[np.argmax(own.edges[1:] >= 0.5)] for own in cells)
        # The tail takes the low atom of a run first. A row holds it to that atom's probability,
        # and a column lets it go on with the high one.
        runs = self.high > self.low
        widths = (self.high - self.low)[runs]
        self._extra = np.where(runs, masses.size + np.cumsum(runs) - 1, -1)
        cheap = (masses * (self.high - self.means))[runs] / widths
        self._unit = max(tail, _LEAST_UNIT)
        lower = np.concatenate([masses, np.full(cheap.size, -np.inf), [tail]]) / self._unit
        upper = np.concatenate([masses, cheap, [tail]]) / self._unit
        self._programme = GrowingProgramme(lower, upper)
        self.rows = lower.size
        # A scenario may take the next lower value for nothing, and the next higher one for the
        # step. That keeps the prices rising with the values, and no faster.
        above = np.delete(np.arange(masses.size - 1), self.offsets[1:] - 1)[:, None]
        down = incidence(above + 1, self.rows) - incidence(above, self.rows)
        steps = (self.high[above] - self.low[above + 1])[:, 0]
        self._fixed = np.concatenate([widths, 0 * steps, steps]) / spread
        onward = -incidence(self._extra[runs, None], self.rows)
        self._programme.add(self._fixed, sparse.hstack([onward, down, -down], "csc"))
        self.scenarios: Scenarios = np.empty((0, len(cells) + 1), np.intp)
        self.range, self.value, self.weights = (-math.inf, math.inf), math.inf, np.empty(0)
        self._duals = np.zeros(self.rows)

    def aim_at(self, low: float, high: float) -> None:
        """Move the range of the VaR."""
        self.range = low, high
        self._programme.set_costs(np.append(self._fixed, self._costs(self.scenarios)))

    def add(self, scenarios: Scenarios) -> int:
        """Add those that are new; return their number."""
        scenarios = unknown(scenarios, self.scenarios)
        if len(scenarios):
            self._programme.add(self._costs(scenarios), self._columns(scenarios))
            self.scenarios = np.vstack([self.scenarios, scenarios])
            self.weights = np.append(self.weights, np.zeros(len(scenarios)))
        return len(scenarios)

    def solve(self, effort: Effort) -> bool:
        """Find the best `weights`, their `value` and the prices; return whether that was done."""
        programme, first = self._programme, self._fixed.size
        if not effort.solve(programme, len(self.cells)):
            return False
        self._duals, self.weights = programme.duals, self._unit * programme.solution[first:]
        self.value = self.spread * programme.value * self._unit / self.tail + self._centre
        if (dropped := surplus(programme.reduced_costs[first:], self.rows)).size:
            programme.drop(dropped + first)
            self.scenarios = np.delete(self.scenarios, dropped, 0)
            self.weights = np.delete(self.weights, dropped)
        return True

    def total(self, values: FloatArray, scenarios: Scenarios) -> FloatArray:
        """Add up one of the `values` of the cells for each scenario."""
        return values[scenarios[:, :-1] + self.offsets].sum(axis=1)

    def cheapest(self, scenarios: Scenarios, count: int) -> Scenarios:
        """Return the best `count` of the scenarios that would improve the solution."""
        reduced = self._costs(scenarios) - self._duals @ self._columns(scenarios)
        best = np.argsort(reduced, kind="stable")[:count]
        return scenarios[best[reduced[best] < -10 * TOLERANCE]]

    def neighbours(self, effort: Effort) -> Scenarios:
        """Return cheap scenarios next to those in use."""
        found, used = [], self.scenarios[self.weights > 0]
        for flag, side in enumerate(self.sides()):
            own = used[(used[:, -1] == flag) | (effort.rng.random(len(used)) < _CROSSING), :-1]
            found.append(neighbours(own, side.values, side.prices, side.threshold, effort))
        return flagged(*found)

    def sides(self) -> tuple[Side, Side]:
        """Return the knapsacks of the body, whose values are negated, and of the tail."""
        duals, (low, high) = self.spread * self._duals, self.range
        body = -duals[: self.low.size]
        tail = body + self.low - np.where(self._extra < 0, 0, duals[self._extra])
        split = partial(np.split, indices_or_sections=self.offsets[1:])
        return (
            Side(split(-self.floors), split(body), -high, 0.0),
            Side(split(self.ceilings), split(tail), low, self._centre + duals[-1]),
        )

    def _costs(self, scenarios: Scenarios) -> FloatArray:
        (low, high), in_tail = self.range, scenarios[:, -1] > 0
        short = np.maximum(low - self.total(self.ceilings, scenarios), 0)
        over = np.maximum(self.total(self.floors, scenarios) - high, 0)
        broken = np.where(in_tail, short, over)
        fines = broken + (broken > 0) * _FINE * min(high - low, self.spread)
        return (fines + in_tail * (self.total(self.low, scenarios) - self._centre)) / self.spread

    def _columns(self, scenarios: Scenarios) -> sparse.csc_array:
        cells, in_tail = scenarios[:, :-1] + self.offsets, scenarios[:, -1:] > 0
        extra = np.column_stack([self._extra[cells], np.full(len(cells), self.rows - 1)])
        return incidence(np.hstack([cells, np.where(in_tail, extra, -1)]), self.rows)


def flagged(body: Scenarios, tail: Scenarios) -> Scenarios:
    """Return the scenarios of both sides as the programme holds them."""
    return np.column_stack([np.vstack([body, tail]), np.repeat([0, 1], [len(body), len(tail)])])
