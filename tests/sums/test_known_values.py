"""Brackets against closed forms and published values, on inputs that break other tools."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import riskbounds as rb
from riskbounds import functions, partial

LOMAX = stats.lomax(2)
SIX = (rb.worst_var, rb.best_var, rb.worst_es, rb.best_es)
SIX += (rb.max_tail_probability, rb.min_tail_probability)


def encloses(function, risks, argument, value, digits=0.0, width=1e-6):
    """Check that the bracket is verified, narrow, and holds `value` give or take `digits`."""
    bracket = function(risks, argument)
    assert rb.verify(bracket, risks)
    assert bracket.converged
    assert bracket.lower - digits <= value <= bracket.upper + digits
    assert bracket.gap <= width * abs(value)


@pytest.mark.parametrize("d", [2, 3, 8, 56, 648, 10_000])
@pytest.mark.parametrize("level", [0.5, 0.99, 0.999999])
def test_worst_var_of_lomax_risks(d, level):
    value = 2 * np.sqrt(d * (d - 1) / round(1 - level, 12)) - d
    encloses(rb.worst_var, [LOMAX] * d, level, value)
    assert rb.dual_var([LOMAX] * d, level) == pytest.approx(value, rel=1e-9)


@pytest.mark.parametrize(
    ("function", "risks", "argument", "value", "digits"),
    [
        (rb.worst_var, [stats.expon()] * 56, 0.99, 313.8895, 1e-4),
        (rb.worst_var, [stats.lomax(0.8)] * 8, 0.99, 16872.94, 1e-2),
        (rb.best_var, [LOMAX] * 56, 0.99, 45.81818, 1e-5),
        (rb.best_es, [LOMAX] * 8, 0.999, 177.887, 1e-3),
        (rb.worst_var, [stats.expon(), LOMAX], 0.99, 16.34806, 1e-5),
        (rb.best_es, [stats.bernoulli(0.1)] * 3, 0.95, 1, 0),
        (rb.worst_var, [stats.bernoulli(0.25)] * 2, 0.75, 1, 0),
        (rb.worst_var, [stats.bernoulli(0.25)] * 2, 0.76, 2, 0),
        (rb.best_var, [stats.bernoulli(0.25)] * 2, 0.75, 0, 0),
        (rb.max_tail_probability, [LOMAX] * 3, 1000, 24 / 1003**2, 0),
        (rb.max_tail_probability, [LOMAX] * 3, 1e40, 24e-80, 1e-93),
        (rb.max_tail_probability, [stats.bernoulli(0.1)] * 3, 3, 0.1, 0),
        (rb.max_tail_probability, [stats.bernoulli(0.1)] * 3, 1, 0.3, 0),
        (rb.min_tail_probability, [LOMAX] * 3, 1000, 1001**-2, 0),
        (rb.max_tail_probability, [stats.uniform()] * 3, 3, 0, 0),
        (rb.max_tail_probability, [stats.uniform()] * 3, 1.4, 1, 0),
        (rb.max_tail_probability, [LOMAX] * 3, -1, 1, 0),
        (rb.min_tail_probability, [LOMAX] * 3, -1, 1, 0),
        (rb.worst_var, [[5.0], [1.5, 1.5], [-2]], 0.9, 4.5, 0),
    ],
)
def test_hard_case(function, risks, argument, value, digits):
    encloses(function, risks, argument, value, digits)


def test_best_var_of_two_normal_risks():
    encloses(rb.best_var, [stats.norm()] * 2, 0.99, 2 * stats.norm.ppf(0.495), width=2e-6)


def test_a_very_light_pareto_tail_stays_finite():
    risks = [stats.lomax(20)] * 500
    bracket = rb.worst_var(risks, 0.99)
    assert rb.verify(bracket, risks)
    assert bracket.upper == pytest.approx(500 * (0.01**-0.05 / 0.95 - 1), rel=1e-9)
    assert bracket.gap < 1e-7 * bracket.upper


@pytest.mark.parametrize("function", [rb.worst_es, rb.best_es])
@pytest.mark.parametrize("others", [0, 1, 3])
def test_no_mean_gives_an_infinite_shortfall(function, others):
    risks = [stats.norm()] * others + [stats.lomax(0.8)]
    bracket = function(risks, 0.99)
    assert (bracket.lower, bracket.upper, bracket.converged) == (np.inf, np.inf, True)
    assert rb.verify(bracket, risks)


def test_two_cauchy_risks_can_cancel():
    bracket = rb.best_es([stats.cauchy()] * 2, 0.99)
    assert bracket.lower <= 0 <= bracket.upper
    assert not bracket.converged


@pytest.mark.parametrize(
    ("theta", "d", "printed"),
    [
        (2, 8, (465, 31, 498, 178)),
        (0.8, 8, (300182, 5622)),
        (2, 56, (3454, 53, 3486, 472)),
        (0.8, 56, (4683172, 5622)),
    ],
)
def test_example_8_31_of_the_qrm_tutorial(theta, d, printed):
    for function, value in zip(SIX, printed, strict=False):
        encloses(function, [stats.lomax(theta)] * d, 0.999, value, digits=0.5)


def test_normal_risks_cancel_but_for_the_widest():
    risks = [stats.norm(1, 5), stats.norm(2, 1), stats.norm(0, 2)]
    encloses(rb.best_es, risks, 0.9, 3 + 2 * stats.norm.pdf(stats.norm.ppf(0.9)) / 0.1, 1e-12)
    bracket = rb.best_es([stats.norm()] * 5, 0.9)
    assert bracket.converged
    assert bracket.lower <= 0 <= bracket.upper


def test_best_shortfall_of_two_exponential_risks():
    half = integrate.quad(lambda t: -np.log(t) - np.log1p(-t), 0, 0.05)[0]
    encloses(rb.best_es, [stats.expon()] * 2, 0.9, half / 0.05, 1e-9)


def test_dual_bound_of_unequal_risks_against_direct_minimisation():
    thetas, s = np.array([1.5, 2.0, 3.0]), 60.0

    def dual(u):
        rest = s - u.sum()
        area = ((1 + u) ** (1 - thetas) - (1 + u + rest) ** (1 - thetas)) / (thetas - 1)
        return area.sum() / rest

    found = optimize.minimize(dual, [10.0, 7, 4], method="Nelder-Mead", tol=1e-12).fun
    risks = [stats.lomax(theta) for theta in thetas]
    assert rb.dual_tail_probability(risks, s) == pytest.approx(found, rel=1e-8)
    assert rb.dual_var(risks, 1 - found) == pytest.approx(s, rel=1e-8)
    encloses(rb.max_tail_probability, risks, s, found, 1e-12)


def test_one_hundred_unequal_risks():
    risks = [stats.lomax(theta) for theta in np.linspace(1.4, 1.6, 100)]
    encloses(rb.worst_var, risks, 0.99, 6188.96605, 1e-5)


@pytest.mark.parametrize("function", [*SIX[:4], rb.standard_var, rb.dual_var])
@pytest.mark.parametrize(
    ("risks", "level", "message"),
    [
        ([LOMAX], 1.5, "level"),
        ([LOMAX], 99, "write 0.99"),
        ([LOMAX], 0, "level"),
        ([LOMAX], np.nan, "level"),
        ([], 0.99, "risks is empty"),
        ([LOMAX, stats.lomax(-1)], 0.99, r"risks\[1\] has invalid parameters"),
        ([[1, np.nan]], 0.99, r"risks\[0\].*NaN"),
    ],
)
def test_bad_input_is_named(function, risks, level, message):
    with pytest.raises(ValueError, match=message):
        function(risks, level)


@pytest.mark.parametrize(
    "option", [{"rtol": -1}, {"atol": np.nan}, {"max_memory": 0}, {"progress": 1}, {"rng": "a"}]
)
def test_bad_option_is_named(option):
    with pytest.raises((ValueError, TypeError), match=next(iter(option))):
        rb.worst_var([LOMAX] * 3, 0.9, **option)


@pytest.mark.parametrize("level", [1e-15, 1e-17, 1e-300])
def test_a_level_next_to_zero_does_not_count_as_on_the_last_jump(level):
    """Opposed, the pairs add up to 14, 22.5 and 31. Any other order has a lower least total."""
    risks = [[10, 20, 30], [1, 2.5, 4]]
    found = rb.worst_var(risks, level)
    assert (found.lower, found.upper) == (14, 14)
    assert rb.standard_var(risks, level) == rb.dual_var(risks, level) == 14
    assert partial.improved_standard_var(risks, level, rb.copulas.Countermonotonic()) == 14
    assert functions.var_bounds("sum", risks, level).upper == 14
    assert rb.verify(found, risks)


@pytest.mark.parametrize("level", [1e-7, 1e-12, 1e-14, 1e-17])
def test_a_level_next_to_zero_is_not_lost_in_its_tail(level):
    """Two normal risks are worst where each is at its quantile (1 + level) / 2, just above 0."""
    for count, truth in (1, stats.norm.ppf(level)), (2, level * np.sqrt(2 * np.pi)):
        risks = [stats.norm()] * count
        found = rb.worst_var(risks, level)
        assert found.lower <= truth <= min(found.upper, rb.standard_var(risks, level))
        assert rb.verify(found, risks)
