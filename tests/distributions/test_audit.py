import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds.distributions import Discrete, as_marginal
from riskbounds.distributions.internal import Witness

LEVELS = np.array([1e-4, 0.13, 0.43, 0.83])
GAPPED = stats.rv_histogram(([3, 0, 1], [0, 1, 100, 101]), density=False)()


class Off(rb.Marginal):
    """A marginal whose quantiles are off by `shift`, and its integrals by `factor`."""

    def __init__(self, risk, shift=0.0, factor=1.0):
        self.law, self.shift, self.factor = as_marginal(risk), shift, factor
        self.support, self.continuous = self.law.support, self.law.continuous
        self.cdf, self.sf, self.ppf, self.isf = (getattr(self.law, name) for name in self.NAMES)
        self._origin = self.law._origin

    NAMES = ("cdf", "sf", "ppf", "isf")
    cdf = sf = ppf = isf = None

    def _enclose(self, t, name, way):
        return self.law._enclose(t, name, way) + self.shift

    def _enclose_integral(self, a, b, upper, way):
        return self.factor * self.law._enclose_integral(a, b, upper, way)


def fault(law, risk, name, *arguments):
    witness = Witness(law)
    getattr(witness, name)(*arguments)
    return witness.audit(risk)


@pytest.mark.parametrize("name", ["ppf", "isf", "ppf_right", "isf_right"])
@pytest.mark.parametrize(
    "risk", [stats.norm(3), stats.binom(9, 0.4, loc=-0.1), [1, 2, 4.5], lambda p: 1 + p * p]
)
def test_a_ceiling_may_be_too_high_but_not_too_low_and_a_floor_the_reverse(risk, name):
    safe = -1e-5 if name.endswith("right") else 1e-5
    for t in LEVELS[[1, 3]]:
        assert not fault(as_marginal(risk), risk, name, t)
        assert not fault(Off(risk, safe), risk, name, t)
        assert f"{name}({t}) is taken as" in fault(Off(risk, -safe), risk, name, t)


@pytest.mark.parametrize(("name", "t"), [("ppf", 0.75), ("isf", 0.25)])
def test_no_error_in_probability_excuses_the_wrong_side_of_a_gap(name, t):
    law = as_marginal(GAPPED)
    assert not fault(law, GAPPED, name, t) + fault(law, GAPPED, f"{name}_right", t)
    near = t + 1e-10 * np.sign(t - 0.5)
    assert fault(Off(GAPPED, -50), GAPPED, name, near)
    assert fault(Off(GAPPED, -50), GAPPED, f"{name}_right", t)


def test_a_value_off_the_lattice_is_a_fault():
    law = Off([1, 2], 0.25)
    law._lattice = law.law._lattice
    assert fault(law, [1, 2], "ppf", 0.3)


@pytest.mark.parametrize("name", ["integrate_ppf", "integrate_isf"])
@pytest.mark.parametrize("window", [(0, 0.1), (0.3, 0.9), (0.6, 1)])
def test_an_integral_is_held_to_the_quantiles(name, window, monkeypatch):
    values = [-1, 2, 2, 4.5, 7]
    risk, sample = stats.lognorm(1), Discrete(values)
    assert not fault(Off(risk), risk, name, *window) + fault(sample, sample, name, *window)
    for factor in (1 - 1e-5, 1 + 1e-5):
        assert "the integral of" in fault(Off(risk, factor=factor), risk, name, *window)
        monkeypatch.setattr(sample, "_enclose_integral", Off(values, 0, factor)._enclose_integral)
        assert "the integral of" in fault(sample, sample, name, *window)
    assert "is taken as" in fault(Off(risk, 1e-3), risk, name, *window)


def test_the_end_of_a_long_run_of_questions_is_checked():
    levels = np.append(np.linspace(0.5, 0.1, 5000), 1e-6)
    assert "ppf(1e-06)" in fault(Off(stats.expon(), -1e-10), stats.expon(), "ppf", levels)


@pytest.mark.parametrize("unit", [1e-9, -1e-9, 1e9, -1e9])
def test_what_counts_as_a_fault_does_not_hang_on_the_unit_or_the_sign(unit):
    size = abs(unit)
    for risk in (stats.norm(9 * unit, size), [unit * k for k in (np.pi, 7, 9)]):
        assert not fault(Off(risk), risk, "isf", LEVELS) + fault(Off(risk), risk, "ppf_right", 0.3)
        assert fault(Off(risk, -1e-6 * size), risk, "isf", 0.3)
        assert fault(Off(risk, 1e-6 * size), risk, "isf_right", 0.9)
    risk = stats.norm(9 * unit, size)
    for window in ((0, 1e-9), (0.2, 0.9), (0.5, 0.5001)):
        assert not fault(Off(risk, factor=1 + 1e-7), risk, "integrate_isf", *window)
        assert fault(Off(risk, factor=1 + 1e-5), risk, "integrate_isf", *window)
    gapped = GAPPED.dist(loc=-50 * unit, scale=size)
    assert fault(Off(gapped, -50 * size), gapped, "ppf_right", 0.75)
