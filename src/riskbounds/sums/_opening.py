"""The first ends of a VaR or a tail probability, before any grid of equal cells.

For smooth laws a quick certificate and a graded rearrangement mostly meet the goal. The thorough
search for windows and the explicit couplings cost more than those two, so they come second.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.certificates import DualBound
from riskbounds.numerics.rounding import outward
from riskbounds.sums._goal import SHARP, Attained, Goal
from riskbounds.sums.inner import explicit_probability, explicit_var, graded_probability, graded_var
from riskbounds.sums.outer import Search, best_windows, quick_windows, tail_ceiling, var_ceiling

# With more risks than these the explicit couplings are close, and far cheaper than any grid.
_MOST_RISKS = 100
# A better certificate is worth a second rearrangement if it gains this share of the allowed gap.
_WORTH_IT = 0.05


class Opening(NamedTuple):
    """An outer end with its proof, and an inner end."""

    outer: float
    windows: DualBound
    inner: Attained


def opening_var(signed: Marginals, level: float, sign: int, mass: float, goal: Goal) -> Opening:
    """Return ends of the largest sign * VaR; the coupling is one of the top `mass`."""
    return _open(
        partial(var_ceiling, signed, level, sign),
        lambda outer, windows: explicit_var(signed, mass, windows, outward(outer, -1, SHARP)),
        partial(graded_var, signed, mass, goal=goal) if _suits_grading(signed, mass) else None,
        lambda _: False,
        goal,
    )


def opening_probability(signed: Marginals, threshold: float, goal: Goal) -> Opening:
    """Return ends of the largest probability of reaching `threshold`."""

    def explicit(outer: float, windows: DualBound) -> Attained:
        top = outer if outer == 1 else windows.mass
        return explicit_probability(signed, threshold, top, goal.aim(outer), windows)

    suits = _suits_grading(signed, 1.0) and not _only_where_falling(signed, threshold)
    return _open(
        partial(tail_ceiling, signed, threshold),
        explicit,
        partial(graded_probability, signed, threshold, goal=goal) if suits else None,
        lambda outer: outer == 1 or signed.falls_on(outer),
        goal,
    )


def _open(
    ceiling: Callable[[Search], tuple[float, DualBound]],
    explicit: Callable[[float, DualBound], Attained],
    graded: Callable[[float], Attained | None] | None,
    may_be_exact: Callable[[float], bool],
    goal: Goal,
) -> Opening:
    """Try the methods in turn; if an explicit coupling `may_be_exact`, it goes first."""
    quick, first = ceiling(quick_windows) if graded else None, None
    if graded and quick and not may_be_exact(quick[0]):
        first = graded(quick[0])
        if first and goal.met(first.value, quick[0]):
            return Opening(*quick, first)
    outer, windows = min(filter(None, [ceiling(best_windows), quick]), key=lambda end: end[0])
    found = [explicit(outer, windows), first]
    untried = not (first and quick) or quick[0] - outer > _WORTH_IT * goal.allowed(outer, outer)
    if graded and untried and not any(goal.met(one.value, outer) for one in found if one):
        found.append(graded(outer))
    return Opening(outer, windows, max(filter(None, found), key=lambda one: one.value))


def _suits_grading(portfolio: Marginals, mass: float) -> bool:
    """Monotone densities have exact couplings, and so have two risks."""
    few = 2 < portfolio.size <= _MOST_RISKS
    return few and portfolio.smooth and not (portfolio.rises() or portfolio.falls_on(mass))


def _only_where_falling(portfolio: Marginals, threshold: float) -> bool:
    """Return whether the mean of the tops on which all densities fall is below `threshold`."""
    mass = float(portfolio.call("sf", [[law.decreasing_from] for law in portfolio.laws]).min())
    return mass > 0 and bool(portfolio.total(portfolio.average(0.0, mass))[0] < threshold)
