"""Which methods each of the six bounds tries, from the cheap ones to the dear.

A method proposes a certificate or a coupling, with the value that it gives. The least VaR and tail
probability are the largest of the negated risks, so those searches only ever push upwards.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from riskbounds._arguments import complement
from riskbounds.distributions.internal import Marginals, level_from_above
from riskbounds.evidence.couplings import MixedCells, OrdinalSum
from riskbounds.numerics.rounding import quotient
from riskbounds.sums import _reasons
from riskbounds.sums._deadline import overdue
from riskbounds.sums._goal import Attained, Ends, Goal
from riskbounds.sums._opening import opening_probability, opening_var
from riskbounds.sums._pair import listed_pair_tail
from riskbounds.sums._problem import Problem
from riskbounds.sums._theorems import elliptical_es, infinite_es, largest_es, one_risk_es, pair_es
from riskbounds.sums.columns import (
    few_atoms,
    packed_probability,
    packed_var,
    priced_es,
    worth_generating,
)
from riskbounds.sums.inner import (
    explicit_es,
    first_cuts,
    rearranged_block,
    rearranged_es,
    rearranged_probability,
    rearranged_var,
)
from riskbounds.sums.outer import best_union

# With few atoms, rearrangement first gets grids of this many bytes, and column generation the rest.
_MODEST_MEMORY = 2**20
# No grid narrows a relative gap of this size that column generation has left.
_FINER_THAN_GRIDS = 1e-6


def var(problem: Problem, level: float, sign: int, goal: Goal) -> Ends:
    """Next to the level 0, the upper end of the worst VaR is that of a slightly higher level."""
    ends = _var(problem, level, sign, goal)
    if sign < 0 or level_from_above(level) == level:
        return ends
    above = _var(problem, level_from_above(level), sign, goal)
    return ends._replace(outer=above.outer, certificate=above.certificate)


def _var(problem: Problem, level: float, sign: int, goal: Goal) -> Ends:
    """The dual bound; explicit couplings; a rearrangement of one block, and then all searches."""
    signed = problem.portfolio.signed(sign)
    goal = replace(goal, sign=sign, shift=problem.constants.total)
    # A left quantile is at least v only if the total is so on more than 1 - level, and the best
    # one only if the negated total exceeds -v on less than the level.
    mass = min(complement(level) * (1 + signed.margin), 1.0) if sign > 0 else level
    limit = mass if sign > 0 else level * (1 - signed.margin)
    (outer, certificate, inner, _), windows = opening_var(
        signed, level, sign, mass, goal, problem.trail
    )
    if not goal.met(inner.value, outer):
        inner = rearranged_block(signed, mass, outer, goal, inner)
    ends = Ends(outer, certificate, inner)
    if not goal.met(inner.value, outer):
        # Mixed cells are no exact construction, so what they leave need not be rounding.
        graded = isinstance(inner.coupling, MixedCells) and goal.allowed(outer, outer) > 0
        reason = "" if graded else _reasons.no_grid_helps_var(signed, inner.value, outer)
        ends = _searched(
            ends._replace(reason=reason),
            partial(rearranged_var, signed, mass),
            partial(packed_var, signed, mass, limit),
            *(signed, mass, _reasons.size_of_terms(signed, mass), goal),
        )
    outer, certificate, inner, reason = ends
    if reason:
        reason = _reasons.cause_in_var(problem, sign, windows, mass, outer - inner.value) or reason
    inner = Attained(sign * inner.value, OrdinalSum(0.0, mass, inner.coupling))
    return Ends(sign * outer, certificate, inner, reason)


def tail_probability(problem: Problem, threshold: float, sign: int, goal: Goal) -> Ends:
    """Makarov's formula for two tables; else the dual bound, explicit couplings, all searches."""
    signed = problem.portfolio.signed(sign)
    reach = signed.to_reach(problem.constants.reach(threshold, sign))
    goal = replace(goal, sign=sign, shift=float(sign < 0))
    if signed.size == 2 and signed.listed:
        reason = _reasons.ROUNDING if sign > 0 else _reasons.COMPLEMENT
        ends = Ends(*listed_pair_tail(signed, reach), reason)
    else:
        ends, windows = opening_probability(signed, reach, goal, problem.trail)
        outer, inner = ends.outer, ends.inner
        top = outer if outer == 1 else windows.mass
        if not goal.met(inner.value, outer):
            reason = _reasons.no_grid_helps_probability(signed, inner.value, outer, goal)
            ends = _searched(
                ends._replace(reason=reason),
                partial(rearranged_probability, signed, reach, top),
                partial(packed_probability, signed, reach),
                *(signed, outer, outer, goal),
            )
    outer, certificate, inner, reason = ends
    if reason:
        reason = _reasons.cause_in_probability(problem, sign, reach, inner.value, outer) or reason
    inner = inner._replace(value=goal.shown(inner.value))
    return Ends(goal.shown(outer), certificate, inner, reason)


def shortfall(problem: Problem, level: float, sign: int, goal: Goal) -> Ends:
    """A theorem where one applies; else a union of tails, explicit couplings, all searches."""
    portfolio, tail = problem.portfolio, complement(level)
    theorems = [largest_es] if sign > 0 else [one_risk_es, infinite_es, elliptical_es, pair_es]
    ends = next(filter(None, (theorem(portfolio, tail) for theorem in theorems)), None)
    if ends is None:
        goal = replace(goal, shift=problem.constants.total)
        outer, union = best_union(portfolio, tail)
        groups, cuts = first_cuts(portfolio, tail, union)
        ends = Ends(outer, union, inner := explicit_es(groups, cuts, tail, outer, goal))
        if not goal.met(inner.value, outer):
            ends = _searched(
                ends._replace(reason=_reasons.no_grid_helps_es(inner.value, outer)),
                partial(rearranged_es, groups, cuts, union, tail),
                partial(priced_es, portfolio, tail),
                *(portfolio, 1.0, _reasons.size_of_terms(portfolio, tail), goal),
            )
    if not ends.reason:
        return ends
    gap = sign * (ends.outer - ends.inner.value)
    return ends._replace(reason=_reasons.cause_in_es(problem, sign, tail, gap) or ends.reason)


def _searched(
    ends: Ends,
    rearrange: Callable[[float, Goal, Attained], tuple[Attained, str]],
    generate: Callable[[Ends, Goal], Ends],
    portfolio: Marginals,
    mass: float,
    size: float,
    goal: Goal,
) -> Ends:
    """Narrow ends that have no reason yet, by rearrangement and then by column generation.

    Both work on the top `mass`, and a gap is wide or narrow beside `size`.
    """

    def on_grids(ends: Ends, memory: float) -> Ends:
        inner, reason = rearrange(ends.outer, replace(goal, max_memory=memory), ends.inner)
        return ends._replace(inner=inner, reason=reason)

    def gap(ends: Ends) -> float:
        searching = ends.reason and math.isfinite(ends.outer) and not overdue()
        return float(quotient(abs(ends.outer - ends.inner.value), size)) if searching else 0.0

    if ends.reason:
        # What is too little for a grid may be whole steps between the totals of atoms.
        tiny = ends.reason in (_reasons.ROUNDING, _reasons.COMPLEMENT) and portfolio.size > 2
        if tiny and few_atoms(portfolio, mass) and worth_generating(portfolio, goal, 0.0):
            return _keeping_reason(ends, generate(ends, goal))
        return ends
    modest = goal.max_memory > _MODEST_MEMORY and few_atoms(portfolio, mass)
    ends = on_grids(ends, _MODEST_MEMORY if modest else goal.max_memory)
    if gap(ends) and worth_generating(portfolio, goal, gap(ends)):
        ends = generate(ends, goal)
    if not (modest and gap(ends) > _FINER_THAN_GRIDS):
        return ends
    return _keeping_reason(ends, on_grids(ends, goal.max_memory))


def _keeping_reason(before: Ends, after: Ends) -> Ends:
    return after._replace(reason=after.reason and before.reason)


METHODS = {"var": var, "probability": tail_probability, "shortfall": shortfall}
