import numpy as np
import pytest
from scipy import integrate, optimize, stats

from riskbounds import copulas, exact, vectors
from riskbounds.vectors._dual_search import least_mean

SQUARE, PARETO = vectors.UniformCube(2), vectors.MultivariatePareto(0.9)
EXP = stats.expon()


def sharp(samples, s, fold=sum):
    atoms = [exact.Atoms(values) for values in samples]
    below = exact.expectation(lambda *x: np.all(fold(x) < s, axis=1), atoms, side="lower")
    return below.value, exact.expectation(lambda *x: np.all(fold(x) >= s, axis=1), atoms).value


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


def test_dual_bounds_hold_against_the_programme_on_a_grid():
    corners, s = np.indices((5, 5)).reshape(2, -1).T / 5, np.array([2.5, 2.1])
    least, most = sharp([corners] * 3, s - 1e-9)
    assert 0 < vectors.dual_min_cdf([SQUARE] * 3, s) <= least
    assert most <= vectors.uniform_max_tail_probability([SQUARE] * 3, s)
    assert vectors.uniform_max_tail_probability([SQUARE] * 3, s) <= vectors.dual_tail_probability(
        [SQUARE] * 3, s
    )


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


def test_the_search_follows_the_kinks_of_a_bounded_law():
    # With s / 2 inside the square, the box of Remark 15 is best where it just covers the corner.
    s = np.array([[1.9, 1.97], [1.99, 1.8], [1.7, 1.7]])
    found = vectors.dual_tail_probability([SQUARE] * 2, s, families="pair")
    assert found == pytest.approx((2 - s).prod(axis=1), rel=1e-5)
    assert np.all(found >= (2 - s).prod(axis=1))


def test_a_narrow_ramp_is_not_taken_for_a_step():
    s = 3 - np.geomspace(1e-5, 0.1, 9)
    found = vectors.dual_tail_probability([vectors.UniformCube(1)] * 3, s[:, None])
    assert found == pytest.approx(2 * (3 - s) / 3, rel=1e-4)


def test_refusals():
    with pytest.raises(ValueError, match="non-negative"):
        vectors.dual_min_cdf([vectors.Joined([stats.norm()] * 2)] * 3, [5, 5])
    with pytest.raises(ValueError, match="one entry per component"):
        vectors.dual_tail_probability([PARETO] * 3, [5, 5, 5])
    with pytest.raises(ValueError, match="same law"):
        vectors.dual_min_cdf([PARETO, SQUARE], [5, 5])
    with pytest.raises(ValueError, match="increasing"):
        vectors.standard_min_cdf([SQUARE] * 2, [1, 1], function=np.subtract)


def test_one_component_alone_can_give_the_best_bound():
    risks = [vectors.Joined([stats.lomax(2), EXP])] * 3
    assert vectors.dual_tail_probability(risks, [30, 0], families="component") == pytest.approx(
        24 / 33**2
    )
    assert vectors.dual_tail_probability(risks, [[0, 0]], families=["total"]) == [1]


@pytest.mark.parametrize(
    ("law", "families", "message"),
    [
        (SQUARE, "pair", "two risks only"),
        (SQUARE, [], "is empty"),
        (SQUARE, 3, "must be one of"),
        (vectors.MultivariatePareto(2, 7), "box", "at most 6"),
        (vectors.Joined([EXP] * 7, copulas.Comonotonic()), "total", "at most 6"),
        (vectors.Joined([[0, 1]]), None, "has atoms"),
    ],
)
def test_families_that_do_not_apply(law, families, message):
    with pytest.raises(ValueError, match=message):
        vectors.dual_tail_probability([law] * 3, [1] * law.dimension, families=families)


@pytest.mark.parametrize(("shift", "most"), [(0, 1), (0.01, 8), (0.4, 8)])
def test_the_search_is_redone_only_if_the_cheap_values_have_misled_it(shift, most):
    calls = []

    def mean(gamma, width, accurate):
        calls.append(accurate)
        return 0.1 + (np.sqrt(width[:, 0] / 9) - 0.3 - shift * accurate) ** 2

    assert least_mean(mean, 3, np.array([[9.0], [10]])) == pytest.approx(0.3)
    assert sum(calls) <= most
    assert len(calls) - sum(calls) < 12
