import numpy as np
import pytest
from scipy import stats

from riskbounds.distributions import Discrete, as_marginal


@pytest.mark.parametrize(
    "risk",
    [stats.poisson(3), stats.nbinom(2, 0.1, loc=0.5), stats.dlaplace(0.5), stats.zipf(3.5)],
    ids=lambda risk: risk.dist.name,
)
def test_unbounded_discrete(risk):
    law, t = as_marginal(risk), np.array([1e-5, 0.013, 0.4, 0.93])
    np.testing.assert_array_equal(law.isf(t), risk.isf(t))
    np.testing.assert_array_equal(law.ppf(t), risk.ppf(t))
    x = risk.median()
    assert law.sf_left(x) - law.sf(x) == pytest.approx(risk.pmf(x))
    assert law.isf(0) == np.inf
    low, high = (law._enclose_integral(0, 1, True, way) for way in (-1, 1))
    assert low - 1e-12 <= risk.mean() <= high + 1e-12 < low + 1e-6


class ByCdf(stats.rv_discrete):
    def _cdf(self, k):
        return 1 - 0.5 ** (np.floor(k) + 1)


class ByMass(stats.rv_discrete):
    def _pmf(self, k):
        return 0.5 ** (k + 1)


class ByBoth(ByMass):
    def _sf(self, k):
        return 0.5 ** (k + 1)


@pytest.mark.parametrize(("kind", "reach"), [(ByCdf, 1e-12), (ByMass, 1e-12), (ByBoth, 1e-300)])
def test_only_formulas_for_the_pmf_and_the_tail_rule_out_far_atoms(kind, reach):
    law = as_marginal(kind()(loc=0.1))
    assert (law.support, law._reach, bool(law._causes[1])) == (
        (0.1, np.inf),
        (0, reach),
        kind != ByBoth,
    )
    assert (law.ppf(0.75), law.ppf_right(0.75), law.mean) == pytest.approx((1.1, 2.1, 1.1))


def test_a_bounded_law_is_listed_whole():
    assert as_marginal(stats.binom(3, 0.5, loc=0.1)).values.tolist() == [0.1, 1.1, 2.1, 3.1]
    law = as_marginal(stats.binom(10**7, 0.5))
    assert law.mean == pytest.approx(5e6, rel=1e-12)
    assert law.ppf(0.9) == stats.binom(10**7, 0.5).ppf(0.9)


def test_probabilities_that_do_not_add_up_are_refused():
    with pytest.raises(ValueError, match=r"add up to 0\.9375"):
        as_marginal(ByMass(b=3))


class FarAtom(stats.rv_discrete):
    def _pmf(self, k, first):
        return np.select([k == first, k == first + 5000], [1 - 1e-9, 1e-9])


@pytest.mark.parametrize("first", [1, 10**7])
@pytest.mark.parametrize("span", [6000, np.inf])
def test_a_run_of_zeros_does_not_end_a_law_of_ones_own(first, span):
    law = as_marginal(FarAtom(a=first, b=first + span)(first))
    assert law.sf(first) == pytest.approx(1e-9, abs=0, rel=1e-6)
    assert isinstance(law, Discrete) == (span < np.inf)


def test_a_pmf_may_miss_its_total_by_rounding_if_nothing_can_be_left():
    class Rounded(stats.rv_discrete):
        def _pmf(self, k):
            return 0 * k + 0.33333333

    assert as_marginal(Rounded(a=10**7, b=10**7 + 2)).mean == pytest.approx(10**7 + 1, rel=1e-14)
