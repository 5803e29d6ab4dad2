"""The END construction for a law that is a list of atoms: finitely many pairs, found exactly."""

from functools import cached_property

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Discrete, Marginal
from riskbounds.distributions.internal import Steps, weighted_sum
from riskbounds.negative._draws import BLOCK, signed_share

# Running weights that differ by less than this, relatively, are equal but for rounding.
_SLIVER = 1e-13


class AtomPairs:
    """The pairs (W2, W1) of a law of atoms with their probabilities, from the narrowest up."""

    def __init__(self, law: Steps, mean: float) -> None:
        self._mean, self._bounded = mean, bool(np.isfinite(law.support).all())
        self._law = law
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
        if self._bounded:
            return Discrete(widths, masses)
        return Steps(widths[masses > 0], masses[masses > 0], (float(widths[0]), np.inf))

    def draw(self, size: int, generator: np.random.Generator) -> FloatArray:
        """Return `size` independent pairs as two rows."""
        edges, guide = self._guide
        pairs = np.empty((2, size))
        for start in range(0, size, BLOCK):
            level = generator.random(min(BLOCK, size - start))
            index = guide[(level * guide.size).astype(np.intp)]
            for _ in range(2):
                index += edges[index] <= level
            behind = edges[index] <= level
            index[behind] = np.searchsorted(edges, level[behind], "right")
            pairs[:, start : start + BLOCK] = self.values.take(index, axis=1)
        return pairs

    def variance(self, count: float) -> float:
        """Return Var(S_n) for n = `count`."""
        squares, shares = self._terms
        offset = abs(count * shares - np.rint(count * shares))
        return float(squares @ (offset * (1 - offset)))

    def mean_square(self) -> float:
        """Return E[Z^2]."""
        return float(self._terms[0].sum())

    @cached_property
    def _terms(self) -> tuple[FloatArray, FloatArray]:
        low, high = self.values
        return self.probabilities * (high - low) ** 2, signed_share(low, high, self._mean)

    @cached_property
    def _guide(self) -> tuple[FloatArray, np.ndarray]:
        """The running probabilities, and where among them each of many equal cells starts."""
        edges = np.append(np.cumsum(self.probabilities[:-1]), np.inf)
        cells = 2 ** edges.size.bit_length()
        return edges, np.searchsorted(edges, np.arange(cells) / cells, "right")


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
    real = lengths > _SLIVER * ends
    return np.searchsorted(one, ends[real]), np.searchsorted(other, ends[real]), lengths[real]
