import numpy as np
import pytest
from scipy import integrate, stats

from riskbounds.distributions import as_marginal

CLOSED = [
    stats.lomax(2),
    stats.lomax(1),
    stats.lomax(0.8, scale=3),
    stats.lomax(20),
    stats.pareto(2.5, loc=-1),
    stats.expon(1, 2),
    stats.genpareto(-0.3),
    stats.genpareto(1e-9),
    stats.uniform(-1, 3),
    stats.norm(1, 2),
    stats.lognorm(2.5),
    stats.gamma(0.4),
    stats.chi2(7),
    stats.weibull_min(0.6),
    stats.rayleigh(),
    stats.t(3),
    stats.t(0.7),
    stats.cauchy(1),
]
OTHER = [
    stats.genextreme(-0.3),
    stats.genextreme(0.4),
    stats.beta(2, 0.7),
    stats.fisk(3),
    stats.burr12(2, 1.5),
    stats.invgamma(2.5),
    stats.invgauss(0.7),
    stats.laplace(1),
    stats.triang(0.3),
    stats.gumbel_r(),
    stats.truncnorm(-1, 2),
    stats.invweibull(2.5),
]


def label(risk):
    return f"{risk.dist.name}{risk.args}"


@pytest.mark.parametrize("risk", CLOSED + OTHER, ids=label)
def test_functions_agree_with_scipy(risk):
    law, t = as_marginal(risk), np.array([0, 1e-6, 0.01, 0.4, 0.7, 0.999, 1])
    x = risk.ppf([0.001, 0.3, 0.9999])
    np.testing.assert_allclose(law.isf(t), risk.isf(t), rtol=1e-9, atol=1e-14)
    np.testing.assert_allclose(law.ppf(t), risk.ppf(t), rtol=1e-9, atol=1e-14)
    np.testing.assert_allclose(law.sf(x), risk.sf(x), rtol=1e-10)
    np.testing.assert_allclose(law.cdf(x), risk.cdf(x), rtol=1e-10)
    assert law.support == pytest.approx(risk.support())
    assert law.cdf([-np.inf, np.inf]).tolist() == [0, 1]


@pytest.mark.parametrize("risk", CLOSED + OTHER, ids=label)
@pytest.mark.parametrize(("a", "b"), [(1e-4, 0.02), (0.2, 0.9), (0.01, 0.01 + 1e-11)])
def test_integrals_agree_with_adaptive_quadrature(risk, a, b):
    law = as_marginal(risk)
    for ours, quantile in [(law.integrate_isf, risk.isf), (law.integrate_ppf, risk.ppf)]:
        expected, _ = integrate.quad(
            lambda v, f=quantile: f(a + v * (b - a)), 0, 1, epsrel=1e-11, limit=200
        )
        assert ours(a, b) / (b - a) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("risk", CLOSED + OTHER, ids=label)
def test_declared_monotone_ranges_hold_for_the_density(risk):
    law = as_marginal(risk)
    x = risk.ppf(np.linspace(1e-4, 1 - 1e-4, 2000))
    assert np.all(np.diff(risk.pdf(x[x >= law.decreasing_from])) <= 1e-15)
    assert np.all(np.diff(risk.pdf(x[x <= law.increasing_until])) >= -1e-15)


@pytest.mark.parametrize("risk", [r for r in CLOSED + OTHER if np.isfinite(r.mean())], ids=label)
def test_mean(risk):
    assert as_marginal(risk).mean == pytest.approx(risk.mean(), rel=1e-9, abs=1e-14)


@pytest.mark.parametrize("risk", [stats.lomax(0.8), stats.lomax(1), stats.fisk(1), stats.levy()])
def test_no_mean_is_infinite(risk):
    law = as_marginal(risk)
    assert law.mean == np.inf
    assert np.isfinite(law.integrate_isf(1e-9, 1))


def test_two_heavy_tails_have_no_mean():
    assert np.isnan(as_marginal(stats.cauchy()).mean)


def test_barely_finite_mean_by_quadrature():
    assert as_marginal(stats.fisk(1.02)).mean == pytest.approx(stats.fisk(1.02).mean(), rel=1e-8)


def test_quantile_is_mended_from_the_tail():
    class Plain(stats.rv_continuous):
        def _sf(self, x):
            return (1 + x) ** -2.0

        def _cdf(self, x):
            return 1 - self._sf(x)

        def _ppf(self, u):
            return (1 - u) ** -0.5 - 1

    law = as_marginal(Plain(a=0, name="lomax"))
    assert law.isf(1e-40) == pytest.approx(1e20, rel=1e-12)
    assert law.mean == pytest.approx(1, rel=1e-9)


def test_error_estimate_covers_a_tail_computed_as_one_minus_cdf():
    class Crude(stats.rv_continuous):
        def _cdf(self, x):
            return 1 - (1 + x) ** -1.5

        def _ppf(self, u):
            return (1 - u) ** (-1 / 1.5) - 1

    law = as_marginal(Crude(a=0))
    low, high = (law._enclose_integral(0, 1, True, way) for way in (-1, 1))
    assert 2 - 1e-5 < low <= 2 <= high < 2 + 1e-5


def test_gap_in_the_support():
    law = as_marginal(stats.rv_histogram(([1, 0, 2], [0, 1, 5, 6]), density=False))
    assert law.mean == pytest.approx(0.5 / 3 + 5.5 * 2 / 3, rel=1e-10)


@pytest.mark.parametrize(
    ("new", "frozen"),
    [
        (stats.Normal(mu=1, sigma=2), stats.norm(1, 2)),
        (stats.Uniform(a=1, b=3), stats.uniform(1, 2)),
        (stats.make_distribution(stats.lomax)(c=2), stats.lomax(2)),
        (3 * stats.make_distribution(stats.lomax)(c=2) + 1, stats.lomax(2, 1, 3)),
        (stats.exp(stats.Normal()), stats.lognorm(1)),
        (stats.Binomial(n=7, p=0.3), stats.binom(7, 0.3)),
    ],
    ids=lambda risk: str(risk).partition(" object")[0],
)
def test_new_style(new, frozen):
    law, t = as_marginal(new), np.array([1e-3, 0.2, 0.9])
    np.testing.assert_allclose(law.isf(t), frozen.isf(t))
    np.testing.assert_allclose(law.sf(1.5), frozen.sf(1.5))
    assert law.mean == pytest.approx(frozen.mean(), rel=1e-9)


@pytest.mark.parametrize(
    ("risk", "rises_until", "falls_from"),
    [
        (stats.beta(3, 2, 1, 6), 5, 5),
        (stats.beta(2, 0.7), 1, 1),
        (stats.beta(0.7, 2), 0, 0),
        (stats.beta(0.5, 0.5), -np.inf, np.inf),
        (stats.uniform(1, 2), 3, 1),
        (stats.genpareto(-2, 1, 3), 2.5, np.inf),
    ],
)
def test_the_monotone_ranges_are_as_long_as_they_can_be(risk, rises_until, falls_from):
    law = as_marginal(risk)
    assert (law.increasing_until, law.decreasing_from) == pytest.approx((rises_until, falls_from))


def test_the_quantile_function_of_a_distribution_stands_for_it():
    assert as_marginal(stats.lomax(2).ppf).key == as_marginal(stats.lomax(2)).key
    assert as_marginal(stats.norm.ppf).key == as_marginal(stats.Normal().icdf).key
    with pytest.raises(ValueError, match="is the isf of a distribution"):
        as_marginal(stats.lomax(2).isf)


class Capped(stats.rv_continuous):
    def _cdf(self, x):
        return -np.expm1(-x)


class Inverted(stats.rv_continuous):
    def _cdf(self, x, unit):
        return np.where(x < 3 * unit, -np.expm1(-x / unit), 1)

    def _ppf(self, u, unit):
        return unit * np.minimum(-np.log1p(-u), 3)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_a_continuous_law_with_an_atom_needs_a_quantile_function(unit):
    with pytest.raises(ValueError, match="atom at 3; give its quantile function"):
        as_marginal(Capped(a=0, b=3))
    for end in (3 * unit, np.inf):
        assert as_marginal(Inverted(a=0, b=end)(unit)).sf_left(3 * unit) == pytest.approx(
            np.exp(-3)
        )
