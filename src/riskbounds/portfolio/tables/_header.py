"""Which of the first rows of a table holds the headings."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from riskbounds.portfolio._numbers import is_number, is_text, letter, resembles_number
from riskbounds.portfolio._portfolio import clean_name, quoted
from riskbounds.portfolio.tables._column import BELOW
from riskbounds.portfolio.tables._headings import VIEWS, says, suggested

LOOK_AHEAD = 100
# A currency, perhaps with a scale before or after it: EUR, in $m, TEUR, (USD '000).
_SCALE = r"(?:[kmt]|mn|mio\.?|bn|tsd\.?|'?000s?|thousands?|millions?)?"
_UNIT = re.compile(
    rf"[(\[]?(?:in )?{_SCALE} ?(?:[$€£¥₹]|USD|EUR|GBP|CHF|JPY) ?{_SCALE}[)\]]?", re.IGNORECASE
)

# The number of a row in the file, and its cells.
Row = tuple[int, list[str]]


def width(cells: Sequence[str]) -> int:
    """Return the number of cells up to the last that is not empty."""
    return max((index + 1 for index, cell in enumerate(cells) if cell.strip()), default=0)


def is_units(cells: Sequence[str]) -> bool:
    filled = [cell.strip() for cell in cells if cell.strip()]
    return bool(filled) and all(map(_UNIT.fullmatch, filled))


def find_header(
    rows: list[Row], wanted: Sequence[str] | None = None
) -> tuple[list[str], int, list[str]]:
    """Return the headings, the position among `rows` at which the data start, and any notes.

    The header is the row of text that spans the widest row of numbers. A title spans less. A first
    row of numbers is the header if it holds the headings that are `wanted`.
    """
    numbers = [{j for j, cell in enumerate(cells) if is_number(cell)} for _, cells in rows]
    with_numbers = [i for i, found in enumerate(numbers) if found]
    if not with_numbers:
        raise ValueError(
            "found no numbers; a table needs a row of names, and under each a column of losses, "
            "separated by commas, semicolons or tabs"
        )
    ranks = []
    for i, (_, cells) in enumerate(rows[: with_numbers[-1]]):
        below = min(k for k in with_numbers if k > i)
        names = [cells[j] for j in numbers[below] if j < len(cells) and is_text(cells[j])]
        # Years or accounts may be among the headings, unless another row could hold those.
        first = i == with_numbers[0] and all(width(row) < width(cells) for _, row in rows[:i])
        if all(first and cells[j].strip().isdigit() for j in numbers[i]) and not all(
            map(resembles_number, names)
        ):
            spanned = min(width(cells), width(rows[below][1])), len(numbers[below])
            ranks.append((spanned, -below, not is_units(names), len(set(names)), i))
        if len(numbers[i]) > 1 and not any(map(is_text, cells)) and i == with_numbers[0]:
            break
    top = with_numbers[0]
    if not ranks and wanted and set(map(clean_name, wanted)) <= set(map(clean_name, rows[top][1])):
        return list(map(clean_name, rows[top][1])), top + 1, []
    if not ranks:
        return _without_header(rows[top], top)
    _, below, _, _, index = max(ranks)
    cells, used = _completed(rows, index, -below, numbers[-below])
    above = min(used) - 1 if len(used) == 1 else min(used)
    adjacent = above >= 0 and rows[above + 1][0] == rows[above][0] + 1
    if adjacent and (grouped := _grouped(rows[above][1], cells)):
        cells, used = grouped, used | {above}
    # A second row of headings, such as one of units, goes with the first.
    skipped = [str(rows[i][0]) for i in range(-below) if i not in used]
    notes = [f"Skipped above the losses: row {', '.join(skipped)}."] if skipped else []
    return [clean_name(cell) for cell in cells[: width(cells)]], -below, notes


def _completed(
    rows: list[Row], index: int, start: int, numeric: set[int]
) -> tuple[list[str], set[int]]:
    """Return the headings and their rows, where merged cells have spread them over several.

    A heading over a group of columns gives way to those below it. A title is no heading.
    """
    cells, used = list(rows[index][1]), {index}
    for other in (*range(index + 1, start), *range(index - 1, -1, -1)):
        number, more = rows[other]
        pairs = list(zip_longest(cells, more, fillvalue=""))
        fills = any(j in numeric and b.strip() and not a.strip() for j, (a, b) in enumerate(pairs))
        near = any(abs(number - rows[i][0]) == 1 for i in used)
        title = other < index and len({cell.strip() for cell in more} - {""}) < 2
        if fills and near and not title and not any(map(is_number, more)):
            lower_first = pairs if other < index else [pair[::-1] for pair in pairs]
            cells = [lower if lower.strip() else upper for lower, upper in lower_first]
            used.add(other)
    return cells, used


def _grouped(groups: list[str], cells: list[str]) -> list[str] | None:
    """Return the headings with those of their groups, if one such as "Net" or "Limits" matters."""
    filled = {cell.strip() for cell in groups} - {""}
    if any(map(is_number, groups)) or (len(filled) < 2 and groups[0].strip()):
        return None
    views = [word for pair in VIEWS for word in pair]
    if not any(says(one, *views) or any(firm for _, firm in suggested(one)) for one in filled):
        return None
    names, group = [], ""
    for upper, lower in zip_longest(groups[: len(cells)], cells, fillvalue=""):
        own = upper.strip() == lower.strip()
        group = "" if own else upper.strip() or group
        names.append(group + BELOW + lower.strip() if group and lower.strip() else lower)
    return names


def _without_header(row: Row, position: int) -> tuple[list[str], int, list[str]]:
    number, cells = row
    for index, cell in enumerate(cells):
        # A whole number may be a heading, such as a year or an account.
        if is_number(cell) and (position or not re.search(r"[.,]\d", cell)):
            raise ValueError(
                f"cell {letter(index)}{number} holds {quoted(cell)}, which may be a name or a "
                "loss; put a row of names, in words, above the losses, or name these with the "
                "option columns"
            )
    names = [f"column {letter(index)}" for index in range(len(cells))]
    return names, 0, ["The table has no headings, so its first row was read as losses."]
