"""The interface through which every method sees the law of one risk."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray, Seed, as_rng, check_count
from riskbounds.distributions._integrals import QuantileIntegrals
from riskbounds.distributions._user import Identity
from riskbounds.numerics.decimals import Lattice
from riskbounds.numerics.rounding import sum_of

# The four quantile functions: whether each counts from the upper end, and is the right quantile.
QUANTILES = {
    "ppf": (False, False),
    "ppf_right": (False, True),
    "isf": (True, False),
    "isf_right": (True, True),
}
# The four tails: whether each is the upper one, and is taken just left of x.
TAILS = {
    "cdf": (False, False),
    "cdf_left": (False, True),
    "sf": (True, False),
    "sf_left": (True, True),
}
# What each of them is for -X: the other end, and the other side.
_MIRRORED = {
    a: b for names in (QUANTILES, TAILS) for a, b in zip(names, reversed(names), strict=True)
}


class Marginal(ABC):
    """The law of one risk, accurate far into both tails.

    `as_marginal` builds one from a SciPy distribution or a sample. For a law of your own,
    subclass it, set `support` and implement `cdf`, `sf`, `ppf` and `isf`; a law with atoms
    also sets `continuous` and implements `cdf_left`, `sf_left`, `ppf_right` and `isf_right`.
    All methods are vectorised.

    Every marginal keeps to this contract, for all x and all t in (0, 1):

    1. Tails. `cdf` + `sf` = `cdf_left` + `sf_left` = 1, and each is relatively accurate where it
       is small.
    2. Left quantiles. ``ppf(t) <= x`` exactly if ``t <= cdf(x)``, and ``isf(t) <= x`` exactly if
       ``sf(x) <= t``. On the level of a gap in the support, that is the gap's lower end.
    3. Right quantiles. ``x <= ppf_right(t)`` exactly if ``cdf_left(x) <= t``, and
       ``x <= isf_right(t)`` exactly if ``t <= sf_left(x)``. That is the gap's upper end.
    4. Integrals. `integrate_ppf` and `integrate_isf` are those of these quantiles.

    A probability within a relative 1e-14 of a jump counts as on it. `verify` holds a marginal to
    the contract, with the tails of the object that it was made from.

    Attributes
    ----------
    support : tuple of float
        The lower and the upper end of the support.
    continuous : bool
        Whether the law has no atoms.
    decreasing_from, increasing_until : float
        The density is known not to rise from the first to the upper end, and not to fall from
        the lower end to the second. Exact bounds rest on these, so declare only what is proven.
    accuracy : float
        The relative error that bounds allow for in quantiles and in their integrals.
    """

    support: tuple[float, float]
    continuous: bool = True
    decreasing_from: float = np.inf
    increasing_until: float = -np.inf
    accuracy: float = 1e-9

    # The absolute error of a quantile, on top of `accuracy`.
    _noise: float = 0.0
    # A lattice that holds every value.
    _lattice: Lattice | None = None
    # For a law that is not all atoms, a point inside each known gap of the support.
    _gaps: FloatArray = np.empty(0)
    # For the lower and the upper tail: the probability below which it is only a guess, and why.
    _reach: tuple[float, float] = (0.0, 0.0)
    _causes: tuple[str, str] = ("", "")
    # The law whose doubt it has, and the probability with which it follows that law.
    _source: "tuple[Marginal, float] | None" = None
    # The SciPy distribution or the quantile function that it was made from.
    _origin: Any = None
    # Laws that share a stack key other than None can be evaluated in one call: see `_stack`.
    _stack_key: Hashable = None

    @abstractmethod
    def cdf(self, x: ArrayLike) -> FloatArray:
        """Return P(X <= x)."""

    @abstractmethod
    def sf(self, x: ArrayLike) -> FloatArray:
        """Return P(X > x)."""

    @abstractmethod
    def ppf(self, u: ArrayLike) -> FloatArray:
        """Return the left quantile inf{x: P(X <= x) >= u}, and the lower end at u = 0."""

    @abstractmethod
    def isf(self, t: ArrayLike) -> FloatArray:
        """Return the left quantile at 1 - t, inf{x: P(X > x) <= t}, accurately for tiny t."""

    def cdf_left(self, x: ArrayLike) -> FloatArray:
        """Return P(X < x)."""
        return self.cdf(x)

    def sf_left(self, x: ArrayLike) -> FloatArray:
        """Return P(X >= x)."""
        return self.sf(x)

    def ppf_right(self, u: ArrayLike) -> FloatArray:
        """Return the right quantile inf{x: P(X <= x) > u}, and the upper end at u = 1."""
        return self.ppf(u)

    def isf_right(self, t: ArrayLike) -> FloatArray:
        """Return the right quantile at 1 - t, accurately for tiny t."""
        return self.isf(t)

    def integrate_isf(self, a: ArrayLike, b: ArrayLike) -> FloatArray:
        """Return the integral of `isf` over [a, b], for 0 <= a <= b <= 1."""
        return by_halves(self._integrate_half, a, b, upper=True, way=0)

    def integrate_ppf(self, a: ArrayLike, b: ArrayLike) -> FloatArray:
        """Return the integral of `ppf` over [a, b], for 0 <= a <= b <= 1."""
        return by_halves(self._integrate_half, a, b, upper=False, way=0)

    def integrate_sf(self, x0: ArrayLike, x1: ArrayLike) -> FloatArray:
        """Return the integral of `sf` over [x0, x1], for x0 <= x1."""
        x0, x1 = np.asarray(x0, float), np.asarray(x1, float)
        a, b = self.sf(x1), self.sf(x0)
        area = self.integrate_isf(a, b)
        with np.errstate(invalid="ignore", over="ignore"):
            value = np.where(a > 0, a * (x1 - x0), 0) + area - (b - a) * x0
        return np.where(x0 == x1, 0.0, np.where(np.isneginf(x0), np.inf, np.maximum(value, 0)))

    def integrate_cdf(self, x0: ArrayLike, x1: ArrayLike) -> FloatArray:
        """Return the integral of `cdf` over [x0, x1], for x0 <= x1."""
        return self.negated().integrate_sf(-np.asarray(x1, float), -np.asarray(x0, float))

    @cached_property
    def mean(self) -> float:
        """The mean: infinite if one tail has none, NaN if neither has."""
        return float(self.integrate_isf(0.0, 1.0))

    @property
    def key(self) -> Hashable:
        """A hashable value; two marginals with equal keys have the same law."""
        return Identity(self)

    def sample(self, size: int, rng: Seed = 0) -> FloatArray:
        """Return `size` independent draws."""
        return self.isf(1 - as_rng(rng).random(check_count(size, "size", 0)))

    def negated(self) -> "Marginal":
        """Return the law of -X."""
        return _Negated(self)

    def __getstate__(self) -> dict[str, Any]:
        """Leave out large caches, and the origin: many of SciPy's objects cannot be pickled."""
        return {k: value for k, value in vars(self).items() if k not in ("_origin", "_tables")}

    @property
    def _jumps(self) -> bool:
        """Whether the law has atoms or gaps, so that it matters on which side a level falls."""
        return not self.continuous or bool(self._gaps.size)

    def _enclose(self, t: ArrayLike, name: str, way: int) -> FloatArray:
        """Return at least (`way` = 1) or at most (-1) the named quantile, but for `accuracy`."""
        return np.asarray(ask(self, name, t))

    def _enclose_integral(self, a: ArrayLike, b: ArrayLike, upper: bool, way: int) -> FloatArray:
        """Return likewise at least or at most the integral of `isf` (if `upper`) or of `ppf`."""
        own = "integrate_isf" if upper else "integrate_ppf"
        if way and getattr(type(self), own) is getattr(Marginal, own):
            return by_halves(self._integrate_half, a, b, upper, way)
        return np.asarray(ask(self, own, a, b))

    def _integrate_half(self, a: FloatArray, b: FloatArray, upper: bool, way: int) -> FloatArray:
        """Return the same for [a, b] within [0, 1/2]."""
        return self._table(upper).integrate(a, b, way)

    def _stack(self, laws: Sequence[Any]) -> "Marginal":
        """Return `laws` as one whose methods map row k of a 2-D argument by the k-th law."""
        raise NotImplementedError

    @cached_property
    def _tables(self) -> dict[Any, Any]:
        """What is built on demand for the integrals."""
        return {}

    def _table(self, upper: bool) -> QuantileIntegrals:
        if upper not in self._tables:
            quantile, tail = (self.isf, self.sf) if upper else (self.ppf, self.cdf)
            self._tables[upper] = QuantileIntegrals(
                quantile, tail if self.continuous else None, self.support[upper]
            )
        return self._tables[upper]


def ask(law: Marginal, method: str, *arguments: ArrayLike, **options: Any) -> FloatArray:
    """Call a method that may be a user's, whose formula need not foresee the ends of its range."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return getattr(law, method)(*arguments, **options)


class Enclosed(Marginal):
    """A marginal whose methods are all cases of `_tail`, `_enclose` and `_enclose_integral`."""

    _key: Hashable

    def cdf(self, x: ArrayLike) -> FloatArray:
        return self._tail(x, "cdf")

    def sf(self, x: ArrayLike) -> FloatArray:
        return self._tail(x, "sf")

    def cdf_left(self, x: ArrayLike) -> FloatArray:
        return self._tail(x, "cdf_left")

    def sf_left(self, x: ArrayLike) -> FloatArray:
        return self._tail(x, "sf_left")

    def ppf(self, u: ArrayLike) -> FloatArray:
        return self._enclose(u, "ppf", 0)

    def isf(self, t: ArrayLike) -> FloatArray:
        return self._enclose(t, "isf", 0)

    def ppf_right(self, u: ArrayLike) -> FloatArray:
        return self._enclose(u, "ppf_right", 0)

    def isf_right(self, t: ArrayLike) -> FloatArray:
        return self._enclose(t, "isf_right", 0)

    def integrate_isf(self, a: ArrayLike, b: ArrayLike) -> FloatArray:
        return self._enclose_integral(a, b, True, 0)

    def integrate_ppf(self, a: ArrayLike, b: ArrayLike) -> FloatArray:
        return self._enclose_integral(a, b, False, 0)

    @property
    def key(self) -> Hashable:
        return self._key

    @abstractmethod
    def _tail(self, x: ArrayLike, name: str) -> FloatArray:
        """Return the named one of the `TAILS`."""

    @abstractmethod
    def _enclose(self, t: ArrayLike, name: str, way: int) -> FloatArray:
        """Return the named quantile itself for `way` = 0, and otherwise as for any marginal."""

    def _enclose_integral(self, a: ArrayLike, b: ArrayLike, upper: bool, way: int) -> FloatArray:
        return by_halves(self._integrate_half, a, b, upper, way)

    def _with_ends(self, x: FloatArray, t: FloatArray, upper: bool) -> FloatArray:
        """Return the quantiles `x` at `t`, but the ends of the support at 0 and 1."""
        x = np.where(t >= 1, self.support[not upper], np.where(np.isnan(t), np.nan, x))
        return np.where(t <= 0, self.support[upper], x)


def by_halves(
    half: Callable[..., FloatArray], a: ArrayLike, b: ArrayLike, upper: bool, way: int
) -> FloatArray:
    """Split [a, b] at 1/2 and measure each part from its own end, where floats are dense."""
    a, b = np.asarray(a, float), np.asarray(b, float)
    if a.shape != b.shape:
        a, b = np.broadcast_arrays(a, b)
    total = half(np.minimum(a, 0.5), np.minimum(b, 0.5), upper, way)
    if (b > 0.5).any():
        total = sum_of(total, half(1 - np.clip(b, 0.5, 1), 1 - np.clip(a, 0.5, 1), not upper, way))
    return total


class _Negated(Enclosed):
    """The law of -X."""

    def __init__(self, law: Marginal) -> None:
        self._law, self._key = law, ("negated", law.key)
        self.support = (-law.support[1], -law.support[0])
        self.continuous, self.accuracy, self._noise = law.continuous, law.accuracy, law._noise
        self.decreasing_from, self.increasing_until = -law.increasing_until, -law.decreasing_from
        self._lattice = law._lattice and law._lattice.negated()
        self._gaps, self._reach, self._causes = -law._gaps, law._reach[::-1], law._causes[::-1]
        self._stack_key = None if law._stack_key is None else ("negated", law._stack_key)
        self._source = law._source and (law._source[0].negated(), law._source[1])

    def negated(self) -> Marginal:
        return self._law

    def _tail(self, x: ArrayLike, name: str) -> FloatArray:
        return ask(self._law, _MIRRORED[name], np.negative(x))

    def _enclose(self, t: ArrayLike, name: str, way: int) -> FloatArray:
        return -self._law._enclose(t, _MIRRORED[name], -way)

    def _enclose_integral(self, a: ArrayLike, b: ArrayLike, upper: bool, way: int) -> FloatArray:
        return -self._law._enclose_integral(a, b, not upper, -way)

    def _stack(self, laws: Sequence[Any]) -> Marginal:
        return _Negated(self._law._stack([law._law for law in laws]))


def unsigned(law: Marginal) -> Marginal:
    """Return the law of X for that of -X, and any other law itself."""
    return law._law if isinstance(law, _Negated) else law
