"""How much work column generation may do. It is counted, not timed, so that results repeat."""

import math

from riskbounds._arguments import as_rng
from riskbounds.distributions.internal import Marginals
from riskbounds.numerics.columns import GrowingProgramme
from riskbounds.sums._deadline import overdue, seconds_left
from riskbounds.sums._goal import ROUNDING, SHARP, Ends, Goal

# A unit of work is one combination in a knapsack, which takes some 5 ns. A search gets so many
# for each byte of `max_memory`, as a grid's work also grows with that.
_PER_BYTE = 1.8
# A round, and a knapsack, costs so many units for each risk, and a round as much as for a few more.
PER_RISK, _OVERHEAD = 4e4, 10
# A pivot costs one unit for each entry of the matrix, and so many for each row.
_PER_ROW = 40
# To factorise the basis and to read the solution costs as much as so many pivots.
_SETTING_UP = 60
# The bytes that a knapsack needs for each price that it keeps apart, or combination that it sorts.
_PER_SLOT = 64
# A knapsack is asked every so many rounds, and whenever neighbours fill less than this share.
_EVERY, _PLENTY = 4, 0.3
# A search that ends with this share of its work left did not end for want of it.
_EARLY = 0.1
# Ends that are relatively this close are as close as the allowances for rounding let them be.
_SETTLED = 1e-12
# Each risk needs some rows of the programme, which becomes too slow with more risks than this.
_MOST_RISKS = 1000
# The first programme takes about so many bytes.
_LEAST_MEMORY = 2**21
# The cells of a continuous law leave a relative gap of about this for each risk.
_FINE_FOR_CELLS = 0.003


def worth_generating(portfolio: Marginals, goal: Goal, gap: float) -> bool:
    """Return whether column generation can narrow a `gap`, given relative to the values."""
    fits = portfolio.size <= _MOST_RISKS and goal.max_memory >= _LEAST_MEMORY
    return fits and not (portfolio.continuous and gap < _FINE_FOR_CELLS * portfolio.size)


class Effort:
    """The work that is left."""

    def __init__(self, goal: Goal) -> None:
        self.whole = self.left = _PER_BYTE * goal.max_memory
        self.slots = goal.max_memory / _PER_SLOT
        self.rounds, self.last_round, self.rng = 0, 0.0, as_rng(goal.rng)
        self._goal, self._shown = goal, (math.nan, math.nan)

    @property
    def spent(self) -> bool:
        return self.left <= 0 or overdue()

    def solve(self, programme: GrowingProgramme, risks: int) -> bool:
        """Solve a programme if the work allows, and return whether it did."""
        if self.spent:
            return False
        per_pivot = programme.entries + _PER_ROW * programme.duals.size
        solved, pivots = programme.solve(int(min(self.left / per_pivot, 1e9)) + 1, seconds_left())
        self.last_round = per_pivot * (pivots + _SETTING_UP) + PER_RISK * (risks + _OVERHEAD)
        self.left, self.rounds = self.left - self.last_round, self.rounds + 1
        return solved

    def spares_knapsack(self, neighbours: int, wanted: int) -> bool:
        """Return whether so many new scenarios are enough for this round."""
        return neighbours > _PLENTY * wanted and self.rounds % _EVERY > 0

    def met(self, ends: Ends) -> bool:
        """Show the ends if they have moved, and return whether they are close enough to stop."""
        if (both := (ends.inner.value, ends.outer)) != self._shown:
            if self.rounds:
                self._goal.show(self.rounds, *both)
            self._shown = both
        return self._goal.met(*both) or abs(both[0] - both[1]) < _SETTLED * abs(ends.outer)

    def reason(self, ends: Ends) -> str:
        """Return why the search leaves the ends apart, or ""."""
        gap, size = abs(ends.outer - ends.inner.value), abs(self._goal.shown(ends.outer))
        if self._goal.met(ends.inner.value, ends.outer):
            return ""
        if self.met(ends) or gap < SHARP * size:
            return ROUNDING
        if self.left > _EARLY * self.whole:
            return (
                "column generation gains no more with the most values and the finest prices that "
                "it can hold; raise rtol or atol"
            )
        return (
            "column generation has done the work that max_memory allows, which is "
            f"{self._goal.max_memory / 2**20:,.4g} MiB; raise rtol or atol, or try more"
        )
