"""The outcome of the checks in words, as Markdown."""

from collections import Counter
from collections.abc import Sequence

from riskbounds.reporting._checks import STATUSES, Check
from riskbounds.reporting._claims import Paper
from riskbounds.reporting._text import markdown_table


def tally(checks: Sequence[Check]) -> str:
    """Return the counts by status, as in "39 reproduced, 1 discrepancy"."""
    counts = Counter(check["status"] for check in checks)
    parts = []
    for status in STATUSES:
        if count := counts[status]:
            plural = status == "discrepancy" and count > 1
            parts.append(f"{count} {'discrepancies' if plural else status.replace('_', ' ')}")
    return ", ".join(parts)


def status_text(check: Check) -> str:
    """Return the status, in bold if it calls for attention."""
    status = check["status"].replace("_", " ")
    return f"**{status}**" if status in ("discrepancy", "failed") else status


def comparison_table(checks: Sequence[Check]) -> str:
    """Return a table of claims beside our results, with each distinct note once below it."""
    notes = list(dict.fromkeys(check["note"] for check in checks if check["note"]))
    rows = [
        [
            check["about"],
            check["published"],
            check["computed"],
            status_text(check) + (f" ({notes.index(check['note']) + 1})" if check["note"] else ""),
        ]
        for check in checks
    ]
    table = markdown_table(["Claim", "Published", "Computed", "Status"], rows, right=(1, 2))
    return "\n".join([table, "", *(f"{i}. {note}" for i, note in enumerate(notes, 1))]).strip()


def source_line(paper: Paper) -> str:
    """Return the citation, and the version of the text that was checked."""
    version = f" Version checked: {paper.version}." if paper.version else ""
    return f"Source: {paper.citation}{version}"


def notebook_verdict(paper: Paper, checks: Sequence[Check], findings: Sequence[str]) -> str:
    """Return the section that stands near the top of a published notebook."""
    parts = [
        "## Verdict",
        f"**{len(checks)} claims: {tally(checks)}.** "
        f"See [every claim](../{paper.key}/README.md) with its status.",
        "\n".join(f"- {finding}" for finding in findings),
    ]
    if failed := [f"`{check['claim']}`" for check in checks if check["status"] == "failed"]:
        parts.append(f"**Failed:** {', '.join(failed)}.")
    parts.append(source_line(paper))
    return "\n\n".join(part for part in parts if part)


def failure_lines(checks: Sequence[Check]) -> list[str]:
    """Return one line of plain text per failed claim."""
    return [
        f"FAILED {check['paper']}/{check['claim']}: published {check['published'] or 'nothing'}, "
        f"computed {check['computed'] or 'nothing'}"
        + (f", second method {check['second']}" if check["second"] else "")
        + f". {check['note']}"
        for check in checks
        if check["status"] == "failed"
    ]
