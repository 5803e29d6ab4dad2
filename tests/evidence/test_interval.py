import math
from dataclasses import dataclass

import pytest

import riskbounds as rb


@dataclass(repr=False)
class Range(rb.Interval):
    lower: float
    upper: float


def test_width_and_membership():
    assert (Range(1, 3.5).width, Range(math.inf, math.inf).width) == (2.5, 0)
    assert [x in Range(1, 2) for x in (0.9, 1, 2, 2.1, math.nan)] == [0, 1, 1, 0, 0]


@pytest.mark.parametrize(
    ("ends", "text"),
    [
        ((2 / 3, 4 / 3), "0.666666666, 1.33333334"),
        ((-4 / 3, -2 / 3), "-1.33333334, -0.666666666"),
        ((0.3, 0.3), "0.3, 0.3"),
        ((1 - 1e-12, 1 + 1e-12), "0.999999999, 1.00000001"),
        ((2e9 + 0.1, 2e9 + 0.1), "2000000000.1, 2000000000.1"),
        ((1e11 / 3, 1e20 / 3), "33333333333.33, 3.33333334e+19"),
        ((-math.inf, 1e-300), "-inf, 1e-300"),
    ],
)
def test_the_printed_ends_are_rounded_outwards(ends, text):
    assert repr(Range(*ends)) == f"<Range: [{text}]>"
    assert "<td>{}</td><td>{}</td>".format(*text.split(", ")) in Range(*ends)._repr_html_()
