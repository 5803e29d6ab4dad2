"""The total of the risks in each cell, and whether it passes a threshold. Money is decimal."""

from collections.abc import Sequence

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.exact._numbers import is_short_decimal
from riskbounds.numerics.decimals import Lattice, add, least_to_reach
from riskbounds.numerics.rounding import EPS


def totals(values: Sequence[FloatArray]) -> FloatArray:
    """Return the total of every combination of the risks' values, in C order."""
    return add(np.ix_(*values)).ravel() + 0.0


def reaches(values: Sequence[FloatArray], threshold: float) -> np.ndarray:
    """Return in which combinations the total is at least `threshold`."""
    finite = [one[np.isfinite(one)] for one in values]
    lattice = Lattice.of_sum(Lattice.of(one) for one in finite if one.size)
    least = least_to_reach(threshold, lattice)
    if lattice is not None or len(values) < 3:
        return totals(values) >= least
    # The float sum of three terms hangs on their order, so what is within its rounding counts.
    sizes = sum(np.ix_(*(np.where(np.isfinite(one), abs(one), 0) for one in values)))
    rounded = sum(np.ix_(*(np.array([*map(_is_rounded, one.tolist())], int) for one in values))) > 0
    return totals(values) + np.ravel(len(values) * EPS * sizes * rounded) >= least


def exceeds(values: Sequence[FloatArray], threshold: float) -> np.ndarray:
    """Return in which combinations the total is more than `threshold`."""
    return ~reaches([-one for one in values], -threshold)


def _is_rounded(value: float) -> bool:
    return not (value.is_integer() or is_short_decimal(value))
