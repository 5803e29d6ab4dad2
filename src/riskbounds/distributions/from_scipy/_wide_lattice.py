"""Laws on whole numbers that have too many values to list."""

from collections.abc import Hashable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray
from riskbounds.distributions._discrete import Steps
from riskbounds.distributions._marginal import QUANTILES, TAILS, Enclosed
from riskbounds.distributions._power_law import powers
from riskbounds.distributions._user import Function
from riskbounds.numerics.decimals import Lattice
from riskbounds.numerics.roots import bisect
from riskbounds.numerics.rounding import EPS, SMALLEST, SNAP, quotient

# Near the median and the lower end each block is one value. Further out it is this share of the
# distance from them, which is how closely the integrals are enclosed.
_FINE = 2.0**-14
# Beyond 2^53 floats skip whole numbers; coarser blocks will do there, up to the largest floats.
_LAST_WHOLE, _COARSE = 2.0**53, 2.0**-6
# Formulas lose their digits long before they underflow, so a tail is used down to here only.
_DEEPEST = 1e-100
# How far from 1 SciPy's probabilities may add up, and by what share its tail may rise.
MASS_ERROR, _RISE = 1e-7, 1e-9


def _edges(support: tuple[float, float], centre: float) -> FloatArray:
    """Return the last value before the first block, and the last value of each block."""
    low, high = support
    fine = np.exp(np.arange(np.log(1 / _FINE), np.log(_LAST_WHOLE), _FINE))
    coarse = np.exp(np.arange(np.log(_LAST_WHOLE), -np.log(SMALLEST), _COARSE))
    steps = np.concatenate([np.arange(1 / _FINE), np.floor(fine), coarse])
    half = steps[steps <= (centre - low) / 2]
    edges = np.concatenate([[low - 1], low + half, centre - half, centre + steps])
    return np.unique(np.minimum(edges, high))


def _require_whole(masses: FloatArray) -> None:
    if not (abs(masses.sum() - 1) < MASS_ERROR and np.all(masses >= 0)):
        raise ValueError(f"its probabilities add up to {masses.sum():.10g}, not 1")


class SummedTails:
    """The cdf and the sf of a smooth pmf, added up block by block."""

    def __init__(self, pmf: Function, support: tuple[float, float], centre: float) -> None:
        self._pmf, self._edges = pmf, _edges(support, centre)
        masses = self._mass(self._edges[:-1], self._edges[1:])
        _require_whole(masses)
        self._below = np.append(0, np.cumsum(masses))
        self._above = np.append(np.cumsum(masses[::-1])[::-1], 0)

    def cdf(self, k: FloatArray) -> FloatArray:
        at = np.searchsorted(self._edges, k, "right") - 1
        return np.minimum(self._below[at] + self._mass(self._edges[at], k), 1)

    def sf(self, k: FloatArray) -> FloatArray:
        at = np.searchsorted(self._edges, k)
        return np.minimum(self._above[at] + self._mass(k, self._edges[at]), 1)

    def _mass(self, before: FloatArray, last: FloatArray) -> FloatArray:
        """The mean of the two middle values is exact but for the curvature, about _FINE^2."""
        middle = (before + 1 + last) / 2
        both = self._pmf(np.floor(middle)) + self._pmf(np.ceil(middle))
        return (last - before) * np.nan_to_num(both) / 2


class WideLattice(Enclosed):
    """The law of loc + K for a whole K. Its quantiles are exact, and its integrals enclosed.

    The values are cut into blocks. With each block's mass on its first value, or on its last,
    the law becomes a smaller or a larger one that can be listed.
    """

    continuous = False
    accuracy = 0.0

    def __init__(
        self,
        cdf: Function,
        sf: Function,
        support: tuple[float, float],
        centre: float,
        loc: float,
        key: Hashable,
    ) -> None:
        self._cdf, self._sf, self._loc, self._key = cdf, sf, loc, key
        if shift := Lattice.of(np.array([loc])):
            self._lattice = Lattice(shift.offset, shift.unit, shift.unit)
        self.support = (float(self._atom(support[0])), float(self._atom(support[1])))
        edges, above = _edges(support, centre), [np.ones(1)]
        edges = edges[edges * _DEEPEST < 1]
        for block in np.array_split(edges[1:], 32):
            above.append(sf(block))
            if not np.all(above[-1] > _DEEPEST):
                break
        tails = np.concatenate(above)
        # The blocks end where the tail is spent, or where SciPy's formula stops falling.
        sound = np.append(tails[1:] <= tails[:-1] * (1 + _RISE), False) & (tails > _DEEPEST)
        count = int(np.argmin(sound)) + 1
        self._edges, self._above = edges[:count], np.minimum.accumulate(tails[:count])
        middle = int(np.searchsorted(self._edges, centre, "right"))
        self._below = np.maximum.accumulate(
            np.concatenate([[0], cdf(self._edges[1:middle]), 1 - self._above[middle:]])
        )
        masses = np.append(np.diff(self._below[:middle]), -np.diff(self._above[middle - 1 :]))
        self._masses = np.append(masses[:-1], masses[-1] + self._above[-1])
        if self._edges[-1] < support[1]:
            self._reach = (0.0, float(max(self._above[-1], _DEEPEST)))
            self._causes = ("", "its tail probabilities lose their digits")
        _require_whole(masses)

    def _atom(self, k: ArrayLike) -> FloatArray:
        k = np.asarray(k, float)
        if self._lattice is None or self._lattice.binary:
            return k + self._loc
        with np.errstate(over="ignore"):
            return (k * self._lattice.unit + self._lattice.offset) / self._lattice.unit

    def _tail(self, x: ArrayLike, name: str) -> FloatArray:
        (upper, left), x = TAILS[name], np.asarray(x, float)
        k = np.rint(x - self._loc)
        k = k - (self._atom(k) >= x if left else self._atom(k) > x)
        within = np.clip(k, self._edges[0], self._edges[-1])
        at = np.minimum(np.searchsorted(self._edges, within), self._edges.size - 1)
        tails = np.array((self._above if upper else self._below)[at])
        if (inside := self._edges[at] > within).any():
            tails[inside] = (self._sf if upper else self._cdf)(within[inside])
        return np.where(x == np.inf, float(not upper), np.where(np.isnan(x), np.nan, tails))

    def _enclose(self, t: ArrayLike, name: str, way: int) -> FloatArray:
        (upper, right), given = QUANTILES[name], np.asarray(t, float)
        # The first value at which the cdf, or minus the sf, reaches the goal.
        goal = np.ravel(given * (1 + (SNAP if upper != right else -SNAP)) * (-1 if upper else 1))
        at = np.searchsorted(self._descent if upper else self._below, goal)
        beyond, at = at == self._edges.size, np.clip(at, 1, self._edges.size - 1)
        before, last = self._edges[at - 1], self._edges[at]
        if (wide := last - before > 1).any():
            values = (last - before) / np.maximum(1, 2 * EPS * abs(last))
            _, last[wide] = bisect(
                lambda k: ~((-self._sf(k) if upper else self._cdf(k)) >= goal[wide]),
                before[wide],
                last[wide],
                int(np.ceil(np.log2(values.max()))),
                lambda low, high: np.ceil((low + high) / 2),
            )
        x = np.where(beyond & (way >= 0), self.support[1], self._atom(last))
        return self._with_ends(x.reshape(given.shape), given, upper)

    def _enclose_integral(self, a: ArrayLike, b: ArrayLike, upper: bool, way: int) -> FloatArray:
        if way not in self._tables:
            # The law with each block's mass on its first value (-1), its middle or its last.
            used = self._masses > 0
            first, last = self._atom(self._edges[:-1][used] + 1), self._atom(self._edges[1:][used])
            values = (first, (first + last) / 2, last)[1 + way]
            self._tables[way] = Steps(values, self._masses[used], self.support)
        value = self._tables[way]._enclose_integral(a, b, upper, way)
        a, b = np.asarray(a, float), np.asarray(b, float)
        outermost = (b > a) & ((a == 0) if upper else (b == 1))
        return value + np.where(outermost, self._excess[1 + way], 0.0)

    @cached_property
    def _descent(self) -> FloatArray:
        return -self._above

    @cached_property
    def _excess(self) -> FloatArray:
        """The least, fitted and greatest mean excess over the last block: see `_power_law`."""
        far = self._edges > max(self._edges[0] + 1, 0)
        last, tail = self._edges[-1], self._above[-1]
        if last >= self.support[1] - self._loc or far.sum() < 3:
            return np.zeros(3)
        y, z = np.log(self._edges[far]), -np.log(self._above[far])
        k = np.array(powers(y, z, np.zeros(y.size - 1)))
        return tail * last * quotient(k, np.maximum(1 - k, 0))
