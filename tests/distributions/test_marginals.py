import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from riskbounds.distributions import Discrete, as_marginal, as_marginals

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


@pytest.mark.parametrize("t", [1e-20, 1e-100, 1e-250])
def test_far_tail(t):
    with mpmath.workdps(40):
        student = as_marginal(stats.t(3)).isf(t)
        tail = mpmath.betainc(1.5, 0.5, 0, 3 / (3 + mpmath.mpf(float(student)) ** 2), True) / 2
    assert float(tail / t) == pytest.approx(1, rel=1e-10)
    assert as_marginal(stats.lomax(2)).integrate_isf(0, t) / (2 * t**0.5 - t) == pytest.approx(1)
    assert as_marginal(stats.expon()).integrate_isf(0, t) / t == pytest.approx(1 - np.log(t))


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
    "risk",
    [stats.poisson(3), stats.nbinom(2, 0.1, loc=0.5), stats.dlaplace(0.5), stats.zipf(3.5)],
    ids=label,
)
def test_unbounded_discrete(risk):
    law, t = as_marginal(risk), np.array([1e-5, 0.013, 0.4, 0.93])
    np.testing.assert_array_equal(law.isf(t), risk.isf(t))
    np.testing.assert_array_equal(law.ppf(t), risk.ppf(t))
    x = risk.median()
    assert law.sf_left(x) - law.sf(x) == pytest.approx(risk.pmf(x))
    assert law.isf(0) == np.inf
    low, high = (law._enclose_integral(0, 1, True, way) for way in (-1, 1))
    assert low - 1e-12 <= risk.mean() <= high + 1e-12 < low + 1e-6


def test_level_on_a_jump():
    law = as_marginal(stats.bernoulli(0.1))
    assert (law.ppf(0.9), law.ppf_right(0.9)) == (0, 1)
    assert (law.isf(1 - 0.9), law.isf_right(0.1)) == (0, 1)
    assert (law.cdf_left(1), law.cdf(1), law.sf(1)) == (pytest.approx(0.9), 1, 0)


@given(st.lists(st.integers(-5, 5), min_size=1, max_size=12), st.data())
def test_sample_against_its_order_statistics(sample, data):
    law, ordered, n = as_marginal(sample), np.sort(sample), len(sample)
    i = data.draw(st.integers(0, n - 1))
    j = data.draw(st.integers(i + 1, n))
    assert law.ppf(j / n) == ordered[j - 1] == -law.negated().isf_right(j / n)
    assert law.isf(i / n) == ordered[n - 1 - i]
    assert law.integrate_ppf(i / n, j / n) == pytest.approx(ordered[i:j].sum() / n)
    assert law.integrate_isf(i / n, j / n) == pytest.approx(ordered[::-1][i:j].sum() / n)
    assert law.integrate_sf(-1.5, 3) == pytest.approx(np.mean(np.clip(ordered, -1.5, 3) + 1.5))
    assert law.integrate_cdf(-1.5, 3) == pytest.approx(np.mean(3 - np.clip(ordered, -1.5, 3)))


def test_integrate_sf_is_the_stop_loss_transform():
    law = as_marginal(stats.lomax(2))
    np.testing.assert_allclose(law.integrate_sf([-2, 0, 9], np.inf), [3, 1, 0.1])


def test_equal_laws_become_one_object():
    laws = as_marginals([stats.lomax(2), stats.lomax(c=2), [1, 2], [2, 1, 1, 2], stats.lomax(3)])
    assert [laws.index(law) for law in laws] == [0, 0, 2, 2, 4]


def test_rare_atoms_keep_their_digits():
    first, second = as_marginals([Discrete([0, 1], [1, 1e-20]), Discrete([0, 1], [1, 1e-30])])
    assert (first.sf(0), second.sf(0)) == (1e-20, 1e-30)
    assert Discrete([0, 1, 2], [1 - 1e-9, 1e-9, 2e-20]).probabilities[1] == 1e-9


def test_discrete_merges_repeats_and_drops_empty_values():
    law = Discrete([3, 1, 3, 7], [0.25, 0.5, 0.25, 0])
    assert (law.values.tolist(), law.probabilities.tolist()) == ([1, 3], [0.5, 0.5])
    with pytest.raises(ValueError, match="sum to 1"):
        Discrete([1, 2], [0.5, 0.6])


@pytest.mark.parametrize(
    ("risks", "error", "message"),
    [
        ([], ValueError, "empty"),
        (stats.norm(), TypeError, "list of distributions"),
        ([stats.norm(), stats.lomax(-1)], ValueError, r"risks\[1\].*lomax\(-1\)"),
        ([stats.norm(0, 0)], ValueError, "invalid parameters"),
        ([stats.norm(np.nan)], ValueError, "invalid parameters"),
        ([stats.Normal(mu=0, sigma=-1)], ValueError, "invalid parameters"),
        ([stats.lomax], TypeError, "lacks its parameters"),
        ([stats.lomax([1, 2])], ValueError, "arrays"),
        ([[1.0, np.nan]], ValueError, "NaN at position 1"),
        ([[1.0, np.inf]], ValueError, "finite"),
        ([[]], ValueError, "not empty"),
        ([["1", "2"]], TypeError, "real numbers"),
        ([1.0, 2.0], TypeError, "one-dimensional sample"),
        (np.ones((50, 3)), TypeError, "one risk per column"),
    ],
)
def test_bad_input(risks, error, message):
    with pytest.raises(error, match=message):
        as_marginals(risks)
