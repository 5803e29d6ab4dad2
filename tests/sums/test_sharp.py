"""What the six bounds return: scenarios that attain one end, and evidence that is verified."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import stats

import riskbounds as rb

RNG = np.random.default_rng(0)
PORTFOLIOS = {
    "falling": [stats.lomax(3), stats.lomax(3), stats.expon(scale=2), stats.lomax(4, scale=5)],
    "lopsided": [stats.uniform(), stats.uniform(), stats.uniform(0, 5)],
    "rising": [stats.beta(2, 1), stats.beta(3, 1), stats.beta(2, 1)],
    "pair": [stats.gamma(2), stats.norm(1, 2)],
    "mixed": [stats.lognorm(0.5), stats.norm(3), stats.poisson(3)],
    "student": [stats.t(5, 1, 2), stats.t(5), stats.t(5, 0, 1.5), stats.t(5)],
    "samples": [RNG.lognormal(size=200), RNG.normal(size=300), RNG.exponential(size=100)],
    "many": [stats.binom(3, 0.3)] * 60,
    "blocks": [stats.poisson(2), *[stats.lomax(3), stats.expon()] * 40, RNG.normal(size=50)],
    "wide": [stats.gamma(4)] * 150,
}
FUNCTIONS = [rb.worst_var, rb.best_var, rb.worst_es, rb.best_es]
FUNCTIONS += [rb.max_tail_probability, rb.min_tail_probability]
every_case = pytest.mark.parametrize("name", PORTFOLIOS)
every_function = pytest.mark.parametrize("function", FUNCTIONS, ids=lambda f: f.__name__)


@cache
def bracket_of(function, name):
    risks = PORTFOLIOS[name]
    level = {rb.max_tail_probability: 0.9, rb.min_tail_probability: 0.3}.get(function)
    return function(risks, rb.comonotonic_var(risks, level) if level else 0.9, rtol=1e-2)


def cdf(risk, x):
    return np.mean(risk[:, None] <= x, axis=0) if isinstance(risk, np.ndarray) else risk.cdf(x)


@every_case
@every_function
def test_scenarios_have_the_marginals_and_attain_the_inner_end(function, name):
    risks, bracket, size = PORTFOLIOS[name], bracket_of(function, name), 20_000
    scenarios = bracket.sample(size, rng=1)
    assert scenarios.shape == (size, len(risks))
    for column in (0, 1, -1):
        points = np.quantile(scenarios[:, column], np.linspace(0.005, 0.995, 67), method="lower")
        distance = abs(cdf(scenarios[:, column], points) - cdf(risks[column], points)).max()
        assert distance < 2.3 / np.sqrt(size)

    total = scenarios.sum(axis=1)
    tiny, noise = 1e-7 * abs(total).mean(), 4.5 * 0.5 / np.sqrt(size)
    if function is rb.worst_var:
        assert np.mean(total >= bracket.lower - tiny) > 0.1 - 0.6 * noise
    elif function is rb.best_var:
        assert np.mean(total <= bracket.upper + tiny) > 0.9 - 0.6 * noise
    elif function is rb.max_tail_probability:
        assert np.mean(total >= bracket.threshold - tiny) > bracket.lower - noise
    elif function is rb.min_tail_probability:
        assert np.mean(total > bracket.threshold + tiny) < bracket.upper + noise
    else:
        var = np.quantile(total, 0.9)
        terms = var + np.maximum(total - var, 0) / 0.1
        noise = 4.5 * terms.std() / np.sqrt(size) + tiny
        assert bracket.lower - noise <= terms.mean() <= bracket.upper + noise


@every_case
@every_function
def test_verify_accepts_a_bracket_and_rejects_it_once_moved(function, name):
    risks, bracket = PORTFOLIOS[name], bracket_of(function, name)
    assert rb.verify(bracket, risks) is True
    nudge = 1e-6 * max(abs(bracket.upper), 1e-3)
    for value in (bracket.upper + nudge, bracket.lower - nudge):
        with pytest.raises(ValueError, match="fails verification"):
            rb.verify(replace(bracket, lower=value, upper=value), risks)


@pytest.mark.parametrize("function", FUNCTIONS[:2] + FUNCTIONS[3:])
@pytest.mark.parametrize("end", ["lower", "upper"])
def test_verify_rejects_a_narrowed_bracket(function, end):
    bracket = bracket_of(function, "mixed")
    narrowed = replace(bracket, **{end: (bracket.lower + bracket.upper) / 2})
    with pytest.raises(ValueError, match="the end"):
        rb.verify(narrowed, PORTFOLIOS["mixed"])


@pytest.mark.parametrize("indices", [[2, 2, 2], [2, 2.5, 3, 3.2, 4]])
def test_rounding_does_not_change_the_scenarios_of_a_seed(indices):
    first, second = (
        rb.worst_var([stats.lomax(index, scale=scale) for index in indices], 0.9).sample(
            50_000, rng=1
        )
        for scale in (1, 1 + 1e-15)
    )
    np.testing.assert_allclose(first, second, rtol=1e-8)
