import numpy as np
import pytest
from scipy import stats

from riskbounds.distributions import as_marginal
from riskbounds.distributions.from_scipy._wide_lattice import SummedTails


@pytest.fixture(scope="module")
def law():
    """P(K > k) is 1 / ((k + 1) (k + 2) / 2) for whole k >= 0, with the mean 2; shifted by 0.1."""
    return as_marginal(stats.yulesimon(2, loc=0.1))


def test_tails_and_quantiles_are_exact_inside_the_blocks(law):
    k = np.array([1, 2, 77, 123_456, 987_654_321])
    atoms, above, before = (10 * k + 1) / 10, 2 / ((k + 1.0) * (k + 2)), 2 / ((k + 1.0) * k)
    assert law.sf(atoms)[:4] == pytest.approx(above[:4], rel=1e-9, abs=0)
    assert law.sf_left(atoms)[:4] == pytest.approx(before[:4], rel=1e-9, abs=0)
    assert law.cdf(atoms + 0.7) == pytest.approx(1 - above)
    k, atoms = k[:4], atoms[:4]
    assert law.isf(law.sf(atoms)).tolist() == law.isf_right(law.sf_left(atoms)).tolist()
    assert law.isf(law.sf(atoms)).tolist() == atoms.tolist()
    assert law.isf_right(law.sf(atoms)) == pytest.approx(atoms + 1, rel=1e-15)
    assert law.ppf(law.cdf(atoms[:3])).tolist() == atoms[:3].tolist()


def test_the_mean_is_enclosed_and_the_far_tail_left_open(law):
    for upper in (False, True):
        low, high = (law._enclose_integral(0, 1, upper, way) for way in (-1, 1))
        assert 2.1 - 1e-6 < low <= 2.1 <= high < 2.1 + 1e-6
    assert 0 < law._reach[True] < 1e-20
    assert law._enclose(1e-200, "isf", -1) < law._enclose(1e-200, "isf", 1) == np.inf
    assert law._enclose_integral(0, 1e-150, True, 1) >= 2 * np.sqrt(2e-150)


def test_a_bounded_law_with_too_many_values():
    law = as_marginal(stats.randint(5, 10**8 + 5))
    assert (law.support, law._reach) == ((5, 10**8 + 4), (0, 0))
    assert (law.ppf(0.3), law.ppf_right(0.3), law.isf(0.25)) == (3e7 + 4, 3e7 + 5, 7.5e7 + 4)
    low, high = (law._enclose_integral(0, 1, True, way) for way in (-1, 1))
    assert 5e7 - 1e3 < low <= 5e7 + 4.5 <= high < 5e7 + 1e3


def test_tails_from_a_pmf_alone():
    def pmf(k):
        return 1 / k / (k + 1)

    tails, k = SummedTails(pmf, (1, np.inf), 1), np.array([1, 10, 1e5 + 3, 1e12 + 77])
    assert tails.sf(k) == pytest.approx(1 / (k + 1), rel=1e-8, abs=0)
    assert tails.cdf(k) == pytest.approx(k / (k + 1), rel=1e-11)
    with pytest.raises(ValueError, match=r"add up to 0\.5"):
        SummedTails(pmf, (2, np.inf), 2)
