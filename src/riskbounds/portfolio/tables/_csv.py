"""The cells of a delimited text file."""

import csv
import io
import re
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import TextIO

from riskbounds.portfolio._encoding import detect
from riskbounds.portfolio._numbers import is_number
from riskbounds.portfolio._portfolio import LIMITS, Portfolio, check_size
from riskbounds.portfolio._progress import Status
from riskbounds.portfolio.tables._bulk import converted
from riskbounds.portfolio.tables._column import Column
from riskbounds.portfolio.tables._header import LOOK_AHEAD
from riskbounds.portfolio.tables._options import Options
from riskbounds.portfolio.tables._scan import Block
from riskbounds.portfolio.tables._table import read_table

# So many characters are split into lines at once.
_CHUNK = 2**18
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table)\b", re.IGNORECASE)


def read_csv(path: Path, options: Options, status: Status) -> Portfolio:
    encoding, count, notes = detect(path, options.encoding)
    check_size(count, "rows")
    with path.open(encoding=encoding) as stream:
        start = list(islice(filter(str.strip, _lines(stream)), LOOK_AHEAD))
        if start and _MARKUP.match(start[0]):
            raise ValueError("it is a web page or XML; save its table as xlsx or CSV")
        delimiter = _delimiter(start)
        stream.seek(0)
        reader = _Reader(_lines(stream), delimiter, count, status)
        found = read_table(reader.rows(), options, delimiter == ",", reader.bulk)
    found.notes.extend(notes)
    return found


class _Reader:
    """Gives the lines that are left as rows one by one, or as a block where they are regular."""

    def __init__(self, lines: Iterator[str], delimiter: str, count: int, status: Status) -> None:
        self._lines, self._delimiter, self._count, self._status = lines, delimiter, count, status
        self._declined: deque[str] = deque()
        self._done = 0

    def bulk(self, columns: Sequence[Column], size: int) -> Block | None:
        self._status.say(f"Reading line {self._done:,} of {self._count:,}")
        lines = self._declined
        lines.extend(islice(self._lines, max(size - len(lines), 0)))
        if not lines or not (block := converted(list(lines), self._delimiter, columns)):
            return None
        self._done += len(lines)
        lines.clear()
        return block

    def rows(self) -> Iterator[list[str]]:
        delimiter, before = self._delimiter, 0
        reader = csv.reader(self._one_by_one(), delimiter=delimiter, skipinitialspace=True)
        try:
            for row in reader:
                # An open quote would swallow the rows after it into one cell.
                if reader.line_num > before + 1 and any(
                    "\n" in cell and any(map(is_number, cell.splitlines()[-1].split(delimiter)[1:]))
                    for cell in row
                ):
                    raise csv.Error("a quote is not closed")
                self._done, before = self._done + reader.line_num - before, reader.line_num
                yield row
        except csv.Error as error:
            raise ValueError(f"line {self._done + 1} is not valid CSV: {error}") from None

    def _one_by_one(self) -> Iterator[str]:
        declined, lines = self._declined, self._lines
        while (line := declined.popleft() if declined else next(lines, None)) is not None:
            yield line


def _lines(stream: TextIO) -> Iterator[str]:
    most = LIMITS["characters in one line"]
    while text := stream.read(_CHUNK):
        lines = list(io.StringIO(text + stream.readline(most + 1)))
        check_size(max(map(len, lines)), "characters in one line")
        # Old tools end a file with Ctrl-Z, and joined files have byte-order marks inside.
        yield from [line.strip("\ufeff\x1a") for line in lines]


def _delimiter(lines: list[str]) -> str:
    if lines and (declared := re.match(r'"?sep=(.)"?\s*$', lines[0], re.IGNORECASE)):
        return declared[1]

    def rows_of_numbers(delimiter: str) -> int:
        rows = (line.split(delimiter)[:50] for line in lines)
        return sum(len(row) > 1 and any(is_number(c.strip('" \r\n')) for c in row) for row in rows)

    # A comma also splits decimal numbers, so any other delimiter that works comes first.
    other = max(";\t|", key=rows_of_numbers)
    return other if rows_of_numbers(other) > rows_of_numbers(",") / 10 else ","
