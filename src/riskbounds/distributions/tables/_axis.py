"""A scale for losses on which tails are nearly straight."""

from math import isinf

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.numerics.rounding import EPS, difference, or_else, outward


class Axis:
    """A map of the support onto the line under which power tails have linear log-odds."""

    def __init__(
        self, support: tuple[float, float], centre: float = 0.0, spread: float = 1.0
    ) -> None:
        (self._low, self._high), self._centre, self._spread = support, centre, spread

    def forward(self, x: ArrayLike) -> FloatArray:
        low, high = self._low, self._high
        x = np.clip(np.asarray(x, float), low, high)
        if np.isinf(low) and np.isinf(high):
            with np.errstate(over="ignore"):
                return np.arcsinh((x - self._centre) / self._spread)
        with np.errstate(divide="ignore", over="ignore"):
            logs = [np.log(abs(x - end)) if np.isfinite(end) else 0.0 for end in (low, high)]
        return np.asarray(logs[0] - logs[1])

    def backward(self, y: FloatArray) -> FloatArray:
        low, high = self._low, self._high
        if isinf(low) and isinf(high):
            with np.errstate(over="ignore"):
                return self._centre + self._spread * np.sinh(y)
        if isinf(low) or isinf(high):
            with np.errstate(over="ignore"):
                return low + np.exp(y) if isinf(high) else high - np.exp(-y)
        step = (high - low) * special.expit(-abs(y))
        return np.where(y < 0, low + step, high - step)

    def resolution(self, y: FloatArray) -> FloatArray:
        """Return the step in y that one rounding error of x amounts to."""
        x = self.backward(y)
        above, below = (self.forward(outward(x, way, 2 * EPS)) for way in (1, -1))
        return or_else(difference(above, below), np.inf)

    def share(self, x: FloatArray) -> FloatArray:
        """Return how much of the way from a finite lower end to the upper one lies behind x."""
        return (x - self._low) / (self._high - self._low)

    def stretch(self, x: FloatArray) -> FloatArray:
        """Return dx/dy, for a finite lower end."""
        if np.isinf(self._high):
            return x - self._low
        return (self._high - x) * self.share(x)
