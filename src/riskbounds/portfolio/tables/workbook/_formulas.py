"""Which formulas of a sheet hold a value that was computed."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from riskbounds.portfolio.tables.workbook._places import Place, Range, column_index

# A stretch of one column, as in SUM(B2:B9) and ROUND(PERCENTILE(B2:B9,0.99),-2).
_STRETCH = re.compile(r"\$?\b([A-Z]{1,3})\$?\d+:\$?\1\$?\d+", re.ASCII)
_FUNCTION = re.compile(r"\b([A-Z][\w.]*)\(", re.ASCII)
# The row of totals of an Excel table.
_OF_A_TABLE = re.compile(r"SUBTOTAL\(\d+,[\w.]*\[[^\[\]@]+\]\)")
_REFERENCE = re.compile(r"\b([A-Z]{1,3})\$?[0-9]")
_NO_DIGITS = str.maketrans("", "", "0123456789.")


class Formula(NamedTuple):
    """The code of a formula, and the name of its function if that sums up its own column."""

    code: str
    summary: str


class Formulas:
    """Sorts the formulas into families: those of one column that differ only in their digits.

    A stored 0 may be a result or a placeholder. If one member of its family holds anything else,
    someone has computed that family.

    Attributes
    ----------
    absent : list of Place
        The formulas without any value.
    computed : Place or None
        The first formula whose value is no placeholder.
    arrays : list of Range
        The array formulas that reach the current row. Only their first cell holds the formula.
    """

    def __init__(self, pending: bool) -> None:
        # What a program that computes nothing stores instead. An empty string is a usual result.
        self._placeholders = ("0", "") if pending else ("0",)
        self.absent: list[Place] = []
        self.computed: Place | None = None
        self.arrays: list[Range] = []
        self._zeros: dict[tuple[int, str], list[Place]] = defaultdict(list)
        self._alive: set[tuple[int, str]] = set()
        self._shared: dict[str | None, Formula] = {}

    def add(self, place: Place, element: Element, text: str | None) -> Formula:
        """Record a formula and its value."""
        kind, code = element.get("t"), element.text or ""
        if kind == "shared" and not code:
            formula = self._shared.get(element.get("si"), Formula("", ""))
        else:
            formula = Formula(code, _summary(code, place.column))
            if kind == "shared":
                self._shared[element.get("si")] = formula
            elif kind in ("array", "dataTable") and ":" in (name := element.get("ref", "")):
                self.arrays.append(Range.of(name))
        self._record(place, formula.code.translate(_NO_DIGITS), text)
        return formula

    def add_arrays(self, row: int, cells: list[str], stored: set[int]) -> None:
        """Record the cells of this row that array formulas fill. Those `stored` have a value."""
        self.arrays = [array for array in self.arrays if array.last.row >= row]
        for array in self.arrays:
            cells += [""] * (array.last.column + 1 - len(cells))
            for column in array.columns:
                if (place := Place(row, column)) != array.first:
                    self._record(place, "{}", cells[column] if column in stored else None)

    def zeros(self, alive: bool) -> Iterator[Place]:
        """Yield the possible placeholders in families with, or without, a computed member."""
        for family, places in self._zeros.items():
            if (family in self._alive) == alive:
                yield from places

    def _record(self, place: Place, family: str, text: str | None) -> None:
        if text is None:
            self.absent.append(place)
        elif text in self._placeholders:
            self._zeros[place.column, family].append(place)
        else:
            self._alive.add((place.column, family))
            self.computed = self.computed or place


def is_row_of_totals(formulas: dict[int, Formula], numbers: set[int]) -> bool:
    """Return whether the columns with `numbers` hold summaries, or formulas of summaries alone."""
    summaries = {column for column, formula in formulas.items() if formula.summary}
    codes = [formulas[k].code if k in formulas else "" for k in numbers - summaries]
    sources = [set(map(column_index, _REFERENCE.findall(code))) for code in codes]
    return all(columns and columns <= summaries for columns in sources)


def _summary(code: str, column: int) -> str:
    own = any(column_index(found[1]) == column for found in _STRETCH.finditer(code))
    # With another cell of its row, or of another sheet, it may be a loss under an aggregate limit.
    others = set(map(column_index, _REFERENCE.findall(_STRETCH.sub("", code)))) - {column}
    if own and not others and "!" not in code and (functions := _FUNCTION.findall(code)):
        return "SUM" if "SUM" in functions else functions[0]
    return "SUBTOTAL" if _OF_A_TABLE.fullmatch(code) else ""
