"""A star that leaves some risks out."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from riskbounds._arguments import Side
from riskbounds.bounds._search import Outer, Search
from riskbounds.bounds.star._method import METHOD, condition_on_hub
from riskbounds.distributions.copulas import Comonotonic, Copula, Independence
from riskbounds.evidence.given import Question, Split, among, remaining
from riskbounds.knowledge import BlockLaw
from riskbounds.knowledge.internal import Knowledge, Risks, pair_copulas
from riskbounds.sums.internal import marginal_bracket, rough_dual_var

# The shares of the tail that the rest may take.
_SHARES = (1e-4, 0.003, 0.03, 0.1, 0.25, 0.5)
# No sharp answer comes of a split, so its searches stop at this tolerance.
_RTOL = 0.01
# The tails for which a split is tried.
_TAILS = (1e-9, 0.5)


def star_with_rest(search: Search) -> None:
    """Bound the largest star and the other risks apart; attain it with those as further leaves."""
    known = search.known
    pairs = {pair: one for pair, one in pair_copulas(known).items() if one[1] in known.blocks}
    hub = int(np.bincount([risk for pair in pairs for risk in pair], minlength=1).argmax())
    leaves = {sum(pair) - hub: one for pair, one in pairs.items() if hub in pair}
    rest = [risk for risk in range(known.size) if risk != hub and risk not in leaves]
    if not 0 < len(rest) <= len(leaves) > 1:
        return
    used = {at for _, at in leaves.values()}
    if search.question.quantity != "best_es":
        # A level may lie beyond what is known of a law.
        with suppress(ValueError):
            _prove(search, (hub, *leaves), rest, used)
    if used == known.facts.keys() and not search.done:
        free: Copula = Comonotonic() if search.question.quantity == "worst_es" else Independence()
        links = {leaf: copula for leaf, (copula, _) in leaves.items()} | dict.fromkeys(rest, free)
        records = [BlockLaw((hub, leaf), copula) for leaf, copula in links.items()]
        whole = _beside(
            search, Knowledge(Risks(known.laws, known.labels), records), search.question
        )
        if whole.inner.model:
            search.attain(whole.inner.model, whole.inner.name)


def _prove(search: Search, star: tuple[int, ...], rest: list[int], used: set[int]) -> None:
    known, question = search.known.only(used), search.question
    own, others = among(known, star), among(known, rest)
    asked = question if question.measure == "shortfall" else _question_of_rest(search, own, others)
    goal = replace(search.goal, progress=False, rtol=max(search.goal.rtol, _RTOL))
    bracket = marginal_bracket(*asked, others.laws, goal)
    if left := remaining(question, asked, (bracket.lower, bracket.upper)[question.sign > 0]):
        found = _beside(search, own, left, attain=False).outer
        if found.method:
            search.prove(
                Split(star, found.proof, bracket), used, f"{METHOD}, beside the other risks"
            )


def _question_of_rest(search: Search, star: Knowledge, rest: Knowledge) -> Question:
    """Split the tail as is best for the marginals alone."""
    question, sign = search.question, search.question.sign
    tail = search.outer.value if question.measure == "probability" else question.tail
    tail = float(np.clip(tail, *_TAILS))

    def levels(share: float) -> tuple[float, float]:
        return 1 - tail + sign * share * tail, 1 - share * tail if sign > 0 else share * tail

    def total(share: float) -> float:
        side: Side = "upper" if sign > 0 else "lower"
        each = zip((star, rest), levels(share), strict=True)
        return sign * sum(rough_dual_var(one.laws, level, side) for one, level in each)

    return Question("worst_var" if sign > 0 else "best_var", levels(min(_SHARES, key=total))[1])


def _beside(search: Search, known: Knowledge, question: Question, attain: bool = True) -> Search:
    """Return a search of its own for a whole star, which has started from no bound."""
    goal = replace(search.goal, progress=False, rtol=max(search.goal.rtol, _RTOL))
    start = Outer(question.trivial(question.sign), search.outer.proof, (), "")
    condition_on_hub(other := Search(known, question, goal, start), attain)
    return other
