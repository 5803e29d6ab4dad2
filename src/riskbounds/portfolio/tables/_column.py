"""One column of a table: its numbers under either decimal mark, and whether they are losses."""

import re
from collections.abc import Sequence

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.portfolio._numbers import MISSING, currencies, letter, parse, resembles_number
from riskbounds.portfolio._portfolio import quoted

MARKS = {".": ",", ",": "."}
TOTALS = re.compile(
    r"(grand |sub-?)?totals?|sum|summe|gesamt|totale|somme|mean|average|mittelwert", re.IGNORECASE
)

# The last word of a heading that names rows. A weak one can also end the name of a risk.
_STRONG = re.compile(r"id|uuid|key|no|nr|number|code|ref|dates?|datum|fecha|datetime|timestamp|#")
_WEAK = re.compile(
    r"year|quarter|month|week|day|time|period|scenario|index|idx|row|run|trial|sim|simulation|obs|"
    r"observation|event|path|n|t|i|jahr|monat|tag|szenario|année|año"
)
_PLAIN = {mark: re.compile(rf"[-+0-9{mark}eE \n]*") for mark in MARKS}


class Column:
    """Collects the cells under one heading, a block of rows at a time.

    Attributes
    ----------
    unreadable : dict
        For each decimal mark that fails, the first cell that is a number only under the other.
    two_readings, text, doubtful, gap : str
        The first cell that is a different number under each mark; that is text; that is text
        but resembles a number; and that is empty above a number.
    """

    def __init__(self, index: int, name: str) -> None:
        self.letter, self.name = letter(index), name
        self.unreadable: dict[str, str] = {}
        self.two_readings = self.text = self.doubtful = self.gap = self._empty = ""
        self.currencies: dict[str, str] = {}
        self._blocks: dict[str, list[FloatArray]] = {mark: [] for mark in MARKS}

    def __str__(self) -> str:
        return f"column {self.letter}" + (f" ({quoted(self.name)})" if self.name else "")

    def add(self, rows: Sequence[int], cells: Sequence[str]) -> None:
        if not self._add_plain(rows, cells):
            self._add_each(rows, cells)

    def values(self, mark: str) -> FloatArray:
        """Return the numbers, which are all of them unless `mark` is in `unreadable`."""
        return np.concatenate([[], *self._blocks[mark]])

    def not_losses(self) -> str:
        """Return why this column holds no losses, or nothing if it may."""
        values = max(map(self.values, MARKS), key=len)
        whole = bool(np.all(values == np.rint(values)))
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.name).lower()
        words = re.findall(r"[^\W_]+|#", re.sub(r"\(.*\)|^unnamed: 0$", "", spaced))
        if not words:
            return "it numbers the rows" * whole if values.size else "it holds no numbers"
        in_order = bool(np.all(np.diff(values) >= 0) or np.all(np.diff(values) <= 0))
        weak = _WEAK.fullmatch(words[-1]) and (len(words) == 1 or in_order)
        if words[-1].startswith(("dat", "timestamp")) and _STRONG.fullmatch(words[-1]):
            return "it holds dates"
        if whole and (_STRONG.fullmatch(words[-1]) or weak):
            return "it labels the rows"
        if not values.size:
            return "" if self.doubtful else "it holds no numbers"
        month, day = values // 100 % 100, values % 100
        dated = (abs(values - 2e7) < 1e6) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
        if whole and values.size > 4 and dated.all():
            return "it holds dates"
        return "it is a total" if TOTALS.fullmatch(self.name) else ""

    def _add_plain(self, rows: Sequence[int], cells: Sequence[str]) -> bool:
        """Convert a block of plain numbers at once, if one of them settles the decimal mark."""
        joined = "\n".join(cells)
        mark = "," if "," in joined else "."
        other, marked = MARKS[mark], mark in joined
        if not _PLAIN[mark].fullmatch(joined):
            return False
        try:
            values = np.array(joined.replace(",", ".").split("\n") if mark == "," else cells, float)
        except ValueError:
            return False
        if values.size != len(cells) or not np.isfinite(values).all():
            return False
        if marked and other not in self.unreadable:
            index = next((i for i, cell in enumerate(cells) if parse(cell, other) is None), None)
            if index is None:
                return False
            self.unreadable[other] = self._cell(rows[index], cells[index])
        self.gap = self.gap or self._empty
        for one in (mark,) if marked else MARKS:
            self._blocks[one].append(values)
        return True

    def _add_each(self, rows: Sequence[int], cells: Sequence[str]) -> None:
        found: dict[str, list[float]] = {mark: [] for mark in MARKS}
        for row, cell in zip(rows, map(str.strip, cells), strict=True):
            if cell.lower() in MISSING:
                self._empty = self._empty or f"{self.letter}{row}"
                continue
            readings = {mark: value for mark in MARKS if (value := parse(cell, mark)) is not None}
            if not readings:
                self.text = self.text or self._cell(row, cell)
                if not self.doubtful and resembles_number(cell):
                    self.doubtful = self._cell(row, cell)
                continue
            self.gap = self.gap or self._empty
            for symbol in currencies(cell) - self.currencies.keys():
                self.currencies[symbol] = self._cell(row, cell)
            for mark in MARKS:
                if mark in readings:
                    found[mark].append(readings[mark])
                elif mark not in self.unreadable:
                    self.unreadable[mark] = self._cell(row, cell)
            if not self.two_readings and len(set(readings.values())) > 1:
                self.two_readings = self._cell(row, cell)
        for mark, values in found.items():
            self._blocks[mark].append(np.array(values, float))

    def _cell(self, row: int, text: str) -> str:
        return f"cell {self.letter}{row} holds {quoted(text)}"
