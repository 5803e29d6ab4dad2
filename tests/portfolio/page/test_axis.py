"""The axis of the pictures."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskbounds.portfolio.page._axis import Axis

UNITS = {"": 1, "in thousands": 1e3, "in millions": 1e6, "in billions": 1e9, "in trillions": 1e12}


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.lists(st.floats(-1e300, 1e300, allow_subnormal=False), min_size=1, max_size=3))
def test_reading_a_value_off_the_ticks_gives_that_value(values):
    axis = Axis([*values, np.inf], 6)
    unit = UNITS.get(axis.unit) or float(re.sub("in units of ", "", axis.unit))
    places, labels = zip(*axis.ticks(), strict=True)
    ticks = [float(label.replace(",", "")) for label in labels]
    assert 2 <= len(set(labels)) == len(labels) <= 8
    read = np.interp([axis.share(value) for value in values], places, ticks)
    assert read == pytest.approx(np.divide(values, unit), abs=1e-6 * np.ptp(ticks))
