import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds import negative
from riskbounds.negative._balance import Balance

GAPPED = stats.rv_histogram(([9, 0, 1], [0, 1, 10, 11]), density=False)


@pytest.mark.parametrize(
    "law", [stats.expon(), stats.lomax(1.1), stats.beta(2, 5), stats.poisson(2.5), GAPPED]
)
def test_a_balanced_cut_keeps_the_mean(law):
    marginal, cut = rb.as_marginal(law), np.array([1e-8, 0.01, 0.4, 0.97])
    balance = Balance(marginal)
    a, b = balance.split(cut)
    assert a + b == pytest.approx(cut, rel=1e-9)
    removed = marginal.integrate_ppf(0, a) + marginal.integrate_isf(0, b)
    assert removed == pytest.approx(law.mean() * cut, rel=1e-7)
    assert balance.tail(balance.weight(b, True), True) == pytest.approx(b, rel=1e-7, abs=0)


def test_exact_slopes_make_newton_quick():
    balance, calls = Balance(rb.as_marginal(stats.gamma(2))), []
    weight = balance.weight
    balance.weight = lambda *arguments: calls.append(0) or weight(*arguments)
    balance.split(np.array([1e-6, 0.1, 0.5]))
    assert len(calls) <= 12
    balance.tail(np.array([1e-6, 0.1]), True)
    assert len(calls) <= 18


def test_a_mean_that_misses_an_inner_atom_by_rounding_is_on_it():
    assert negative.EndSequence(rb.Discrete([0.1, 0.2, 0.3], [0.3, 0.4, 0.3 + 1e-14])).mean == 0.2
    assert negative.EndSequence([0.1, 0.2, 0.3 + 1e-9]).mean > 0.2
    assert negative.EndSequence(rb.Discrete([1, 2], [1 - 1e-15, 1e-15])).mean > 1


def test_the_rounding_of_a_large_mean_is_allowed_for():
    law = rb.Discrete(1e9 + np.array([-1, 0, 1]), [0.25, 0.5 - 4e-7, 0.25 + 4e-7])
    assert negative.EndSequence(law).mean == 1e9 != law.mean
