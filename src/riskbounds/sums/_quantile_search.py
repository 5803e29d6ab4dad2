"""Couplings that keep the total high: on a given mass for the VaR, above a threshold for a tail.

A best case is the worst case of the negated risks, so both searches only ever push upwards.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import special

from riskbounds._arguments import FloatArray, as_rng
from riskbounds.distributions.internal import Marginals
from riskbounds.numerics.decimals import add
from riskbounds.sums._constructions import as_teams, construct
from riskbounds.sums._evidence import Attained, Coupling, Windows, no_stairs
from riskbounds.sums._rearrangement import Arrangement
from riskbounds.sums._reasons import COMPLEMENT, PARTITION, ROUNDING, UNDERFLOW
from riskbounds.sums._refinement import Goal, bytes_per_step, common_unit, refine, tabulate


def highest_floor(
    portfolio: Marginals, mass: float, outer: float, windows: Windows, goal: Goal
) -> tuple[Attained, str]:
    """Return the highest value found that the total keeps to on `mass`, and why it stopped."""
    best = construct(portfolio, mass, windows, outer - 1e-8 * abs(outer))
    if best.coupling.teams and not goal.met(best.value, outer):
        best = _rearranged_team(portfolio, mass, outer, goal, best)
    if goal.met(best.value, outer):
        return best, ""
    if portfolio.size == 1 or abs(outer - best.value) < 1e-8 * abs(outer) < np.inf:
        return best, ROUNDING
    if portfolio.size == 2:
        return best, PARTITION
    return rearranged_floor(portfolio, mass, outer, goal, best)


def _rearranged_team(
    portfolio: Marginals, mass: float, outer: float, goal: Goal, best: Attained
) -> Attained:
    """Rearrange the team that has no exact coupling, if it is the smaller one."""
    exact, (risks, rest) = best.coupling.teams
    if not 2 < risks.size <= portfolio.size / 2:
        return best
    own = replace(goal, rtol=0, atol=0.99 * goal.allowed(best.value, outer), progress=False)
    rest, _ = rearranged_floor(portfolio.subset(risks), mass, outer - exact[1].value, own, rest)
    return as_teams(portfolio, mass, (exact, (risks, rest)))


def rearranged_floor(
    portfolio: Marginals, mass: float, outer: float, goal: Goal, best: Attained
) -> tuple[Attained, str]:
    """Improve on `best` by rearrangement."""
    grid = _Grid(portfolio, goal)
    allowed = goal.allowed(outer, outer) / (1 + goal.rtol)

    def attempt(steps: int) -> tuple[float, float]:
        nonlocal best
        grid.arrangement.resize(steps)
        value = float(grid.totals(mass, outer - 0.999 * allowed, allowed / 20).min())
        if value > best.value:
            best = Attained(value, grid.coupling(mass))
        return value, best.value

    cost, unit = bytes_per_step(portfolio), common_unit(portfolio, mass)
    reason = refine(attempt, outer, goal, size=portfolio.size, cost=cost, unit=unit)
    return best, reason


def largest_mass(
    portfolio: Marginals,
    threshold: float,
    outer: float,
    windows: Windows,
    goal: Goal,
    shown: Callable[[float], float],
) -> tuple[Attained, str]:
    """Return the largest P(S >= threshold) found, and why the search stopped.

    `shown` turns a mass into the probability that the caller reports, which the goal is about.
    """
    allowed = goal.allowed(shown(outer), shown(outer)) / (1 + goal.rtol)
    target = outer - 0.99 * allowed
    top = outer if outer == 1 else windows.mass
    best = _constructed_mass(portfolio, threshold, top, target, windows)
    if goal.met(shown(best.value), shown(outer)):
        return best, ""
    if outer < 1e-270:
        return best, UNDERFLOW
    if outer - best.value < 1e-7 * shown(outer):
        return best, ROUNDING
    if shown(outer) != outer and outer - best.value < 1e-12:
        return best, COMPLEMENT
    if portfolio.size <= 2:
        return best, PARTITION
    grid, own = _Grid(portfolio, goal), 0.0

    def works(mass: float) -> bool:
        nonlocal best, own
        totals = grid.totals(mass, threshold, 1e-3 * goal.rtol * abs(threshold))
        value = _claimed(portfolio, mass * float(np.mean(totals >= threshold)))
        own = max(own, value)
        if value > best.value:
            best = Attained(value, grid.coupling(mass))
        return bool(totals.min() >= threshold)

    def attempt(steps: int) -> tuple[float, float]:
        grid.arrangement.resize(steps)
        high = target
        if (portfolio.continuous or not works(top)) and target > 0 and not works(target):
            for _ in range(12):
                if high - own < 0.1 * (outer - own):
                    break
                middle = _between(own, high)
                high = high if works(middle) else middle
        return shown(own), shown(best.value)

    cost, unit = bytes_per_step(portfolio), common_unit(portfolio, top)
    reason = refine(attempt, shown(outer), goal, size=portfolio.size, cost=cost, unit=unit)
    return best, reason


def _constructed_mass(
    portfolio: Marginals, threshold: float, top: float, target: float, windows: Windows
) -> Attained:
    """Return the largest mass up to `top` on which an explicit coupling reaches `threshold`."""
    best = Attained(0.0, Coupling.comonotonic(portfolio.index))

    def works(mass: float) -> bool:
        nonlocal best
        value, coupling = construct(portfolio, mass, windows, threshold)
        if value >= threshold and mass >= best.value:
            best = Attained(_claimed(portfolio, mass), coupling)
        return value >= threshold

    if top <= 0:
        return best
    # The allowance for rounding keeps the constructions below a threshold that atoms add up to.
    best = _comonotonic_mass(portfolio, threshold, top) or best
    if best.value >= target:
        return best
    scale = min(top, 1 - top) or 1.0
    near = [top - share * scale for share in (1e-8, 1e-7, 1e-6, 1e-4)]
    exact = [1.0, 1 - 1e-13] if top == 1 else [] if portfolio.smooth else [top]
    low, high = 0.0, top
    for mass in exact + near:
        if not works(mass):
            high = mass
        elif mass >= target or portfolio.size > 2 or high == top:
            return best
        else:
            low = mass
            break
    for _ in range(60 if portfolio.size <= 2 else 12):
        middle = target if low < target < high else _between(low, high)
        low, high = (middle, high) if works(middle) else (low, middle)
        if high - low <= 0.02 * (top - low):
            break
    return best


def _comonotonic_mass(portfolio: Marginals, threshold: float, top: float) -> Attained | None:
    """Return the mass on which atoms reach `threshold` together, if they do on all of `top`."""
    if portfolio.lattice or portfolio.listed or any(law.continuous for law in portfolio.laws):
        return None
    for mass in top * (1 - np.array([1e-12, 1e-9, 1e-6, 1e-4])):
        atoms = portfolio.call("_enclose", mass, name="isf_right", way=-1)[portfolio.index, 0]
        if add(atoms) >= threshold:
            return Attained(_claimed(portfolio, mass), Coupling.comonotonic(portfolio.index, mass))
    return None


def _between(low: float, high: float) -> float:
    """Bisect a range of probabilities in a way that soon gets near either end."""
    if low <= 0:
        return high / 4
    return float(special.expit(np.mean(special.logit([low, min(high, 1 - 1e-16)]))))


def _claimed(portfolio: Marginals, mass: float) -> float:
    return 1.0 if mass == 1 else mass * (1 - portfolio.margin)


class _Grid:
    """Equal cells of the top of each law, each counted at its lowest value."""

    def __init__(self, portfolio: Marginals, goal: Goal) -> None:
        self._portfolio = portfolio
        self.arrangement = Arrangement(portfolio.index, as_rng(goal.rng))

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
            np.minimum(table, bottoms + 1.01 * room + 1e-6 * abs(enough), out=table)
        if portfolio.lattice:
            enough = portfolio.round_up(enough) - portfolio.lattice.spacing / 2
        self.arrangement.flatten(table, enough, tolerance)
        totals = self.arrangement.sums(table)
        return portfolio.lattice.ceil(totals) if portfolio.lattice else totals

    def coupling(self, mass: float) -> Coupling:
        groups = self._portfolio.index
        empty = Coupling(mass, groups, no_stairs(groups), core="grid")
        return replace(empty, order=self.arrangement.order.copy())
