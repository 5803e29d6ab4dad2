"""The END construction for any law: a curve of pairs, found by root search.

A pair is addressed by its cumulative hazard x: the balanced cut that ends at it removes the share
exp(-x) of the probability that is not at the mean. The hazard of a random pair is exponential.
"""

from functools import cached_property

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.negative._balance import Balance
from riskbounds.negative._residual import Residual
from riskbounds.negative._variance import VarianceRule
from riskbounds.numerics.lookup import REACH, Lookup

# Up to this many draws, solving for each is quicker than building the table.
_FEW = 4096
# The partner of an ordinary value can overflow when the mean barely exists. It is then capped: a
# path takes it too rarely for that to show.
_HUGE = 1e300
# The variance takes this many panels within the table, and then blocks of so many steps. These end
# at this hazard, or where the logarithm of the integrand is below the last number.
_NEAR_PANELS, _FAR_BLOCK, _FAR_STEP, _DEEPEST, _NEGLIGIBLE = 2**14, 512, 1 / 32, 600, -40
# A value can be squared up to this many semideviations, and must give back its tail to this share.
_SQUARABLE, _ROUND_TRIP = 1e140, 1e-6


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
        hazard = generator.standard_exponential(size)
        resting = hazard < -np.log(balance.moving)
        if balance.moving < 1:
            hazard = np.maximum(hazard + np.log(balance.moving), 0)
        pairs = self._exact(hazard) if size <= _FEW else self._interpolated(hazard)
        pairs[:, resting] = balance.mean
        return pairs

    def _exact(self, hazard: FloatArray) -> FloatArray:
        return np.clip(self._balance.pair(self._balance.moving * np.exp(-hazard)), -_HUGE, _HUGE)

    def _interpolated(self, hazard: FloatArray) -> FloatArray:
        pairs = self._table(hazard)
        (low, high), mean = self._balance.law.support, self._balance.mean
        np.clip(pairs[0], low, mean, out=pairs[0])
        np.clip(pairs[1], mean, high, out=pairs[1])
        return pairs

    @cached_property
    def _table(self) -> Lookup:
        return Lookup(self._exact)

    @cached_property
    def moments(self) -> VarianceRule:
        """Simpson panels, down to where Z^2 stops mattering or the law stops being accurate."""
        balance = self._balance
        edges = REACH * np.linspace(0, 1, _NEAR_PANELS + 1) ** 2
        hazard = np.interp(np.arange(2 * edges.size - 1) / 2, np.arange(edges.size), edges)
        pairs = self._interpolated(hazard)
        while hazard[-1] < _DEEPEST:
            log_width = np.log(pairs[1, -1] - pairs[0, -1]) - np.log(balance.semideviation)
            if 2 * log_width - hazard[-1] < _NEGLIGIBLE or not self._is_accurate(hazard[-1:]):
                break
            further = hazard[-1] + _FAR_STEP * np.arange(1, _FAR_BLOCK + 1)
            hazard, pairs = np.append(hazard, further), np.hstack([pairs, self._exact(further)])
        end = hazard[-1]
        while end > 2 and not self._is_accurate(np.array([end])):
            end -= 1
        stop = np.searchsorted(hazard[::2], end, "right") * 2 - 1
        return VarianceRule(hazard[:stop], pairs[:, :stop], balance)

    def _is_accurate(self, hazard: FloatArray) -> bool:
        """Return whether a pair can be squared, and its tail probabilities lead back to it."""
        balance, law = self._balance, self._balance.law
        for upper, tail in enumerate(balance.split(balance.moving * np.exp(-hazard))):
            if np.isinf(law.support[upper]):
                value = balance.value(tail, bool(upper))
                if not abs(value - balance.mean) < _SQUARABLE * balance.semideviation:
                    return False
                back = law.sf(value) if upper else law.cdf(value)
                if law.continuous and not abs(back - tail) <= _ROUND_TRIP * tail:
                    return False
        return True
