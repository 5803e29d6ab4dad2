"""The choice between running, warning and stopping, from all that is doubted of a table."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from riskbounds.portfolio._portfolio import quoted
from riskbounds.portfolio.tables import _headings as words
from riskbounds.portfolio.tables._headings import Kind, says
from riskbounds.portfolio.tables._looks import Look
from riskbounds.portfolio.tables._options import Options
from riskbounds.portfolio.tables._periods import constant_weight
from riskbounds.portfolio.tables._rows import FIRM, Doubt, Rows
from riskbounds.portfolio.tables._scan import Table
from riskbounds.portfolio.tables._signs import ENOUGH, SLIGHT, STRONG
from riskbounds.portfolio.tables._unsettled import Remedy, UnsettledError
from riskbounds.portfolio.tables._weights import Told

# A stop lists so many columns, and so many labels of each; so many get a warning of their own.
_LISTED, _LABELS, _WARNED = 40, 3, 5
# Losses are seldom negative. Profits and returns are so in about half of the rows.
_OFTEN_NEGATIVE = 0.25


def chosen(table: Table, looks: list[Look], options: Options, told: Told) -> list[Look]:
    """Return the columns of losses, or stop if they or the meaning of the rows are in doubt."""
    stated = constant_weight(table, looks)
    if stated and (table.period or stated.values.add_to_one):
        stated.skip(Kind.WEIGHT, "it gives all the same weight")
    guessed = table.wanted is None
    numeric = [look for look in looks if not look.skipped]
    losses = [look for look in numeric if look.doubt < STRONG]
    doubted = [look for look in numeric if look.doubt >= STRONG] if guessed else []
    if table.wanted is not None:
        losses = [looks[column.index] for column in table.wanted]
    # In a table of statistics, the mean is the nearest thing to a loss.
    means = [look for look in doubted if says(look.column.name, words.MEANS)]
    if doubted and not all(look.doubt for look in losses):
        # Where some columns are no losses, a slight doubt of another is enough.
        doubted += [look for look in losses if look.doubt]
        losses = [look for look in losses if not look.doubt]
    rows = Rows(table, looks, losses or means[:1], options)
    stops = [one for one in rows.doubts if one.strength >= (STRONG if guessed else FIRM)]
    if stated in doubted and rows.guess.period:
        doubted.remove(stated)
    if doubted or stops or not losses:
        raise _stop(looks, losses or means[:1], doubted, stops, rows.guess, options)
    for look in looks if guessed else ():
        column = look.column
        if look.skipped and look.doubt:
            told.warnings.append(f"Skipped {column}: {look.why}. The option columns can name it.")
        elif look.skipped and not _blank(look) and not (column.keyed or column is table.weights):
            told.notes.append(f"Skipped {column}: {look.why}.")
    slight = [look for look in losses if look.doubt and guessed]
    told.warnings.extend(
        f"Took {look.column} for losses, but it may hold {look.kind.value}: {look.why}. The "
        "option columns can leave it out."
        for look in slight[:_WARNED]
    )
    if len(slight) > _WARNED:
        told.warnings.append(f"There are such doubts of {len(slight) - _WARNED:,} more columns.")
    told.warnings.extend(
        f"The option where leaves out the rows with {quoted(one.near_miss)} in {one.column}."
        for one in table.filters.values()
        if one.near_miss
    )
    told.warnings.extend(map(_warning, rows.doubts))
    told.warnings.extend(_sign_warnings(losses, options.gains))
    return losses


def _warning(doubt: Doubt) -> str:
    said = f"{doubt.seen[0].upper()}{doubt.seen[1:]}."
    if not doubt.changes:
        return f"{said} The rows were read as they stand."
    keys = " and ".join(doubt.changes)
    return f"{said} If {doubt.reading}, set the option{'s' * (len(doubt.changes) > 1)} {keys}."


def _sign_warnings(losses: list[Look], gains: bool) -> Iterator[str]:
    names = [look.column.name for look in losses]
    profits = [name for name in names if says(name, words.GAINS)]
    if gains:
        positive = all(look.values.low >= 0 < look.values.high for look in losses)
        if positive and not profits:
            yield "With the option gains no number is a loss, since none is negative."
        return
    cure = "If so, set the option gains; as it is, large numbers count as large losses."
    shares = [
        (int(np.sum(look.values.x < 0)) / max(int(np.count_nonzero(look.values.x)), 1), look)
        for look in losses
    ]
    negative = [
        look
        for share, look in shares
        if share >= (0.75 if says(look.column.name, words.LOSSES) else _OFTEN_NEGATIVE)
        and (look.values.size >= ENOUGH or np.mean([s for s, _ in shares]) >= _OFTEN_NEGATIVE)
    ]
    # Lost profits are a cover of their own, and are never negative.
    called = [
        look
        for look in losses
        if look.column.name in profits and (look.values.low < 0 or len(profits) == len(names))
    ]
    if called:
        yield f"{quoted(called[0].column.name)} may hold profits, by its heading. {cure}"
    elif negative:
        yield f"{quoted(negative[0].column.name)} is often negative, and may hold profits. {cure}"


def _stop(
    looks: list[Look],
    losses: list[Look],
    doubted: list[Look],
    stops: list[Doubt],
    guess: Options,
    options: Options,
) -> UnsettledError:
    explained = {
        name.casefold()
        for name in (guess.by, guess.period, guess.weights, *dict(guess.where))
        if name
    }
    left = [look for look in doubted if look.column.name.casefold() not in explained]
    mixed = [look for look in left if look.kind is Kind.MIXED]
    problems = [_mixed(look) for look in mixed[:1]] + [one.seen for one in stops]
    if others := [look for look in left if look not in mixed]:
        more = f" and {len(others) - 1:,} more" * (len(others) > 1)
        problems.append(f"{others[0].column}{more} may hold something other than losses")
    problems = problems or ["no column holds losses"]
    readings = [one.reading for one in stops if one.reading]
    names = tuple(dict.fromkeys(look.column.name for look in losses))
    if left and options.columns is None:
        guess = replace(guess, columns=names)
        means = losses and losses[0].kind is Kind.STATISTIC
        readings.insert(
            0, "each loss is its mean, without spread" if means else "these are the losses"
        )
    remedies = []
    as_they_stand = "each row is an equally likely scenario"
    if losses and all(one.changes for one in stops):
        remedies.append(Remedy("If " + ", and ".join(readings), guess))
    if losses and stops and all(one.strength < FIRM for one in stops):
        remedies.append(Remedy(f"If {as_they_stand} all the same", replace(options, columns=names)))
    every = [look for look in looks if look in losses or (look in left and look not in mixed)]
    if not (every or mixed):
        every = [look for look in looks if look.values.size and not look.column.text]
    if (not stops or not losses) and len(every) > len(losses):
        columns = tuple(dict.fromkeys(look.column.name for look in every if look.column.name))
        condition = f"If all of these are losses, and {as_they_stand}"
        remedies += [Remedy(condition, replace(options, columns=columns))] * bool(columns)
    sentences = [problems[0], *(f"{one[0].upper()}{one[1:]}" for one in problems[1:])]
    return UnsettledError(". ".join(sentences) + ".", _listing(looks), remedies)


def _mixed(look: Look) -> str:
    if not look.column.text:
        return f"{look.column} holds numbers and has no heading; give it one"
    return (
        f"{look.column.text}, which is not a finite number; correct or clear it, or leave "
        f"{look.column} out with the option columns"
    )


def _listing(looks: list[Look]) -> list[str]:
    """Return a line for each column; in a wide table, first for those in doubt."""
    filled = [look for look in looks if not _blank(look)]
    shown = sorted(filled, key=lambda look: -look.doubt)[:_LISTED]
    shown.sort(key=lambda look: look.column.index)
    names = [f"{look.column.letter:>2}  {quoted(look.column.name)}" for look in shown]
    width = max(map(len, names), default=0)
    lines = [f"  {name:<{width}}  {_told(look)}" for name, look in zip(names, shown, strict=True)]
    return lines + [f"  and {len(filled) - _LISTED:,} more columns"] * (len(filled) > _LISTED)


def _blank(look: Look) -> bool:
    return look.kind is Kind.EMPTY and not look.column.name


def _told(look: Look) -> str:
    column = look.column
    if look.kind is Kind.EMPTY:
        return "is empty"
    held = look.values.range()
    if column.text or column.keyed:
        labels = list(column.labels or ())
        held = ", ".join(map(quoted, labels[:_LABELS])) + ", ..." * (len(labels) > _LABELS)
        held = held or "many different texts"
    if look.kind is Kind.MIXED:
        return look.why if column.text else f"has no heading ({held})"
    if look.kind is Kind.TEXT and column.text and not column.keyed:
        return f"holds text ({held})"
    if look.skipped:
        return f"{look.why.removeprefix('it ')} ({held})"
    verb = "may be" if look.doubt == SLIGHT else "looks like"
    return f"{verb} {look.kind.value}{f': {look.why}' * bool(look.why)} ({held})"
