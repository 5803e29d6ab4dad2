"""Arithmetic on atoms that keeps ties: 0.1 + 0.2, 3 * 0.1 and 0.9 / 3 are all the atom 0.3."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray
from riskbounds.distributions._decimals import NEAR, Lattice
from riskbounds.distributions._marginal import Marginal

# A few operations move a total by less than this share of the size of its terms.
ROUNDING = 4 * NEAR
# A weight is taken for a fraction if it is within rounding of one with such a denominator.
_MAX_DENOMINATOR = 10**6
# The digits up to which a float that is near a decimal stands for it.
_DIGITS = 12
# The largest power of ten that floats hold exactly.
_MAX_PLACES = 22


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
    with np.errstate(over="ignore", invalid="ignore"):
        nearest, error = np.rint(values * unit) / unit, ROUNDING * np.abs(size)
        return np.where((abs(nearest - values) <= error) & (error * unit < 0.5), nearest, values)


def weighted_sum(
    terms: Sequence[FloatArray], weights: Sequence[float], laws: Sequence[Marginal]
) -> FloatArray:
    """Return the weighted sum of atoms of `laws`: rounded only once, if they lie on lattices."""
    parts = [weight * term for weight, term in zip(weights, terms, strict=True)]
    unit = common_unit([law._lattice for law in laws], weights)
    return onto_unit(sum(parts), unit, sum(map(abs, parts)))


def nearest_decimal(values: ArrayLike) -> FloatArray:
    """Return the decimal that each value stands for; quicker than `add` of one term."""
    values = np.asarray(values, float)
    with np.errstate(all="ignore"):
        unit = 10 ** np.clip(_DIGITS - np.ceil(np.log10(abs(values))), 0, _MAX_PLACES)
        nearest = np.rint(values * unit) / unit
        return np.where(abs(nearest - values) <= NEAR * abs(values), nearest, values)


def tie_width(laws: Sequence[Marginal], total: float) -> float:
    """Return by how much rounding can make atoms of `laws` miss a `total` that they add up to.

    The sizes of the terms add up to the total plus twice the negative ones.
    """
    if any(law.continuous for law in laws):
        return 0.0
    return ROUNDING * (abs(total) + 2 * sum(max(-float(law.ppf(NEAR)), 0.0) for law in laws))
