"""Common families of continuous laws, with their quantile integrals in closed form."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.distributions._marginal import QUANTILES, TAILS, Enclosed, Marginal
from riskbounds.numerics.quadrature import gauss, lobatto

# Below this width, relative to its distance from 0, a window is integrated by one quadrature
# panel: that is exact to rounding there, while a difference of closed forms would cancel.
_NARROW = 0.05
# Below this width three points are as exact, even for a quantile like t^-100.
_HAIRLINE = 5e-4
# From this many times sqrt(df) on, Student's tail is a pure power to all digits.
_PURE_POWER = 1e9
# While the cubic term of Student's quantile is below this share, the next one is below rounding.
_NEAR_MEDIAN = 1e-8


class Family:
    """A family in standard position with one shape parameter `k`; all methods broadcast.

    `upper` selects the upper tail (sf, isf) or the lower one (cdf, ppf).
    """

    two_sided = False
    # The relative error of the special functions behind its quantiles and their integrals.
    accuracy = 1e-12

    def tail(self, z: FloatArray, k: Any, upper: bool) -> FloatArray:
        raise NotImplementedError

    def quantile(self, t: FloatArray, k: Any, upper: bool) -> FloatArray:
        raise NotImplementedError

    def partial_mean(self, z: FloatArray, k: Any, upper: bool) -> FloatArray:
        """Return E[Z; Z > z] or E[Z; Z <= z]."""
        raise NotImplementedError

    def monotone(self, k: float) -> tuple[float, float]:
        """Return up to where the density rises, and from where it falls."""
        return 0.0, 0.0

    def support(self, k: float) -> tuple[float, float]:
        return (-np.inf if self.two_sided else 0.0), np.inf

    def is_narrow(self, a: FloatArray, b: FloatArray, upper: bool) -> Any:
        return b - a < _NARROW * a

    def integral(self, a: FloatArray, b: FloatArray, k: Any, upper: bool) -> FloatArray:
        """Return the integral of the quantile over [a, b], in closed form."""
        z = self.quantile(np.stack([a, b]), k, upper)
        near, far = self.partial_mean(z, k, upper), self.partial_mean(z, k, not upper)
        return np.where(abs(near[1]) <= abs(far[0]), near[1] - near[0], far[0] - far[1])

    def integrate(self, a: FloatArray, b: FloatArray, k: FloatArray, upper: bool) -> FloatArray:
        """Return the same for windows of any width."""
        value, narrow = np.zeros(a.shape), self.is_narrow(a, b, upper)
        if (wide := (b > a) & ~narrow).any():
            value[wide] = self.integral(a[wide], b[wide], k[wide], upper)
        if not narrow.any():
            return value
        hairline = b - a < _HAIRLINE * a
        for rule, rows in ((lobatto(11), narrow & ~hairline), (gauss(3), hairline)):
            if (rows := rows & (b > a)).any():
                quantile = partial(self.quantile, k=k[rows][:, None], upper=upper)
                value[rows] = rule.integrate(quantile, a[rows], b[rows])
        return value


def _unless_zero(k: Any, values: FloatArray, limit: Callable[[], FloatArray]) -> FloatArray:
    """Return `values`, but their `limit` where the shape is 0; most laws need no second pass."""
    return values if np.count_nonzero(k) == np.size(k) else np.where(k == 0, limit(), values)


class GeneralisedPareto(Family):
    """Tail (1 + k z)^(-1/k): Lomax, Pareto, exponential (k = 0) and uniform (k = -1)."""

    # exp(y) magnifies the rounding of y by its size, which is at most 709.
    accuracy = 2e-13

    def tail(self, z: FloatArray, k: Any, upper: bool) -> FloatArray:
        z = np.maximum(z, 0)
        log = _unless_zero(k, np.log1p(np.maximum(k * z, -1)) / -k, lambda: -z)
        return np.exp(log) if upper else -np.expm1(log)

    def quantile(self, t: FloatArray, k: Any, upper: bool) -> FloatArray:
        log = -np.log(t) if upper else -np.log1p(-t)
        return _unless_zero(k, np.expm1(k * log) / k, lambda: log) + 0.0

    def monotone(self, k: float) -> tuple[float, float]:
        return (-1 / k if k <= -1 else 0.0), (0.0 if k >= -1 else np.inf)

    def support(self, k: float) -> tuple[float, float]:
        return 0.0, (np.inf if k >= 0 else -1 / k)

    def is_narrow(self, a: FloatArray, b: FloatArray, upper: bool) -> Any:
        return b - a < _NARROW * (a if upper else 1)

    def integral(self, a: FloatArray, b: FloatArray, k: Any, upper: bool) -> FloatArray:
        if not upper:
            a, b = 1 - b, 1 - a

        def light() -> FloatArray:
            ends = np.array([a, b])
            partial = np.where(ends > 0, ends * (1 + self.quantile(ends, k, True)), 0)
            return (partial[1] - partial[0]) / (1 - k)

        if np.all(is_light := k < 0.5):
            return light()
        span = np.log(b / a)
        power = np.where(k == 1, span, -np.expm1((k - 1) * span) / (1 - k)) * b ** (1 - k)
        heavy = (power - (b - a)) / k
        return np.where(is_light, light(), heavy) if np.any(is_light) else heavy


class Normal(Family):
    two_sided = True

    def tail(self, z: FloatArray, k: Any, upper: bool) -> FloatArray:
        return special.ndtr(-z if upper else z)

    def quantile(self, t: FloatArray, k: Any, upper: bool) -> FloatArray:
        return -special.ndtri(t) if upper else special.ndtri(t)

    def partial_mean(self, z: FloatArray, k: Any, upper: bool) -> FloatArray:
        return np.exp(-z * z / 2) / np.sqrt(2 * np.pi) * (1 if upper else -1)


class LogNormal(Family):
    def tail(self, z: FloatArray, k: Any, upper: bool) -> FloatArray:
        return special.ndtr(np.log(np.maximum(z, 0)) / (-k if upper else k))

    def quantile(self, t: FloatArray, k: Any, upper: bool) -> FloatArray:
        return np.exp(special.ndtri(t) * (-k if upper else k))

    def partial_mean(self, z: FloatArray, k: Any, upper: bool) -> FloatArray:
        return np.exp(k * k / 2 + special.log_ndtr((k - np.log(z) / k) * (1 if upper else -1)))

    def monotone(self, k: float) -> tuple[float, float]:
        return (float(np.exp(-k * k)),) * 2


class Gamma(Family):
    accuracy = 2e-11

    def tail(self, z: FloatArray, k: Any, upper: bool) -> FloatArray:
        return (special.gammaincc if upper else special.gammainc)(k, np.maximum(z, 0))

    def quantile(self, t: FloatArray, k: Any, upper: bool) -> FloatArray:
        return (special.gammainccinv if upper else special.gammaincinv)(k, t)

    def partial_mean(self, z: FloatArray, k: Any, upper: bool) -> FloatArray:
        return k * self.tail(z, k + 1, upper)

    def monotone(self, k: float) -> tuple[float, float]:
        return (max(k - 1, 0.0),) * 2


class Weibull(Family):
    def tail(self, z: FloatArray, k: Any, upper: bool) -> FloatArray:
        log = -(np.maximum(z, 0) ** k)
        return np.exp(log) if upper else -np.expm1(log)

    def quantile(self, t: FloatArray, k: Any, upper: bool) -> FloatArray:
        return abs(np.log(t) if upper else np.log1p(-t)) ** (1 / k)

    def partial_mean(self, z: FloatArray, k: Any, upper: bool) -> FloatArray:
        incomplete = special.gammaincc if upper else special.gammainc
        return special.gamma(1 + 1 / k) * incomplete(1 + 1 / k, z**k)

    def monotone(self, k: float) -> tuple[float, float]:
        return (max(1 - 1 / k, 0.0) ** (1 / k),) * 2


class Student(Family):
    two_sided = True
    accuracy = 2e-11

    def tail(self, z: FloatArray, k: Any, upper: bool) -> FloatArray:
        return special.stdtr(k, -z if upper else z)

    def quantile(self, t: FloatArray, k: Any, upper: bool) -> FloatArray:
        # SciPy's inverse fails far out, where the tail is a power.
        small = np.minimum(t, 1 - t)
        power = np.sqrt(k) * (small * k * special.beta(k / 2, 0.5)) ** (-1 / k)
        size = np.where(power > _PURE_POWER * np.sqrt(k), power, abs(special.stdtrit(k, small)))
        # It also fails next to the median, where the quantile is a line but for a cubic term.
        line = (0.5 - small) * np.sqrt(k) * special.beta(k / 2, 0.5)
        cubic = (k + 1) / (6 * k) * line**2
        size = np.where(cubic < _NEAR_MEDIAN, line * (1 + cubic), size)
        return np.where((t < 0.5) == upper, size, -size)

    def integral(self, a: FloatArray, b: FloatArray, k: Any, upper: bool) -> FloatArray:
        log = 2 * np.log(np.hypot(1, self.quantile(np.stack([a, b]), k, upper) / np.sqrt(k)))
        span, half = log[0] - log[1], (1 - k) / 2
        power = np.where(k == 1, span, np.expm1(half * span) / half) * np.exp(half * log[1])
        return power * np.sqrt(k) / (2 * special.beta(k / 2, 0.5)) * (1 if upper else -1)


class Parametric(Enclosed):
    """The law of loc + scale Z, with Z from a `Family`.

    The parameters are floats, or columns for a stack of laws.
    """

    def __init__(self, family: Family, shape: Any, loc: Any, scale: Any) -> None:
        self._family, self._loc, self._scale = family, loc, scale
        self._shape = np.asarray(shape, float)
        self._stack_key = type(family).__name__
        self.accuracy = family.accuracy
        self._noise = family.accuracy * (abs(loc) + family.two_sided * scale)
        self.support, self._key = (np.nan, np.nan), None
        if self._shape.ndim == 0:
            self._key = (self._stack_key, float(shape), loc, scale)
            low, high = family.support(shape)
            rising, falling = family.monotone(shape)
            self.support = (loc + scale * low, loc + scale * high)
            self.increasing_until = loc + scale * rising
            self.decreasing_from = loc + scale * falling

    def _tail(self, x: ArrayLike, name: str) -> FloatArray:
        x, upper = np.asarray(x, float), TAILS[name][0]
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return self._family.tail((x - self._loc) / self._scale, self._shape, upper)

    def _enclose(self, t: ArrayLike, name: str, way: int) -> FloatArray:
        t, upper = np.asarray(t, float), QUANTILES[name][0]
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return self._loc + self._scale * self._family.quantile(t, self._shape, upper)

    def _integrate_half(self, a: FloatArray, b: FloatArray, upper: bool, way: int) -> FloatArray:
        a, b, shape = np.broadcast_arrays(a, b, self._shape)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return self._loc * (b - a) + self._scale * self._family.integrate(a, b, shape, upper)

    def _stack(self, laws: Sequence[Any]) -> Marginal:
        columns = np.array([(law._shape, law._loc, law._scale) for law in laws]).T[..., None]
        return Parametric(self._family, *columns)
