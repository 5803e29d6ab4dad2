"""What one column looks like."""

from dataclasses import dataclass

from riskbounds.portfolio.tables._column import Column
from riskbounds.portfolio.tables._headings import Kind
from riskbounds.portfolio.tables._values import Values

# A slight doubt gives a warning, and a strong one a stop.
SLIGHT, STRONG = 1, 2


@dataclass(eq=False)
class Look:
    """A column, what it seems to hold and why, and how strongly we doubt that it holds losses.

    One that is `skipped` needs no doubt; if it has a slight one, the skipping gets a warning.
    """

    column: Column
    values: Values
    kind: Kind = Kind.LOSS
    why: str = ""
    doubt: int = 0
    skipped: bool = False

    def skip(self, kind: Kind, why: str, doubt: int = 0) -> None:
        self.kind, self.why, self.doubt, self.skipped = kind, why, doubt, True

    def suspect(self, kind: Kind, why: str, doubt: int) -> None:
        if doubt > self.doubt:
            self.kind, self.why, self.doubt = kind, why, doubt

    @property
    def blank(self) -> bool:
        return self.kind is Kind.EMPTY and not self.column.name
