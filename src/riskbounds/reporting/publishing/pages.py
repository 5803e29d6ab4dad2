"""The pages of results/ as Markdown. The site is rendered from these same pages."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import jinja2

from riskbounds.reporting.claims.checks import Check, implied_text, sentence
from riskbounds.reporting.claims.outcome import Outcome
from riskbounds.reporting.claims.paper import Finding, Paper
from riskbounds.reporting.publishing import wording
from riskbounds.reporting.publishing.formulas import portable
from riskbounds.reporting.publishing.text import markdown_table

TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=jinja2.select_autoescape(),
    trim_blocks=True,
)
_SEVERITIES = {
    "substantive": "a result or a number changes",
    "typographical": "a slip in print, where the context shows what is meant. Slips inside proofs "
    "are not listed",
    "remark": "a matter of wording or of reading, or a boundary case",
}
_KINDS = "The numbers are those that a paper prints, and its statements were tried on examples."
_BRACKETS = "In brackets: those of the rest that are close to the print, or only slips or remarks."


def verdict(outcomes: Sequence[Outcome], root: str = "") -> str:
    """Return the counts per paper and the substantive findings; `root` leads to results/."""
    rows = [_verdict_row(one, root) for one in outcomes if not one.paper.supplement]
    table = markdown_table(["Paper", "Claims"], rows) if rows else ""
    legend = [_KINDS] * bool(rows) + [_BRACKETS] * any("(" in claims for _, claims in rows)
    leading = "\n".join(
        "\n  - ".join([f"- {one.paper.short}", *_leading_items(one, root)])
        for one in outcomes
        if one.leading
    )
    minor = wording.minor_findings(outcomes)
    others = f"There are also [{minor}]({root}discrepancies.md#minor)." if minor else ""
    return _page(table, " ".join([*legend, wording.counted_apart(outcomes)]), leading, others)


def front_page(outcomes: Sequence[Outcome], portfolio: bool) -> str:
    """Return results/README.md: the verdict, and the way into each notebook."""
    failures = _failures([check for one in outcomes for check in one.checks], "")
    parts = {"verdict": verdict(outcomes), "failures": failures, "observations": _observations}
    return _filled("front.md", outcomes=outcomes, portfolio=portfolio, **parts)


def paper_page(outcome: Outcome) -> str:
    """Return results/<key>/README.md: every claim, table and figure, each with its link."""
    notebook = f"[The notebook](../notebooks/{outcome.paper.key}.ipynb) derives all of this."
    verdict = _paper_verdict(outcome, notebook)
    minor = [
        f"- {_minor_item(finding, checks, '../')}"
        for severity in wording.MINOR
        for finding, checks in outcome.found(severity).items()
    ]
    return _page(f"# {outcome.paper.short}", *verdict, "\n".join(minor), claims_and_files(outcome))


def notebook_verdict(outcome: Outcome) -> str:
    """Return the section that stands near the top of a published notebook."""
    claims = f"See [every claim](../{outcome.paper.key}/README.md#claims) with its status."
    return _page("## Verdict", *_paper_verdict(outcome, claims), _observations(outcome)).strip()


def claims_and_files(outcome: Outcome) -> str:
    """Return the body of `paper_page`."""
    return _filled("claims.md", outcome=outcome, table=_claims_table)


def discrepancies_page(outcomes: Sequence[Outcome]) -> str:
    """Return results/discrepancies.md: the findings by severity, with their evidence."""
    parts = {"source": _source, "anchor": _anchor, "evidence": _evidence, "item": _minor_item}
    return _filled("discrepancies.md", outcomes=outcomes, link=_link, sentence=sentence, **parts)


def _verdict_row(outcome: Outcome, root: str) -> list[str]:
    """Return two cells of two lines each. A third column would not fit a phone's screen."""
    paper, count = outcome.paper, len(outcome.leading)
    findings = f"{count or 'no'} substantive finding{'s' * (count != 1)}"
    return [
        f"[{paper.short}]({root}{paper.key}/README.md)<br>{findings}",
        "<br>".join(wording.tally(outcome.checks, kind) for kind in ("number", "statement")),
    ]


def _claims_table(checks: Iterable[Check]) -> str:
    rows = (
        [
            '<a id="{claim}"></a>[`{claim}`](#{claim})'.format(**check),
            f"{sentence(check['about'])} {check['note']}",
            *wording.result_cells(check),
        ]
        for check in checks
    )
    return markdown_table(["Identifier", "Claim", *wording.RESULT_HEADER], rows, right=(2, 3))


def _source(paper: Paper) -> str:
    """Return the citation, and the version of the text that was checked."""
    version = f" Version checked: {paper.version}." if paper.version else ""
    return f"Source: {paper.citation}{version}"


def _paper_verdict(outcome: Outcome, pointer: str) -> list[str]:
    """Return the verdict on one paper, for a page one folder below results/."""
    leading = "\n".join(f"- {item}" for item in _leading_items(outcome, "../"))
    minor = wording.minor_findings([outcome])
    return [
        _source(outcome.paper),
        _failures(outcome.checks, "../"),
        f"{wording.scores(outcome.checks)} {pointer}",
        leading and f"**Substantive findings**\n\n{leading}",
        f"We also list [{minor}](../discrepancies.md#minor)." if minor else "",
    ]


def _leading_items(outcome: Outcome, root: str) -> list[str]:
    return [
        f"[{finding.where}]({root}discrepancies.md#{_anchor(outcome, finding)}): {finding.summary}"
        for finding in outcome.leading
    ]


def _observations(outcome: Outcome) -> str:
    items = "\n".join(f"- {text}" for text in outcome.findings)
    return items and f"**Our own observations**\n\n{items}"


def _evidence(outcome: Outcome, checks: Sequence[Check]) -> str:
    """Return a table of the values in dispute, and each distinct explanation once."""
    rows, notes = [], []
    for check in checks:
        claim = outcome.paper.claims[check["claim"]]
        what, theirs, ours = check["about"], check["published"], check["computed"]
        if claim.pinned and claim.published is None:
            notes.append(f"The statement that we tested: {what}")
            what, theirs = claim.pinned.quantity, implied_text(claim.pinned)
            ours = ours.partition("(")[2].rstrip(")")
        what = f"{what[:1].upper()}{what[1:]} ({_link(check['paper'], claim.id)})"
        rows.append([what, theirs, ours, check["second"]])
        notes.append(check["note"])
    header = ["Value in dispute", "By the text", "Ours", "By the second method"]
    return "\n\n".join([*dict.fromkeys(notes), markdown_table(header, rows, right=(1, 2, 3))])


def _minor_item(finding: Finding, checks: Sequence[Check], root: str = "") -> str:
    label = "Remark on " * (finding.severity == "remark" and bool(root))
    links = ", ".join(_link(check["paper"], check["claim"], root) for check in checks)
    return f"{label}{finding.where}: {finding.summary}" + (f" ({links})" if links else "")


def _failures(checks: Sequence[Check], root: str) -> str:
    failed = [_link(c["paper"], c["claim"], root) for c in checks if c["status"] == "failed"]
    return f"**{len(failed)} failed:** {', '.join(failed)}." if failed else ""


def _anchor(outcome: Outcome, finding: Finding) -> str:
    return f"{outcome.paper.key}-{finding.id}"


def _link(key: str, claim: str, root: str = "") -> str:
    return f"[`{claim}`]({root}{key}/README.md#{claim})"


def _filled(template: str, **values: Any) -> str:
    text = TEMPLATES.get_template(template).render(values, severities=_SEVERITIES)
    return _page(*text.split("\n\n"))


def _page(*parts: str) -> str:
    return portable("\n\n".join(part.strip() for part in parts if part.strip())) + "\n"
