"""The scenarios of a coupling whose total is lowest, over which a VaR is allocated to the risks."""

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.numerics.rounding import EPS, sum_error

# However wide a bracket is, totals that are further apart than this share do not tie.
TIED = 1e-3
# Losses below this leave room in a float for sums over all risks, and for weights up to 1e15.
_LARGEST = 1e280
# Weights, which need not add up to 1; and for each a scenario, or the mean of some.
Weighted = tuple[FloatArray, FloatArray]


def mean_of_lowest(
    weights: np.ndarray, losses: FloatArray, gap: float = np.inf, lowest: FloatArray | None = None
) -> FloatArray:
    """Return the mean of the scenarios that tie with the `lowest`; NaN if none is finite.

    A search leaves totals only nearly equal, so those tie that its `gap` cannot tell apart.
    """
    usable = can_add(losses) & (weights > 0)
    if not usable.any():
        return np.full(losses.shape[1], np.nan)
    totals = np.where(usable, losses.sum(axis=1, where=usable[:, None]), np.inf)
    lowest = losses[np.argmin(totals)] if lowest is None else lowest
    rounding = sum_error(lowest.size) * abs(lowest).sum()
    excess = totals - lowest.sum()
    tied = (excess >= -rounding) & (excess <= min(gap, TIED * abs(lowest.sum())) + rounding)
    # Counted from one scenario, a loss that is the same in all stays exact.
    return np.asarray(lowest + np.average(losses[tied] - lowest, axis=0, weights=weights[tied]))


def can_add(losses: FloatArray) -> np.ndarray:
    """Return for each scenario whether its losses are so small that no sum of them overflows."""
    return np.asarray(abs(losses).max(axis=1) < _LARGEST)


def as_one(means: FloatArray) -> Weighted:
    return np.ones(1), means[None]


def stratified(count: int, rng: np.random.Generator) -> FloatArray:
    """Return a uniform number from each of `count` equal parts of (0, 1), in order."""
    return (np.arange(count) + np.maximum(rng.random(count), EPS)) / max(count, 1)
