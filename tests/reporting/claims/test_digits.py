"""Printed digits, and rounding outwards."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskbounds.reporting import outwards
from riskbounds.reporting.claims.digits import agreement, number_text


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


@pytest.mark.parametrize(
    ("value", "spec", "ends"),
    [
        (0.20929, ".3f", ("0.209", "0.210")),
        (-0.0004, ".3f", ("-0.001", "0.000")),
        (18354.03, ",.0f", ("18,354", "18,355")),
        (0.0009996, ".3g", ("0.000999", "0.001")),
        (2.38566e-5, ".2e", ("2.38e-05", "2.39e-05")),
        (0.4123, ".0%", ("41%", "42%")),
        (0.0, ".1f", ("0.0", "0.0")),
        (math.inf, ".1f", ("inf", "inf")),
    ],
)
def test_ends_are_rounded_outwards(value, spec, ends):
    assert outwards(value, value, spec) == ends


@settings(max_examples=300)
@given(st.floats(-1e9, 1e9), st.integers(1, 6), st.sampled_from("efg"))
def test_the_text_encloses_the_value(value, digits, kind):
    value = value if abs(value) > 1e-300 else 0.0
    low, high = map(Fraction, outwards(value, value, f".{digits}{kind}"))
    assert low <= Fraction(value) <= high
    unit = 10.0**-digits if kind == "f" else abs(value) * 10.0 ** (1 - digits)
    assert high - low <= 2 * unit + 1e-9 * abs(value) + 1e-15


@pytest.mark.parametrize("value", [0.25, 0.3, 1.0, -7.1, 1e-5])
def test_the_last_bits_of_a_short_decimal_change_no_digit(value):
    nearby = value + np.arange(-100, 101) * np.spacing(value)
    assert len({outwards(x, x, ".6f") for x in nearby}) == 1


def test_zero_has_no_sign():
    assert (number_text(-0.0), *outwards(-0.0, -1e-9, ".0f")) == ("0", "0", "0")


def test_a_format_without_digits_is_refused():
    with pytest.raises(ValueError, match="needs a format"):
        outwards(1, 2, "g")
