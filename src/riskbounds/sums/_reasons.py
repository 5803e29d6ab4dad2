"""Why a bracket stayed open. A cause is named only if it accounts for the gap."""

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals, beyond_reach
from riskbounds.evidence.certificates import DualBound
from riskbounds.numerics.rounding import PAST_JUMP, SMALLEST, or_else
from riskbounds.sums._goal import ROUNDING, SHARP, Goal
from riskbounds.sums._problem import Problem
from riskbounds.sums.outer import best_windows, tail_ceiling

PARTITION = (
    "the opposite ordering is the extreme coupling of two risks, but the finest partition that is "
    "tried does not enclose it more closely; raise rtol or atol"
)
COMPLEMENT = (
    "it is found as 1 - P(S <= threshold), which floating point cannot resolve further; give atol"
)
NO_LOWER_MEAN = "a lower tail has no mean, and no finite lower end is known"
BOTH_WITHOUT_MEAN = "tails without a mean at both ends may offset each other"
UNDERFLOW = "the probability is too small for floating point; give atol"
TIE = (
    "a possible total equals the threshold to within rounding, and not every risk is a table of "
    "decimals, which would decide it; move the threshold a little"
)
# The allowances for rounding come to less than this share of the terms of a total.
_ROUNDING_SHARE = 10 * SHARP
# Probabilities closer than this, and thresholds relatively so, differ by the margins at jumps.
_AT_JUMP = 10 * PAST_JUMP
# A probability that has no room for a relative tolerance above the least that is worked with.
_UNDERFLOW = 1e10 * SMALLEST
# A tail that is known further out than this is not worth a mention.
_FAR = 1e-30


def no_grid_helps_var(portfolio: Marginals, inner: float, outer: float) -> str:
    """Return why rearrangement could not narrow a VaR's bracket, or ""."""
    if portfolio.size == 1 or abs(outer - inner) < SHARP * abs(outer) < np.inf:
        return ROUNDING
    return PARTITION if portfolio.size == 2 else ""


def no_grid_helps_probability(portfolio: Marginals, inner: float, outer: float, goal: Goal) -> str:
    """Return the same for the largest probability of reaching a threshold."""
    if outer < _UNDERFLOW:
        return UNDERFLOW
    if outer - inner < _ROUNDING_SHARE * goal.shown(outer):
        return ROUNDING
    if goal.sign < 0 and outer - inner < _AT_JUMP:
        return COMPLEMENT
    return PARTITION if portfolio.size <= 2 else ""


def no_grid_helps_es(inner: float, outer: float) -> str:
    """Return the same for the best ES."""
    if not np.isfinite(outer):
        return NO_LOWER_MEAN
    return ROUNDING if inner - outer < SHARP * abs(outer) else ""


def cause_in_var(problem: Problem, sign: int, windows: DualBound, mass: float, gap: float) -> str:
    """Return which law is too little known for a VaR's `gap` to close, or rounding, or ""."""
    signed = problem.portfolio.signed(sign)
    groups, starts = signed.divided(windows.starts)
    starts, stops = starts[:, None], np.minimum(starts[:, None] + windows.width, 1)
    ends = np.hstack([stops, np.full(stops.shape, mass)])
    doubts = np.fmax.reduce(groups.doubt(ends), axis=1, initial=0)
    if windows.width:
        doubts = np.fmax(doubts, groups.doubt_of_mean(starts, stops)[:, 0])
    return _blame(problem, doubts[groups.index], gap) or _rounding(signed, mass, gap)


def cause_in_es(problem: Problem, sign: int, tail: float, gap: float) -> str:
    """Return the same for an ES: the worst rests on each law's `tail`, the best on all of it."""
    portfolio = problem.portfolio
    doubts = portfolio.doubt_of_mean(0.0, tail)[:, 0]
    if sign < 0:
        doubts = np.fmax(doubts, portfolio.doubt_of_mean(0.0, 1.0)[:, 0])
    return _blame(problem, doubts[portfolio.index], gap) or _rounding(portfolio, tail, gap)


def cause_in_probability(
    problem: Problem, sign: int, threshold: float, inner: float, outer: float
) -> str:
    """Return the same for the largest P(sign * S >= threshold): a tie, or the laws' own tails."""
    portfolio, signed = problem.portfolio, problem.portfolio.signed(sign)
    if _is_tied(signed, threshold, inner, outer):
        return TIE
    reaches = [law._reach[True] for law in portfolio.marginals]
    if outer - inner <= 4 * sum(reaches):
        risk = int(np.argmax(reaches))
        return beyond_reach(portfolio.marginals[risk], problem.labels[risk], True) + "; give atol"
    if sign < 0 and outer - inner < 4 * signed.margin:
        return COMPLEMENT
    t = outer / np.array([1.0, portfolio.size])
    doubts = signed.call("sf", signed.below("isf", t)) - signed.call("sf", signed.above("isf", t))
    doubts = doubts.max(axis=1) * [law.continuous for law in portfolio.laws]
    return _blame(problem, doubts[portfolio.index], outer - inner)


def size_of_terms(portfolio: Marginals, mass: float) -> float:
    """Return how large the terms of a total are on the top `mass`, whatever their signs."""
    quantiles = portfolio.call("isf", mass * np.array([0.25, 0.75]))
    return float(portfolio.total(abs(quantiles).max(axis=1, keepdims=True))[0])


def _rounding(portfolio: Marginals, mass: float, gap: float) -> str:
    return ROUNDING if gap < _ROUNDING_SHARE * size_of_terms(portfolio, mass) else ""


def _is_tied(portfolio: Marginals, threshold: float, inner: float, outer: float) -> bool:
    """Return whether most of the gap goes once the threshold is raised past rounding."""
    if portfolio.lattice or not portfolio.atomic or outer - inner < _AT_JUMP:
        return False
    errors = portfolio.total(portfolio.error(portfolio.call("isf", [outer / 2])))[0]
    step = _AT_JUMP * (abs(threshold) + size_of_terms(portfolio, 0.5)) + 4 * errors
    return tail_ceiling(portfolio, threshold + step, best_windows)[0] < (outer + inner) / 2


def _blame(problem: Problem, doubts: FloatArray, gap: float) -> str:
    """Name the least known law, if the doubts about all come to a quarter of the gap."""
    doubts = or_else(doubts, 0)
    if not doubts.sum() >= gap / 4:
        return ""
    risk = int(np.argmax(doubts))
    law, label = problem.portfolio.marginals[risk], problem.labels[risk]
    upper = bool(law._reach[True] >= law._reach[False])
    far = f" ({beyond_reach(law, label, upper)})" if law._reach[upper] > _FAR else ""
    return f"the law of {label} is not known more closely where it matters{far}; raise rtol or atol"
