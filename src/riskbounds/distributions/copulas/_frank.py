"""The Frank copula, arranged so that no exponential overflows."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.distributions.copulas._archimedean import ENORMOUS, NEGLIGIBLE
from riskbounds.distributions.copulas._copula import (
    Comonotonic,
    Copula,
    Countermonotonic,
    Independence,
    set_parameter,
)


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

    def __post_init__(self) -> None:
        set_parameter(self, "theta", -math.inf, math.inf)

    def _limit(self) -> Copula:
        if abs(self.theta) > ENORMOUS:
            return Comonotonic() if self.theta > 0 else Countermonotonic()
        return Independence() if abs(self.theta) < NEGLIGIBLE else self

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
        centre = u if self.theta > 0 else 1 - u
        odds = self._share(v) / self._share(1 - v)
        return special.expit(abs(self.theta) * (v - centre) + np.log(odds))

    def _conditional_ppf(self, p: FloatArray, u: FloatArray) -> FloatArray:
        size = abs(self.theta)
        log_odds = special.logit(p) + size * (u if self.theta > 0 else 1 - u)
        log_term = math.log(-math.expm1(-size)) - np.logaddexp(-log_odds, -size)
        return np.logaddexp(0, log_term) / size
