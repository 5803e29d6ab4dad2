"""The tails of the object that a user handed in, reached without the adapter, to check that by."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from riskbounds._arguments import FloatArray
from riskbounds.distributions import from_scipy
from riskbounds.distributions._marginal import Marginal, ask
from riskbounds.distributions._quantile_function import vectorised
from riskbounds.distributions._user import Quiet
from riskbounds.distributions.tables import integrated_tail
from riskbounds.numerics.roots import bisect
from riskbounds.numerics.rounding import EPS, SNAP

# A formula's error in a small tail, relatively, and in one that is computed as 1 - cdf.
_FORMULA, _COMPLEMENT = 1e-8, 1e-12
# What one call of `quad` is good to on a smooth density, and the tail down to which it is used.
_QUADRATURE, _QUADRATURE_REACH = 1e-6, 1e-3
# SciPy accepts listed probabilities that add up to 1 only in single precision.
_SINGLE = 1e-6
# The most terms of a pmf that are added up.
_MAX_TERMS = 2**16


class Reference(NamedTuple):
    """What a user's object says about its tails.

    Attributes
    ----------
    tail : callable
        ``tail(x, upper)`` is P(X > x) if `upper`, else P(X <= x); NaN where it has no answer.
    relative, absolute : float
        The errors that are normal for it.
    points : int
        At how many points it is asked, for each question.
    in_gaps : float
        Its error in the level of a gap.
    """

    tail: Callable[[FloatArray, bool], FloatArray]
    relative: float
    absolute: float
    points: int = 512
    in_gaps: float = 2 * EPS


def reference_of(risk: Any, law: Marginal) -> Reference:
    """Return the reference for a risk as the user gave it, whose marginal is `law`."""
    if isinstance(risk, Marginal) or callable(risk):
        risk = risk._origin if isinstance(risk, Marginal) else law._origin
    if risk is None:
        return Reference(
            lambda x, upper: ask(law, "sf" if upper else "cdf", x),
            max(10 * law.accuracy, 4 * SNAP),
            _COMPLEMENT if law.accuracy else 0.0,
            64,
        )
    if from_scipy.is_discrete(risk):
        return _discrete(from_scipy.as_frozen(risk))
    if from_scipy.is_law(risk):
        return _continuous(risk, law)
    return _inverse(risk) if callable(risk) else _counted(np.atleast_1d(np.asarray(risk, float)))


def _counted(sample: FloatArray) -> Reference:
    ordered = np.sort(sample)

    def tail(x: FloatArray, upper: bool) -> FloatArray:
        count = np.searchsorted(ordered, x, "right")
        return (ordered.size - count if upper else count) / ordered.size

    return Reference(tail, 4 * SNAP, 0.0, 2**16)


def _continuous(risk: Any, law: Marginal) -> Reference:
    tails = from_scipy.methods(risk, "cdf", "sf")
    if from_scipy.cost_of(risk)[1]:
        return Reference(lambda x, upper: tails[upper](x), _QUADRATURE, _FORMULA, 3)
    if not from_scipy.by_quadrature(risk):
        # A histogram adds up its bins one after another.
        error = EPS * np.size(getattr(getattr(risk, "dist", None), "_hbins", [0, 1]))
        return Reference(
            lambda x, upper: tails[upper](x), _FORMULA, _COMPLEMENT + error, 128, error
        )
    pdf, (low, high) = Quiet(risk.pdf), law.ppf([0.25, 0.75])

    def tail(x: FloatArray, upper: bool) -> FloatArray:
        """Far out `quad` misses the mass altogether, so the density is integrated afresh."""
        sign = 1 if upper else -1
        far = (law.sf(x) if upper else law.cdf(x)) < _QUADRATURE_REACH
        far &= not isinstance(risk, stats.Mixture)
        found, end = np.empty(x.shape), sign * risk.support()[upper]
        found[~far] = tails[upper](x[~far])
        if far.any():
            pole = sign * (low if upper else high)
            found[far] = integrated_tail(lambda x: pdf(sign * x), pole, end, sign * x[far])[0]
        return found

    return Reference(tail, _QUADRATURE / _QUADRATURE_REACH, _COMPLEMENT, 16)


def _discrete(risk: Any) -> Reference:
    loc = from_scipy.parameters(risk)[1]
    listed, counts = hasattr(getattr(risk, "dist", None), "xk"), from_scipy.counts_of(risk)
    low, high = counts.support

    def tail(x: FloatArray, upper: bool) -> FloatArray:
        if listed:
            values, masses = np.asarray(risk.dist.xk, float), np.asarray(risk.dist.pk, float)
            return _summed(values, masses / masses.sum(), x - loc, upper)
        k = np.floor(x - loc)
        if counts.cdf and counts.sf:
            return (counts.sf if upper else counts.cdf)(k)
        if counts.cdf:
            return 1 - counts.cdf(k) if upper else counts.cdf(k)
        centre = low if np.isfinite(low) else float(counts.ppf(np.array(0.5))) - _MAX_TERMS // 2
        last = min(high, centre + _MAX_TERMS, np.max(k, where=np.isfinite(k), initial=centre))
        values = np.arange(centre, last + 1)
        below = _summed(values, counts.pmf(values), k, False)
        return np.where((k > last) & (last < high), np.nan, 1 - below if upper else below)

    return Reference(tail, _SINGLE, 0.0 if listed else 1e3 * _COMPLEMENT, 128)


def _summed(values: FloatArray, masses: FloatArray, x: FloatArray, upper: bool) -> FloatArray:
    running = np.append(np.cumsum(masses[::-1])[::-1], 0) if upper else np.cumsum([0, *masses])
    return running[np.searchsorted(values, x, "right")]


def _inverse(function: Any) -> Reference:
    quantile = vectorised(function)

    def tail(x: FloatArray, upper: bool) -> FloatArray:
        low, _ = bisect(lambda u: quantile(u) <= x, np.zeros(x.shape), np.ones(x.shape), 53)
        return 1 - low if upper else low

    return Reference(tail, 10 * _FORMULA, 8 * EPS, 8)
