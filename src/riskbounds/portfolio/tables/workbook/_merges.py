"""Merged cells, which show the value of their first cell over several."""

import re
from collections.abc import Collection, Iterable, Iterator

from riskbounds.portfolio._numbers import is_number
from riskbounds.portfolio.tables.workbook._archive import Archive
from riskbounds.portfolio.tables.workbook._places import Place, Range

_BLOCK = 2**20
_MERGE = re.compile(rb"""<(?:[\w.-]+:)?mergeCell\s[^>]*?\bref\s*=\s*["']([^"']+)""")


class Merges:
    """Repeats a merged label down its rows. A merged amount is there only once.

    Attributes
    ----------
    amounts : list of Place
        The numbers that span several rows, and were not repeated.
    covered : list of Place
        The cells that hold a number of their own, which a merged cell hides.
    """

    def __init__(self, ranges: Iterable[Range], labels: Collection[int]) -> None:
        self._waiting = sorted(ranges, reverse=True)
        self._open: list[tuple[Range, str]] = []
        self._labels = labels
        self.amounts: list[Place] = []
        self.covered: list[Place] = []

    def fill(self, row: int, cells: list[str]) -> None:
        """Complete the next row. One that holds nothing of its own is not passed."""
        if self._open:
            self._open = [(merge, text) for merge, text in self._open if merge.last.row >= row]
        while self._waiting and (first := self._waiting[-1].first).row <= row:
            merge = self._waiting.pop()
            text = "".join(cells[first.column : first.column + 1]) if first.row == row else ""
            if merge.last.row > row and is_number(text) and first.column not in self._labels:
                self.amounts.append(first)
                text = ""
            if merge.last.row >= row:
                self._open.append((merge, text))
        for (first, last), text in self._open:
            for column in range(first.column, min(last.column + 1, len(cells))):
                if (row, column) != first and cells[column] and is_number(cells[column]):
                    self.covered.append(Place(row, column))
            cells += [""] * (first.column + 1 - len(cells)) * bool(text)
            if text and not cells[first.column]:
                cells[first.column] = text


def merged_ranges(archive: Archive, part: str) -> Iterator[Range]:
    # They follow the rows, and a search finds them in a tenth of the time that a parser takes.
    text = b""
    for block in archive.blocks(part, _BLOCK):
        # Without its zeros UTF-16 reads as ASCII. The last tag may have been cut in two.
        text, _, rest = (text + block.replace(b"\0", b"")).rpartition(b">")
        if b"mergeCell" in text:
            yield from (Range.of(name.decode()) for name in _MERGE.findall(text))
        text = rest[-_BLOCK:]
