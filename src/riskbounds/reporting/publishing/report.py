"""The one object through which a notebook publishes."""

import math
import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any

from riskbounds.reporting.claims import checks
from riskbounds.reporting.claims.checks import Check, Computed
from riskbounds.reporting.claims.outcome import CONTENTS_FILE
from riskbounds.reporting.claims.paper import Claim, Paper, claims_file, load_paper
from riskbounds.reporting.claims.schema import unknown
from riskbounds.reporting.files import find_project, write_json, write_text
from riskbounds.reporting.publishing._figures import drawn_data, save_figure
from riskbounds.reporting.publishing._printed_table import PrintedTable
from riskbounds.reporting.publishing._tables import Table
from riskbounds.reporting.publishing.style import use_style
from riskbounds.reporting.publishing.wording import comparison_table


class Report:
    """Writes a notebook's tables, figures and computed values, and shows them in the notebook.

    Creating one also switches Matplotlib to the shared figure style.

    Parameters
    ----------
    key : str
        The notebook's name, which is also that of its claims file.
    output_dir : str or Path
        Files go to ``results/<key>`` and ``figures/<key>`` in this folder.
    parameters : mapping, optional
        The notebook's parameters, usually ``globals()``; only the names that the claims file
        declares are read. Leave it out in a notebook without claims.
    """

    def __init__(
        self, key: str, output_dir: str | Path, parameters: Mapping[str, Any] | None = None
    ) -> None:
        self._key = _check_name(key, "key")
        self._results = Path(output_dir) / "results" / key
        self._figures = Path(output_dir) / "figures" / key
        self._computed: dict[str, Computed] = {}
        self._contents: dict[str, Any] = {"findings": [], "tables": {}, "figures": {}}
        self._paper: Paper | None = None
        self._changed: list[str] = []
        if parameters is not None:
            project = find_project()
            if not claims_file(project, key).is_file():
                raise ValueError(f"key must name a file in workflow/claims, got {key!r}")
            self._paper = load_paper(project, key)
            if missing := [name for name in self._paper.values if name not in parameters]:
                raise ValueError(f"parameters lacks {', '.join(missing)} of the claims file")
            self._changed = self._paper.changed(parameters)
        self._figures.mkdir(parents=True, exist_ok=True)
        self._save_contents()
        use_style()

    def text(self, markdown: str) -> None:
        """Show prose, typically an f-string that quotes computed numbers."""
        _show(textwrap.dedent(markdown).strip())

    def finding(self, markdown: str) -> None:
        """Show an observation of our own, which is repeated on the front page."""
        finding = " ".join(markdown.split())
        if finding not in self._contents["findings"]:
            self._contents["findings"].append(finding)
        self._save_contents()
        _show(f"> {finding}")

    def table(
        self,
        name: str,
        frame: Any,
        caption: str,
        *,
        formats: str | Mapping[str, str] | None = None,
        literal: bool = False,
        lower: Sequence[str] = (),
        upper: Sequence[str] = (),
        at_most: float = math.inf,
    ) -> None:
        """Write a table as ``<name>.csv`` and ``<name>.tex``, and show it.

        Parameters
        ----------
        name : str
            The stem of the files, such as ``table_4_1``.
        frame : DataFrame or mapping of columns
            The cells. The index is kept if it has a name or holds labels.
        caption : str
            Markdown shown above the table.
        formats : str or mapping, optional
            The format of floats, such as ``".3f"``, for all columns or by column.
        literal : bool
            Whether the cells hold users' text, in which nothing is markup or a formula.
        lower, upper : sequence of str
            The columns that hold lower and upper ends of enclosures. They are rounded outwards.
        at_most : float
            What no enclosed value can pass, such as 1 for probabilities. Upper ends stop there.
        """
        table = Table(frame, formats, literal)
        only_shown_digits = self._paper is not None and self._paper.format > 1
        table.round(lower, upper, only_shown_digits, at_most)
        self._publish_table(name, table, caption)

    def printed_table(self, name: str, frame: Any, caption: str) -> None:
        """Write and show a table in the paper's layout, with each printed row above ours.

        Parameters
        ----------
        name : str
            The stem of the files, such as ``table_4_1``.
        frame : DataFrame
            The paper's rows and columns, with a named index. A cell is the id of a number that
            `value` has recorded; any other cell is shown as it is, in our row.
        caption : str
            Markdown shown above the table.
        """
        cells = {
            claim: {"published": "", "computed": f"{record.value:.6g}", "status": "not_applicable"}
            for claim, record in self._computed.items()
            if record.holds is None
        } | {claim: self._check(claim) for claim in self._claims() if self.applies(claim)}
        self._publish_table(name, PrintedTable(frame, cells), caption)

    def _publish_table(self, name: str, table: Table | PrintedTable, caption: str) -> None:
        self._register("tables", name, caption)
        table.write_csv(self._results / f"{name}.csv")
        write_text(self._results / f"{name}.tex", table.latex())
        _show(f"{self._contents['tables'][name]}\n\n{table.markdown()}", table=name)

    def figure(
        self, name: str, figure: Any, caption: str, *, data: Any = None, literal: bool = False
    ) -> None:
        """Write a figure as SVG and PDF and its data as CSV, show it, and close it.

        Parameters
        ----------
        name : str
            The stem of the files, such as ``figure_3_1``.
        figure : matplotlib.figure.Figure
            The finished figure.
        caption : str
            Markdown shown below the figure.
        data : DataFrame or mapping of columns, optional
            The numbers behind it. By default the points of its lines; needed if it holds more.
        literal : bool
            Whether the data hold users' text.
        """
        table = Table(drawn_data(figure) if data is None else data, None, literal)
        self._register("figures", name, caption)
        table.write_csv(self._results / f"{name}.csv")
        preview = save_figure(figure, self._figures, name)
        _display({"image/png": preview, "text/plain": f"<{name}>"}, figure=name)
        _show(self._contents["figures"][name], caption=name)

    def value(self, claim: str, value: float, *, second: float | None = None) -> None:
        """Record our `value` of a printed number; one in dispute needs the `second` method's."""
        self._record(claim, Computed(_number(value, "value"), _optional(second, "second")))

    def statement(
        self,
        claim: str,
        holds: bool,
        *,
        value: float | None = None,
        second: float | None = None,
        detail: str = "",
    ) -> None:
        """Record whether a statement `holds` as the paper makes it.

        `value` is a number that shows it and `detail` a sentence of evidence. A discrepancy
        needs `value`, and the `second` method's value of the same quantity.
        """
        numbers = _optional(value, "value"), _optional(second, "second")
        self._record(claim, Computed(*numbers, _truth(holds, "holds"), detail))

    def trial(
        self,
        claim: str,
        test: Callable[[Any], Any],
        ours: Any,
        *,
        wrong: Any,
        value: float | None = None,
        detail: str = "",
    ) -> None:
        """Try a statement on our result, and show that the same test fails on a wrong one.

        Parameters
        ----------
        claim : str
            The id of the statement.
        test : callable
            Takes a result and returns one bool: whether the statement holds for it.
        ours, wrong : object
            The library's result, and a plausible wrong one. The claim passes only if `test`
            accepts the first and rejects the second.
        value : float, optional
            A number that shows the statement.
        detail : str, optional
            A sentence of evidence.
        """
        holds, fooled = (_truth(test(result), "the result of test") for result in (ours, wrong))
        self._record(claim, Computed(_optional(value, "value"), None, holds, detail, not fooled))

    def compare(self, *prefixes: str) -> None:
        """Show, beside our results, the claims whose ids start with one of `prefixes`."""
        claims = self._claims()
        for prefix in prefixes:
            if not any(claim.startswith(prefix) for claim in claims):
                raise ValueError(f"prefixes: no claim's id starts with {prefix!r}")
        rows = [self._check(claim) for claim in claims if claim.startswith(prefixes or "")]
        _show(comparison_table(rows))

    def published(self, claim: str) -> str:
        """Return a number as the paper prints it, for use in prose or beside ours."""
        numbers = {k: v.published for k, v in self._claims().items() if v.published is not None}
        if claim not in numbers:
            raise ValueError(unknown("claim", claim, numbers))
        return numbers[claim]

    def applies(self, claim: str) -> bool:
        """Return whether `claim` exists and every parameter it depends on is the paper's."""
        found = self._claims().get(claim)
        return found is not None and not set(found.depends_on) & set(self._changed)

    def _claims(self) -> dict[str, Claim]:
        if self._paper is None:
            raise ValueError("parameters must be passed to Report in a notebook with claims")
        return self._paper.claims

    def _check(self, claim: str) -> Check:
        found = self._claims()[claim]
        return checks.check_claim(self._key, found, self._computed.get(claim), self._changed)

    def _record(self, claim: str, record: Computed) -> None:
        self._claims()
        self._computed[claim] = record
        checks.write_computed(self._results / checks.COMPUTED_FILE, self._computed)

    def _register(self, kind: str, name: str, caption: str) -> None:
        other = "figures" if kind == "tables" else "tables"
        taken = f"{_check_name(name, 'name')}.csv" in (checks.COMPUTED_FILE, checks.CHECKS_FILE)
        if taken or name in self._contents[other]:
            raise ValueError(f"name must be new, but {name}.csv is already in use")
        self._contents[kind][name] = " ".join(caption.split())
        self._save_contents()

    def _save_contents(self) -> None:
        write_json(self._results / CONTENTS_FILE, self._contents)


def _check_name(name: str, argument: str) -> str:
    if not isinstance(name, str) or not re.fullmatch(r"[a-z0-9][a-z0-9_-]*", name):
        raise ValueError(f"{argument} must be lower-case letters, digits, _ or -, got {name!r}")
    return name


def _number(value: object, name: str) -> float:
    import numpy as np

    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be one real number, got {type(value).__name__}")
    return float(value)


def _truth(value: object, name: str) -> bool:
    import numpy as np

    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be one bool, got {type(value).__name__}")
    return bool(value)


def _optional(value: object, name: str) -> float | None:
    return None if value is None else _number(value, name)


def _show(markdown: str, **role: str) -> None:
    _display({"text/markdown": markdown}, **role)


def _display(bundle: dict[str, str], **role: str) -> None:
    """Show an output; by its `role` the site knows a table or a figure, and links to its files."""
    from IPython.display import display

    display(bundle, raw=True, metadata={"riskbounds": role} if role else {})
