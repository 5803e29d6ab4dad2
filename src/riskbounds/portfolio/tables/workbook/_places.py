"""The names of cells and ranges."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from riskbounds.portfolio._numbers import letter

# The size of a sheet in Excel.
LAST_ROW, COLUMNS = 2**20, 2**14
# A message names no more than this many things.
_LISTED = 10
_CELL = re.compile(r"([A-Za-z]{1,3})\$?(\d{1,9})", re.ASCII)


class Place(NamedTuple):
    """A cell. Rows count from 1 and columns from 0."""

    row: int
    column: int

    def __str__(self) -> str:
        return f"{letter(self.column)}{self.row}"


class Range(NamedTuple):
    """A rectangle of cells, from its top left to its bottom right."""

    first: Place
    last: Place

    @classmethod
    def of(cls, name: str) -> "Range":
        if not (corners := _CELL.findall(name)):
            raise ValueError(f"{name[:20]!r} is no range")
        rows, columns = [int(c[1]) for c in corners], [column_index(c[0]) for c in corners]
        return cls(Place(min(rows), min(columns)), Place(max(rows), max(columns)))

    @property
    def columns(self) -> range:
        return range(self.first.column, self.last.column + 1)


@lru_cache(maxsize=COLUMNS)
def column_index(letters: str) -> int:
    if not _CELL.fullmatch(letters + "1"):
        raise ValueError(f"{letters[:20]!r} is no column")
    before = column_index(letters[:-1]) + 1 if letters[:-1] else 0
    return 26 * before + ord(letters[-1].upper()) - ord("A")


def listed(things: Iterable[object]) -> str:
    names = list(map(str, things))
    return ", ".join(names[:_LISTED]) + f" and {len(names) - _LISTED:,} more" * (
        len(names) > _LISTED
    )


def runs(rows: list[int]) -> str:
    """Return ascending numbers in short, as in "2, 5 to 9"."""
    known = set(rows)
    starts, ends = ([row for row in rows if row + step not in known] for step in (-1, 1))
    return listed(a if a == b else f"{a} to {b}" for a, b in zip(starts, ends, strict=True))
