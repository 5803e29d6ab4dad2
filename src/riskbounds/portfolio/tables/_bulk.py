"""Regular lines of a large CSV file, converted at once by NumPy's reader.

Whatever is not plainly regular is declined, and then read cell by cell with the same result.
"""

import warnings
from collections.abc import Sequence

import numpy as np

from riskbounds.portfolio.tables._column import Column
from riskbounds.portfolio.tables._scan import Block

_SWAP_MARKS = str.maketrans(".,", ",.")
# NumPy reads this as NaN, and it tells an empty cell from the text "nan".
_GAP, _LINE = "+nan", "\n"
# Whole numbers cannot be NaN, so a column with a gap in so many last rows is read as text.
_RECENT = 10_000


def converted(lines: list[str], delimiter: str, columns: Sequence[Column]) -> Block | None:
    """Return an array for each column of numbers, and a list of texts for each other column."""
    kinds = list(map(_kind, columns))
    marks = {column.mark() for column, kind in zip(columns, kinds, strict=True) if kind is float}
    comma, text = "," in marks, "".join(lines)
    # The module csv skips a space before a quote, and lets a quote run on into further lines.
    quoted = '"' in text
    unlike = quoted and (
        f'{delimiter} "' in text or '\n "' in "\n" + text or lines[-1].count('"') % 2
    )
    if unlike or len(marks) > 1 or (comma and delimiter in ".,") or set(kinds) == {object}:
        return None
    if comma:
        text = text.translate(_SWAP_MARKS)
    block, gaps = _loaded(_split(text) if comma else lines, delimiter, kinds), None
    if block is None and not quoted and not any(sign + "nan" in text.lower() for sign in "+-"):
        gaps = _filled(text, delimiter)
        block = _loaded(_split(gaps), delimiter, kinds) if gaps else None
    if block is None:
        return None
    numbers = np.array([cells for cells in block if cells.dtype != object], float)
    # A row without numbers may be empty, or a note.
    odd = np.isinf(numbers).any() or np.isnan(numbers).all(axis=0).any()
    if odd or (not gaps and np.isnan(numbers).any()):
        return None
    for at in (at for at, kind in enumerate(kinds) if kind is object):
        cells = [cell.translate(_SWAP_MARKS) for cell in block[at]] if comma else list(block[at])
        block[at] = ["" if cell == _GAP else cell for cell in cells] if gaps else cells
    return block


def _split(text: str) -> list[str]:
    return text.removesuffix(_LINE).split(_LINE)


def _loaded(lines: list[str], delimiter: str, kinds: list[type]) -> Block | None:
    dtype = [(str(at), kind) for at, kind in enumerate(kinds)]
    try:
        with warnings.catch_warnings():
            # Before NumPy 2.3, a fraction in a column of whole numbers only gives a warning.
            warnings.simplefilter("error")
            rows = np.loadtxt(lines, dtype, None, delimiter, quotechar='"', ndmin=1)
    except (ValueError, TypeError, Warning):
        return None
    return [rows[name] for name, _ in dtype] if rows.size == len(lines) else None


def _filled(text: str, delimiter: str) -> str | None:
    """Return the text with a mark in each empty cell, if it has any."""
    filled = f"\n{text.removesuffix(_LINE)}\n"
    size = len(filled)
    for left, right in [(delimiter, delimiter)] * 2 + [(_LINE, delimiter), (delimiter, _LINE)]:
        filled = filled.replace(left + right, left + _GAP + right)
    return filled[1:] if len(filled) > size else None


def _kind(column: Column) -> type:
    """Return float once the decimal mark is known; until then, a mark must be looked at."""
    if column.keyed or column.text or column.currencies:
        return object
    if column.mark():
        return float
    gappy = np.isnan(column.values()[-_RECENT:]).any()
    return object if gappy or column.two_readings or column.unreadable else np.int64
