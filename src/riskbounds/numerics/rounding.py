"""The allowances for floating point, each derived once, and rounding outwards.

One operation is off by at most EPS / 2, relatively, and k in a row by about k EPS / 2. A sum is
off by that share of the size of its terms, not of its value (Higham, Accuracy and Stability of
Numerical Algorithms, 2002, chapters 3 and 4).
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray

EPS = float(np.finfo(float).eps)
# What up to nine operations can move a number by, relatively.
NEAR = 1e-15
# What a short formula, of up to 36 operations, can move a total by, relative to its terms.
ROUNDING = 4 * NEAR
# A probability this close to a jump, relatively, counts as on it: 0.1 + 0.2 is meant as 0.3. It
# is above ROUNDING, so that a level that went through a short formula still finds its jump.
SNAP = 1e-14
# A relative change of probability that gets past a jump, with room for SNAP on both sides.
PAST_JUMP = 10 * SNAP
# What a long sum is off by, relative to its terms. NumPy adds blocks of 128 terms and then pairs
# of blocks, so that even 2^60 terms go through fewer than 200 additions each.
LONG_SUM = 1e-13

# A stand-in for 0 in a divisor or a logarithm: 1 / TINY leaves room for a factor of 1e8.
TINY = 1e-300
# The least probability that is worked with. Its product with EPS is still above TINY.
SMALLEST = 1e-280
# The last float below 1.
ALMOST_ONE = 1 - EPS / 2


def outward(value: Any, way: int, share: float) -> Any:
    """Return `value` moved up (`way` = 1) or down (-1) by `share` of its size; inf stays inf."""
    return value * (1 + way * share * np.sign(value))


def sum_error(terms: int) -> float:
    """Return what adding `terms` short formulas one by one is off by, relative to their sizes."""
    return (terms + 4) * EPS


def quotient(a: ArrayLike, b: ArrayLike) -> FloatArray:
    """Return a / b, for a caller that deals with the inf of x / 0 and the NaN of 0 / 0."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.divide(a, b)


def difference(a: ArrayLike, b: ArrayLike) -> FloatArray:
    """Return a - b, for a caller that deals with the NaN of inf - inf."""
    with np.errstate(invalid="ignore", over="ignore"):
        return np.subtract(a, b)


def sum_of(a: ArrayLike, b: ArrayLike) -> FloatArray:
    """Return a + b, likewise."""
    with np.errstate(invalid="ignore", over="ignore"):
        return np.add(a, b)


def or_else(values: ArrayLike, otherwise: ArrayLike) -> FloatArray:
    """Return `values` with `otherwise` for each NaN; an unknown bound becomes a trivial one."""
    return np.where(np.isnan(values), otherwise, values)


def sum_of_others(counts: ArrayLike, values: FloatArray) -> FloatArray:
    """Return for each row the sum of all rows, `counts` times each, but for one copy of its own.

    Subtracting that copy from the whole would cancel, and would make NaN of an infinite one.
    """
    times = np.reshape(counts, (-1,) + (1,) * (values.ndim - 1))
    weighted, total = times * values, (times - 1) * np.where(times > 1, values, 0.0)
    total[1:] += np.cumsum(weighted[:-1], axis=0)
    total[:-1] += np.cumsum(weighted[:0:-1], axis=0)[::-1]
    return total
