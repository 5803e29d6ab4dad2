"""The condition psi(u) < s on one component of the risks; the last axis of u runs over the blocks.

`holds` says which rows meet it. `largest` gives each row's largest entry for one block that meets
it, or -inf if none does. The thresholds s are broadcast against the rows.
"""

from collections.abc import Callable, Sequence

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import tie_width
from riskbounds.numerics.arrays import blocks, evaluate
from riskbounds.numerics.rounding import ROUNDING, TINY, sum_error
from riskbounds.vectors._logit_scale import LogitScale

# So many halvings take the distance between two knots down to rounding.
_HALVINGS = 48
# For up to so many rows a call costs more than its points, and does so many halvings at once.
_FEW_ROWS, _AT_ONCE = 100, 4
# A function is probed at so many points within these logits, and may fall by this share.
_PROBES, _REACH, _NOISE = 256, 9, 1e-12


class Sum:
    """The sum, in which each entry stands for `counts` risks.

    If `strict`, a sum that reaches the threshold to within rounding does not meet the condition.
    If not, the condition is psi(u) <= s.
    """

    def __init__(self, counts: FloatArray, strict: bool = True) -> None:
        self._counts, self._strict = counts, strict

    def holds(self, u: FloatArray, s: FloatArray) -> np.ndarray:
        return u[..., 0] <= self.largest(u, 0, s)

    def largest(self, u: FloatArray, block: int, s: FloatArray) -> FloatArray:
        weights = self._counts.copy()
        weights[block] = 0
        rows = u.reshape(-1, len(weights))
        room = s - (rows @ weights).reshape(u.shape[:-1])
        if self._strict:
            size = abs(s) + (abs(rows) @ weights).reshape(room.shape)
            room = room - sum_error(len(weights) + 4) * size - TINY
        return room / self._counts[block]


class Increasing:
    """A user's increasing function, which is called only within the supports of the risks."""

    def __init__(self, function: Callable[..., FloatArray], scales: Sequence[LogitScale]) -> None:
        self._function, self._scales = function, scales
        # Atoms that miss the threshold only by rounding reach it. That width is linear in |s|.
        widths = [tie_width([scale.law for scale in scales], s) for s in (0.0, 1.0)]
        self._tie, self._tie_share = widths[0], ROUNDING * any(widths)
        self._low, self._high = np.array([scale.law.support for scale in scales]).T

    def holds(self, u: FloatArray, s: FloatArray) -> np.ndarray:
        columns, limits = self._flat(u, s)
        return (evaluate(self._function, list(columns)) < limits).reshape(u.shape[:-1])

    def largest(self, u: FloatArray, block: int, s: FloatArray) -> FloatArray:
        columns, limits = self._flat(u, s)
        parts = blocks(len(limits), len(columns) * self._scales[block].knots.size)
        found = [self._solve(columns[:, part, None], block, limits[part, None]) for part in parts]
        return np.concatenate(found).reshape(u.shape[:-1])

    def _flat(self, u: FloatArray, s: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return one vector per block, and what the function must stay below at each entry."""
        limits = np.broadcast_to(s - (self._tie + self._tie_share * abs(s)), u.shape[:-1])
        return np.clip(u, self._low, self._high).reshape(-1, u.shape[-1]).T, limits.ravel()

    def _solve(self, columns: FloatArray, block: int, limits: FloatArray) -> FloatArray:
        def passed(trials: FloatArray) -> np.ndarray:
            """Count the rising trials of each row before the first that fails."""
            table = np.repeat(columns, trials.shape[-1], axis=2)
            table[block] = trials
            meets = evaluate(self._function, list(table)) < limits
            return np.logical_and.accumulate(meets, axis=1).sum(axis=1)

        knots, rows = self._scales[block].knots, np.arange(len(limits))
        count = passed(knots)
        low, high = knots.take([count - 1, count], mode="clip")
        halvings = _AT_ONCE if len(rows) <= _FEW_ROWS else 1
        shares = np.arange(2**halvings + 1) / 2**halvings
        for _ in range(_HALVINGS // halvings):
            points = np.minimum(low[:, None] + (high - low)[:, None] * shares, high[:, None])
            at = passed(points[:, 1:-1])
            low, high = points[rows, at], points[rows, at + 1]
        return np.where(count > 0, low, -np.inf)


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
