"""The worst and best VaR, ES and tail probability of the total, as brackets."""

from dataclasses import replace
from typing import Any

import numpy as np

from riskbounds._arguments import Seed, check_level, check_real
from riskbounds.evidence import Bracket
from riskbounds.evidence.internal import QUANTITIES, Evidence
from riskbounds.numerics.rounding import PAST_JUMP
from riskbounds.sums import _reasons
from riskbounds.sums._choice import METHODS
from riskbounds.sums._deadline import deadline, overdue
from riskbounds.sums._goal import DEFAULT_MEMORY, SHARP, Goal, Progress
from riskbounds.sums._problem import Problem

# At 0 no relative gap can close, so a probability is converged at a gap of this size.
_NEGLIGIBLE = 10 * PAST_JUMP


def worst_var(
    risks: Any,
    level: float,
    *,
    rtol: float = 1e-3,
    atol: float = 0.0,
    max_memory: float = DEFAULT_MEMORY,
    max_seconds: float | None = None,
    progress: Progress = False,
    rng: Seed = 0,
) -> Bracket:
    """Enclose the largest VaR of the total over all couplings of the risks.

    The VaR is the left quantile inf{x: P(S <= x) >= level}. The lower end is attained by an
    explicit coupling, and the upper end is proven by the dual bound or a sharper certificate.

    Parameters
    ----------
    risks : list, dict or DataFrame
        SciPy distributions, one-dimensional samples, quantile functions and constants, in any mix.
    level : float
        Strictly between 0 and 1.
    rtol, atol : float
        The search ends once the gap is at most `rtol` times the end nearer to 0, or `atol`.
    max_memory : float
        The most bytes that a grid may take. A search that needs more stops before it allocates.
        Column generation may do work in proportion: some seconds, by default.
    max_seconds : float, optional
        End the search after about this time, with the bracket so far. That bracket depends on the
        machine, so there is no limit by default.
    progress : bool or callable
        Print the bracket to stderr after each grid, or call ``progress(steps, lower, upper)``. In
        column generation, the steps are its rounds.
    rng : int or Generator
        Seeds the searches.

    Returns
    -------
    Bracket
        True even where `converged` is False; `reason` then says why the gap stayed open.
    """
    goal = Goal(rtol, atol, max_memory, progress, rng, max_seconds)
    return _bracket("worst_var", risks, level, goal)


def best_var(
    risks: Any,
    level: float,
    *,
    rtol: float = 1e-3,
    atol: float = 0.0,
    max_memory: float = DEFAULT_MEMORY,
    max_seconds: float | None = None,
    progress: Progress = False,
    rng: Seed = 0,
) -> Bracket:
    """Enclose the smallest VaR of the total over all couplings; see `worst_var`."""
    goal = Goal(rtol, atol, max_memory, progress, rng, max_seconds)
    return _bracket("best_var", risks, level, goal)


def worst_es(
    risks: Any,
    level: float,
    *,
    rtol: float = 1e-3,
    atol: float = 0.0,
    max_memory: float = DEFAULT_MEMORY,
    max_seconds: float | None = None,
    progress: Progress = False,
    rng: Seed = 0,
) -> Bracket:
    """Enclose the largest Expected Shortfall of the total: the sum of the risks' own.

    The ES is the mean of the VaR over the levels from `level` to 1, and infinite if an upper tail
    has no mean. The parameters are those of `worst_var`; no grid is needed.
    """
    goal = Goal(rtol, atol, max_memory, progress, rng, max_seconds)
    return _bracket("worst_es", risks, level, goal)


def best_es(
    risks: Any,
    level: float,
    *,
    rtol: float = 1e-3,
    atol: float = 0.0,
    max_memory: float = DEFAULT_MEMORY,
    max_seconds: float | None = None,
    progress: Progress = False,
    rng: Seed = 0,
) -> Bracket:
    """Enclose the smallest Expected Shortfall of the total; see `worst_es` and `worst_var`."""
    goal = Goal(rtol, atol, max_memory, progress, rng, max_seconds)
    return _bracket("best_es", risks, level, goal)


def max_tail_probability(
    risks: Any,
    threshold: float,
    *,
    rtol: float = 1e-3,
    atol: float = 0.0,
    max_memory: float = DEFAULT_MEMORY,
    max_seconds: float | None = None,
    progress: Progress = False,
    rng: Seed = 0,
) -> Bracket:
    """Enclose the largest P(S >= threshold) over all couplings; see `worst_var`."""
    goal = Goal(rtol, atol, max_memory, progress, rng, max_seconds)
    return _bracket("max_tail_probability", risks, threshold, goal)


def min_tail_probability(
    risks: Any,
    threshold: float,
    *,
    rtol: float = 1e-3,
    atol: float = 0.0,
    max_memory: float = DEFAULT_MEMORY,
    max_seconds: float | None = None,
    progress: Progress = False,
    rng: Seed = 0,
) -> Bracket:
    """Enclose the smallest P(S > threshold) over all couplings; see `worst_var`.

    It is found as 1 - P(S <= threshold), so its ends are no closer than about 1e-15, or 1e-13
    if a risk has atoms.
    """
    goal = Goal(rtol, atol, max_memory, progress, rng, max_seconds)
    return _bracket("min_tail_probability", risks, threshold, goal)


def _bracket(quantity: str, risks: Any, argument: float, goal: Goal) -> Bracket:
    """Check the question, let the methods find its ends, and put the constants back."""
    measure, sign = QUANTITIES[quantity]
    probability = measure == "probability"
    argument = check_real(argument, "threshold") if probability else check_level(argument)
    level, threshold = (None, argument) if probability else (argument, None)
    with deadline(goal.max_seconds):
        problem = Problem.of(risks, level)
        outer, certificate, inner, reason = METHODS[measure](problem, argument, sign, goal)
        if late := overdue():
            reason = f"max_seconds is {goal.max_seconds:g}, and they are over; raise it"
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
