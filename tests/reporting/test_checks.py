"""Every way in which a claim can pass or fail."""

import math

import pytest

from riskbounds.reporting._checks import Computed, agreement, check_claim
from riskbounds.reporting._claims import Claim, Discrepancy, Tolerance


def status(record, published="10.268", changed=(), **kind):
    claim = Claim("id", "Table 1", "text", published, ("theta",), **kind)
    return check_claim("paper", claim, record, changed)["status"]


@pytest.mark.parametrize(
    ("value", "printed", "how"),
    [
        (10.26874, "10.268", "truncated"),
        (1232.8828, "1232.883", "rounded"),
        (10.2674, "10.268", None),
        (10.269, "10.268", None),
        (10.269, "10.260", None),
        (-0.02506, "-0.0250", "truncated"),
        (2.38566e-5, "2.39e-5", "rounded"),
        (0.412, "41%", "rounded"),
        (math.inf, "10", None),
    ],
)
def test_digits_agree_rounded_or_truncated(value, printed, how):
    assert agreement(value, printed) == how


@pytest.mark.parametrize("record", [None, Computed(math.nan), Computed(10.3), Computed(holds=True)])
def test_a_missing_or_wrong_number_fails(record):
    assert status(record) == "failed"


def test_only_the_parameters_of_a_claim_make_it_not_applicable():
    assert status(Computed(1.0), changed=["theta"]) == "not_applicable"
    assert status(Computed(1.0), changed=["steps"]) == "failed"


def test_a_tolerance_has_an_end():
    loose = Tolerance(atol=0.01, reason="a grid")
    assert status(Computed(10.275), approximate=loose) == "approximate"
    assert status(Computed(10.279), approximate=loose) == "failed"


def test_a_statement_must_hold():
    assert status(Computed(holds=True), None) == "reproduced"
    assert status(Computed(holds=False), None) == "failed"


@pytest.mark.parametrize(
    ("record", "expected"),
    [
        (Computed(10.868, 10.868), "discrepancy"),
        (Computed(10.868), "failed"),
        (Computed(10.868, 10.87), "failed"),
        (Computed(10.87, 10.868), "failed"),
        (Computed(10.268, 10.268), "failed"),
    ],
)
def test_a_discrepancy_needs_both_methods_on_the_pinned_value(record, expected):
    pinned = Discrepancy("10.868", "the VaR", "a misprint", "one", "another", None)
    assert status(record, discrepancy=pinned) == expected
