"""Which methods each of the six bounds tries, from the cheap ones to the dear.

A method proposes a certificate or a coupling, with the value that it gives. The least VaR and tail
probability are the largest of the negated risks, so those searches only ever push upwards.
"""

from dataclasses import replace

from riskbounds._arguments import complement
from riskbounds.evidence.couplings import OrdinalSum
from riskbounds.numerics.rounding import outward
from riskbounds.sums import _reasons
from riskbounds.sums._goal import SHARP, Attained, Ends, Goal
from riskbounds.sums._pair import listed_pair_tail
from riskbounds.sums._problem import Problem
from riskbounds.sums._theorems import elliptical_es, infinite_es, largest_es, one_risk_es, pair_es
from riskbounds.sums.inner import (
    explicit_es,
    explicit_probability,
    explicit_var,
    first_cuts,
    rearranged_block,
    rearranged_es,
    rearranged_probability,
    rearranged_var,
)
from riskbounds.sums.outer import best_union, best_windows, tail_ceiling, var_ceiling


def var(problem: Problem, level: float, sign: int, goal: Goal) -> Ends:
    """The dual bound; explicit couplings; a rearrangement of one block, and then of all risks."""
    signed = problem.portfolio.signed(sign)
    goal = replace(goal, sign=sign, shift=problem.constants.total)
    outer, windows = var_ceiling(signed, level, sign, best_windows)
    # A left quantile is at least v only if the total is so on more than 1 - level.
    mass = min(complement(level) * (1 + signed.margin), 1.0) if sign > 0 else level
    inner, reason = explicit_var(signed, mass, windows, outward(outer, -1, SHARP)), ""
    if not goal.met(inner.value, outer):
        inner = rearranged_block(signed, mass, outer, goal, inner)
    if not goal.met(inner.value, outer):
        reason = _reasons.no_grid_helps_var(signed, inner.value, outer)
        if not reason:
            inner, reason = rearranged_var(signed, mass, outer, goal, inner)
    if reason:
        reason = _reasons.cause_in_var(problem, sign, windows, mass, outer - inner.value) or reason
    inner = Attained(sign * inner.value, OrdinalSum(0.0, mass, inner.coupling))
    return Ends(sign * outer, windows, inner, reason)


def tail_probability(problem: Problem, threshold: float, sign: int, goal: Goal) -> Ends:
    """Makarov's formula for two tables; else the dual bound, explicit couplings, rearrangement."""
    signed = problem.portfolio.signed(sign)
    reach = signed.to_reach(problem.constants.reach(threshold, sign))
    goal = replace(goal, sign=sign, shift=float(sign < 0))
    if signed.size == 2 and signed.listed:
        outer, windows, inner = listed_pair_tail(signed, reach)
        reason = _reasons.ROUNDING if sign > 0 else _reasons.COMPLEMENT
    else:
        outer, windows = tail_ceiling(signed, reach, best_windows)
        top, target = outer if outer == 1 else windows.mass, goal.aim(outer)
        inner, reason = explicit_probability(signed, reach, top, target, windows), ""
        if not goal.met(inner.value, outer):
            reason = _reasons.no_grid_helps_probability(signed, inner.value, outer, goal)
            if not reason:
                inner, reason = rearranged_probability(signed, reach, top, outer, goal, inner)
    if reason:
        reason = _reasons.cause_in_probability(problem, sign, reach, inner.value, outer) or reason
    return Ends(goal.shown(outer), windows, inner._replace(value=goal.shown(inner.value)), reason)


def shortfall(problem: Problem, level: float, sign: int, goal: Goal) -> Ends:
    """A theorem where one applies; else a union of tails, explicit couplings, rearrangement."""
    portfolio, tail = problem.portfolio, complement(level)
    theorems = [largest_es] if sign > 0 else [one_risk_es, infinite_es, elliptical_es, pair_es]
    ends = next(filter(None, (theorem(portfolio, tail) for theorem in theorems)), None)
    if ends is None:
        goal = replace(goal, shift=problem.constants.total)
        outer, union = best_union(portfolio, tail)
        groups, cuts = first_cuts(portfolio, tail, union)
        inner, reason = explicit_es(groups, cuts, tail, outer, goal), ""
        if not goal.met(inner.value, outer):
            reason = _reasons.no_grid_helps_es(inner.value, outer)
            if not reason:
                inner, reason = rearranged_es(groups, cuts, tail, outer, goal, inner)
        ends = Ends(outer, union, inner, reason)
    if not ends.reason:
        return ends
    gap = sign * (ends.outer - ends.inner.value)
    return ends._replace(reason=_reasons.cause_in_es(problem, sign, tail, gap) or ends.reason)


METHODS = {"var": var, "probability": tail_probability, "shortfall": shortfall}
