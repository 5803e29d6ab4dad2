"""Laws that consist of atoms: samples, and discrete distributions."""

import hashlib
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray
from riskbounds.distributions._marginal import QUANTILES, TAILS, Enclosed, Marginal, unsigned
from riskbounds.distributions._ragged import Ragged
from riskbounds.numerics.decimals import Lattice, common_unit, onto_unit, tidy_probabilities
from riskbounds.numerics.rounding import EPS, NEAR, ROUNDING, SNAP, sum_error

# What a probability computed as 1 - p is off by.
_COMPLEMENT_ERROR = EPS / 2
# How far from 1 given probabilities may add up: in double and in single precision, and as decimals.
_SUM_ERROR, _SINGLE_SUM_ERROR, _DECIMAL_SUM_ERROR = 1e-9, 1e-5, 1e-12
# Moving the jumps onto decimal levels may change an atom by this share at most.
_MOST_TIDIED = 1e-6


class Steps(Enclosed):
    """A law given by a table of increasing values and their positive weights or counts.

    Where the support goes on beyond the table, `reach` and `causes` are as in `Marginal`.
    """

    continuous = False
    accuracy = 0.0

    def __init__(
        self,
        values: FloatArray,
        weights: np.ndarray,
        support: tuple[float, float],
        reach: tuple[float, float] = (0.0, 0.0),
        causes: tuple[str, str] = ("", ""),
    ) -> None:
        self._values, self._weights, self.support = values, np.asarray(weights, float), support
        self._reach, self._causes = reach, causes
        self._below = running_sums(weights, normalise=True)
        self._above = running_sums(weights[::-1], normalise=True)
        self._lattice = Lattice.of(values)
        # A user's subclass may have methods of its own.
        self._stack_key = "steps" if type(self) in (Steps, Discrete) and not any(reach) else None

    @cached_property
    def key(self) -> Hashable:
        digest = hashlib.sha256(self._values.tobytes())
        # Each running sum keeps the digits of the rare atoms at its own end only.
        for probabilities in (self._below, self._above, self._weights / self._weights.sum()):
            digest.update(probabilities.tobytes())
        return (digest.digest(), self.support, self._reach)

    def _tail(self, x: ArrayLike, name: str) -> FloatArray:
        upper, left = TAILS[name]
        count = self._values.searchsorted(np.asarray(x), "left" if left else "right")
        return self._above[self._values.size - count] if upper else self._below[count]

    def _enclose(self, t: ArrayLike, name: str, way: int) -> FloatArray:
        (upper, right), t = QUANTILES[name], np.asarray(t, float)
        if way and (reach := self._reach[upper]):
            # Beyond the reach, a quantile lies between the one there and the end.
            t = np.where((t > 0) & (t < reach), 0.0 if (way > 0) == upper else reach, t)
        return self._quantile(t, upper, past=upper != right)

    def _from(self, upper: bool) -> tuple[FloatArray, FloatArray]:
        """Return the values and their running probabilities, counted from one end."""
        return (self._values[::-1], self._above) if upper else (self._values, self._below)

    def _quantile(self, t: FloatArray, upper: bool, past: bool) -> FloatArray:
        """Return the value at probability `t` from one end; on a jump, the one `past` it."""
        values, edges = self._from(upper)
        if past:
            index = edges[1:-1].searchsorted(t * (1 + SNAP), "right")
        else:
            index = edges[1:-1].searchsorted(t * (1 - SNAP), "left")
        return self._with_ends(values[index], t, upper)

    def _moments(self, upper: bool) -> FloatArray:
        """Return the running sums of value times probability, counted from one end."""
        if upper not in self._tables:
            terms = self._values * (self._weights / self._weights.sum())
            self._tables[upper] = running_sums(terms[::-1] if upper else terms)
        return self._tables[upper]

    def _enclose_integral(self, a: ArrayLike, b: ArrayLike, upper: bool, way: int) -> FloatArray:
        a, b = np.asarray(a, float), np.asarray(b, float)
        (values, edges), moment = self._from(upper), self._moments(upper)
        first = edges[1:-1].searchsorted(a, "right")
        last = edges[1:-1].searchsorted(b, "left")
        at_a, at_b, up_to_b = values[first], values[last], moment[last]
        ends = at_a * (edges[first + 1] - a) + at_b * (b - edges[last])
        value = np.where(first >= last, at_a * (b - a), ends + (up_to_b - moment[first + 1]))
        if not way:
            return value
        # The running moments may change sign once, so the largest so far is at most this.
        negative = self._values.searchsorted(0.0)
        turn = np.minimum(last, values.size - negative if upper else negative)
        size = abs(up_to_b) + abs(moment[turn]) + abs(at_b) * b
        return value + way * sum_error(4) * size

    def _stack(self, laws: Sequence[Any]) -> Marginal:
        return _StackedSteps(laws)


class _StackedSteps(Steps):
    """Whole tables as the rows of one: the same formulas, with a loop for the look-ups alone."""

    def __init__(self, laws: Sequence[Steps]) -> None:
        self._laws, self.key = laws, None
        low, high = np.array([law.support for law in laws]).T[..., None]
        self.support = (low, high)
        for name in ("_values", "_below", "_above"):
            setattr(self, name, Ragged([getattr(law, name) for law in laws]))

    def _moments(self, upper: bool) -> FloatArray:
        if upper not in self._tables:
            self._tables[upper] = Ragged([law._moments(upper) for law in self._laws])
        return self._tables[upper]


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
        weights: np.ndarray
        if probabilities is None:
            points, weights = np.unique(points, return_counts=True)
        else:
            given = as_probabilities(probabilities)
            if given.size != points.size:
                raise ValueError(f"got {given.size} probabilities for {points.size} values")
            if given.min() < 0 or abs(given.sum() - 1) > _SUM_ERROR:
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


def finite_atoms(law: Marginal) -> FloatArray:
    """Return the same for a law that has no other values, however rare."""
    return np.empty(0) if any(law._reach) or np.isinf(law.support).any() else listed_atoms(law)


def weighted_sum(
    terms: Sequence[FloatArray], weights: Sequence[float], laws: Sequence[Marginal]
) -> FloatArray:
    """Return the weighted sum of atoms of `laws`; 0.1 + 0.2 and 3 * 0.1 are both the atom 0.3."""
    parts = [weight * term for weight, term in zip(weights, terms, strict=True)]
    unit = common_unit([law._lattice for law in laws], weights)
    total, lost = parts[0], np.zeros(())
    # What each addition loses is added back, or terms that cancel would leave more than rounding.
    for part in parts[1:]:
        before, total = total, total + part
        if len(parts) > 2:
            lost = lost + ((before - (total - (total - before))) + (part - (total - before)))
    total = total + lost
    return onto_unit(total, unit, sum(map(abs, parts)))


def tie_width(laws: Sequence[Marginal], total: float) -> float:
    """Return by how much rounding can make atoms of `laws` miss a `total` that they add up to.

    The sizes of the terms add up to the total plus twice the negative ones.
    """
    if any(law.continuous for law in laws):
        return 0.0
    return ROUNDING * (abs(total) + 2 * sum(max(-float(law.ppf(NEAR)), 0.0) for law in laws))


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
    if getattr(data, "dtype", None) != np.float32 or abs(given.sum() - 1) > _SINGLE_SUM_ERROR:
        return given
    printed = np.asarray(data).astype(str).astype(float)
    return printed if abs(printed.sum() - 1) < _DECIMAL_SUM_ERROR else given / given.sum()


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
    return moved if np.all(abs(moved - weights) <= _MOST_TIDIED * weights) else weights


def running_sums(terms: np.ndarray, normalise: bool = False) -> FloatArray:
    """Return the running sums from 0, with the rounding error of each step added back, if any."""
    sums = np.concatenate([[0.0], np.cumsum(terms)])
    if terms.dtype.kind == "f":
        added = np.diff(sums)
        sums[1:] += np.cumsum((sums[:-1] - (sums[1:] - added)) + (terms - added))
    return sums / sums[-1] if normalise else sums
