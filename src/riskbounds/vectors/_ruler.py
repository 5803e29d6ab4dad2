"""A scale along one component, on which searches and quadratures space their points."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal

SHALLOWEST = -8.0
DEEPEST = 200.0
# Over this many units of depth a tail falls by a factor of about 1e-12.
NEGLIGIBLE = 27.0

_DEPTHS = np.concatenate([np.arange(SHALLOWEST, 30, 0.5), np.arange(30, DEEPEST + 1, 2)])


class Ruler:
    """Converts between values of a component and their depth, log(P(X <= x) / P(X > x)).

    Even steps in depth are geometric in a heavy tail and even in a light one. The conversion is
    interpolated, so it places points and never enters the value of a bound.
    """

    def __init__(self, law: Marginal) -> None:
        self.law = law
        with np.errstate(over="ignore"):
            marks = self._quantile(_DEPTHS)
        usable = abs(marks) < 1e290
        usable[1:] &= marks[1:] > np.maximum.accumulate(marks)[:-1]
        self.marks, self._depths = marks[usable], _DEPTHS[usable]

    def depth(self, x: ArrayLike) -> FloatArray:
        """Return the depth of each value."""
        return np.asarray(np.interp(np.asarray(x, float), self.marks, self._depths))

    def value(self, depth: ArrayLike) -> FloatArray:
        """Return the value at each depth; for a law with atoms, a value that it takes."""
        depth = np.asarray(depth, float)
        if self.law.continuous:
            return np.asarray(np.interp(depth, self._depths, self.marks))
        return self._quantile(np.minimum(depth, self._depths[-1]))

    def spread(self, low: FloatArray, high: FloatArray, count: int) -> FloatArray:
        """Return, along a new last axis, `count` values in [low, high] at even steps of depth.

        They stop short of `high` where the tail has become negligible beside that at `low`.
        """
        first = self.depth(low)
        last = np.minimum(self.depth(high), np.maximum(first, 0) + NEGLIGIBLE)
        depths = first[..., None] + (last - first)[..., None] * np.linspace(0, 1, count)
        return np.clip(self.value(depths), low[..., None], high[..., None])

    def _quantile(self, depth: FloatArray) -> FloatArray:
        x = self.law.isf(special.expit(-depth))
        low = self.law.support[0]
        return np.where(depth <= SHALLOWEST, low, x) if np.isfinite(low) else x
