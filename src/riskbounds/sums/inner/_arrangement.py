"""The rearrangement algorithm on a grid of quantiles, from coarse to fine."""

import numpy as np
from numpy.typing import NDArray

from riskbounds._arguments import FloatArray
from riskbounds.sums._deadline import overdue

_MAX_SWEEPS = 200
# A sweep is worth another if it leaves less than this share of the straying.
_WORTHWHILE = 0.9


class Arrangement:
    """Which scenario takes which cell of each risk: `order[i, k]` takes cell k of risk i.

    A table has one row per group of equal risks, and its cells run from high to low.
    """

    def __init__(self, groups: NDArray[np.intp], rng: np.random.Generator) -> None:
        self._groups, self._rng = groups, rng
        self.order = np.zeros((groups.size, 1), np.int32)

    def resize(self, steps: int) -> None:
        """Give each risk `steps` cells; a multiple of the present number keeps the structure."""
        risks, present = self.order.shape
        old = self.order if steps % present == 0 else self.order[:, :1] * 0
        factor = steps // old.shape[1]
        self.order = np.empty((risks, steps), np.int32)
        parts = np.arange(factor, dtype=np.int32)
        for fine, coarse in zip(self.order, old, strict=True):
            shift = self._rng.integers(factor, size=(coarse.size, 1), dtype=np.int32)
            offsets = (self._rng.permutation(parts) + shift) % factor
            fine[:] = (coarse[:, None] * factor + offsets).ravel()

    def sums(self, table: FloatArray) -> FloatArray:
        """Return the total of each scenario."""
        total, column = np.zeros((2, table.shape[1]))
        for order, group in zip(self.order, self._groups, strict=True):
            column[order] = table[group]
            total += column
        return total

    def flatten(self, table: FloatArray, enough: float = np.inf, tolerance: float = 0.0) -> None:
        """Order each risk against the sum of the others in turn, raising the smallest total.

        Stops when that reaches `enough`, or has gained no more than `tolerance` twice running.
        """
        total = self.sums(table)
        lowest, idle = total.min(), 0
        for _ in range(_MAX_SWEEPS):
            for risk in self._rng.permutation(self._groups.size):
                if total.min() >= enough or overdue():
                    return
                self._oppose(risk, table, total)
            idle = idle + 1 if total.min() <= lowest + tolerance else 0
            lowest = total.min()
            if idle == 2:
                return

    def smooth(self, table: FloatArray, share: float, tolerance: float) -> None:
        """Rearrange likewise, until the mean of the top `share` of totals gains no more."""
        total, highest = self.sums(table), np.inf
        start = int(total.size * (1 - share))
        for _ in range(_MAX_SWEEPS):
            for risk in self._rng.permutation(self._groups.size):
                if overdue():
                    return
                self._oppose(risk, table, total)
            before, highest = highest, np.partition(total, start)[start:].mean()
            if not highest < before - tolerance:
                return

    def gather(self, table: FloatArray, constant: float, radius: float) -> None:
        """Rearrange likewise, while that draws the totals well within `radius` of a `constant`."""
        total, stray = self.sums(table), np.full(2, np.inf)
        for _ in range(_MAX_SWEEPS):
            for risk in self._rng.permutation(self._groups.size):
                self._oppose(risk, table, total)
            # The few totals that no order can bring near must not hide the gains of the others.
            misses = np.maximum(abs(total - constant) - radius / 4, 0)
            before, stray = stray, np.array([misses.sum(), np.minimum(misses, 2 * radius).sum()])
            if not np.any(stray < _WORTHWHILE * before) or overdue():
                return

    def select(self, scenarios: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Keep only these scenarios; return which of each risk's cells they take."""
        taken, renumbered = scenarios[self.order], np.cumsum(scenarios, dtype=np.int32) - 1
        self.order = renumbered[self.order[taken]].reshape(self._groups.size, -1)
        return taken

    def _oppose(self, risk: int, table: FloatArray, total: FloatArray) -> None:
        values, rows = table[self._groups[risk]], self.order[risk].astype(np.intp)
        others = total.take(rows) - values
        ranking = np.argsort(others)
        self.order[risk] = rows = rows.take(ranking)
        total[rows] = others.take(ranking) + values
