"""The condition psi(u) < s on one component of the risks, where rows of u have an entry per block.

`holds` says which rows meet it. `largest` gives each row's largest entry for one block that meets
it, or -inf if none does.
"""

from collections.abc import Callable, Sequence

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import tie_width
from riskbounds.numerics.arrays import evaluate
from riskbounds.numerics.roots import bisect
from riskbounds.numerics.rounding import TINY, sum_error
from riskbounds.vectors._logit_scale import LogitScale

# So many halvings take the distance between two knots down to rounding.
_HALVINGS = 48
# A function is probed at so many points within these logits, and may fall by this share.
_PROBES, _REACH, _NOISE = 256, 9, 1e-12


class Sum:
    """The sum, in which each entry stands for `counts` risks.

    If `strict`, a sum that reaches the threshold to within rounding does not meet the condition.
    If not, the condition is psi(u) <= s.
    """

    def __init__(self, counts: FloatArray, threshold: float, strict: bool = True) -> None:
        self._counts, self._threshold, self._strict = counts, threshold, strict

    def holds(self, u: FloatArray) -> np.ndarray:
        return u[:, 0] <= self.largest(u, 0)

    def largest(self, u: FloatArray, block: int) -> FloatArray:
        weights = self._counts.copy()
        weights[block] = 0
        room = self._threshold - u @ weights
        if self._strict:
            size = abs(self._threshold) + abs(u) @ weights
            room = room - sum_error(len(weights) + 4) * size - TINY
        return room / self._counts[block]


class Increasing:
    """A user's increasing function, which is called only within the supports of the risks."""

    def __init__(
        self, function: Callable[..., FloatArray], scales: Sequence[LogitScale], threshold: float
    ) -> None:
        self._function, self._scales = function, scales
        # Atoms that miss the threshold only by rounding reach it.
        self._threshold = threshold - tie_width([scale.law for scale in scales], threshold)
        self._low, self._high = np.array([scale.law.support for scale in scales]).T

    def holds(self, u: FloatArray) -> np.ndarray:
        return evaluate(self._function, list(np.clip(u, self._low, self._high).T)) < self._threshold

    def largest(self, u: FloatArray, block: int) -> FloatArray:
        columns = list(np.clip(u, self._low, self._high).T[..., None])
        knots = self._scales[block].knots

        def meets(values: FloatArray, others: Sequence[FloatArray] = columns) -> np.ndarray:
            at = [*others[:block], values, *others[block + 1 :]]
            return evaluate(self._function, at) < self._threshold

        trials, *table = np.broadcast_arrays(knots, *columns)
        passed = np.logical_and.accumulate(meets(trials, table), axis=1).sum(axis=1, keepdims=True)
        low, high = knots.take([passed - 1, passed], mode="clip")
        low, _ = bisect(meets, low, high, _HALVINGS)
        return np.where(passed > 0, low, -np.inf)[:, 0]


def check_increasing(
    function: Callable[..., FloatArray], scales: Sequence[LogitScale], label: Callable[[int], str]
) -> None:
    """Refuse a function that is seen to fall, or to be undefined, on the supports of the risks."""
    rng = np.random.default_rng(0)
    logits = rng.uniform(-_REACH, _REACH, (len(scales), _PROBES))
    columns = [scale.value(logit) for scale, logit in zip(scales, logits, strict=True)]
    before = evaluate(function, columns)
    for index, scale in enumerate(scales):
        raised = scale.value(logits[index] + rng.exponential(2, _PROBES))
        after = evaluate(function, [*columns[:index], raised, *columns[index + 1 :]])
        if np.isnan(before).any() or np.isnan(after).any():
            raise ValueError("function must be defined on the supports of the risks, but gave NaN")
        if np.any((after < before) & ~np.isclose(after, before, rtol=_NOISE, atol=0)):
            raise ValueError(
                f"function must be increasing on the supports of the risks, but it falls as "
                f"{label(index)} rises"
            )
