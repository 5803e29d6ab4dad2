"""Single rows that are no scenarios: totals under any label, limits, statistics and units."""

import re
from collections.abc import Sequence

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.portfolio._numbers import is_number
from riskbounds.portfolio.tables._column import Column
from riskbounds.portfolio.tables._headings import suggested
from riskbounds.portfolio.tables._values import ENOUGH, FEW, last_digit

# A printed sum may miss by its rounding, but by no more than this share; and always by the second.
_MOST_MISSED, _LEAST_MISSED = 0.02, 1e-4
# So many words at most stand among the years, ids or dates of a table, at its top or its foot.
_MOST_WORDS = 10
_DATED = re.compile(r"\d{1,4}[./-]\d")


def is_sum_of(last: float, values: FloatArray) -> bool:
    """Return whether a number is the sum of several others, to the digits that it shows."""
    if np.count_nonzero(values) < FEW or max(abs(values).max(), abs(last)) > 2**53:
        return False
    total = float(values.sum())
    rounding = min(last_digit(np.array([last])) / 2, _MOST_MISSED * abs(total))
    return abs(last - total) <= max(rounding, _LEAST_MISSED * abs(total))


def word_among_labels(column: Column) -> tuple[int, str] | None:
    """Return the position and the text of a word in a column of years, ids or dates.

    Among words that all differ, it is a first or last one such as "Limit".
    """
    if not (column.text and column.labels):
        return None
    labels, codes = list(column.labels), column.codes()
    for at in (0, codes.size - 1) if column.index == 0 and len(labels) == codes.size else ():
        word = labels[codes[at]]
        if word.isalpha() and len(word) > 2 and suggested(word):
            return at, word
    words = [code for code, label in enumerate(labels) if not re.search(r"\d", label)]
    others = (label for label in labels[:100] if re.search(r"\d", label))
    if not words or not all(is_number(label) or _DATED.match(label) for label in others):
        return None
    places = np.flatnonzero(np.isin(codes, words) & np.isnan(column.values()))
    labelled = int(np.count_nonzero((codes >= 0) | ~np.isnan(column.values())))
    if not 0 < places.size <= min(_MOST_WORDS, labelled / FEW):
        return None
    at_an_end = places[0] == 0 or places[-1] == codes.size - 1
    return (int(places[0]), labels[codes[places[0]]]) if at_an_end else None


def stands_apart(rows: np.ndarray, losses: Sequence[FloatArray]) -> str:
    """Return why the first or the last rows may be no scenarios, or nothing."""
    if rows.size < ENOUGH:
        return ""
    breaks = np.flatnonzero(np.diff(rows) > 1)
    if breaks.size == 1 and (below := rows.size - 1 - breaks[0]) <= min(
        _MOST_WORDS, rows.size / ENOUGH
    ):
        return f"row {rows[-below]} stands apart below the table, as statistics do"
    firsts = [float(values[0]) for values in losses]
    above = all(values[0] > np.nanmax(values[1:], initial=0) for values in losses)
    if len(losses) > 1 and above and len(set(firsts)) == 1:
        return f"row {rows[0]} holds {firsts[0]:.12g} throughout, as a limit or a year does"
    return ""
