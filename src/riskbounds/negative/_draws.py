"""Draws of an END sequence: three numbers each, from which every term and every sum follows."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray
from riskbounds.negative._checks import check_counts, check_one_count
from riskbounds.numerics.arrays import CACHE, blocks

# Takes low, high, the signed share and the phase of some paths as columns, and a row of counts.
_Rule = Callable[[FloatArray, FloatArray, FloatArray, FloatArray, FloatArray], FloatArray]


@dataclass(frozen=True, eq=False)
class EndDraws:
    """Independent draws of a whole END sequence, from `EndSequence.sample`.

    A path takes only the two values `low` and `high`. Its k-th term is `high` when
    U + k u passes a whole number, where u = (mean - low) / (high - low) (Theorem 2.1).

    Attributes
    ----------
    low, high : ndarray
        The paper's W2 and W1, one for each path.
    phase : ndarray
        The paper's uniform U.
    mean : float
        The mean of each term.
    """

    low: FloatArray
    high: FloatArray
    phase: FloatArray
    mean: float

    @property
    def bound(self) -> FloatArray:
        """Z = W1 - W2 for each path: |S_n - n mean| <= Z for all n, (2.1).

        It bounds every stretch of the path too: |S_n - S_m - (n - m) mean| <= Z (Remark 2.2).
        """
        return self.high - self.low

    def paths(self, count: int) -> FloatArray:
        """Return X_1, ..., X_n for n = `count`, one row for each path.

        For the partial sums use `total`: `numpy.cumsum` adds a rounding error at each term.
        """

        def terms(low: Any, high: Any, share: Any, phase: Any, n: Any) -> FloatArray:
            whole, _, carry = _turns(share, phase, np.append(n[0] - 1, n))
            whole += carry
            return np.where((whole[:, 1:] != whole[:, :-1]) != np.signbit(share), high, low)

        return self._by_blocks(terms, np.arange(1.0, check_one_count(count) + 1))

    def total(self, count: ArrayLike) -> FloatArray:
        """Return S_n = X_1 + ... + X_n for n = `count`, without the terms.

        A list of counts gives one column for each.
        """

        def sums(low: Any, high: Any, share: Any, phase: Any, n: Any) -> FloatArray:
            whole, _, carry = _turns(share, phase, n)
            highs = whole + carry + n * np.signbit(share)
            return highs * high + (n - highs) * low

        return self._by_blocks(sums, check_counts(count))

    def deviation(self, count: ArrayLike) -> FloatArray:
        """Return S_n - n mean = Z (1{U >= 1 - frac(n u)} - frac(n u)), (2.4); see `total`.

        It keeps the digits that subtracting n mean from `total` would lose.
        """

        def gaps(low: Any, high: Any, share: Any, phase: Any, n: Any) -> FloatArray:
            _, rest, carry = _turns(share, phase, n)
            return (high - low) * (carry - rest)

        return self._by_blocks(gaps, check_counts(count))

    def _by_blocks(self, rule: _Rule, counts: FloatArray) -> FloatArray:
        """Return the `rule` for every path and every n."""
        flat = counts.reshape(-1)
        result = np.empty((self.low.size, flat.size))
        for rows in blocks(self.low.size, flat.size, CACHE):
            low, high, phase = self.low[rows, None], self.high[rows, None], self.phase[rows, None]
            share = signed_share(low, high, self.mean)
            for columns in blocks(flat.size, budget=CACHE):
                result[rows, columns] = rule(low, high, share, phase, flat[columns])
        return result.reshape(self.low.size, *counts.shape)


def signed_share(low: FloatArray, high: FloatArray, mean: float) -> FloatArray:
    """Return u if it is at most 1/2, else u - 1: the same rotation, with all digits at both ends.

    Where the two values coincide u does not matter, and 0 is returned.
    """
    below, above = mean - low, high - mean
    width = np.maximum(high - low, np.finfo(float).smallest_normal)
    return np.copysign(np.minimum(below, above) / width, above - below)


def _turns(
    share: FloatArray, phase: FloatArray, n: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Split n share into a whole number and a rest; add floor(phase + rest) as the carry."""
    rest = n * share
    whole = np.rint(rest)
    rest -= whole
    return whole, rest, np.floor(phase + rest)
