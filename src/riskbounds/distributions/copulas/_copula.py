"""The interface of a copula, and the three that need no parameter."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray, Seed, as_rng, check_count, check_real
from riskbounds.numerics.rounding import ALMOST_ONE, EPS

# Formulas see only the open unit interval; the ends are filled in from the axioms.
_SMALLEST = float(np.finfo(float).tiny)
# Sums of probabilities overshoot by a few roundings, which is no mistake of the caller.
_OVERSHOOT = 1e-12


class Copula(ABC):
    """The joint law of uniform variables, called (U, V) when there are two.

    All methods are vectorised, and those that draw nothing are deterministic. The ones named
    ``*_tail`` take distances from 1 and keep their relative accuracy when these are tiny. Every
    family here is exchangeable, so conditioning on V is the same as conditioning on U.
    """

    # Whether the formulas hold on the closed unit interval.
    _closed = False
    # Whether its conditional formulas broadcast their arguments, rather than need two flat ones.
    _broadcasts = False

    def cdf(self, *u: ArrayLike) -> FloatArray:
        """Return P(U_1 <= u_1, ..., U_d <= u_d), with one argument per variable."""
        points = self._points(u, "u")
        return _within(self._apply("_cdf", points), points)

    def any_tail(self, *tails: ArrayLike) -> FloatArray:
        """Return P(U_i > 1 - tails[i] for some i), which is 1 - cdf(1 - tails)."""
        points = self._points(tails, "tails")
        value = self._apply("_any_tail", points)
        return np.clip(value, points.max(axis=0), np.minimum(points.sum(axis=0), 1))

    def joint_survival(self, u: ArrayLike, v: ArrayLike) -> FloatArray:
        """Return P(U > u, V > v)."""
        return self.joint_tail(*(1 - stack_coordinates(u=u, v=v)))

    def joint_tail(self, a: ArrayLike, b: ArrayLike) -> FloatArray:
        """Return P(U > 1 - a, V > 1 - b)."""
        points = stack_coordinates(a=a, b=b)
        return _within(self._apply("_joint_tail", points), points)

    def conditional_cdf(self, v: ArrayLike, given: ArrayLike) -> FloatArray:
        """Return P(V <= v | U = given)."""
        return self._conditional("_conditional_cdf", v=v, given=given)

    def conditional_tail(self, b: ArrayLike, given_tail: ArrayLike) -> FloatArray:
        """Return P(V > 1 - b | U = 1 - given_tail)."""
        return self._conditional("_conditional_tail", b=b, given_tail=given_tail)

    def conditional_ppf(self, p: ArrayLike, given: ArrayLike) -> FloatArray:
        """Return the p-quantile of V given U = given."""
        return self._conditional("_conditional_ppf", p=p, given=given)

    def conditional_tail_inverse(self, p: ArrayLike, given_tail: ArrayLike) -> FloatArray:
        """Return the b at which `conditional_tail(b, given_tail)` passes p."""
        return self._conditional("_conditional_tail_inverse", p=p, given_tail=given_tail)

    def sample(self, size: int, rng: Seed = 0) -> FloatArray:
        """Return `size` draws of (U, V), as an array of shape (size, 2)."""
        draws = np.maximum(as_rng(rng).random((check_count(size, "size", 0), 2)), EPS / 4)
        draws[:, 1] = _inside(self.conditional_ppf(draws[:, 1], draws[:, 0]))
        return draws

    def _limit(self) -> "Copula":
        """Return the simpler copula that this one equals at a limiting parameter, or itself."""
        return self

    def _max_dimension(self) -> float:
        return 2

    def _points(self, columns: tuple[ArrayLike, ...], name: str) -> FloatArray:
        most = self._limit()._max_dimension()
        if not 2 <= len(columns) <= most:
            allowed = "2" if most == 2 else "2 or more" if most == math.inf else f"2 to {most:g}"
            raise ValueError(f"{self!r} takes {allowed} arguments, got {len(columns)}")
        return stack_coordinates(**{f"{name}[{i}]": column for i, column in enumerate(columns)})

    def _apply(self, method: str, points: FloatArray) -> FloatArray:
        copula = self._limit()
        formula: Callable[..., FloatArray] = getattr(copula, method)
        flat = points.reshape(len(points), -1)
        with np.errstate(divide="ignore", over="ignore", invalid="ignore", under="ignore"):
            return formula(*(flat if copula._closed else _inside(flat))).reshape(points.shape[1:])

    def _conditional(self, method: str, **columns: ArrayLike) -> FloatArray:
        copula = self._limit()
        if copula._broadcasts:
            (first, inside), (given, clear) = (_checked(*column) for column in columns.items())
            points = first if inside else _inside(first), given if clear else _inside(given)
            with np.errstate(divide="ignore", over="ignore", invalid="ignore", under="ignore"):
                value = getattr(copula, method)(*points)
        else:
            stacked = stack_coordinates(**columns)
            first, inside, value = stacked[0], copula._closed, self._apply(method, stacked)
        value = np.minimum(np.maximum(value, 0), 1)
        return value if inside else np.where((first == 0) | (first == 1), first, value)[()]

    # The defaults below are those of a radially symmetric copula of two variables.

    @abstractmethod
    def _cdf(self, *u: FloatArray) -> FloatArray: ...

    @abstractmethod
    def _conditional_cdf(self, v: FloatArray, u: FloatArray) -> FloatArray: ...

    @abstractmethod
    def _conditional_ppf(self, p: FloatArray, u: FloatArray) -> FloatArray: ...

    def _joint_tail(self, a: FloatArray, b: FloatArray) -> FloatArray:
        return self._cdf(a, b)

    def _any_tail(self, *tails: FloatArray) -> FloatArray:
        a, b = tails
        return a + b - self._joint_tail(a, b)

    def _conditional_tail(self, b: FloatArray, a: FloatArray) -> FloatArray:
        return self._conditional_cdf(b, a)

    def _conditional_tail_inverse(self, p: FloatArray, a: FloatArray) -> FloatArray:
        return self._conditional_ppf(p, a)


class _Basic(Copula):
    _closed = True

    def _max_dimension(self) -> float:
        return math.inf


@dataclass(frozen=True)
class Independence(_Basic):
    """The product copula u_1 ... u_d."""

    def _cdf(self, *u: FloatArray) -> FloatArray:
        return np.prod(u, axis=0)

    def _any_tail(self, *tails: FloatArray) -> FloatArray:
        return -np.expm1(np.log1p(np.negative(tails)).sum(axis=0))

    def _conditional_cdf(self, v: FloatArray, u: FloatArray) -> FloatArray:
        return v

    def _conditional_ppf(self, p: FloatArray, u: FloatArray) -> FloatArray:
        return p


@dataclass(frozen=True)
class Comonotonic(_Basic):
    """The upper Frechet bound M(u) = min(u_1, ..., u_d)."""

    def _cdf(self, *u: FloatArray) -> FloatArray:
        return np.min(u, axis=0)

    def _any_tail(self, *tails: FloatArray) -> FloatArray:
        return np.max(tails, axis=0)

    def _conditional_cdf(self, v: FloatArray, u: FloatArray) -> FloatArray:
        return (v >= u).astype(float)

    def _conditional_tail(self, b: FloatArray, a: FloatArray) -> FloatArray:
        return (b > a).astype(float)

    def _conditional_ppf(self, p: FloatArray, u: FloatArray) -> FloatArray:
        return u


@dataclass(frozen=True)
class Countermonotonic(_Basic):
    """The lower Frechet bound W(u) = max(u_1 + ... + u_d - d + 1, 0).

    For more than two variables it bounds every copula but is not one itself.
    """

    def _cdf(self, *u: FloatArray) -> FloatArray:
        return lower_frechet(np.array(u))

    def _any_tail(self, *tails: FloatArray) -> FloatArray:
        return np.sum(tails, axis=0)

    def _conditional_cdf(self, v: FloatArray, u: FloatArray) -> FloatArray:
        return (v >= 1 - u).astype(float)

    def _conditional_tail(self, b: FloatArray, a: FloatArray) -> FloatArray:
        return (b > 1 - a).astype(float)

    def _conditional_ppf(self, p: FloatArray, u: FloatArray) -> FloatArray:
        return 1 - u


def set_parameter(copula: Copula, name: str, low: float, high: float) -> None:
    """Store a field of a frozen copula as a float, after checking that it is in [low, high]."""
    given = getattr(copula, name)
    infinite = isinstance(given, float) and math.isinf(given)
    value = float(given) if infinite else check_real(given, name)
    if not low <= value <= high:
        family = type(copula).__name__
        raise ValueError(f"{name} of {family} must lie in [{low:g}, {high:g}], got {value:g}")
    object.__setattr__(copula, name, value)


def stack_coordinates(**columns: ArrayLike) -> FloatArray:
    """Broadcast probabilities to one shape and stack them along a new first axis."""
    arrays = [_checked(*column)[0] for column in columns.items()]
    points = np.empty((len(arrays), *np.broadcast_shapes(*(array.shape for array in arrays))))
    for row, array in enumerate(arrays):
        points[row] = array
    return points


def _checked(name: str, column: ArrayLike) -> tuple[FloatArray, bool]:
    """Return probabilities as an array, and whether they all keep clear of 0 and 1."""
    try:
        array = np.asarray(column, float)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be numbers or arrays of numbers") from None
    low, high = array.min(initial=0.5), array.max(initial=0.5)
    if not (low >= 0 and high <= 1):
        if (wrong := ~(np.abs(array - 0.5) <= 0.5 + _OVERSHOOT)).any():
            raise ValueError(f"{name} must lie in [0, 1], got {array[wrong][0]:g}")
        array = np.clip(array, 0, 1)
    return array, bool(low >= _SMALLEST and high < 1)


def _inside(points: FloatArray) -> FloatArray:
    return np.minimum(np.maximum(points, _SMALLEST), ALMOST_ONE)


def lower_frechet(points: FloatArray) -> FloatArray:
    if len(points) == 2:
        return np.maximum(np.minimum(*points) - (1 - np.maximum(*points)), 0)
    ordered = np.sort(points, axis=0)
    return np.maximum(ordered[0] - (1 - ordered[1:]).sum(axis=0), 0)


def _within(value: FloatArray, points: FloatArray) -> FloatArray:
    """Clip to the Frechet bounds, which makes the margins exact."""
    return np.clip(value, lower_frechet(points), points.min(axis=0))
