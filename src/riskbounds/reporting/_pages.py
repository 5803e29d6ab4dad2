"""The pages of results/ as Markdown. The site is rendered from these same pages."""

from collections.abc import Sequence

from riskbounds.reporting._checks import Check, implied_text, sentence
from riskbounds.reporting._claims import Finding
from riskbounds.reporting._formulas import portable
from riskbounds.reporting._outcome import Outcome
from riskbounds.reporting._text import markdown_table
from riskbounds.reporting._verdict import (
    LEADING,
    counted_apart,
    minor_findings,
    published_text,
    score,
    scores,
    source_line,
    status_text,
)

_KINDS = {
    "number": "the source prints it",
    "statement": "the source says it, and we tried it on the examples that the claim names. "
    "That is no proof",
    "own": "our own test, or an input. It says nothing of the paper",
}
_STATUSES = {
    "reproduced": 'a number is equal at the printed digits, rounded or truncated ("agrees"); '
    'a statement "held"; a test of our own "passed"',
    "approximate": '"close": not equal at the printed digits, but within a tolerance that the '
    "claim states, with the reason",
    "discrepancy": "we find otherwise, and a second method gives our value too",
    "not_applicable": '"skipped": this run changed a parameter that the claim depends on',
    "failed": "anything else; the run exits with an error",
}
_SEVERITIES = {
    "substantive": "a result or a number changes",
    "typographical": "a slip in print, where the context shows what is meant. Slips inside proofs "
    "are not listed",
    "remark": "a matter of wording or of reading, or a boundary case",
}
_UNCLAIMED = "Those that name no claim rest on reading, or on a short argument."


def verdict(outcomes: Sequence[Outcome], root: str = "") -> str:
    """Return the counts per paper and the substantive findings; `root` leads to results/."""
    rows = [
        [
            f"[{one.paper.short}]({root}{one.paper.key}/README.md)",
            score(one.checks, "number"),
            score(one.checks, "statement"),
            str(len(one.found(*LEADING))),
        ]
        for one in outcomes
        if not one.paper.supplement
    ]
    header = [
        "Paper",
        "Printed numbers that agree",
        "Statements that held on the examples tried",
        "Substantive findings",
    ]
    leading = {one.paper.short: _leading_items(one, root) for one in outcomes}
    minor = minor_findings(outcomes)
    others = f"There are also [{minor}]({root}discrepancies.md#minor)." if minor else ""
    table = markdown_table(header, rows, right=(1, 2, 3)) if rows else ""
    legend = "In brackets: those of the rest that are close to the print, or only slips or remarks."
    legend = legend if any("(" in cell for row in rows for cell in row[1:]) else ""
    return _page([table, f"{legend} {counted_apart(outcomes)}", _by_paper(leading), others])


def front_page(outcomes: Sequence[Outcome], portfolio: bool) -> str:
    """Return results/README.md: the verdict, and the way into each notebook."""
    parts = [
        "# Bounds on dependent risks, reproduced",
        "The law of each loss is known, but not how the losses move together. How large can the "
        "total's tail probability, Value-at-Risk (VaR) or Expected Shortfall (ES) be? Each "
        "notebook rebuilds one paper's answer, and checks what that paper prints and states.",
        "## Verdict",
        _failures([check for one in outcomes for check in one.checks], ""),
        verdict(outcomes),
        "Each finding concerns the version of the paper that [its evidence](discrepancies.md) "
        "names. The journal's version may differ.",
    ]
    if portfolio:
        parts.append(
            "This run also holds [the bounds for your portfolio](notebooks/portfolio.ipynb)."
        )
    for one in outcomes:
        key = one.paper.key
        parts += [
            f"## {one.paper.short}",
            f"*{one.paper.title}.* Read [the notebook](notebooks/{key}.ipynb), or go to "
            f"[its claims and files]({key}/README.md#claims).",
            *_observations(one),
        ]
        for name, caption in list(one.figures.items())[:1]:
            parts += [f"![{name}](../figures/{key}/{name}.svg)", caption]
    parts += [
        "## Statuses and files",
        *(
            markdown_table([title, "Meaning"], ([f"`{k}`", v] for k, v in meanings.items()))
            for title, meanings in {
                "Kind of claim": _KINDS,
                "Status": _STATUSES,
                "Severity of a finding": _SEVERITIES,
            }.items()
        ),
        "[checks.csv](checks.csv) has a row per claim, [references.bib](references.bib) cites the "
        "papers, and [manifest.json](manifest.json) records the version, configuration, seeds, "
        "packages and checksums of this run.",
    ]
    return _page(parts)


def paper_page(outcome: Outcome) -> str:
    """Return results/<key>/README.md: every claim, table and figure, each with its link."""
    notebook = f"[The notebook](../notebooks/{outcome.paper.key}.ipynb) derives all of this."
    head = [f"# {outcome.paper.short}", *_paper_verdict(outcome, notebook)]
    minor = [
        f"- {_minor_item(finding, checks, '../')}"
        for severity in ("typographical", "remark")
        for finding, checks in outcome.found(severity).items()
    ]
    return _page([*head, "\n".join(minor), claims_and_files(outcome)])


def notebook_verdict(outcome: Outcome) -> str:
    """Return the section that stands near the top of a published notebook."""
    claims = f"See [every claim](../{outcome.paper.key}/README.md#claims) with its status."
    return _page(["## Verdict", *_paper_verdict(outcome, claims), *_observations(outcome)]).strip()


def claims_and_files(outcome: Outcome) -> str:
    """Return the body of `paper_page`."""
    parts = ["## Claims"]
    for where in dict.fromkeys(check["where"] for check in outcome.checks):
        rows = [
            [
                f'<a id="{check["claim"]}"></a>[`{check["claim"]}`](#{check["claim"]})',
                f"{sentence(check['about'])} {check['note']}",
                published_text(check),
                check["computed"],
                status_text(check),
            ]
            for check in outcome.checks
            if check["where"] == where
        ]
        header = ["Identifier", "Claim", "Published", "Computed", "Status"]
        parts += [f"### {where or 'Not listed'}", markdown_table(header, rows, right=(2, 3))]
    figures = f"../../figures/{outcome.paper.key}"
    files = [
        f"- {caption} [CSV]({name}.csv), [LaTeX]({name}.tex)"
        for name, caption in outcome.tables.items()
    ] + [
        f"- {caption} [SVG]({figures}/{name}.svg), [PDF]({figures}/{name}.pdf), [data]({name}.csv)"
        for name, caption in outcome.figures.items()
    ]
    return _page([*parts, "## Files", "\n".join(files)])


def discrepancies_page(outcomes: Sequence[Outcome]) -> str:
    """Return results/discrepancies.md: the findings by severity, with their evidence."""
    parts = [
        "# Findings",
        "These are the places where we find otherwise than the text that we read. Each value in "
        "dispute is computed twice, the second time without the library. The texts were converted "
        "from PDF, and most are preprints: the journal's version may differ, and a slip of one "
        "character may be the conversion's.",
    ]
    for one in outcomes:
        if found := one.found(*LEADING):
            parts += [f"## {one.paper.short}", source_line(one.paper)]
        for finding, checks in found.items():
            heading = f'### <a id="{_anchor(one, finding)}"></a>{finding.where}'
            parts += [heading, finding.summary, *_evidence(one, checks)]
    anchor = '<a id="minor"></a>'
    for severity, title in {"typographical": "Typographical slips", "remark": "Remarks"}.items():
        items = {
            one.paper.short: [_minor_item(*pair) for pair in one.found(severity).items()]
            for one in outcomes
        }
        if listed := _by_paper(items):
            words = f"Each is {_SEVERITIES[severity]}. {_UNCLAIMED}"
            parts += [f"## {anchor}{title}", words, listed]
            anchor = ""
    withdrawn = {
        one.paper.short: [
            f"{claim.where}: {sentence(claim.withdrawn)} Claim {_link(one.paper.key, claim.id)}."
            for claim in one.paper.claims.values()
            if claim.withdrawn
        ]
        for one in outcomes
    }
    if listed := _by_paper(withdrawn):
        words = "We once listed these as discrepancies. Please do not cite them as such."
        parts += ["## Withdrawn objections", words, listed]
    return _page(parts if len(parts) > 2 else [*parts, "This run has none."])


def _paper_verdict(outcome: Outcome, pointer: str) -> list[str]:
    """Return the verdict on one paper, for a page one folder below results/."""
    leading = "\n".join(f"- {item}" for item in _leading_items(outcome, "../"))
    minor = minor_findings([outcome])
    return [
        source_line(outcome.paper),
        _failures(outcome.checks, "../"),
        f"{scores(outcome.checks)} {pointer}",
        *(["**Substantive findings**", leading] if leading else []),
        f"We also list [{minor}](../discrepancies.md#minor)." if minor else "",
    ]


def _leading_items(outcome: Outcome, root: str) -> list[str]:
    return [
        f"[{finding.where}]({root}discrepancies.md#{_anchor(outcome, finding)}): {finding.summary}"
        for finding in outcome.found(*LEADING)
    ]


def _observations(outcome: Outcome) -> list[str]:
    items = "\n".join(f"- {text}" for text in outcome.findings)
    return ["**Our own observations**", items] if items else []


def _evidence(outcome: Outcome, checks: Sequence[Check]) -> list[str]:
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
    return [*dict.fromkeys(notes), markdown_table(header, rows, right=(1, 2, 3))]


def _minor_item(finding: Finding, checks: Sequence[Check], root: str = "") -> str:
    label = "Remark on " * (finding.severity == "remark" and bool(root))
    links = ", ".join(_link(check["paper"], check["claim"], root) for check in checks)
    return f"{label}{finding.where}: {finding.summary}" + (f" ({links})" if links else "")


def _by_paper(items: dict[str, list[str]]) -> str:
    groups = ("\n  - ".join([f"- {paper}", *lines]) for paper, lines in items.items() if lines)
    return "\n".join(groups)


def _failures(checks: Sequence[Check], root: str) -> str:
    failed = [_link(c["paper"], c["claim"], root) for c in checks if c["status"] == "failed"]
    return f"**{len(failed)} failed:** {', '.join(failed)}." if failed else ""


def _anchor(outcome: Outcome, finding: Finding) -> str:
    return f"{outcome.paper.key}-{finding.id}"


def _link(key: str, claim: str, root: str = "") -> str:
    return f"[`{claim}`]({root}{key}/README.md#{claim})"


def _page(parts: Sequence[str]) -> str:
    return portable("\n\n".join(part.strip() for part in parts if part.strip())) + "\n"
