"""The comparison of what a notebook computed with what its paper says."""

import math
import operator
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from riskbounds.reporting.claims.digits import agreement, format_like, number_text, parse_printed
from riskbounds.reporting.claims.paper import Claim, Discrepancy, Paper
from riskbounds.reporting.files import read_rows, write_csv

COLUMNS = (
    *("paper", "claim", "where", "about", "published", "computed", "second", "status", "note"),
    *("kind", "finding", "severity"),
)
CHECKS_FILE = "checks.csv"
COMPUTED_FILE = "computed.csv"
_COMPUTED_COLUMNS = ("claim", "value", "second", "holds", "detail", "rejects_wrong")
_RELATIONS = {
    "=": (operator.eq, ""),
    "<": (operator.lt, "less than "),
    "<=": (operator.le, "at most "),
    ">": (operator.gt, "more than "),
    ">=": (operator.ge, "at least "),
}
# A value this close to what a text implies counts as equal to it: rounding noise refutes nothing.
_NOISE = 1e-12
_AGREES = "failed", "Listed as a discrepancy, but the computation agrees with the text"

Check = dict[str, str]


@dataclass(frozen=True)
class Computed:
    """What a notebook recorded for one claim.

    `holds` is None for a number, and `rejects_wrong` unless the test was also fed a wrong value.
    """

    value: float | None = None
    second: float | None = None
    holds: bool | None = None
    detail: str = ""
    rejects_wrong: bool | None = None


def write_computed(path: Path, computed: Mapping[str, Computed]) -> None:
    """Store the recorded values as CSV."""

    def cell(field: Any) -> str:
        if isinstance(field, bool):
            return str(field).lower()
        return field if isinstance(field, str) else number_text(field)

    rows = ([claim, *map(cell, vars(record).values())] for claim, record in computed.items())
    write_csv(path, [_COMPUTED_COLUMNS, *rows])


def read_computed(path: Path) -> dict[str, Computed]:
    """Load the recorded values; a notebook that recorded nothing has no file."""
    truth = {"true": True, "false": False}
    return {
        row["claim"]: Computed(
            value=float(row["value"]) if row["value"] else None,
            second=float(row["second"]) if row["second"] else None,
            holds=truth.get(row["holds"]),
            detail=row["detail"],
            rejects_wrong=truth.get(row.get("rejects_wrong", "")),
        )
        for row in (read_rows(path) if path.exists() else [])
    }


def write_checks(path: Path, checks: Iterable[Check]) -> None:
    """Store checks as CSV."""
    write_csv(path, [COLUMNS, *([check[column] for column in COLUMNS] for check in checks)])


def read_checks(path: Path, paper: Paper) -> list[Check]:
    """Load a paper's checks; what a file of format 1 lacks is taken from the claims."""
    return [
        _grading(paper.claims.get(row["claim"]), row["status"]) | row for row in read_rows(path)
    ]


def check_paper(
    paper: Paper, computed: Mapping[str, Computed], parameters: Mapping[str, Any]
) -> list[Check]:
    """Return one row of checks.csv per claim, and a failed one per id that is not a claim."""
    changed = paper.changed(parameters)
    rows = [check_claim(paper.key, c, computed.get(c.id), changed) for c in paper.claims.values()]
    # Ids are often built from the parameters, so other parameters may well give other ids.
    strays = [] if changed else [claim for claim in computed if claim not in paper.claims]
    blank = dict.fromkeys(COLUMNS, "") | {"paper": paper.key, "status": "failed", "kind": "own"}
    note = "The notebook records this id, but the claims file does not list it."
    return rows + [blank | {"claim": claim, "note": note} for claim in strays]


def check_claim(key: str, claim: Claim, record: Computed | None, changed: Iterable[str]) -> Check:
    """Judge one claim, given the names of the parameters that differ from the paper's."""
    if reasons := [name for name in changed if name in claim.depends_on]:
        status, note = "not_applicable", f"Changed: {', '.join(f'`{n}`' for n in reasons)}."
        record = None
    else:
        status, note = _judge(claim, record)
        withdrawn = f"Objection withdrawn. {claim.withdrawn}" if claim.withdrawn else ""
        notes = (note, record.detail if record else "", claim.note, withdrawn)
        note = " ".join(sentence(part) for part in notes if part)
    record = record or Computed()
    computed = _shown(record.value, claim)
    if record.holds is not None:
        verdict = "holds" if record.holds else "does not hold"
        computed = f"{verdict} ({computed})" if computed else verdict
    tried = sentence(f"Tried on {claim.tried}")
    return {
        "paper": key,
        "claim": claim.id,
        "where": claim.where,
        "about": f"{sentence(claim.text)} {tried}" if claim.tried else claim.text,
        "published": claim.published or "holds",
        "computed": computed,
        "second": _shown(record.second, claim),
        "status": status,
        "note": note,
    } | _grading(claim, status)


def implied_text(pinned: Discrepancy) -> str:
    """Return in words what the text implies for the quantity in dispute, as in "at most 0"."""
    relation, _, number = pinned.implied.partition(" ")
    return _RELATIONS[relation][1] + number if relation else ""


def sentence(text: str) -> str:
    """Return `text` on one line, with a full stop."""
    text = " ".join(text.split())
    return text if text.endswith((".", "?", "!")) else text + "."


def _grading(claim: Claim | None, status: str) -> Check:
    """Return the last three columns. A claim has its finding only where it bears that out."""
    finding = claim.finding if claim and status in ("approximate", "discrepancy") else None
    return {
        "kind": claim.kind if claim else "own",
        "finding": finding.id if finding else "",
        "severity": finding.severity if finding else "",
    }


def _shown(value: float | None, claim: Claim) -> str:
    if value is None:
        return ""
    pattern = claim.pinned.value if claim.pinned else claim.published
    if claim.digits:
        return f"{value:z#.{claim.digits}g}".replace(".e", "e").rstrip(".")
    if pattern is None or not math.isfinite(value) or "inf" in pattern:
        return f"{value:z.{6 if claim.format == 1 else 4}g}"
    # Two more digits show whether the print truncates. In a dispute we vouch for the pinned ones.
    return format(value, "z" + format_like(pattern, 0 if claim.pinned and claim.format > 1 else 2))


def _judge(claim: Claim, record: Computed | None) -> tuple[str, str]:
    """Return the status of a claim, and the note that explains it."""
    if record is None:
        return "failed", "The notebook recorded no value"
    if any(v is not None and math.isnan(v) for v in (record.value, record.second)):
        return "failed", "The computed value is NaN"
    if claim.published is None:
        return _judge_statement(claim, record)
    if record.value is None or record.holds is not None:
        return "failed", "This is a number: record it with `report.value`"
    how = agreement(record.value, claim.published)
    if claim.discrepancy:
        return _AGREES if how else _confirmed(claim, record)
    if how and claim.confirmation:
        return "failed", "Listed as approximate, but the computation gives the printed digits"
    if how:
        return "reproduced", "Truncated in print" if how == "truncated" else ""
    tolerance = claim.approximate
    if tolerance is None:
        return "failed", "The computed value differs in the printed digits"
    if not tolerance.covers(record.value, float(parse_printed(claim.published))):
        return "failed", f"The computed value is not within {tolerance} of the printed one"
    if claim.confirmation:
        return _confirmed(claim, record)
    if record.second is not None and not tolerance.covers(record.second, record.value):
        return "failed", f"The second method is not within {tolerance} of our value"
    return "approximate", f"Within {tolerance}. {tolerance.reason}"


def _judge_statement(claim: Claim, record: Computed) -> tuple[str, str]:
    if record.holds is None:
        return "failed", "This is a statement: record it with `report.trial` or `report.statement`"
    if claim.discrepancy:
        return _AGREES if record.holds else _confirmed(claim, record)
    if not record.holds:
        return "failed", "The statement does not hold"
    if record.rejects_wrong is False:
        return "failed", "The test accepts the wrong value too, so it shows nothing"
    if record.rejects_wrong is None and claim.kind == "statement" and claim.format > 1:
        return "failed", "Nothing shows that this test can fail: record it with `report.trial`"
    return "reproduced", ""


def _confirmed(claim: Claim, record: Computed) -> tuple[str, str]:
    """Uphold a dispute if both methods give the pinned value, and both differ from the text."""
    pinned = claim.pinned
    assert pinned is not None
    if record.value is None or not agreement(record.value, pinned.value):
        return "failed", f"Our value is not the pinned {pinned.value}"
    if record.second is None:
        return "failed", "A value in dispute needs the second method's value"
    if pinned.second_tolerance:
        confirmed = pinned.second_tolerance.covers(record.second, record.value)
    else:
        confirmed = agreement(record.second, pinned.value) is not None
    if not confirmed:
        return "failed", f"The second method does not confirm {pinned.value}"
    if _fits_text(claim, record.value):
        return "failed", "Our value does not contradict the text, so it is not the one in dispute"
    if _fits_text(claim, record.second):
        return "failed", "The second method agrees with the text"
    status = "approximate" if claim.approximate else "discrepancy"
    note = f"Within {claim.approximate}. {pinned.reason}" if claim.approximate else pinned.reason
    if claim.format == 1:
        return status, note
    theirs = float(parse_printed(claim.published or pinned.implied.split()[1]))
    # Equality refutes a strict inequality. Any other refutation needs a distance that shows.
    if _fits_text(claim, theirs):
        if agreement(theirs, pinned.value):
            return "failed", f"The pinned {pinned.value} has too few digits to differ from the text"
        if abs(record.second - record.value) > abs(record.second - theirs):
            return "failed", "The second method lies nearer to the text than to our value"
    disputed = f"Our value is {pinned.quantity}; the text implies {implied_text(pinned)}. "
    methods = f"Method: {pinned.method}. Second method: {pinned.second_method}"
    return status, f"{sentence(note)} {disputed if pinned.implied else ''}{methods}"


def _fits_text(claim: Claim, value: float) -> bool:
    if claim.published:
        return agreement(value, claim.published) is not None
    if not (claim.pinned and claim.pinned.implied):
        return False
    relation, printed = claim.pinned.implied.split()
    theirs = float(parse_printed(printed))
    equal = math.isclose(value, theirs, rel_tol=_NOISE, abs_tol=_NOISE)
    return bool(_RELATIONS[relation][0](theirs if equal else value, theirs))
