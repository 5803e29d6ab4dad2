"""The largest tail probability by column generation, and the VaR by a search over thresholds."""

import math

import numpy as np

from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.couplings import OrdinalSum
from riskbounds.numerics.columns import TOLERANCE
from riskbounds.numerics.rounding import ROUNDING, SNAP
from riskbounds.sums._goal import Attained, Ends, Goal
from riskbounds.sums.columns._effort import Effort
from riskbounds.sums.columns._generation import Generation
from riskbounds.sums.columns._packing import Packing

# One threshold may use this share of the work that is left, so that an easier one gets a turn.
_TURN = 0.7
# Beside a threshold that stays undecided, the search ends once it can gain this share of the gap.
_WORTHWHILE = 0.1


def packed_probability(portfolio: Marginals, threshold: float, ends: Ends, goal: Goal) -> Ends:
    """Narrow the ends of the largest P(S >= threshold)."""
    generation = Generation(portfolio, ends.outer, effort := Effort(goal))
    margin = max(portfolio.margin, ROUNDING)
    for quote in generation.rounds(threshold):
        packing = generation.packing
        if not quote:
            if packing.value > ends.inner.value:
                found = _reaching(packing, threshold)
                ends = ends._replace(inner=max(ends.inner, found, key=lambda one: one.value))
        elif (bound := quote.bound(quote.least) * (1 + margin)) < ends.outer:
            ends = ends._replace(outer=bound, certificate=quote.certificate(quote.least))
        if effort.met(ends):
            break
    return ends._replace(reason=effort.reason(ends))


def _reaching(packing: Packing, threshold: float) -> Attained:
    """Return the probability that the programme's solution surely puts at `threshold` or above."""
    mass, coupling = packing.coupling()
    mass = min(1.0 if mass >= 1 - SNAP / 4 else mass, *(one.stops[-1] for one in packing.ladders))
    reach = packing.reach(packing.values_under(coupling, mass), threshold)
    value = mass * math.fsum(coupling.weights[reach]) / (math.fsum(coupling.weights) or 1)
    value = 1.0 if mass == 1 and reach.all() else value * (1 - packing.portfolio.margin)
    return Attained(value, OrdinalSum(0.0, mass, coupling))


def packed_var(portfolio: Marginals, mass: float, limit: float, ends: Ends, goal: Goal) -> Ends:
    """Narrow two ends: a total that can be kept up on `mass`, and one exceeded on `limit` at most.

    The first threshold is just within the tolerance of the outer end, which is often sharp.
    """
    generation = Generation(portfolio, mass, effort := Effort(goal))
    undecided: list[float] = []
    threshold: float | None = _aim(generation.packing, ends, goal)
    while threshold is not None and not effort.met(ends) and not effort.spent:
        ends = _decide(generation, threshold, limit, ends)
        low, high = ends.inner.value, ends.outer
        undecided = [one for one in [*undecided, threshold] if low < one <= high]
        if undecided:
            sides = (low, min(undecided)), (max(undecided), high)
            a, b = max(sides, key=lambda side: side[1] - side[0])
            threshold = portfolio.round_up((a + b) / 2)
            if not b - a > _WORTHWHILE * (high - low) or threshold in undecided:
                break
        else:
            threshold = _aim(generation.packing, ends, goal)
            if threshold is not None and high - low > 2 * (high - threshold) and np.isfinite(low):
                threshold = portfolio.round_up((low + high) / 2)
    return ends._replace(reason=effort.reason(ends))


def _aim(packing: Packing, ends: Ends, goal: Goal) -> float | None:
    """Return the threshold that would end the search if it is reached, unless that is rounding."""
    aim = packing.portfolio.round_up(min(goal.aim(ends.outer), ends.outer - packing.rounding))
    return aim if ends.inner.value < aim <= ends.outer else None


def _decide(generation: Generation, threshold: float, limit: float, ends: Ends) -> Ends:
    """Move one end past a threshold, as far as its evidence goes, or give up."""
    effort = generation.effort
    stop = (1 - _TURN) * effort.left
    for quote in generation.rounds(threshold):
        packing = generation.packing
        if quote and (least := quote.least_for(limit)):
            outer = packing.portfolio.round_down(quote.knapsack.highest(least))
            if outer < ends.outer:
                ends = ends._replace(outer=outer, certificate=quote.certificate(least))
        elif not quote and packing.value >= packing.mass * (1 - TOLERANCE):
            coupling = packing.coupling()[1]
            value = float(packing.totals(packing.values_under(coupling, packing.mass)).min())
            if value > ends.inner.value:
                ends = ends._replace(inner=Attained(value, coupling))
        decided = not ends.inner.value + packing.rounding < threshold <= ends.outer
        if decided or effort.met(ends) or effort.left < stop:
            break
    return ends
