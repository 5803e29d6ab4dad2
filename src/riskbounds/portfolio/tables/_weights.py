"""A column of probabilities or weights."""

import math
from typing import NamedTuple

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.portfolio.tables import _headings as words
from riskbounds.portfolio.tables._column import Column
from riskbounds.portfolio.tables._scan import Table
from riskbounds.portfolio.tables._values import NEAR_ONE, printed_unit

# Probabilities that miss 1 by less have the rounding of floats alone.
_EXACT = 1e-9


class Told(NamedTuple):
    """The sentences for the user, so far."""

    notes: list[str]
    warnings: list[str]


def weights_of(table: Table, column: Column, mark: str) -> FloatArray:
    weights = column.values(mark)
    for wrong, what in ((np.isnan(weights), "has no weight"), (weights < 0, "is negative")):
        if wrong.any():
            cell = table.cell(column, wrong.argmax())
            raise ValueError(f"{cell} {what}; each row needs a weight of 0 or more")
    if not 0 < weights.max() < 1e300:
        raise ValueError(f"the weights in {column} are all 0, or too large")
    return weights


def in_percent(column: Column) -> bool:
    """Return whether its heading says percent, and its cells do not."""
    return bool(words.PERCENT.search(column.name)) and not column.percent


def adds_to_one(weights: FloatArray, exactly: bool = False) -> bool:
    """Return whether they do, but for the rounding of floats or of their printed digits."""
    miss = abs(math.fsum(weights) - 1)
    if miss <= _EXACT or exactly:
        return miss <= _EXACT
    return miss <= min(weights.size * printed_unit(weights) / 2 + 1e-6, NEAR_ONE)


def normalised(table: Table, column: Column, weights: FloatArray, told: Told) -> FloatArray:
    """Return probabilities. Those that were meant as such and miss 1 are not scaled in silence."""
    total = math.fsum(weights)
    if adds_to_one(weights, exactly=True):
        return weights / total
    said = f"weights in {column} add up to {total:.6g}"
    if in_percent(column) and not (adds_to_one(weights) or adds_to_one(weights / 100)):
        _once(told.warnings, f"The {said} and were scaled to 100%, as if no other row could occur.")
    elif weights.max() < 1 and not adds_to_one(weights):
        if words.says(column.name, words.PROBABILITIES) and not table.filters:
            cure = "add a row of no loss with the rest" if total < 1 else "correct them"
            raise ValueError(
                f"the {said}, and not to 1; if each row excludes the others, {cure}, or call the "
                "column weight to have it scaled. Rates of events need a period loss table"
            )
        _once(told.warnings, f"The {said} and were scaled to 1, as if no other row could occur.")
    elif total < 1:
        _once(told.warnings, f"The {said}, which was taken for rounding and scaled to 1.")
    else:
        _once(told.notes, f"The {said}, and were scaled to 1.")
    return weights / total


def _once(sentences: list[str], sentence: str) -> None:
    """Add a sentence unless one begins alike, since each risk of a long table has its own sum."""
    start = sentence.partition(" add up to ")[0]
    if not any(one.startswith(start) for one in sentences):
        sentences.append(sentence)
