"""How one component of the risks is aggregated, and the room that this leaves below a threshold."""

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import tie_width
from riskbounds.vectors._ruler import Ruler
from riskbounds.vectors._vector_risk import EPSILON

_SECTIONS = np.linspace(0, 1, 17)
_ROUNDS = 12


class Constraint(Protocol):
    """The condition psi(u) < s on one component; the rows of `u` have one entry per block."""

    def holds(self, u: FloatArray) -> np.ndarray:
        """Return whether each row meets the condition."""

    def largest(self, u: FloatArray, block: int) -> FloatArray:
        """Return for each row the largest entry of `block` that meets it, or -inf if none does."""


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
            room = room - (len(weights) + 8) * EPSILON * size - 1e-300
        return room / self._counts[block]


class Increasing:
    """A user's increasing function, which is called only within the supports of the risks."""

    def __init__(
        self, function: Callable[..., FloatArray], rulers: Sequence[Ruler], threshold: float
    ) -> None:
        self._function, self._rulers = function, rulers
        # Atoms that miss the threshold only by rounding reach it.
        self._threshold = threshold - tie_width([ruler.law for ruler in rulers], threshold)
        self._low, self._high = np.array([ruler.law.support for ruler in rulers]).T

    def holds(self, u: FloatArray) -> np.ndarray:
        return evaluate(self._function, list(np.clip(u, self._low, self._high).T)) < self._threshold

    def largest(self, u: FloatArray, block: int) -> FloatArray:
        columns = list(np.clip(u, self._low, self._high).T[..., None])
        rows = np.arange(len(u))
        marks = self._rulers[block].marks
        trial = np.broadcast_to(marks, (len(u), marks.size))
        best = np.full(len(u), -np.inf)
        for _ in range(_ROUNDS + 1):
            columns[block] = trial
            below = evaluate(self._function, np.broadcast_arrays(*columns)) < self._threshold
            passed = np.logical_and.accumulate(below, axis=1).sum(axis=1)
            low = trial[rows, np.maximum(passed - 1, 0)]
            high = trial[rows, np.minimum(passed, trial.shape[1] - 1)]
            best = np.where(passed > 0, low, best)
            trial = low[:, None] + (high - low)[:, None] * _SECTIONS
        return best


def evaluate(function: Callable[..., FloatArray], columns: Sequence[FloatArray]) -> FloatArray:
    """Call a user's function on one array per risk, and check the form of its answer."""
    try:
        with np.errstate(all="ignore"):
            values = np.asarray(function(*(np.array(column) for column in columns)), float)
    except (TypeError, ValueError) as error:
        raise TypeError(
            f"function must take {len(columns)} arrays, one per risk, and work on them entry by "
            f"entry; it raised: {error}"
        ) from error
    if values.shape != columns[0].shape:
        raise ValueError(
            f"function must return one value per entry of its arguments, shape "
            f"{columns[0].shape}, got shape {values.shape}"
        )
    return values


def check_increasing(
    function: Callable[..., FloatArray], rulers: Sequence[Ruler], label: Callable[[int], str]
) -> None:
    """Refuse a function that is seen to fall, or to be undefined, on the supports of the risks."""
    rng = np.random.default_rng(0)
    depths = rng.uniform(-9, 9, (len(rulers), 256))
    columns = [ruler.value(depth) for ruler, depth in zip(rulers, depths, strict=True)]
    before = evaluate(function, columns)
    for index, ruler in enumerate(rulers):
        raised = ruler.value(depths[index] + rng.exponential(2, depths.shape[1]))
        after = evaluate(function, [*columns[:index], raised, *columns[index + 1 :]])
        if np.isnan(before).any() or np.isnan(after).any():
            raise ValueError("function must be defined on the supports of the risks, but gave NaN")
        if np.any((after < before) & ~np.isclose(after, before, rtol=1e-12, atol=0)):
            raise ValueError(
                f"function must be increasing on the supports of the risks, but it falls as "
                f"{label(index)} rises"
            )
