"""Evidence that rows are no scenarios at all: a curve, a triangle, or the same loss again."""

import re

import numpy as np

from riskbounds.portfolio._portfolio import quoted
from riskbounds.portfolio.tables import _headings as words
from riskbounds.portfolio.tables._headings import Kind, is_only, says
from riskbounds.portfolio.tables._look import SLIGHT, STRONG, Look
from riskbounds.portfolio.tables._odd_rows import stands_apart, word_among_labels
from riskbounds.portfolio.tables._periods import is_sample
from riskbounds.portfolio.tables._rows import FIRM, MOST_CODES, Doubt, Rows
from riskbounds.portfolio.tables._values import FEW

_CURRENCY = re.compile(r"usd|eur|gbp|chf|jpy|cad|aud|cny|sek|nok|dkk|pln|czk|[$€£¥]")


def odd_row(rows: Rows) -> Doubt | None:
    table = rows.table
    for look in rows.spare + [one for one in rows.looks if not one.column.name]:
        if (look.skipped or not look.column.name) and (found := word_among_labels(look.column)):
            at, word = found
            return Doubt(
                f"{table.cell(look.column, at)} holds {quoted(word)}, unlike the others, so "
                "its row may hold no losses; if so, remove it",
                FIRM if words.suggested(word) and look.values.size else STRONG,
            )
    if table.filters or table.totals or not rows.losses:
        return None
    seen = stands_apart(table.rows, [look.values.aligned for look in rows.losses])
    return Doubt(seen, SLIGHT) if seen else None


def curve(rows: Rows) -> Doubt | None:
    for look in rows.spare:
        if look.kind is Kind.CURVE:
            seen = f"{look.column} makes the rows points of a curve, which are no scenarios"
            return Doubt(f"{seen}; use the period loss table behind it", STRONG)
    return None


def triangle(rows: Rows) -> Doubt | None:
    sizes = [look.values.size for look in rows.losses]
    if len(sizes) > FEW and sizes[-1] <= 2 and set(np.diff(sizes)) == {-1}:
        seen = "each column is one row shorter than the last, as in a run-off triangle"
        return Doubt(f"{seen}, whose columns are no separate risks", STRONG)
    for look in rows.unfiltered():
        if says(look.column.name, words.DEVELOPMENT) and not rows.tell_apart([look]):
            labels = rows.labels(look)
            kept = (look.column.name, labels[-1]) if labels else None
            return Doubt(
                f"{look.column} suggests a run-off triangle, which states each loss many times",
                STRONG,
                f"you want the rows with {' = '.join(kept)}" if kept else "",
                kept and {"where": (*rows.guess.where, kept)},
            )
    return None


def turned(rows: Rows) -> Doubt | None:
    """A row for each risk, and a column for each year or scenario."""
    if rows.guess.by or len(rows.losses) < 2:
        return None
    times = (words.YEARS, words.PERIODS, words.TRIALS, re.compile(r"\d+|s\d+|(sim|year)\d+"))
    across = all(is_only(look.column.name, *times) for look in rows.losses)
    for look in rows.spare:
        labels = rows.labels(look)
        if look.column.text and len(labels) == rows.size > 1 and not rows.is_time(look):
            lines = sum(says(label, words.LINES) for label in labels[:MOST_CODES]) > 1
            if across or (lines and is_only(look.column.name, words.RISK_NAMES)):
                seen = f"{look.column} seems to name a risk in each row"
                return Doubt(f"{seen}; if so, transpose the table", STRONG)
    return None


def variants(rows: Rows) -> Doubt | None:
    """The same loss once as a mean and once for each sample, or gross and net."""
    found: list[tuple[Look, str]] = []
    for look in rows.spare:
        name, values = look.column.name, look.values
        if is_sample(look.column) and values.whole and values.size:
            if values.low < 1 and values.low < values.high:
                # Samples are numbered from 1, and statistics such as the mean from -1 down.
                every = f"1..{values.high:.0f}" if values.high > 1 else "1"
                found += [(look, every if values.high > 0 else "-1")] * (values.low < 0)
            continue
        labels = rows.labels(look)
        if not 1 < len(labels) <= MOST_CODES or look.column in rows.table.filters:
            continue
        views = any(all(any(says(x, v) for x in labels) for v in pair) for pair in words.VIEWS)
        money = all(_CURRENCY.fullmatch(label.lower()) for label in labels)
        legacy = name == "type" and "period_no" in rows.by_name
        if views or money or legacy or says(name, words.VARIANTS, words.CURRENCIES):
            # Of several quantiles, the middle one is the nearest thing to a loss.
            found.append((look, labels[len(labels) // 2 if values.fractions else 0]))
    if not found:
        return None
    kept = tuple((look.column.name, value) for look, value in found)
    others = [pair for pair in rows.guess.where if rows.look(pair[0]) not in dict(found)]
    return Doubt(
        f"{found[0][0].column} tells apart rows that must not be mixed, such as means and "
        "samples, gross and net, or two currencies",
        FIRM if rows.table.period or rows.table.by else STRONG,
        "you want the rows with " + " and ".join(f"{k} = {v}" for k, v in kept),
        {"where": (*others, *kept)},
    )
