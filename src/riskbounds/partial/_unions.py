"""Upper bounds on the probability that some risk falls into its own tail.

Every improved standard bound rests on one: if the total exceeds x_1 + ... + x_d, some X_i exceeds
x_i. The classes here take tail probabilities, with one row per risk and one column per trial.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from riskbounds._arguments import FloatArray
from riskbounds.distributions.copulas import Comonotonic, Copula, Countermonotonic, Independence
from riskbounds.knowledge.internal import TOLERANCE, copula_values
from riskbounds.numerics.arrays import blocks
from riskbounds.numerics.rounding import EPS

_MAX_INCLUSION_EXCLUSION = 8
# Among up to so many risks, two are tied if raising both tails from this share of their size
# costs less than the last share of raising each alone.
_MAX_TIED, _LOWERED, _SHARED = 64, 0.98, 0.6


class Union(ABC):
    """A bound on P(U_i > 1 - tails[i] for some i); the lower side reads U_i <= tails[i]."""

    exchangeable = False

    @abstractmethod
    def __call__(self, tails: FloatArray) -> FloatArray: ...

    def rises(self, tails: FloatArray, low: FloatArray, high: FloatArray) -> FloatArray:
        """Return how much the bound gains as each risk alone goes from `low` to `high`."""
        moved = back = np.arange(tails.size)
        if self.exchangeable:
            _, moved, back = np.unique(tails, return_index=True, return_inverse=True)
        gains = []
        for part in blocks(moved.size, tails.size):
            own = np.arange(tails.size)[:, None] == moved[part]
            ends = [np.where(own, end[:, None], tails[:, None]) for end in (high, low)]
            gains.append(np.subtract(*np.split(self(np.hstack(ends)), 2)))
        return np.concatenate(gains)[back]

    def ties(self, size: int, tail: float) -> NDArray[np.bool_]:
        """Return which pairs nearly share one tail event, so that their tails should move alike."""
        tied = np.eye(size, dtype=bool)
        if not self.exchangeable and size <= _MAX_TIED:
            raised = (tied[:, :, None] | tied[:, None, :]).reshape(size, -1)
            gain = self(np.where(raised, tail, _LOWERED * tail)).reshape(size, size)
            gain -= self(np.full((size, 1), _LOWERED * tail))
            tied |= gain < _SHARED * np.add.outer(gain.diagonal(), gain.diagonal())
        return tied


class Product(Union):
    """1 - prod(1 - t_i), which positive dependence of the opposite orthant gives."""

    exchangeable = True

    def __call__(self, tails: FloatArray) -> FloatArray:
        with np.errstate(divide="ignore"):
            return -np.expm1(np.log1p(-tails).sum(axis=0))

    def rises(self, tails: FloatArray, low: FloatArray, high: FloatArray) -> FloatArray:
        return (high - low) * np.prod(1 - tails) / np.maximum(1 - tails, EPS)


class IndependentStar(Union):
    """Hunter's bound for pairs that are at least independent: a star about the largest tail."""

    exchangeable = True

    def __call__(self, tails: FloatArray) -> FloatArray:
        hub = tails.max(axis=0)
        return hub + (1 - hub) * (tails.sum(axis=0) - hub)

    def rises(self, tails: FloatArray, low: FloatArray, high: FloatArray) -> FloatArray:
        hub = np.arange(tails.size) == np.argmax(tails)
        return (high - low) * (1 - np.where(hub, tails.sum() - tails, tails.max()))


class Formula(Union):
    """Any function of the table of tails."""

    def __init__(self, formula: Callable[[FloatArray], FloatArray], exchangeable: bool) -> None:
        self._formula, self.exchangeable = formula, exchangeable

    def __call__(self, tails: FloatArray) -> FloatArray:
        return np.minimum(self._formula(tails), tails.sum(axis=0))


def from_copula(copula: Copula, size: int, upper: bool) -> Union:
    """Return the probability of the union under `copula`."""
    limit = copula._limit()
    if size > limit._max_dimension():
        raise ValueError(
            f"copula {copula!r} joins at most {limit._max_dimension():g} risks, got {size}; "
            "for the copulas of pairs use bonferroni_var or bonferroni_tail_probability"
        )
    if size == 1 or isinstance(limit, Independence):
        return Product()
    if upper or isinstance(limit, Comonotonic | Countermonotonic):
        return Formula(lambda tails: copula.any_tail(*tails), exchangeable=True)
    if size > _MAX_INCLUSION_EXCLUSION:
        raise ValueError(
            f"the survival function of copula {copula!r} is available for at most "
            f"{_MAX_INCLUSION_EXCLUSION} risks, got {size}; pass a function that bounds it"
        )
    return Formula(lambda tails: _any_below(copula, tails), exchangeable=True)


def from_function(function: Callable[..., Any], size: int, upper: bool) -> Union:
    """Return the bound from a lower bound on P(U <= u), or on P(U > u) if not `upper`."""

    def formula(tails: FloatArray) -> FloatArray:
        value = copula_values(function, 1 - tails if upper else tails)
        if np.any(value > 1 - tails.max(axis=0) + TOLERANCE):
            meaning = "P(U <= u), at most min(u)" if upper else "P(U > u), at most 1 - max(u)"
            raise ValueError(f"copula is too large: on this side it must bound {meaning}")
        return np.maximum(1 - value + size * EPS, tails.max(axis=0))

    return Formula(formula, exchangeable=False)


def _any_below(copula: Copula, tails: FloatArray) -> FloatArray:
    """Return P(U_i <= tails[i] for some i) by inclusion and exclusion."""
    total = tails.sum(axis=0)
    for count in range(2, len(tails) + 1):
        subsets = np.array(list(combinations(range(len(tails)), count)))
        total -= (-1) ** count * copula.cdf(*tails[subsets.T]).sum(axis=0)
    return np.maximum(total, tails.max(axis=0))
