"""The END construction for a law that is a list of atoms: finitely many pairs, found exactly."""

from functools import cached_property

import numpy as np
from scipy.stats.sampling import DiscreteGuideTable

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Discrete, Marginal
from riskbounds.distributions.internal import Steps, weighted_sum
from riskbounds.negative._draws import signed_share
from riskbounds.negative._variance import VarianceSum
from riskbounds.numerics.arrays import CACHE, blocks
from riskbounds.numerics.rounding import LONG_SUM

# Entries of the sampler's table per pair; with many, a draw seldom has to search.
_GUIDE = 3


class AtomPairs:
    """The pairs (W2, W1) of a law of atoms with their probabilities, from the narrowest up."""

    def __init__(self, law: Steps, mean: float) -> None:
        self._law, self._mean = law, mean
        values, masses = law._values, law._weights / law._weights.sum()
        distance = values - mean
        if mean not in values[1:-1]:
            # The part of the mean that its float leaves out matters to an atom close to it.
            distance -= distance @ masses
        below, above = np.flatnonzero(distance < 0)[::-1], np.flatnonzero(distance > 0)
        if not (below.size and above.size):
            self.values, self.probabilities = np.full((2, 1), mean), np.ones(1)
            return
        weights = abs(distance) * masses
        i, j, weight = _match(weights[below], weights[above])
        index = np.stack([below[i], above[j]])
        self.values = values[index]
        self.probabilities = (weight / abs(distance[index])).sum(axis=0)
        if atom := masses[distance == 0].sum():
            self.values = np.insert(self.values, 0, mean, axis=1)
            self.probabilities = np.insert(self.probabilities, 0, atom)
        self.probabilities /= self.probabilities.sum()

    def residual(self) -> Marginal:
        """Return the law of W1 - W2."""
        widths = weighted_sum(list(self.values), [-1, 1], [self._law] * 2)
        widths, index = np.unique(widths, return_inverse=True)
        masses = np.bincount(index, self.probabilities).astype(float)
        if np.isfinite(self._law.support).all():
            return Discrete(widths, masses)
        return Steps(widths[masses > 0], masses[masses > 0], (float(widths[0]), np.inf))

    def draw(self, size: int, generator: np.random.Generator) -> FloatArray:
        """Return `size` independent pairs as two rows."""
        table = DiscreteGuideTable(self.probabilities, guide_factor=_GUIDE, random_state=generator)
        pairs = np.empty((2, size))
        for part in blocks(size, budget=CACHE):
            pairs[:, part] = self.values.take(table.rvs(pairs[0, part].size), axis=1)
        return pairs

    @cached_property
    def moments(self) -> VarianceSum:
        low, high = self.values
        squares = self.probabilities * (high - low) ** 2
        return VarianceSum(squares, signed_share(low, high, self._mean))


def _match(first: FloatArray, second: FloatArray) -> tuple[np.ndarray, np.ndarray, FloatArray]:
    """Lay two lists of weights with one total side by side; return who overlaps, and by how much.

    Each half is measured from its own end, so that tiny weights there keep their digits.
    """
    total = (first.sum() + second.sum()) / 2
    first, second = first * (total / first.sum()), second * (total / second.sum())
    i, j, inner = _overlaps(first, second, total / 2)
    k, m, outer = _overlaps(first[::-1], second[::-1], total / 2)
    return (
        np.append(i, first.size - 1 - k[::-1]),
        np.append(j, second.size - 1 - m[::-1]),
        np.append(inner, outer[::-1]),
    )


def _overlaps(
    first: FloatArray, second: FloatArray, limit: float
) -> tuple[np.ndarray, np.ndarray, FloatArray]:
    """Do `_match` from the start of the lists up to the running weight `limit`."""
    one, other = np.cumsum(first), np.cumsum(second)
    ends = np.append(np.union1d(one[one < limit], other[other < limit]), limit)
    lengths = np.diff(ends, prepend=0.0)
    real = lengths > LONG_SUM * ends
    return np.searchsorted(one, ends[real]), np.searchsorted(other, ends[real]), lengths[real]
