"""The probabilities that a copula gives to the cells of some risks."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.copulas import Comonotonic, Copula, Countermonotonic, Independence
from riskbounds.exact._numbers import DOUBT, ONE, ZERO, Long, long, noise, short
from riskbounds.numerics.rounding import EPS

# The relative error of a copula's own functions, unless a negative cell shows it to be larger.
_ERROR = 4 * EPS


def copula_table(
    copula: Copula, laws: Sequence[tuple[Long, FloatArray]]
) -> tuple[Long, FloatArray]:
    """Return the probabilities in C order, and how far each may be from the truth."""
    copula.cdf(*[0.5] * len(laws))  # It refuses a number of risks for which it is not defined.
    edges = [np.array([ZERO, *law[:-1].cumsum(), ONE]) for law, _ in laws]
    corners, sizes = _distribution(copula._limit(), edges)
    for axis in range(len(laws)):
        corners = np.diff(corners, axis=axis)
        sizes = np.delete(sizes, 0, axis) + np.delete(sizes, -1, axis)
    table, sizes = corners.ravel(), sizes.ravel()
    chances = short(table)
    negative = (chances < 0) & (sizes > 0)
    error = np.max(-(2 ** len(laws)) * chances[negative] / sizes[negative], initial=_ERROR)
    table[chances < noise()] = ZERO
    doubtful = sum(doubt.any() for _, doubt in laws)
    return table, error * sizes + doubtful * DOUBT * np.maximum(chances, 0)


def _distribution(copula: Copula, edges: list[Long]) -> tuple[Long, FloatArray]:
    """Return the copula at all corners, and the size of the float that each was computed from.

    Near 1 that float is the probability of a tail, so that small cells there keep their digits.
    """
    levels = np.ix_(*edges)
    none = np.zeros([edge.size for edge in edges])
    if type(copula) is Independence:
        return reduce(np.multiply, levels), none
    if type(copula) is Comonotonic:
        return reduce(np.minimum, levels), none
    if type(copula) is Countermonotonic:
        return np.maximum(sum(levels) - (len(edges) - 1), long([0])), none

    heads = np.ix_(*(short(edge) for edge in edges))
    tails = np.ix_(*(abs(short(ONE - edge)) for edge in edges))
    below = copula.cdf(*heads)
    if len(edges) == 2:
        beyond = copula.joint_tail(*tails)
        from_above = long(beyond) + sum(levels) - 1
    else:
        beyond = copula.any_tail(*tails)
        from_above = ONE - long(beyond)
    corners = np.where(below <= beyond, long(below), from_above)
    # On the axes the axioms give the copula, which makes the table's margins exact.
    on_axes = sum(tail > 0 for tail in tails) <= 1
    corners = np.where(on_axes, reduce(np.minimum, levels), corners)
    return corners, np.where(on_axes, 0, np.minimum(below, beyond))
