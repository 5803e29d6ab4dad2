"""Standard and dual bounds on the VaR and the tail probability, as plain numbers."""

from typing import Any

from numpy.typing import ArrayLike

from riskbounds._arguments import Side, check_level, check_real, check_side
from riskbounds.distributions.internal import (
    Marginals,
    known_quantile,
    labelled,
    level_from_above,
    marginals_of,
)
from riskbounds.evidence.certificates import DualBound
from riskbounds.numerics.decimals import add
from riskbounds.numerics.points import Points, curve
from riskbounds.sums._problem import Problem
from riskbounds.sums.outer import (
    Search,
    balance,
    best_windows,
    standard_windows,
)

# Enough to rank portfolios: the bound is then off by about its square.
_ROUGH = 3e-3


def comonotonic_var(risks: Any, level: ArrayLike) -> Any:
    """Return the VaR of the total if all risks move together: the sum of their VaRs."""
    points, given = Points(level, "level", check_level, nested=True), labelled(risks)
    laws = marginals_of(given)
    labels = {law: label for (label, _), law in zip(given[::-1], laws[::-1], strict=True)}

    def total(level: float) -> float:
        known = {law: known_quantile(law, label, level) for law, label in labels.items()}
        quantiles = [known[law] for law in laws]
        return float(sum(quantiles) if any(law.continuous for law in known) else add(quantiles))

    return curve(total, points)


def standard_var(risks: Any, level: ArrayLike, *, side: Side = "upper") -> Any:
    """Return the standard bound on the VaR of the total, whatever the dependence.

    It is the least sum of isf_i(b_i) over b_i >= 0 that add up to 1 - level, the quantile
    form of (2.9) in Puccetti and Rueschendorf (2012). It is sharp for two risks.

    Parameters
    ----------
    risks : list
        SciPy distributions or one-dimensional samples.
    level : float or array
        Strictly between 0 and 1.
    side : {"upper", "lower"}
        An upper bound on the worst VaR, or a lower bound on the best.
    """
    return _var(risks, level, side, standard_windows)


def dual_var(risks: Any, level: ArrayLike, *, side: Side = "upper") -> Any:
    """Return the dual bound on the VaR of the total, whatever the dependence.

    It is the least sum of the means of isf_i over [b_i, b_i + b_0], over b that add up to
    1 - level: (2.13) of Puccetti and Rueschendorf (2012) in quantile form. It is never worse
    than `standard_var`, which has the same parameters, and sharp for monotone densities.
    """
    return _var(risks, level, side, best_windows)


def standard_tail_probability(risks: Any, threshold: ArrayLike, *, side: Side = "upper") -> Any:
    """Return the standard bound (2.9) of Puccetti and Rueschendorf (2012) on the total's tail.

    Parameters
    ----------
    risks : list
        SciPy distributions or one-dimensional samples.
    threshold : float or array
        The loss s.
    side : {"upper", "lower"}
        An upper bound on P(S >= s), or a lower bound on P(S > s), whatever the dependence.
    """
    return _tail(risks, threshold, side, standard_windows)


def dual_tail_probability(risks: Any, threshold: ArrayLike, *, side: Side = "upper") -> Any:
    """Return the dual bound (2.13) of Puccetti and Rueschendorf (2012) on the total's tail.

    It is never worse than `standard_tail_probability`, which has the same parameters.
    """
    return _tail(risks, threshold, side, best_windows)


def rough_dual_var(risks: Any, level: float, side: Side) -> float:
    """Return `dual_var`, from one short descent where that is reliable; for ranking portfolios."""

    def search(portfolio: Marginals, mass: float) -> DualBound:
        if side == "upper" and portfolio.continuous and portfolio.size > 2:
            windows, settled = balance(portfolio, mass, tolerance=_ROUGH)
            if settled:
                return windows
        return best_windows(portfolio, mass)

    return _var(risks, level, side, search)


def _var(risks: Any, level: ArrayLike, side: Side, search: Search) -> Any:
    levels, sign = Points(level, "level", check_level, nested=True), 1 if check_side(side) else -1
    problem = Problem.of(risks, levels.values)
    signed = problem.portfolio.signed(sign)

    def bound(level: float) -> float:
        level = level_from_above(level) if sign > 0 else level
        value = problem.trail.var_ceiling(signed, level, sign, search)[0]
        return problem.constants.added(sign * value, sign) + 0.0

    return curve(bound, levels, sign)


def _tail(risks: Any, threshold: ArrayLike, side: Side, search: Search) -> Any:
    points, sign = (
        Points(threshold, "threshold", check_real, nested=True),
        1 if check_side(side) else -1,
    )
    problem = Problem.of(risks)
    signed = problem.portfolio.signed(sign)

    def bound(threshold: float) -> float:
        reach = signed.to_reach(problem.constants.reach(threshold, sign))
        value = problem.trail.tail_ceiling(signed, reach, search)[0]
        return value if sign > 0 else 1 - value

    return curve(bound, points, sign)
