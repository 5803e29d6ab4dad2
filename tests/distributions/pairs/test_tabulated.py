import numpy as np
import pytest
from scipy import special, stats

from riskbounds.distributions import as_marginal
from riskbounds.distributions.internal import Tabulated

T = np.array([1e-15, 1e-6, 0.01, 0.4])


def table(risk, laws=(), max_panels=200, kinks=()):
    """Return the table of a known law, and at how many points that was called."""
    sizes = []

    def tails(x, upper):
        sizes.append(x.size)
        return risk.sf(x) if upper else risk.cdf(x), np.zeros(x.shape)

    t = special.expit(-np.arange(110.0, 0, -1))
    landmarks = np.concatenate([risk.ppf(t), [risk.median()], risk.isf(t[::-1])])
    return Tabulated(tails, risk.support(), landmarks, np.array(kinks), max_panels, laws), sum(
        sizes
    )


@pytest.mark.parametrize(
    "risk", [stats.norm(5, 2), stats.lomax(0.8), stats.gamma(3), stats.beta(2, 3)]
)
def test_a_smooth_law_is_met_to_its_accuracy_at_little_cost(risk):
    law, calls = table(risk)
    assert law.isf(T) == pytest.approx(risk.isf(T), rel=1e-9)
    assert law.cdf(risk.ppf(T)) == pytest.approx(T, rel=1e-8, abs=0)
    assert (law.accuracy, law._jumps, law._reach, calls < 600) == (1e-8, False, (0, 0), True)
    assert law._noise / 1e-8 == pytest.approx(np.ptp(risk.ppf([0.25, 0.75])))
    assert law._enclose(0.1, "isf", 1) == law.isf(0.1)


def test_a_kink_is_cheap_if_declared_and_else_reported_if_the_panels_run_out():
    risk = stats.laplace_asymmetric(2)
    law, calls = table(risk, kinks=[0.0, 1e9])
    assert (law.tail_error < 1e-9, calls < 600) == (True, True)
    law, _ = table(risk, max_panels=12)
    u = np.linspace(0.01, 0.99, 999)
    error = abs(special.logit(law.cdf(risk.ppf(u))) - special.logit(u)).max()
    assert error / 20 < law.accuracy == law.tail_error < 20 * error


class Doubtful(stats.rv_continuous):
    def _cdf(self, x):
        return 1 - (1 + x) ** -2.0


@pytest.mark.parametrize("upper", [False, True])
def test_the_doubt_about_the_terms_widens_the_enclosure(upper):
    term = as_marginal(Doubtful(a=0))
    law, _ = table(stats.logistic(), [term if upper else term.negated()])
    reach, name, sign = law._reach[upper], "isf" if upper else "ppf", 1 if upper else -1
    assert 2 * term._reach[True] <= reach < 3 * term._reach[True]
    assert law._causes[upper] == term._causes[True]
    t = np.array([100 * reach, 0.3])
    for way in (-1, 1):
        moved = special.expit(-sign * law._enclose(t, name, way))
        assert (t - moved) * sign * way == pytest.approx(
            reach / 2 + law._relative * t, rel=1e-2, abs=0
        )
        mean = sign * law._enclose_integral(t[0], 2 * t[0], upper, way) / t[0]
        expected = -np.log(t[0]) + 1 - np.log(4) + sign * way * np.log(2) / 200
        assert mean == pytest.approx(expected, abs=1e-4)
    assert 1e-8 < law._relative < 1e-6
