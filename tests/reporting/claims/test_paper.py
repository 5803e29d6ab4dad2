"""What a claims file must say, in either format."""

import shutil
from pathlib import Path

import pytest
import yaml

from riskbounds.reporting.claims.checks import read_checks
from riskbounds.reporting.claims.paper import claims_file, load_paper

ROOT = Path(__file__).parents[3]
KEY = "example_2020"
NUMBER = {"id": "a", "about": "VaR", "published": "1.0"}
STATEMENT = {"id": "a", "statement": "It holds.", "tried": "two risks"}
PINNED = {"value": "2.0", "reason": "why", "method": "one", "second_method": "two"}


@pytest.fixture
def project(tmp_path):
    shutil.copytree(ROOT / "tests/workflow/format_1", tmp_path, dirs_exist_ok=True)
    shutil.copytree(ROOT / "workflow/schemas", tmp_path / "workflow/schemas")
    return tmp_path


def load(project, claim, severity="typographical", version=2):
    data = {"format": version, "title": "T", "short": "S", "citation": "C", "parameters": {}}
    data["findings"] = {"f": {"severity": severity, "where": "here", "summary": "It is so."}}
    data["claims"] = [{"where": "here", "claims": [claim]}]
    claims_file(project, KEY).write_text(yaml.safe_dump(data))
    return load_paper(project, KEY)


@pytest.mark.parametrize(
    ("claim", "message"),
    [
        ({"id": "a", "statement": "It holds."}, "needs `tried`"),
        (STATEMENT | {"tried": " "}, "must be some words"),
        (STATEMENT | {"kind": "number"}, "goes with `published`"),
        (NUMBER | {"approximate": {"atol": 1, "reason": "why"}}, "needs our `value`"),
        (NUMBER | {"approximate": {"atol": 1, "reason": "why", "value": "2"}}, "second_method"),
        (NUMBER | {"discrepancy": PINNED}, "needs a `finding`"),
        (NUMBER | {"discrepancy": PINNED, "finding": "g"}, "unknown finding 'g'"),
        (NUMBER | {"discrepancy": PINNED, "finding": "f", "withdrawn": "why"}, "no discrepancy"),
        (NUMBER | {"discrepancy": PINNED | {"implied": "= 1"}, "finding": "f"}, "for statements"),
        (NUMBER | {"finding": "f"}, "only a discrepancy"),
        (STATEMENT | {"discrepancy": PINNED | {"quantity": "q"}, "finding": "f"}, "`implied`"),
    ],
)
def test_a_claim_that_says_too_little_is_refused(project, claim, message):
    with pytest.raises(ValueError, match=message):
        load(project, claim)


def test_only_a_lesser_finding_may_rest_on_reading_alone(project):
    assert list(load(project, NUMBER).findings) == ["f"]
    with pytest.raises(ValueError, match="no claim shows the substantive finding 'f'"):
        load(project, NUMBER, "substantive")


def test_a_later_format_is_refused_by_name(project):
    with pytest.raises(ValueError, match="needs a later riskbounds"):
        load(project, NUMBER, version=3)


def test_checks_of_format_1_get_their_kind_and_finding_from_the_claims(project):
    (project / "checks.csv").write_text(
        "paper,claim,where,about,published,computed,second,status,note\n"
        f"{KEY},table-1-standard-0.99,Table 1,Bound,26.234,26.28427,26.28427,discrepancy,Why.\n"
        f"{KEY},figure-1-order,Figure 1,Order,holds,holds,,reproduced,\n"
    )
    checks = read_checks(project / "checks.csv", load_paper(project, KEY))
    assert [(c["kind"], c["finding"], c["severity"], c["note"]) for c in checks] == [
        ("number", "table-1-standard-0.99", "", "Why."),
        ("statement", "", "", ""),
    ]
