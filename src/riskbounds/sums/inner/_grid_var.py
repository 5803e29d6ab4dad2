"""Rearrangement of the top `mass` of each law, to raise the least total."""

from dataclasses import replace

import numpy as np

from riskbounds._arguments import FloatArray, as_rng
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.couplings import Block, Blocks, Rearrangement
from riskbounds.sums._goal import AIM, Attained, Goal
from riskbounds.sums.inner._block_arrangement import arrangement_of
from riskbounds.sums.inner._explicit_var import joined
from riskbounds.sums.inner._refinement import bytes_per_step, common_unit, refine, tabulate

# A value is cut this far above the one that suffices alone, relative to that and to the total.
_HEADROOM, _LEAST_HEADROOM = 0.01, 1e-6


def rearranged_block(
    portfolio: Marginals, mass: float, outer: float, goal: Goal, best: Attained
) -> Attained:
    """Rearrange the block that has no exact coupling, if there is one and it is the smaller."""
    if not isinstance(best.coupling, Blocks):
        return best
    exact, (risks, value, coupling) = best.coupling.blocks
    if not 2 < risks.size <= portfolio.size / 2:
        return best
    own = replace(goal, rtol=0, atol=AIM * goal.allowed(best.value, outer), progress=False)
    start = Attained(value, coupling)
    found, _ = rearranged_var(portfolio.subset(risks), mass, outer - exact.value, own, start)
    return joined(exact, Block(risks, found.value, found.coupling))


def rearranged_var(
    portfolio: Marginals, mass: float, outer: float, goal: Goal, best: Attained
) -> tuple[Attained, str]:
    """Improve on `best` by rearrangement; also return why the search stopped short."""
    grid = Grid(portfolio, goal)
    enough, idle = goal.aim(outer), goal.allowed(outer, outer) / 20

    def attempt(steps: int) -> tuple[float, float]:
        nonlocal best
        grid.arrangement.resize(steps)
        value = float(grid.totals(mass, enough, idle).min())
        if value > best.value:
            best = Attained(value, grid.coupling())
        return value, best.value

    cost, unit = bytes_per_step(portfolio), common_unit(portfolio, mass)
    reason = refine(attempt, outer, goal, size=portfolio.size, cost=cost, unit=unit)
    return best, reason


class Grid:
    """Equal cells of the top of each law, each counted at its lowest value."""

    def __init__(self, portfolio: Marginals, goal: Goal) -> None:
        self._portfolio = portfolio
        self.arrangement = arrangement_of(portfolio, as_rng(goal.rng))

    def totals(self, mass: float, enough: float, tolerance: float) -> FloatArray:
        """Rearrange until each scenario has `enough`, if it can; return their lowest totals."""
        portfolio, steps = self._portfolio, self.arrangement.order.shape[1]
        ends = mass * (np.arange(1, steps + 1) / steps)
        table = tabulate(lambda t: portfolio.below("isf_right", t), ends, len(portfolio.laws))
        bottoms = table[:, -1:]
        if not np.isfinite(bottoms).all():
            return np.full(steps, -np.inf)
        # A value that suffices alone is cut there, lest it swamp the others in a running sum.
        room = enough - portfolio.total(bottoms)[0]
        if room > 0:
            room += _HEADROOM * room + _LEAST_HEADROOM * abs(enough)
            np.minimum(table, bottoms + room, out=table)
        if portfolio.lattice:
            enough = portfolio.round_up(enough) - portfolio.lattice.spacing / 2
        self.arrangement.flatten(table, enough, tolerance)
        totals = self.arrangement.sums(table)
        return portfolio.lattice.ceil(totals) if portfolio.lattice else totals

    def coupling(self) -> Rearrangement:
        return Rearrangement(self.arrangement.order.copy())
