"""A law of atoms that lies above that of a total, from points at which its tail is bounded.

A lower bound is an upper bound for the negated risks, so the methods that find such points only
ever round up.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import Marginals, Steps
from riskbounds.evidence._bracket import signed
from riskbounds.evidence._guards import require
from riskbounds.numerics.rounding import EPS, LONG_SUM, NEAR, difference, outward, sum_of_others

# The tail probabilities at which the bound for any dependence is taken: octaves far out.
_TAILS = np.append(
    2.0 ** np.arange(-200, -44), special.expit(2 * np.sinh(np.linspace(-3.4, 3.4, 999)))
)
# Atoms are merged while they lie this close together, relative to their distance from the median.
_MERGED = 2.0**-14
# Values beyond this size count as infinite, so that they can be multiplied.
_HUGE = 1e140


class Ceiling(NamedTuple):
    """The total exceeds each of the `values` with at most the probability in `tails`."""

    values: FloatArray
    tails: FloatArray


def terms_of(laws: Sequence[Marginal], way: int) -> Marginals:
    """Return the laws of `way` times each term, whose total is to be bounded from above."""
    return Marginals.grouping(signed(laws, way))


def bounding_law(terms: Marginals, way: int, found: Iterable[Ceiling]) -> Marginal:
    """Return a law on the side `way` of a total, given ceilings for the total of `terms_of`."""
    values, tails = map(np.concatenate, zip(*found, _for_any_dependence(terms), strict=True))
    usable = (abs(values) < _HUGE) & (tails < 1)
    require(usable.any(), "the law of a total is beyond floating point")
    values, tails = values[usable], tails[usable]
    if terms.lattice:
        values = terms.lattice.floor(outward(values, 1, 2 * NEAR))
    values, tails = _steps(values, tails)
    top, reach = float(values[-1]), 0.0
    if last := float(tails[-1]):
        # What is left of the tail is one atom at its mean, which is at most that of the terms' own.
        mean = float(terms.total(terms.average(0.0, last, 1))[0])
        values = np.append(values, max(mean if mean < math.inf else top, np.nextafter(top, np.inf)))
        tails, top, reach = np.append(tails, 0.0), math.inf, 2 * last
    masses, causes = (
        -np.diff(tails, prepend=1.0),
        ("the law of a total is enclosed no further",) * 2,
    )
    if way > 0:
        return Steps(values, masses, (float(values[0]), top), (0.0, reach), causes)
    return Steps(0.0 - values[::-1], masses[::-1], (-top, -float(values[0])), (reach, 0.0), causes)


def _steps(values: FloatArray, tails: FloatArray) -> Ceiling:
    """Keep the points at which the least tail so far falls, and of close ones only the last."""
    order = np.lexsort((tails, values))
    values, tails = values[order], np.minimum.accumulate(tails[order])
    falls = np.diff(tails, prepend=1.0) < 0
    values, tails = values[falls], tails[falls]
    low, middle, high = values[np.searchsorted(-tails, [-0.9, -0.5, -0.1]).clip(max=tails.size - 1)]
    if values.size > 1 / _MERGED and high > low:
        place = np.floor(np.arcsinh((values - middle) / (high - low)) / _MERGED)
        last = np.append(np.diff(place) > 0, True)
        values, tails = values[last], tails[last]
    return Ceiling(values, tails)


def _for_any_dependence(terms: Marginals) -> Ceiling:
    """Return the standard bound with equal shares and with one large one, and the sum of the ES."""
    t, count = _TAILS, terms.size
    each = terms.above("isf", t / count)
    tops = np.fmin(terms.total(each), terms.total(terms.average(0.0, t, 1)))
    # One term lies in its lowest 2 t and no other in its top t / count, with probability t or more.
    rare = (t > EPS) & (t < 0.5)
    with np.errstate(invalid="ignore"):
        feet = terms.above("ppf", 2 * t[rare]) + sum_of_others(terms.counts, each[:, rare])
    end = terms.total(terms.above("isf", [0.0]))
    values = np.concatenate([tops, np.fmin.reduce(feet, axis=0), end])
    return Ceiling(values, rounded_up(np.concatenate([t, difference(1, t[rare]), [0.0]])))


def rounded_up(tails: FloatArray) -> FloatArray:
    """Return probabilities with room for their rounding, and for a level that misses a jump."""
    return tails + LONG_SUM * np.minimum(tails, 1 - tails) + EPS * tails
