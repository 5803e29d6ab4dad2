"""Bounds for the sum of n equal risks that follow from the END sequence (Section 3).

Their cost does not depend on n. Where the bounds on VaR and ES are finite, their distance grows
more slowly than n.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import check_real, complement
from riskbounds.distributions import Marginal, as_marginal
from riskbounds.distributions.internal import known_quantile, require_reach
from riskbounds.evidence import Interval
from riskbounds.negative._checks import finite_mean, for_each, mean_doubt
from riskbounds.negative._cut import enclosed_var, tail_bounds, tied
from riskbounds.negative._sequence import EndSequence

Convex = Callable[[float], float]

# A convex function may bend the wrong way by this share of its terms.
_NOISE = 1e-12


@dataclass(frozen=True, repr=False)
class EndBounds(Interval):
    """Two numbers between which a quantity lies.

    Attributes
    ----------
    lower, upper : float
    cut : float or None
        For bounds from Theorem 3.4, the level q that gave the best one.
    """

    lower: float
    upper: float
    cut: float | None = None

    def _remark(self) -> str:
        return "" if self.cut is None else f"cut at level {self.cut:.9g}"


@overload
def end_worst_var(risk: Any, count: int, level: float) -> EndBounds: ...
@overload
def end_worst_var(risk: Any, count: ArrayLike, level: ArrayLike) -> Any: ...
def end_worst_var(risk: Any, count: ArrayLike, level: ArrayLike) -> Any:
    """Bound the worst VaR of the sum of n equal risks by (3.3), with the best q in (p, 1]:

        n mu(p, q) - (F^-1(q) - F^-1(p))  <=  sup VaR_p(S_n)  <=  n mu(p, 1),

    where mu(p, q) is the average of F^-1 over [p, q]. The upper end is the worst ES.

    Parameters
    ----------
    risk
        A SciPy distribution, a one-dimensional sample or a `Marginal`. It needs no mean, but
        without one in the upper tail the upper end is infinite.
    count : int or list of them
        The number of risks, n.
    level : float or list of them
        The level p, strictly between 0 and 1.

    Returns
    -------
    EndBounds, or a list with one for each count and level
        Counts and levels are paired as NumPy broadcasts them.
    """
    return for_each(partial(_worst_var, as_marginal(risk)), count, level)


@overload
def end_best_var(risk: Any, count: int, level: float) -> EndBounds: ...
@overload
def end_best_var(risk: Any, count: ArrayLike, level: ArrayLike) -> Any: ...
def end_best_var(risk: Any, count: ArrayLike, level: ArrayLike) -> Any:
    """Bound the best VaR of the sum of n equal risks by (3.4), with the best q in [0, p):

        n mu(0, p)  <=  inf VaR_p(S_n)  <=  n mu(q, p) + (F^-1(p) - F^-1(q)).

    The arguments are those of `end_worst_var`. At a jump of F^-1 the bound is its limit as q falls
    to `cut`.
    """
    return for_each(partial(_best_var, as_marginal(risk)), count, level)


@overload
def end_best_es(risk: Any, count: int, level: float) -> EndBounds: ...
@overload
def end_best_es(risk: Any, count: ArrayLike, level: ArrayLike) -> Any: ...
def end_best_es(risk: Any, count: ArrayLike, level: ArrayLike) -> Any:
    """Bound the best ES of the sum of n equal risks (Corollary 3.3):

        n mean  <=  inf ES_p(S_n)  <=  n mean + ES_p(Z).

    Z has the residual distribution. ES_p(Z) is at most the length of the support, which gives part
    (a), and finite if the risk has a variance, which gives part (b); otherwise it can be infinite.
    The arguments are those of `end_worst_var`, but the risk must have a finite mean.
    """
    law = as_marginal(risk)
    sequence = cache(partial(EndSequence, law))

    def bound(count: int, level: float) -> EndBounds:
        require_reach([law], ["risk"], level)
        residual, tail = sequence().residual, complement(level)
        excess = min(float(residual.integrate_isf(0.0, tail)) / tail, residual.support[1])
        total, doubt = count * sequence().mean, mean_doubt(law)
        # An error in the risk's tails adds at most its own mean to the tail of Z, for each end.
        lower, upper = total - count * doubt, total + excess + (count + 2 / tail) * doubt
        return EndBounds(tied(lower, law, count), tied(upper, law, count))

    return for_each(bound, count, level)


@overload
def end_convex_expectation(risk: Any, count: int, function: Convex) -> EndBounds: ...
@overload
def end_convex_expectation(risk: Any, count: ArrayLike, function: Convex) -> Any: ...
def end_convex_expectation(risk: Any, count: ArrayLike, function: Convex) -> Any:
    """Bound the smallest E[g(S_n)] of n equal risks on [a, b], for a convex g (Theorem 3.2):

        g(n mean)  <=  inf E[g(S_n)]  <=  (g(n mean + (b - a)) + g(n mean - (b - a))) / 2.

    `risk` and `count` are as for `end_worst_var`. `function` is g, from one float to one float. It
    must be finite and convex within b - a of n mean; that is checked at 65 points, which catches
    mistakes and proves nothing.
    """
    law = as_marginal(risk)
    if not callable(function):
        raise TypeError(f"function must be callable, got {type(function).__name__}")
    low, high = law.support
    if not np.isfinite(high - low):
        raise ValueError(f"risk must have a bounded support, got [{low:g}, {high:g}]")
    return for_each(partial(_convex_expectation, function, finite_mean(law), high - low), count)


@overload
def superadditivity_ratio(risk: Any, count: int, level: float) -> EndBounds: ...
@overload
def superadditivity_ratio(risk: Any, count: ArrayLike, level: ArrayLike) -> Any: ...
def superadditivity_ratio(risk: Any, count: ArrayLike, level: ArrayLike) -> Any:
    """Bound the worst VaR of n equal risks divided by the sum of their VaRs (Remark 3.4).

    The upper end, ES_p(X) / VaR_p(X), is also the limit for large n (Corollary 3.7). The
    arguments are those of `end_worst_var`; the VaR of the risk must be positive.
    """
    return for_each(partial(_superadditivity, as_marginal(risk)), count, level)


@overload
def var_es_ratio(risk: Any, count: int, level: float) -> EndBounds: ...
@overload
def var_es_ratio(risk: Any, count: ArrayLike, level: ArrayLike) -> Any: ...
def var_es_ratio(risk: Any, count: ArrayLike, level: ArrayLike) -> Any:
    """Bound the worst VaR of n equal risks divided by their worst ES (Corollary 3.8).

    One end is 1, the limit for large n: the upper one if the ES is positive. With a finite k-th
    moment the other is within o(n^(1/k - 1)) of it, (3.7). The arguments are those of
    `end_worst_var`; the ES of the risk must be finite and not zero.
    """
    return for_each(partial(_var_over_es, as_marginal(risk)), count, level)


def _worst_var(law: Marginal, count: int, level: float) -> EndBounds:
    tail = complement(level)
    inner, outer, beyond = tail_bounds(law, count, tail, enclosed_var(law, level, -1))
    return EndBounds(inner, outer, level if beyond == tail else 1 - beyond)


def _best_var(law: Marginal, count: int, level: float) -> EndBounds:
    inner, outer, beyond = tail_bounds(law.negated(), count, level, -enclosed_var(law, level, 1))
    return EndBounds(0.0 - outer, 0.0 - inner, beyond)


def _superadditivity(law: Marginal, count: int, level: float) -> EndBounds:
    single = known_quantile(law, "risk", level)
    if single <= 0:
        raise ValueError(f"risk must have a positive VaR at level {level:g}, got {single:g}")
    worst = _worst_var(law, count, level)
    least, most = (tied(count * enclosed_var(law, level, way), law, count) for way in (-1, 1))
    return EndBounds(worst.lower / most, worst.upper / least if least > 0 else np.inf, worst.cut)


def _var_over_es(law: Marginal, count: int, level: float) -> EndBounds:
    worst = _worst_var(law, count, level)
    if worst.upper == 0 or np.isinf(worst.upper):
        raise ValueError(
            f"risk must have a finite, non-zero ES at level {level:g}, got {worst.upper:g}"
        )
    ratio = worst.lower / worst.upper
    return EndBounds(min(ratio, 1.0), max(ratio, 1.0), worst.cut)


def _convex_expectation(function: Convex, mean: float, width: float, count: int) -> EndBounds:
    points = count * mean + width * np.linspace(-1, 1, 65)
    values = np.array([check_real(function(x), f"function({x:g})") for x in points.tolist()])
    steepest = abs(np.diff(values)).max() / (points[1] - points[0] or 1.0)
    noise = _NOISE * (abs(values).max() + steepest * abs(points).max())
    for stride in (1, 32):
        bend = np.diff(values[::stride], 2)
        if bend.min() < -noise:
            where = points[stride * (np.argmin(bend) + 1)]
            raise ValueError(f"function must be convex, but bends downwards near {where:g}")
    centre = float(values[32])
    return EndBounds(centre, max(float(values[0] / 2 + values[-1] / 2), centre))
