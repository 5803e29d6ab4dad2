"""Completing corners: given the tails of the other risks, the best one for the rest.

A corner has two measures: the function's value there, and the mass beyond it. A larger tail lowers
the first and raises the second. One of them is limited, and the other is the cost.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.numerics.crossings import Excess, close_in, halve, resolution
from riskbounds.numerics.roots import bisect
from riskbounds.numerics.rounding import difference

# The logits of 0 and 1.
_BOTTOM, _TOP = -100.0, 40.0
# A logit that is known this closely shows which corners cannot win, and is close enough for chords.
_ROUGH = 0.05


class Measure(NamedTuple):
    """A number for each corner: `combine` of one of the `parts` for each risk's tail."""

    parts: Sequence[Callable[[FloatArray], FloatArray]]
    combine: Callable[..., FloatArray]

    def along(self, tails: FloatArray, rows: list[int]) -> Excess:
        """Return it for some columns of `tails`, as a function of one tail for all of `rows`."""
        parts = list(enumerate(self.parts))
        fixed = {row: part(tails[row]) for row, part in parts if row not in rows}
        return lambda tail, columns: self.combine(
            *[fixed[row][columns] if row in fixed else part(tail) for row, part in parts]
        )


class Completed(NamedTuple):
    """For each corner: the tail that completes it, its cost, and the ends of that tail's range."""

    tail: FloatArray
    cost: FloatArray
    ends: FloatArray


@dataclass(frozen=True)
class Completion:
    """Finds the tail at which the `limited` measure is about to pass its limit.

    Attributes
    ----------
    way : int
        1 if that measure rises with the tails, and -1 if it falls. Ranges hold `way` times logits.
    ladders : list of ndarray
        For each risk that is a list of atoms, the only tails that matter; empty for the others.
    additive : bool
        Whether the mass is limited, and is at most the sum of the tails.
    """

    limited: Measure
    cost: Measure
    way: int
    ladders: list[FloatArray]
    additive: bool = False

    def __call__(
        self, tails: FloatArray, rows: list[int], limits: FloatArray, ends: FloatArray | None = None
    ) -> Completed:
        """Complete the columns of `tails`, of which equally many compete for each of the `limits`.

        `ends` holds a range for each limit, if one is known. The cost is infinite where the limit
        cannot be kept, and may be too high where another corner does better.
        """
        measure, cost = self.limited.along(tails, rows), self.cost.along(tails, rows)
        every, rivals = np.arange(tails.shape[1]), tails.shape[1] // limits.size
        limit = np.repeat(limits, rivals)
        whole = np.sort(self.way * np.array([_BOTTOM, _TOP]))[:, None]
        ranges = np.repeat(np.tile(whole, limits.size) if ends is None else ends, rivals, axis=1)

        def excess(z: FloatArray, columns: np.ndarray) -> FloatArray:
            return difference(measure(self._tail(z), columns), limit[columns])

        def checked_cost(tail: FloatArray) -> FloatArray:
            return np.where(measure(tail, every) <= limit, cost(tail, every), np.inf)

        if self.additive:
            spare = limit - measure(np.zeros(every.size), every)
            tail = np.maximum(spare, 0) / len(rows)
            return Completed(tail, np.where(spare >= 0, cost(tail, every), np.inf), ranges)
        if all(self.ladders[row].size for row in rows):
            ladder = reduce(np.union1d, [self.ladders[row] for row in rows])[:: self.way]
            tail = _last_rung(lambda tail: measure(tail, every) <= limit, ladder, every.size)
            return Completed(tail, checked_cost(tail), ranges)
        ranges = halve(excess, ranges, _ROUGH)
        width = resolution(self.way * ranges[0])
        if ends is None and rivals > 1:
            best = checked_cost(self._tail(ranges[0])).reshape(-1, rivals).min(axis=1)
            width[cost(self._tail(ranges[1]), every) > np.repeat(best, rivals)] = np.inf
        ranges = close_in(excess, ranges, width)
        return Completed(tail := self._tail(ranges[0]), checked_cost(tail), ranges)

    def _tail(self, z: FloatArray) -> FloatArray:
        logits = self.way * z
        return special.expit(logits) * (logits > _BOTTOM)


def _last_rung(
    holds: Callable[[FloatArray], np.ndarray], ladder: FloatArray, count: int
) -> FloatArray:
    """Return the last value of `ladder` at which each of `count` conditions holds, or the first."""
    start, steps = np.zeros(count, int), ladder.size.bit_length()
    rung, _ = bisect(
        lambda at: holds(ladder[at]), start, ladder.size, steps, lambda a, b: (a + b) // 2
    )
    return ladder[rung]
