"""The worst and best VaR, ES and tail probability of the total, as brackets."""

from dataclasses import replace
from typing import Any

import numpy as np

from riskbounds._arguments import Seed, check_level, check_real, complement
from riskbounds.distributions.internal import Marginals
from riskbounds.sums import _reasons
from riskbounds.sums._bracket import Bracket
from riskbounds.sums._evidence import Coupling, Evidence, Theorem, Union, Windows
from riskbounds.sums._outer import tail_ceiling, var_ceiling
from riskbounds.sums._pair import listed_pair_tail
from riskbounds.sums._problem import Problem
from riskbounds.sums._quantile_search import highest_floor, largest_mass
from riskbounds.sums._refinement import DEFAULT_MEMORY, Goal, Progress
from riskbounds.sums._shortfall_floor import best_union
from riskbounds.sums._shortfall_search import (
    Ceiling,
    elliptical_shortfall,
    lowest_shortfall,
    pair_shortfall,
)
from riskbounds.sums._windows import best_windows


def worst_var(
    risks: Any,
    level: float,
    *,
    rtol: float = 1e-3,
    atol: float = 0.0,
    max_memory: float = DEFAULT_MEMORY,
    progress: Progress = False,
    rng: Seed = 0,
) -> Bracket:
    """Enclose the largest VaR of the total over all couplings of the risks.

    The VaR is the left quantile inf{x: P(S <= x) >= level}. The lower end is attained by an
    explicit coupling, and the upper end is the dual bound.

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
    progress : bool or callable
        Print the bracket after each grid to stderr, or call ``progress(steps, lower, upper)``.
    rng : int or Generator
        Seeds the rearrangement.

    Returns
    -------
    Bracket
        True even where `converged` is False; `reason` then says why the gap stayed open.
    """
    return _var(risks, level, 1, Goal(rtol, atol, max_memory, progress, rng))


def best_var(
    risks: Any,
    level: float,
    *,
    rtol: float = 1e-3,
    atol: float = 0.0,
    max_memory: float = DEFAULT_MEMORY,
    progress: Progress = False,
    rng: Seed = 0,
) -> Bracket:
    """Enclose the smallest VaR of the total over all couplings; see `worst_var`."""
    return _var(risks, level, -1, Goal(rtol, atol, max_memory, progress, rng))


def worst_es(
    risks: Any,
    level: float,
    *,
    rtol: float = 1e-3,
    atol: float = 0.0,
    max_memory: float = DEFAULT_MEMORY,
    progress: Progress = False,
    rng: Seed = 0,
) -> Bracket:
    """Enclose the largest Expected Shortfall of the total: the sum of the risks' own.

    The ES is the mean of the VaR over the levels from `level` to 1, and infinite if an upper tail
    has no mean. The parameters are those of `worst_var`; no grid is needed.
    """
    return _es(risks, level, 1, Goal(rtol, atol, max_memory, progress, rng))


def best_es(
    risks: Any,
    level: float,
    *,
    rtol: float = 1e-3,
    atol: float = 0.0,
    max_memory: float = DEFAULT_MEMORY,
    progress: Progress = False,
    rng: Seed = 0,
) -> Bracket:
    """Enclose the smallest Expected Shortfall of the total; see `worst_es` and `worst_var`."""
    return _es(risks, level, -1, Goal(rtol, atol, max_memory, progress, rng))


def max_tail_probability(
    risks: Any,
    threshold: float,
    *,
    rtol: float = 1e-3,
    atol: float = 0.0,
    max_memory: float = DEFAULT_MEMORY,
    progress: Progress = False,
    rng: Seed = 0,
) -> Bracket:
    """Enclose the largest P(S >= threshold) over all couplings; see `worst_var`."""
    return _tail(risks, threshold, 1, Goal(rtol, atol, max_memory, progress, rng))


def min_tail_probability(
    risks: Any,
    threshold: float,
    *,
    rtol: float = 1e-3,
    atol: float = 0.0,
    max_memory: float = DEFAULT_MEMORY,
    progress: Progress = False,
    rng: Seed = 0,
) -> Bracket:
    """Enclose the smallest P(S > threshold) over all couplings; see `worst_var`.

    It is found as 1 - P(S <= threshold), so its ends are no closer than about 1e-15, or 1e-13
    if a risk has atoms.
    """
    return _tail(risks, threshold, -1, Goal(rtol, atol, max_memory, progress, rng))


@np.errstate(all="ignore")
def _var(risks: Any, level: float, sign: int, goal: Goal) -> Bracket:
    problem = Problem.of(risks, level := check_level(level))
    signed, own = (
        problem.portfolio.signed(sign),
        replace(goal, sign=sign, shift=problem.constants.total),
    )
    outer, windows = var_ceiling(signed, level, sign, best_windows)
    # A left quantile is at least v only if the total is so on more than 1 - level.
    mass = min(complement(level) * (1 + signed.margin), 1.0) if sign > 0 else level
    (inner, coupling), reason = highest_floor(signed, mass, outer, windows, own)
    if reason:
        doubt = _reasons.doubt_in_windows(problem, windows, mass, outer - inner)
        reason = doubt or _or_rounding(reason, signed, mass, outer - inner)
    ends = (inner, outer) if sign > 0 else (-outer, -inner)
    proof = windows, replace(coupling, sign=sign), 0.0
    quantity = "worst_var" if sign > 0 else "best_var"
    return _finish(quantity, level, ends, reason, problem, proof, goal)


@np.errstate(all="ignore")
def _tail(risks: Any, threshold: float, sign: int, goal: Goal) -> Bracket:
    threshold, problem = check_real(threshold, "threshold"), Problem.of(risks)
    signed = problem.portfolio.signed(sign)
    reach = signed.to_reach(problem.constants.reach(threshold, sign))

    def shown(mass: float) -> float:
        return mass if sign > 0 else 1 - mass

    if signed.size == 2 and signed.listed:
        outer, windows, (inner, coupling) = listed_pair_tail(signed, reach)
        reason = _reasons.ROUNDING if sign > 0 else _reasons.COMPLEMENT
    else:
        outer, windows = tail_ceiling(signed, reach, best_windows)
        (inner, coupling), reason = largest_mass(signed, reach, outer, windows, goal, shown)
    ends = (inner, outer) if sign > 0 else (1 - outer, 1 - inner)
    if reason:
        reason = _reasons.doubt_in_probability(problem, sign, *ends) or reason
        if _is_tied(signed, reach, outer, inner):
            reason = _reasons.TIE
    proof = replace(windows, sign=sign), replace(coupling, sign=sign), 0.0
    quantity = "max_tail_probability" if sign > 0 else "min_tail_probability"
    return _finish(quantity, threshold, ends, reason, problem, proof, goal)


def _is_tied(portfolio: Marginals, threshold: float, outer: float, inner: float) -> bool:
    """Return whether most of the gap goes once the threshold is raised past rounding."""
    if portfolio.lattice or any(law.continuous for law in portfolio.laws) or outer - inner < 1e-12:
        return False
    errors = portfolio.total(portfolio.error(portfolio.call("isf", [outer / 2])))[0]
    step = 1e-12 * (abs(threshold) + _size(portfolio, 0.5)) + 4 * errors
    return tail_ceiling(portfolio, threshold + step, best_windows)[0] < (outer + inner) / 2


def _size(portfolio: Marginals, mass: float) -> float:
    """Return how large the terms of a total are on the top `mass`, whatever their signs."""
    quantiles = portfolio.call("isf", mass * np.array([0.25, 0.75]))
    return float(portfolio.total(abs(quantiles).max(axis=1, keepdims=True))[0])


def _or_rounding(reason: str, portfolio: Marginals, mass: float, gap: float) -> str:
    return _reasons.ROUNDING if gap < _reasons.ROUNDING_SHARE * _size(portfolio, mass) else reason


@np.errstate(all="ignore")
def _es(risks: Any, level: float, sign: int, goal: Goal) -> Bracket:
    problem = Problem.of(risks, level := check_level(level))
    portfolio, tail, reason = problem.portfolio, complement(level), _reasons.ROUNDING
    lower, upper = (float(portfolio.total(portfolio.average(0.0, tail, way))[0]) for way in (-1, 1))
    inner = Ceiling(upper, 0.0, Coupling.comonotonic(portfolio.index))
    certificate: Theorem | Union = Theorem("comonotonic")
    if sign > 0 or portfolio.size == 1:
        pass
    elif np.isinf(upper):
        # The heavy risk's own top proves it, unless a lower tail without a mean can offset it.
        shares = np.zeros(portfolio.size)
        shares[np.argmax(np.isinf(portfolio.average(0.0, tail)[portfolio.index, 0]))] = tail
        certificate = Union(shares)
        if not np.isfinite(portfolio.average(0.0, tail, upper=False)).all():
            lower, reason = -np.inf, "tails without a mean at both ends may offset each other"
    elif found := elliptical_shortfall(portfolio, tail):
        (lower, inner), certificate = found, Theorem("elliptical")
    elif portfolio.size == 2:
        (lower, inner), certificate = pair_shortfall(portfolio, tail), Theorem("countermonotonic")
        reason = _reasons.PARTITION if np.isfinite(lower) else _reasons.NO_LOWER_MEAN
    else:
        lower, certificate = best_union(portfolio, tail)
        own = replace(goal, shift=problem.constants.total)
        inner, reason = lowest_shortfall(portfolio, tail, lower, certificate, own)
    if reason:
        doubt = _reasons.doubt_in_means(problem, tail, inner.value - lower, whole=sign < 0)
        reason = doubt or _or_rounding(reason, portfolio, tail, inner.value - lower)
    proof = certificate, inner.coupling, inner.pivot
    quantity = "worst_es" if sign > 0 else "best_es"
    return _finish(quantity, level, (lower, inner.value), reason, problem, proof, goal)


def _finish(
    quantity: str,
    argument: float,
    ends: tuple[float, float],
    reason: str,
    problem: Problem,
    proof: tuple[Windows | Union | Theorem, Coupling, float],
    goal: Goal,
) -> Bracket:
    portfolio, constants = problem.portfolio, problem.constants
    lower, upper = (float(end) + 0.0 for end in ends)
    probability = quantity.endswith("probability")
    if not probability:
        lower, upper = constants.added(lower, -1), constants.added(upper, 1)
    atol = goal.atol
    if lower <= 0 <= upper:
        # At 0 no relative gap can close, so one of the size of rounding has to do.
        rounding = 1e-12 if probability else 1e-8 * _size(portfolio, 1.0)
        atol = max(atol, 0.0 if quantity == "max_tail_probability" else rounding)
    converged = replace(goal, atol=atol).met(lower, upper)
    reason = "" if converged else reason or _reasons.ROUNDING
    if not converged and lower <= 0 <= upper and np.isfinite(upper - lower):
        reason = f"the bracket holds 0, where only atol can be met ({reason})"
    certificate, coupling, pivot = proof
    evidence = Evidence(
        portfolio.marginals,
        certificate,
        coupling,
        goal.rtol,
        atol,
        pivot,
        constants,
        problem.data_frame,
    )
    level, threshold = (None, argument) if probability else (argument, None)
    return Bracket(
        lower, upper, converged, reason, quantity, level, threshold, evidence, problem.names
    )
