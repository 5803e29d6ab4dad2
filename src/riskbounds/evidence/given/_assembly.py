"""Joint laws that are put together from parts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.evidence._guards import require
from riskbounds.evidence.given._kinds import Model, Proof
from riskbounds.evidence.given._question import Question
from riskbounds.evidence.given._reduction import require_whole, totals_of
from riskbounds.evidence.given.parts import Family, Part
from riskbounds.knowledge.internal import Fact, Knowledge


@dataclass(frozen=True, eq=False)
class Explicit(Model):
    """One part holds all risks."""

    part: Part

    def check(self, known: Knowledge) -> None:
        _require_laws([self.part], known)

    def fits(self, known: Knowledge, fact: Fact) -> bool:
        return self.part.fits(known, fact)

    def end(self, known: Knowledge, question: Question) -> float:
        return self.part.end(known, question, -question.sign)

    def draw(
        self, known: Knowledge, question: Question, size: int, rng: np.random.Generator
    ) -> FloatArray:
        return self.part.draw(known, size, rng)[:, np.argsort(self.part.members(known))]


@dataclass(frozen=True, eq=False)
class Assembled(Family, Model):
    """A `model` couples the totals of the `parts`, and each part is drawn given its total.

    Where the law of a total is only enclosed, the model is about its bound on the side `way`.
    """

    model: Model
    way: int

    def check(self, known: Knowledge) -> None:
        _require_laws(self.parts, known)
        require(self.way in (-1, 1), "its totals are bounded on neither side")
        self.model.check(totals_of(self.parts, known, self.way))

    def variance(self, known: Knowledge) -> float:
        most = super().variance(known)
        if not all(part.exact(known) for part in self.parts):
            return most
        return min(most, self.model.variance(totals_of(self.parts, known, self.way)))

    def end(self, known: Knowledge, question: Question) -> float:
        require(self.way == -question.sign, "its totals are bounded on the wrong side")
        for part in self.parts:
            part.require_means(known, question)
        return self.model.end(totals_of(self.parts, known, self.way), question)

    def draw(
        self, known: Knowledge, question: Question, size: int, rng: np.random.Generator
    ) -> FloatArray:
        totals = self.model.draw(totals_of(self.parts, known, self.way), question, size, rng)
        pairs = zip(self.parts, totals.T, strict=True)
        drawn = np.hstack([part.draw_totals(known, own, self.way, rng) for part, own in pairs])
        return drawn[:, np.argsort(self.members(known))]


@dataclass(frozen=True, eq=False)
class AnyFit(Model):
    """Any `model` that fits lies beyond the outer end of the opposite case, by its `proof`."""

    model: Model
    proof: Proof

    def check(self, known: Knowledge) -> None:
        self.model.check(known)

    def fits(self, known: Knowledge, fact: Fact) -> bool:
        return self.model.fits(known, fact)

    def end(self, known: Knowledge, question: Question) -> float:
        return self.proof.end(known, question.opposite())

    def draw(
        self, known: Knowledge, question: Question, size: int, rng: np.random.Generator
    ) -> FloatArray:
        return self.model.draw(known, question, size, rng)


def _require_laws(parts: Sequence[Part], known: Knowledge) -> None:
    require_whole(parts, known)
    require(all(part.is_law for part in parts), "a part of its coupling is no joint law")
