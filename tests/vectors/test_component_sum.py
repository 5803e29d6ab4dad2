import numpy as np
import pytest
from scipy import integrate, stats

import riskbounds as rb
from riskbounds import vectors
from riskbounds.vectors import _component_sum as component_sum
from riskbounds.vectors._logit_scale import LogitScale

EXP = stats.expon()


def scale_of(law):
    return LogitScale(rb.as_marginal(law))


class Unannounced(vectors.Joined):
    """Independent components, which the bounds are not told."""

    def __init__(self, components):
        super().__init__(components)
        self._independent, self.cdf = False, vectors.Joined(components).cdf


@pytest.mark.parametrize(("kind", "rtol"), [(vectors.Joined, 2e-5), (Unannounced, 3e-3)])
def test_three_exponentials_against_the_gamma_law(kind, rtol):
    law, total = kind([EXP] * 3), stats.gamma(3)
    ramp = integrate.quad(total.sf, 2, 5)[0] / 3
    assert ramp <= component_sum.ramp_mean(law, 2, 3, True) < ramp * (1 + rtol)
    excess = integrate.quad(total.sf, 2, np.inf)[0]
    assert (
        excess <= component_sum.excess_in_box(law, 2, np.full(3, 30.0), True) < excess * (1 + rtol)
    )


@pytest.mark.parametrize("kind", [vectors.Joined, Unannounced])
def test_without_a_kink_the_mean_in_a_box_is_exact(kind):
    found = component_sum.excess_in_box(kind([stats.powerlaw(2)] * 3), 0, np.full(3, 0.5), False)
    assert found == pytest.approx(0.25**3)


def test_cells_follow_both_the_quantiles_and_the_kink():
    edges = component_sum._edges(scale_of(stats.uniform(1, 9)), 2, 6, 30)
    assert edges[[0, -1]].tolist() == [1, 6]
    assert 18 <= np.sum(edges < 2) <= 21


def test_the_mean_in_a_cell_errs_upwards_where_the_law_has_a_kink():
    law = Unannounced([stats.triang(0.37)] * 3)
    mass, _, _, mean = component_sum._cells(law, 0.5, np.ones(3), False)
    assert 1.37 <= np.sum(mass * mean) < 1.37 + 1e-4


@pytest.mark.parametrize(
    ("spread", "atoms"), [(True, {0: 0.3, 1: 0.3, 6: 0.4}), (False, {0.5: 0.6, 6: 0.4})]
)
def test_atoms_are_spread_or_merged_within_their_cells(spread, atoms):
    values, masses = component_sum._regroup(
        np.array([0.25, 0.75, 3, 9]), np.array([0.3, 0.3, 0.2, 0.2]), np.arange(3.0), spread
    )
    assert values[masses > 0] == pytest.approx(list(atoms))
    assert masses[masses > 0] == pytest.approx(list(atoms.values()))
