"""The choice of a sheet."""

from functools import partial
from itertools import islice
from pathlib import Path

from riskbounds.portfolio._numbers import is_number
from riskbounds.portfolio._portfolio import Portfolio, quoted
from riskbounds.portfolio._progress import Status
from riskbounds.portfolio.tables._header import LOOK_AHEAD
from riskbounds.portfolio.tables._options import Options
from riskbounds.portfolio.tables.workbook._book import Book, Tab
from riskbounds.portfolio.tables.workbook._columns import Columns
from riskbounds.portfolio.tables.workbook._doubts import read_sheet
from riskbounds.portfolio.tables.workbook._places import runs
from riskbounds.portfolio.tables.workbook._remarks import remarks
from riskbounds.portfolio.tables.workbook._sheet import Sheet


def read_workbook(path: Path, options: Options, status: Status) -> Portfolio:
    with path.open("rb") as stream:
        book = Book(stream, status)
        if options.sheet is None:
            tab, passed_over = _only_table(book)
        else:
            tab, passed_over = _named(book, options.sheet), []
        columns = Columns(Sheet(book, tab), options)
        found, sheet = read_sheet(partial(Sheet, book, tab, columns.labels), columns, options)
    if sheet.totals:
        found.notes.append(f"Skipped as a total: row {runs(sheet.totals)}.")
    found.warnings.extend(remarks(sheet, columns.names, columns.used(found.names)))
    if tab.hidden and options.sheet is None:
        found.warnings.append(f"The sheet {quoted(tab.title)} is hidden. No other has a table.")
    if len(book.tabs) > 1:
        found.notes.append(f"Read the sheet {quoted(tab.title)}.")
    if passed_over:
        found.notes.append(f"Skipped as hidden: sheet {_titles(passed_over)}.")
    return found


def _named(book: Book, name: str) -> Tab:
    found = [tab for tab in book.tabs if tab.title == name] or [
        tab for tab in book.tabs if tab.title.strip().casefold() == name.strip().casefold()
    ]
    if len(found) == 1 and found[0].cells:
        return found[0]
    cause = f"it has {'several sheets' if found else 'no sheet'} {quoted(name)}"
    if len(found) == 1:
        cause = f"the sheet {quoted(found[0].title)} holds a chart or macros, and no cells"
    raise ValueError(f"{cause}; set the option sheet to one of {_titles(_with_cells(book))}")


def _only_table(book: Book) -> tuple[Tab, list[Tab]]:
    """Return the sheet to read, and the hidden ones that hold a table too."""
    if len(tabs := _with_cells(book)) == 1:
        return tabs[0], []
    rows = {tab: _rows_of_numbers(book, tab) for tab in tabs}
    visible = [tab for tab in tabs if not tab.hidden]
    hidden = [tab for tab in tabs if tab.hidden and rows[tab] > 1]
    found = (
        [tab for tab in visible if rows[tab] > 1]
        or [tab for tab in visible if rows[tab]] + hidden
        or (visible + tabs)[:1]
    )
    if len(found) > 1:
        raise ValueError(
            f"several sheets hold numbers; set the option sheet to one of {_titles(found)}"
        )
    return found[0], [tab for tab in hidden if tab != found[0]]


def _with_cells(book: Book) -> list[Tab]:
    if not (tabs := [tab for tab in book.tabs if tab.cells]):
        raise ValueError("it has no sheet with cells" + ", only charts" * bool(book.tabs))
    return tabs


def _rows_of_numbers(book: Book, tab: Tab) -> int:
    """Count them among the first rows. A formula without its value may be a number."""
    sheet = Sheet(book, tab)
    first = islice(sheet.filled(), LOOK_AHEAD)
    rows = {number for number, cells in first if any(map(is_number, cells))}
    return len(rows | {place.row for place in sheet.formulas.absent})


def _titles(tabs: list[Tab]) -> str:
    return ", ".join(quoted(tab.title) for tab in tabs)
