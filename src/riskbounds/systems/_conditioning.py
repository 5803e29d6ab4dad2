"""Bounds for star-like systems by conditioning on the hub (Theorem 3.4)."""

from dataclasses import dataclass
from functools import cache
from typing import Any, overload

import numpy as np
from scipy import optimize

from riskbounds._arguments import FloatArray, Side, check_level, check_real, complement
from riskbounds.distributions.internal import require_reach
from riskbounds.evidence import Interval
from riskbounds.numerics.points import Points, Several
from riskbounds.sums import dual_var
from riskbounds.systems._star import Star
from riskbounds.systems._system import System

_WIDE = (
    "the conditional dual bounds and the couplings found stay further apart than rtol, or the "
    "work limit was reached; both ends hold, and a larger rtol is faster"
)
# A table of the sum of two risks is right to this many times its accuracy, in probability.
_TABLE_ERROR = 10
# The rtol of the estimates that guide the search for a VaR, and the least one of its proofs.
_ROUGH, _FINEST = 0.1, 2e-3
# A tail or a VaR counts as at least this share of its target or its range, where 0 would not do.
_FLOOR = 1e-3
# The VaR is tested so many steps from the guess. A step is this share of rtol: under a half.
_REACHES, _STEP = (1, 2, 4, 12, 40), 0.45


@dataclass(frozen=True, repr=False)
class Enclosure(Interval):
    """Two numbers between which a sharp bound lies.

    Attributes
    ----------
    lower, upper : float
        They hold whether or not the computation converged.
    converged : bool
        Whether they are within the relative tolerance of each other.
    reason : str
        Why not; empty if they are.
    """

    lower: float
    upper: float
    converged: bool
    reason: str = ""

    def _remark(self) -> str:
        return "" if self.converged else f"not converged: {self.reason}"


@overload
def conditional_tail_probability(
    system: System, threshold: float, *, side: Side = ..., rtol: float = ...
) -> Enclosure: ...
@overload
def conditional_tail_probability(
    system: System, threshold: Several, *, side: Side = ..., rtol: float = ...
) -> list[Enclosure]: ...
def conditional_tail_probability(
    system: System, threshold: float | Several, *, side: Side = "upper", rtol: float = 1e-2
) -> Any:
    r"""Enclose the sharp bound on the tail probability of a star-like system.

    .. math:: M_{\mathcal E^*}(s) = \int M_{2, \dots, d \mid x}(s - x) \, dF_1(x)

    This is (3.7) of Puccetti and Rueschendorf (2012). One end integrates dual bounds, the other
    explicit couplings. The integral is enclosed by an upper and a lower sum, not approximated.

    Parameters
    ----------
    system : System
        Pairs, with built-in copulas, that join one risk to each of the others.
    threshold : float or array_like
        Several thresholds give a list of results.
    side : {"upper", "lower"}
        The largest P(S >= threshold), or the smallest P(S > threshold).
    rtol : float
        The relative width to aim for. The work grows as its inverse square.
    """
    points, rtol = Points(threshold, "threshold", check_real), _check_rtol(rtol)
    star = Star(system, side)
    return points.records([_enclosure(*star.enclose(s, rtol), rtol) for s in points.values])


@overload
def conditional_standard_tail_probability(
    system: System, threshold: float, *, side: Side = ..., rtol: float = ...
) -> float: ...
@overload
def conditional_standard_tail_probability(
    system: System, threshold: Several, *, side: Side = ..., rtol: float = ...
) -> FloatArray: ...
def conditional_standard_tail_probability(
    system: System, threshold: float | Several, *, side: Side = "upper", rtol: float = 1e-3
) -> Any:
    """Return (3.7) with the standard bounds (2.9) in place of the sharp conditional ones.

    This is the bound of Embrechts and Puccetti (2010), "EP10" in Figure 1 of Puccetti and
    Rueschendorf (2012). It is sharp for three risks. The integral over the hub is rounded
    outwards by up to `rtol`, so the result is a bound itself. The arguments are those of
    `conditional_tail_probability`, but several thresholds give an array.
    """
    star = Star(system, side)
    points, rtol = Points(threshold, "threshold", check_real, nested=True), _check_rtol(rtol)
    return points.numbers([star.standard(s, rtol) for s in points.values])


@overload
def conditional_var(
    system: System, level: float, *, side: Side = ..., rtol: float = ...
) -> Enclosure: ...
@overload
def conditional_var(
    system: System, level: Several, *, side: Side = ..., rtol: float = ...
) -> list[Enclosure]: ...
def conditional_var(
    system: System, level: float | Several, *, side: Side = "upper", rtol: float = 1e-2
) -> Any:
    """Enclose the worst VaR of a star-like system, or its best VaR if ``side="lower"``.

    This inverts `conditional_tail_probability`, whose options it shares.
    """
    points, rtol = Points(level, "level", check_level), _check_rtol(rtol)
    star = Star(system, side)
    for one in points.values:
        require_reach(system.risks, [f"risk {index}" for index in range(system.dimension)], one)
    return points.records([_var(system, star, one, rtol) for one in points.values])


def _var(system: System, star: Star, level: float, rtol: float) -> Enclosure:
    tail = complement(level)
    if star.total is not None:
        slack = _TABLE_ERROR * star.total.accuracy
        low, high = (
            float(star.total._enclose(min(tail * (1 - way * slack), 1), "isf", way))
            for way in (-1, 1)
        )
        return _enclosure(low, high, rtol)
    risks = system.reduce()
    low = system._outwards(dual_var(risks, level, side="lower"), upper=False)
    high = system._outwards(dual_var(risks, level), upper=True)

    @cache
    def excess(threshold: float) -> float:
        return float(np.log(max(star.estimate(threshold, _ROUGH) / tail, _FLOOR)))

    guess = low if excess(low) <= 0 else high
    if excess(low) > 0 > excess(high):
        guess = optimize.brentq(excess, low, high, rtol=rtol / 20, xtol=1e-6 * (high - low))
    # Test thresholds on both sides of the guess, moving out until each is proven.
    step = _STEP * rtol * max(abs(guess), _FLOOR * (high - low))
    change = abs(excess(guess - 4 * step) - excess(guess + 4 * step)) / 8
    for sign in (-1, 1):
        for reach in _REACHES:
            threshold = guess + sign * reach * step
            if not low < threshold < high:
                break
            lower, upper = star.enclose(threshold, float(np.clip(reach * change, _FINEST, _ROUGH)))
            low, high = (threshold if lower > tail else low), (threshold if upper <= tail else high)
    return _enclosure(low, high, rtol)


def _check_rtol(rtol: object) -> float:
    value = check_real(rtol, "rtol")
    if not 1e-4 <= value < 1:
        raise ValueError(f"rtol must be at least 1e-4 and below 1, got {value:g}")
    return value


def _enclosure(lower: float, upper: float, rtol: float) -> Enclosure:
    converged = upper - lower <= rtol * max(abs(lower), abs(upper))
    return Enclosure(lower, upper, converged, "" if converged else _WIDE)
