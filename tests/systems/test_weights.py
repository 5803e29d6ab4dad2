from itertools import product

import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds import copulas, systems
from riskbounds.systems import JointSample, System

STAR = System.star([stats.lomax(t) for t in (2, 1.5, 2, 2.5)], copulas.Frank(2))


def test_overlapping_samples_bound_their_own_total():
    table = np.random.default_rng(0).lognormal(size=(200, 4))
    system = System([JointSample(at, table[:, at]) for at in ([0, 1, 2], [1, 2, 3])])
    actual = np.quantile(table.sum(axis=1), 0.9, method="inverted_cdf")
    lower, upper = (systems.weighted_var(system, 0.9, side=s, steps=2) for s in ("lower", "upper"))
    assert lower.value <= actual <= upper.value <= rb.dual_var(system.reduce(), 0.9)


def test_the_lattice_search_finds_the_best_point_and_the_continuous_one_improves():
    values = []
    for shares in (p for p in product(range(4), repeat=3) if sum(p) == 3):
        weights = np.column_stack([np.array(shares) / 3, np.eye(3)])
        values.append(rb.dual_tail_probability(STAR.reduce(weights), 15))
    lattice = systems.weighted_tail_probability(STAR, 15, search="lattice", steps=3)
    free = systems.weighted_tail_probability(STAR, 15, steps=3)
    assert lattice.value == pytest.approx(min(values))
    assert systems.conditional_tail_probability(STAR, 15).upper < free.value < lattice.value
    assert rb.dual_tail_probability(STAR.reduce(free.weights), 15) == free.value


@pytest.mark.parametrize("batch", [2**22, 2**16])
@pytest.mark.parametrize("side", ["upper", "lower"])
def test_both_lattice_searches_try_every_point(side, batch, monkeypatch):
    monkeypatch.setattr("riskbounds.systems._lattice._MOST_ATOMS", batch)
    table = np.random.default_rng(1).lognormal(size=(30, 3))
    system, choose = (
        System([JointSample(at, table[:, at]) for at in ([0, 1], [1, 2])]),
        min if side == "upper" else max,
    )
    laws = [system.reduce([[1, k / 5, 0], [0, 1 - k / 5, 1]]) for k in range(6)]
    options = {"side": side, "search": "lattice", "steps": 5}
    found = systems.weighted_var(system, 0.5, **options)
    assert found.value == pytest.approx(choose(rb.dual_var(one, 0.5, side=side) for one in laws))
    assert repr(found) == f"<WeightedBound: {float(found)}, with 3 risks shared among 2 blocks>"
    found = systems.weighted_tail_probability(system, 5.5, **options)
    assert found.value == pytest.approx(
        choose(rb.dual_tail_probability(one, 5.5, side=side) for one in laws)
    )


def test_a_large_lattice_is_refused():
    with pytest.raises(ValueError, match="more than 20,000"):
        systems.weighted_var(STAR, 0.9, steps=199)
