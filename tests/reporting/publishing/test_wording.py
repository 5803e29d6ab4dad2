"""The verdict with which a run ends."""

from riskbounds.reporting.claims.checks import Computed
from riskbounds.reporting.publishing import wording


def test_the_terminal_gets_the_counts_and_the_substantive_findings(outcomes):
    assert wording.terminal_verdict(outcomes()) == [
        "",
        "Alpha (2020)",
        "  Printed numbers that agree: 1 of 4 (1 close, 1 slip). Statements that held on the "
        "examples tried:",
        "  1 of 2.",
        "  - Figure 1: The limit is 1.5.",
        "  - Table 1: The ES is 5.0.",
        "",
        "Also 2 typographical slips and 1 remark. Counted apart: numbers from a textbook, 1 of 1; "
        "our own",
        "tests, 1 of 1.",
    ]


def test_a_failure_is_the_last_line_and_gives_both_methods(outcomes):
    assert wording.terminal_verdict(outcomes({"t-slip": Computed(3.7, 3.9)}))[-1] == (
        "FAILED alpha/t-slip: published 3.1, computed 3.7, second method 3.9. "
        "The second method does not confirm 3.7."
    )
    (line,) = wording.failure_lines(outcomes({"own": None})[0].checks)
    assert "published holds, computed nothing. The notebook recorded no value." in line


def test_skipped_claims_are_named_and_a_kind_without_claims_has_no_score(outcomes):
    paper, supplement = outcomes(theta=3)
    assert wording.score(paper.checks, "number") == "0 of 4 (4 skipped)"
    assert wording.score(supplement.checks, "statement") == "none to check"


def test_a_note_that_two_claims_share_stands_once_below_their_table(outcomes):
    lines = wording.comparison_table(outcomes(theta=3)[0].checks[2:5]).splitlines()
    assert lines[2:4] == [
        "| VaR | 3.1 |  | not applicable (1) |",
        "| ES | 4.0 |  | not applicable (1) |",
    ]
    assert lines[4].endswith("| holds | holds (0.12) | held (2) |")
    assert lines[6:] == ["1. Changed: `theta`.", "2. By a wide margin. See the text."]
