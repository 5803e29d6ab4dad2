"""Cells whose value is unknown stop the reading, if the losses depend on them.

To find that out, the table is read again with a made-up amount in each such cell. A formula in a
title, in a total or in a column that was not chosen then changes nothing.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from random import Random
from typing import Any

import numpy as np

from riskbounds.portfolio._portfolio import Portfolio, quoted
from riskbounds.portfolio.tables._options import Options
from riskbounds.portfolio.tables._table import read_table
from riskbounds.portfolio.tables.workbook._archive import DamagedError
from riskbounds.portfolio.tables.workbook._columns import Columns
from riskbounds.portfolio.tables.workbook._places import Place, listed
from riskbounds.portfolio.tables.workbook._sheet import Sheet

# LibreOffice keeps a stored 0 unless it is told to compute.
_RECALCULATE = (
    "open the workbook in a spreadsheet program, recalculate it (Ctrl+Alt+F9 in Excel, "
    "Ctrl+Shift+F9 in LibreOffice) and save it again"
)
# The one error that people write on purpose, for a value that is missing.
_NOT_AVAILABLE = "#N/A"
# Unlike a mean, which may fill a gap, a sum of losses is never one of them.
_SUMS = ("SUM", "SUBTOTAL")

Outcome = Portfolio | ValueError


def read_sheet(
    new_sheet: Callable[[], Sheet], columns: Columns, options: Options
) -> tuple[Portfolio, Sheet]:
    """Return the table of a sheet, and the pass that read it. Each call starts another pass."""
    sheet = new_sheet()
    found = _outcome(sheet.rows(), options)
    formulas, totals = sheet.formulas, set(sheet.totals)

    def culprit(places: Iterable[Place]) -> Place | None:
        if not (places := [place for place in places if place.row not in totals]):
            return None
        # Whatever stands in for it, a cell that a filter tests would fail the test.
        if tested := [place for place in places if place.column in columns.tested]:
            return min(tested)
        other = _outcome(new_sheet().rows(_made_up(places)), options)
        return None if _same(found, other) else _likeliest(places, columns, found, other)

    # Within a period, a missing loss would count as 0.
    errors = [p for p, text in sheet.errors.items() if text != _NOT_AVAILABLE or options.period]
    zeros = formulas.zeros(alive=False) if sheet.book.pending else ()
    unknown = sorted(p for p in {*formulas.absent, *errors, *zeros} if p.row not in totals)
    if place := culprit(unknown):
        if place in sheet.errors:
            raise ValueError(
                f"cell {place} holds {quoted(sheet.errors[place])}, which is an error and not a "
                "finite number; correct it, or leave its column out with the option columns"
            )
        raise ValueError(
            f"cell {place} holds a formula that was never computed; {_RECALCULATE}, or leave its "
            "column out with the option columns"
        )
    if isinstance(found, ValueError):
        raise found
    if place := culprit(p for p, function in sheet.summaries.items() if function in _SUMS):
        raise ValueError(
            f"cell {place} holds the sum of other cells of its column, and would be read as a "
            "loss; clear it, or label its row Total"
        )
    if unknown:
        found.notes.append(f"Not used, and without a value: cell {listed(unknown)}.")
    found.warnings.extend(_slight_doubts(sheet, columns.used(), culprit))
    return found, sheet


def _slight_doubts(
    sheet: Sheet, chosen: set[int], culprit: Callable[[Iterable[Place]], Place | None]
) -> Iterator[str]:
    book, formulas = sheet.book, sheet.formulas
    missing = [place for place, text in sheet.errors.items() if text == _NOT_AVAILABLE]
    if missing := [place for place in missing if place.column in chosen]:
        yield f"#N/A was read as missing, not as 0: cell {listed(missing)}."
    if place := culprit(p for p, function in sheet.summaries.items() if function not in _SUMS):
        yield f"Cell {place} was read as a loss, though its formula sums up others of its column."
    if formulas.computed and (book.pending or book.manual):
        state = "is calculated only on request" if book.manual else "asks to be recalculated"
        zero = min(formulas.zeros(alive=True), default=None)
        example = f"the 0 in cell {zero}" if zero else f"that in cell {formulas.computed}"
        yield (
            f"The workbook {state}, so the values of its formulas, such as {example}, may be out "
            f"of date. They were read as stored. To be sure, {_RECALCULATE}."
        )
    elif not (formulas.computed or book.pending) and (place := culprit(formulas.zeros(False))):
        yield (
            f"Every formula, such as that in cell {place}, holds 0, as it would if it had "
            f"never been computed. To be sure, {_RECALCULATE}."
        )


def _outcome(rows: Iterable[list[str]], options: Options) -> Outcome:
    try:
        return read_table(rows, options, prefer_point=False)
    except DamagedError:
        raise
    except ValueError as error:
        return error


def _made_up(places: list[Place]) -> Callable[[int, list[str]], None]:
    columns, random = defaultdict(list), Random(0)
    for row, column in places:
        columns[row].append(column)

    def change(row: int, cells: list[str]) -> None:
        for column in columns.get(row, ()):
            # It must pass for a loss under either decimal mark, and for no code or counter.
            cells[column] = f"{round(random.lognormvariate(15, 1)) * 10 + 7}e-3"

    return change


def _same(one: Outcome, other: Outcome) -> bool:
    if isinstance(one, ValueError) or isinstance(other, ValueError):
        return type(one) is type(other) and str(one) == str(other)
    return one.names == other.names and not _changed(one, other)


def _changed(one: Portfolio, other: Portfolio) -> set[str]:
    """Return the names of the risks that the two do not share."""
    before, after = (dict(zip(found.names, found.risks, strict=True)) for found in (one, other))
    same = {k for k in before.keys() & after.keys() if _equal(before[k], after[k])}
    return (before.keys() | after.keys()) - same


def _equal(one: Any, other: Any) -> bool:
    if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
        return np.array_equal(one, other)
    return np.array_equal(one.values, other.values) and np.array_equal(
        one.probabilities, other.probabilities
    )


def _likeliest(places: list[Place], columns: Columns, one: Outcome, other: Outcome) -> Place:
    """Return the cell to name: under the heading of a risk that changed, where there is one."""
    read = [found for found in (one, other) if isinstance(found, Portfolio)]
    names = _changed(*read) if len(read) == 2 else {n for found in read for n in found.names}
    counts, used = Counter(place.column for place in places), columns.used(names)
    column = max(sorted(counts), key=lambda column: (column in used, counts[column]))
    return min(place for place in places if place.column == column)
