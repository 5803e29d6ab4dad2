"""The END construction for any law: a curve of pairs, found by root search.

A pair is addressed by its *depth* x: the balanced cut that ends at it removes the share exp(-x) of
the probability that is not at the mean. The depth of a random pair is exponential.
"""

from functools import cached_property

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.negative._balance import Balance
from riskbounds.negative._residual import Residual
from riskbounds.negative._table import REACH, PairTable
from riskbounds.negative._variance import VarianceRule

# Up to this many draws, solving for each is quicker than building the table.
_FEW = 4096
# The partner of an ordinary value can overflow when the mean barely exists. It is then capped: a
# path takes it too rarely for that to show.
_HUGE = 1e300

_NEAR_PANELS = 2**14
_FAR_STEP = 1 / 32
_FAR_BLOCK = 512
_DEEPEST = 600


class CurvePairs:
    """The pairs (W2, W1) of a law that is not constant."""

    def __init__(self, balance: Balance) -> None:
        self._balance = balance

    def residual(self) -> Marginal:
        """Return the law of W1 - W2."""
        return Residual(self._balance, self.draw)

    def draw(self, size: int, generator: np.random.Generator) -> FloatArray:
        """Return `size` independent pairs as two rows."""
        balance = self._balance
        depth = generator.standard_exponential(size)
        resting = depth < -np.log(balance.moving)
        if balance.moving < 1:
            depth = np.maximum(depth + np.log(balance.moving), 0)
        pairs = self._exact(depth) if size <= _FEW else self._interpolated(depth)
        pairs[:, resting] = balance.mean
        return pairs

    def variance(self, count: float) -> float:
        """Return Var(S_n) for n = `count`."""
        return self._rule.variance(count)

    def mean_square(self) -> float:
        """Return E[Z^2]."""
        return self._rule.mean_square()

    def _exact(self, depth: FloatArray) -> FloatArray:
        return np.clip(self._balance.pair(self._balance.moving * np.exp(-depth)), -_HUGE, _HUGE)

    def _interpolated(self, depth: FloatArray) -> FloatArray:
        pairs = self._table(depth)
        (low, high), mean = self._balance.law.support, self._balance.mean
        np.clip(pairs[0], low, mean, out=pairs[0])
        np.clip(pairs[1], mean, high, out=pairs[1])
        return pairs

    @cached_property
    def _table(self) -> PairTable:
        return PairTable(self._exact)

    @cached_property
    def _rule(self) -> VarianceRule:
        """Simpson panels, down to where Z^2 stops mattering or the law stops being accurate."""
        balance = self._balance
        edges = REACH * np.linspace(0, 1, _NEAR_PANELS + 1) ** 2
        depth = np.interp(np.arange(2 * edges.size - 1) / 2, np.arange(edges.size), edges)
        pairs = self._interpolated(depth)
        while depth[-1] < _DEEPEST:
            log_width = np.log(pairs[1, -1] - pairs[0, -1]) - np.log(balance.depth)
            if 2 * log_width - depth[-1] < -40 or not self._is_accurate(depth[-1:]):
                break
            further = depth[-1] + _FAR_STEP * np.arange(1, _FAR_BLOCK + 1)
            depth, pairs = np.append(depth, further), np.hstack([pairs, self._exact(further)])
        end = depth[-1]
        while end > 2 and not self._is_accurate(np.array([end])):
            end -= 1
        stop = np.searchsorted(depth[::2], end, "right") * 2 - 1
        return VarianceRule(depth[:stop], pairs[:, :stop], balance)

    def _is_accurate(self, depth: FloatArray) -> bool:
        """Return whether a pair can be squared, and its tail probabilities lead back to it."""
        balance, law = self._balance, self._balance.law
        for upper, tail in enumerate(balance.split(balance.moving * np.exp(-depth))):
            if np.isinf(law.support[upper]):
                value = balance.value(tail, bool(upper))
                if not abs(value - balance.mean) < 1e140 * balance.depth:
                    return False
                back = law.sf(value) if upper else law.cdf(value)
                if law.continuous and not abs(back - tail) <= 1e-6 * tail:
                    return False
        return True
