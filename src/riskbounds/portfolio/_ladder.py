"""The range of the VaR and the ES after each entry of a portfolio's dependence."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

from riskbounds.bounds.internal import climb, rungs_of
from riskbounds.distributions import Marginal
from riskbounds.evidence import Bracket
from riskbounds.knowledge.internal import Knowledge, Risks
from riskbounds.portfolio._portfolio import Entry, Portfolio, quoted
from riskbounds.portfolio._progress import Status
from riskbounds.sums.internal import Goal

MARGINALS = Entry("the marginals alone", ())
# The title of each measure, and the start of the names of its brackets.
MEASURES = {"VaR": "var", "ES": "es"}


@dataclass(frozen=True)
class Rung:
    """The best and the worst cases, given one entry and all before it.

    Attributes
    ----------
    entry : Entry
        What this rung adds. That of the first rung has no records.
    best_var, worst_var, best_es, worst_es : Bracket
    """

    entry: Entry
    best_var: Bracket
    worst_var: Bracket
    best_es: Bracket
    worst_es: Bracket


def cases(rung: Rung, measure: str) -> tuple[Bracket, Bracket]:
    """Return the best and the worst case of the "VaR" or the "ES"."""
    return getattr(rung, f"best_{MEASURES[measure]}"), getattr(rung, f"worst_{MEASURES[measure]}")


def is_trivial(bracket: Bracket, way: int, inner: bool) -> bool:
    """Return whether the upper (`way` = 1) or the lower end says nothing.

    An infinite end says something if the other end is the same, but no inner end without a law.
    """
    endless = (bracket.upper if way > 0 else bracket.lower) == way * math.inf
    return (endless and bracket.gap > 0) or (inner and not bracket.attained_by)


def rungs_used(ladder: Sequence[Rung], bracket: Bracket) -> list[int]:
    """Return the numbers of the rungs on whose entries the outer end rests."""
    used = set(map(id, bracket.used))
    return [at for at, rung in enumerate(ladder) if used & set(map(id, rung.entry.records))]


def checked_knowledge(
    portfolio: Portfolio, laws: Mapping[str, Marginal] | Sequence[Marginal]
) -> list[Knowledge]:
    """Return the knowledge after each entry; a contradiction is refused in the file's terms."""
    entries = portfolio.dependence
    if not entries:
        return []
    labels = list(map(quoted, portfolio.names))
    if isinstance(laws, Mapping):
        risks = Risks(list(laws.values()), labels, tuple(laws))
    else:
        risks = Risks(laws, labels)
    titles = [_title(entry) for entry in entries for _ in entry.records]
    counts = list(accumulate(len(entry.records) for entry in entries))
    return rungs_of(Knowledge(risks, portfolio.given, titles), counts)


def ladder_of(
    first: Rung, entries: Sequence[Entry], known: list[Knowledge], rtol: float, status: Status
) -> list[Rung]:
    alone = [first.best_var, first.worst_var, first.best_es, first.worst_es]
    found = climb(known, alone, Goal(rtol), status.of)
    return [first, *(Rung(entry, *four) for entry, four in zip(entries, found, strict=True))]


def _title(entry: Entry) -> str:
    return quoted(entry.name) if entry.line is None else f"line {entry.line} ({quoted(entry.name)})"
