"""Rounding that leaves the numbers of a table in their true order."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from riskbounds.evidence import Bracket
from riskbounds.numerics.rounding import outward
from riskbounds.portfolio._digits import ALL_DIGITS, ONE_NUMBER, end_text, is_closed


class Number(NamedTuple):
    """A value, and whether it is an upper end (1), a lower end (-1), or stands alone (0)."""

    value: float
    way: int = 0


def is_exact(bracket: Bracket) -> bool:
    """Return whether a bracket stands for one number.

    No relative tolerance can be met around 0, so one that converged there holds only rounding.
    """
    lower, upper = bracket.lower, bracket.upper
    return is_closed(lower, upper) or (bracket.converged and lower <= 0 <= upper)


def middle_of(bracket: Bracket) -> float:
    """Return the number that an exact bracket stands for."""
    return 0.0 if bracket.lower <= 0 <= bracket.upper else bracket.lower / 2 + bracket.upper / 2


def in_order(numbers: Sequence[Number], places: int | None = None) -> list[str]:
    """Round each number its own way, and give more digits to two that would change places."""
    values, ways = np.array(numbers, float).T
    alone = np.flatnonzero(ways == 0)
    alone = alone[np.argsort(values[alone])]
    for before, after in pairwise(alone):
        # Two that differ only by the allowances of a bracket must not round apart.
        if is_closed(values[before], values[after]):
            values[after] = values[before]
    # The ends of two ranges may tie, and then each range is shown around the tie.
    ends = (ways[:, None] != 0) & (ways != 0)
    below = np.where(
        ends, outward(values, 1, ONE_NUMBER)[:, None] < values, values[:, None] <= values
    )
    more = np.zeros(values.size, int)
    for _ in range(ALL_DIGITS + 1):
        texts = [
            end_text(value, int(way), places, int(extra))
            for value, way, extra in zip(values, ways, more, strict=True)
        ]
        shown = np.array(list(map(value_of, texts)))
        swapped = below & (shown[:, None] > shown)
        if not swapped.any():
            break
        more += swapped.any(axis=0) | swapped.any(axis=1)
    return texts


def value_of(text: str) -> float:
    return float(text.replace(",", ""))
