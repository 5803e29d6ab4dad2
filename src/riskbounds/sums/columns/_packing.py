"""The largest P(S >= s) as a packing programme, on the scenarios that are known so far.

Scenarios that reach s get weights, without using any rung more than its probability. A rung may
also pass its probability down to the next, which keeps the prices in the order of the values.
"""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals, running_sums
from riskbounds.evidence.couplings import WeightedScenarios
from riskbounds.numerics.columns import TOLERANCE, GrowingProgramme
from riskbounds.numerics.decimals import add
from riskbounds.numerics.rounding import NEAR, SNAP
from riskbounds.sums.columns._effort import Effort
from riskbounds.sums.columns._ladder import Ladder
from riskbounds.sums.columns._scenarios import Scenarios, incidence, surplus, unknown

# The largest denominator of one probability that is recognised, and of all together.
_DENOMINATOR, _COMMON_DENOMINATOR = 10**7, 2**52
# A weight below this share of the mass is an error of rounding.
_NOISE = 1e-19


class Packing:
    """The programme for a `threshold` that may move. A scenario is a row of one rung per risk."""

    def __init__(self, portfolio: Marginals, ladders: list[Ladder], mass: float) -> None:
        """`mass` is the most probability that is of use."""
        self.portfolio, self.ladders, self.mass = portfolio, ladders, mass
        self.threshold = -math.inf
        self.offsets = np.cumsum([0] + [ladder.size for ladder in ladders])[:-1]
        self.floors, self.ceilings, self._values, self._stops = (
            np.concatenate([getattr(ladder, name) for ladder in ladders])
            for name in ("floors", "ceilings", "values", "stops")
        )
        self._relative = np.array([ladder.relative_error for ladder in ladders])
        self._absolute = sum(ladder.law._noise for ladder in ladders)
        # The last rungs have no rows, and the last row bounds the sum of the weights.
        has_row = np.ones(self.floors.size, bool)
        has_row[np.append(self.offsets[1:], has_row.size) - 1] = False
        self.rows = int(has_row.sum()) + 1
        self._row = np.where(has_row, np.cumsum(has_row) - 1, -1)
        self._scale, stops = _in_whole_numbers(self._stops * has_row, mass)
        supply = np.diff(stops, prepend=0)[has_row]
        most = self._scale * min(2.0 ** math.ceil(math.log2(2 * mass)), 1)
        self._programme = GrowingProgramme(np.full(self.rows, -np.inf), np.append(supply, most))
        rungs = np.flatnonzero(has_row)
        passing = incidence(self._row[rungs, None], self.rows)
        passing = passing - incidence(self._row[rungs + 1, None], self.rows)
        self._programme.add(np.zeros(rungs.size), sparse.csc_array(passing))
        self.scenarios: Scenarios = np.empty((0, len(ladders)), np.intp)
        self._costs: np.ndarray = np.empty(0)
        self.weights, self.prices = np.empty(0), np.zeros(has_row.size)

    @property
    def value(self) -> float:
        """The probability of the scenarios of the last solution."""
        return float(self.weights.sum())

    @property
    def rounding(self) -> float:
        """How far apart rounding keeps the floor and the ceiling of a total, and some more."""
        ends = [abs(ladder.values[[ladder.size // 2, -1]]).max() for ladder in self.ladders]
        size = max(
            float(np.dot(ends, self._relative)),
            self._relative.max() * np.nan_to_num(abs(self.threshold), posinf=0),
        )
        return 8 * (size + self._absolute)

    def split(self, values: np.ndarray) -> list[np.ndarray]:
        """Return what belongs to each ladder, of one of the `values` for each rung."""
        return np.split(values, self.offsets[1:])

    def cheapest(self, scenarios: Scenarios, count: int) -> Scenarios:
        """Return the best `count` of the scenarios that would improve the solution."""
        prices = self.prices[scenarios + self.offsets].sum(axis=1)
        best = np.argsort(prices, kind="stable")[:count]
        return scenarios[best[prices[best] < 1 - 10 * TOLERANCE]]

    def aim_at(self, threshold: float) -> None:
        """Move the threshold. Scenarios that fall short of it earn nothing, and wait."""
        self.threshold = threshold
        self._costs = -1.0 * self.reach(self._values[self.scenarios + self.offsets], threshold)
        self._programme.set_costs(np.append(np.zeros(self.rows - 1), self._costs))
        self.weights = np.zeros(len(self.scenarios))

    def add(self, scenarios: Scenarios) -> int:
        """Add those that are new and reach the threshold; return their number."""
        scenarios = unknown(scenarios, self.scenarios)
        scenarios = scenarios[self.reach(self._values[scenarios + self.offsets], self.threshold)]
        if count := len(scenarios):
            rows = np.column_stack([self._row[scenarios + self.offsets], [self.rows - 1] * count])
            self._programme.add(-np.ones(count), incidence(rows, self.rows))
            self.scenarios = np.vstack([self.scenarios, scenarios])
            self._costs = np.append(self._costs, -np.ones(count))
            self.weights = np.append(self.weights, np.zeros(count))
        return count

    def solve(self, effort: Effort) -> bool:
        """Find the best `weights` and the `prices` of the rungs; return whether that was done."""
        programme, first = self._programme, self.rows - 1
        if not len(self.scenarios):
            return True
        if not effort.solve(programme, len(self.ladders)):
            return False
        self.prices = np.where(self._row >= 0, np.maximum(-programme.duals[self._row], 0), 0)
        self.weights = -self._costs * programme.solution[first:] / self._scale
        if (dropped := surplus(programme.reduced_costs[first:], self.rows)).size:
            programme.drop(dropped + first)
            self.scenarios = np.delete(self.scenarios, dropped, 0)
            self._costs, self.weights = np.delete([self._costs, self.weights], dropped, 1)
        return True

    def coupling(self) -> tuple[float, WeightedScenarios]:
        """Return the probability of the last solution, with no rung overdrawn, and its coupling."""
        weights = -self._costs * self._programme.refined()[self.rows - 1 :] / self._scale
        weights, scenarios = weights[used := weights > _NOISE * self.mass], self.scenarios[used]
        order = np.argsort(scenarios.T, kind="stable")
        for ladder, rungs, own in zip(self.ladders, scenarios.T, order, strict=True):
            room = np.append(ladder.stops[:-1] * (1 + SNAP / 4), np.inf)[rungs[own]]
            overdrawn = np.maximum.accumulate(np.maximum(running_sums(weights[own])[1:] - room, 0))
            weights[own] -= np.diff(overdrawn, prepend=0)
        weights, scenarios = weights[weights > 0], scenarios[weights > 0]
        return math.fsum(weights), WeightedScenarios(
            weights, np.argsort(scenarios.T, kind="stable")
        )

    def values_under(self, coupling: WeightedScenarios, mass: float) -> FloatArray:
        """Return the least value of each risk in each scenario, if they share the top `mass`."""
        values = np.empty(coupling.order.T.shape)
        for ladder, order, own in zip(self.ladders, coupling.order, values.T, strict=True):
            stops = mass * running_sums(coupling.weights[order], True)[1:]
            own[order] = ladder.law._enclose(stops, "isf_right", -1)
        return values

    def totals(self, values: FloatArray, way: int = -1) -> FloatArray:
        """Return the totals of scenarios of such values, rounded down, or up for `way` = 1."""
        lattice, sizes = self.portfolio.lattice, np.nan_to_num(abs(values), posinf=0)
        totals = values.sum(axis=1) + way * (sizes @ self._relative + self._absolute)
        return (lattice.ceil if way < 0 else lattice.floor)(totals) if lattice else totals

    def reach(self, values: FloatArray, threshold: float) -> NDArray[np.bool_]:
        """Return which scenarios of such values reach a threshold; ties go by the atoms' sum."""
        reach = self.totals(values) >= threshold
        if self.portfolio.atomic and not self.portfolio.lattice:
            tied = ~reach & (self.totals(values, 1) >= threshold)
            if tied.any():
                reach[tied] = add(values[tied].T) >= threshold
        return reach


def _in_whole_numbers(probabilities: FloatArray, mass: float) -> tuple[float, FloatArray]:
    """Return a scale of about 1 / `mass`, and the probabilities times that.

    If they are fractions, as in samples, the results are exact, and so are the ties among them.
    """
    unit = 1
    while unit < _COMMON_DENOMINATOR:
        scaled = probabilities * unit
        whole = abs(scaled - np.rint(scaled)) <= NEAR / 2 * scaled
        if whole.all():
            halvings = 2.0 ** -math.ceil(math.log2(unit * mass))
            return unit * halvings, np.rint(scaled) * halvings
        fraction = Fraction(probabilities[np.argmin(whole)]).limit_denominator(_DENOMINATOR)
        if unit % fraction.denominator == 0:
            break
        unit = math.lcm(unit, fraction.denominator)
    return 1 / mass, probabilities / mass
