"""Laws on which SciPy or floating point misleads, each with its right value or its refusal."""

import numpy as np
import pytest
from scipy import special, stats

import riskbounds as rb
from riskbounds.distributions import _adapter, _discrete

GAPPED = stats.rv_histogram(([99, 0, 1], [0, 1, 100, 101]), density=False)
CENTS = [[0, 19.99], [0, 5.01], [0, 75.1]]


def closed_at(bracket, risks, value, within=1e-6):
    assert rb.verify(bracket, risks)
    assert bracket.converged
    assert value - within <= bracket.lower <= value <= bracket.upper <= value + within


@pytest.mark.parametrize("count", [2, 3])
@pytest.mark.parametrize("loc", [0.1, -2.9, np.pi])
def test_a_shift_moves_the_var_and_nothing_else(count, loc):
    plain, risks = [stats.binom(10, 0.3)] * count, [stats.binom(10, 0.3, loc=loc)] * count
    expected, found = rb.best_var(plain, 0.8), rb.best_var(risks, 0.8)
    assert rb.verify(found, risks)
    assert found.lower - 1e-9 <= expected.upper + count * loc <= found.upper + 1e-9
    if count == 2:
        assert (found.lower, found.upper) == pytest.approx([6 + 2 * loc] * 2)


@pytest.mark.parametrize(
    ("risk", "mean"),
    [
        (stats.poisson(3, loc=0.1), 3.1),
        (stats.randint(0, 10, loc=0.1), 4.6),
        (stats.yulesimon(3, loc=0.1), 1.6),
        (stats.betanbinom(5, 9.3, 1), 5 / 8.3),
        (stats.rv_discrete(values=([0, 1, 5], np.float32([0.7, 0.2, 0.1]))), 0.7),
        (stats.randint(0, 10**9), 499_999_999.5),
    ],
)
def test_means_of_discrete_laws(risk, mean):
    assert rb.as_marginal(risk).mean == pytest.approx(mean, rel=1e-8)


@pytest.mark.skipif(not hasattr(stats, "poisson_binom"), reason="SciPy lacks the family")
def test_many_different_coins():
    chances = np.linspace(0.01, 0.3, 100)
    risks = [stats.poisson_binom(chances), stats.uniform()]
    assert rb.as_marginal(risks[0]).mean == pytest.approx(chances.sum())
    assert rb.verify(rb.worst_var(risks, 0.99), risks)


@pytest.mark.parametrize(
    "risk",
    [
        GAPPED,
        stats.Mixture([stats.Uniform(a=0, b=1), stats.Uniform(a=100, b=101)], weights=[0.99, 0.01]),
        lambda p: np.where(p < 0.99, p / 0.99, 1 + 100 * p),
        lambda p: np.where(p <= 0.99, p / 0.99, 1 + 100 * p),
    ],
)
def test_the_level_on_a_gap(risk):
    assert rb.comonotonic_var([risk] * 2, 0.99) == pytest.approx(2)
    closed_at(rb.worst_var([risk] * 2, 0.99), [risk] * 2, 102)


def test_a_tail_that_is_flat_only_to_all_digits_is_no_gap():
    risk = stats.Mixture([stats.Normal(), stats.Normal(mu=100, sigma=1)], weights=[0.99, 0.01])
    bracket = rb.worst_var([risk], 0.99)
    assert bracket.lower < 50 < bracket.upper
    assert "the law of risks[0] is not known more closely" in bracket.reason
    with pytest.raises(ValueError, match="too flat"):
        rb.comonotonic_var([risk], 0.99)


def test_a_probability_written_as_a_complement_sits_on_the_level():
    risks = [rb.Discrete([0, 1], [0.999999, 1 - 0.999999])] * 2
    closed_at(rb.worst_var(risks, 0.999999), risks, 1, within=0)


def test_cents_reach_their_sum_and_do_not_exceed_it():
    for threshold in (100.10, 19.99 + 5.01 + 75.1):
        closed_at(rb.max_tail_probability(CENTS, threshold), CENTS, 0.5)
        closed_at(rb.min_tail_probability(CENTS, threshold), CENTS, 0)
    closed_at(rb.max_tail_probability(CENTS, 100.101), CENTS, 0, within=0)
    closed_at(rb.worst_var(CENTS, 0.6), CENTS, 100.1, within=0)
    assert rb.comonotonic_var([[0.1], [0.7]], 0.5) == 0.8


def test_two_cents_reach_their_sum_among_other_values():
    risks = [[0.1, -np.pi], [0.7, -np.e]]
    closed_at(rb.max_tail_probability(risks, 0.8), risks, 0.5)


def test_whole_numbers_tell_a_threshold_from_the_next_float():
    risks = [[0, 1], [0, 1]]
    closed_at(rb.max_tail_probability(risks, np.nextafter(1, 2)), risks, 0.5)


def test_an_undecided_tie_is_named():
    risks = [[0, np.pi], [0, np.e], [0, np.sqrt(2)]]
    # The sum of the floats reaches itself. Whether the totals reach the next float is not known.
    total = np.pi + np.e + np.sqrt(2)
    assert rb.max_tail_probability(risks, total).lower > 0.4999
    bracket = rb.max_tail_probability(risks, total * (1 + 2e-16))
    assert bracket.upper >= 0.5
    assert "equals the threshold to within rounding" in bracket.reason


def test_a_tiny_probability_is_not_blamed_on_rounding():
    risks = [stats.poisson(1), stats.poisson(2), stats.poisson(3)]
    bracket = rb.max_tail_probability(risks, 90)
    assert 0 < bracket.lower <= bracket.upper < 1e-20
    assert "rounding" not in bracket.reason


def test_a_tail_that_scipy_gets_wrong_is_refused_beyond_that_point():
    risks = [stats.levy_stable(0.93, 1)] * 2
    assert rb.comonotonic_var(risks, 0.99) == pytest.approx(2 * risks[0].ppf(0.99), rel=1e-5)
    for function in (rb.comonotonic_var, rb.dual_var, rb.worst_var, rb.worst_es):
        with pytest.raises(ValueError, match=r"upper tail of risks\[0\] is known only down to"):
            function(risks, 0.9999)
    # The tail is 0.66 x^-0.93 or so, where SciPy's is 0.
    bracket = rb.max_tail_probability(risks, 1e5)
    assert bracket.lower < 0.6 * 1e5**-0.93 < bracket.upper
    assert "known only down to" in bracket.reason


def test_a_density_that_overflows_does_not_make_a_mean_finite():
    assert rb.worst_es([stats.alpha(3.57)], 0.99).lower == np.inf


class LogNormalByItsCdf(stats.rv_continuous):
    def _cdf(self, x, sigma):
        return special.ndtr(np.log(x) / sigma)


def log_normal_es(sigma):
    return np.exp(sigma**2 / 2) * special.ndtr(sigma - special.ndtri(0.99)) / 0.01


@pytest.mark.parametrize(
    ("risk", "truth"),
    [
        (stats.burr12(2, 0.5), np.inf),
        (stats.burr12(10, 0.09), np.inf),
        (stats.burr12(100, 0.02), 20),
        (stats.nct(1, 1), np.inf),
        (stats.ncf(3, 2, 1), np.inf),
        (stats.yulesimon(1), np.inf),
        (stats.betanbinom(5, 1, 1), np.inf),
        (lambda p: np.tan(np.pi * (p - 0.5)), np.inf),
        (lambda p: np.exp(5 * special.ndtri(p)), log_normal_es(5)),
        (lambda p: np.exp(8 * special.ndtri(p)), log_normal_es(8)),
        (LogNormalByItsCdf(a=0)(2), log_normal_es(2)),
        (LogNormalByItsCdf(a=0)(6), log_normal_es(6)),
    ],
)
def test_an_es_that_rests_on_a_tail_beyond_its_table(risk, truth):
    bracket = rb.worst_es([risk], 0.99)
    assert bracket.lower <= truth <= bracket.upper
    assert rb.verify(bracket, [risk])


class GeometricByItsCdf(stats.rv_discrete):
    def _cdf(self, k):
        return 1 - 0.5 ** (np.floor(k) + 1)


@pytest.mark.parametrize(
    ("risk", "threshold", "truth"),
    [
        (stats.burr12(100, 0.02), 2000, 2.5e-7),
        (stats.burr12(10, 0.09), 1e35, 1e35**-0.9),
        (GeometricByItsCdf(), 60, 0.5**60),
    ],
)
def test_a_tail_that_drops_to_zero_has_not_ended(risk, threshold, truth):
    bracket = rb.max_tail_probability([risk], threshold)
    assert bracket.lower <= truth <= bracket.upper < 1e-5
    assert "known only down to" in bracket.reason


def test_histograms_with_many_gaps():
    counts = np.random.default_rng(2).integers(0, 4, 100)
    risks = [stats.rv_histogram((counts, np.arange(101.0)), density=False)] * 2
    assert rb.verify(rb.best_es(risks, 0.99), risks)
    risks = [stats.rv_histogram(([3, 1, 0, 1, 1, 3, 1, 0, 1, 2], np.arange(11)), density=False)] * 2
    closed_at(rb.min_tail_probability(risks, 5), risks, 7 / 13)


def test_mass_that_floats_cannot_tell_from_an_atom():
    assert rb.comonotonic_var([stats.powerlaw(0.001)], 0.99) == pytest.approx(0.99**1000)


class Exponential(stats.rv_continuous):
    def _cdf(self, x):
        return -np.expm1(-x)


class WrongQuantile(Exponential):
    def _ppf(self, u):
        return -np.log1p(-u) * np.where(u > 0.95, 1.1, 1)


class WrongDensity(Exponential):
    def _pdf(self, x):
        return 2 * np.exp(-2 * x)


class WrongTail(Exponential):
    def _sf(self, x):
        return np.exp(-1.01 * x)


class Short(stats.rv_continuous):
    def _pdf(self, x):
        return 0.97 * np.exp(-x)


@pytest.mark.parametrize(
    ("kind", "cause"),
    [
        (WrongQuantile, "its quantile at 0.99 is"),
        (WrongDensity, "contradict its density"),
        (WrongTail, "add up to"),
        (Short, "add up to 0.97"),
    ],
)
def test_a_law_that_contradicts_itself_is_refused(kind, cause):
    with pytest.raises(ValueError, match=f"risks\\['fire'\\].*{cause}"):
        rb.worst_var({"fire": kind(a=0), "flood": [1, 2]}, 0.99)


def test_a_continuous_law_with_an_atom_goes_by_its_quantiles():
    class Capped(stats.rv_continuous):
        def _cdf(self, x):
            return -np.expm1(-x)

        def _ppf(self, u):
            return np.minimum(-np.log1p(-u), 3)

    risks = [Capped(a=0, b=3)] * 2
    bracket = rb.max_tail_probability(risks, 6)
    assert bracket.lower <= np.exp(-3) <= bracket.upper < 1.001 * np.exp(-3)


def test_a_slow_law_is_tabulated_once_with_few_calls():
    points = []

    class Counted(stats.rv_continuous):
        def _cdf(self, x):
            points.append(x.size)
            return stats.logistic.cdf(x)

    risks = [Counted()(), stats.lognorm(0.5), stats.gamma(2)]
    rb.worst_var(risks, 0.99)
    first = sum(points)
    rb.best_es(risks, 0.99)
    assert first < 10_000
    assert sum(points) - first < 20


class Own(rb.Marginal):
    """A user's marginal, with the quantiles of `quantiles` and the tails of `tails`."""

    def __init__(self, tails, quantiles):
        self.tails, self.quantiles, self.support = tails, quantiles, quantiles.support()

    def cdf(self, x):
        return self.tails.cdf(x)

    def sf(self, x):
        return self.tails.sf(x)

    def ppf(self, u):
        return self.quantiles.ppf(u)

    def isf(self, t):
        return self.quantiles.isf(t)


BRACKETS = [
    (rb.worst_var, 0.99),
    (rb.best_var, 0.9),
    (rb.worst_es, 0.99),
    (rb.best_es, 0.9),
    (rb.max_tail_probability, 12),
    (rb.min_tail_probability, 3),
]


@pytest.mark.parametrize(("function", "argument"), BRACKETS)
@pytest.mark.parametrize("scale", [0.9999, 1.0001])
def test_verify_refuses_a_wrong_adapter(function, argument, scale, monkeypatch):
    wrong = _adapter._CLOSED_FORMS["expon"]()[:3] + (scale,)  # noqa: RUF005
    monkeypatch.setitem(_adapter._CLOSED_FORMS, "expon", lambda: wrong)
    risks = {"fire": stats.expon(), "flood": stats.gamma(0.5, scale=0.5)}
    with pytest.raises(ValueError, match=r"risks\['fire'\] contradicts"):
        rb.verify(function(risks, argument), risks)


@pytest.mark.parametrize("risk", [np.arange(11.0), stats.binom(10, 0.3, loc=0.1)])
def test_verify_refuses_wrong_atoms(risk, monkeypatch):
    quantile = _discrete.Steps._quantile
    monkeypatch.setattr(
        _discrete.Steps, "_quantile", lambda self, *a, **k: quantile(self, *a, **k) + 1
    )
    with pytest.raises(ValueError, match="contradicts"):
        rb.verify(rb.best_var([risk] * 2, 0.8), [risk] * 2)


def test_verify_refuses_the_far_end_of_a_gap():
    risks = [Own(GAPPED, GAPPED)] * 2
    with pytest.raises(ValueError, match="contradicts"):
        rb.verify(rb.worst_var(risks, 0.99), risks)


def test_verify_refuses_a_wrong_integral():
    class Generous(Own):
        def integrate_isf(self, a, b):
            return 1.001 * super().integrate_isf(a, b)

    honest = [Own(stats.expon(), stats.expon())] * 2
    assert rb.verify(rb.worst_es(honest, 0.99), honest)
    risks = [Generous(stats.expon(), stats.expon())] * 2
    with pytest.raises(ValueError, match="the integral of isf"):
        rb.verify(rb.worst_es(risks, 0.99), risks)


@pytest.mark.parametrize(
    ("function", "risks", "level"),
    [
        (rb.worst_var, [[0, 19.99], [1e12 + 0.01, 1e12 + 0.05]], 0.99),
        (rb.best_var, [stats.gamma(0.01)] * 3, 0.5),
    ],
)
def test_verify_accepts_large_cents_and_quantiles_that_underflow(function, risks, level):
    assert rb.verify(function(risks, level), risks)
