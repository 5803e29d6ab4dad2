import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import riskbounds as rb
from riskbounds import copulas, exact, vectors

SQUARE, PARETO = vectors.UniformCube(2), vectors.MultivariatePareto(0.9)
seeds = given(st.integers(0, 10**9))


def sharp(samples, s, fold=sum):
    atoms = [exact.Atoms(values) for values in samples]
    below = exact.expectation(lambda *x: np.all(fold(x) < s, axis=1), atoms, side="lower")
    return below.value, exact.expectation(lambda *x: np.all(fold(x) >= s, axis=1), atoms).value


@pytest.mark.parametrize("family", ["maximum", "box", "pair", "total"])
@seeds
def test_dual_functions_are_admissible(family, seed):
    rng = np.random.default_rng(seed)
    n, k = 2 if family == "pair" else int(rng.integers(2, 6)), rng.integers(1, 4)
    s = rng.uniform(1, 9, k)
    x = s * rng.dirichlet(np.full(n, rng.choice([0.2, 5])), (3000, k)).transpose(0, 2, 1)
    x *= rng.choice([0.5, 1 + 1e-12, 1.3], (3000, 1, k))
    f = vectors.dual_function(x, n, s, rng.random(k) * s / n, family=family).sum(axis=1)
    if family == "maximum":
        assert np.all(f <= np.all(x.sum(axis=1) < s, axis=1) + 1e-9)
    else:
        assert np.all(f >= np.all(x.sum(axis=1) >= s, axis=1) - 1e-9)


@pytest.mark.parametrize(
    ("family", "n", "k"),
    [
        ("maximum", 3, 2),
        ("box", 3, 2),
        ("pair", 2, 2),
        ("total", 3, 2),
        ("box", 3, 3),
        ("total", 4, 3),
    ],
)
def test_dual_bounds_are_the_least_simulated_mean_of_their_functions(family, n, k):
    law, s = vectors.ProductLogNormal(0, 0.5, k), n * np.linspace(1.9, 2.2, k)
    x = np.exp(0.5 * stats.norm.ppf(stats.qmc.Sobol(k, rng=1).random(2**15)))

    def simulated(share):
        f = vectors.dual_function(x, n, s, share * s / n, family=family).mean()
        return 1 - n * f if family == "maximum" else n * f

    least = optimize.minimize(simulated, [0.7] * k, method="Nelder-Mead", bounds=[(0, 0.99)] * k)
    if family == "maximum":
        found = 1 - vectors.dual_min_cdf([law] * n, s)
    else:
        found = vectors.dual_tail_probability([law] * n, s, families=family)
    assert found == pytest.approx(least.fun, rel=0.015)


def test_pareto_without_a_mean_against_quadrature():
    def ramp(tail, s):
        return optimize.minimize_scalar(
            lambda g: 3 * integrate.quad(tail, g, s - 2 * g)[0] / (s - 3 * g), bounds=(0, s / 3)
        ).fun

    outside = ramp(lambda x: 2 * (1 + x) ** -0.9 - (1 + 2 * x) ** -0.9, 100)
    total = ramp(lambda t: (1 + t) ** -0.9 + 0.9 * t * (1 + t) ** -1.9, 200)
    risks, s = [PARETO] * 3, [100, 100]
    assert vectors.dual_min_cdf(risks, s) == pytest.approx(1 - outside)
    assert vectors.dual_tail_probability(risks, s, families="total") == pytest.approx(total)


@pytest.mark.parametrize("k", [1, 2])
def test_comonotonic_components_give_the_univariate_bound(k):
    risks = [vectors.Joined([stats.lomax(2)] * k, copulas.Comonotonic())] * 3
    assert 1 - vectors.dual_min_cdf(risks, [30] * k) == pytest.approx(24 / 33**2)
    assert vectors.dual_tail_probability(risks, [30] * k) == pytest.approx(24 / 33**2)
    assert 1 - vectors.standard_min_cdf(risks, [30] * k) == pytest.approx(3 / 11**2)


def test_a_kink_far_from_the_origin_does_not_stall_the_search():
    law = stats.lognorm(0.2, scale=np.exp(2))
    risks, s = [vectors.Joined([law] * 2, copulas.Comonotonic())] * 3, 3 * law.ppf(0.95)
    least = optimize.minimize_scalar(
        lambda g: 3 * integrate.quad(law.sf, g, s - 2 * g)[0] / (s - 3 * g), bounds=(0, s / 3)
    ).fun
    assert vectors.dual_tail_probability(risks, [s, s], families="total") == pytest.approx(least)


def test_the_search_finds_an_unequal_split():
    law = vectors.Joined([stats.norm()])
    # Below the median it pays to give one risk nearly all: equal shares would give 0.
    assert vectors.standard_min_cdf([SQUARE] * 2, [1.5, 1.5]) == pytest.approx(0.25)
    assert 1 - vectors.standard_min_cdf(
        [law, vectors.Joined([stats.expon()])], [4]
    ) == pytest.approx(rb.max_tail_probability([stats.norm(), stats.expon()], 4).upper, rel=1e-5)


@settings(max_examples=15)
@seeds
def test_the_linear_programme_agrees(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 4)
    samples, s = list(rng.integers(-1, 6, (n, 6, 2)) / 1.0), rng.integers(2 * n, 4 * n + 2, 2)
    least, most = sharp(samples, s)
    found = vectors.standard_min_cdf(samples, s)
    assert found == pytest.approx(least, abs=1e-9) if n == 2 else found <= least + 1e-9
    assert vectors.standard_tail_probability(samples, s) >= most - 1e-9
    least, most = sharp(samples[:2], s / n + 1, lambda x: np.maximum(*x))
    assert vectors.standard_min_cdf(samples[:2], s / n + 1, function=np.maximum) <= least + 1e-9
    assert (
        vectors.standard_tail_probability(samples[:2], s / n + 1, function=np.maximum)
        >= most - 1e-9
    )


def test_dual_bounds_hold_against_the_programme_on_a_grid():
    corners, s = np.indices((5, 5)).reshape(2, -1).T / 5, np.array([2.5, 2.1])
    least, most = sharp([corners] * 3, s - 1e-9)
    assert 0 < vectors.dual_min_cdf([SQUARE] * 3, s) <= least
    assert most <= vectors.uniform_max_tail_probability([SQUARE] * 3, s)
    assert vectors.uniform_max_tail_probability([SQUARE] * 3, s) <= vectors.dual_tail_probability(
        [SQUARE] * 3, s
    )


@pytest.mark.parametrize(
    ("n", "s", "most"),
    [
        (2, [1.2, 1.7], 0.24),
        (2, [0.4, 1.5, 1.5], 0.25),
        (3, [2.1, 2.4], 0.27),
        (4, [3, 3.1, 3.2], 0.12),
    ],
)
def test_couplings_are_uniform_and_attain_the_exact_values(n, s, most):
    risks = [vectors.UniformCube(len(s))] * n
    draws = vectors.uniform_coupling(risks, s, 100_000)
    assert vectors.uniform_max_tail_probability(risks, s) == pytest.approx(most)
    assert vectors.uniform_tail_probability_bound(risks, s) >= most - 1e-12
    assert np.all(draws.sum(axis=1) >= s, axis=1).mean() == pytest.approx(most, abs=0.006)
    if n == 2:
        below = np.all(draws.sum(axis=1) < s, axis=1).mean()
        assert below == pytest.approx(vectors.uniform_min_cdf(risks, s), abs=0.006)
    for i in range(n):
        counts = np.histogramdd(draws[:, i], 5, [(0, 1)] * len(s))[0]
        assert stats.chisquare(counts.ravel()).pvalue > 1e-4


def test_level_curves():
    assert vectors.lower_orthant_var(SQUARE, 0.5, steps=5).prod(axis=1) == pytest.approx(
        np.maximum(0.5, 0.5 * vectors.lower_orthant_var(SQUARE, 0.5, steps=5).max(axis=1)), rel=1e-5
    )
    curve = vectors.upper_orthant_var(PARETO, 0.99, steps=5)
    assert curve.sum(axis=1) == pytest.approx(100 ** (1 / 0.9) - 1, rel=1e-5)


def test_refusals():
    with pytest.raises(ValueError, match="non-negative"):
        vectors.dual_min_cdf([vectors.Joined([stats.norm()] * 2)] * 3, [5, 5])
    with pytest.raises(ValueError, match="one entry per component"):
        vectors.dual_tail_probability([PARETO] * 3, [5, 5, 5])
    with pytest.raises(ValueError, match="same law"):
        vectors.dual_min_cdf([PARETO, SQUARE], [5, 5])
    with pytest.raises(ValueError, match="increasing"):
        vectors.standard_min_cdf([SQUARE] * 2, [1, 1], function=np.subtract)
