"""Exact values and optimal couplings for sums of risks that are uniform on the unit cube."""

import math
from collections import Counter
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray, Seed, as_rng, check_count
from riskbounds.vectors._inputs import as_thresholds, common_law, for_rows, plain
from riskbounds.vectors._laws import UniformCube

# Draws are rounded up to multiples of this, so that their sums are exact in floating point.
_TICK = 2.0**-44
# The most terms of an exact integral, and the bits of each that are kept beyond what cancels.
_MAX_CORNERS, _SPARE_BITS = 2**14, 80


def uniform_min_cdf(risks: Any, threshold: ArrayLike) -> Any:
    """Return the least possible P(X_1 + X_2 < s) for two risks uniform on the cube.

    This is (13) of Theorem 8: the product over j of c_j = min((s_j - 1)^+, 1). The risks are
    `UniformCube`s and the threshold is not negative; the rest is as for `standard_min_cdf`.
    """
    count, s = _checked(risks, threshold)
    if count != 2:
        raise ValueError(
            f"risks must be two for the exact value, got {count}; "
            "dual_min_cdf and standard_min_cdf bound it for any number"
        )
    return plain(np.clip(s - 1, 0, 1).prod(axis=-1))


def uniform_max_tail_probability(risks: Any, threshold: ArrayLike) -> Any:
    """Return the largest possible P(S >= s) for two, or k + 1, risks uniform on the cube.

    For two risks this is (14) of Theorem 8, the product of the 1 - c_j of `uniform_min_cdf`.
    For k + 1 risks it is (15) of Theorem 10, the product of the k + 1 - s_j divided by k!, for s
    in [k, k + 1]^k. The arguments are as for `uniform_min_cdf`.
    """
    count, s = _checked(risks, threshold)
    if count == 2:
        return plain(np.clip(2 - s, 0, 1).prod(axis=-1))
    return plain((_theorem_10_room(count, s) / np.arange(1, count)).prod(axis=-1))


def uniform_tail_probability_bound(risks: Any, threshold: ArrayLike) -> Any:
    """Return an upper bound on P(S >= s) for any number n of risks uniform on the cube.

    This is Remark 11 (ii): with t = n - s and U uniform on the cube, the bound is

        min(n E[1 - (n - 1) / k * sum_j U_j / t_j]^+, 1),

    which is (15) where that applies. It is computed in rational arithmetic. The arguments are as
    for `uniform_min_cdf`.
    """
    count, s = _checked(risks, threshold)
    return for_rows(lambda rows: [_pyramid_bound(count, row) for row in rows], s)


def uniform_coupling(risks: Any, threshold: ArrayLike, size: int, *, rng: Seed = 0) -> FloatArray:
    """Draw from the joint law of uniform risks that attains the exact values.

    For two risks it attains (13) and (14) at once: in each component separately, the second
    risk equals the first below c_j and mirrors it above. For k + 1 risks it attains (15): on a
    simplex in the top corner of the cube the risks are the cyclic shifts of one point's
    barycentric coordinates, and elsewhere they are equal.

    Parameters
    ----------
    risks, threshold
        As in `uniform_max_tail_probability`, with one threshold.
    size : int
        The number of draws.
    rng : int, Generator or None
        The source of randomness.

    Returns
    -------
    ndarray, shape (size, n, k)
        A draw that is meant to add up to s is not left short of it by rounding.
    """
    count, s = _checked(risks, threshold)
    if s.ndim != 1:
        raise ValueError(f"threshold must be one vector for a coupling, got shape {s.shape}")
    first = as_rng(rng).random((check_count(size, "size"), s.size))
    draws = np.repeat(_rounded_up(first)[:, None], count, axis=1)
    # NumPy's loops are quickest with the draws along the last axis.
    first = first.T.copy()
    if count == 2:
        cut = np.clip(s - 1, 0, 1)[:, None]
        draws[:, 1] = _rounded_up(np.where(first < cut, first, 1 + cut - first)).T
    elif (room := _theorem_10_room(count, s)[:, None]).all():
        weights = (1 - first) / room
        last = 1 - weights.sum(axis=0)
        inside = np.flatnonzero(last >= 0)
        weights = np.vstack([weights[:, inside], last[inside]])
        for i in range(1, count):
            draws[inside, i] = _rounded_up(1 - room * np.roll(weights, i, axis=0)[:-1]).T
    return draws


def _rounded_up(draws: FloatArray) -> FloatArray:
    return np.minimum((np.ceil(draws / _TICK) + 1) * _TICK, 1.0)


def _checked(risks: Any, threshold: ArrayLike) -> tuple[int, FloatArray]:
    law, count = common_law(risks, "here that law is UniformCube(k)")
    if not isinstance(law, UniformCube) and law.key != UniformCube(law.dimension).key:
        raise ValueError(f"risks must be uniform on the unit cube, as UniformCube(k), got {law!r}")
    return count, as_thresholds(threshold, law.dimension, nonnegative=True)


def _theorem_10_room(count: int, s: FloatArray) -> FloatArray:
    """Return k + 1 - s, the edges of the simplex, if Theorem 10 applies."""
    dimension = s.shape[-1]
    advice = "uniform_tail_probability_bound gives a bound in every case"
    if count != dimension + 1:
        raise ValueError(
            f"risks must number 2 or k + 1 = {dimension + 1} for the exact value, got {count}; "
            + advice
        )
    if (s < dimension).any() or (s > count).any():
        raise ValueError(
            f"threshold must lie between {dimension} and {count} in every component for the "
            f"exact value with {count} risks; {advice}"
        )
    return count - s


def _pyramid_bound(count: int, s: FloatArray) -> float:
    """Integrate the pyramid over the cube, by inclusion and exclusion of what lies outside."""
    if (s >= count).any():
        return 0.0
    dimension = s.size
    slopes = [Fraction(count - 1, dimension) / (count - Fraction(x)) for x in s.tolist()]
    # The height of the pyramid above each corner of the cube that it covers, with its sign.
    corners = Counter({Fraction(1): 1})
    for slope in slopes:
        for height, sign in list(corners.items()):
            if height > slope:
                corners[height - slope] -= sign
        if len(corners) > _MAX_CORNERS:
            raise ValueError(
                f"threshold has too many different entries: the exact integral would need more "
                f"than {_MAX_CORNERS} terms; round some entries down to equal values"
            )
    # The heights have unrelated denominators; on a common fine scale the powers add up quickly.
    scale = 2 ** (_SPARE_BITS + sum(max(0, -math.floor(math.log2(one))) + 2 for one in slopes))
    powers = sum(sign * int(h * scale) ** (dimension + 1) for h, sign in corners.items())
    volume = Fraction(powers, scale ** (dimension + 1) * math.factorial(dimension + 1))
    return float(min(count * volume / math.prod(slopes), Fraction(1)))
