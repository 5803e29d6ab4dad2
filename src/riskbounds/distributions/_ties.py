"""Arithmetic on atoms that keeps ties: 0.1 + 0.2, 3 * 0.1 and 0.9 / 3 are all the atom 0.3."""

from collections.abc import Sequence

from riskbounds._arguments import FloatArray
from riskbounds.distributions._marginal import Marginal
from riskbounds.numerics.decimals import common_unit, onto_unit
from riskbounds.numerics.rounding import NEAR, ROUNDING


def weighted_sum(
    terms: Sequence[FloatArray], weights: Sequence[float], laws: Sequence[Marginal]
) -> FloatArray:
    """Return the weighted sum of atoms of `laws`: rounded only once, if they lie on lattices."""
    parts = [weight * term for weight, term in zip(weights, terms, strict=True)]
    unit = common_unit([law._lattice for law in laws], weights)
    return onto_unit(sum(parts), unit, sum(map(abs, parts)))


def tie_width(laws: Sequence[Marginal], total: float) -> float:
    """Return by how much rounding can make atoms of `laws` miss a `total` that they add up to.

    The sizes of the terms add up to the total plus twice the negative ones.
    """
    if any(law.continuous for law in laws):
        return 0.0
    return ROUNDING * (abs(total) + 2 * sum(max(-float(law.ppf(NEAR)), 0.0) for law in laws))
