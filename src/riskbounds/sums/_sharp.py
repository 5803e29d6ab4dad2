"""The bracket around a sharp bound, from the marginals alone."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from riskbounds.evidence import Bracket
from riskbounds.evidence.internal import QUANTITIES, Evidence
from riskbounds.numerics.rounding import PAST_JUMP
from riskbounds.sums import _reasons
from riskbounds.sums._choice import METHODS
from riskbounds.sums._deadline import overdue
from riskbounds.sums._goal import SHARP, Goal
from riskbounds.sums._problem import Problem
from riskbounds.sums.outer import Trail

# At 0 no relative gap can close, so a probability is converged at a gap of this size.
_NEGLIGIBLE = 10 * PAST_JUMP


def late_reason(goal: Goal) -> str:
    return f"max_seconds is {goal.max_seconds:g}, and they are over; raise it"


def marginal_bracket(
    quantity: str, argument: float, risks: Any, goal: Goal, trail: Trail | None = None
) -> Bracket:
    """Return the bracket at one level or threshold, which may go on from a `trail`."""
    return marginal_solver(quantity, [argument], risks, goal, trail)(argument)


def marginal_solver(
    quantity: str, arguments: list[float], risks: Any, goal: Goal, trail: Trail | None = None
) -> Callable[[float], Bracket]:
    """Check the risks once, and return what finds the bracket at each of the `arguments`."""
    levels = [] if QUANTITIES[quantity][0] == "probability" else arguments
    problem = Problem.of(risks, levels)
    return partial(_solved, problem._replace(trail=trail or problem.trail), quantity, goal)


def _solved(problem: Problem, quantity: str, goal: Goal, argument: float) -> Bracket:
    """Let the methods find the ends at a level or a threshold, and put the constants back."""
    measure, sign = QUANTITIES[quantity]
    probability = measure == "probability"
    level, threshold = (None, argument) if probability else (argument, None)
    outer, certificate, inner, reason = METHODS[measure](problem, argument, sign, goal)
    if late := overdue() and goal.max_seconds is not None:
        reason = late_reason(goal)
    portfolio, constants = problem.portfolio, problem.constants
    lower, upper = (float(inner.value) + 0.0, float(outer) + 0.0)[::sign]
    if not probability:
        lower, upper = constants.added(lower, -1), constants.added(upper, 1)
    if lower <= 0 <= upper and quantity != "max_tail_probability":
        rounding = _NEGLIGIBLE if probability else SHARP * _reasons.size_of_terms(portfolio, 1.0)
        goal = replace(goal, atol=max(goal.atol, rounding))
    converged = goal.met(lower, upper)
    reason = "" if converged else reason or _reasons.ROUNDING
    if not (converged or late) and lower <= 0 <= upper and np.isfinite(upper - lower):
        reason = f"the bracket holds 0, where only atol can be met ({reason})"
    evidence = Evidence(
        *(portfolio.marginals, certificate, inner.coupling, float(goal.rtol), float(goal.atol)),
        *(inner.pivot, constants, problem.data_frame),
    )
    return Bracket(
        lower, upper, converged, reason, quantity, level, threshold, evidence, problem.names
    )
