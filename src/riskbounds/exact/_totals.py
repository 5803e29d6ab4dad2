"""The total of the risks in each cell, and whether it passes a threshold. Money is decimal."""

from collections.abc import Callable, Sequence

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.exact._numbers import is_short_decimal
from riskbounds.numerics.decimals import Lattice, add, least_to_reach
from riskbounds.numerics.rounding import EPS


def totals(values: Sequence[FloatArray]) -> FloatArray:
    """Return the total of every combination of the risks' values, in C order."""
    return add(np.ix_(*values)).ravel() + 0.0


def reaching(values: Sequence[FloatArray]) -> Callable[[float], np.ndarray]:
    """Return a function that says in which combinations the total is at least a threshold."""
    finite = [one[np.isfinite(one)] for one in values]
    lattice, total = Lattice.of_sum(Lattice.of(one) for one in finite if one.size), totals(values)
    if lattice is None and len(values) > 2:
        # The float sum of three terms hangs on their order, so what is within its rounding counts.
        sizes = sum(np.ix_(*(np.where(np.isfinite(one), abs(one), 0) for one in values)))
        rounded = sum(np.ix_(*(np.array([*map(_is_rounded, x.tolist())], int) for x in values))) > 0
        total = total + np.ravel(len(values) * EPS * sizes * rounded)
    return lambda threshold: total >= least_to_reach(threshold, lattice)


def exceeding(values: Sequence[FloatArray]) -> Callable[[float], np.ndarray]:
    """Return the same for a total that is more than the threshold."""
    reaches = reaching([-one for one in values])
    return lambda threshold: ~reaches(-threshold)


def _is_rounded(value: float) -> bool:
    return not (value.is_integer() or is_short_decimal(value))
