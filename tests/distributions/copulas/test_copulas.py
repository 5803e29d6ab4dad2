"""Copulas against their textbook formulas in high precision, and against the axioms."""

import itertools
import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from riskbounds.distributions.copulas import (
    Clayton,
    Comonotonic,
    Countermonotonic,
    Frank,
    Gaussian,
    Gumbel,
    Independence,
    StudentT,
)

ARCHIMEDEAN = [
    *map(Clayton, [-0.7, -1e-9, 1e-9, 2, 50, 10_000]),
    *map(Gumbel, [1 + 1e-9, 1.5, 40, 10_000]),
    *map(Frank, [-300, -3, 1e-9, 2, 40, 300]),
]
ELLIPTICAL = [
    *map(Gaussian, [-0.999999, -0.6, 1e-9, 0.5, 0.999999]),
    *(StudentT(r, df) for r in (-0.9, 0, 0.9999) for df in (0.05, 1, 3, 7.5, 1e4, 1e15)),
]
BASIC = [Independence(), Comonotonic(), Countermonotonic()]
POINTS = [1e-30, 1e-9, 0.003, 0.31, 0.5, 0.93, 1 - 1e-7]
EDGES = np.array([0, 1e-310, 1e-300, 1e-100, 1e-17, 1e-5, 0.2, 0.5, 0.7, 1 - 1e-9, 1 - 1e-16, 1])


def textbook(copula, *u):
    theta, d = mp.mpf(copula.theta), len(u)
    if isinstance(copula, Clayton):
        return max(sum(x**-theta for x in u) - d + 1, mp.mpf(0)) ** (-1 / theta)
    if isinstance(copula, Gumbel):
        return mp.exp(-(sum((-mp.log(x)) ** theta for x in u) ** (1 / theta)))
    product = mp.fprod(mp.expm1(-theta * x) for x in u)
    return -mp.log1p(product / mp.expm1(-theta) ** (d - 1)) / theta


def close(expected, rel=1e-9):
    return pytest.approx(float(expected), rel=rel, abs=1e-120)


@pytest.mark.parametrize("copula", ARCHIMEDEAN, ids=repr)
def test_archimedean_keep_relative_accuracy_in_both_tails(copula):
    with mp.workdps(400):
        step = mp.mpf(10) ** -100

        def slope(u, v):
            return (textbook(copula, u + step, v) - textbook(copula, u, v)) / step

        for u, v in itertools.product(POINTS, repeat=2):
            x, y = mp.mpf(u), mp.mpf(v)
            far = textbook(copula, 1 - x, 1 - y)
            assert copula.cdf(u, v) == close(textbook(copula, x, y))
            assert copula.joint_tail(u, v) == close(x + y - 1 + far)
            assert copula.any_tail(u, v) == close(1 - far)
            assert copula.conditional_cdf(v, u) == close(slope(x, y))
            tail = pytest.approx(float(1 - slope(1 - x, 1 - y)), rel=1e-9, abs=1e-60)
            assert copula.conditional_tail(v, u) == tail


@pytest.mark.parametrize(
    "copula", [Clayton(-0.3), Clayton(3), Clayton(1e4), Gumbel(2), Frank(0.1), Frank(200)], ids=repr
)
def test_archimedean_in_four_dimensions(copula):
    with mp.workdps(200):
        for u in [(0.3, 0.9, 0.8, 0.95), (1e-12, 3e-12, 1e-13, 2e-12), (0.999, 0.99, 0.9, 0.9)]:
            exact = [mp.mpf(x) for x in u]
            assert copula.cdf(*u) == close(textbook(copula, *exact))
            assert copula.any_tail(*u) == close(1 - textbook(copula, *(1 - x for x in exact)))


@pytest.mark.parametrize("df", [math.inf, 0.7, 3, 30])
@pytest.mark.parametrize("correlation", [-0.9, 0, 0.4, 0.99])
def test_elliptical_cdf_is_the_integral_of_the_textbook_conditional(correlation, df):
    copula, spread = StudentT(correlation, df), math.sqrt(1 - correlation**2)
    law, inner = (stats.norm(),) * 2 if df == math.inf else (stats.t(df), stats.t(df + 1))

    def conditional(u, v):
        x = law.ppf(u)
        scale = 1 if df == math.inf else np.sqrt((df + x * x) / (df + 1))
        return inner.cdf((law.ppf(v) - correlation * x) / (spread * scale))

    u, v = np.array(
        list(itertools.combinations_with_replacement([1e-12, 1e-4, 0.3, 0.5, 0.9], 2))
    ).T
    expected = integrate.tanhsinh(
        lambda z, u, v: u * np.exp(-z) * conditional(u * np.exp(-z), v),
        0,
        40,
        args=(u, v),
        rtol=1e-13,
        minlevel=6,
    ).integral
    np.testing.assert_allclose(copula.cdf(u, v), expected, rtol=1e-9)
    np.testing.assert_allclose(copula.joint_tail(v, u), expected, rtol=1e-9)
    np.testing.assert_allclose(copula.conditional_cdf(v, u), conditional(u, v), rtol=1e-9)


@pytest.mark.parametrize("copula", ELLIPTICAL, ids=repr)
def test_elliptical_orthant_probability(copula):
    assert copula.cdf(0.5, 0.5) == close(math.acos(-copula.correlation) / (2 * math.pi))


@pytest.mark.parametrize("df", [0.05, 1, 4])
def test_t_reaches_its_tail_dependence_where_quantiles_overflow(df):
    expected = 2 * stats.t(df + 1).cdf(-math.sqrt((df + 1) * 0.5 / 1.5))
    assert StudentT(0.5, df).joint_tail(1e-250, 1e-250) / 1e-250 == close(expected)


@pytest.mark.parametrize("copula", ARCHIMEDEAN + ELLIPTICAL + BASIC, ids=repr)
def test_axioms_hold_up_to_the_edges(copula):
    u, v = EDGES[:, None], EDGES[None, :]
    for table in copula.cdf(u, v), copula.joint_tail(u, v):
        assert np.array_equal(table[-1], EDGES)
        assert not table[0].any()
        assert np.diff(np.diff(table, axis=0), axis=1).min() > -1e-13
    np.testing.assert_allclose(
        copula.joint_survival(u, v), 1 - u - v + copula.cdf(u, v), atol=1e-12
    )
    for name in "cdf", "tail", "ppf", "tail_inverse":
        table = getattr(copula, f"conditional_{name}")(u, v)
        assert np.diff(table, axis=0).min() > -1e-12, name


@pytest.mark.parametrize("copula", ARCHIMEDEAN + ELLIPTICAL, ids=repr)
def test_conditional_inverses_land_on_the_crossing(copula):
    p, condition = np.meshgrid([1e-40, 1e-9, 0.01, 0.5, 0.99], [1e-40, 1e-9, 0.2, 0.5, 0.9])
    for forward, inverse in [
        (copula.conditional_cdf, copula.conditional_ppf),
        (copula.conditional_tail, copula.conditional_tail_inverse),
    ]:
        root = inverse(p, condition)
        assert np.all(forward(root * (1 - 1e-8), condition) <= p)
        assert np.all(forward(np.minimum(root * (1 + 1e-8) + 1e-300, 1), condition) >= p)


@pytest.mark.parametrize(
    ("copula", "tau"),
    [
        (Clayton(2), 0.5),
        (Clayton(-0.5), -1 / 3),
        (Gumbel(4), 0.75),
        (Gaussian(0.5), 1 / 3),
        (StudentT(-0.5, 3), -1 / 3),
        (Comonotonic(), 1),
        (Countermonotonic(), -1),
    ],
)
def test_samples_have_kendalls_tau_and_uniform_margins(copula, tau):
    draws = copula.sample(20_000)
    assert np.array_equal(draws, copula.sample(20_000, rng=0))
    assert stats.kendalltau(*draws.T).statistic == pytest.approx(tau, abs=0.015)
    assert stats.kstest(draws[:, 1], "uniform").statistic < 0.014


@given(st.floats(0, 1), st.floats(0, 1))
def test_limiting_parameters(u, v):
    for copula in Gaussian(1), StudentT(1, 3), Clayton(math.inf), Gumbel(1e20), Frank(1e20):
        assert copula.cdf(u, v) == pytest.approx(min(u, v), abs=1e-15)
    for copula in Gaussian(-1), StudentT(-1, 3), Clayton(-1), Frank(-1e20):
        assert copula.cdf(u, v) == pytest.approx(max(u + v - 1, 0), abs=1e-15)
    for copula in Gaussian(0), Clayton(0), Clayton(1e-20), Gumbel(1), Frank(0), Frank(-1e-20):
        assert copula.cdf(u, v) == pytest.approx(u * v, abs=1e-14)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: Gaussian(1.2), ValueError, "correlation"),
        (lambda: Gaussian(np.eye(2)), TypeError, "correlation"),
        (lambda: StudentT(0.5, 0), ValueError, "df"),
        (lambda: Clayton(-2), ValueError, "theta"),
        (lambda: Gumbel(0.5), ValueError, "theta"),
        (lambda: Frank(math.nan), ValueError, "theta"),
        (lambda: Frank(-1).cdf(0.1, 0.2, 0.3), ValueError, "takes 2 arguments"),
        (lambda: Gaussian(0.3).cdf([0.1, 0.2]), ValueError, "takes 2 arguments"),
        (lambda: Clayton(1).cdf(0.1, 1.5), ValueError, r"u\[1\] must lie in"),
        (lambda: Clayton(1).conditional_cdf(0.1, math.nan), ValueError, "given"),
        (lambda: Clayton(1).joint_tail("a", 0.1), TypeError, "numbers"),
        (lambda: Clayton(1).sample(-1), ValueError, "size"),
    ],
)
def test_bad_input_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call()
