"""Cantelli's inequality, joined with the variance that the marginals' tails use up."""

import math
from dataclasses import dataclass

from riskbounds.evidence._guards import require
from riskbounds.evidence.given._kinds import Proof
from riskbounds.evidence.given._question import Question
from riskbounds.knowledge.internal import ForcedTails, Knowledge, forced_tails, variance_ceiling
from riskbounds.numerics.rounding import SMALLEST


@dataclass(frozen=True)
class Cantelli(Proof):
    """A total that went as far as `bound` would have more variance than the facts allow."""

    bound: float

    def end(self, known: Knowledge, question: Question) -> float:
        tails = forced_tails(known)
        require(tails, "a risk has no mean")
        require(question.quantity != "best_es", "a variance says nothing of the best ES")
        require(isinstance(self.bound, float) and math.isfinite(self.bound), "it states no bound")
        deviation = math.sqrt(variance_ceiling(known)[0])
        holds = tails and self.holds(tails, deviation, question)
        require(holds, "the variance does not rule out a total beyond its bound")
        return self.bound

    def holds(self, tails: ForcedTails, deviation: float, question: Question) -> bool:
        """Return whether it follows from a standard deviation of at most `deviation`."""
        sign = question.sign
        tails = tails.signed(sign)
        if question.measure == "probability":
            value, place = sign * question.argument, self.bound - (self.bound > 0.5)
            if self.bound == (sign < 0):
                return not deviation and value > tails.mean.upper
            if not SMALLEST <= self.bound < 1:
                return False
        else:
            value = sign * self.bound
            place = question.tail if question.argument > 0.5 else -question.argument
            if abs(place) < SMALLEST:
                return False
        reaching = tails.with_shortfall if question.measure == "shortfall" else tails.with_quantile
        return reaching(sign * place, value).deviation() > deviation
