"""Columns that repeat others: totals, and the same loss stated twice."""

from collections.abc import Sequence
from itertools import combinations, permutations

import numpy as np

from riskbounds.portfolio.tables._values import ENOUGH, FEW, Values, last_digit

# Relations are sought in about so many rows, and among all pairs of at most so many columns.
_ROWS, _COLUMNS = 2000, 40
# A total may miss by the rounding of its parts, but by no more than this share.
_MOST_MISSED = 0.02
# One column follows another if their rank correlation, in so many rows, lies between these.
_FOLLOWED_ROWS, _FOLLOWS, _SORTED = 30, 0.9, 0.9999


class Relations:
    """Some rows of the columns of numbers, with 0 in the gaps."""

    def __init__(self, columns: Sequence[Values]) -> None:
        size = columns[0].aligned.size
        rows = slice(None, None, max(1, size // _ROWS))
        self._x = np.array([np.nan_to_num(one.aligned[rows]) * one.ordinary for one in columns])
        self._units = np.array([last_digit(row) for row in self._x])

    def is_sum(self, at: int, parts: Sequence[int], mean: bool = False) -> bool:
        terms, total = self._x[list(parts)], self._x[at] * (len(parts) if mean else 1)
        rounding = (
            self._units[at] * (len(parts) if mean else 1) + self._units[list(parts)].sum()
        ) / 2
        miss, sizes = abs(terms.sum(axis=0) - total), abs(terms).sum(axis=0)
        close = np.all(miss <= rounding + 1e-6 * sizes) and miss.sum() <= _MOST_MISSED * sizes.sum()
        return bool(close and sizes.any())

    def parts_of(self, at: int, among: Sequence[int]) -> list[int]:
        """Return columns that add up to this one, in enough rows to rule out chance."""
        others = [k for k in among if k != at]
        groups = [others] if len(among) <= _COLUMNS or at in (among[0], among[-1]) else []
        if len(among) <= _COLUMNS:
            before, after = [k for k in others if k < at], [k for k in others if k > at]
            groups += [before[k:] for k in range(len(before))]
            groups += [after[: k + 1] for k in range(len(after))]
            groups += map(list, combinations(others, 2))
        sums, sizes = self._x.sum(axis=1), abs(self._x[at]).sum()
        for parts in groups:
            if len(parts) < 2 or abs(sums[parts].sum() - sums[at]) > 2 * _MOST_MISSED * sizes:
                continue
            terms = self._x[parts]
            shared = np.count_nonzero(terms, axis=0) > (
                np.count_nonzero(terms.any(axis=0)) < ENOUGH
            )
            # Multiples of one column, such as x, 2x and 3x, add up without being a total.
            if shared.sum() >= FEW and self.is_sum(at, parts) and np.linalg.matrix_rank(terms) > 1:
                return parts
        return []

    def overlaps(self, among: Sequence[int]) -> list[tuple[int, int, bool]]:
        """Return pairs of which the first is never above the second, and stays close to it.

        The flag says that the two are often equal. Otherwise their ranks are strongly correlated,
        though not perfectly as in a table that was sorted.
        """
        found = []
        for low, high in permutations(among, 2) if len(among) <= _COLUMNS else ():
            a, b = self._x[low], self._x[high]
            if not (np.all(a <= b) and np.any(a < b)):
                continue
            if np.unique(a[a == b]).size > ENOUGH:
                found.append((low, high, True))
            elif min(np.unique(a).size, np.unique(b).size) >= _FOLLOWED_ROWS:
                ranks = [np.argsort(np.argsort(one[b > 0])) for one in (a, b)]
                if (
                    ranks[0].size >= _FOLLOWED_ROWS
                    and _FOLLOWS < np.corrcoef(np.array(ranks, float))[0, 1] < _SORTED
                ):
                    found.append((low, high, False))
        return found
