"""A bracket from the marginals alone, as evidence under knowledge."""

from dataclasses import dataclass

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import Witness
from riskbounds.evidence._bracket import Bracket, Evidence
from riskbounds.evidence._ends import check_marginal_ends
from riskbounds.evidence._guards import require
from riskbounds.evidence.given._evidence import question_of
from riskbounds.evidence.given._kinds import Model, Proof
from riskbounds.evidence.given._question import Question
from riskbounds.knowledge.internal import Knowledge


@dataclass(frozen=True, eq=False)
class FromMarginals(Proof):
    """What holds for every coupling holds for those that fit."""

    bracket: Bracket

    def end(self, known: Knowledge, question: Question) -> float:
        return checked_ends(self.bracket, known, question)[1]


@dataclass(frozen=True, eq=False)
class AnyCoupling(Model):
    """The coupling of such a bracket. It fits only knowledge that excludes nothing."""

    bracket: Bracket

    def check(self, known: Knowledge) -> None:
        checked_ends(self.bracket, known, question_of(self.bracket))

    def end(self, known: Knowledge, question: Question) -> float:
        return checked_ends(self.bracket, known, question)[0]

    def draw(
        self, known: Knowledge, question: Question, size: int, rng: np.random.Generator
    ) -> FloatArray:
        return np.asarray(self.bracket.sample(size, rng))


def witness_of(known: Knowledge, law: Marginal) -> Witness:
    """Return the one witness of a law, which `verify` audits in the end."""
    return known.cached(("witness", law), lambda: Witness(law))


def checked_ends(bracket: Bracket, known: Knowledge, question: Question) -> tuple[float, float]:
    """Return the inner and the outer end of a bracket from these marginals alone."""
    plain = isinstance(bracket._evidence, Evidence) and question_of(bracket) == question
    require(plain, "it rests on a bracket for another question")

    def check() -> Bracket:
        check_marginal_ends(
            bracket, known.laws, {law: witness_of(known, law) for law in known.laws}
        )
        return bracket

    # The cache holds on to the bracket, so that no other gets its id.
    known.cached(("checked", id(bracket)), check)
    return (bracket.lower, bracket.upper) if question.sign > 0 else (bracket.upper, bracket.lower)
