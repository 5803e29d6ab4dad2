import math

import numpy as np
import pytest
from scipy import stats

from riskbounds.evidence.couplings import Comonotonic, Countermonotonic, JointMix, OrdinalSum

PAIR = [stats.uniform(), stats.uniform(0, 2)]
ANY = (-math.inf, math.inf)


def test_comonotonic_quantiles_and_shortfalls_add_up(keeps, whole):
    risks = [stats.expon(), stats.uniform(), stats.expon()]
    keeps(OrdinalSum(0, 0.1, Comonotonic()), risks, 2 * math.log(10) + 0.9, 0.1)
    expected = 2 * (1 + math.log(10)) + 0.95
    assert Comonotonic().shortfall(whole(risks), 0.1, 0) == pytest.approx((expected, expected))


@pytest.mark.parametrize("coupling", [Comonotonic(), Countermonotonic(np.array([0, 0.25]))])
@pytest.mark.parametrize("others", [[0, 0], [-np.pi, -np.e]])
def test_atoms_add_up_as_decimals_and_get_no_slack(whole, coupling, others):
    slices, top = whole([[others[0], 0.1], [others[1], 0.7]]), OrdinalSum(0, 0.5, coupling)
    assert [top.tail_probability(slices, s) for s in (0.8, 0.8 + 1e-13)] == [0.5, 0]


def test_countermonotonic_tails(keeps, whole):
    # At a depth t of the wider risk, the total is 2 (1 - t) + 0.8 + t, and a cell loses its width.
    coupling = OrdinalSum(0, 0.2, Countermonotonic(np.linspace(0, 0.1, 101)))
    drawn = keeps(coupling, PAIR, 2.6 - 0.001, 0.2)
    assert drawn.max() == pytest.approx(2.8, abs=1e-3)
    assert coupling.tail_probability(whole(PAIR), 2.75) == pytest.approx(0.05, abs=0.002)


@pytest.mark.parametrize("pivot", [1.9, 1.5, 0.0, 3.0])
def test_countermonotonic_shortfall(whole, pivot):
    # The total is uniform on [1, 2].
    excess = 1.5 - pivot if pivot < 1 else max(2 - pivot, 0) ** 2 / 2
    found = Countermonotonic(np.linspace(0, 0.5, 501)).shortfall(whole(PAIR), 0.1, pivot)
    assert found.lower == -math.inf
    assert -1e-12 < found.upper - (pivot + excess / 0.1) < 1e-4


def test_an_unbounded_cell_is_charged_its_whole_mean(whole):
    # Each half holds ln 2 + Exp(1) beside a value in [0, ln 2], and the chord has the slope 1.
    found = Countermonotonic(np.array([0, 0.5])).shortfall(whole([stats.expon()] * 2), 0.1, 5)
    assert found.upper == pytest.approx(5 + (2 - math.log(2)) / 0.1)
    found = Countermonotonic(np.array([0, 0.5])).shortfall(whole([stats.cauchy()] * 2), 0.1, 5)
    assert found.upper == math.inf


def test_an_ordinal_sum_is_comonotonic_above_its_slice(keeps, whole):
    risks, coupling = [stats.uniform()] * 3, OrdinalSum(0.1, 0.3, JointMix())
    drawn = keeps(coupling, risks, 2.4, 0.3)
    assert np.mean(drawn > 2.7) == pytest.approx(0.1, abs=0.01)
    assert [coupling.tail_probability(whole(risks), s) for s in (2.7, 2.8)] == pytest.approx(
        [0.1, 0]
    )


@pytest.mark.parametrize(
    ("risks", "coupling", "fault"),
    [
        ([*PAIR, PAIR[0]], Countermonotonic(np.array([0, 0.5])), "only two risks"),
        (PAIR, Countermonotonic(np.array([0.1, 0.5])), "leaves cells out"),
        (PAIR, Countermonotonic(np.array([0, 0.1])), "leaves cells out"),
        (PAIR, Countermonotonic(np.array([0, 0.4, 0.1, 0.5])), "leaves cells out"),
        (PAIR, OrdinalSum(-0.5, 0.5, Comonotonic()), "not within the laws"),
        (PAIR, OrdinalSum(0.1, 0.5, OrdinalSum(0, 0.5, Comonotonic())), "not within the laws"),
        (PAIR, OrdinalSum(0.6, 0.5, Comonotonic()), "not within the laws"),
    ],
)
def test_forgeries(bracket, refuses, risks, coupling, fault):
    refuses(bracket("worst_var", risks, 0.9, ANY, coupling=coupling), risks, fault)


def test_a_kind_that_cannot_check_itself_for_an_es_is_refused(bracket, refuses):
    forged = bracket("best_es", PAIR, 0.9, ANY, coupling=OrdinalSum(-1, 2, Comonotonic()))
    refuses(forged, PAIR, "OrdinalSum bounds no ES")
