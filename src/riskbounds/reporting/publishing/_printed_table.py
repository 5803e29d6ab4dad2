"""A paper's table in its own layout, each printed row above ours."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from riskbounds.reporting.claims.checks import Check
from riskbounds.reporting.files import write_csv
from riskbounds.reporting.publishing._tables import Table, cell_text

_MARKS = {
    "approximate": (r"$\dagger$", "close to the print"),
    "discrepancy": (r"$\ddagger$", "differs from the print"),
    "failed": ("!", "failed its check"),
}


class PrintedTable:
    """The table whose cells are the ids of claims, given the `checks` of those ids."""

    def __init__(self, frame: Any, checks: Mapping[str, Check]) -> None:
        import pandas as pd

        frame = pd.DataFrame(frame)
        labels = frame.index.nlevels
        ids = Table(frame.reset_index(allow_duplicates=True), None, literal=False)
        self._header = [*ids.header[:labels], "source", *ids.header[labels:]]
        self._plain: list[list[str]] = []
        marked, statuses = [], set()
        for row in ids.rows:
            label = [cell_text(cell) for cell in row[:labels]]
            cells = [checks.get(cell) or _unlisted(cell) for cell in row[labels:]]
            statuses |= {cell["status"] for cell in cells}
            printed = [*label, "printed", *(cell["published"] for cell in cells)]
            above = [printed] if any(cell["published"] for cell in cells) else []
            self._plain += [*above, [*label, "ours", *(cell["computed"] for cell in cells)]]
            marked += [*above, [*([""] * labels if above else label), "ours", *map(_marked, cells)]]
        # Cells of text are aligned left, so that each digit stands under the printed one.
        self._table = Table(pd.DataFrame(marked, columns=self._header), None, literal=False)
        self._legend = "; ".join(" ".join(_MARKS[s]) for s in _MARKS if s in statuses)

    def write_csv(self, path: Path) -> None:
        """Write the cells without their marks."""
        write_csv(path, [self._header, *self._plain])

    def latex(self) -> str:
        """Return a ``tabular`` environment, with the meaning of the marks below it."""
        note = rf"\multicolumn{{{len(self._header)}}}{{l}}{{\footnotesize {self._legend}.}} \\"
        end = r"\end{tabular}"
        return self._table.latex().replace(end, f"{note}\n{end}" if self._legend else end)

    def markdown(self) -> str:
        """Return the table as Markdown, with the meaning of the marks below it."""
        text = self._table.markdown() + (f"\n\n{self._legend}." if self._legend else "")
        return text.replace(r"$\dagger$", "†").replace(r"$\ddagger$", "‡")


def _unlisted(cell: object) -> Check:
    return {"published": "", "computed": cell_text(cell), "status": ""}


def _marked(check: Check) -> str:
    mark = _MARKS.get(check["status"])
    return f"{check['computed']} {mark[0]}" if mark else check["computed"]
