"""The cells of a delimited text file."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import TextIO

from riskbounds.portfolio._encoding import detect
from riskbounds.portfolio._numbers import is_number
from riskbounds.portfolio._portfolio import LIMITS, Portfolio, check_size
from riskbounds.portfolio._progress import Status
from riskbounds.portfolio.tables._header import LOOK_AHEAD
from riskbounds.portfolio.tables._options import Options
from riskbounds.portfolio.tables._table import read_table


def read_csv(path: Path, options: Options, status: Status) -> Portfolio:
    encoding, count, notes = detect(path, options.encoding)
    check_size(count, "rows")
    with path.open(encoding=encoding, newline="") as stream:
        delimiter = _delimiter(list(islice(filter(str.strip, _lines(stream)), LOOK_AHEAD)))
        stream.seek(0)
        rows = _rows(_lines(stream), delimiter)
        found = read_table(rows, options, prefer_point=delimiter == ",")
    found.notes.extend(notes)
    return found


def _lines(stream: TextIO) -> Iterator[str]:
    while line := stream.readline(LIMITS["characters in one line"] + 1):
        check_size(len(line), "characters in one line")
        # Old tools end a file with Ctrl-Z, and joined files have byte-order marks inside.
        yield line.strip("\ufeff\x1a")


def _delimiter(lines: list[str]) -> str:
    if lines and (declared := re.match(r'"?sep=(.)"?\s*$', lines[0], re.IGNORECASE)):
        return declared[1]

    def rows_of_numbers(delimiter: str) -> int:
        rows = (line.split(delimiter)[:50] for line in lines)
        return sum(len(row) > 1 and any(is_number(c.strip('" \r\n')) for c in row) for row in rows)

    # A comma also splits decimal numbers, so any other delimiter that works comes first.
    other = max(";\t|", key=rows_of_numbers)
    return other if rows_of_numbers(other) > rows_of_numbers(",") / 10 else ","


def _rows(lines: Iterator[str], delimiter: str) -> Iterator[list[str]]:
    reader, done = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 0
    try:
        for row in reader:
            # An open quote would swallow the rows after it into one cell.
            if reader.line_num > done + 1 and any(
                "\n" in cell and any(map(is_number, cell.splitlines()[-1].split(delimiter)[1:]))
                for cell in row
            ):
                raise csv.Error("a quote is not closed")
            done = reader.line_num
            yield row
    except csv.Error as error:
        raise ValueError(f"line {done + 1} is not valid CSV: {error}") from None
