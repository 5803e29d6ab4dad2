"""The scenarios that attain a worst VaR, as arrays and as CSV."""

import csv
import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.evidence.internal import ScenarioTable


@dataclass(frozen=True, eq=False)
class Scenarios:
    """One joint law of the risks that attains the worst VaR, from the largest total down.

    Attributes
    ----------
    weights : ndarray
        The probability of each scenario.
    losses : ndarray
        A row for each scenario, and a column for each risk in the portfolio's order.
    var : float
        The VaR of the row sums under these weights.
    exact : bool
        Whether each column has the law of its risk. Otherwise the rows are a seeded sample.
    """

    weights: FloatArray = field(repr=False)
    losses: FloatArray = field(repr=False)
    var: float
    exact: bool


def escape_cell(text: str) -> str:
    """Return `text` so that a spreadsheet does not run it as a formula."""
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def headings(names: Sequence[str]) -> list[str]:
    """Return the heading of the weights and those of the risks, different in any letter case."""
    wanted = [*map(escape_cell, names), "weight"]
    reserved, taken, found = set(map(str.casefold, wanted)), set(), []
    for name in wanted:
        if name.casefold() in taken:
            numbered = (f"{name}_{number}" for number in count(2))
            name = next(one for one in numbered if one.casefold() not in reserved)
        reserved.add(name.casefold())
        taken.add(name.casefold())
        found.append(name)
    return [found[-1], *found[:-1]]


def csv_blocks(table: ScenarioTable, names: Sequence[str]) -> Iterator[tuple[int, bytes]]:
    """Yield the file piece by piece, each after the number of scenarios in it."""
    line, header = io.StringIO(), headings(names)
    # A spreadsheet may split an unquoted name at a semicolon, and run what follows as a formula.
    risky = any(";" in name for name in header)
    csv.writer(
        line, lineterminator="\n", quoting=csv.QUOTE_ALL if risky else csv.QUOTE_MINIMAL
    ).writerow(header)
    yield 0, line.getvalue().encode()
    for weights, losses in table.blocks():
        columns = map(_texts, [weights, *losses.T])
        lines = map(",".join, zip(*columns, strict=True))
        yield weights.size, "\n".join([*lines, ""]).encode()


def _texts(numbers: FloatArray) -> list[str]:
    """Return the shortest text from which each float is read back; a run is spelt once."""
    starts = np.flatnonzero(np.append(True, numbers[1:] != numbers[:-1]))
    texts = np.array(list(map(repr, numbers[starts].tolist())), object)
    return list(np.repeat(texts, np.diff(starts, append=numbers.size)))
