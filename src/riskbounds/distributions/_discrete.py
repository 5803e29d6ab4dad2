"""Laws that consist of atoms: samples, and discrete distributions."""

import hashlib
from collections.abc import Hashable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray
from riskbounds.distributions._marginal import QUANTILES, Marginal, unsigned
from riskbounds.numerics.decimals import Lattice, tidy_probabilities
from riskbounds.numerics.rounding import SNAP

# What a probability computed as 1 - p is off by.
_COMPLEMENT_ERROR = 2.0**-53


class Steps(Marginal):
    """A law given by a table of increasing values and their positive weights."""

    continuous = False
    accuracy = 0.0

    def __init__(
        self, values: FloatArray, weights: FloatArray, support: tuple[float, float]
    ) -> None:
        self._values, self._weights, self.support = values, weights, support
        self._below = running_sums(weights, normalise=True)
        self._above = running_sums(weights[::-1], normalise=True)
        self._lattice = Lattice.of(values)

    def cdf(self, x: ArrayLike) -> FloatArray:
        return self._below[np.searchsorted(self._values, x, "right")]

    def cdf_left(self, x: ArrayLike) -> FloatArray:
        return self._below[np.searchsorted(self._values, x, "left")]

    def sf(self, x: ArrayLike) -> FloatArray:
        return self._above[self._values.size - np.searchsorted(self._values, x, "right")]

    def sf_left(self, x: ArrayLike) -> FloatArray:
        return self._above[self._values.size - np.searchsorted(self._values, x, "left")]

    def ppf(self, u: ArrayLike) -> FloatArray:
        return self._quantile(u, upper=False, past=False)

    def ppf_right(self, u: ArrayLike) -> FloatArray:
        return self._quantile(u, upper=False, past=True)

    def isf(self, t: ArrayLike) -> FloatArray:
        return self._quantile(t, upper=True, past=True)

    def isf_right(self, t: ArrayLike) -> FloatArray:
        return self._quantile(t, upper=True, past=False)

    def integrate_isf(self, a: ArrayLike, b: ArrayLike) -> FloatArray:
        return self._integrate(a, b, True)

    def integrate_ppf(self, a: ArrayLike, b: ArrayLike) -> FloatArray:
        return self._integrate(a, b, False)

    @cached_property
    def key(self) -> Hashable:
        digest = hashlib.sha256(self._values.tobytes())
        # Each running sum keeps the digits of the rare atoms at its own end only.
        for probabilities in (self._below, self._above, self._weights / self._weights.sum()):
            digest.update(probabilities.tobytes())
        return (digest.digest(), self.support, self._reach)

    def _enclose(self, t: ArrayLike, name: str, way: int) -> FloatArray:
        upper, t = QUANTILES[name][0], np.asarray(t, float)
        if not (way and (reach := self._reach[upper])):
            return np.asarray(getattr(self, name)(t))
        if (way > 0) == upper:
            return np.where(t < reach, self.support[upper], getattr(self, name)(t))
        return np.asarray(getattr(self, name)(np.where(t > 0, np.maximum(t, reach), t)))

    def _from(self, upper: bool) -> tuple[FloatArray, FloatArray]:
        """Return the values and their running probabilities, counted from one end."""
        return (self._values[::-1], self._above) if upper else (self._values, self._below)

    def _quantile(self, t: ArrayLike, upper: bool, past: bool) -> FloatArray:
        """Return the value at probability `t` from one end; on a jump, the one `past` it."""
        t = np.asarray(t, float)
        values, edges = self._from(upper)
        if past:
            index = np.searchsorted(edges[1:-1], t * (1 + SNAP), "right")
        else:
            index = np.searchsorted(edges[1:-1], t * (1 - SNAP), "left")
        inner = np.where(t >= 1, self.support[not upper], values[index])
        return np.where(t <= 0, self.support[upper], np.where(np.isnan(t), np.nan, inner))

    @cached_property
    def _moments(self) -> dict[bool, FloatArray]:
        return {}

    def _moment(self, upper: bool) -> FloatArray:
        if upper not in self._moments:
            terms = self._values * (self._weights / self._weights.sum())
            self._moments[upper] = running_sums(terms[::-1] if upper else terms)
        return self._moments[upper]

    def _integrate(self, a: ArrayLike, b: ArrayLike, upper: bool) -> FloatArray:
        a, b = np.asarray(a, float), np.asarray(b, float)
        (values, edges), moment = self._from(upper), self._moment(upper)
        first = np.searchsorted(edges[1:-1], a, "right")
        last = np.searchsorted(edges[1:-1], b, "left")
        ends = values[first] * (edges[first + 1] - a) + values[last] * (b - edges[last])
        spread = ends + (moment[last] - moment[first + 1])
        return np.where(first >= last, values[first] * (b - a), spread)

    def _enclose_integral(self, a: ArrayLike, b: ArrayLike, upper: bool, way: int) -> FloatArray:
        value = self._integrate(a, b, upper)
        return value + way * self._rounding(b, upper) if way else value

    def _rounding(self, b: ArrayLike, upper: bool) -> FloatArray:
        """Return the most that rounding moves an integral which ends at `b`."""
        values, edges = self._from(upper)
        last = np.searchsorted(edges[1:-1], b, "left")
        # The running moments may change sign once, so the largest so far is at most this.
        negative = np.searchsorted(self._values, 0.0)
        turn = np.minimum(last, values.size - negative if upper else negative)
        size = abs(self._moment(upper)[last]) + abs(self._moment(upper)[turn])
        return 8 * np.finfo(float).eps * (size + abs(values[last]) * np.asarray(b))


class Discrete(Steps):
    """A law with finitely many values.

    Parameters
    ----------
    values : array_like
        One-dimensional and finite, in any order; repeats are merged.
    probabilities : array_like, optional
        One for each value, summing to 1. By default all are equal, as in a sample.
    """

    def __init__(self, values: ArrayLike, probabilities: ArrayLike | None = None) -> None:
        points = finite_vector(values, "values")
        if probabilities is None:
            points, counts = np.unique(points, return_counts=True)
            weights = counts.astype(float)
        else:
            given = as_probabilities(probabilities)
            if given.size != points.size:
                raise ValueError(f"got {given.size} probabilities for {points.size} values")
            if given.min() < 0 or abs(given.sum() - 1) > 1e-9:
                raise ValueError(
                    "probabilities must be non-negative and sum to 1, got a smallest of "
                    f"{given.min():g} and a sum of {given.sum():.12g}"
                )
            points, index = np.unique(points[given > 0], return_inverse=True)
            weights = tidy_weights(np.bincount(index, given[given > 0]).astype(float))
        points += 0.0
        points.flags.writeable = False
        super().__init__(points, weights, (float(points[0]), float(points[-1])))

    @property
    def values(self) -> FloatArray:
        """The distinct values, increasing."""
        return self._values

    @property
    def probabilities(self) -> FloatArray:
        """The probability of each of `values`."""
        return self._weights / self._weights.sum()

    def __repr__(self) -> str:
        low, high = self.support
        return f"<Discrete: {self._values.size} values from {low:g} to {high:g}>"


def listed_atoms(law: Marginal) -> FloatArray:
    """Return the increasing values of a table of atoms or of its negative; none for other laws."""
    table = unsigned(law)
    if not isinstance(table, Steps):
        return np.empty(0)
    return table._values if table is law else -table._values[::-1]


def finite_vector(data: ArrayLike, name: str) -> FloatArray:
    """Return `data` as a non-empty 1-D array of finite floats."""
    if np.ma.is_masked(data):
        raise ValueError(f"{name} has masked entries; drop them first")
    try:
        array = np.asarray(data)
        if array.dtype.kind not in "biufO":
            raise TypeError
        array = array.astype(float, copy=False)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must hold real numbers only") from None
    if array.ndim != 1 or array.size == 0:
        raise ValueError(f"{name} must be one-dimensional and not empty, got shape {array.shape}")
    if not np.isfinite(array).all():
        at = int(np.argmin(np.isfinite(array)))
        found = "NaN" if np.isnan(array[at]) else array[at]
        raise ValueError(f"{name} must be finite, but holds {found} at position {at}")
    return array


def as_probabilities(data: ArrayLike) -> FloatArray:
    """Return probabilities as floats; those in single precision, as the decimals they print as."""
    given = finite_vector(data, "probabilities")
    if getattr(data, "dtype", None) != np.float32 or abs(given.sum() - 1) > 1e-5:
        return given
    printed = np.asarray(data).astype(str).astype(float)
    return printed if abs(printed.sum() - 1) < 1e-12 else given / given.sum()


def tidy_weights(weights: FloatArray, relative: float = 0.0) -> FloatArray:
    """Move each jump that is within rounding, or a `relative` error, of a decimal level onto it."""
    weights = weights / weights.sum() if relative else weights
    below, above = running_sums(weights)[1:-1], running_sums(weights[::-1])[-2:0:-1]
    small = np.minimum(below, above)
    # What is left of 1 - p is a multiple of its error.
    error = _COMPLEMENT_ERROR * (small % _COMPLEMENT_ERROR == 0) + relative * small
    shifts = tidy_probabilities(small, error) - small
    shifts = np.where(abs(shifts) > SNAP / 4 * small, np.where(below < above, shifts, -shifts), 0)
    moved = weights + np.diff(shifts, prepend=0, append=0)
    # An atom that is itself as small as the error must stay, and with it the jumps.
    return moved if np.all(abs(moved - weights) <= 1e-6 * weights) else weights


def running_sums(terms: FloatArray, normalise: bool = False) -> FloatArray:
    """Return the running sums from 0, with the rounding error of each step added back."""
    sums = np.concatenate([[0.0], np.cumsum(terms)])
    added = np.diff(sums)
    sums[1:] += np.cumsum((sums[:-1] - (sums[1:] - added)) + (terms - added))
    return sums / sums[-1] if normalise else sums
