"""Which numbers the floats of a programme stand for, and the long decimals that hold them.

The proofs are done in arrays of `Decimal`, with so many digits that an atom of 1e-40 shows beside
one of a half. They take their precision from the context that `digits` opens.
"""

from contextlib import AbstractContextManager
from decimal import Context, Decimal, getcontext, localcontext
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from riskbounds._arguments import FloatArray
from riskbounds.numerics.decimals import Lattice, add
from riskbounds.numerics.rounding import NEAR, SNAP, TINY

Long: TypeAlias = NDArray[Any]

ZERO, ONE, INFINITY = Decimal(0), Decimal(1), Decimal("inf")
# A probability or a moment that was computed is taken to be right to this, relatively.
DOUBT = SNAP
# With more digits, or a larger denominator, a float is often near such a number by chance.
_DIGITS, _DENOMINATOR = 12, 10**6
# So many different probabilities were not typed, and would take long to read.
_MOST_DISTINCT = 10_000
# The same laws recur in one programme after another, so this many readings are kept.
_REMEMBERED = 1024
# From so many floats on, it pays to convert equal ones only once.
_MANY = 32
# Digits beyond the scale of the least likely scenario, and those that long sums may spoil.
_SPARE_DIGITS, _SPOILT_DIGITS = 90, 10


def digits(decades: float) -> AbstractContextManager[Context]:
    """Return a context for numbers that span this many powers of ten."""
    return localcontext(Context(prec=_SPARE_DIGITS + int(min(decades, -np.log10(TINY)))))


def noise() -> float:
    """Return a bound on the rounding of a sum of long decimals, relative to its terms."""
    return max(10.0 ** (_SPOILT_DIGITS - getcontext().prec), TINY)


def long(values: ArrayLike) -> Long:
    """Return floats as long decimals, unchanged."""
    array = np.asarray(values, float)
    if array.size < _MANY:
        return np.fromiter(map(Decimal, array.ravel().tolist()), object).reshape(array.shape)
    distinct, at = np.unique(array, return_inverse=True)
    return np.array([*map(Decimal, distinct.tolist())], object)[at].reshape(array.shape)


def short(values: Long) -> FloatArray:
    """Return long decimals as the nearest floats."""
    # Each conversion goes through text, and most prices and masses are 0.
    floats, used = np.zeros(values.shape), values.astype(bool)
    floats[used] = values[used]
    return floats


def is_short_decimal(value: float) -> bool:
    """Return whether a float is the nearest to a decimal that someone might have typed."""
    return float(f"{value:.{_DIGITS}g}") == value


def read_values(values: FloatArray) -> Long:
    """Return the values of a risk as decimals if all stand for some, and else as they are."""
    lattice = Lattice.of(values)
    if lattice is None or lattice.binary:
        return long(values)
    return np.array([Decimal(repr(value)) for value in add([values]).tolist()], object)


def read_numbers(values: ArrayLike) -> tuple[Long, NDArray[np.bool_]]:
    """Return the simple numbers that floats stand for, or else themselves, and which are simple."""
    given = np.atleast_1d(np.asarray(values, float))
    numbers, simple = long(given), ~np.isfinite(given)
    for at in np.flatnonzero(~simple):
        if (fraction := _simple(float(given[at]))) is not None:
            numbers[at], simple[at] = _divided(fraction), True
    return numbers, simple


def read_law(probabilities: FloatArray) -> tuple[Long, FloatArray]:
    """Return probabilities that add up to exactly 1, and how far each may be from the truth.

    Simple numbers that add up to 1 are certain. Otherwise the largest is 1 less the others, which
    keeps the relative accuracy of all.
    """
    distinct, at, counts = np.unique(probabilities, return_inverse=True, return_counts=True)
    numbers, total, certain = long(distinct), Fraction(0), True
    for k in range(distinct.size if distinct.size <= _MOST_DISTINCT else 0):
        if (fraction := _simple(float(distinct[k]))) is not None:
            numbers[k], total = _divided(fraction), total + fraction * int(counts[k])
        else:
            certain = False
    law, doubt, top = numbers[at], DOUBT * probabilities, np.argmax(probabilities)
    if certain and total == 1:
        return law, 0 * doubt
    law[top], doubt[top] = ZERO, 0
    law[top], doubt[top] = ONE - law.sum(), doubt.sum()
    return law, doubt


@lru_cache(maxsize=_REMEMBERED)
def _simple(value: float) -> Fraction | None:
    """Return the short decimal or the small fraction within rounding of `value`, if any."""
    decimal = Fraction(f"{value:.{_DIGITS}g}")
    if float(decimal) == value:
        return decimal
    for guess in (Fraction(value).limit_denominator(_DENOMINATOR), decimal):
        small = guess is decimal or abs(guess.numerator) * guess.denominator < 10**_DIGITS
        if small and abs(float(guess) - value) <= NEAR * abs(value):
            return guess
    return Fraction(value) if value.as_integer_ratio()[0] < 10**_DIGITS else None


def _divided(fraction: Fraction) -> Decimal:
    return Decimal(fraction.numerator) / fraction.denominator
