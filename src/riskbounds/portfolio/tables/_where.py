"""Which rows the option `where` keeps."""

import re
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from riskbounds.portfolio._portfolio import quoted
from riskbounds.portfolio.tables._column import Column, folded_text

# 1.0 is 1. But 007 may be a code, and 1.000 a thousand, so those are compared as text.
_NUMBER = re.compile(r"(?!-?[1-9]\d{0,2}\.\d{3}$)-?(0|[1-9]\d{0,40})(\.\d{1,40})?(e-?\d{1,3})?")
_RANGE = re.compile(r"(-?\d{1,18})\.\.(-?\d{1,18})")
# A refusal shows so many of a column's values.
_SHOWN = 10


class Filter:
    """The values of one column that are kept. "1..10" stands for those whole numbers.

    `near_miss` is a cell that was left out, and differs from a value only in spaces or punctuation.
    """

    def __init__(self, column: Column, values: Sequence[str]) -> None:
        self.column = column
        self._wanted = {_key(value): value for value in values}
        self._ranges = {
            key: range(int(ends[1]), int(ends[2]) + 1)
            for key, value in self._wanted.items()
            if (ends := _RANGE.fullmatch(value.strip()))
        }
        self.near_miss = ""
        self._bare = set(map(_bare, values))
        self._unmet, self._seen = dict(self._wanted), dict[str, None]()

    def __str__(self) -> str:
        values = list(map(quoted, self._wanted.values()))
        shown = " or ".join(values[:_SHOWN]) + " or others" * (len(values) > _SHOWN)
        return f"{shown} in {self.column}"

    def keeps(self, cells: Sequence[str]) -> np.ndarray:
        kept = {cell: self._keeps(cell) for cell in dict.fromkeys(cells)}
        return np.fromiter(map(kept.__getitem__, cells), bool, len(cells))

    def names(self, cell: str) -> bool:
        return _key(cell) in self._wanted

    def count(self) -> int:
        """Return how many different values are asked for."""
        spans = [(one.start, one.stop) for one in self._ranges.values()]
        spans += [(int(key), int(key) + 1) for key in self._wanted if isinstance(key, Decimal)]
        total, reached = 0, min(spans, default=(0, 0))[0]
        for start, stop in sorted(spans):
            total, reached = total + max(stop - max(start, reached), 0), max(stop, reached)
        return total

    def refuse_unmet(self) -> None:
        """Refuse a value that no row has, since it is more likely mistyped than meant."""
        for value in self._unmet.values():
            seen = ", ".join(map(quoted, list(self._seen)[:_SHOWN]))
            more = ", and others" * (len(self._seen) > _SHOWN)
            raise ValueError(f"no row has {quoted(value)} in {self.column}; it holds {seen}{more}")

    def _keeps(self, cell: str) -> bool:
        if len(self._seen) <= _SHOWN:
            self._seen[cell.strip()] = None
        met = [key] if (key := _key(cell)) in self._wanted else []
        if isinstance(key, Decimal) and key == int(key):
            met += [name for name, span in self._ranges.items() if int(key) in span]
        for name in met:
            self._unmet.pop(name, None)
        if not met and isinstance(key, str) and _bare(cell) in self._bare and not self.near_miss:
            self.near_miss = cell if any(map(str.isalpha, cell)) else ""
        return bool(met)


def _bare(text: str) -> str:
    return "".join(filter(str.isalnum, folded_text(text)))


def _key(text: str) -> str | Decimal:
    text = folded_text(text)
    return Decimal(text) if _NUMBER.fullmatch(text) else text
