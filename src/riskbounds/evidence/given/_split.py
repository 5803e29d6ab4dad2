"""A bound for some of the risks, added to one from the marginals of the rest."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from riskbounds.evidence._bracket import Bracket
from riskbounds.evidence._guards import require
from riskbounds.evidence.given._evidence import proven_end, question_of
from riskbounds.evidence.given._kinds import Proof
from riskbounds.evidence.given._marginals import checked_ends
from riskbounds.evidence.given._question import Question
from riskbounds.knowledge import BlockLaw
from riskbounds.knowledge.internal import Knowledge, Risks, pair_copulas
from riskbounds.numerics.rounding import EPS, LONG_SUM

# The share of the smaller tail that is left unspent, since either part may count a tie as met.
_UNSPENT = 1e-9


@dataclass(frozen=True, eq=False)
class Split(Proof):
    """The `proof` is about some `risks` and their pair copulas, and a bracket about the `rest`.

    That is one of the worst ES at the same level, or else of a VaR, whose tail the proof lacks.
    """

    risks: tuple[int, ...]
    proof: Proof
    rest: Bracket

    def end(self, known: Knowledge, question: Question) -> float:
        others, sign = [risk for risk in range(known.size) if risk not in self.risks], question.sign
        require(len(others) + len(self.risks) == known.size, "its split is not one of the risks")
        asked = question_of(self.rest)
        value = checked_ends(self.rest, among(known, others), asked)[1]
        own = remaining(question, asked, value)
        require(own, "its rest answers a question that does not add up")
        assert own is not None
        end = proven_end(self.proof, among(known, self.risks), own)
        if question.measure == "probability":
            return end + sign * (spent_by(asked) * (1 + _UNSPENT) + EPS)
        return end + value + sign * LONG_SUM * (abs(end) + abs(value))


def spent_by(asked: Question) -> float:
    """Return the probability with which a total may pass the outer end of its VaR."""
    return asked.tail if asked.sign > 0 else asked.argument


def remaining(question: Question, asked: Question, value: float) -> Question | None:
    """Return what is left to ask of some risks, once the rest has answered `asked` with `value`."""
    sign = question.sign
    if not math.isfinite(value) or question.measure == "shortfall":
        return question if math.isfinite(value) and asked == question and sign > 0 else None
    if (asked.measure, asked.sign) != ("var", sign):
        return None
    if question.measure == "probability":
        blur = LONG_SUM * (abs(question.argument) + abs(value))
        return question._replace(argument=question.argument - value - sign * blur)
    unspent = _UNSPENT * min(question.tail, question.argument) + EPS
    level = question.argument + sign * (spent_by(asked) + unspent)
    return question._replace(argument=level) if 0 < level < 1 else None


def among(known: Knowledge, risks: Sequence[int]) -> Knowledge:
    """Return the portfolio of some risks, with the copulas that are known of their pairs."""
    place = {risk: k for k, risk in enumerate(risks)}
    records = [
        BlockLaw((place[i], place[j]), copula)
        for (i, j), (copula, _) in sorted(pair_copulas(known).items())
        if i in place and j in place
    ]
    own = Risks([known.laws[risk] for risk in risks], [known.labels[risk] for risk in risks])
    return Knowledge(own, records)
