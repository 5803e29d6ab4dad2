"""Evidence that rows belong to different risks, share a period, or are not equally likely."""

import re
from typing import Any

import numpy as np

from riskbounds.portfolio._portfolio import quoted
from riskbounds.portfolio.tables import _headings as words
from riskbounds.portfolio.tables._headings import Kind, ends_in, is_only, says
from riskbounds.portfolio.tables._look import SLIGHT, STRONG, Look
from riskbounds.portfolio.tables._periods import implied_count, is_sample, spanned
from riskbounds.portfolio.tables._rows import FIRM, MOST_CODES, Doubt, Rows
from riskbounds.portfolio.tables._values import APART, ENOUGH, FEW, NEAR_ONE

_YES_OR_NO = re.compile(r"true|false|yes|no|y|n|t|f|open|closed", re.IGNORECASE)


def long_format(rows: Rows) -> Doubt | None:
    if rows.guess.by:
        return None
    found = []
    for look in rows.unfiltered():
        # Of a column that is mostly numbers, not all labels are known.
        if look.column.text and look.values.size > rows.size / 2:
            continue
        if says(look.column.name, words.COUNTERS, words.MAY_COUNT, words.TIMES):
            continue
        labels, name = rows.labels(look), look.column.name
        called = says(name, words.RISK_NAMES) or any(says(x, words.LINES) for x in labels[:9])
        recur = len(labels) < rows.size if called else len(labels) <= rows.size * 2 / 3
        if look.column.text:
            fits = recur or (called and len(labels) <= MOST_CODES and len(rows.losses) == 1)
        else:
            coded = look.kind in (Kind.CODE, Kind.REFERENCE) and len(labels) <= MOST_CODES
            groups = coded and (look.skipped or look.values.distinct <= rows.size / ENOUGH)
            fits = recur and look.values.whole and (called or (groups and len(rows.losses) == 1))
        if fits and len(labels) > 1 and not rows.is_time(look) and not is_sample(look.column):
            doubted = not (look.skipped or look.column.text)
            found.append((not called, doubted, len(labels) > MOST_CODES, look.column.index, look))
    if not found:
        return None
    unnamed, doubted, _, _, look = min(found)
    labels = rows.labels(look)
    shown = ", ".join(map(quoted, labels[:FEW])) + ", ..." * (len(labels) > FEW)
    flag = says(look.column.name, words.FLAGS) or all(map(_YES_OR_NO.fullmatch, labels))
    slight = rows.table.period or (unnamed and (flag or doubted or len(rows.losses) > 1))
    return Doubt(
        f"{look.column} sorts the rows into {len(labels):,} groups ({shown}), which are "
        "pooled unless they are taken as risks",
        SLIGHT if slight else STRONG,
        f"{quoted(look.column.name)} names the risk",
        {"by": look.column.name},
    )


def periods(rows: Rows) -> Doubt | None:
    if rows.guess.period:
        return None
    events = any(says(look.column.name, words.EVENTS) for look in rows.spare)
    weights = [look for look in rows.unfiltered() if look.kind is Kind.WEIGHT]
    numbered = [
        look
        for look in rows.unfiltered()
        if look.values.whole
        and look.values.size == rows.size
        and look.kind in (Kind.REFERENCE, Kind.TIME, Kind.INDEX)
    ]
    kinds = (words.PERIODS, words.TRIALS, words.YEARS)
    found = [look for kind in kinds for look in numbered if says(look.column.name, kind)]
    found += [
        look
        for look in numbered
        if is_only(look.column.name, words.TIMES)
        and look.values.distinct < rows.size
        and not rows.is_time(look)
    ]
    # Whatever it is called, the period is what the events are sorted by.
    sorted_by = [
        look
        for look in numbered
        if look.values.rising
        and look.values.distinct < rows.size
        and not says(look.column.name, words.EVENTS, words.RISK_NAMES, words.VARIANTS)
    ]
    sure = bool(found or events or (weights and implied_count(weights[0].values)))
    if not sure:
        # An id that recurs may as well be that of a claim, and seldom starts near 0.
        sorted_by = [
            look
            for look in sorted_by
            if look.skipped and APART * look.values.low < look.values.high
        ]
    doubts = (_of_periods(rows, look, events, weights) for look in found or sorted_by)
    doubt = next(filter(None, doubts), None)
    return doubt if sure or not doubt else doubt._replace(strength=SLIGHT)


def _of_periods(rows: Rows, look: Look, events: bool, weights: list[Look]) -> Doubt | None:
    values, name = look.values, look.column.name
    group = [one for one in [rows.look(rows.guess.by)] if one]
    finer = [one for one in rows.unfiltered() if one is not look and rows.is_time(one)]
    count, simulated = spanned(values), not (values.years or values.days or values.months)
    stated = implied_count(weights[0].values) if weights else None
    if values.counts_rows and not (stated or group):
        return None
    filled = rows.combinations([look, *group])
    repeats = filled < rows.size
    absent = filled < (stated or count or values.distinct) * rows.combinations(group)
    if repeats and finer and not events and rows.tell_apart([look, *group, *finer]):
        # Months within years are periods of their own, if no model has left some out.
        per_period = np.unique(values.x, return_counts=True)[1][1:-1]
        if not stated and (not simulated or (not absent and np.unique(per_period).size < 2)):
            return None
    if not repeats and (not absent or ((rows.guess.weights or weights) and not stated)):
        return None
    seen = "repeats, so that several rows may belong to one period"
    if not repeats:
        whose = " for some risks" * bool(group)
        seen = f"has gaps{whose}, so that periods without a loss may be absent"
    trial = says(name, words.TRIALS) and not (repeats or says(name, words.YEARS))
    strong = events or stated or (simulated and not trial)
    changes: dict[str, Any] = {"period": name}
    reading = f"the losses add up within each {quoted(name)}"
    if stated or (not weights and not rows.guess.weights):
        changes["periods"] = stated or count or values.distinct
        reading += f", of which there are {changes['periods']:,}"
        reading += " (check that number)" * (not stated)
    return Doubt(f"{look.column} {seen}", STRONG if strong else SLIGHT, reading, changes)


def weights(rows: Rows) -> Doubt | None:
    if rows.guess.weights:
        return None
    for look in rows.unfiltered():
        values, name = look.values, look.column.name
        by = rows.look(rows.guess.by)
        groups = len(rows.labels(by)) if by and values.fractions else 0
        each = groups and abs(values.x.sum() / groups - 1) <= NEAR_ONE
        # A count of claims is mostly 0, and one of scenarios is not.
        counted = np.count_nonzero(values.x) > values.size * 3 / 4
        called = is_only(name, words.FREQUENCIES, words.HOW_MANY)
        rates = not values.whole and ends_in(name, words.FREQUENCIES)
        frequency = look.kind in (Kind.COUNT, Kind.RATE) and counted and (called or rates)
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
            FIRM if rows.table.period and says(name, words.PERIODS) else STRONG,
            f"{quoted(name)} weights the rows",
            {"weights": name},
        )
    return None
