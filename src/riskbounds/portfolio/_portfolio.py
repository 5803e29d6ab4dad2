"""What was read from a file, and how much may be."""

from dataclasses import dataclass, field
from typing import Any

MAX_RISKS = 10_000
MAX_ROWS = 5_000_000
MAX_CELLS = 50_000_000
MAX_BYTES = 2_000_000_000
MAX_YAML_BYTES = 2_000_000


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
    """

    names: list[str]
    risks: list[Any] = field(repr=False)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def check_size(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise ValueError(f"it has more than {limit:,} {what}, which is the limit")


def quoted(text: str) -> str:
    """Return a user's text for a message: short, and without control characters."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def clean_name(text: str) -> str:
    """Return a name as one line of printable characters."""
    return "".join(filter(str.isprintable, " ".join(text.split())))
