"""Proofs that cut the portfolio into parts whose totals the knowledge bounds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskbounds.distributions import as_marginals
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence._bracket import Bracket
from riskbounds.evidence._guards import require
from riskbounds.evidence.given._kinds import Proof
from riskbounds.evidence.given._marginals import checked_ends
from riskbounds.evidence.given._question import Question
from riskbounds.evidence.given.parts import Part
from riskbounds.knowledge.internal import Knowledge, Risks
from riskbounds.numerics.rounding import LONG_SUM, PAST_JUMP


@dataclass(frozen=True, eq=False)
class Reduction(Proof):
    """The total is that of the `parts`, and a `bracket` bounds it from their marginals alone."""

    parts: tuple[Part, ...]
    bracket: Bracket

    def end(self, known: Knowledge, question: Question) -> float:
        _require_implied(self.parts, known, question)
        flattened = any(part.is_flattened for part in self.parts)
        require(not flattened, "a flattened total may hedge the others less than the true one")
        return checked_ends(self.bracket, totals_of(self.parts, known, question.sign), question)[1]


@dataclass(frozen=True, eq=False)
class Determined(Proof):
    """One part holds all risks."""

    part: Part

    def end(self, known: Knowledge, question: Question) -> float:
        _require_implied([self.part], known, question)
        return self.part.end(known, question, question.sign)


@dataclass(frozen=True, eq=False)
class ByShortfall(Proof):
    """The VaR at a `level` lies between the total's means below and above it.

    The `proof` bounds the worst ES at that level, which is the second and gives the first.
    """

    level: float
    proof: Proof

    def end(self, known: Knowledge, question: Question) -> float:
        level, sign = self.level, question.sign
        same = question.measure == "probability" or level == question.argument
        valid = isinstance(level, float) and 0 < level < 1 and question.measure != "shortfall"
        require(valid and same, "it rests on an ES at another level")
        worst = Question("worst_es", level)
        bound = self.proof.end(known, worst)
        if sign < 0:
            bound = mean_below(known, worst, bound)
        if question.measure == "var":
            return bound
        proven = sign * bound < sign * question.argument
        return worst.tail * (1 + sign * PAST_JUMP) if proven else question.trivial(sign)


def mean_below(known: Knowledge, worst: Question, shortfall: float) -> float:
    """Return at most the mean of the total below a level, given at least its ES there."""
    risks = Marginals.grouping(known.laws)
    halves = [risks.total(risks.average(0.0, 0.5, -1, upper))[0] / 2 for upper in (False, True)]
    terms = np.array([*halves, -worst.tail * shortfall])
    if not np.isfinite(terms).all():
        return -np.inf
    return float(terms.sum() - LONG_SUM * abs(terms).sum()) / worst.argument


def totals_of(parts: Sequence[Part], known: Knowledge, way: int) -> Knowledge:
    """Return the portfolio of the parts' totals, of which nothing else is known."""
    laws = as_marginals([part.total(known, way) for part in parts])
    labels = [" + ".join(known.labels[risk] for risk in part.members(known)) for part in parts]
    return known.cached(("totals", *laws), lambda: Knowledge(Risks(laws, labels)))


def require_whole(parts: Sequence[Part], known: Knowledge) -> None:
    for part in parts:
        part.check(known)
    shares = np.sum([part.shares(known) for part in parts], axis=0)
    require(np.all(shares == 1), "its parts do not add up to the portfolio")


def _require_implied(parts: Sequence[Part], known: Knowledge, question: Question) -> None:
    require_whole(parts, known)
    for part in parts:
        require(part.is_implied(known, question), "the knowledge does not give the law of a part")
        part.require_means(known, question)
