import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds.distributions import Discrete, as_marginal
from riskbounds.distributions import internal as doubt


class Blurred(rb.Marginal):
    """An exponential law whose upper tail is known to 1%, and only down to 1e-6."""

    support = (0.0, np.inf)
    _reach, _causes = (0.0, 1e-6), ("", "the data end")
    cdf, sf, ppf, isf = stats.expon.cdf, stats.expon.sf, stats.expon.ppf, stats.expon.isf

    def _enclose(self, t, name, way):
        return getattr(self, name)(np.multiply(t, 1 - 0.01 * way * name.startswith("isf")))


LAW = Blurred()


def test_the_doubt_about_a_probability():
    assert doubt.tail_doubt(LAW, 0.1) == pytest.approx(1e-3 + 1e-6)
    assert doubt.tail_doubt(LAW.negated(), 0.1) == 0
    assert doubt.tail_doubt(LAW.negated(), 0.9) == pytest.approx(5e-3 + 1e-6)
    x = LAW.isf([1, 0.9, 0.1, 1.5e-6, 1e-9, 0])
    assert doubt.doubt_at(LAW, x) == pytest.approx([0, 0, 1e-3, 1.015e-6, 1.01e-6, 0])
    found = [doubt.probability(LAW, "sf", x[2], way) for way in (-1, 0, 1)]
    assert found == pytest.approx([0.099, 0.1, 0.101])


def test_a_decimal_atom_is_found_through_rounding():
    law = Discrete([0, 0.3])
    assert doubt.probability(law, "sf_left", 0.1 + 0.2) == 0.5
    assert doubt.probability(law, "sf", 0.7 - 0.4) == 0
    assert doubt.probability(Discrete([0, 1]), "sf_left", np.nextafter(1, 2)) == 0


def test_what_is_not_known_is_refused():
    assert doubt.marginals_at([LAW], 1 - 2e-6) == doubt.marginals_at([LAW], 1e-9) == [LAW]
    with pytest.raises(ValueError, match=r"upper tail of risks\[1\] .* 1e-06: the data end"):
        doubt.marginals_at([stats.norm(), LAW], 1 - 1e-7)
    with pytest.raises(ValueError, match="lower tail"):
        doubt.marginals_at([LAW.negated()], 1e-7)
    doubt.require_known(LAW, "it", LAW.isf([0.9, 1e-3]), 0.5)
    with pytest.raises(ValueError, match="only to within 1e-05; the upper tail of it"):
        doubt.require_known(LAW, "it", LAW.isf([0.9, 1e-3]), 0.05)
    assert doubt.known_quantile(LAW, "it", 0.3) == LAW.ppf(0.3)
    assert doubt.known_quantile(as_marginal(stats.logistic()), "it", 0.5) == pytest.approx(0)
    with pytest.raises(ValueError, match="too flat or too rough"):
        doubt.known_quantile(LAW, "it", 0.9)
