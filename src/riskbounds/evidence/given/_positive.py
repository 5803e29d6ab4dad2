"""A worst case that positive orthant dependence does not exclude."""

from dataclasses import dataclass

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence._bracket import Evidence
from riskbounds.evidence._guards import require
from riskbounds.evidence.couplings import OrdinalSum
from riskbounds.evidence.given._evidence import question_of
from riskbounds.evidence.given._kinds import Model
from riskbounds.evidence.given._marginals import AnyCoupling
from riskbounds.evidence.given._question import Question
from riskbounds.knowledge.internal import Knowledge
from riskbounds.numerics.rounding import ALMOST_ONE, LONG_SUM, PAST_JUMP, TINY


@dataclass(frozen=True, eq=False)
class NearlyComonotonic(Model):
    """A worst-case coupling that is comonotonic below its top m, mixed with the comonotonic one.

    With a share of m for the latter, the mixture is positively dependent in both orthants.
    """

    worst: AnyCoupling

    def check(self, known: Knowledge) -> None:
        self.worst.check(known)
        bracket = self.worst.bracket
        require(bracket.quantity == "worst_var" and self._top < 1, "it has no comonotonic body")

    def is_positive(self, known: Knowledge, kind: str) -> bool:
        return True

    def end(self, known: Knowledge, question: Question) -> float:
        own = question_of(self.worst.bracket)
        value, mass = self.worst.end(known, own), own.tail * (1 - self._top) * (1 - LONG_SUM)
        if question.quantity == "max_tail_probability" and value >= question.argument:
            return mass
        if question.quantity == "worst_var" and mass > question.tail * (1 + PAST_JUMP):
            return value
        return question.trivial(-question.sign)

    def draw(
        self, known: Knowledge, question: Question, size: int, rng: np.random.Generator
    ) -> FloatArray:
        tails = np.clip(rng.random(size), TINY, ALMOST_ONE)
        together = Marginals(known.laws, np.arange(known.size)).call("isf", tails).T
        mixed = rng.random((size, 1)) < self._top
        return np.where(mixed, together, self.worst.draw(known, question, size, rng))

    @property
    def _top(self) -> float:
        evidence = self.worst.bracket._evidence
        coupling = evidence.coupling if isinstance(evidence, Evidence) else None
        return coupling.stop if isinstance(coupling, OrdinalSum) else 1.0
