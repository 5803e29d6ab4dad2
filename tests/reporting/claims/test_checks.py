"""Every way in which a claim can pass or fail."""

import math

import pytest

from riskbounds.reporting.claims.checks import Computed, check_claim, check_paper
from riskbounds.reporting.claims.paper import Claim, Discrepancy, Tolerance


def status(record, published="10.268", changed=(), **kind):
    claim = Claim("id", "Table 1", "text", published, ("theta",), **kind)
    return check_claim("paper", claim, record, changed)["status"]


@pytest.mark.parametrize(
    "record", [None, Computed(math.nan), Computed(10.3), Computed(), Computed(10.268, holds=True)]
)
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
    assert status(Computed(1.0), None) == "failed"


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


@pytest.mark.parametrize(
    ("record", "expected"),
    [
        (Computed(10.275, 10.275), "approximate"),
        (Computed(10.275), "failed"),
        (Computed(10.275, 10.277), "failed"),
        (Computed(10.277, 10.275), "failed"),
        (Computed(10.268, 10.268), "failed"),
    ],
)
def test_so_does_an_approximate_number(record, expected):
    pinned = Discrepancy("10.275", "the VaR", "a grid", "one", "another", None)
    loose = Tolerance(atol=0.01, reason="a grid")
    assert status(record, approximate=loose, confirmation=pinned, format=2) == expected


@pytest.mark.parametrize(
    ("published", "pinned", "record"),
    [("26.234", "26", Computed(26.284, 26.29)), ("1.0e-14", "5.0e-14", Computed(5e-14, 1.2e-14))],
)
def test_a_confirmation_that_cannot_tell_us_from_the_print_fails(published, pinned, record):
    loose = Discrepancy(pinned, "the VaR", "why", "one", "another", Tolerance(rtol=1))
    assert status(record, published, discrepancy=loose, format=2) == "failed"


def test_in_format_1_a_second_value_is_optional_but_not_ignored():
    loose = Tolerance(atol=0.01, reason="a grid")
    assert status(Computed(10.275, 10.276), approximate=loose) == "approximate"
    assert status(Computed(10.275, 10.3), approximate=loose) == "failed"


@pytest.mark.parametrize(
    ("implied", "value", "second", "expected"),
    [
        ("<= 0", 0.25, 0.26, "discrepancy"),
        ("= 1", 0.25, 0.25, "discrepancy"),
        (">= 0", 0.25, 0.25, "failed"),  # nobody disputes this value
        ("= 0.25", 0.25, 0.25, "failed"),
        ("<= 0", 0.25, -0.01, "failed"),
        ("<= 0", 0.25, 0.1, "failed"),  # too rough to tell us from the text
        ("= 0", 1e-11, 1e-11, "failed"),  # the pinned 0.00 is what the text says
        ("> 0", 1e-16, -1e-16, "discrepancy"),
        ("<= 0", 1e-16, 1e-16, "failed"),  # rounding noise refutes nothing
    ],
)
def test_the_pinned_value_must_contradict_the_text(implied, value, second, expected):
    pinned = Discrepancy(f"{value:.2f}", "it", "why", "one", "two", Tolerance(atol=0.3), implied)
    assert status(Computed(value, second, False), None, discrepancy=pinned, format=2) == expected


@pytest.mark.parametrize(
    ("rejects_wrong", "own", "expected"),
    [
        (True, False, "reproduced"),
        (False, False, "failed"),
        (None, False, "failed"),
        (False, True, "failed"),
        (None, True, "reproduced"),
    ],
)
def test_a_statement_must_be_shown_able_to_fail(rejects_wrong, own, expected):
    record = Computed(holds=True, rejects_wrong=rejects_wrong)
    assert status(record, None, own=own, format=2) == expected


@pytest.mark.parametrize(
    ("published", "options", "value", "shown"),
    [
        ("1.2", {}, 1.23456, "1.235"),
        ("12%", {}, 0.123456, "12.35%"),
        ("1.2e-5", {}, 1.23456e-5, "1.235e-05"),
        ("inf", {}, 1.23456, "1.23456"),
        ("1.2", {}, math.inf, "inf"),
        ("1.2", {"digits": 2}, 12.3, "12"),
        ("0.0", {}, -1e-9, "0.000"),
        (None, {"format": 2}, 1.23456, "1.235"),
    ],
)
def test_our_value_is_shown_with_two_more_digits_than_the_print(published, options, value, shown):
    claim = Claim("id", "Table 1", "text", published, (), **options)
    assert check_claim("paper", claim, Computed(value), ())["computed"] == shown


def test_an_unlisted_id_fails_unless_a_parameter_has_changed(outcomes):
    paper = outcomes()[0].paper
    for theta, last in [(2, "stray"), (3, "own")]:
        row = check_paper(paper, {"stray": Computed(1.0)}, {"theta": theta, "seed": 7})[-1]
        assert (row["claim"], row["status"]) == (last, "failed")


def test_a_relative_tolerance_grows_with_the_reference():
    loose = Tolerance(rtol=0.1, atol=1)
    assert [loose.covers(value, -100) for value in (-111, -89, -112, -88)] == [1, 1, 0, 0]
    assert [loose.covers(value, math.inf) for value in (math.inf, 1e308)] == [1, 0]
