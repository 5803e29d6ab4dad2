"""The improved standard bound and Bonferroni's, of Rueschendorf (2017)."""

from functools import partial

import numpy as np

from riskbounds.bounds._search import Search
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.given import Corner, least_pair_copulas, union_by_cdf
from riskbounds.knowledge import OrthantDependence
from riskbounds.knowledge.internal import Box, CopulaBlock, Points, Subset
from riskbounds.numerics.rounding import PAST_JUMP, SNAP
from riskbounds.partial.internal import (
    Bonferroni,
    Formula,
    LeastProbability,
    LeastTotal,
    PairCopulas,
    Union,
    least_tails,
)

# With more risks these bounds are far above the dual one, and their search is slow.
_MOST_RISKS = 30
# So many records get a search of their own.
_MOST_ALONE = 4


def corners(search: Search) -> None:
    known, sign = search.known, search.question.sign
    if search.near or search.question.measure == "shortfall" or not 1 < known.size <= _MOST_RISKS:
        return
    by_cdf = [
        at
        for at, fact in known.facts.items()
        if isinstance(fact, OrthantDependence)
        or (isinstance(fact, Points | Box | Subset) and (sign > 0 or known.size == 2))
        or (isinstance(fact, CopulaBlock) and len(fact.risks) > 2 and sign > 0)
    ]
    # Each record is searched alone as well, so that another cannot lead the search astray.
    for used in dict.fromkeys([*((at,) for at in by_cdf[:_MOST_ALONE]), tuple(by_cdf)]):
        if used and not search.done:
            union: Union = Formula(
                partial(union_by_cdf, known.only(used), sign=sign), exchangeable=False
            )
            search.prove(_corner(search, union), used, "the improved standard bound")
    if (pairs := least_pair_copulas(known)) and not search.done:
        table = np.full((known.size, known.size), None)
        for pair, (copula, _) in pairs.items():
            table[pair] = copula
        union = Bonferroni(PairCopulas(table, known.size), True, sign > 0)
        search.prove(
            _corner(search, union), [at for _, at in pairs.values()], "Bonferroni's inequality"
        )


def _corner(search: Search, union: Union) -> Corner:
    question, sign = search.question, search.question.sign
    signed = Marginals.grouping(search.known.laws).signed(sign)
    if question.measure == "probability":
        reach = signed.to_reach(sign * question.argument)
        return Corner(least_tails(LeastProbability(signed, union, reach)))
    # The left quantile may sit on a jump; a lower bound must stay strictly short of the level.
    slack = SNAP if sign > 0 and not signed.smooth else -2 * PAST_JUMP
    mass = (question.tail if sign > 0 else question.argument) * (1 + slack)
    return Corner(least_tails(LeastTotal(signed, union, mass)))
