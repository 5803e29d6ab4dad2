"""The Gaussian and Student t copulas of two variables.

The ray from the origin through the corner of a quadrant cuts it into two wedges, as in Owen's
formula for the normal law. Each wedge is a one-dimensional integral of a positive function, so
a small probability is never found as the difference of large ones.
"""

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
from riskbounds.numerics.arrays import blocks
from riskbounds.numerics.quadrature import gauss
from riskbounds.numerics.rounding import EPS, quotient

_NODES, _WEIGHTS = gauss(14)
# A panel is at most this wide, and the radial factor falls by at most exp(-_DROP) across it.
_WIDTH, _DROP = 1.5, 7.0
# Wedges are integrated this many at a time, which keeps the nodes in the cache.
_CHUNK = 4096
# From here on cosh x is exp(x) / 2 to all digits, and the t law's tail a pure power.
_FAR = 20
# A score stays this clear of 0. A wedge is empty beyond this slope, or where exp(-x) underflows.
_LEAST_SCORE, _STEEPEST, _UNDERFLOW = 1e-30, 1e120, 750
# Owen's formula has cancelled if it leaves less than this share; from this df on, t is normal.
_CANCELLED, _NORMAL_DF = 1e-3, 1e20


class _Elliptical(Copula):
    """A copula given by scores, which are odd, increasing functions of the quantiles."""

    correlation: float

    @abstractmethod
    def _score(self, u: FloatArray) -> FloatArray: ...

    @abstractmethod
    def _ratio(self, y: FloatArray, x: FloatArray) -> FloatArray:
        """Return the ratio of the quantiles that have the positive scores y and x."""

    @abstractmethod
    def _radial(self, x: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return (c, k): at r^2 = q^2 (1 + t^2), log P(R > r) = -c - decay(k t^2).

        Here q is the quantile with score x, and R the radius of the uncorrelated pair.
        """

    def _decay(self, square: FloatArray) -> FloatArray:
        return square

    def _decay_inverse(self, decay: FloatArray) -> FloatArray:
        return decay

    @property
    def _spread(self) -> float:
        return math.sqrt((1 - self.correlation) * (1 + self.correlation))

    def _limit(self) -> Copula:
        if abs(self.correlation) == 1:
            return Comonotonic() if self.correlation > 0 else Countermonotonic()
        return self

    def _cdf(self, *u: FloatArray) -> FloatArray:
        points = np.array([np.minimum(*u), np.maximum(*u)])
        tails = np.minimum(points, 1 - points)
        # Radial symmetry turns a corner above both medians into one below them.
        base = np.where(points[0] > 0.5, points[0] - tails[1], 0.0)
        mixed = (points[0] <= 0.5) & (points[1] > 0.5)
        scores = np.maximum(-self._score(tails), _LEAST_SCORE)
        correlation = np.where(mixed, -self.correlation, self.correlation)
        slopes = (self._ratio(scores[::-1], scores) - correlation) / self._spread
        wedges = self._wedge(scores.ravel(), np.abs(slopes).ravel(), tails.ravel())
        wedges = wedges.reshape(slopes.shape)
        first = np.where((slopes[0] < 0) != mixed, tails[0] - wedges[0], wedges[0])
        second = np.where(slopes[1] < 0, tails[1] - wedges[1], wedges[1])
        return base + np.where(mixed, first - second, first + second)

    def _wedge(self, x: FloatArray, slope: FloatArray, tail: FloatArray) -> FloatArray:
        """Return P(X > q, Y > slope X) for the uncorrelated pair, where P(X > q) = tail."""
        parts = blocks(x.size, budget=_CHUNK)
        return np.concatenate([self._integrate(x[part], slope[part]) for part in parts])

    def _integrate(self, x: FloatArray, slope: FloatArray) -> FloatArray:
        """Integrate P(R > q cosh z) / (2 pi cosh z) from sinh z = slope on, panel by panel."""
        offset, rate = self._radial(x)
        total = np.zeros(x.size)
        exponent = offset + self._decay(rate * slope**2)
        live = np.flatnonzero((slope < _STEEPEST) & (exponent < _UNDERFLOW))
        left = np.arcsinh(slope[live])
        while live.size:
            k = rate[live]
            reach = self._decay_inverse(self._decay(k * np.sinh(left) ** 2) + _DROP) / k
            width = np.minimum(np.arcsinh(np.sqrt(reach)) - left, _WIDTH)
            square = np.sinh(left[:, None] + width[:, None] * _NODES) ** 2
            values = np.exp(-self._decay(k[:, None] * square)) / np.sqrt(1 + square)
            total[live] += width * (values * _WEIGHTS).sum(axis=1)
            more = width * values[:, -1] > EPS / 2 * total[live]
            live, left = live[more], (left + width)[more]
        return total * np.exp(-offset) / (2 * math.pi)


@dataclass(frozen=True)
class Gaussian(_Elliptical):
    """The copula of a bivariate normal law.

    Parameters
    ----------
    correlation : float
        From -1 to 1, both included.
    """

    correlation: float

    def __post_init__(self) -> None:
        set_parameter(self, "correlation", -1, 1)

    def _limit(self) -> Copula:
        return Independence() if self.correlation == 0 else super()._limit()

    def _score(self, u: FloatArray) -> FloatArray:
        return special.ndtri(u)

    def _ratio(self, y: FloatArray, x: FloatArray) -> FloatArray:
        return y / x

    def _radial(self, x: FloatArray) -> tuple[FloatArray, FloatArray]:
        return x * x / 2, x * x / 2

    def _wedge(self, x: FloatArray, slope: FloatArray, tail: FloatArray) -> FloatArray:
        # Owen's T is quicker than the quadrature, which is kept for where it cancels.
        value = tail / 2 - special.owens_t(x, slope)
        poor = ~(value > _CANCELLED * tail)
        value[poor] = super()._wedge(x[poor], slope[poor], tail[poor])
        return value

    def _conditional_cdf(self, v: FloatArray, u: FloatArray) -> FloatArray:
        return special.ndtr((self._score(v) - self.correlation * self._score(u)) / self._spread)

    def _conditional_ppf(self, p: FloatArray, u: FloatArray) -> FloatArray:
        return special.ndtr(self.correlation * self._score(u) + self._spread * self._score(p))


@dataclass(frozen=True)
class StudentT(_Elliptical):
    """The copula of a bivariate t law. Correlation 0 does not make it independent.

    Parameters
    ----------
    correlation : float
        From -1 to 1, both included.
    df : float
        The degrees of freedom, at least 0.01 and not necessarily whole; infinity is Gaussian.
    """

    correlation: float
    df: float

    def __post_init__(self) -> None:
        set_parameter(self, "correlation", -1, 1)
        set_parameter(self, "df", 0.01, math.inf)

    def _limit(self) -> Copula:
        return Gaussian(self.correlation)._limit() if self.df > _NORMAL_DF else super()._limit()

    def _score(self, u: FloatArray) -> FloatArray:
        return _t_score(u, self.df)

    def _ratio(self, y: FloatArray, x: FloatArray) -> FloatArray:
        return np.exp(y - x) * np.expm1(-2 * y) / np.expm1(-2 * x)

    def _radial(self, x: FloatArray) -> tuple[FloatArray, FloatArray]:
        return self.df * _log_cosh(x), np.tanh(x) ** 2

    def _decay(self, square: FloatArray) -> FloatArray:
        return self.df / 2 * np.log1p(square)

    def _decay_inverse(self, decay: FloatArray) -> FloatArray:
        return np.expm1(2 / self.df * decay)

    def _turn(self, v: FloatArray) -> FloatArray:
        """Return the u at which P(V <= v | U = u) is extreme, and likewise for tails; or NaN."""
        df = self.df
        return special.stdtr(df, quotient(-self.correlation * df, special.stdtrit(df, v)))

    def _conditional_cdf(self, v: FloatArray, u: FloatArray) -> FloatArray:
        x, y = self._score(u), self._score(v)
        scaled = np.tanh(y) * np.exp(_log_cosh(y) - _log_cosh(x))
        residual = (scaled - self.correlation * np.tanh(x)) / self._spread
        return _t_cdf(np.arcsinh(residual), self.df + 1)

    def _conditional_ppf(self, p: FloatArray, u: FloatArray) -> FloatArray:
        x = self._score(u)
        scaled = self.correlation * np.tanh(x) + self._spread * np.sinh(_t_score(p, self.df + 1))
        log_size = np.log(np.abs(scaled)) + _log_cosh(x)
        y = np.where(log_size > _FAR, log_size + math.log(2), np.arcsinh(np.exp(log_size)))
        return _t_cdf(np.copysign(y, scaled), self.df)


def _log_cosh(x: FloatArray) -> FloatArray:
    x = np.abs(x)
    return np.where(x > _FAR, x - math.log(2), np.log1p(np.sinh(x) ** 2) / 2)


def _log_tail_constant(df: float) -> float:
    """Return log c, where the t law has the tail c exp(-df x) at large scores x."""
    return df * math.log(2) - math.log(df) - float(special.betaln(df / 2, 0.5))


def _t_score(u: FloatArray, df: float) -> FloatArray:
    """Return asinh(quantile / sqrt(df)), which stays finite where the quantile overflows."""
    tail = np.minimum(u, 1 - u)
    score = (_log_tail_constant(df) - np.log(tail)) / df
    near = score < _FAR
    score[near] = np.arcsinh(-special.stdtrit(df, tail[near]) / math.sqrt(df))
    return np.copysign(score, u - 0.5)


def _t_cdf(score: FloatArray, df: float) -> FloatArray:
    size = np.abs(score)
    tail = special.stdtr(df, -math.sqrt(df) * np.sinh(np.minimum(size, _FAR)))
    tail = np.where(size < _FAR, tail, np.exp(_log_tail_constant(df) - df * size))
    return np.where(score < 0, tail, 1 - tail)
