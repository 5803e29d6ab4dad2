"""From rows of cells, as people save them, to the columns of the rows that are kept."""

import re
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, compress, islice, zip_longest
from typing import Any

import numpy as np

from riskbounds.portfolio._numbers import is_number, is_text, letter, parse, resembles_number
from riskbounds.portfolio._portfolio import LIMITS, check_size, clean_name, quoted
from riskbounds.portfolio.tables._column import Column, named, the_one
from riskbounds.portfolio.tables._header import LOOK_AHEAD, Row, find_header, is_units, width
from riskbounds.portfolio.tables._headings import TOTALS
from riskbounds.portfolio.tables._odd_rows import is_sum_of
from riskbounds.portfolio.tables._options import Options
from riskbounds.portfolio.tables._where import Filter

# The cells of each column in some rows: texts, or an array of numbers.
Block = list[Any]
# Offers the next rows, at most so many, as a block; or None, and then they come one by one.
Bulk = Callable[[Sequence[Column], int], Block | None]

_BLOCK_CELLS = 200_000
_FOOTER_ROWS = 20
# The label of a total stands within so many cells of the left edge.
_LABEL_CELLS = 3
_WORD = re.compile(r"[^\W\d]{3}")


class Table:
    """The rows that hold data and pass the option `where`, by column.

    Attributes
    ----------
    by, period, weights : Column or None
        What those options name.
    wanted : list of Column, or None
        What the option `columns` names.
    rows : array
        The number in the file of each row that was kept.
    totals : list
        The number, the label's column and the cells of each row that was skipped as a total.
    other_periods : set
        The periods of the rows that `where` left out.
    titled : bool
        Whether rows above the data were skipped.
    """

    def __init__(
        self, cells: Iterable[list[str]], options: Options, bulk: Bulk | None = None
    ) -> None:
        self._last_row = self._last_total = self._cells = self._left_out = 0
        rows = self._filled(cells)
        first = list(islice(rows, LOOK_AHEAD))
        names, start, self.notes = find_header(first, options.columns)
        self.titled = start > 1
        self.columns = [Column(index, name) for index, name in enumerate(names)]
        if start > 1 and is_units(units := first[start - 1][1]) and units[: len(names)] != names:
            for column, unit in zip(self.columns, units, strict=False):
                column.unit = clean_name(unit)
        self._find_named(options)
        self.totals: list[tuple[int, Column, list[Any]]] = []
        self.other_periods: set[str] = set()
        self._rows = array("q")
        footer = self._read(first[start:], rows, bulk)
        self.rows = np.frombuffer(self._rows, np.int64)
        self._tell(footer)

    def cell(self, column: Column, at: int | np.integer) -> str:
        return f"cell {column.letter}{self.rows[at]}"

    def _find_named(self, options: Options) -> None:
        roles = {"by": options.by, "period": options.period, "weights": options.weights}
        found = {k: the_one(self.columns, name) for k, name in roles.items() if name is not None}
        self.by, self.period, self.weights = map(found.get, roles)
        self.wanted = None
        if options.columns is not None:
            every = (column for name in options.columns for column in named(self.columns, name))
            self.wanted = list(dict.fromkeys(every))
        taken = dict.fromkeys(self.wanted or [], "columns")
        for role, column in found.items():
            if taken.setdefault(column, role) != role:
                raise ValueError(f"the options {taken[column]} and {role} both name {column}")
        values: dict[Column, list[str]] = {}
        for name, value in options.where:
            values.setdefault(the_one(self.columns, name), []).append(value)
        self.filters = {column: Filter(column, kept) for column, kept in values.items()}
        for column in filter(None, [self.by, self.period, *self.filters]):
            column.keyed = True

    def _filled(self, cells: Iterable[list[str]]) -> Iterator[Row]:
        for row in cells:
            self._count(1, len(row))
            if len(row) > LIMITS["columns"]:
                check_size(width(row), "columns")
            if any(map(str.strip, row)):
                yield self._last_row, row

    def _count(self, rows: int, cells: int) -> None:
        self._last_row, self._cells = self._last_row + rows, self._cells + cells
        if self._last_row > LIMITS["rows"] or self._cells > LIMITS["cells"]:
            check_size(self._last_row, "rows")
            check_size(self._cells, "cells")

    def _read(self, held: list[Row], rows: Iterator[Row], bulk: Bulk | None) -> list[int]:
        """Read to the end, and return the rows of the notes below the table."""
        size = _BLOCK_CELLS // len(self.columns) + _FOOTER_ROWS
        while True:
            self._add_rows(held[:-_FOOTER_ROWS])
            held = held[-_FOOTER_ROWS:]
            while bulk and (block := bulk(self.columns, size)):
                self._add_rows(held)
                held, count = [], len(block[0])
                self._count(count, count * len(block))
                self._add(np.arange(self._last_row - count, self._last_row) + 1, block)
            if not (more := list(islice(rows, size))):
                break
            held += more
        footer = []
        while held and any(is_text(cell) and _WORD.search(cell) for cell in held[-1][1]):
            if any(is_number(cell) or resembles_number(cell) for cell in held[-1][1]):
                break
            if _is_total(held[-1][1]) or self._is_data(held[-1][1]):
                break
            footer.append(held.pop()[0])
        self._add_rows(held[:-1])
        if held and self._sums_up(held[-1][1]):
            self._last_total = held.pop()[0]
        else:
            self._add_rows(held[-1:])
        return footer[::-1]

    def _sums_up(self, cells: list[str]) -> bool:
        """Return whether a last row has a label, in any language, and the sums of its columns."""
        pairs = zip(self.columns, cells, strict=False)
        numbers = [(column, cell) for column, cell in pairs if is_number(cell)]
        if len(numbers) < 2 or self.filters or _is_total(cells) or not any(map(is_text, cells)):
            return False
        for column, cell in numbers:
            values = column.values(mark := column.mark() or ".")
            if not is_sum_of(parse(cell, mark) or 0.0, values[~np.isnan(values)]):
                return False
        return True

    def _is_data(self, cells: list[str]) -> bool:
        """Return whether a row without numbers has a label that the rows above it have too."""
        keyed = (c for c in self.columns if c.keyed and c.index < len(cells))
        return any(cells[column.index].strip() in (column.labels or ()) for column in keyed)

    def _add_rows(self, rows: list[Row]) -> None:
        if not rows:
            return
        count = len(self.columns)
        for number, cells in rows:
            if len(cells) > count and (last := width(cells)) > count and not _is_total(cells):
                raise ValueError(
                    f"cell {letter(last - 1)}{number} holds {quoted(cells[last - 1])}, and has no "
                    "heading; give it one, or, if a comma has split a number, put that in quotes"
                )
        numbers, lines = zip(*rows, strict=True)
        by_column = chain(zip_longest(*lines, fillvalue=""), [("",) * len(lines)] * count)
        self._add(np.array(numbers, np.int64), list(islice(by_column, count)))

    def _add(self, rows: np.ndarray, block: Block) -> None:
        data = ~self._total_rows(rows, block)
        kept = data.copy()
        for column, wanted in self.filters.items():
            kept &= wanted.keeps(block[column.index])
        if not kept.all():
            self._left_out += int(np.count_nonzero(data & ~kept))
            if self.period:
                self.other_periods.update(compress(block[self.period.index], data & ~kept))
            rows, flags = rows[kept], kept.tolist()
            block = [c[kept] if isinstance(c, np.ndarray) else [*compress(c, flags)] for c in block]
        if not rows.size:
            return
        self._rows.frombytes(rows.astype(np.int64).tobytes())
        for column, cells in zip(self.columns, block, strict=True):
            if isinstance(cells, np.ndarray):
                column.add_numbers(cells)
            else:
                column.add(rows, cells)

    def _total_rows(self, rows: np.ndarray, block: Block) -> np.ndarray:
        found = np.zeros(rows.size, bool)
        keys = filter(None, [self.by, self.period])
        for column in dict.fromkeys([*self.columns[:_LABEL_CELLS], *keys]):
            if isinstance(cells := block[column.index], np.ndarray):
                continue
            labels = {cell for cell in set(cells) if _says_total(cell)}
            if wanted := self.filters.get(column):
                # The user has said which of its labels to keep.
                labels = set() if any(map(wanted.names, labels)) else labels
            for at in [at for at, cell in enumerate(cells) if cell in labels] if labels else ():
                if not found[at]:
                    self.totals.append((int(rows[at]), column, [one[at] for one in block]))
                found[at] = True
        return found

    def _tell(self, footer: list[int]) -> None:
        totals = sorted(filter(None, [self._last_total, *(row for row, _, _ in self.totals)]))
        for what, found in (("as a total", totals), ("below the losses", footer)):
            if found:
                listed = ", ".join(map(str, found[:10])) + ", ..." * (len(found) > 10)
                self.notes.append(f"Skipped {what}: row {listed}.")
        for wanted in self.filters.values():
            wanted.refuse_unmet()
        if self.filters:
            if not self.rows.size:
                raise ValueError("no row meets all the conditions of the option where")
            by = ", and ".join(map(str, self.filters.values()))
            count = self.rows.size
            self.notes.append(
                f"Kept {count:,} of {count + self._left_out:,} rows: those with {by}."
            )


def _says_total(cell: str) -> bool:
    return bool(TOTALS.fullmatch(cell.strip(" :")))


def _is_total(cells: list[str]) -> bool:
    return any(map(_says_total, cells[:_LABEL_CELLS]))
