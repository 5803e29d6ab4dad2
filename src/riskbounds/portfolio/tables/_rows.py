"""Evidence that the rows of a table are not equally likely scenarios, and what would mend it."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from riskbounds.portfolio._numbers import is_number
from riskbounds.portfolio._portfolio import quoted
from riskbounds.portfolio.tables import _headings as words
from riskbounds.portfolio.tables._headings import Kind, ends_in, is_only, says
from riskbounds.portfolio.tables._look import SLIGHT, STRONG, Look
from riskbounds.portfolio.tables._odd_rows import stands_apart, word_among_labels
from riskbounds.portfolio.tables._options import Options
from riskbounds.portfolio.tables._periods import implied_count, is_sample, spanned
from riskbounds.portfolio.tables._scan import Table
from riskbounds.portfolio.tables._values import ENOUGH, FEW, NEAR_ONE

# A strong doubt stops unless the user has named the columns. A firm one stops all the same.
FIRM = STRONG + 1
# A column of codes names the risks only if it has at most so many.
_MOST_CODES = 50
# Labels that are times: 2024-01-31, 31 Jan, 2024 Q1, Monday.
_TIMES = re.compile(
    r"\d{1,4}[./:-]\d|(\d{1,4}[ ./-]?)?([qhw]\d|m\d\d|(jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|"
    r"nov|dec|january|february|march|april|june|july|august|september|october|november|december|"
    r"mon|tue|wed|thu|fri|sat|sun|(mon|tues|wednes|thurs|fri|satur|sun)day)\b)",
    re.IGNORECASE,
)
_YES_OR_NO = re.compile(r"true|false|yes|no|y|n|t|f|open|closed", re.IGNORECASE)
_CURRENCY = re.compile(r"usd|eur|gbp|chf|jpy|cad|aud|cny|sek|nok|dkk|pln|czk|[$€£¥]")


class Doubt(NamedTuple):
    """What was seen; how strongly it speaks; and a reading with the options that give it."""

    seen: str
    strength: int
    reading: str = ""
    changes: dict[str, Any] | None = None


class Rows:
    """Finds the doubts in turn. Each assumes that the options for those before it were set."""

    def __init__(self, table: Table, looks: list[Look], losses: list[Look], options: Options):
        self._table, self._losses, self.guess = table, losses, options
        self._looks = {look.column.name.casefold(): look for look in looks}
        taken = {table.by, table.period, table.weights, *(look.column for look in losses)}
        self._spare = [look for look in looks if look.column not in taken and look.column.name]
        self._all, self._size = looks, table.rows.size
        self.doubts: list[Doubt] = []
        checks: list[Callable[[], Doubt | None]] = [
            self._odd_row, self._curve, self._triangle, self._turned, self._variants,
            self._long_format, self._periods, self._weights,
        ]  # fmt: skip
        for check in checks:
            if doubt := check():
                self.doubts.append(doubt)
                if doubt.strength >= STRONG:
                    self.guess = replace(self.guess, **doubt.changes or {})

    def _odd_row(self) -> Doubt | None:
        table = self._table
        for look in self._spare + [one for one in self._all if not one.column.name]:
            if (look.skipped or not look.column.name) and (found := word_among_labels(look.column)):
                at, word = found
                return Doubt(
                    f"{table.cell(look.column, at)} holds {quoted(word)}, unlike the others, so "
                    "its row may hold no losses; if so, remove it",
                    FIRM if words.suggested(word) and look.values.size else STRONG,
                )
        if table.filters or table.totals or not self._losses:
            return None
        seen = stands_apart(table.rows, [look.values.aligned for look in self._losses])
        return Doubt(seen, SLIGHT) if seen else None

    def _curve(self) -> Doubt | None:
        for look in self._spare:
            if look.kind is Kind.CURVE:
                seen = f"{look.column} makes the rows points of a curve, which are no scenarios"
                return Doubt(f"{seen}; use the period loss table behind it", STRONG)
        return None

    def _triangle(self) -> Doubt | None:
        sizes = [look.values.size for look in self._losses]
        if len(sizes) > FEW and sizes[-1] <= 2 and set(np.diff(sizes)) == {-1}:
            seen = "each column is one row shorter than the last, as in a run-off triangle"
            return Doubt(f"{seen}, whose columns are no separate risks", STRONG)
        for look in self._unfiltered():
            if says(look.column.name, words.DEVELOPMENT) and not self._tell_apart([look]):
                labels = self._labels(look)
                kept = (look.column.name, labels[-1]) if labels else None
                return Doubt(
                    f"{look.column} suggests a run-off triangle, which states each loss many times",
                    STRONG,
                    f"you want the rows with {' = '.join(kept)}" if kept else "",
                    kept and {"where": (*self.guess.where, kept)},
                )
        return None

    def _turned(self) -> Doubt | None:
        """A row for each risk, and a column for each year or scenario."""
        if self.guess.by or len(self._losses) < 2:
            return None
        times = (words.YEARS, words.PERIODS, words.TRIALS, re.compile(r"\d+|s\d+|(sim|year)\d+"))
        across = all(is_only(look.column.name, *times) for look in self._losses)
        for look in self._spare:
            labels = self._labels(look)
            if look.column.text and len(labels) == self._size > 1 and not self._is_time(look):
                lines = sum(says(label, words.LINES) for label in labels[:_MOST_CODES]) > 1
                if across or (lines and is_only(look.column.name, words.RISK_NAMES)):
                    seen = f"{look.column} seems to name a risk in each row"
                    return Doubt(f"{seen}; if so, transpose the table", STRONG)
        return None

    def _variants(self) -> Doubt | None:
        """The same loss once as a mean and once for each sample, or gross and net."""
        found: list[tuple[Look, str]] = []
        for look in self._spare:
            name, values = look.column.name, look.values
            if is_sample(look.column) and values.whole and values.size:
                if values.low < 1 and values.low < values.high:
                    # Samples are numbered from 1, and statistics such as the mean from -1 down.
                    every = f"1..{values.high:.0f}" if values.high > 1 else "1"
                    found += [(look, every if values.high > 0 else "-1")] * (values.low < 0)
                continue
            labels = self._labels(look)
            if not 1 < len(labels) <= _MOST_CODES or look.column in self._table.filters:
                continue
            views = any(all(any(says(x, v) for x in labels) for v in pair) for pair in words.VIEWS)
            money = all(_CURRENCY.fullmatch(label.lower()) for label in labels)
            legacy = name == "type" and "period_no" in self._looks
            if views or money or legacy or says(name, words.VARIANTS, words.CURRENCIES):
                # Of several quantiles, the middle one is the nearest thing to a loss.
                found.append((look, labels[len(labels) // 2 if values.fractions else 0]))
        if not found:
            return None
        kept = tuple((look.column.name, value) for look, value in found)
        others = [pair for pair in self.guess.where if self._look(pair[0]) not in dict(found)]
        return Doubt(
            f"{found[0][0].column} tells apart rows that must not be mixed, such as means and "
            "samples, gross and net, or two currencies",
            FIRM if self._table.period or self._table.by else STRONG,
            "you want the rows with " + " and ".join(f"{k} = {v}" for k, v in kept),
            {"where": (*others, *kept)},
        )

    def _long_format(self) -> Doubt | None:
        if self.guess.by:
            return None
        found = []
        for look in self._unfiltered():
            # Of a column that is mostly numbers, not all labels are known.
            if look.column.text and look.values.size > self._size / 2:
                continue
            if says(look.column.name, words.COUNTERS, words.MAY_COUNT, words.TIMES):
                continue
            labels, name = self._labels(look), look.column.name
            called = says(name, words.RISK_NAMES) or any(says(x, words.LINES) for x in labels[:9])
            recur = len(labels) < self._size if called else len(labels) <= self._size * 2 / 3
            if look.column.text:
                fits = recur or (called and len(labels) <= _MOST_CODES and len(self._losses) == 1)
            else:
                coded = look.kind in (Kind.CODE, Kind.REFERENCE) and len(labels) <= _MOST_CODES
                fits = (
                    recur
                    and look.values.whole
                    and (
                        called
                        or (
                            coded
                            and (look.skipped or look.values.distinct <= self._size / ENOUGH)
                            and len(self._losses) == 1
                        )
                    )
                )
            if fits and len(labels) > 1 and not self._is_time(look) and not is_sample(look.column):
                doubted = not (look.skipped or look.column.text)
                found.append(
                    (not called, doubted, len(labels) > _MOST_CODES, look.column.index, look)
                )
        if not found:
            return None
        unnamed, doubted, _, _, look = min(found)
        labels = self._labels(look)
        shown = ", ".join(map(quoted, labels[:FEW])) + ", ..." * (len(labels) > FEW)
        flag = says(look.column.name, words.FLAGS) or all(map(_YES_OR_NO.fullmatch, labels))
        slight = self._table.period or (unnamed and (flag or doubted or len(self._losses) > 1))
        return Doubt(
            f"{look.column} sorts the rows into {len(labels):,} groups ({shown}), which are "
            "pooled unless they are taken as risks",
            SLIGHT if slight else STRONG,
            f"{quoted(look.column.name)} names the risk",
            {"by": look.column.name},
        )

    def _periods(self) -> Doubt | None:
        if self.guess.period:
            return None
        events = any(says(look.column.name, words.EVENTS) for look in self._spare)
        weights = [look for look in self._unfiltered() if look.kind is Kind.WEIGHT]
        numbered = [
            look
            for look in self._unfiltered()
            if look.values.whole
            and look.values.size == self._size
            and look.kind in (Kind.REFERENCE, Kind.TIME, Kind.INDEX)
        ]
        kinds = (words.PERIODS, words.TRIALS, words.YEARS)
        found = [look for kind in kinds for look in numbered if says(look.column.name, kind)]
        found += [
            look
            for look in numbered
            if is_only(look.column.name, words.TIMES)
            and look.values.distinct < self._size
            and not self._is_time(look)
        ]
        if not found and (events or (weights and implied_count(weights[0].values))):
            # Whatever it is called, the period is what the events are sorted by.
            found = [
                look
                for look in numbered
                if look.values.rising
                and look.values.distinct < self._size
                and not says(look.column.name, words.EVENTS, words.RISK_NAMES, words.VARIANTS)
            ]
        return next(filter(None, (self._of(look, events, weights) for look in found)), None)

    def _of(self, look: Look, events: bool, weights: list[Look]) -> Doubt | None:
        values, name = look.values, look.column.name
        group = [one for one in [self._look(self.guess.by)] if one]
        finer = [one for one in self._unfiltered() if one is not look and self._is_time(one)]
        count, simulated = spanned(values), not (values.years or values.days or values.months)
        stated = implied_count(weights[0].values) if weights else None
        if values.counts_rows and not (stated or group):
            return None
        filled = self._combinations([look, *group])
        repeats = filled < self._size
        absent = filled < (stated or count or values.distinct) * self._combinations(group)
        if repeats and finer and not events and self._tell_apart([look, *group, *finer]):
            # Months within years are periods of their own, if no model has left some out.
            per_period = np.unique(values.x, return_counts=True)[1][1:-1]
            if not stated and (not simulated or (not absent and np.unique(per_period).size < 2)):
                return None
        if not repeats and (not absent or ((self.guess.weights or weights) and not stated)):
            return None
        seen = "repeats, so that several rows may belong to one period"
        if not repeats:
            whose = " for some risks" * bool(group)
            seen = f"has gaps{whose}, so that periods without a loss may be absent"
        trial = says(name, words.TRIALS) and not repeats
        strong = events or stated or (simulated and not trial)
        changes: dict[str, Any] = {"period": name}
        reading = f"the losses add up within each {quoted(name)}"
        if stated or (not weights and not self.guess.weights):
            changes["periods"] = stated or count or values.distinct
            reading += f", of which there are {changes['periods']:,}"
            reading += " (check that number)" * (not stated)
        return Doubt(f"{look.column} {seen}", STRONG if strong else SLIGHT, reading, changes)

    def _weights(self) -> Doubt | None:
        if self.guess.weights:
            return None
        for look in self._unfiltered():
            values, name = look.values, look.column.name
            by = self._look(self.guess.by)
            groups = len(self._labels(by)) if by and values.fractions else 0
            each = groups and abs(values.x.sum() / groups - 1) <= NEAR_ONE
            # A count of claims is mostly 0, and one of scenarios is not.
            counted = np.count_nonzero(values.x) > values.size * 3 / 4
            frequency = (
                look.kind in (Kind.COUNT, Kind.RATE)
                and counted
                and (
                    is_only(name, words.FREQUENCIES, words.HOW_MANY)
                    or (not values.whole and ends_in(name, words.FREQUENCIES))
                )
            )
            if not (look.kind is Kind.WEIGHT or each or frequency) or values.low == values.high:
                continue
            if look.kind is not Kind.WEIGHT and not (values.whole or each):
                return Doubt(
                    f"{look.column} seems to hold the rates of events, of which several can occur "
                    "in a year; simulate a period loss table from them",
                    STRONG,
                )
            return Doubt(
                f"{look.column} may say how likely each row is",
                FIRM if self._table.period and says(name, words.PERIODS) else STRONG,
                f"{quoted(name)} weights the rows",
                {"weights": name},
            )
        return None

    def _look(self, name: str | None) -> Look | None:
        return None if name is None else self._looks.get(" ".join(name.split()).casefold())

    def _unfiltered(self) -> list[Look]:
        used = [self._look(name) for name in (self.guess.by, *dict(self.guess.where))]
        return [look for look in self._spare if look not in used]

    def _labels(self, look: Look) -> list[str]:
        """Return the texts of a column, or its numbers if they are few."""
        if look.column.text:
            return list(look.column.labels or ())
        few = look.values.distinct <= _MOST_CODES
        return [f"{value:.15g}" for value in np.unique(look.values.x)] if few else []

    def _is_time(self, look: Look) -> bool:
        times = (words.YEARS, words.PARTS_OF_YEARS, words.PERIODS, words.TRIALS, words.DATES)
        if look.kind in (Kind.DATE, Kind.TIME) or says(look.column.name, *times, words.EVENTS):
            return True
        labels = [x for x in list(look.column.labels or ())[:_MOST_CODES] if not is_number(x)]
        return bool(labels) and all(map(_TIMES.match, labels))

    def _tell_apart(self, looks: list[Look]) -> bool:
        """Return whether no two rows agree in all of these columns."""
        return self._combinations(looks) == self._size

    def _combinations(self, looks: list[Look]) -> int:
        key = np.zeros(self._size, np.int64)
        for look in looks:
            if look.column.labels is None:
                return self._size
            own = look.column.codes() if look.column.text else np.nan_to_num(look.values.aligned)
            key = key * self._size + np.unique(own, return_inverse=True)[1]
            key = np.unique(key, return_inverse=True)[1]
        return int(key.max()) + 1
