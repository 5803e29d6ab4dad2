"""Block rearrangement (Bernard and McLeish 2016), for the local optima that atoms make.

A sum of several risks has far more values than one, and so can be fitted more closely to the rest.
"""

from collections.abc import Callable

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals
from riskbounds.sums._deadline import overdue
from riskbounds.sums.inner._arrangement import Arrangement

# With fewer risks one side of every split is a single risk, and with more those are fine enough.
_RISKS = range(4, 65)
# Progress is judged after so many splits, at most so many times, and until so many gain nothing.
_SPLITS, _MAX_SWEEPS, _IDLE = 8, 80, 4
# A sweep is worth another if it leaves less than this share of what the totals lack.
_WORTHWHILE = 0.9
# On more cells than these, single risks have values enough, and blocks take seconds.
_MOST_CELLS = 2**17


def arrangement_of(portfolio: Marginals, rng: np.random.Generator) -> Arrangement:
    """Return the kind of arrangement that suits these risks."""
    blocks = portfolio.atomic and portfolio.size in _RISKS
    return (BlockArrangement if blocks else Arrangement)(portfolio.index, rng)


class BlockArrangement(Arrangement):
    """Where single risks gain no more, a random block of them is ordered against the rest."""

    def flatten(self, table: FloatArray, enough: float = np.inf, tolerance: float = 0.0) -> None:
        super().flatten(table, enough, tolerance)
        total = self.sums(table)
        if total.min() < enough <= total.mean():
            self._descend(table, total, lambda s: np.maximum(enough - s, 0).sum(), _WORTHWHILE, 0)

    def smooth(self, table: FloatArray, share: float, tolerance: float) -> None:
        super().smooth(table, share, tolerance)
        start = int(table.shape[1] * (1 - share))
        top = lambda total: np.partition(total, start)[start:].mean()  # noqa: E731
        self._descend(table, self.sums(table), top, 1, tolerance)

    def _descend(
        self,
        table: FloatArray,
        total: FloatArray,
        cost: Callable[[FloatArray], float],
        share: float,
        gain: float,
    ) -> None:
        """Go on while the sweeps leave less than a `share` of the cost, and by a `gain`."""
        least, idle = cost(total), 0
        for _ in range(_MAX_SWEEPS if self.order.size <= _MOST_CELLS else 0):
            if idle == _IDLE or overdue() or (share < 1 and not least):
                return
            for _ in range(_SPLITS):
                total = self._oppose_block(table, total)
            gained = (now := cost(total)) < share * least - gain
            least, idle = (now, 0) if gained else (least, idle + 1)

    def _oppose_block(self, table: FloatArray, total: FloatArray) -> FloatArray:
        risks = self._groups.size
        block = self._rng.permutation(risks)[: self._rng.integers(risks // 2) + 1]
        own, column = np.zeros((2, total.size))
        for risk in block:
            column[self.order[risk]] = table[self._groups[risk]]
            own += column
        others, ranked, moved = total - own, np.argsort(-own), np.empty(total.size, np.int32)
        moved[ranked] = np.argsort(others)
        for risk in block:
            self.order[risk] = moved[self.order[risk]]
        others[moved] += own
        return others
