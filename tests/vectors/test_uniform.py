import numpy as np
import pytest
from scipy import stats

from riskbounds import vectors

SQUARE, PARETO = vectors.UniformCube(2), vectors.MultivariatePareto(0.9)


@pytest.mark.parametrize(("n", "k"), [(2, 2), (4, 2), (7, 2), (2, 3), (3, 3), (6, 3)])
@pytest.mark.parametrize("share", [0.2, 0.45])
def test_the_bound_for_any_number_of_risks(n, k, share):
    room = n * share * np.linspace(0.8, 1, k)
    found = vectors.uniform_tail_probability_bound([vectors.UniformCube(k)] * n, n - room)
    points = stats.qmc.Sobol(k, rng=0).random(2**15)
    pyramid = np.maximum(1 - (n - 1) / k * (points / room).sum(axis=1), 0)
    assert found == pytest.approx(min(n * pyramid.mean(), 1), rel=0.01)
    # Coupled on its own, each component reaches its threshold with probability 2 room / n.
    assert found >= np.prod(2 * room / n)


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


def test_the_bound_is_theorem_10_where_that_applies():
    risks = [vectors.UniformCube(3)] * 4
    assert vectors.uniform_tail_probability_bound(
        risks, [[3, 3.1, 3.2], [4, 1, 1]]
    ) == pytest.approx([0.12, 0], rel=1e-14)


@pytest.mark.parametrize(
    ("call", "risks", "threshold", "message"),
    [
        (vectors.uniform_min_cdf, [SQUARE] * 3, [1, 1], "must be two"),
        (vectors.uniform_min_cdf, [PARETO] * 2, [1, 1], "unit cube"),
        (vectors.uniform_max_tail_probability, [SQUARE] * 4, [3, 3], r"k \+ 1 = 3"),
        (vectors.uniform_max_tail_probability, [SQUARE] * 3, [1, 3], "between 2 and 3"),
        (vectors.uniform_max_tail_probability, [SQUARE] * 3, [2, 4], "between 2 and 3"),
    ],
)
def test_refusals(call, risks, threshold, message):
    with pytest.raises(ValueError, match=message):
        call(risks, threshold)
