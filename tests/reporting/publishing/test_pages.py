"""The pages of the made-up project, against the text in expected/."""

from pathlib import Path

import pytest

from riskbounds.reporting.claims.checks import Computed
from riskbounds.reporting.publishing import pages


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("front", lambda run: pages.front_page(run, False).partition("\n## Statuses")[0]),
        ("paper", lambda run: pages.paper_page(run[0])),
        ("notebook", lambda run: pages.notebook_verdict(run[0]) + "\n"),
        ("discrepancies", pages.discrepancies_page),
    ],
)
def test_a_page_reads_as_expected(outcomes, name, write):
    expected = Path(__file__).with_name("expected") / f"{name}.txt"
    assert write(outcomes()) == expected.read_text(encoding="utf-8")


def test_a_failed_claim_leads_the_verdict_and_bears_out_no_finding(outcomes):
    run = outcomes({"t-differs": Computed(6.0, 6.0)})
    assert "**1 failed:** [`t-differs`](alpha/README.md#t-differs)." in pages.front_page(run, False)
    assert "(../alpha/README.md#t-differs)." in pages.notebook_verdict(run[0])
    assert "The ES is 5.0" not in pages.discrepancies_page(run)


def test_what_a_run_lacks_is_not_mentioned(outcomes):
    supplement = outcomes()[1:]
    assert pages.discrepancies_page(supplement).endswith("\n\nThis run has none.\n")
    assert pages.verdict(supplement) == "Counted apart: numbers from a textbook, 1 of 1.\n"
    assert "portfolio" not in pages.front_page(supplement, False)
    assert "(notebooks/portfolio.ipynb)" in pages.front_page(supplement, True)
