"""A stop that lists the columns of a table, and the options that would settle it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from riskbounds.portfolio.tables._options import Options


class Remedy(NamedTuple):
    """One reading of a table, such as "If each row is a scenario", and all its options."""

    condition: str
    options: Options


class UnsettledError(ValueError):
    """A table can be read in several ways. Each caller spells the options as its user does."""

    def __init__(
        self, problem: str, columns: Sequence[str] = (), remedies: Sequence[Remedy] = ()
    ) -> None:
        super().__init__(problem)
        self.problem, self.columns, self.remedies = problem, columns, remedies

    def spelt(self, start: str, spell: Callable[[Options], str]) -> "UnsettledError":
        """Return the same stop with its whole message, in which `start` precedes the problem."""
        found = UnsettledError(start + self.problem, self.columns, self.remedies)
        lines = [found.problem, *(["", *self.columns] if self.columns else [])]
        for condition, options in self.remedies:
            lines += ["", f"{condition}:", f"  {spell(options)}"]
        found.args = ("\n".join(lines),)
        return found
