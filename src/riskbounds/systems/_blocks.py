"""What is known about one group of risks: a marginal, a pair, a joint sample or a sum."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from riskbounds._arguments import FloatArray, check_count
from riskbounds.distributions import Discrete, Marginal, as_marginal, as_marginals, pair_sum
from riskbounds.distributions.copulas import Copula
from riskbounds.distributions.internal import (
    Steps,
    check_pair_copula,
    finite_vector,
    quantile,
    scaled,
    weighted_sum,
)
from riskbounds.knowledge import JointSample
from riskbounds.numerics.rounding import NEAR

# Scenarios keep to these tail probabilities and log-odds, where quantiles are finite.
_TAILS, _LOG_ODDS = (1e-30, 1 - NEAR), (-35, 60)


class Block(ABC):
    """The joint law F_J of the risks J, or as much of it as the bounds need.

    Attributes
    ----------
    indices : tuple of int
        The risks J.
    risks : tuple of Marginal
        Their marginals, in the same order; empty if they are not known.
    """

    indices: tuple[int, ...]
    risks: tuple[Marginal, ...] = ()
    # The only weights for which the law of the weighted sum is known, if there is no choice.
    _fixed: FloatArray | None = None

    @abstractmethod
    def _law(self, weights: FloatArray) -> Marginal:
        """Return the law of the weighted sum."""

    @abstractmethod
    def _scenarios(self, count: int, stretch: float) -> tuple[FloatArray, FloatArray]:
        """Return about `count` points, as rows, and their probabilities.

        Their log-odds are spread `stretch` times as widely as those of a random sample.
        """

    def _joint_cdf(self, indices: list[int], points: FloatArray) -> FloatArray:
        """Return the joint distribution function of two or more of the risks, at each row."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of risks {self.indices}>"


class Single(Block):
    """One risk, given by its marginal.

    Parameters
    ----------
    index : int
        Its position in the portfolio, from 0.
    risk
        Its marginal, or a constant.
    """

    def __init__(self, index: int, risk: Any) -> None:
        self.indices = (check_count(index, "index", 0),)
        self.risks = (as_marginal([risk] if isinstance(risk, Real) else risk),)

    def _law(self, weights: FloatArray) -> Marginal:
        return scaled(self.risks[0], float(weights[0]))

    def _scenarios(self, count: int, stretch: float) -> tuple[FloatArray, FloatArray]:
        log_odds, masses = _lattice_rule(count, stretch, 1)
        return quantile(self.risks[0], log_odds), masses


class Pair(Block):
    """Two risks, given by their marginals and a copula.

    Parameters
    ----------
    indices : pair of int
        Their positions in the portfolio, from 0.
    risks : sequence
        Their marginals, in the same order.
    copula : Copula
        Their copula.
    """

    def __init__(self, indices: Iterable[int], risks: Any, copula: Copula) -> None:
        self.indices, self.risks = _check_indices(indices), tuple(as_marginals(risks))
        if len(self.indices) != 2 or len(self.risks) != 2:
            raise ValueError(
                f"a Pair needs two indices and two risks, got {len(self.indices)} and "
                f"{len(self.risks)}"
            )
        check_pair_copula(copula)
        self.copula = copula

    def _law(self, weights: FloatArray) -> Marginal:
        largest = float(weights.max())
        if largest == 0:
            return Discrete([0.0])
        if all(isinstance(law, Steps) for law in self.risks):
            # Scaling afterwards would round each atom twice.
            return _cached_sum(_ByLaw(self), *weights.tolist())
        # Weights in the same ratio share one table.
        first, second = (weights / largest).tolist()
        return scaled(_cached_sum(_ByLaw(self), first, second), largest)

    def _scenarios(self, count: int, stretch: float) -> tuple[FloatArray, FloatArray]:
        log_odds, masses = _lattice_rule(count, stretch, 2)
        given, chance = special.expit(-log_odds.T)
        tail = np.clip(self.copula.conditional_tail_inverse(chance, given), *_TAILS)
        points = [quantile(self.risks[0], log_odds[:, 0]), self.risks[1].isf(tail)]
        return np.column_stack(points), masses

    def _joint_cdf(self, indices: list[int], points: FloatArray) -> FloatArray:
        laws = [self.risks[self.indices.index(index)] for index in indices]
        return self.copula.cdf(laws[0].cdf(points[:, 0]), laws[1].cdf(points[:, 1]))


class Scenarios(Block):
    """Any number of risks, given by joint scenarios; by default they are equally likely."""

    def __init__(
        self,
        indices: Iterable[int],
        risks: Iterable[Marginal],
        sample: FloatArray,
        weights: np.ndarray | None = None,
    ) -> None:
        self.indices, self.risks = _check_indices(indices), tuple(risks)
        self.sample, self._weights = sample, weights

    def _law(self, weights: FloatArray) -> Marginal:
        sums = weighted_sum(list(self.sample.T), weights.tolist(), self.risks)
        return Discrete(sums, None if self._weights is None else self._masses)

    def _scenarios(self, count: int, stretch: float) -> tuple[FloatArray, FloatArray]:
        if len(self.sample) <= count:
            return self.sample, self._masses
        # Thin the ordinary scenarios and keep the extreme ones, with weights to match.
        order = np.argsort(self.sample.sum(axis=1), kind="stable")
        running = np.append(0, np.cumsum(self._masses[order]))
        share = special.expit(stretch * special.logit(np.linspace(0, 1, count + 1)))
        edges = np.unique(np.round(np.interp(share, running, np.arange(running.size))).astype(int))
        return self.sample[order[(edges[:-1] + edges[1:]) // 2]], np.diff(running[edges])

    def _joint_cdf(self, indices: list[int], points: FloatArray) -> FloatArray:
        columns = self.sample[:, [self.indices.index(index) for index in indices]]
        return np.array([self._masses[(columns <= point).all(axis=1)].sum() for point in points])

    @property
    def _masses(self) -> FloatArray:
        weights = np.ones(len(self.sample)) if self._weights is None else self._weights
        return weights / weights.sum()


def as_block(block: Block | JointSample) -> Block:
    """Return a block as the methods here use it."""
    if isinstance(block, JointSample):
        return Scenarios(block.indices, block.risks, block.sample)
    return block


class BlockSum(Block):
    """Any number of risks, given only by the law of their weighted sum.

    Parameters
    ----------
    indices : sequence of int
        Their positions in the portfolio, from 0.
    risk
        The law of the weighted sum.
    weights : array_like, optional
        The weight of each risk in that sum, between 0 and 1; by default 1. No search changes
        them. A risk that also belongs to other blocks leaves the rest of its weight to those.
    """

    def __init__(
        self, indices: Iterable[int], risk: Any, *, weights: ArrayLike | None = None
    ) -> None:
        self.indices, self.risk = _check_indices(indices), as_marginal(risk)
        size = len(self.indices)
        fixed = np.ones(size) if weights is None else finite_vector(weights, "weights").copy()
        if fixed.size != size or fixed.min() < 0 or fixed.max() > 1:
            raise ValueError(
                f"weights must be {size} numbers between 0 and 1, got {fixed.tolist()}"
            )
        self._fixed = fixed

    def _law(self, weights: FloatArray) -> Marginal:
        return self.risk

    def _scenarios(self, count: int, stretch: float) -> tuple[FloatArray, FloatArray]:
        # Any split of the sum among the risks will do, since the weights never change.
        assert self._fixed is not None
        log_odds, masses = _lattice_rule(count, stretch, 1)
        share = np.full(len(self.indices), 1 / (self._fixed.sum() or 1.0))
        return quantile(self.risk, log_odds) * share, masses


class _ByLaw:
    """A pair as a cache key that ignores its indices; holding it keeps the laws' ids in use."""

    def __init__(self, pair: Pair) -> None:
        self.pair = pair
        self._key = (pair.risks[0].key, pair.risks[1].key, pair.copula)

    def __hash__(self) -> int:
        return hash(self._key[:2])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByLaw) and self._key == other._key


@lru_cache(maxsize=128)
def _cached_sum(key: _ByLaw, first: float, second: float) -> Marginal:
    return pair_sum(key.pair.risks, key.pair.copula, weights=(first, second))


def _check_indices(indices: Iterable[int]) -> tuple[int, ...]:
    if isinstance(indices, set | frozenset | str) or not isinstance(indices, Iterable):
        raise TypeError(f"indices must be a list or tuple of integers, got {indices!r}")
    checked = tuple(check_count(index, "each of indices", 0) for index in indices)
    if not checked or len(set(checked)) < len(checked):
        raise ValueError(f"indices must be one or more distinct integers, got {checked}")
    return checked


# All blocks of a system ask for the same rule.
@lru_cache(maxsize=4)
def _lattice_rule(count: int, stretch: float, dimension: int) -> tuple[FloatArray, FloatArray]:
    """Return the log-odds and the masses of a Fibonacci lattice stretched into the tails."""
    step, size = 1, 2
    while size < count:
        step, size = size, step + size
    share = (np.arange(size) + 0.5) / size
    log_odds = stretch * special.logit(share)
    density = special.expit(log_odds) * special.expit(-log_odds) / (share * (1 - share))
    # Each coordinate takes the same values, in another order.
    cells = np.array([np.arange(size), np.arange(size) * step % size][:dimension])
    masses = density[cells].prod(axis=0)
    rule = np.clip(log_odds, *_LOG_ODDS)[cells].T, masses / masses.sum()
    for array in rule:
        array.flags.writeable = False
    return rule
