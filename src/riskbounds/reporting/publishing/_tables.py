"""One data frame as CSV, as a booktabs table and as Markdown."""

import math
import re
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from riskbounds.reporting.claims.digits import rounded
from riskbounds.reporting.claims.schema import unknown
from riskbounds.reporting.files import write_csv
from riskbounds.reporting.publishing.text import (
    escape_latex,
    escape_markdown,
    markdown_table,
)

_DEFAULT_FORMAT = ".6g"


class Table:
    """The cells of a data frame; a named index counts as its first columns."""

    def __init__(self, frame: Any, formats: str | Mapping[str, str] | None, literal: bool) -> None:
        import pandas as pd

        frame = pd.DataFrame(frame)
        self._labels = 0
        if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
            self._labels = frame.index.nlevels
            frame = frame.reset_index(names=[name or "" for name in frame.index.names])
        self.literal = literal
        self.header = [
            " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name)
            for name in frame.columns
        ]
        self.rows: list[list[Any]] = [
            [None if cell is pd.NA else cell for cell in row]
            for row in frame.itertuples(index=False, name=None)
        ]
        if formats is None or isinstance(formats, str):
            self.formats = [formats or _DEFAULT_FORMAT] * len(self.header)
        else:
            for name in set(formats) - set(self.header):
                raise ValueError(f"formats: {unknown('column', name, self.header)}")
            self.formats = [formats.get(name, _DEFAULT_FORMAT) for name in self.header]
        self.numeric = [
            i for i in range(len(self.header)) if any(_is_number(row[i]) for row in self.rows)
        ]

    def round(
        self, lower: Sequence[str], upper: Sequence[str], others: bool, at_most: float = math.inf
    ) -> None:
        """Cut numbers to the digits shown: `lower` down, `upper` up, the `others` to nearest."""
        lower, upper = ([names] if isinstance(names, str) else names for names in (lower, upper))
        for name in {*lower, *upper} - set(self.header):
            raise ValueError(f"lower and upper: {unknown('column', name, self.header)}")
        for name in set(lower) & set(upper):
            raise ValueError(f"lower and upper both name the column {name!r}")
        for i, (name, spec) in enumerate(zip(self.header, self.formats, strict=True)):
            direction = (name in upper) - (name in lower)
            # The limit stands in for a rounded end only if the format can show it.
            limit = at_most if direction and rounded(at_most, spec) == at_most else math.inf
            for row in self.rows if direction or (others and i >= self._labels) else []:
                if _is_number(row[i]) and not isinstance(row[i], Integral):
                    if row[i] > limit and not math.isclose(row[i], limit):
                        raise ValueError(f"at_most is {at_most}, but {name!r} holds {row[i]}")
                    row[i] = min(rounded(float(row[i]), spec, direction), float(limit))

    def write_csv(self, path: Path) -> None:
        """Write the numbers with up to 12 significant digits."""
        lines: list[list[Any]] = [self.header, *self.rows]
        write_csv(path, ([self._csv_cell(cell) for cell in line] for line in lines))

    def latex(self) -> str:
        """Return a ``tabular`` environment, which needs the package booktabs."""
        columns = "".join("r" if i in self.numeric else "l" for i in range(len(self.header)))
        header = [escape_latex(name, self.literal) for name in self.header]
        body = [list(map(self._latex_cell, row, self.formats)) for row in self.rows]
        first, *rest = (" & ".join(line) + r" \\" for line in (header, *body))
        lines = [r"\toprule", first, r"\midrule", *rest, r"\bottomrule"]
        return "\n".join([rf"\begin{{tabular}}{{{columns}}}", *lines, r"\end{tabular}", ""])

    def markdown(self) -> str:
        """Return the table as Markdown."""
        header = [self._markdown_cell(name, "") for name in self.header]
        body = [list(map(self._markdown_cell, row, self.formats)) for row in self.rows]
        return markdown_table(header, body, self.numeric)

    def _csv_cell(self, cell: Any) -> str:
        if not self.literal or _is_number(cell):
            return cell_text(cell)
        from riskbounds.portfolio.internal import escape_cell

        return escape_cell(cell_text(cell))

    def _latex_cell(self, cell: Any, spec: str) -> str:
        text = _shown(cell, spec)
        if not (_is_number(cell) and text):
            return escape_latex(text, self.literal)
        text = re.sub(r"e\+?(-?)0*(\d+)", r" \\times 10^{\1\2}", text)
        return "$" + text.replace("inf", r"\infty").replace("%", r"\%").replace(",", "{,}") + "$"

    def _markdown_cell(self, cell: Any, spec: str) -> str:
        text = _shown(cell, spec)
        if _is_number(cell):
            return text.replace("inf", "∞")
        return escape_markdown(text) if self.literal else text


def cell_text(cell: Any) -> str:
    """Return a cell as plain text, with up to 12 significant digits if it is a number."""
    return _shown(float(cell) if _is_number(cell) else cell, ".12g")


def _is_number(cell: Any) -> bool:
    # The test for an abstract class is slow, and a figure has thousands of floats.
    return isinstance(cell, float) or (isinstance(cell, Real) and not isinstance(cell, bool))


def _shown(cell: Any, spec: str) -> str:
    if not _is_number(cell):
        return "" if cell is None else str(cell)
    if not isinstance(cell, float) and isinstance(cell, Integral):
        return str(cell)
    return "" if math.isnan(cell) else format(cell + 0.0, spec)
