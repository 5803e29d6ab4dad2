"""Which methods are tried under knowledge, from the sharp and cheap ones to the dear."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from riskbounds.bounds._corners import corners
from riskbounds.bounds._programme import linear_programme
from riskbounds.bounds._search import Outer, Search
from riskbounds.bounds._table_star import condition_on_atoms
from riskbounds.bounds.blocks import (
    capped_blocks,
    glued_blocks,
    independent_groups,
    last_resort,
    nearly_comonotonic,
    overlapping_blocks,
    plain_laws,
    separate_blocks,
)
from riskbounds.bounds.scenarios import scenario_programme
from riskbounds.bounds.star import condition_on_hub, star_with_rest
from riskbounds.bounds.variance import variance_bound, variance_rearrangement
from riskbounds.distributions.internal import is_pandas, labelled, marginals_of, names_of
from riskbounds.evidence import Bracket
from riskbounds.evidence.given import AnyCoupling, FromMarginals, GivenEvidence, Question
from riskbounds.knowledge.internal import Knowledge, Record, Risks, refuse_contradictions
from riskbounds.sums.internal import Goal, late_reason, marginal_bracket, marginal_solver, overdue

# Each looks at the knowledge, and offers what evidence it can.
METHODS: list[Callable[[Search], None]] = [
    separate_blocks,
    independent_groups,
    linear_programme,
    condition_on_hub,
    condition_on_atoms,
    star_with_rest,
    overlapping_blocks,
    variance_bound,
    variance_rearrangement,
    capped_blocks,
    corners,
    nearly_comonotonic,
    glued_blocks,
    plain_laws,
    scenario_programme,
    last_resort,
]
# A model fits to a tolerance, so its end may pass the outer one by this share.
_OVERSHOOT = 1e-5


def solver_given(
    quantity: str, arguments: list[float], risks: Any, records: tuple[Record, ...], goal: Goal
) -> Callable[[float], Bracket]:
    """Check the knowledge, and return what finds the bracket at each of the `arguments`.

    They share all that the knowledge has computed, such as the laws of its blocks' totals.
    """
    given = labelled(risks)
    laws, labels = marginals_of(given), [label for label, _ in given]
    known = Knowledge(Risks(laws, labels, names_of(risks)), records)
    refuse_contradictions(known)
    alone = marginal_solver(quantity, arguments, _named(known), replace(goal, progress=False))

    def solve(argument: float) -> Bracket:
        search = started(known, Question(quantity, argument), goal, alone(argument))
        return bracket_of(continued(search, METHODS), is_pandas(risks))

    return solve


def bracket_of(search: Search, data_frame: bool) -> Bracket:
    """Return the ends of a search with their evidence."""
    known, question, records = search.known, search.question, search.known.records
    outer, inner, sign = search.outer, search.inner, question.sign
    value = inner.value
    if sign * value > sign * outer.value:
        if not math.isclose(value, outer.value, rel_tol=_OVERSHOOT, abs_tol=search.goal.atol):
            raise ArithmeticError(
                f"{inner.name} attains {value!r}, beyond the bound {outer.value!r} by "
                f"{outer.method}; either the knowledge all but contradicts itself, or this is "
                "a fault of riskbounds"
            )
        value = outer.value
    converged = inner.model is not None and search.goal.met(value, outer.value)
    evidence = GivenEvidence(
        *(known, outer.proof, outer.used, inner.model),
        *(float(search.goal.rtol), float(search.goal.atol), data_frame),
    )
    probability = question.measure == "probability"
    lower, upper = sorted([value, outer.value])
    return Bracket(
        lower,
        upper,
        converged,
        "" if converged else _reason(search),
        question.quantity,
        None if probability else question.argument,
        question.argument if probability else None,
        evidence,
        known.names,
        given=records,
        method=outer.method,
        used=tuple(records[at] for at in outer.used),
        attained_by=inner.name,
    )


def searched(
    known: Knowledge, question: Question, goal: Goal, methods: list[Callable[[Search], None]]
) -> Search:
    """Start from the marginals alone, and try the methods until the gap is closed."""
    alone = marginal_bracket(*question, _named(known), replace(goal, progress=False))
    return continued(started(known, question, goal, alone), methods)


def started(known: Knowledge, question: Question, goal: Goal, alone: Bracket) -> Search:
    """Return a search that has the ends of the marginals' own bracket, as far as they hold."""
    outer = (alone.lower, alone.upper)[question.sign > 0]
    goal = replace(goal, atol=max(goal.atol, alone._evidence.atol))
    search = Search(known, question, goal, Outer(outer, FromMarginals(alone), (), alone.method))
    search.show()
    if all(AnyCoupling(alone).fits(known, fact) for fact in known.facts.values()):
        search.attain(AnyCoupling(alone), alone.attained_by)
        search.limit = alone.reason
    return search


def continued(search: Search, methods: list[Callable[[Search], None]]) -> Search:
    """Try the methods, unless the knowledge excludes nothing."""
    if isinstance(search.inner.model, AnyCoupling):
        return search
    for method in methods:
        if not search.done:
            method(search)
    return search


def _named(known: Knowledge) -> Any:
    return dict(zip(known.names, known.laws, strict=True)) if known.names else known.laws


def _reason(search: Search) -> str:
    if search.inner.model is None:
        end = "lower" if search.question.sign > 0 else "upper"
        found = f"no joint law was found that fits all the knowledge, so the {end} end is trivial"
        return f"{found} ({late_reason(search.goal)})" if overdue() else found
    if overdue():
        return late_reason(search.goal)
    return search.limit or (
        "no method here closes the gap for this knowledge: the bound is by "
        f"{search.outer.method}, and the most extreme joint law found is {search.inner.name}"
    )
