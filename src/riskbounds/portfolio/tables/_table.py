"""From rows of cells, as people save them, to one sample of losses per risk."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, zip_longest

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.portfolio._numbers import is_number, is_text, letter, resembles_number
from riskbounds.portfolio._portfolio import LIMITS, Portfolio, check_size, clean_name, quoted
from riskbounds.portfolio.tables._column import MARKS, TOTALS, Column
from riskbounds.portfolio.tables._header import LOOK_AHEAD, Row, find_header, width
from riskbounds.portfolio.tables._options import Options

_BLOCK_CELLS = 200_000
_FOOTER_ROWS = 20
_WORD = re.compile(r"[^\W\d]{3}")


def read_table(
    cells: Iterable[list[str]],
    options: Options,
    prefer_point: bool,
) -> Portfolio:
    """Return the columns of losses. With `prefer_point`, 1.234 alone is not ambiguous."""
    wanted, decimal = options.columns, options.decimal
    rows = _filled(cells)
    first = list(islice(rows, LOOK_AHEAD))
    names, start, notes = find_header(first)
    columns = [Column(index, name) for index, name in enumerate(names)]
    used = columns if wanted is None else _named(columns, wanted)
    last_row = 0
    for block in _blocks(chain(first[start:], rows), len(columns), notes):
        numbers, lines = zip(*block, strict=True)
        by_column = chain(zip_longest(*lines, fillvalue=""), [("",) * len(lines)] * len(columns))
        for column, texts in zip(columns, by_column, strict=False):
            if wanted is None or column in used:
                column.add(numbers, texts)
        last_row = numbers[-1]
    if wanted is None:
        reasons = {column: column.not_losses() for column in columns}
        notes += [
            f"Skipped {c}: {why}."
            for c, why in reasons.items()
            if why and (c.name or c.text or c.values(".").size)
        ]
        used = [column for column in columns if not reasons[column]]
    if not used:
        raise ValueError(f"no column holds losses. {' '.join(notes)} Set the option columns.")

    _refuse_other_content(used)
    mark = _decimal_mark(used, decimal, prefer_point)
    samples = [column.values(mark) for column in used]
    _refuse_lookalikes(used, samples, wanted is None, (first[start][0], last_row))
    repeats = Counter(column.name for column in used)
    names = [c.name + f" ({c.letter})" * (repeats[c.name] > 1) for c in used]
    warnings = [
        f"{quoted(name)} has no value in cell {c.gap}. Gaps are left out, not read as 0."
        for name, c in zip(names, used, strict=True)
        if c.gap
    ]
    return Portfolio(names, samples, notes, warnings)


def _filled(cells: Iterable[list[str]]) -> Iterator[Row]:
    total = 0
    for number, row in enumerate(cells, start=1):
        total += len(row)
        if number > LIMITS["rows"] or total > LIMITS["cells"] or len(row) > LIMITS["columns"]:
            check_size(number, "rows")
            check_size(total, "cells")
            check_size(width(row), "columns")
        if any(map(str.strip, row)):
            yield number, row


def _named(columns: list[Column], wanted: Sequence[str]) -> list[Column]:
    chosen = []
    for name in dict.fromkeys(clean_name(name).casefold() for name in wanted):
        if not (found := [column for column in columns if column.name.casefold() == name]):
            known = ", ".join(quoted(column.name) for column in columns[:30])
            raise ValueError(f"it has no column {quoted(name)}; the headings are {known}")
        chosen += found
    return chosen


def _blocks(rows: Iterator[Row], count: int, notes: list[str]) -> Iterator[list[Row]]:
    """Yield the rows of data, without totals and without the notes below the table."""
    size, block = _BLOCK_CELLS // count + _FOOTER_ROWS, list[Row]()
    totals, footer = [], []
    for number, cells in rows:
        if any(TOTALS.fullmatch(cell.strip(" :")) for cell in cells[:3]):
            totals.append(number)
            continue
        block.append((number, cells))
        if len(block) > size:
            yield _within(block[:-_FOOTER_ROWS], count)
            block = block[-_FOOTER_ROWS:]
    while block and any(is_text(cell) and _WORD.search(cell) for cell in block[-1][1]):
        if any(is_number(cell) or resembles_number(cell) for cell in block[-1][1]):
            break
        footer.append(block.pop()[0])
    for what, found in (("as a total", totals), ("below the losses", footer[::-1])):
        if found:
            listed = ", ".join(map(str, found[:10])) + ", ..." * (len(found) > 10)
            notes.append(f"Skipped {what}: row {listed}.")
    if block:
        yield _within(block, count)


def _within(block: list[Row], count: int) -> list[Row]:
    for number, cells in block:
        if len(cells) > count and (last := width(cells)) > count:
            raise ValueError(
                f"cell {letter(last - 1)}{number} holds {quoted(cells[last - 1])}, and has no "
                "heading; give it one, or, if a comma has split a number, put that in quotes"
            )
    return block


def _refuse_other_content(columns: list[Column]) -> None:
    symbols: dict[str, str] = {}
    for column in columns:
        if column.text:
            raise ValueError(
                f"{column.text}, which is not a finite number; correct or clear it, or leave "
                f"{column} out with the option columns"
            )
        if not column.name:
            raise ValueError(f"{column} holds numbers and has no heading; give it one")
        symbols = column.currencies | symbols
    if len(symbols) > 1:
        raise ValueError("{} and {}; use one currency".format(*symbols.values()))


def _decimal_mark(columns: list[Column], given: str | None, prefer_point: bool) -> str:
    against = {m: c.unreadable[m] for c in columns[::-1] for m in MARKS if m in c.unreadable}
    if given in against:
        raise ValueError(f"{against[given]}, which does not have the decimal mark {given!r}")
    if len(against) == 2:
        raise ValueError("{}, but {}; use one decimal mark".format(*against.values()))
    if given or against:
        return given or MARKS[next(iter(against))]
    for column in columns:
        if column.two_readings and not (prefer_point and "," not in column.two_readings):
            raise ValueError(
                f"{column.two_readings}, whose mark may separate decimals or thousands; set the "
                "option decimal to '.' or ','"
            )
    return "."


def _refuse_lookalikes(
    columns: list[Column], samples: list[FloatArray], guessed: bool, rows: tuple[int, int]
) -> None:
    """Refuse what reads as losses but is more likely a counter, or a total without a label."""
    for column, values in zip(columns, samples, strict=True):
        if not values.size:
            raise ValueError(f"{column} holds no numbers")
    steps = [np.unique(np.diff(values[:1000])) for values in samples]
    counts = samples[0].size > 4 and steps[0].tolist() == [1]
    if guessed and counts and len(steps) > 1 and all(step.size > 1 for step in steps[1:]):
        raise ValueError(
            f"{columns[0]} counts up by 1 from cell {columns[0].letter}{rows[0]}, so it may "
            "number the rows; name the columns of losses with the option columns"
        )
    if len(samples) > 1 and all(
        np.count_nonzero(x[:-1]) > 2 and np.isclose(x[-1], x[:-1].sum(), rtol=1e-4, atol=0)
        for x in samples
    ):
        raise ValueError(
            f"cell {columns[0].letter}{rows[1]} and those beside it are the sums of their "
            "columns; remove that row, or label it Total"
        )
