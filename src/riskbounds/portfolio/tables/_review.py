"""The choice between running, warning and stopping, from all that is doubted of a table."""

from collections.abc import Iterator

import numpy as np

from riskbounds.portfolio._numbers import currencies
from riskbounds.portfolio._portfolio import quoted
from riskbounds.portfolio.tables import _headings as words
from riskbounds.portfolio.tables._headings import Kind, says
from riskbounds.portfolio.tables._look import STRONG, Look
from riskbounds.portfolio.tables._no_scenarios import curve, odd_row, triangle, turned, variants
from riskbounds.portfolio.tables._options import Options
from riskbounds.portfolio.tables._periods import constant_weight
from riskbounds.portfolio.tables._rows import FIRM, Doubt, Rows
from riskbounds.portfolio.tables._scan import Table
from riskbounds.portfolio.tables._stop import stop
from riskbounds.portfolio.tables._unlike_rows import long_format, periods, weights
from riskbounds.portfolio.tables._values import ENOUGH
from riskbounds.portfolio.tables._weights import Told

# Each assumes that the options for the doubts before it were set.
_CHECKS = (odd_row, curve, triangle, turned, variants, long_format, periods, weights)
# So many columns get a warning of their own.
_WARNED = 5
# Losses are seldom negative. Profits and returns are so in at least this share of the rows.
_OFTEN_NEGATIVE = 0.15
# Less is telling where the long tail of losses is missing too, and more under the heading "loss".
_SOMETIMES_NEGATIVE, _MOSTLY_NEGATIVE = 0.05, 0.75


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
    # Where some columns are no losses, the first guess has only the likeliest of the others.
    likely = [look for look in losses if not look.doubt] or losses
    if any(says(look.column.name, words.LOSSES) for look in likely):
        named = (words.LOSSES, words.LINES, words.AMOUNTS)
        likely = [look for look in likely if says(look.column.name, *named)]
    if doubted:
        doubted, losses = doubted + [look for look in losses if look not in likely], likely
    rows = Rows(table, looks, losses or means[:1], options)
    for doubt in filter(None, (check(rows) for check in _CHECKS)):
        rows.add(doubt)
    stops = [one for one in rows.doubts if one.strength >= (STRONG if guessed else FIRM)]
    if stated in doubted and rows.guess.period:
        doubted.remove(stated)
    if doubted or stops or not losses:
        raise stop(rows, doubted, stops, options)
    for look in looks if guessed else ():
        column = look.column
        if look.skipped and look.doubt:
            told.warnings.append(f"Skipped {column}: {look.why}. The option columns can name it.")
        elif look.skipped and not look.blank and not (column.keyed or column is table.weights):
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
    money = currencies(" ".join(look.column.name for look in losses).replace("_", " "))
    if len(money) > 1:
        told.warnings.append(
            f"The headings name {' and '.join(sorted(money))}; nothing was converted."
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


def _telling_share(look: Look) -> float:
    """Return how often a column must be negative to suggest profits, or losses with a minus."""
    if says(look.column.name, words.LOSSES):
        return _MOSTLY_NEGATIVE
    return _SOMETIMES_NEGATIVE if look.values.even else _OFTEN_NEGATIVE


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
    often = np.mean([share for share, _ in shares]) >= _OFTEN_NEGATIVE
    negative = [
        look
        for share, look in shares
        if share >= _telling_share(look) and (look.values.size >= ENOUGH or often)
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
