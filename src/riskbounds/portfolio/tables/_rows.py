"""The columns beside the losses, which tell what the rows are."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from riskbounds.portfolio._numbers import is_number
from riskbounds.portfolio._portfolio import folded_name
from riskbounds.portfolio.tables import _headings as words
from riskbounds.portfolio.tables._headings import Kind, says
from riskbounds.portfolio.tables._look import STRONG, Look
from riskbounds.portfolio.tables._options import Options
from riskbounds.portfolio.tables._scan import Table

# A strong doubt stops unless the user has named the columns. A firm one stops all the same.
FIRM = STRONG + 1
# A column of codes names the risks only if it has at most so many.
MOST_CODES = 50
# Labels that are times: 2024-01-31, 31 Jan, 2024 Q1, Monday.
_TIMES = re.compile(
    r"\d{1,4}[./:-]\d|(\d{1,4}[ ./-]?)?([qhw]\d|m\d\d|(jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|"
    r"nov|dec|january|february|march|april|june|july|august|september|october|november|december|"
    r"mon|tue|wed|thu|fri|sat|sun|(mon|tues|wednes|thurs|fri|satur|sun)day)\b)",
    re.IGNORECASE,
)


class Doubt(NamedTuple):
    """What was seen; how strongly it speaks; and a reading with the options that give it."""

    seen: str
    strength: int
    reading: str = ""
    changes: dict[str, Any] | None = None


class Rows:
    """The `spare` columns, under a `guess` at the options that grows with each strong doubt."""

    def __init__(self, table: Table, looks: list[Look], losses: list[Look], options: Options):
        self.table, self.looks, self.losses, self.guess = table, looks, losses, options
        self.by_name = {look.column.name.casefold(): look for look in looks}
        taken = {table.by, table.period, table.weights, *(look.column for look in losses)}
        self.spare = [look for look in looks if look.column not in taken and look.column.name]
        self.size = table.rows.size
        self.doubts: list[Doubt] = []

    def add(self, doubt: Doubt) -> None:
        self.doubts.append(doubt)
        if doubt.strength >= STRONG:
            self.guess = replace(self.guess, **doubt.changes or {})

    def look(self, name: str | None) -> Look | None:
        return None if name is None else self.by_name.get(folded_name(name))

    def unfiltered(self) -> list[Look]:
        used = [self.look(name) for name in (self.guess.by, *dict(self.guess.where))]
        return [look for look in self.spare if look not in used]

    def labels(self, look: Look) -> list[str]:
        """Return the texts of a column, or its numbers if they are few."""
        if look.column.text:
            return list(look.column.labels or ())
        few = look.values.distinct <= MOST_CODES
        return [f"{value:.15g}" for value in np.unique(look.values.x)] if few else []

    def is_time(self, look: Look) -> bool:
        times = (words.YEARS, words.PARTS_OF_YEARS, words.PERIODS, words.TRIALS, words.DATES)
        if look.kind in (Kind.DATE, Kind.TIME) or says(look.column.name, *times, words.EVENTS):
            return True
        labels = [x for x in list(look.column.labels or ())[:MOST_CODES] if not is_number(x)]
        return bool(labels) and all(map(_TIMES.match, labels))

    def tell_apart(self, looks: list[Look]) -> bool:
        """Return whether no two rows agree in all of these columns."""
        return self.combinations(looks) == self.size

    def combinations(self, looks: list[Look]) -> int:
        key = np.zeros(self.size, np.int64)
        for look in looks:
            if look.column.labels is None:
                return self.size
            own = look.column.codes() if look.column.text else np.nan_to_num(look.values.aligned)
            key = key * self.size + np.unique(own, return_inverse=True)[1]
            key = np.unique(key, return_inverse=True)[1]
        return int(key.max()) + 1
