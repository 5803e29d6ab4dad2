"""One column of a table: its numbers under either decimal mark, and its labels."""

import re
import unicodedata
from array import array
from collections.abc import Sequence

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.portfolio._numbers import MISSING, currencies, letter, parse, resembles_number
from riskbounds.portfolio._portfolio import LIMITS, folded_name, quoted

MARKS = {".": ",", ",": "."}
# This stands between the heading of a group of columns and the one below it.
BELOW = " / "

_PLAIN = {mark: re.compile(rf"[-+0-9{mark}eE \n]*") for mark in MARKS}
# Cells with a currency sign or grouped thousands: $1,234.5
_MONEY = {
    mark: re.compile(
        rf"(?:(?:-?[$€£]?(?:[1-9]\d{{0,2}}(?:[{other}]\d{{3}})++|\d++)(?:[{mark}]\d++)?)?\n)*+",
        re.ASCII,
    )
    for mark, other in MARKS.items()
}
# A date, or a start that no number has. This spares most text the slow test.
_SURELY_TEXT = re.compile(
    r"\d{1,4}([./-])\d{1,2}\1\d{2,4}(?:$|[ T])|(?!USD|EUR|GBP|CHF|JPY|(?i:inf))[A-Za-z]"
)


class Column:
    """Collects the cells under one heading, a block of rows at a time.

    Attributes
    ----------
    keyed : bool
        Whether an option takes its cells as labels, be they numbers or not.
    percent : bool
        Whether a cell has a percent sign.
    unit : str
        What a row of units below the headings says of it.
    unreadable : dict
        For each decimal mark that fails, the first cell that is a number only under the other.
    two_readings, text, doubtful : str
        The first cell that is a different number under each mark; that is text; and that is text
        but resembles a number.
    labels : dict or None
        The code of each text. None if there are more texts than there may be risks.
    """

    def __init__(self, index: int, name: str) -> None:
        self.index, self.letter, self.name = index, letter(index), name
        self.keyed, self.percent, self.unit = False, False, ""
        self.unreadable: dict[str, str] = {}
        self.two_readings = self.text = self.doubtful = ""
        self.currencies: dict[str, str] = {}
        self.labels: dict[str, int] | None = {}
        # An `array` grows in place, so that a large table is never held twice.
        self._numbers, self._codes = array("d"), array("i")
        self._under_comma = array("q"), array("d")

    def __str__(self) -> str:
        return f"column {self.letter}" + (f" ({quoted(self.name)})" if self.name else "")

    def values(self, mark: str = ".") -> FloatArray:
        """Return the number in each row, or NaN. The mark decides where a cell has two readings."""
        values = np.frombuffer(self._numbers)
        if mark == "," and self.two_readings:
            values = values.copy()
            values[np.frombuffer(self._under_comma[0], np.int64)] = self._under_comma[1]
        return values

    def codes(self) -> np.ndarray:
        """Return the code of the label in each row, or -1."""
        codes = np.frombuffer(self._codes, np.intc)
        return np.pad(codes, (0, len(self._numbers) - codes.size), constant_values=-1)

    def mark(self) -> str | None:
        """Return the one decimal mark that the cells have shown, if they have."""
        return MARKS[next(iter(self.unreadable))] if len(self.unreadable) == 1 else None

    def add_numbers(self, values: np.ndarray) -> None:
        """Add cells that are whole, or have the mark that is known already."""
        self._numbers.frombytes(values.astype(float, copy=False).tobytes())

    def add(self, rows: Sequence[int] | np.ndarray, cells: Sequence[str]) -> None:
        values = self._plain(rows, cells)
        plain = values is not None
        if values is None:
            values = self._each(rows, cells)
        if self.keyed or (self.text and not plain):
            self._add_labels(cells)
        self.add_numbers(values)

    def _plain(self, rows: Sequence[int] | np.ndarray, cells: Sequence[str]) -> FloatArray | None:
        """Convert a block of plain numbers at once, if one of them settles the decimal mark."""
        joined = "\n".join(cells)
        mark = self.mark() or ("," if "," in joined else ".")
        other = MARKS[mark]
        if not _PLAIN[mark].fullmatch(joined):
            signs = {sign for sign in "$€£" if sign in joined}
            known = self.mark() and signs <= self.currencies.keys()
            if not (known and _MONEY[mark].fullmatch(joined + "\n")):
                return None
            joined = joined.translate(dict.fromkeys(map(ord, [other, *signs])))
        try:
            texts = joined.replace(",", ".").split("\n")
            values = np.array([text or "nan" for text in texts], float)
        except ValueError:
            return None
        if values.size != len(cells) or np.isinf(values).any():
            return None
        if mark in joined and other not in self.unreadable:
            marked = (i for i, cell in enumerate(cells) if mark in cell)
            index = next((i for i in marked if parse(cells[i], other) is None), None)
            if index is None:
                return None
            self.unreadable[other] = self._cell(rows[index], cells[index])
        return values

    def _each(self, rows: Sequence[int] | np.ndarray, cells: Sequence[str]) -> FloatArray:
        first_rows = dict(zip(reversed(cells), reversed(rows), strict=True))
        read = {cell: self._read(first_rows[cell], cell.strip()) for cell in dict.fromkeys(cells)}
        point, comma = np.array([read[cell] for cell in cells]).reshape(-1, 2).T
        differ = np.flatnonzero((point != comma) & ~np.isnan(point))
        self._under_comma[0].extend((differ + len(self._numbers)).tolist())
        self._under_comma[1].extend(comma[differ].tolist())
        return point

    def _read(self, row: int, cell: str) -> tuple[float, float]:
        """Return the number under a point and under a comma; the same if it has one reading."""
        if cell.lower() in MISSING or (self.text and _SURELY_TEXT.match(cell)):
            return np.nan, np.nan
        readings = {mark: value for mark in MARKS if (value := parse(cell, mark)) is not None}
        if not readings:
            self.text = self.text or self._cell(row, cell)
            if not self.doubtful and resembles_number(cell):
                self.doubtful = self._cell(row, cell)
            return np.nan, np.nan
        for symbol in currencies(cell) - self.currencies.keys():
            self.currencies[symbol] = self._cell(row, cell)
        for mark in MARKS.keys() - readings.keys() - self.unreadable.keys():
            self.unreadable[mark] = self._cell(row, cell)
        self.percent |= "%" in cell
        found = list(readings.values())
        point, comma = found[0], found[-1]
        if point != comma and not self.two_readings:
            self.two_readings = self._cell(row, cell)
        return point, comma

    def _add_labels(self, cells: Sequence[str]) -> None:
        if (labels := self.labels) is None:
            return
        self._codes.extend([-1] * (len(self._numbers) - len(self._codes)))
        texts = map(str.strip, cells)
        self._codes.extend([labels.setdefault(t, len(labels)) if t else -1 for t in texts])
        if len(labels) > LIMITS["risks"] and not self.keyed:
            self.labels, self._codes = None, array("i")

    def _cell(self, row: int, text: str) -> str:
        return f"cell {self.letter}{row} holds {quoted(text)}"


def folded_text(text: str) -> str:
    """Return a label as it is compared: whatever its letter case, and the width of its letters."""
    return folded_name(unicodedata.normalize("NFKC", text))


def named(columns: Sequence[Column], name: str) -> list[Column]:
    """Return the columns with this heading, in any letter case."""
    wanted = folded_name(name)
    found = [column for column in columns if column.name.casefold() == wanted]
    if not (found := found or [c for c in columns if c.name.casefold().endswith(BELOW + wanted)]):
        known = ", ".join(quoted(column.name) for column in columns[:30])
        raise ValueError(f"it has no column {quoted(wanted)}; the headings are {known}")
    return found


def the_one(columns: Sequence[Column], name: str) -> Column:
    first, *others = named(columns, name)
    if others:
        raise ValueError(f"{first} and {others[0]} have the same heading; rename one")
    return first
