"""The scenarios of a coupling whose total is lowest, over which a VaR is allocated to the risks."""

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.numerics.rounding import EPS, sum_error

# A search makes totals nearly equal, to the default tolerance. Those this close count as tied.
TIED = 1e-3
# Weights, which need not add up to 1; and for each a scenario, or the mean of some.
Weighted = tuple[FloatArray, FloatArray]


def mean_of_lowest(
    weights: np.ndarray, losses: FloatArray, lowest: FloatArray | None = None
) -> FloatArray:
    """Return the mean of the scenarios that tie with the `lowest`; NaN if none is finite."""
    usable = np.isfinite(losses).all(axis=1) & (weights > 0)
    if not usable.any():
        return np.full(losses.shape[1], np.nan)
    totals = np.where(usable, losses.sum(axis=1, where=usable[:, None]), np.inf)
    lowest = losses[np.argmin(totals)] if lowest is None else lowest
    rounding = sum_error(lowest.size) * abs(lowest).sum()
    excess = totals - lowest.sum()
    tied = (excess >= -rounding) & (excess <= TIED * abs(lowest.sum()) + rounding)
    # Counted from one scenario, a loss that is the same in all stays exact.
    return np.asarray(lowest + np.average(losses[tied] - lowest, axis=0, weights=weights[tied]))


def as_one(means: FloatArray) -> Weighted:
    return np.ones(1), means[None]


def stratified(count: int, rng: np.random.Generator) -> FloatArray:
    """Return a uniform number from each of `count` equal parts of (0, 1), in order."""
    return (np.arange(count) + np.maximum(rng.random(count), EPS)) / max(count, 1)
