"""A textbook's parameters give the textbook's law, and SciPy's keep their meaning."""

import math

import pytest
from scipy import stats

X = 7.0


@pytest.mark.parametrize(
    ("keys", "tail"),
    [
        ("lognormal, mu: -1, sigma: 2", math.erfc((math.log(X) + 1) / 8**0.5) / 2),
        (
            "Log-Normal, parameters: {meanlog: 2, sdlog: 1}",
            math.erfc((math.log(X) - 2) / 2**0.5) / 2,
        ),
        ("lognorm, median: 7, sigma: 3", 0.5),
        ("normal, μ: -3, σ: 10", math.erfc(0.5**0.5) / 2),  # noqa: RUF001
        ("gamma, alpha: 2, theta: 5", (1 + X / 5) * math.exp(-X / 5)),
        ("gamma, shape: 2, rate: 5", (1 + X * 5) * math.exp(-X * 5)),
        ("gamma, shape: 2, mean: 10", (1 + X / 5) * math.exp(-X / 5)),
        ("inverse gamma, shape: 1, scale: 3", 1 - math.exp(-3 / X)),
        ("weibull, tau: 0.5, theta: 3", math.exp(-((X / 3) ** 0.5))),
        ("exponential, mean: 4", math.exp(-X / 4)),
        ("exponential, rate: 4", math.exp(-X * 4)),
        ("lomax, alpha: 2, theta: 3", (3 / (3 + X)) ** 2),
        ("Pareto II, shape: 2, scale: 3", (3 / (3 + X)) ** 2),
        ("pareto1, alpha: 2, theta: 3", (3 / X) ** 2),
        ("pareto, alpha: 2, minimum: 3", (3 / X) ** 2),
        ("pareto, b: 2, scale: 3", (3 / X) ** 2),
        ("gpd, xi: 0.5, beta: 3", (1 + X / 6) ** -2),
        ("gpd, xi: -0.1, sigma: 3, threshold: 2", (1 - 0.5 / 3) ** 10),
        ("gev, xi: 0.5, mu: 1, sigma: 2", 1 - math.exp(-(2.5**-2))),
        ("loglogistic, gamma: 3, theta: 2", 1 / (1 + (X / 2) ** 3)),
        ("burr, alpha: 2, gamma: 3, theta: 5", (1 + (X / 5) ** 3) ** -2),
        ("beta, alpha: 1, beta: 3, scale: 10", 0.3**3),
        ("uniform, min: -3, max: 17", 0.5),
        ("poisson, mean: 2", 1 - sum(2**k / math.factorial(k) for k in range(8)) / math.e**2),
        ("negative binomial, r: 1, beta: 3", 0.75**8),
        ("nbinom, size: 1, mu: 3", 0.75**8),
    ],
)
def test_a_form_has_the_tail_of_the_books(written, keys, tail):
    found = written(f"- {{distribution: {keys}}}")
    assert found.risks[0].sf(X) == pytest.approx(tail, rel=1e-10)
    assert not found.warnings


@pytest.mark.parametrize("spread", ["cv: 1.5", "sd: 0.3", "variance: 0.09"])
def test_a_mean_and_a_spread_are_met(written, spread):
    names = "lognormal normal gamma invgamma weibull lomax pareto1 gpd invgauss loglogistic beta"
    for risk in written(
        "".join(f"- {{distribution: {name}, mean: 0.2, {spread}}}\n" for name in names.split())
    ).risks:
        assert (risk.mean(), risk.std()) == pytest.approx((0.2, 0.3), rel=1e-9)


def test_the_moments_of_a_count_and_of_an_inverse_gaussian(written):
    count, book, scipy = written(
        "- {distribution: nbinom, mean: 4, variance: 10}\n"
        "- {distribution: inverse gaussian, mu: 4, lambda: 2}\n"
        "- {distribution: invgauss, mu: 4, scale: 2}\n"
    ).risks
    assert [*count.stats(), *book.stats()] == pytest.approx([4, 10, 4, 4**3 / 2])
    assert scipy.mean() == 8


@pytest.mark.parametrize(
    ("keys", "risk", "advice"),
    [
        ("lognormal, s: 0.72, loc: 6.47", stats.lognorm(0.72, 6.47), "mu: 6.47, sigma: 0.72"),
        ("lognorm, s: 5, scale: 2", stats.lognorm(5, 0, 2), "mean: 2, sd: 5"),
        ("exponential, loc: 500", stats.expon(500), "mean: 500"),
        ("gamma, a: 2, loc: 50", stats.gamma(2, 50), "shape: 2, mean: 50"),
        ("pareto, b: 2, loc: 100", stats.pareto(2, 100), "alpha: 2, minimum: 100"),
        ("invgauss, mu: 100, scale: 50", stats.invgauss(100, 0, 50), "mean: 100, shape: 50"),
        ("burr, c: 3, d: 2", stats.burr(3, 2), "type XII"),
        ("genpareto, c: 2.5", stats.genpareto(2.5), "xi: 0.4"),
        ("genextreme, c: 0.2", stats.genextreme(0.2), "xi: 0.2"),
    ],
)
def test_scipys_parameters_run_as_before_with_a_warning(written, keys, risk, advice):
    found = written(f"- {{distribution: {keys}}}")
    assert found.risks[0].ppf(0.99) == risk.ppf(0.99)
    mean = f"{risk.mean():,.6g}" if risk.mean() < math.inf else "infinite"
    assert f"the mean is {mean}. You may have meant {advice}" in found.warnings[0]


def test_a_shift_beside_a_scale_is_meant(written):
    assert not written("- {distribution: lognorm, s: 0.72, loc: 6.47, scale: 1}").warnings


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("pareto, alpha: 2, theta: 3", "distribution: pareto1; .* distribution: lomax"),
        ("pareto, shape: 2, scale: 3", "two Paretos"),
        ("pareto, mean: 2, cv: 3", "two Paretos"),
        ("gamma, alpha: 2, beta: 3", "rate in some books"),
        ("weibull, k: 2, lambda: 3", "write shape and scale"),
        ("nbinom, r: 2, p: 0.3", "p or 1 - p"),
        ("lognormal, mean: 5, sigma: 1", "not set by mean and sigma; write mu and sigma, or"),
        ("lognormal, mu: 5, sigma: 1, s: 1", "not set by"),
        ("lognormal, mu: 5", "not set by mu"),
        ("lognormal, mean: 5, cv: 1, sd: 5", "not set by"),
        ("gamma, shape: 2, alpha: 2", "not set by"),
        ("inverse gaussian, mu: 4, scale: 2", "'scale' is not a parameter; write mean and shape"),
        ("lognormal, mu: 5000, sigma: 1", "those of the logarithm"),
        ("lognormal, mean: 5, cv: -1", "cv must be above 0"),
        ("gamma, mean: 1e300, cv: 1e100", "does not allow"),
        ("lomax, mean: 5, cv: 0.5", "always above 1"),
        ("beta, mean: 5, sd: 1", "between 0 and 1"),
        ("nbinom, mean: 5, variance: 5", "write poisson"),
        ("weibull, mean: 5, cv: 1e-9", "no shape is found"),
        ("uniform, min: 5, max: 1", "does not allow"),
        ("normal, mean: 1, sd: 1, std: 2", "'sd' is given twice"),
    ],
)
def test_what_is_ambiguous_mixed_or_impossible_is_refused(written, keys, message):
    with pytest.raises(ValueError, match=f"line 1: .*{message}"):
        written(f"- {{distribution: {keys}}}")
