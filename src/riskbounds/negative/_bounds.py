"""Bounds for the sum of n equal risks that follow from the END sequence (Section 3).

Their cost does not depend on n. Where the bounds on VaR and ES are finite, their distance grows
more slowly than n.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from riskbounds._arguments import FloatArray, check_level, check_real, complement
from riskbounds.distributions import Marginal, as_marginal
from riskbounds.distributions.internal import known_quantile, listed_atoms, require_reach
from riskbounds.evidence import Interval
from riskbounds.negative._checks import check_one_count, finite_mean, mean_doubt
from riskbounds.negative._sequence import EndSequence
from riskbounds.numerics.decimals import onto_unit
from riskbounds.numerics.roots import grid_minimum
from riskbounds.numerics.rounding import SNAP

# The best (1 - q) / (1 - p) has log-odds between -log(n) and 0, give or take this much. The search
# starts with so many points, and zooms so often.
_MARGIN, _POINTS, _ZOOMS = 12, 513, 5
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


def end_worst_var(risk: Any, count: int, level: float) -> EndBounds:
    """Bound the worst VaR of the sum of n equal risks by (3.3), with the best q in (p, 1]:

        n mu(p, q) - (F^-1(q) - F^-1(p))  <=  sup VaR_p(S_n)  <=  n mu(p, 1),

    where mu(p, q) is the average of F^-1 over [p, q]. The upper end is the worst ES.

    Parameters
    ----------
    risk
        A SciPy distribution, a one-dimensional sample or a `Marginal`. It needs no mean, but
        without one in the upper tail the upper end is infinite.
    count : int
        The number of risks, n.
    level : float
        The level p, strictly between 0 and 1.
    """
    law, count, level = as_marginal(risk), check_one_count(count), check_level(level)
    tail = complement(level)
    inner, outer, beyond = _tail_bounds(law, count, tail, _var(law, level, -1))
    return EndBounds(inner, outer, level if beyond == tail else 1 - beyond)


def end_best_var(risk: Any, count: int, level: float) -> EndBounds:
    """Bound the best VaR of the sum of n equal risks by (3.4), with the best q in [0, p):

        n mu(0, p)  <=  inf VaR_p(S_n)  <=  n mu(q, p) + (F^-1(p) - F^-1(q)).

    The arguments are those of `end_worst_var`. At a jump of F^-1 the bound is its limit as q falls
    to `cut`.
    """
    law, count, level = as_marginal(risk), check_one_count(count), check_level(level)
    inner, outer, beyond = _tail_bounds(law.negated(), count, level, -_var(law, level, 1))
    return EndBounds(0.0 - outer, 0.0 - inner, beyond)


def end_best_es(risk: Any, count: int, level: float) -> EndBounds:
    """Bound the best ES of the sum of n equal risks (Corollary 3.3):

        n mean  <=  inf ES_p(S_n)  <=  n mean + ES_p(Z).

    Z has the residual distribution. ES_p(Z) is at most the length of the support, which gives part
    (a), and finite if the risk has a variance, which gives part (b); otherwise it can be infinite.
    The arguments are those of `end_worst_var`, but the risk must have a finite mean.
    """
    law, count, level = as_marginal(risk), check_one_count(count), check_level(level)
    require_reach([law], ["risk"], level)
    sequence, tail = EndSequence(law), complement(level)
    residual = sequence.residual
    excess = min(float(residual.integrate_isf(0.0, tail)) / tail, residual.support[1])
    total, doubt = count * sequence.mean, mean_doubt(law)
    # An error in the tails of the risk adds at most its own mean to the tail of Z, for each end.
    lower, upper = total - count * doubt, total + excess + (count + 2 / tail) * doubt
    return EndBounds(_tied(lower, law, count), _tied(upper, law, count))


def end_convex_expectation(risk: Any, count: int, function: Callable[[float], float]) -> EndBounds:
    """Bound the smallest E[g(S_n)] of n equal risks on [a, b], for a convex g (Theorem 3.2):

        g(n mean)  <=  inf E[g(S_n)]  <=  (g(n mean + (b - a)) + g(n mean - (b - a))) / 2.

    `risk` and `count` are as for `end_worst_var`. `function` is g, from one float to one float. It
    must be finite and convex within b - a of n mean; that is checked at 65 points, which catches
    mistakes and proves nothing.
    """
    law, count = as_marginal(risk), check_one_count(count)
    if not callable(function):
        raise TypeError(f"function must be callable, got {type(function).__name__}")
    low, high = law.support
    if not np.isfinite(high - low):
        raise ValueError(f"risk must have a bounded support, got [{low:g}, {high:g}]")
    points = count * finite_mean(law) + (high - low) * np.linspace(-1, 1, 65)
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


def superadditivity_ratio(risk: Any, count: int, level: float) -> EndBounds:
    """Bound the worst VaR of n equal risks divided by the sum of their VaRs (Remark 3.4).

    The upper end, ES_p(X) / VaR_p(X), is also the limit for large n (Corollary 3.7). The
    arguments are those of `end_worst_var`; the VaR of the risk must be positive.
    """
    law, count, level = as_marginal(risk), check_one_count(count), check_level(level)
    single = known_quantile(law, "risk", level)
    if single <= 0:
        raise ValueError(f"risk must have a positive VaR at level {level:g}, got {single:g}")
    worst = end_worst_var(law, count, level)
    least, most = (_tied(count * _var(law, level, way), law, count) for way in (-1, 1))
    return EndBounds(worst.lower / most, worst.upper / least if least > 0 else np.inf, worst.cut)


def var_es_ratio(risk: Any, count: int, level: float) -> EndBounds:
    """Bound the worst VaR of n equal risks divided by their worst ES (Corollary 3.8).

    One end is 1, the limit for large n: the upper one if the ES is positive. With a finite k-th
    moment the other is within o(n^(1/k - 1)) of it, (3.7). The arguments are those of
    `end_worst_var`; the ES of the risk must be finite and not zero.
    """
    worst = end_worst_var(risk, count, level)
    if worst.upper == 0 or np.isinf(worst.upper):
        raise ValueError(
            f"risk must have a finite, non-zero ES at level {level:g}, got {worst.upper:g}"
        )
    ratio = worst.lower / worst.upper
    return EndBounds(min(ratio, 1.0), max(ratio, 1.0), worst.cut)


def _var(law: Marginal, level: float, way: int) -> float:
    """Return at least (`way` = 1) or at most (-1) the VaR of one risk."""
    require_reach([law], ["risk"], level)
    name, t = ("ppf", level) if level < 0.5 else ("isf", complement(level))
    return float(law._enclose(t, name, way))


def _tied(value: float, law: Marginal, count: int) -> float:
    """Return a bound as the decimal total that it misses only by rounding: 3 * 0.1 is 0.3."""
    if law._lattice is None:
        return value
    size = abs(value) + count * float(abs(law.ppf([0.25, 0.75])).max())
    return float(onto_unit(value, law._lattice.unit, size))


def _tail_bounds(
    law: Marginal, count: int, tail: float, anchor: float
) -> tuple[float, float, float]:
    """Return both sides of (3.3) and the best 1 - q, for p = 1 - `tail` and F^-1(p) >= `anchor`.

    Every q gives a valid bound, so a search that misses the best one only loses sharpness.
    """
    atoms = listed_atoms(law)
    # A table of atoms is exact but for rounding.
    way = 0 if atoms.size else 1
    outer = count * max(float(law._enclose_integral(0.0, tail, True, way)) / tail, anchor)
    # As q falls to p the bound tends to at least the comonotonic VaR.
    best, best_beyond = count * anchor, tail

    def attempt(top: FloatArray, beyond: FloatArray) -> FloatArray:
        nonlocal best, best_beyond
        usable = (beyond < tail * (1 - SNAP)) & np.isfinite(top)
        top, start = top[usable], beyond[usable]
        average = law._enclose_integral(start, tail, True, -way) / (tail - start)
        bounds = np.full(beyond.shape, -np.inf)
        bounds[usable] = count * np.clip(average, anchor, top) - (top - anchor)
        if bounds.max() > best:
            best, best_beyond = float(bounds.max()), float(beyond[np.argmax(bounds)])
        return -bounds

    def at_odds(log_odds: FloatArray) -> FloatArray:
        top = law._enclose(beyond := tail * special.expit(log_odds), "isf", 1)
        return attempt(top, beyond if law.continuous else law.sf(top))

    if atoms.size:
        # Within an atom the average rises and F^-1(q) does not, so the best q ends one.
        attempt(atoms, law.sf(atoms))
    else:
        attempt(np.array([law.support[1]]), np.zeros(1))
        if law._gaps.size:
            levels = law.sf(law._gaps)
            attempt(law._enclose(levels, "isf", 1), levels)
        grid_minimum(at_odds, np.linspace(-np.log(count) - _MARGIN, _MARGIN, _POINTS), _ZOOMS)
    return _tied(min(best, outer), law, count), _tied(outer, law, count), best_beyond
