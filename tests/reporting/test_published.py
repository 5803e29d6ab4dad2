"""The committed claims: each can fail, each released one is there, and the counts are right."""

import csv
import math
from dataclasses import replace
from pathlib import Path

import pytest

from riskbounds.reporting.claims.checks import check_claim, read_computed
from riskbounds.reporting.claims.digits import last_place, parse_printed
from riskbounds.reporting.claims.paper import load_papers

ROOT = Path(__file__).parents[2]
PAPERS = load_papers(ROOT)
COMPUTED = {key: read_computed(ROOT / "results" / key / "computed.csv") for key in PAPERS}
CHECKS = list(csv.DictReader((ROOT / "results/checks.csv").read_text("utf-8").splitlines()))


def wrong_records(claim, record):
    """Yield the record with one thing wrong, by little more than the claim allows."""
    if record.holds is not None:
        yield replace(record, holds=not record.holds)
    if pattern := claim.pinned.value if claim.pinned else claim.published:
        for step in (-2, 2):
            yield replace(record, value=moved(record.value, pattern, step))
    if claim.pinned:
        loose = claim.pinned.second_tolerance
        allowed = loose.atol + loose.rtol * abs(record.value) if loose else 0
        for step in (-2, 2):
            yield replace(record, second=moved(record.value + step * allowed, pattern, step))
        yield replace(record, second=None)
        theirs = float(parse_printed(claim.published or claim.pinned.implied.split()[1]))
        if claim.published or "=" in claim.pinned.implied:
            yield replace(record, value=theirs)
            yield replace(record, second=theirs)


def moved(value, printed, steps):
    return value + steps * float(last_place(printed)) if math.isfinite(value) else float(steps)


@pytest.mark.parametrize("key", PAPERS)
def test_every_claim_passes_on_our_value_and_fails_on_a_wrong_one(key):
    for claim in PAPERS[key].claims.values():
        record = COMPUTED[key][claim.id]
        assert check_claim(key, claim, record, ())["status"] != "failed", claim.id
        for wrong in wrong_records(claim, record):
            assert check_claim(key, claim, wrong, ())["status"] == "failed", (claim.id, wrong)


def test_every_statement_that_held_was_fed_a_wrong_result_and_rejected_it():
    held = [c for c in CHECKS if (c["kind"], c["status"]) == ("statement", "reproduced")]
    assert held
    assert not [c["claim"] for c in held if not COMPUTED[c["paper"]][c["claim"]].rejects_wrong]


def test_every_released_claim_keeps_its_identifier_and_its_link():
    pages = {key: (ROOT / "results" / key / "README.md").read_text("utf-8") for key in PAPERS}
    for line in Path(__file__).with_name("released_claims.txt").read_text().split():
        key, claim = line.split("/")
        assert f'<a id="{claim}"></a>' in pages[key]


def test_findings_are_graded_unique_and_plain_text():
    findings = [finding for paper in PAPERS.values() for finding in paper.findings.values()]
    assert all(paper.format == 2 for paper in PAPERS.values())
    assert len({finding.id for finding in findings}) == len(findings)
    assert not [f.id for f in findings if set(f.summary + f.where) & set("$`\\")]
    for check in CHECKS:
        assert bool(check["finding"]) == bool(check["severity"])
        if check["status"] != "approximate":
            assert bool(check["finding"]) == (check["status"] == "discrepancy"), check["claim"]
