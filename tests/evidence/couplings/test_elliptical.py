import math

import numpy as np
import pytest
from scipy import stats

from riskbounds.evidence.couplings import Elliptical


@pytest.mark.parametrize("family", [stats.norm, lambda *place: stats.t(4, *place)])
@pytest.mark.parametrize(("widest", "left"), [(2.5, 0), (5, 2)])
def test_the_total_has_the_scale_that_is_left(whole, totals, family, widest, left):
    risks = [family(1, 1.5), family(-3, widest), family(1, 1.5)]
    unit = family(0, 1)
    expected = -1 + left * unit.expect(lb=unit.isf(0.1)) / 0.1
    assert Elliptical().shortfall(whole(risks), 0.1, 0) == pytest.approx((expected, expected))
    quartiles = np.quantile(totals(Elliptical(), risks), [0.25, 0.75])
    assert quartiles == pytest.approx(-1 + left * unit.ppf([0.25, 0.75]), abs=0.08)


@pytest.mark.parametrize(
    "risks",
    [[stats.t(4), stats.t(5)], [stats.norm(), stats.t(5)], [stats.expon()] * 2, [[0, 1]] * 2],
)
def test_other_laws_are_refused(bracket, refuses, risks):
    forged = bracket("best_es", risks, 0.9, (-math.inf, 99), coupling=Elliptical())
    refuses(forged, risks, "not of one shape")
