"""The standard bound, with the probability of its union bounded by the knowledge."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.copulas import Copula, Independence
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence._bracket import signed
from riskbounds.evidence._guards import require
from riskbounds.evidence.given._kinds import Proof
from riskbounds.evidence.given._question import Question
from riskbounds.knowledge import OrthantDependence
from riskbounds.knowledge.internal import (
    Box,
    CopulaBlock,
    Knowledge,
    Points,
    Subset,
    copula_range,
    pair_copulas,
)
from riskbounds.numerics.graphs import spanning_trees
from riskbounds.numerics.rounding import EPS, PAST_JUMP, ROUNDING, or_else


@dataclass(frozen=True, eq=False)
class Corner(Proof):
    """If no risk lies in its own tail, the total is at most the sum of those quantiles.

    For a best case or a minimum these are the `tails` of the negated risks.
    """

    tails: FloatArray

    def end(self, known: Knowledge, question: Question) -> float:
        tails, sign = self.tails, question.sign
        shaped = tails.dtype == float and tails.shape == (known.size,)
        require(
            shaped and np.all((tails >= 0) & (tails <= 1)), "its corner is not in the unit cube"
        )
        risks = Marginals(signed(known.laws, sign), np.arange(known.size))
        # Records are about the losses, and so say nothing of a part of an atom.
        jumps = risks.call("sf", risks.call("isf", tails[:, None]))[:, 0]
        tails = np.where([law.continuous for law in known.laws], tails, jumps)
        total = float(or_else(risks.total(risks.above("isf", tails[:, None])), np.inf)[0])
        chance = min(
            float(union_by_cdf(known, tails[:, None], sign)[0]), _hunter(known, tails, sign)
        )
        if question.measure == "probability" and total < risks.to_reach(sign * question.argument):
            chance *= 1 + risks.margin
            return chance if sign > 0 else 1 - chance - EPS
        if question.measure == "var":
            most = question.tail * (1 + PAST_JUMP * (not risks.smooth))
            if chance <= (most if sign > 0 else question.argument * (1 - risks.margin)):
                return sign * total
        return question.trivial(sign)


def union_by_cdf(known: Knowledge, tails: FloatArray, sign: int) -> FloatArray:
    """Return at least the probability that some risk lies in its tail; a row is a risk's."""
    bounds = [tails.sum(axis=0)]
    for fact in known.facts.values():
        if isinstance(fact, OrthantDependence) and fact.kind != ("PUOD" if sign > 0 else "PLOD"):
            with np.errstate(divide="ignore"):
                bounds.append(-np.expm1(np.log1p(-tails).sum(axis=0)))
        elif isinstance(fact, CopulaBlock) and len(fact.risks) > 2 and sign > 0:
            others = np.delete(tails, fact.risks, axis=0).sum(axis=0)
            bounds.append(fact.copula.any_tail(*tails[list(fact.risks)]) + others)
        elif isinstance(fact, Points | Box | Subset) and (sign > 0 or known.size == 2):
            least = copula_range(fact, known.laws, 1 - tails if sign > 0 else tails).lower
            bounds.append((1 if sign > 0 else bounds[0]) - least + known.size * ROUNDING)
    return np.maximum(np.min(bounds, axis=0), tails.max(axis=0))


def least_pair_copulas(known: Knowledge) -> dict[tuple[int, int], tuple[Copula, int]]:
    """Return `pair_copulas`, with independence as a lower bound under orthant dependence."""
    positive = list(known.each(OrthantDependence))[:1]
    pairs = combinations(range(known.size), 2) if positive else ()
    return {pair: (Independence(), positive[0]) for pair in pairs} | pair_copulas(known)


def _hunter(known: Knowledge, tails: FloatArray, sign: int) -> float:
    """Return the sum of the tails, less the joint tails on a maximum spanning tree."""
    joint = np.zeros((1, known.size, known.size))
    for (i, j), (copula, _) in least_pair_copulas(known).items():
        both = copula.joint_tail if sign > 0 else copula.cdf
        joint[0, i, j] = joint[0, j, i] = both(tails[i], tails[j])
    return max(float(tails.sum() - spanning_trees(joint)[1].sum()), float(tails.max()))
