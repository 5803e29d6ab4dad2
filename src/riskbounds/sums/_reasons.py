"""Why a bracket stayed open. A cause is named only if it accounts for the gap."""

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import beyond_reach
from riskbounds.sums._evidence import Windows
from riskbounds.sums._problem import Problem

ROUNDING = "the gap is down to the allowance for rounding; raise rtol or atol"
PARTITION = (
    "the opposite ordering is the extreme coupling of two risks, but the finest partition that is "
    "tried does not enclose it more closely; raise rtol or atol"
)
COMPLEMENT = (
    "it is found as 1 - P(S <= threshold), which floating point cannot resolve further; give atol"
)
NO_LOWER_MEAN = "a lower tail has no mean, and no finite lower end is known"
UNDERFLOW = "the probability is too small for floating point; give atol"
TIE = (
    "a possible total equals the threshold to within rounding, and not every risk is a table of "
    "decimals, which would decide it; move the threshold a little"
)
# The allowances for rounding come to less than this share of the terms of a total.
ROUNDING_SHARE = 1e-7


def doubt_in_windows(problem: Problem, windows: Windows, mass: float, gap: float) -> str:
    """Return which law is too little known for a VaR's `gap` to close, or ""."""
    signed = problem.portfolio.signed(windows.sign)
    groups, starts = signed.divided(windows.starts)
    starts, stops = starts[:, None], np.minimum(starts[:, None] + windows.width, 1)
    ends = np.hstack([stops, np.full(stops.shape, mass)])
    doubts = np.fmax.reduce(groups.doubt(ends), axis=1, initial=0)
    if windows.width:
        doubts = np.fmax(doubts, groups.doubt_of_mean(starts, stops)[:, 0])
    return _blame(problem, doubts[groups.index], gap)


def doubt_in_means(problem: Problem, tail: float, gap: float, whole: bool) -> str:
    """Return the same for an ES, which rests on the top `tail` of each law, or on the `whole`."""
    portfolio = problem.portfolio
    doubts = portfolio.doubt_of_mean(0.0, tail)[:, 0]
    if whole:
        doubts = np.fmax(doubts, portfolio.doubt_of_mean(0.0, 1.0)[:, 0])
    return _blame(problem, doubts[portfolio.index], gap)


def doubt_in_probability(problem: Problem, sign: int, lower: float, upper: float) -> str:
    """Return the same for a tail probability, whose doubt is that of the laws' own tails."""
    portfolio = problem.portfolio
    reaches = [law._reach[True] for law in portfolio.marginals]
    if upper - lower <= 4 * sum(reaches):
        risk = int(np.argmax(reaches))
        return beyond_reach(portfolio.marginals[risk], problem.labels[risk], True) + "; give atol"
    signed = portfolio.signed(sign)
    t = (upper if sign > 0 else 1 - lower) / np.array([1.0, portfolio.size])
    doubts = signed.call("sf", signed.below("isf", t)) - signed.call("sf", signed.above("isf", t))
    doubts = doubts.max(axis=1) * [law.continuous for law in portfolio.laws]
    return _blame(problem, doubts[portfolio.index], upper - lower)


def _blame(problem: Problem, doubts: FloatArray, gap: float) -> str:
    """Name the least known law, if the doubts about all come to a quarter of the gap."""
    doubts = np.where(np.isnan(doubts), 0, doubts)
    if not doubts.sum() >= gap / 4:
        return ""
    risk = int(np.argmax(doubts))
    law, label = problem.portfolio.marginals[risk], problem.labels[risk]
    upper = bool(law._reach[True] >= law._reach[False])
    far = f" ({beyond_reach(law, label, upper)})" if law._reach[upper] > 1e-30 else ""
    return f"the law of {label} is not known more closely where it matters{far}; raise rtol or atol"
