"""From rows of cells, as people save them, to the law of each risk."""

from collections.abc import Iterable

import numpy as np

from riskbounds.portfolio._numbers import parse
from riskbounds.portfolio._portfolio import Portfolio, quoted
from riskbounds.portfolio.tables._column import MARKS, Column, folded_text
from riskbounds.portfolio.tables._headings import MEANS, says
from riskbounds.portfolio.tables._looks import looks_of
from riskbounds.portfolio.tables._odd_rows import is_sum_of
from riskbounds.portfolio.tables._options import Options
from riskbounds.portfolio.tables._review import chosen
from riskbounds.portfolio.tables._scan import Bulk, Table
from riskbounds.portfolio.tables._shape import shaped
from riskbounds.portfolio.tables._weights import Told

# Subtotals add up to a multiple of their column's sum within this share.
_SUBTOTALS = 0.01


def read_table(
    cells: Iterable[list[str]], options: Options, prefer_point: bool, bulk: Bulk | None = None
) -> Portfolio:
    """Return the risks of a table. With `prefer_point`, 1.234 alone is not ambiguous."""
    table = Table(cells, options, bulk)
    if not table.rows.size:
        raise ValueError(f"no row holds losses. {' '.join(table.notes)}")
    looks, told = looks_of(table, options.decimal), Told(table.notes, [])
    losses = chosen(table, looks, options, told)
    used = [look.column for look in losses]
    numeric = [*used, *filter(None, [table.weights])]
    _refuse_other_content(numeric)
    mark = _decimal_mark(numeric, options.decimal, prefer_point)
    _refuse_sums(table, used, mark)
    _refuse_false_totals(table, used, mark)
    return shaped(table, looks, used, mark, options, told)


def _refuse_other_content(columns: list[Column]) -> None:
    symbols: dict[str, str] = {}
    for column in columns:
        if column.text:
            raise ValueError(f"{column.text}, which is not a finite number; correct or clear it")
        if not column.name:
            raise ValueError(f"{column} holds numbers and has no heading; give it one")
        if np.isnan(column.values()).all():
            raise ValueError(f"{column} holds no numbers")
        symbols = column.currencies | symbols
    units = {folded_text(column.unit): column for column in columns if column.unit}
    if len(units) > 1:
        said = [f"{column} is in {quoted(column.unit)}" for column in units.values()]
        raise ValueError("{}, and {}; use one unit".format(*said))
    if len(symbols) > 1:
        raise ValueError("{} and {}; use one currency".format(*symbols.values()))


def _decimal_mark(columns: list[Column], given: str | None, prefer_point: bool) -> str:
    against = {m: c.unreadable[m] for c in columns[::-1] for m in MARKS if m in c.unreadable}
    if given in against:
        raise ValueError(f"{against[given]}, which does not have the decimal mark {given!r}")
    if len(against) == 2:
        raise ValueError("{}, but {}; use one decimal mark".format(*against.values()))
    if given or against:
        return given or MARKS[next(iter(against))]
    for column in columns:
        if column.two_readings and not (prefer_point and "," not in column.two_readings):
            raise ValueError(
                f"{column.two_readings}, whose mark may separate decimals or thousands; set the "
                "option decimal to '.' or ','"
            )
    return "."


def _refuse_sums(table: Table, used: list[Column], mark: str) -> None:
    """Refuse a last row that is a total without a label."""
    columns = (values[~np.isnan(values)] for values in (one.values(mark) for one in used))
    if len(used) > 1 and all(is_sum_of(float(x[-1]), x[:-1]) for x in columns):
        raise ValueError(
            f"{table.cell(used[0], -1)} and those beside it are the sums of their "
            "columns; remove that row, or label it Total"
        )


def _refuse_false_totals(table: Table, used: list[Column], mark: str) -> None:
    """Refuse to skip rows in which "Total" is one category among others, as in a total loss."""
    rows = [one for one in table.totals if not says(one[2][one[1].index], MEANS)]
    if len(rows) < 2 or table.filters:
        return
    number, label, cells = rows[0]
    if not label.text or not 0 < len(label.labels or ()) <= table.rows.size / 2:
        return
    for column in used:
        skipped = sum(_amount(one[2][column.index], mark) for one in rows)
        with np.errstate(over="ignore", invalid="ignore"):
            kept = float(np.nansum(column.values(mark)))
        if not skipped or any(abs(skipped - k * kept) <= _SUBTOTALS * abs(kept) for k in (1, 2, 3)):
            return
    raise ValueError(
        f"cell {label.letter}{number} holds {quoted(cells[label.index])}, but such rows are not "
        "the sums of the others; remove them, or give them another label if they are losses"
    )


def _amount(cell: str | float, mark: str) -> float:
    return parse(cell, mark) or 0.0 if isinstance(cell, str) else float(cell)
