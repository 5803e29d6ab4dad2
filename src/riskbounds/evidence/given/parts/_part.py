"""What is asked of a part of the portfolio: the law of its total, and scenarios."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.evidence._guards import require
from riskbounds.evidence.given._fit import JointLaw
from riskbounds.evidence.given._question import Question
from riskbounds.knowledge.internal import CopulaBlock, Knowledge, variances
from riskbounds.numerics.rounding import ALMOST_ONE, LONG_SUM, TINY

# Scenarios with given totals are picked from a pool of at least so many draws, and of this many for
# each one asked for, while the pool holds no more than the last number of losses.
_POOL, _PER_DRAW, _MOST_LOSSES = 2**18, 16, 2**24


class Part(JointLaw, ABC):
    """Some risks with a joint law, or with a stand-in for their total, as plain data."""

    @abstractmethod
    def members(self, known: Knowledge) -> Sequence[int]: ...

    @property
    def is_law(self) -> bool:
        """Whether it is a joint law of its risks, which can be drawn from."""
        return True

    @property
    def is_flattened(self) -> bool:
        """Whether its total is smaller in convex order alone, and so a poorer hedge of others."""
        return False

    def check(self, known: Knowledge) -> None:
        """Refuse fields with which it is not what its kind says."""
        own = list(self.members(known))
        named = all(type(risk) is int and 0 <= risk < known.size for risk in own)
        require(named and 0 < len(own) == len(set(own)), "a part is not made of distinct risks")

    def shares(self, known: Knowledge) -> FloatArray:
        """Return the weight that each risk of the portfolio has in its total."""
        return np.bincount(self.members(known), minlength=known.size).astype(float)

    def is_implied(self, known: Knowledge, question: Question) -> bool:
        """Return whether, under every joint law that fits, its total bounds the true one.

        That is so if a fact states the very copula that joins its risks.
        """
        own = self.members(known)
        return self.is_law and any(
            set(own) <= set(block.risks) and self._has_copula(block)
            for block in known.blocks.values()
            if isinstance(block, CopulaBlock)
        )

    def exact(self, known: Knowledge) -> Marginal | None:
        """Return the law of its total, if that is known but for the accuracy of a marginal."""
        return known.cached(("exact", self), lambda: self._exact(known))

    def total(self, known: Knowledge, way: int) -> Marginal:
        """Return a law that is stochastically at least (`way` = 1) or at most that of its total."""
        own = self.exact(known)
        return own or known.cached(("total", self, way), lambda: self._enclosed(known, way))

    def end(self, known: Knowledge, question: Question, way: int) -> float:
        """Return a bound on the quantity for its total."""
        self.require_means(known, question)
        question = question.off_lattice([known.laws[risk] for risk in self.members(known)])
        return question.of_law(self.total(known, way), way)

    def require_means(self, known: Knowledge, question: Question) -> None:
        """An enclosed law ends in the mean of what is left of its tail, which must have one."""
        if question.measure == "shortfall" and not self.exact(known):
            means = [known.laws[risk].mean for risk in self.members(known)]
            require(all(map(math.isfinite, means)), "a risk whose total is enclosed has no mean")

    def draw(self, known: Knowledge, size: int, rng: np.random.Generator) -> FloatArray:
        """Return scenarios with a column for each of `members`."""
        raise NotImplementedError

    def draw_at(self, known: Knowledge, tails: FloatArray, rng: np.random.Generator) -> FloatArray:
        """Return scenarios whose totals have these ranks, counted from the top."""
        rows, running = self._pool(known, tails.size, rng)
        return rows[np.searchsorted(running[:-1], tails, "right")]

    def draw_totals(
        self, known: Knowledge, totals: FloatArray, way: int, rng: np.random.Generator
    ) -> FloatArray:
        """Return scenarios for draws of `total(way)`, with totals that those bound."""
        law, (rows, running) = self.total(known, way), self._pool(known, totals.size, rng)
        # The pool falls, so its negated totals rise.
        keys, rounding = -rows.sum(axis=1), LONG_SUM * abs(totals)
        if way > 0:
            at = np.searchsorted(keys, -totals - rounding, "left")
        else:
            at = np.searchsorted(keys, -totals + rounding, "right") - 1
        if not law.continuous:
            # An atom takes the rows at its ranks, or the nearest ones on the right side of it.
            first, last, edges = law.sf(totals), law.sf_left(totals), np.append(0, running)
            push = (
                np.maximum(edges[at] - first, 0) if way > 0 else np.minimum(edges[at + 1] - last, 0)
            )
            by_rank = np.searchsorted(running[:-1], rng.uniform(first, last) + push, "right")
            at = np.maximum(at, by_rank) if way > 0 else np.minimum(at, by_rank)
        return rows[at.clip(0, len(rows) - 1)]

    def _has_copula(self, block: CopulaBlock) -> bool:
        return False

    def _exact(self, known: Knowledge) -> Marginal | None:
        return None

    def _enclosed(self, known: Knowledge, way: int) -> Marginal:
        raise NotImplementedError

    def _population(
        self, known: Knowledge, size: int, rng: np.random.Generator
    ) -> tuple[FloatArray, FloatArray]:
        """Return scenarios that stand for its law, and their probabilities."""
        count = min(max(_POOL, _PER_DRAW * size), _MOST_LOSSES // len(self.members(known)))
        return self.draw(known, count, rng), np.full(count, 1 / count)

    def _pool(
        self, known: Knowledge, size: int, rng: np.random.Generator
    ) -> tuple[FloatArray, FloatArray]:
        """Return those with the largest total first, and their running probability."""
        rows, masses = self._population(known, size, rng)
        order = np.argsort(-rows.sum(axis=1), kind="stable")
        return rows[order], np.cumsum(masses[order])


@dataclass(frozen=True, eq=False)
class Single(Part):
    """One risk."""

    risk: int

    def members(self, known: Knowledge) -> Sequence[int]:
        return (self.risk,)

    def is_implied(self, known: Knowledge, question: Question) -> bool:
        return True

    def variance(self, known: Knowledge) -> float:
        return float(variances(known).upper[self.risk])

    def draw(self, known: Knowledge, size: int, rng: np.random.Generator) -> FloatArray:
        return self.draw_at(known, rng.random(size), rng)

    def draw_at(self, known: Knowledge, tails: FloatArray, rng: np.random.Generator) -> FloatArray:
        return losses(known, [self.risk], tails[:, None])

    def draw_totals(
        self, known: Knowledge, totals: FloatArray, way: int, rng: np.random.Generator
    ) -> FloatArray:
        return totals[:, None]

    def _exact(self, known: Knowledge) -> Marginal:
        return known.laws[self.risk]


def losses(known: Knowledge, risks: Sequence[int], tails: FloatArray) -> FloatArray:
    """Return the losses of some risks at tail probabilities, which have a column for each."""
    columns = zip(risks, np.clip(tails, TINY, ALMOST_ONE).T, strict=True)
    return np.column_stack([known.laws[risk].isf(column) for risk, column in columns])
