"""The comparison of what a notebook computed with what its paper says."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from riskbounds.reporting._claims import Claim, Paper
from riskbounds.reporting._files import read_rows, write_rows

STATUSES = ("reproduced", "approximate", "discrepancy", "not_applicable", "failed")
COLUMNS = ("paper", "claim", "where", "about", "published", "computed", "second", "status", "note")
COMPUTED_FILE = "computed.csv"
_COMPUTED_COLUMNS = ("claim", "value", "second", "holds", "detail")

Check = dict[str, str]


@dataclass(frozen=True)
class Computed:
    """What a notebook recorded for one claim; `holds` is None for a number."""

    value: float | None = None
    second: float | None = None
    holds: bool | None = None
    detail: str = ""


def number_text(value: float | None) -> str:
    """Write a number with 12 significant digits, which leaves out most rounding noise."""
    return "" if value is None else f"{value + 0.0:.12g}"


def write_computed(path: Path, computed: Mapping[str, Computed]) -> None:
    """Store the recorded values as CSV."""
    rows = (
        {
            "claim": claim,
            "value": number_text(record.value),
            "second": number_text(record.second),
            "holds": "" if record.holds is None else str(record.holds).lower(),
            "detail": record.detail,
        }
        for claim, record in computed.items()
    )
    write_rows(path, _COMPUTED_COLUMNS, rows)


def read_computed(path: Path) -> dict[str, Computed]:
    """Load the recorded values; a notebook that recorded nothing has no file."""
    return {
        row["claim"]: Computed(
            value=float(row["value"]) if row["value"] else None,
            second=float(row["second"]) if row["second"] else None,
            holds=row["holds"] == "true" if row["holds"] else None,
            detail=row["detail"],
        )
        for row in (read_rows(path) if path.exists() else [])
    }


def parse_printed(printed: str) -> Decimal:
    """Read a printed number, keeping its last decimal place; ``59%`` is 0.59."""
    return Decimal(printed[:-1]).scaleb(-2) if printed.endswith("%") else Decimal(printed)


def agreement(value: float, printed: str) -> str | None:
    """Return "rounded" or "truncated" if `value` gives the printed digits that way."""
    ours, theirs = Decimal(number_text(value)), parse_printed(printed)
    if not (ours.is_finite() and theirs.is_finite()):
        return "rounded" if ours == theirs else None
    unit = Decimal(1).scaleb(int(theirs.as_tuple().exponent))
    if abs(ours - theirs) <= unit / 2:
        return "rounded"
    if ours.is_signed() == theirs.is_signed() and 0 <= abs(ours) - abs(theirs) < unit:
        return "truncated"
    return None


def like_printed(value: float | None, printed: str | None) -> str:
    """Write `value` in the manner of `printed`, with two more digits."""
    if value is None:
        return ""
    if printed is None or not math.isfinite(value) or "inf" in printed:
        return f"{value + 0.0:.6g}"
    mantissa, _, exponent = printed.lower().rstrip("%").partition("e")
    places = len(mantissa.partition(".")[2]) + 2
    kind = "%" if printed.endswith("%") else "e" if exponent else "f"
    return f"{value:z.{places}{kind}}"


def check_paper(
    paper: Paper, computed: Mapping[str, Computed], parameters: Mapping[str, Any]
) -> list[Check]:
    """Return one row of checks.csv per claim, and a failed one per id that is not a claim."""
    changed = paper.changed(parameters)
    rows = [
        check_claim(paper.key, claim, computed.get(claim.id), changed)
        for claim in paper.claims.values()
    ]
    # Ids are often built from the parameters, so other parameters may well give other ids.
    strays = [] if changed else [claim for claim in computed if claim not in paper.claims]
    blank = dict.fromkeys(COLUMNS, "") | {"paper": paper.key, "status": "failed"}
    note = "The notebook records this id, but the claims file does not list it."
    return rows + [blank | {"claim": claim, "note": note} for claim in strays]


def check_claim(key: str, claim: Claim, record: Computed | None, changed: Iterable[str]) -> Check:
    """Judge one claim, given the names of the parameters that differ from the paper's."""
    if reasons := [name for name in changed if name in claim.depends_on]:
        status, note = "not_applicable", f"Changed: {', '.join(f'`{n}`' for n in reasons)}."
        record = None
    else:
        status, note = _judge(claim, record)
        notes = (note, record.detail if record else "", claim.note)
        note = " ".join(_sentence(part) for part in notes if part)
    pattern = claim.discrepancy.value if claim.discrepancy else claim.published
    computed = like_printed(record.value, pattern) if record else ""
    if record and record.holds is not None:
        verdict = "holds" if record.holds else "does not hold"
        computed = f"{verdict} ({computed})" if computed else verdict
    return {
        "paper": key,
        "claim": claim.id,
        "where": claim.where,
        "about": claim.text,
        "published": claim.published or "holds",
        "computed": computed,
        "second": like_printed(record.second, pattern) if record else "",
        "status": status,
        "note": note,
    }


def _judge(claim: Claim, record: Computed | None) -> tuple[str, str]:
    if record is None:
        return "failed", "The notebook recorded no value"
    if any(v is not None and math.isnan(v) for v in (record.value, record.second)):
        return "failed", "The computed value is NaN"
    if claim.published is None:
        if record.holds is None:
            return "failed", "This is a statement: record it with `report.statement`"
        if claim.discrepancy:
            return _judge_discrepancy(claim, record, agrees=record.holds)
        return ("reproduced", "") if record.holds else ("failed", "The statement does not hold")
    if record.value is None or record.holds is not None:
        return "failed", "This is a number: record it with `report.value`"
    how = agreement(record.value, claim.published)
    if claim.discrepancy:
        return _judge_discrepancy(claim, record, agrees=how is not None)
    if how:
        return "reproduced", "Truncated in print" if how == "truncated" else ""
    if claim.approximate is None:
        return "failed", "The computed value differs in the printed digits"
    if claim.approximate.covers(record.value, float(parse_printed(claim.published))):
        return "approximate", f"Within {claim.approximate}. {claim.approximate.reason}"
    return "failed", f"The computed value is not within {claim.approximate} of the printed one"


def _judge_discrepancy(claim: Claim, record: Computed, agrees: bool) -> tuple[str, str]:
    pinned = claim.discrepancy
    assert pinned is not None
    if agrees:
        return "failed", "Listed as a discrepancy, but the computation agrees with the text"
    if record.value is None or not agreement(record.value, pinned.value):
        return "failed", f"Our value is not the pinned {pinned.value}"
    if record.second is None:
        return "failed", "A discrepancy needs the second method's value"
    if pinned.second_tolerance:
        confirmed = pinned.second_tolerance.covers(record.second, record.value)
    else:
        confirmed = agreement(record.second, pinned.value) is not None
    if not confirmed:
        return "failed", f"The second method does not confirm {pinned.value}"
    if claim.published and agreement(record.second, claim.published):
        return "failed", "The second method agrees with the text"
    return "discrepancy", pinned.reason


def _sentence(text: str) -> str:
    text = " ".join(text.split())
    return text if text.endswith((".", "?", "!")) else text + "."
