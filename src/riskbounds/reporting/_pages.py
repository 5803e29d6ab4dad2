"""The pages of results/ as Markdown. The site is rendered from these same pages."""

from collections.abc import Sequence

from riskbounds.reporting._checks import Check
from riskbounds.reporting._outcome import Outcome
from riskbounds.reporting._text import markdown_table
from riskbounds.reporting._verdict import source_line, status_text, tally

_MEANINGS = {
    "reproduced": "equal at the printed digits, rounded or truncated; or the statement holds",
    "approximate": "within a tolerance that the claim states, with the reason",
    "discrepancy": "we find otherwise, and a second, independent method agrees with us",
    "not_applicable": "this run changed a parameter that the claim depends on",
    "failed": "anything else; the run exits with an error",
}


def verdict_table(outcomes: Sequence[Outcome], root: str = "") -> str:
    """Return the counts by status, a row per paper; `root` leads to results/."""
    usual = ("reproduced", "approximate", "discrepancy", "failed")
    shown = [s for s in _MEANINGS if s in usual or any(one.having(s) for one in outcomes)]
    rows = [
        [
            f"[{one.paper.short}]({root}notebooks/{one.paper.key}.ipynb)",
            f"[{len(one.checks)}]({root}{one.paper.key}/README.md#claims)",
            *(str(len(one.having(status))) for status in shown),
        ]
        for one in outcomes
    ]
    header = ["Notebook", "Claims", *(status.replace("_", " ").capitalize() for status in shown)]
    return markdown_table(header, rows, right=range(1, len(header)))


def front_page(outcomes: Sequence[Outcome], portfolio: bool) -> str:
    """Return results/README.md: the verdict per paper and the main findings."""
    checks = [check for one in outcomes for check in one.checks]
    parts = [
        "# Bounds on dependent risks, reproduced",
        "The law of each loss is known, but not how the losses move together. How large can the "
        "total's tail probability, Value-at-Risk (VaR) or Expected Shortfall (ES) be? Each "
        "notebook rebuilds one paper's answer, and checks what that paper prints and states.",
        "## Verdict",
        f"**{len(checks)} claims: {tally(checks)}.** "
        "[The discrepancies](discrepancies.md) are set out with their evidence.",
        verdict_table(outcomes),
    ]
    if failed := [check for check in checks if check["status"] == "failed"]:
        parts.append("**Failed:** " + ", ".join(map(_claim_link, failed)) + ".")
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
            "\n".join(f"- {finding}" for finding in one.findings),
        ]
        for name, caption in list(one.figures.items())[:1]:
            parts += [f"![{name}](../figures/{key}/{name}.svg)", caption]
    meanings = [[status.replace("_", " "), meaning] for status, meaning in _MEANINGS.items()]
    parts += [
        "## Statuses and files",
        markdown_table(["Status", "Meaning"], meanings),
        "[checks.csv](checks.csv) has a row per claim, [references.bib](references.bib) cites the "
        "papers, and [manifest.json](manifest.json) records the version, configuration, seeds, "
        "packages and checksums of this run.",
    ]
    return _page(parts)


def paper_page(outcome: Outcome) -> str:
    """Return results/<key>/README.md: every claim, table and figure, each with its link."""
    paper = outcome.paper
    head = [
        f"# {paper.short}",
        source_line(paper),
        f"**{len(outcome.checks)} claims: {tally(outcome.checks)}.** "
        f"[The notebook](../notebooks/{paper.key}.ipynb) derives them.",
    ]
    return _page([*head, claims_and_files(outcome)])


def claims_and_files(outcome: Outcome) -> str:
    """Return the body of `paper_page`."""
    parts = ["## Claims"]
    for where in dict.fromkeys(check["where"] for check in outcome.checks):
        rows = [
            [
                f'<a id="{check["claim"]}"></a>[`{check["claim"]}`](#{check["claim"]})',
                f"{check['about'].rstrip('.')}. {check['note']}",
                check["published"],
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
    """Return results/discrepancies.md: each place where we find otherwise, with the evidence."""
    parts = [
        "# Discrepancies",
        "These are the places where our computation differs from the text that we checked. Each "
        "is confirmed by a second method that shares no code with the first. Most are slips of "
        "notation that leave the paper's results standing. We read texts converted from PDF, "
        "mostly of preprints: the journal versions may differ, and a slip of one character may be "
        "the conversion's.",
    ]
    for one in outcomes:
        if found := one.having("discrepancy"):
            parts += [f"## {one.paper.short}", source_line(one.paper)]
        for check in found:
            pinned = one.paper.claims[check["claim"]].discrepancy
            assert pinned is not None
            evidence = [
                ["the text", check["published"]],
                [pinned.method, check["computed"]],
                [pinned.second_method, check["second"]],
            ]
            said = f"{check['about'].rstrip('.')}."
            if one.paper.claims[check["claim"]].published is None:
                evidence = evidence[1:]
                evidence[0][1] = check["computed"].partition("(")[2].rstrip(")")
                said = f"In the text: {said}"
            quantity = pinned.quantity[:1].upper() + pinned.quantity[1:]
            parts += [
                f"### {check['where']}",
                f"{said} Claim {_claim_link(check)}.",
                check["note"],
                markdown_table(["According to", quantity], evidence, right=(1,)),
            ]
    if not any(one.having("discrepancy") for one in outcomes):
        parts.append("This run has none.")
    return _page(parts)


def _claim_link(check: Check) -> str:
    return f"[`{check['claim']}`]({check['paper']}/README.md#{check['claim']})"


def _page(parts: Sequence[str]) -> str:
    return "\n\n".join(part.strip() for part in parts if part) + "\n"
