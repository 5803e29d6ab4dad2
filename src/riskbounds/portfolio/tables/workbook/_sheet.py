"""One pass over the rows of a sheet."""

from collections.abc import Callable, Collection, Iterator
from itertools import repeat
from string import digits
from xml.etree.ElementTree import Element

from riskbounds.portfolio._numbers import is_number
from riskbounds.portfolio._portfolio import LIMITS, check_size, quoted
from riskbounds.portfolio.tables.workbook._archive import as_damage, is_set, local
from riskbounds.portfolio.tables.workbook._book import Book, Tab
from riskbounds.portfolio.tables.workbook._formulas import Formulas, is_row_of_totals
from riskbounds.portfolio.tables.workbook._merges import Merges
from riskbounds.portfolio.tables.workbook._places import COLUMNS, Place, column_index
from riskbounds.portfolio.tables.workbook._values import (
    date_text,
    iso_text,
    number_text,
    string_text,
)

_BOOLEANS = {"0": "FALSE", "false": "FALSE", "1": "TRUE", "true": "TRUE"}


class Sheet:
    """Yields the cells as text, and meanwhile collects what the text does not show.

    In the columns `labels` a merged number is repeated down its rows, as a text is everywhere.

    Attributes
    ----------
    errors : dict
        The text of each cell that holds an error, such as #DIV/0!.
    totals : list of int
        The rows whose formulas sum up their own columns. They are left out.
    summaries : dict
        The function of each such formula in a row that holds other numbers too.
    currencies : dict
        For a column and a currency, the first cell whose format shows that.
    """

    def __init__(self, book: Book, tab: Tab, labels: Collection[int] = ()) -> None:
        self.book, self.tab = book, tab
        self.formulas = Formulas(book.pending)
        self.merges = Merges(book.merged(tab), labels)
        self.errors: dict[Place, str] = {}
        self.totals: list[int] = []
        self.summaries: dict[Place, str] = {}
        self.currencies: dict[tuple[int, str], Place] = {}
        self.hidden_rows: list[int] = []
        self.hidden_columns: set[int] = set()
        self.filled_rows = self.last_row = 0

    def rows(self, change: Callable[[int, list[str]], None] | None = None) -> Iterator[list[str]]:
        """Yield every row from the first, after `change` has seen its number and its cells."""
        for number, cells in self.filled():
            if change:
                change(number, cells)
            yield from repeat([], number - self.last_row - 1)
            self.filled_rows, self.last_row = self.filled_rows + 1, number
            yield cells

    def filled(self) -> Iterator[tuple[int, list[str]]]:
        """Yield the number and the cells of each row that holds something."""
        for number, cells in self._stored():
            check_size(number, "rows")
            if len(cells) > LIMITS["columns"] and cells[-1].strip():
                check_size(len(cells), "columns", f", up to cell {Place(number, len(cells) - 1)}")
            self.merges.fill(number, cells)
            yield number, cells

    def _stored(self) -> Iterator[tuple[int, list[str]]]:
        # The size that a sheet declares may be wrong, and is not used.
        meter, number = self.book.meter(f"the sheet {quoted(self.tab.title)}"), 0
        with as_damage():
            for root, batch in self.book.archive.children(self.tab.part, "*/{*}sheetData", meter):
                space = root.tag.removesuffix(local(root.tag))
                if not number:
                    self.hidden_columns = _hidden_columns(root)
                for row in batch:
                    before, number = number, _row_number(row, number + 1)
                    if number <= before or row.tag != space + "row":
                        raise ValueError(f"row {number} is out of order")
                    if cells := self._cells(row, number, space):
                        if _is_hidden(row, "ht"):
                            self.hidden_rows.append(number)
                        yield number, cells

    def _cells(self, row: Element, number: int, space: str) -> list[str]:
        cell_tag, value_tag, formula_tag = space + "c", space + "v", space + "f"
        formats, cells, column = self.book.formats, list[str](), -1
        stored, formulas = set(), {}
        for cell in row.findall(cell_tag):
            name, kind, style = cell.get("r"), cell.get("t", "n"), cell.get("s", "0")
            column = column_index(name.rstrip(digits)) if name else column + 1
            text = cell.findtext(value_tag)
            if kind != "n" or not text:
                text = self._other(cell, kind, text, Place(number, column))
            elif style in formats.dates:
                text = date_text(text, self.book.from_1904)
            else:
                text = number_text(text)
                if style in formats.currencies:
                    key = column, formats.currencies[style]
                    self.currencies[key] = self.currencies.get(key) or Place(number, column)
            if (formula := cell.find(formula_tag)) is not None:
                formulas[column] = self.formulas.add(Place(number, column), formula, text)
            elif text is None:
                continue
            if column in stored:
                raise ValueError(f"it has two cells {Place(number, column)}")
            stored.add(column)
            if column == len(cells):
                cells.append(text or "")
            else:
                cells += [""] * (column + 1 - len(cells))
                cells[column] = text or ""
        if self.formulas.arrays:
            self.formulas.add_arrays(number, cells, stored)
        if summaries := {Place(number, k): f.summary for k, f in formulas.items() if f.summary}:
            numbers = {k for k in stored if is_number(cells[k]) or (k in formulas and not cells[k])}
            if is_row_of_totals(formulas, numbers):
                self.totals.append(number)
                return []
            self.summaries |= summaries
        return cells if formulas or self.formulas.arrays or any(cells) else []

    def _other(self, cell: Element, kind: str, stored: str | None, place: Place) -> str | None:
        """Return the text of a cell that holds no number, or None if it has no value at all."""
        if kind == "inlineStr" and (string := cell.find("{*}is")) is not None:
            return string_text(string)
        if kind in ("str", "inlineStr"):
            return stored
        if kind == "e":
            return self.errors.setdefault(place, stored or "#VALUE!")
        if not stored:
            return None
        if kind == "d":
            return iso_text(stored)
        known = {"s": self.book.strings, "b": _BOOLEANS}.get(kind, {})
        if (text := known.get(stored.strip())) is None:
            raise ValueError(f"cell {place} has no valid value")
        return text


def _row_number(row: Element, default: int) -> int:
    if name := row.get("r"):
        return int(name)
    name = row[0].get("r", "") if len(row) else ""
    return int(name[len(name.rstrip(digits)) :] or default)


def _is_hidden(element: Element, size: str) -> bool:
    return is_set(element, "hidden") or element.get(size) in ("0", "0.0")


def _hidden_columns(root: Element) -> set[int]:
    hidden = [found for found in root.iterfind("{*}cols/{*}col") if _is_hidden(found, "width")]
    spans = [(int(found.get("min", "")), int(found.get("max", ""))) for found in hidden]
    return {k for first, last in spans for k in range(max(first - 1, 0), min(last, COLUMNS))}
