"""The Clayton, Gumbel and Frank copulas, arranged so that no exponential overflows."""

import math
from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.distributions.copulas._copula import (
    Comonotonic,
    Copula,
    Countermonotonic,
    Independence,
    set_parameter,
)

# Beyond these a parameter gives its limiting copula to the last digit.
_NEGLIGIBLE, _ENORMOUS = 1e-25, 1e25
# Newton's method converges quadratically: after a step this small, relatively, nothing is left.
_LAST_STEP, _MAX_STEPS = 1e-12, 100
# Up to this parameter of Frank's, exp(-theta) times a rounding error is far from underflow.
_MODERATE = 500


class _LogScale(Copula):
    """A copula whose formulas in x = -log u and y = -log v serve both tails alike."""

    _broadcasts = True

    @abstractmethod
    def _joint(self, x: FloatArray) -> FloatArray:
        """Return -log C, for one row of x per variable."""

    @abstractmethod
    def _excess(self, x: FloatArray, y: FloatArray) -> FloatArray:
        """Return log(C(u, v) / (u v))."""

    @abstractmethod
    def _given(self, y: FloatArray, x: FloatArray) -> FloatArray:
        """Return -log P(V <= v | U = u)."""

    @abstractmethod
    def _given_inverse(self, e: FloatArray, x: FloatArray) -> FloatArray:
        """Return the y at which `_given` equals e."""

    def _cdf(self, *u: FloatArray) -> FloatArray:
        return np.exp(-self._joint(-np.log(u)))

    def _any_tail(self, *tails: FloatArray) -> FloatArray:
        return -np.expm1(-self._joint(-np.log1p(np.negative(tails))))

    def _joint_tail(self, a: FloatArray, b: FloatArray) -> FloatArray:
        return a * b + (1 - a) * (1 - b) * np.expm1(self._excess(-np.log1p(-a), -np.log1p(-b)))

    def _conditional_cdf(self, v: FloatArray, u: FloatArray) -> FloatArray:
        return np.exp(-self._given(-np.log(v), -np.log(u)))

    def _conditional_tail(self, b: FloatArray, a: FloatArray) -> FloatArray:
        return -np.expm1(-self._given(-np.log1p(-b), -np.log1p(-a)))

    def _conditional_ppf(self, p: FloatArray, u: FloatArray) -> FloatArray:
        return np.exp(-self._given_inverse(-np.log(p), -np.log(u)))

    def _conditional_tail_inverse(self, p: FloatArray, a: FloatArray) -> FloatArray:
        return -np.expm1(-self._given_inverse(-np.log1p(-p), -np.log1p(-a)))


@dataclass(frozen=True)
class Clayton(_LogScale):
    """The Clayton copula max(u_1^-theta + ... + u_d^-theta - d + 1, 0)^(-1/theta).

    Parameters
    ----------
    theta : float
        From -1 (countermonotonic) through 0 (independent) to infinity (comonotonic). A negative
        value gives a copula of at most 1 - 1/theta variables.
    """

    theta: float

    def __post_init__(self) -> None:
        set_parameter(self, "theta", -1, math.inf)

    def _limit(self) -> Copula:
        if abs(self.theta) < _NEGLIGIBLE:
            return Independence()
        if self.theta == -1:
            return Countermonotonic()
        return Comonotonic() if self.theta > _ENORMOUS else self

    def _max_dimension(self) -> float:
        return math.inf if self.theta > 0 else math.floor(1 - 1 / self.theta)

    def _joint(self, x: FloatArray) -> FloatArray:
        x = np.sort(x, axis=0)
        return x[-1] + self._lift(x[:-1], x[-1], summed=True) / self.theta

    def _lift(self, y: FloatArray, x: FloatArray, summed: bool = False) -> FloatArray:
        """Return log(1 + u^theta (v^-theta - 1)), summing the second term over rows if asked."""
        theta = self.theta
        if theta < 0:
            term = np.exp(-theta * x) * np.expm1(theta * y)
            return np.log1p(np.maximum(term.sum(axis=0) if summed else term, -1))
        log_term = theta * (y - x) + np.log(-np.expm1(-theta * y))
        if summed:
            return np.log1p(np.exp(log_term).sum(axis=0))
        return np.logaddexp(0, log_term)

    def _excess(self, x: FloatArray, y: FloatArray) -> FloatArray:
        product = np.expm1(-self.theta * x) * np.expm1(-self.theta * y)
        low, high = np.minimum(x, y), np.maximum(x, y)
        far = low - self._lift(low, high) / self.theta
        return np.where(product < 0.5, -np.log1p(-product) / self.theta, far)

    def _given(self, y: FloatArray, x: FloatArray) -> FloatArray:
        return (1 + self.theta) / self.theta * self._lift(y, x)

    def _given_inverse(self, e: FloatArray, x: FloatArray) -> FloatArray:
        theta = self.theta
        lift = e * (theta / (1 + theta))
        if theta < 0:
            term = np.expm1(lift) * np.exp(theta * x)
            near = np.log(np.exp(lift + theta * x) - np.expm1(theta * x))
            return np.where(term > -0.5, np.log1p(term), near) / theta
        return np.logaddexp(0, theta * x + lift + np.log(-np.expm1(-lift))) / theta


@dataclass(frozen=True)
class Gumbel(_LogScale):
    """The Gumbel copula exp(-((-log u_1)^theta + ... + (-log u_d)^theta)^(1/theta)).

    Parameters
    ----------
    theta : float
        From 1 (independent) to infinity (comonotonic).
    """

    theta: float

    def __post_init__(self) -> None:
        set_parameter(self, "theta", 1, math.inf)

    def _limit(self) -> Copula:
        if self.theta == 1:
            return Independence()
        return Comonotonic() if self.theta > _ENORMOUS else self

    def _max_dimension(self) -> float:
        return math.inf

    def _joint(self, x: FloatArray) -> FloatArray:
        top = x.max(axis=0)
        return top * ((x / top) ** self.theta).sum(axis=0) ** (1 / self.theta)

    def _excess(self, x: FloatArray, y: FloatArray) -> FloatArray:
        # The log of (x^theta + y^theta)^(1/theta) / (x + y), as a sum of two negative terms.
        ratio, extra = np.minimum(x, y) / np.maximum(x, y), self.theta - 1
        first = np.log1p(ratio * np.expm1(extra * np.log(ratio)) / (1 + ratio))
        return -(x + y) * np.expm1((first - extra * np.log1p(ratio)) / self.theta)

    def _given(self, y: FloatArray, x: FloatArray) -> FloatArray:
        growth = np.logaddexp(0, self.theta * (np.log(y) - np.log(x))) / self.theta
        return x * np.expm1(growth) + (self.theta - 1) * growth

    def _given_inverse(self, e: FloatArray, x: FloatArray) -> FloatArray:
        # `_given` is convex in its `growth`, so Newton's steps descend to the root from above.
        extra = self.theta - 1
        growth = np.minimum(e / (x + extra), np.logaddexp(0, np.log(e) - np.log(x)))
        for _ in range(_MAX_STEPS):
            rise = np.exp(np.log(x) + growth) * -np.expm1(-growth)
            step = (rise + extra * growth - e) / (rise + x + extra)
            growth = growth - step
            if np.all(step <= _LAST_STEP * growth):
                break
        return np.exp(np.log(x) + growth + np.log(-np.expm1(-self.theta * growth)) / self.theta)


@dataclass(frozen=True)
class Frank(Copula):
    """The Frank copula -log(1 + prod(exp(-theta u_i) - 1) / (exp(-theta) - 1)^(d-1)) / theta.

    Parameters
    ----------
    theta : float
        From minus infinity (countermonotonic) through 0 (independent) to infinity (comonotonic).
        A negative value gives a copula of two variables only.
    """

    theta: float
    _broadcasts = True

    def __post_init__(self) -> None:
        set_parameter(self, "theta", -math.inf, math.inf)

    def _limit(self) -> Copula:
        if abs(self.theta) > _ENORMOUS:
            return Comonotonic() if self.theta > 0 else Countermonotonic()
        return Independence() if abs(self.theta) < _NEGLIGIBLE else self

    def _max_dimension(self) -> float:
        return math.inf if self.theta > 0 else 2

    def _share(self, u: FloatArray) -> FloatArray:
        """Return (1 - exp(-|theta| u)) / (1 - exp(-|theta|)), a cdf on [0, 1]."""
        return np.expm1(-abs(self.theta) * u) / math.expm1(-abs(self.theta))

    def _log_shortfall(self, exponent: FloatArray, u: FloatArray, tails: FloatArray) -> FloatArray:
        """Return log(1 - prod share(u_i)) as a sum of positive terms, for exponent = -theta u."""
        earlier = np.zeros_like(u)
        np.cumsum(np.log(self._share(u[:-1])), axis=0, out=earlier[1:])
        return np.logaddexp.reduce(exponent + np.log(self._share(tails)) + earlier, axis=0)

    def _cdf(self, *u: FloatArray) -> FloatArray:
        points, size = np.array(u), abs(self.theta)
        shares = self._share(points).prod(axis=0)
        product = -math.expm1(-size) * shares
        if self.theta < 0:
            excess = points.min(axis=0) - (1 - points.max(axis=0))
            return np.logaddexp(0, size * excess + np.log(product)) / size
        value = np.log1p(-product)
        far = product > 0.9
        if far.any():
            points = points[:, far]
            shortfall = self._log_shortfall(-size * points, points, 1 - points)
            value[far] = np.logaddexp(np.log(shares[far]) - size, shortfall)
        return -value / size

    def _any_tail(self, *tails: FloatArray) -> FloatArray:
        if len(tails) == 2:
            return super()._any_tail(*tails)
        points, theta = np.array(tails), self.theta
        shortfall = self._log_shortfall(theta * points, 1 - points, points)
        return np.logaddexp(0, math.log(-math.expm1(-theta)) + shortfall) / theta

    def _conditional_cdf(self, v: FloatArray, u: FloatArray) -> FloatArray:
        size, centre = abs(self.theta), u if self.theta > 0 else 1 - u
        below, above = np.expm1(-size * v), np.expm1(size * (v - 1))
        return below / (below + above * np.exp(size * (centre - v)))

    def _conditional_ppf(self, p: FloatArray, u: FloatArray) -> FloatArray:
        size, centre = abs(self.theta), u if self.theta > 0 else 1 - u
        if size < _MODERATE:
            blend = (1 - p) * np.exp(-size * centre) + p * math.exp(-size)
            return np.log1p(-math.expm1(-size) * p / blend) / size
        log_odds = special.logit(p) + size * centre
        log_term = math.log(-math.expm1(-size)) - np.logaddexp(-log_odds, -size)
        return np.logaddexp(0, log_term) / size
