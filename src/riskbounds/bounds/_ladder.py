"""Brackets under more and more knowledge. The rungs lend each other their evidence."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from riskbounds.bounds._choice import METHODS, bracket_of, continued, started
from riskbounds.bounds._search import Inner, Search
from riskbounds.evidence import Bracket
from riskbounds.evidence.given import Question
from riskbounds.knowledge.internal import Knowledge, refuse_contradictions
from riskbounds.sums.internal import Goal, Progress


def rungs_of(known: Knowledge, counts: Sequence[int]) -> list[Knowledge]:
    """Return the knowledge of the first so many records, for each count; refuse contradictions."""
    rungs = []
    for count in counts:
        rungs.append(rung := known.only(range(count)))
        rung.records = known.records[:count]
        refuse_contradictions(rung)
    return rungs


def climb(
    rungs: Sequence[Knowledge],
    alone: Sequence[Bracket],
    goal: Goal,
    progress: Callable[[int, str], Progress],
) -> list[list[Bracket]]:
    """Return for each rung a bracket for each of those from the marginals `alone`.

    Each rung must hold the facts of the one before, at the same positions. `progress` takes the
    number of a rung, from 1, and a quantity.
    """
    ladder: list[list[Search]] = []
    for number, known in enumerate(rungs, start=1):
        searches = []
        for at, bracket in enumerate(alone):
            argument = bracket.threshold if bracket.level is None else bracket.level
            question = Question(bracket.quantity, argument or 0.0)
            own = replace(goal, progress=progress(number, bracket.quantity))
            search = started(known, question, own, bracket)
            if ladder:
                # A proof holds under more knowledge as well, and a model may still fit.
                search.outer = ladder[-1][at].outer
                _offer(ladder[-1][at].inner, search)
            searches.append(continued(search, METHODS))
        for search in searches:
            for other in searches:
                if search.inner.model is None and other.inner.model is not None:
                    search.attain(other.inner.model, other.inner.name)
        ladder.append(searches)
    for later, earlier in zip(ladder[:0:-1], ladder[-2::-1], strict=True):
        for search, before in zip(later, earlier, strict=True):
            _offer(search.inner, before)
    return [[bracket_of(search, data_frame=False) for search in rung] for rung in ladder]


def _offer(inner: Inner, search: Search) -> None:
    """Offer the model of another rung, if it attained more there than this search has."""
    sign = search.question.sign
    held = -math.inf if search.inner.model is None else sign * search.inner.value
    if inner.model is not None and sign * inner.value > held:
        search.attain(inner.model, inner.name)
