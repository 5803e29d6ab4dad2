"""The outcome of the checks in words: counts by kind, and the findings."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence

from riskbounds.reporting.claims.checks import Check
from riskbounds.reporting.claims.outcome import Outcome
from riskbounds.reporting.publishing.text import markdown_table

MINOR = {"typographical": "typographical slip", "remark": "remark"}
LEADS = {
    "number": "Printed numbers that agree",
    "statement": "Statements that held on the examples tried",
    "own": "Our own tests that passed",
}
RESULT_HEADER = ("Published", "Computed", "Status")
_WIDTH = 100
_REST = {
    "approximate": ("close", "close"),
    "typographical": ("slip", "slips"),
    "remark": ("remark", "remarks"),
    "not_applicable": ("skipped", "skipped"),
    "failed": ("failed", "failed"),
}
_TALLIED = {"number": "numbers agree", "statement": "statements held"}
_PASSED = {"number": "reproduced", "statement": "held", "own": "own test, passed"}


def score(checks: Iterable[Check], kind: str) -> str:
    """Return how many claims of a kind passed, as in "7 of 24 (11 close, 1 slip)".

    The brackets name those of the rest that are no substantive discrepancy.
    """
    counts = Counter(
        check["severity"] if check["status"] == "discrepancy" else check["status"]
        for check in checks
        if check["kind"] == kind
    )
    if not counts:
        return "none to check"
    rest = ", ".join(
        f"{counts[key]} {words[counts[key] > 1]}" for key, words in _REST.items() if counts[key]
    )
    return f"{counts['reproduced']} of {counts.total()}" + (f" ({rest})" if rest else "")


def tally(checks: Sequence[Check], kind: str) -> str:
    """Return the `score` with what it counts, as in "**7 of 24** numbers agree (11 close)"."""
    if not any(check["kind"] == kind for check in checks):
        return f"no {kind}s to check"
    passed, bracket, rest = score(checks, kind).partition(" (")
    return f"**{passed}** {_TALLIED[kind]}{bracket}{rest}"


def scores(checks: Sequence[Check], own: bool = True) -> str:
    """Return a sentence for each kind of claim among `checks`."""
    kinds = {check["kind"] for check in checks if own or check["kind"] != "own"}
    return " ".join(f"{LEADS[kind]}: {score(checks, kind)}." for kind in LEADS if kind in kinds)


def counted_apart(outcomes: Sequence[Outcome]) -> str:
    """Return the counts that say nothing of the papers: other sources, and our own tests."""
    parts = [
        f"{kind}s from {one.paper.source}, {score(one.checks, kind)}"
        for one in outcomes
        for kind in ("number", "statement")
        if one.paper.supplement and any(check["kind"] == kind for check in one.checks)
    ]
    if own := [check for one in outcomes for check in one.checks if check["kind"] == "own"]:
        parts.append(f"our own tests, {score(own, 'own')}")
    return f"Counted apart: {'; '.join(parts)}." if parts else ""


def minor_findings(outcomes: Sequence[Outcome]) -> str:
    """Return the number of lesser findings, as in "9 typographical slips and 1 remark"."""
    counts = {noun: sum(len(one.found(key)) for one in outcomes) for key, noun in MINOR.items()}
    return " and ".join(f"{n} {noun}{'s' * (n > 1)}" for noun, n in counts.items() if n)


def terminal_verdict(outcomes: Sequence[Outcome]) -> list[str]:
    """Return the lines with which a run ends."""
    lines = []
    for one in outcomes:
        if one.paper.supplement and not one.leading:
            continue
        lines += ["", one.paper.short, *_wrap(scores(one.checks, own=False), "  ")]
        for finding in one.leading:
            lines += _wrap(f"{finding.where}: {finding.summary}", "  - ")
    minor = minor_findings(outcomes)
    lines += ["", *_wrap(f"{f'Also {minor}.' if minor else ''} {counted_apart(outcomes)}")]
    return lines + [line for one in outcomes for line in failure_lines(one.checks)]


def _status_text(check: Check) -> str:
    """Return the status in words, in bold if it calls for attention."""
    match check["status"], check["severity"]:
        case "reproduced", _:
            return _PASSED[check["kind"]]
        case "discrepancy", severity if severity in MINOR:
            return MINOR[severity]
        case "discrepancy" | "failed" as status, _:
            return f"**{status}**"
    return check["status"].replace("_", " ")


def result_cells(check: Check) -> list[str]:
    """Return the cells under `RESULT_HEADER`. The source says nothing of a test of our own."""
    ours = (check["kind"], check["published"]) == ("own", "holds")
    return ["" if ours else check["published"], check["computed"], _status_text(check)]


def comparison_table(checks: Sequence[Check]) -> str:
    """Return a table of claims beside our results, with each distinct note once below it."""
    notes = list(dict.fromkeys(check["note"] for check in checks if check["note"]))
    rows = [[check["about"], *result_cells(check)] for check in checks]
    for row, check in zip(rows, checks, strict=True):
        row[-1] += f" ({notes.index(check['note']) + 1})" if check["note"] else ""
    table = markdown_table(["Claim", *RESULT_HEADER], rows, right=(1, 2))
    return "\n".join([table, "", *(f"{i}. {note}" for i, note in enumerate(notes, 1))]).strip()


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


def _wrap(text: str, indent: str = "") -> list[str]:
    """Break a paragraph into lines, of which the later ones hang under the first one's text."""
    hanging = " " * len(indent)
    return textwrap.wrap(text.strip(), _WIDTH, initial_indent=indent, subsequent_indent=hanging)
