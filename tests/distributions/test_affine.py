import numpy as np
import pytest
from scipy import integrate, stats

from riskbounds.distributions import Discrete, as_marginal
from riskbounds.distributions._affine import Affine, scaled


def test_a_continuous_law_is_moved_as_scipy_moves_it():
    inner, exact = as_marginal(stats.fisk(3, 1)), stats.fisk(3, 7.5, 2.5)
    law, t, mode = Affine(inner, 2.5, 5), np.array([0, 0.01, 0.7]), 7.5 + 2.5 * 0.5 ** (1 / 3)
    assert law.isf(t) == pytest.approx(exact.isf(t))
    assert law.sf(exact.isf(t)) == pytest.approx(t)
    assert law.integrate_ppf(0.1, 0.6) == pytest.approx(integrate.quad(exact.ppf, 0.1, 0.6)[0])
    assert (law.increasing_until, law.decreasing_from) == pytest.approx((mode, mode))
    assert law._noise - 2.5 * inner._noise == pytest.approx(5e-9, abs=0, rel=1e-6)
    assert law.key == Affine(inner, 2.5, 5).key != Affine(inner, 2.5).key


@pytest.mark.parametrize(("factor", "shift"), [(0.1, 0), (0.7, 0.2), (0.3, -1000.1), (-0.1, 0)])
def test_rounding_carries_no_point_across_an_atom(factor, shift):
    inner = Discrete(np.sign(factor) * np.arange(100))
    law, levels = Affine(inner, abs(factor), shift), np.arange(101) / 100
    atoms = law.ppf(levels[1:])
    assert atoms.tolist() == np.round(abs(factor) * inner.values + shift, 1).tolist()
    assert law.cdf(atoms) == pytest.approx(levels[1:])
    assert law.cdf_left(atoms) == pytest.approx(levels[:-1])


def test_atoms_stay_a_table():
    counts = as_marginal(stats.poisson(2))
    assert scaled(counts, 1) is counts
    assert scaled(counts, 0).support == (0, 0)
    assert scaled(Discrete([1, 3]), 0.1).values.tolist() == [0.1, 0.3]
    law = scaled(counts, 0.1)
    assert (law.ppf(0.8), law.support, law._reach) == (0.3, (0, np.inf), counts._reach)
