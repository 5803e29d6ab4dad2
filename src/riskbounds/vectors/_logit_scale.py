"""A scale along one component, on which searches and quadratures space their points."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.numerics.rounding import SMALLEST

# The ends of the scale; at the first, a law with a lower end is put on it.
LOWEST, HIGHEST = -8.0, 200.0
# Over this many logits a tail falls by a factor of about 1e-12.
NEGLIGIBLE = 27.0

_LOGITS = np.concatenate([np.arange(LOWEST, 30, 0.5), np.arange(30, HIGHEST + 1, 2)])


class LogitScale:
    """Converts between values of a component and their logit, log(P(X <= x) / P(X > x)).

    Even steps in logit are geometric in a heavy tail and even in a light one. The conversion is
    interpolated, so it places points and never enters the value of a bound.
    """

    def __init__(self, law: Marginal) -> None:
        self.law = law
        with np.errstate(over="ignore"):
            knots = self._quantile(_LOGITS)
        usable = abs(knots) < 1 / SMALLEST
        usable[1:] &= knots[1:] > np.maximum.accumulate(knots)[:-1]
        self.knots, self._logits = knots[usable], _LOGITS[usable]

    def logit(self, x: ArrayLike) -> FloatArray:
        """Return the logit of each value."""
        return np.asarray(np.interp(np.asarray(x, float), self.knots, self._logits))

    def value(self, logit: ArrayLike) -> FloatArray:
        """Return the value at each logit; for a law with atoms, a value that it takes."""
        logit = np.asarray(logit, float)
        if self.law.continuous:
            return np.asarray(np.interp(logit, self._logits, self.knots))
        return self._quantile(np.minimum(logit, self._logits[-1]))

    def spread(self, low: FloatArray, high: FloatArray, count: int) -> FloatArray:
        """Return, along a new first axis, `count` values in [low, high] at even steps of logit.

        They stop short of `high` where the tail has become negligible beside that at `low`.
        """
        first = self.logit(low)
        last = np.minimum(self.logit(high), np.maximum(first, 0) + NEGLIGIBLE)
        logits = first + np.multiply.outer(np.arange(count) / (count - 1), last - first)
        return np.minimum(np.maximum(self.value(logits), low), high)

    def _quantile(self, logit: FloatArray) -> FloatArray:
        x = self.law.isf(special.expit(-logit))
        low = self.law.support[0]
        return np.where(logit <= LOWEST, low, x) if np.isfinite(low) else x
