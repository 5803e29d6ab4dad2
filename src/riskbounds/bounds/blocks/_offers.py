"""Turning parts into evidence: for the outer end, and for the inner one."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from riskbounds.bounds._search import Search
from riskbounds.evidence import Bracket
from riskbounds.evidence.given import (
    AnyCoupling,
    Assembled,
    Determined,
    Explicit,
    Reduction,
    totals_of,
)
from riskbounds.evidence.given.parts import Comonotone, Family, Part
from riskbounds.evidence.internal import UnprovenError
from riskbounds.sums.internal import Goal, Trail, marginal_bracket

# Where no sharp answer can come of it, the totals get a search of this tolerance and memory.
_LOOSE_RTOL, _LOOSE_MEMORY = 3e-3, 2**22
# Enclosed totals need a search for each end, and so get less.
_HALF_MEMORY = 2**25


def prove_parts(
    search: Search, parts: Sequence[Part], used: Iterable[int], method: str, sharp: bool
) -> float:
    """Offer the bound for the totals of some parts, under any dependence between those."""
    question = search.question
    with suppress(UnprovenError):
        separate = sum(len(part.members(search.known)) for part in parts) == search.known.size
        if len(parts) == 1 or (question.quantity == "worst_es" and separate):
            whole = parts[0] if len(parts) == 1 else Comonotone(tuple(parts))
            return search.prove(Determined(whole), used, method)
        bracket = bracket_of_totals(search, parts, question.sign, sharp)
        return search.prove(Reduction(tuple(parts), bracket), used, method)
    return question.trivial(question.sign)


def attain_parts(search: Search, parts: Sequence[Part], name: str, sharp: bool) -> float | None:
    """Offer the most extreme coupling of the totals of some parts, if any coupling of them fits."""
    way = -search.question.sign
    if len(parts) == 1:
        return search.attain(Explicit(parts[0]), name)
    if search.question.quantity == "worst_es":
        return search.attain(Explicit(Comonotone(tuple(parts))), f"{name}, with comonotonic totals")
    if not fits(search, Family(tuple(parts))):
        return None
    with suppress(UnprovenError):
        bracket = bracket_of_totals(search, parts, way, sharp)
        search.limit = search.limit or bracket.reason * sharp
        model = Assembled(tuple(parts), AnyCoupling(bracket), way)
        return search.attain(model, f"{name}, with the most extreme coupling of the totals")
    return None


def fits(search: Search, law: Family | Part) -> bool:
    """Return whether a joint law fits, which is much less work than its end."""
    known = search.known
    try:
        for part in [law] if isinstance(law, Part) else law.parts:
            part.check(known)
    except UnprovenError:
        return False
    return all(law.fits(known, fact) for fact in known.facts.values())


def bracket_of_totals(search: Search, parts: Sequence[Part], way: int, sharp: bool) -> Bracket:
    """Return the bracket from the marginals of the totals, each bounded on the side `way`."""
    for part in parts:
        part.check(search.known)
        part.require_means(search.known, search.question)
    totals, goal = totals_of(parts, search.known, way), quiet(search.goal, sharp)
    if not all(part.exact(search.known) for part in parts):
        goal = replace(goal, rtol=goal.rtol / 2, max_memory=min(goal.max_memory, _HALF_MEMORY))

    def compute() -> Bracket:
        named = dict(zip(totals.labels, totals.laws, strict=True))
        trail = totals.cached(("trail", search.question.quantity, sharp), Trail)
        try:
            return marginal_bracket(*search.question, named, goal, trail)
        except ValueError as error:
            # The level may lie beyond what is known of a total.
            raise UnprovenError(str(error)) from None

    return totals.cached(("bracket", search.question, sharp), compute)


def quiet(goal: Goal, sharp: bool) -> Goal:
    """Return the goal of a search within a search."""
    if sharp:
        return replace(goal, progress=False)
    rtol, memory = max(goal.rtol, _LOOSE_RTOL), min(goal.max_memory, _LOOSE_MEMORY)
    return replace(goal, progress=False, rtol=rtol, max_memory=memory)
