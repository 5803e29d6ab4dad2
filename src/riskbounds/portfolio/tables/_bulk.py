"""Regular lines of a large CSV file, converted at once by NumPy's reader.

Whatever is not plainly regular is declined, and then read cell by cell with the same result.
"""

import warnings
from collections.abc import Sequence

import numpy as np

from riskbounds.portfolio.tables._column import Column
from riskbounds.portfolio.tables._scan import Block

_SWAP_MARKS = str.maketrans(".,", ",.")


def converted(lines: list[str], delimiter: str, columns: Sequence[Column]) -> Block | None:
    """Return an array for each column of numbers, and a list of texts for each other column."""
    kinds = list(map(_kind, columns))
    marks = {column.mark() for column, kind in zip(columns, kinds, strict=True) if kind is float}
    comma, text = "," in marks, "".join(lines)
    # The module csv skips a space before a quote, and lets a quote run on into further lines.
    quotes = f'{delimiter} "' in text or '\n "' in "\n" + text or lines[-1].count('"') % 2
    if quotes or len(marks) > 1 or (comma and delimiter in ".,") or set(kinds) == {object}:
        return None
    if comma:
        lines = text.translate(_SWAP_MARKS).removesuffix("\n").split("\n")
    try:
        with warnings.catch_warnings():
            # Before NumPy 2.3, a fraction in a column of whole numbers only gives a warning.
            warnings.simplefilter("error")
            dtype = [(str(at), kind) for at, kind in enumerate(kinds)]
            rows = np.loadtxt(lines, dtype, None, delimiter, quotechar='"', ndmin=1)
    except (ValueError, TypeError, Warning):
        return None
    block: Block = [rows[name] for name, _ in dtype]
    if rows.size != len(lines):
        return None
    for at, kind in enumerate(kinds):
        if kind is object:
            block[at] = [c.translate(_SWAP_MARKS) for c in block[at]] if comma else list(block[at])
        elif not np.isfinite(block[at]).all():
            return None
    return block


def _kind(column: Column) -> type:
    """Return float once the decimal mark is known; until then, a mark must be looked at."""
    if column.keyed or column.text or column.currencies or np.isnan(column.values()[-1:]).all():
        return object
    if column.mark():
        return float
    return object if column.two_readings or column.unreadable else np.int64
