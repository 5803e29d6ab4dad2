"""Knowledge at the edge of what floating point resolves."""

import math

import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds import copulas

OPPOSED = rb.BlockLaw((0, 1), copulas.Countermonotonic())
ROUGH = {"rtol": 0.05, "max_memory": 2**20}


def covariance(value):
    return rb.Covariances([[np.nan, value], [value, np.nan]])


def test_independence_is_not_the_least_covariance_of_skewed_laws():
    found = rb.best_var([stats.lognorm(4)] * 2, 0.1, given=covariance(1 - math.exp(16)), **ROUGH)
    assert 2 * math.cosh(4 * stats.norm.ppf(0.55)) in found


def test_risks_that_cancel_but_far_out():
    risks = [stats.cauchy(), stats.cauchy(0, 1 + 4e-13)]
    assert 12.7 in rb.worst_var(risks, 1 - 1e-14, given=OPPOSED)
    found = rb.worst_es([stats.norm(0.1), stats.norm(0.2)], 0.99, given=OPPOSED)
    assert (found.lower, found.upper) == pytest.approx((0.3, 0.3))


def test_a_tie_is_not_lost_where_terms_cancel():
    sample = np.array([[1, 1000, -1000], [-1, 2000, -2000]]) / 3
    given = rb.JointSample(range(3), sample)
    assert 0.5 in rb.max_tail_probability(list(sample.T), 1 / 3, given=given)
    risks = [[-np.pi / 10, np.pi / 10], [1e6 * np.e], [-1e6 * np.e]]
    assert 0.5 in rb.max_tail_probability(risks, np.pi / 10, given=rb.IndependentGroups(range(3)))


def test_the_rare_cells_of_a_copula_are_not_taken_from_noise():
    loans, given = (
        [rb.Discrete([0, 1], [0.999, 0.001])] * 8,
        rb.BlockLaw(range(8), copulas.Frank(1)),
    )
    # Given the logarithmic frailty k, the loans default independently.
    k, share = np.arange(1, 200), np.expm1(-0.999) / np.expm1(-1)
    assert (-np.expm1(-1)) ** k / k @ (1 - share**k) ** 8 in rb.max_tail_probability(
        loans, 8, given=given
    )


def test_many_loans_under_one_copula_need_no_table():
    loans, given = [stats.bernoulli(0.1)] * 16, rb.BlockLaw(range(16), copulas.Clayton(1))
    found = rb.min_tail_probability(loans, 0, given=given, **ROUGH)
    assert 1 - 1 / (16 / 0.9 - 15) in found
    assert found.gap < 0.05


def test_a_variance_that_lies_mostly_beyond_the_quadrature():
    risks = [stats.pareto(2.01)] * 2
    assert rb.worst_es(risks, 0.9, given=covariance(0.9 * risks[0].var()), **ROUGH).upper > 0
    found = rb.worst_es(risks, 0.9, given=rb.VarianceCap(3.1 * risks[0].var()), **ROUGH)
    assert "comonotonic" not in found.attained_by
    assert found.attained_by != "a coupling of the marginals"


def test_a_perfect_hedge_has_no_variance():
    found = rb.worst_var([[-0.3, 0.1, 0.2], [-0.2, -0.1, 0.3]], 0.9, given=rb.VarianceCap(0))
    assert (found.lower, found.upper) == (0, 0)


def test_a_sample_far_from_0_has_its_own_covariances():
    sample = np.round(1e6 + np.array([[0.01, 0.02], [0.02, 0.03], [0.04, 0.05]]), 2)
    own = rb.Covariances(np.cov(sample.T, ddof=0))
    for given in (own, [covariance(0.0014 / 9), rb.JointSample((0, 1), sample)]):
        found = rb.worst_var(list(sample.T), 0.5, given=given, rtol=0)
        assert found.lower == 2000000.05


def test_huge_units_do_not_cut_off_the_es():
    risks = [stats.gamma(shape, 0, 1e139) for shape in (1, 2, 3)]
    assert 1.4574155948e140 in rb.worst_es(
        risks, 0.99, given=rb.IndependentGroups(range(3)), **ROUGH
    )


def test_a_group_that_is_not_flat_may_be_the_better_hedge():
    risks = [[4, 8, 9], [1, 2, 6], [6, 6, 7], [0, 0, 14, 14, 17, 18, 18, 18, 18]]
    found = rb.best_es(risks, 2 / 3, given=rb.IndependentGroups([[0, 1], [2]]))
    # With the pairs (4, 2), (8, 1), (9, 6) the three largest of nine totals are 32, 33 and 35.
    assert found.lower <= 100 / 3 + 1e-9


def test_a_record_may_repeat_another_but_for_rounding():
    risks = [rb.Discrete([16, 35], [0.99, 0.01]), rb.Discrete([7, 18], [0.6, 0.4]), [0, 1, 1]]
    link = copulas.Frank(3)
    matrix = np.full((3, 3), np.nan)
    matrix[0, 2] = matrix[2, 0] = 19 * (link.cdf(0.99, 1 / 3) - 0.33) * (1 + 1e-11)
    given = [rb.BlockLaw((0, 1), link), rb.BlockLaw((0, 2), link), rb.Covariances(matrix)]
    assert rb.max_tail_probability(risks, 35, given=given).converged


def test_a_hub_with_an_atom_too_rare_for_a_table():
    risks = [rb.Discrete([0, 1, 2, 3], [0.5, 1e-20, 0.25, 0.25]), *[stats.binom(120, 0.3)] * 2]
    given = [rb.BlockLaw((0, leaf), copulas.Gaussian(0.5)) for leaf in (1, 2)]
    found = rb.max_tail_probability(risks, 85, given=given, rtol=1e-4, max_memory=2**20)
    assert rb.verify(found, risks)
