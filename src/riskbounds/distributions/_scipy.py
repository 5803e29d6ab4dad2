"""Marginals that call a SciPy distribution, for the families without closed forms here."""

import warnings
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray
from riskbounds.distributions._discrete import SNAP
from riskbounds.distributions._marginal import LATTICE_UNIT, Marginal

_Function = Callable[[FloatArray], FloatArray]


@dataclass(frozen=True)
class Functions:
    """The functions of a distribution, under one set of names for both of SciPy's styles."""

    cdf: _Function
    sf: _Function
    ppf: _Function
    isf: _Function
    support: tuple[float, float]
    key: Hashable


class Continuous(Marginal):
    """A continuous law whose far quantiles are checked against its tails, and mended."""

    def __init__(self, functions: Functions, mode: float | None = None) -> None:
        self._functions, self.support = functions, functions.support
        self._far: dict[bool, bool] = {}
        if mode is not None:
            self.increasing_until = self.decreasing_from = mode
        self._noise = 1e-12 * float(abs(self.ppf([0.25, 0.75])).max())

    def cdf(self, x: ArrayLike) -> FloatArray:
        return self._tail(x, upper=False)

    def sf(self, x: ArrayLike) -> FloatArray:
        return self._tail(x, upper=True)

    def ppf(self, u: ArrayLike) -> FloatArray:
        return self._quantile(u, upper=False)

    def isf(self, t: ArrayLike) -> FloatArray:
        return self._quantile(t, upper=True)

    @property
    def key(self) -> Hashable:
        return self._functions.key

    def _tail(self, x: ArrayLike, upper: bool) -> FloatArray:
        tail = self._functions.sf if upper else self._functions.cdf
        with np.errstate(all="ignore"):
            return np.clip(tail(np.asarray(x, float)), 0.0, 1.0)

    def _reaches_far(self, upper: bool) -> bool:
        """Return whether SciPy's quantile holds far out; isf(t) as ppf(1 - t) does not."""
        if upper not in self._far:
            quantile = self._functions.isf if upper else self._functions.ppf
            self._far[upper] = False
            previous: Any = -np.inf
            # A warning of SciPy's is as good as a failure here.
            with warnings.catch_warnings(action="error"), suppress(Exception):
                for t in (1e-13, 2e-17, 1e-17, 1e-40, 1e-100):
                    x = quantile(np.array(t))
                    further = previous < (previous := x if upper else -x) < np.inf
                    if not (further and abs(self._tail(x, upper) - t) < 1e-9 * t + 1e-15):
                        break
                else:
                    self._far[upper] = True
        return self._far[upper]

    def _quantile(self, t: ArrayLike, upper: bool) -> FloatArray:
        t = np.asarray(t, float)
        quantile = self._functions.isf if upper else self._functions.ppf
        x, far = np.full(t.shape, self.support[upper]), np.array((t > 0) & (t < 1e-4))
        with np.errstate(all="ignore"):
            trusted = far.any() and self._reaches_far(upper)
            usable = trusted | (t == 0) | ~(t < 1e-15)
            x[usable] = quantile(t[usable])
            if far.any():
                # Beside a sound quantile, a tail computed as 1 - cdf is the one that errs.
                miss = abs(self._tail(x[far], upper) - t[far])
                far[far] = ~(miss < 1e-11 * t[far] + 1e-15 * trusted)
            if far.any():
                # Near a finite end the rounding of x alone moves the tail by more than that.
                step = (1e-13 if upper else -1e-13) * abs(x[far])
                inner, outer = self._tail(x[far] - step, upper), self._tail(x[far] + step, upper)
                far[far] = ~((inner >= t[far]) & (t[far] >= outer))
            if far.any():
                sign, small = (1 if upper else -1), t[far]
                start = sign * float(quantile(np.array(2e-4)))
                x[far] = sign * first_float(
                    lambda y: ~(self._tail(sign * y, upper) > small),
                    np.full(small.shape, start),
                    abs(start - sign * float(quantile(np.array(0.5)))),
                    sign * self.support[upper],
                )
        return x


class WideLattice(Marginal):
    """A law on origin + the integers that has too many values to list."""

    continuous = False

    def __init__(self, functions: Functions) -> None:
        self._functions, self.support = functions, functions.support
        self._origin = self.support[0]
        self._lattice = int(self._origin.is_integer() / LATTICE_UNIT)

    def cdf(self, x: ArrayLike) -> FloatArray:
        return self._at(self._functions.cdf, np.floor(np.subtract(x, self._origin)))

    def sf(self, x: ArrayLike) -> FloatArray:
        return self._at(self._functions.sf, np.floor(np.subtract(x, self._origin)))

    def cdf_left(self, x: ArrayLike) -> FloatArray:
        return self._at(self._functions.cdf, np.ceil(np.subtract(x, self._origin)) - 1)

    def sf_left(self, x: ArrayLike) -> FloatArray:
        return self._at(self._functions.sf, np.ceil(np.subtract(x, self._origin)) - 1)

    def ppf(self, u: ArrayLike) -> FloatArray:
        return self._first(np.asarray(u, float), False, 1 - SNAP)

    def ppf_right(self, u: ArrayLike) -> FloatArray:
        return self._first(np.asarray(u, float), False, 1 + SNAP)

    def isf(self, t: ArrayLike) -> FloatArray:
        return self._first(np.asarray(t, float), True, 1 + SNAP)

    def isf_right(self, t: ArrayLike) -> FloatArray:
        return self._first(np.asarray(t, float), True, 1 - SNAP)

    @property
    def key(self) -> Hashable:
        return self._functions.key

    def _at(self, function: _Function, steps: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            return np.asarray(function(self._origin + steps), float)

    def _first(self, t: FloatArray, upper: bool, nudge: float) -> FloatArray:
        def reached(x: FloatArray) -> np.ndarray:
            if upper:
                return ~(self._at(self._functions.sf, np.floor(x)) > t * nudge)
            return ~(self._at(self._functions.cdf, np.floor(x)) < np.minimum(t * nudge, 1))

        end = self.support[1] - self._origin
        steps = np.floor(first_float(reached, np.full(t.shape, -1.0), 1.0, end, resolution=0.5))
        x = np.where(t >= 1, self.support[not upper], self._origin + np.maximum(steps, 0))
        return np.where(t <= 0, self.support[upper], x)


def first_float(
    reached: Callable[[FloatArray], np.ndarray],
    start: FloatArray,
    step: float,
    end: float,
    resolution: float = 0.0,
) -> FloatArray:
    """Return the first x in (start, end] at which a monotone condition holds, by bisection."""
    step = max(step, np.finfo(float).tiny)
    low, high = np.zeros(start.shape), np.full(start.shape, step)
    with np.errstate(all="ignore"):
        for growth in 2.0 ** np.minimum(1.3 ** np.arange(60), 64):
            short = (start + high < end) & ~reached(np.minimum(start + high, end))
            if not short.any():
                break
            low, high = np.where(short, high, low), np.where(short, high * growth, high)
        for _ in range(80):
            if not np.any(high - low > np.maximum(resolution, 2e-16 * abs(start + high))):
                break
            middle = np.where((low > 0) & (high > 4 * low), low**0.5 * high**0.5, (low + high) / 2)
            holds = (start + middle >= end) | reached(np.minimum(start + middle, end))
            low, high = np.where(holds, low, middle), np.where(holds, middle, high)
    return np.minimum(start + high, end)
