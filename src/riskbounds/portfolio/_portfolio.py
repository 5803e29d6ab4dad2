"""What was read from a file, and how much may be."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from riskbounds.knowledge.internal import Record

LIMITS = {
    "risks": 10_000,
    "columns": 10_000,
    "rows": 5_000_000,
    "cells": 50_000_000,
    "characters in one line": 2**20,
    "bytes": 2_000_000_000,
    "bytes of YAML": 2_000_000,
    "numbers in lists": 1_000_000,
    "entries of dependence": 100,
    "pairs in its dependence": 5_000,
    "risks beside dependence": 1_000,
}
YAML_SUFFIXES = (".yaml", ".yml", ".json")


@dataclass(frozen=True, eq=False)
class Entry:
    """One piece of knowledge of the dependence, which makes one rung of the ladder.

    Attributes
    ----------
    name : str
    records : tuple
        What it says, as records for `given`.
    line : int or None
        Where it starts in the file.
    """

    name: str
    records: tuple[Record, ...] = field(repr=False)
    line: int | None = None


@dataclass(frozen=True, eq=False)
class Portfolio:
    """Named risks.

    Attributes
    ----------
    names : list of str
    risks : list
        A SciPy distribution or an array of losses for each name, as every bound takes them.
    notes : list of str
        What was left out of the file, and why.
    warnings : list of str
        What was read in one way, and may have been meant in another.
    dependence : list of Entry
        What is known besides the marginals, in the order of the file.
    observed_total : array, Discrete or None
        The total of each row or period, if these are joint observations of several risks.
    sample_sizes : list
        For each risk the number of losses, scenarios or periods behind it; None for a distribution.
    descriptions : list of str
        For each risk of a portfolio file, the law and the terms that it states. Else empty.
    files : list of Path
        The file that was read, and the data files that it names.
    """

    names: list[str]
    risks: list[Any] = field(repr=False)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    dependence: list[Entry] = field(default_factory=list)
    observed_total: Any = field(default=None, repr=False)
    sample_sizes: list[int | None] = field(default_factory=list, repr=False)
    files: list[Path] = field(default_factory=list, repr=False)
    descriptions: list[str] = field(default_factory=list, repr=False)

    def __post_init__(self) -> None:
        if not self.sample_sizes:
            sizes = [risk.size if isinstance(risk, np.ndarray) else None for risk in self.risks]
            object.__setattr__(self, "sample_sizes", sizes)

    @property
    def given(self) -> list[Record]:
        """The records of all entries, as every bound takes them."""
        return [record for entry in self.dependence for record in entry.records]


def check_size(count: int, what: str, when: str = "") -> None:
    if count > LIMITS[what]:
        raise ValueError(f"it has more than {LIMITS[what]:,} {what}{when}, which is the limit")


def quoted(text: str) -> str:
    """Return a user's text for a message: short, and without control characters."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def clean_name(text: str) -> str:
    """Return a name as one line of printable characters."""
    return "".join(filter(str.isprintable, " ".join(text.split())))


def folded_name(text: str) -> str:
    """Return a heading as it is compared with one that a user has typed."""
    return clean_name(text).casefold()
