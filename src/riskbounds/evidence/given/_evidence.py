"""All that stands behind a bracket under knowledge, and its check."""

from dataclasses import dataclass

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.evidence._bracket import Bracket
from riskbounds.evidence._guards import SLACK, require
from riskbounds.evidence.given._kinds import Model, Proof
from riskbounds.evidence.given._question import Question
from riskbounds.knowledge.internal import Knowledge


@dataclass(frozen=True, eq=False)
class GivenEvidence:
    """A proof from the facts at the positions `used`, and a model if one was found that fits."""

    known: Knowledge
    proof: Proof
    used: tuple[int, ...]
    model: Model | None
    rtol: float
    atol: float
    data_frame: bool

    def scenarios(self, bracket: Bracket, size: int, rng: np.random.Generator) -> FloatArray:
        if self.model is None:
            raise ValueError(
                "there is nothing to sample: no joint law was found that fits all the knowledge"
            )
        if not size:
            return np.empty((0, self.known.size))
        return self.model.draw(self.known, question_of(bracket), size, rng) + 0.0

    def check(self, bracket: Bracket, known: Knowledge) -> None:
        """Raise unless it proves both ends, for knowledge that was built anew."""
        question = question_of(bracket)
        sign, (inner, outer) = question.sign, (bracket.lower, bracket.upper)[:: question.sign]
        named = [known.records[at] for at in self.used if at in known.facts]
        same = list(map(id, named)) == list(map(id, bracket.used))
        require(same, "it names other records than those that it uses")
        proven = proven_end(self.proof, known.only(self.used), question)
        require(_within(outer, proven, sign), f"its certificate does not prove the end {outer!r}")
        attained = attained_end(self.model, known, question)
        require(_within(inner, attained, -sign), f"its coupling does not attain the end {inner!r}")


def question_of(bracket: Bracket) -> Question:
    argument = bracket.threshold if "probability" in bracket.quantity else bracket.level
    return Question(bracket.quantity, np.nan if argument is None else argument)


def proven_end(proof: Proof, known: Knowledge, question: Question) -> float:
    return question.settled(known.laws, proof.end(known, question), question.sign)


def attained_end(model: Model | None, known: Knowledge, question: Question) -> float:
    """Return the inner end, after checking that the model is a joint law that fits."""
    if model is None:
        return question.trivial(-question.sign)
    require_fit(model, known)
    return question.settled(known.laws, model.end(known, question), -question.sign)


def require_fit(model: Model, known: Knowledge) -> None:
    model.check(known)
    for at, fact in known.facts.items():
        if not model.fits(known, fact):
            require(False, f"its coupling is not shown to fit {known.named([at])}")


def _within(claimed: float, derived: float, way: int) -> bool:
    """Return whether a claimed bound says no more than one that was derived, but for rounding."""
    slack = SLACK * abs(derived) if np.isfinite(derived) else 0.0
    return bool(way * claimed >= way * derived - slack)
