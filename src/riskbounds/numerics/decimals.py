"""Money is decimal: which floats stand for decimals, and how those add up.

A float stands for a decimal of at most 15 digits if it is the nearest float to it, and for one of
at most 12 digits if it lies within a relative 1e-15 of it, as 57 * 0.01 does of 0.57. Any other
float stands for itself.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Optional

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray
from riskbounds.numerics.rounding import NEAR, ROUNDING, difference

# A weight is taken for a fraction if it is within rounding of one with such a denominator.
_MAX_DENOMINATOR = 10**6
# The digits up to which a float that is near a decimal stands for it.
_DIGITS = 12
# The largest power of ten that floats hold exactly.
_EXACT_PLACES = 22
# Whole numbers below this, and their quotients by a power of ten, are exact in floats.
_MOST = 1e15
# With more digits than this, a float is often near a decimal by chance.
_MOST_IF_NEAR = 1e12
_MAX_PLACES = 18
_POWERS = np.array([10.0**places for places in range(_MAX_PLACES + 1)])
# Multiples of 1/1024 below 2^40 add up without rounding.
_BINARY_UNIT, _BINARY_LIMIT = 2**10, 2.0**40


def _whole(values: FloatArray, unit: FloatArray | float) -> FloatArray:
    """Return the nearest whole numbers of 1 / `unit`; inf or NaN where there is none."""
    with np.errstate(over="ignore", invalid="ignore"):
        return np.rint(values * unit)


def _stands_for(values: FloatArray, unit: FloatArray | float) -> np.ndarray:
    """Return which values stand for a whole number of 1 / `unit`."""
    whole = _whole(values, unit)
    miss = abs(difference(whole / unit, values))
    near = (miss <= NEAR * abs(values)) & (abs(whole) < _MOST_IF_NEAR)
    return near | ((miss == 0) & (abs(whole) < _MOST))


def _units(values: FloatArray) -> FloatArray:
    """Return the least power of ten that makes each value whole, or inf."""
    units = np.full(values.shape, np.inf)
    for places in range(_MAX_PLACES, -1, -1):
        units[_stands_for(values, 10.0**places)] = 10.0**places
    return units


def add(terms: Iterable[ArrayLike]) -> FloatArray:
    """Add arrays that broadcast: as decimals where all terms stand for some, else as floats."""
    arrays = np.array(np.broadcast_arrays(*terms), float)
    unit = _units(arrays).max(axis=0)
    wholes = _whole(arrays, unit)
    exact = abs(wholes).sum(axis=0) < _MOST
    with np.errstate(over="ignore", invalid="ignore"):
        return np.where(exact, wholes.sum(axis=0) / unit, arrays.sum(axis=0))


def least_to_reach(threshold: float, lattice: Optional["Lattice"]) -> float:
    """Return the least total of atoms that reaches `threshold`: 0.3 reaches 0.1 + 0.2.

    Binary fractions add up without rounding, so for them the threshold is taken as it is.
    """
    if lattice is None or not lattice.binary:
        threshold = min(threshold, float(add([threshold])))
    return threshold if lattice is None else float(lattice.ceil(threshold))


@dataclass(frozen=True)
class Lattice:
    """The points (offset + k * step) / unit for whole k, each given by the float nearest to it.

    A step of 0 says that the offset is the only value; it then rounds like a step of 1.
    """

    offset: int
    step: int
    unit: int

    @classmethod
    def of(cls, values: FloatArray) -> Optional["Lattice"]:
        """Return the coarsest lattice that holds what these finite values stand for."""
        if abs(values).max() < _BINARY_LIMIT and np.array_equal(
            _whole(values, _BINARY_UNIT), values * _BINARY_UNIT
        ):
            unit = float(_BINARY_UNIT)
        else:
            # A few values tell most samples from money, and cheaply.
            fits = _stands_for(values[:: 1 + values.size // 16, None], _POWERS)
            unit = float(np.where(fits, _POWERS, np.inf).min(axis=1).max())
            while unit <= 10.0**_MAX_PLACES and not _stands_for(values, unit).all():
                unit *= 10
            if unit > 10.0**_MAX_PLACES:
                return None
        wholes = np.rint(values * unit).astype(np.int64)
        step = int(np.gcd.reduce(wholes - wholes[0]))
        common = math.gcd(int(wholes[0]), step, int(unit))
        return cls(int(wholes[0]) // common, step // common, int(unit) // common)

    @classmethod
    def of_sum(cls, lattices: Iterable[Optional["Lattice"]]) -> Optional["Lattice"]:
        """Return a lattice that holds every sum of one point from each, if all have one."""
        offset, step, unit = 0, 0, 1
        for one in lattices:
            if one is None:
                return None
            finer = math.lcm(unit, one.unit)
            a, b = finer // unit, finer // one.unit
            offset, step, unit = (
                a * offset + b * one.offset,
                math.gcd(a * step, b * one.step),
                finer,
            )
        return cls(offset, step, unit)

    @property
    def binary(self) -> bool:
        """Whether floats hold the points exactly."""
        return self.unit.bit_count() == 1

    @property
    def spacing(self) -> float:
        """The distance between neighbouring points."""
        return (self.step or 1) / self.unit

    @property
    def neighbours(self) -> FloatArray:
        """Two points that span it."""
        return np.array([self.offset / self.unit, (self.offset + self.step) / self.unit])

    def negated(self) -> "Lattice":
        return Lattice(-self.offset, self.step, self.unit)

    def floor(self, values: ArrayLike) -> FloatArray:
        """Return the last point at or below each value, or the value if floats cannot tell."""
        values, step = np.asarray(values, float), self.step or 1
        offset = float(self.offset % step)
        scaled = np.minimum(np.maximum(values, -_MOST), _MOST) * float(self.unit)
        whole = offset + step * np.rint((scaled - offset) / step)
        whole = np.where(whole / self.unit > values, whole - step, whole)
        return np.where(abs(scaled) < _MOST, whole / self.unit, values)

    def ceil(self, values: ArrayLike) -> FloatArray:
        """Return the first point at or above each value, likewise."""
        return -self.negated().floor(np.negative(values)) + 0.0


def common_unit(lattices: Iterable[Lattice | None], weights: Iterable[float]) -> int | None:
    """Return a whole number that makes every weighted sum of lattice points whole, if one does."""
    unit = 1
    for lattice, weight in zip(lattices, map(float, weights), strict=True):
        fraction = Fraction(weight).limit_denominator(_MAX_DENOMINATOR)
        if weight and (lattice is None or abs(fraction - weight) > NEAR * abs(weight)):
            return None
        if weight and lattice:
            unit = math.lcm(unit, lattice.unit * fraction.denominator)
    return unit if unit < 1 / NEAR else None


def onto_unit(values: ArrayLike, unit: int | None, size: ArrayLike) -> FloatArray:
    """Move values that miss a multiple of 1 / `unit` by the rounding of terms of this `size`."""
    values = np.asarray(values, float)
    if unit is None:
        return values
    nearest, error = _whole(values, unit) / unit, ROUNDING * np.abs(size)
    close = (abs(difference(nearest, values)) <= error) & (error < 0.5 / unit)
    return np.where(close, nearest, values)


def nearest_decimal(values: ArrayLike) -> FloatArray:
    """Return the decimal that each value stands for; quicker than `add` of one term."""
    values = np.asarray(values, float)
    with np.errstate(divide="ignore"):
        unit = 10 ** np.clip(_DIGITS - np.ceil(np.log10(abs(values))), 0, _EXACT_PLACES)
    nearest = _whole(values, unit) / unit
    return np.where(abs(difference(nearest, values)) <= NEAR * abs(values), nearest, values)


def tidy_probabilities(tails: FloatArray, error: FloatArray | float) -> FloatArray:
    """Return each probability as a decimal of at most nine places, if it is within `error` of one.

    Levels are such decimals, and which side of a jump they fall on must not hang on rounding.
    """
    rounded = np.round(tails, 9)
    return np.where((abs(rounded - tails) <= error) & (rounded > 0) & (rounded < 1), rounded, tails)
