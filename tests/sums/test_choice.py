"""A poor heuristic costs work or width, never truth, so only a budget can notice it.

Work is the number of values of the laws that a search asks for, and of scenarios that it sorts.
The budgets are a tenth above what the searches took when they were set, and a half where sorting
meets ties, which processors break differently. Lower them with the work.
"""

import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds.distributions.internal import Marginals
from riskbounds.sums.inner import Arrangement
from riskbounds.sums.inner._weighted import WeightedArrangement

RNG = np.random.default_rng(0)
RISKS = {
    "falling": [stats.lomax(2), stats.lomax(3, scale=4), stats.expon(1, 3), stats.lomax(2)],
    "smooth": [stats.lognorm(0.5, scale=4), stats.norm(3), stats.gamma(3)],
    "pair": [stats.gamma(2), stats.norm(1, 2)],
    "pair with atoms": [stats.poisson(3), stats.lognorm(1)],
    "samples": list(RNG.lognormal(1, 1, (4, 200))),
    "counts": [stats.poisson(2), stats.binom(9, 0.3), stats.nbinom(2, 0.4)],
    "many": [stats.lomax(index) for index in np.linspace(2, 3, 200)] + [stats.poisson(1)] * 9,
}
# The bound, the risks, the level or threshold, and the most work and relative gap.
BUDGETS = [
    ("worst_var", "falling", 0.99, 1_900, 1.3e-11),
    ("worst_var", "smooth", 0.5, 16_000, 0.00096),
    ("worst_var", "pair", 0.9, 470_000, 1.2e-08),
    ("worst_var", "pair with atoms", 0.9, 2_100, 9.9e-13),
    ("worst_var", "samples", 0.9, 530_000, 0.013),
    ("worst_var", "many", 0.99, 520_000, 0.001),
    ("best_var", "falling", 0.9, 27, 5.1e-13),
    ("best_var", "smooth", 0.9, 40_000, 0.0011),
    ("best_var", "counts", 0.9, 9_100, 0),
    ("best_es", "falling", 0.6, 15_000, 2.1e-10),
    ("best_es", "smooth", 0.9, 41_000, 0.00054),
    ("best_es", "pair", 0.9, 27_000, 2e-10),
    ("best_es", "samples", 0.9, 51_000, 0.00041),
    ("max_tail_probability", "falling", 60, 5_700, 1.2e-08),
    ("max_tail_probability", "smooth", 12, 58_000, 0.0011),
    ("max_tail_probability", "pair with atoms", 9, 9_400, 1.2e-08),
    ("max_tail_probability", "samples", 40, 4_900_000, 0.0043),
    ("max_tail_probability", "counts", 14, 280_000, 0.0015),
    ("min_tail_probability", "smooth", 9, 2_800_000, 0.0014),
    ("min_tail_probability", "pair", 1, 1_300_000, 1.1e-08),
]


@pytest.fixture
def work(monkeypatch):
    sizes, call, oppose = [], Marginals.call, Arrangement._oppose

    def counted_call(*arguments, **options):
        sizes.append((result := call(*arguments, **options)).size)
        return result

    def counted_oppose(self, *arguments):
        sizes.append(self.order.shape[1])
        oppose(self, *arguments)

    def counted_deal(self, risk, order, deal=WeightedArrangement._deal):
        sizes.append(order.size)
        deal(self, risk, order)

    monkeypatch.setattr(WeightedArrangement, "_deal", counted_deal)
    monkeypatch.setattr(Marginals, "call", counted_call)
    monkeypatch.setattr(Arrangement, "_oppose", counted_oppose)
    return sizes


@pytest.mark.parametrize(("bound", "name", "argument", "most_work", "most_gap"), BUDGETS)
def test_a_search_keeps_to_its_budget(work, bound, name, argument, most_work, most_gap):
    bracket = getattr(rb, bound)(RISKS[name], argument, max_memory=2**22)
    assert sum(work) <= most_work
    assert bracket.gap <= most_gap * abs(bracket.upper)
