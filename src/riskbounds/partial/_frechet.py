"""Bounds on the joint distribution function and the joint survival function."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray, Side, check_side
from riskbounds.distributions.internal import lower_frechet
from riskbounds.knowledge import KnownCopula
from riskbounds.knowledge.internal import marginal_probabilities


def frechet_cdf(risks: Any, point: ArrayLike, *, side: Side = "upper") -> FloatArray:
    """Return the sharp bound on P(X_1 <= x_1, ..., X_d <= x_d) from the marginals alone.

    It is min F_i(x_i) from above and (sum F_i(x_i) - d + 1)_+ from below: (1.1) of
    Rueschendorf (2017).

    Parameters
    ----------
    risks : list
        SciPy distributions or one-dimensional samples.
    point : array_like
        The losses x, one per risk along the last axis.
    side : {"upper", "lower"}
        The largest probability, or the smallest.
    """
    return _frechet(risks, point, "cdf", side)


def frechet_survival(risks: Any, point: ArrayLike, *, side: Side = "upper") -> FloatArray:
    """Return the sharp bound (1.7) on P(X_1 >= x_1, ..., X_d >= x_d); see `frechet_cdf`."""
    return _frechet(risks, point, "sf_left", side)


def improved_frechet_cdf(
    risks: Any, point: ArrayLike, known: KnownCopula, *, side: Side = "upper"
) -> FloatArray:
    """Return the bound on P(X <= point) from the marginals and the values in `known`.

    These are F^* and F_* of Theorem 3.2 in Rueschendorf (2017). The upper side assumes that the
    copula is at most the known values, the lower side that it is at least those. The other
    parameters are those of `frechet_cdf`.
    """
    if not isinstance(known, KnownCopula):
        raise TypeError(f"known must be a KnownCopula, got {type(known).__name__}")
    levels = marginal_probabilities(risks, point, 1 if check_side(side) else -1)
    known._check_dimension(len(levels), "known")
    return known.upper(*levels) if check_side(side) else known.lower(*levels)


def _frechet(risks: Any, point: ArrayLike, method: str, side: Side) -> FloatArray:
    probabilities = marginal_probabilities(risks, point, 1 if check_side(side) else -1, method)
    return np.min(probabilities, axis=0) if check_side(side) else lower_frechet(probabilities)
