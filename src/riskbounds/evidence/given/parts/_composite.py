"""What is common to the parts that are made of others."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskbounds._arguments import Bounds, FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import (
    Marginals,
)
from riskbounds.evidence.given._fit import JointLaw
from riskbounds.evidence.given._question import Question
from riskbounds.evidence.given.parts._ceiling import terms_of
from riskbounds.evidence.given.parts._part import Part
from riskbounds.knowledge.internal import (
    Block,
    Knowledge,
)
from riskbounds.numerics.rounding import LONG_SUM


@dataclass(frozen=True, eq=False)
class Family(JointLaw):
    """What a joint law of several `parts` shows, however their totals are coupled."""

    parts: tuple[Part, ...]

    def members(self, known: Knowledge) -> Sequence[int]:
        return [risk for part in self.parts for risk in part.members(known)]

    def has(self, known: Knowledge, block: Block) -> bool:
        holder = self._holder(known, block.risks)
        return holder is not None and holder.has(known, block)

    def separates(self, known: Knowledge, groups: Sequence[Sequence[int]]) -> bool:
        holder = self._holder(known, [risk for group in groups for risk in group])
        return holder is not None and holder.separates(known, groups)

    def copula(self, known: Knowledge, u: FloatArray) -> Bounds:
        low, high = np.array([part.copula(known, u) for part in self.parts]).transpose(1, 0, 2)
        return Bounds(np.maximum(1 - (1 - low).sum(axis=0), 0), high.min(axis=0))

    def narrow_covariances(self, known: Knowledge, low: FloatArray, high: FloatArray) -> None:
        for part in self.parts:
            part.narrow_covariances(known, low, high)

    def variance(self, known: Knowledge) -> float:
        """Minkowski's inequality, or the covariances."""
        deviation = math.fsum(math.sqrt(part.variance(known)) for part in self.parts)
        return min(deviation**2 * (1 + LONG_SUM), super().variance(known))

    def _holder(self, known: Knowledge, risks: Sequence[int]) -> Part | None:
        return next((part for part in self.parts if set(risks) <= set(part.members(known))), None)


@dataclass(frozen=True, eq=False)
class Composite(Family, Part):
    """A part that is made of others."""

    @property
    def is_law(self) -> bool:
        return all(part.is_law for part in self.parts)

    @property
    def is_flattened(self) -> bool:
        return any(part.is_flattened for part in self.parts)

    def check(self, known: Knowledge) -> None:
        for part in self.parts:
            part.check(known)
        Part.check(self, known)

    def shares(self, known: Knowledge) -> FloatArray:
        return np.sum([part.shares(known) for part in self.parts], axis=0)

    def all_implied(self, known: Knowledge, question: Question) -> bool:
        return all(part.is_implied(known, question) for part in self.parts)

    def _terms(self, known: Knowledge, way: int) -> Marginals:
        return terms_of([part.total(known, way) for part in self.parts], way)

    def _exact_terms(self, known: Knowledge) -> list[Marginal]:
        """Return the laws of the parts' totals if all are exact, and else none."""
        laws = [law for part in self.parts if (law := part.exact(known))]
        return laws if len(laws) == len(self.parts) else []
