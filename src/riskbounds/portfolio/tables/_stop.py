"""The message of a stop: its causes, what each column looks like, and the likely readings."""

from dataclasses import replace

from riskbounds.portfolio._portfolio import quoted
from riskbounds.portfolio.tables._headings import Kind
from riskbounds.portfolio.tables._look import SLIGHT, Look
from riskbounds.portfolio.tables._options import Options
from riskbounds.portfolio.tables._rows import FIRM, Doubt, Rows
from riskbounds.portfolio.tables._unsettled import Remedy, UnsettledError

# A stop lists so many columns, and so many labels of each.
_LISTED, _LABELS = 40, 3


def stop(rows: Rows, doubted: list[Look], stops: list[Doubt], options: Options) -> UnsettledError:
    looks, losses, guess = rows.looks, rows.losses, rows.guess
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
        for doubt in rows.doubts:
            if doubt.strength == SLIGHT and doubt.changes:
                remedies.append(Remedy(f"If also {doubt.reading}", replace(guess, **doubt.changes)))
    if losses and stops and all(one.strength < FIRM for one in stops):
        remedies.append(Remedy(f"If {as_they_stand} all the same", replace(options, columns=names)))
    every = [look for look in looks if look in losses or (look in left and look not in mixed)]
    if not (every or mixed):
        every = [
            look
            for look in looks
            if look.values.size
            and not (look.column.text or look.column.name.casefold() in explained)
        ]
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
    filled = [look for look in looks if not look.blank]
    shown = sorted(filled, key=lambda look: -look.doubt)[:_LISTED]
    shown.sort(key=lambda look: look.column.index)
    names = [f"{look.column.letter:>2}  {quoted(look.column.name)}" for look in shown]
    width = max(map(len, names), default=0)
    lines = [f"  {name:<{width}}  {_told(look)}" for name, look in zip(names, shown, strict=True)]
    return lines + [f"  and {len(filled) - _LISTED:,} more columns"] * (len(filled) > _LISTED)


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
