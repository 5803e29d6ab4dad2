"""Conditioning on the atoms of a hub, against the programme over all joint values."""

import numpy as np
import pytest

import riskbounds as rb
from riskbounds import exact
from riskbounds.bounds import _choice
from riskbounds.bounds._programme import linear_programme
from riskbounds.bounds._table_star import condition_on_atoms


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(k, marks=pytest.mark.sweep) for k in (1, 2, 3))]
)
def test_the_ends_meet_at_the_sharp_value(monkeypatch, seed):
    monkeypatch.setattr(_choice, "METHODS", [condition_on_atoms])
    rng = np.random.default_rng(seed)
    sample = (rng.integers(3, size=(40, 4)) * [1, 1.1, 4, 2.5]).round(1)
    risks, tables = list(sample.T), []
    for leaf in (1, 2, 3):
        counts = np.histogram2d(risks[0], risks[leaf], bins=3)[0]
        tables.append(rb.BlockLaw((0, leaf), counts / 40))
    given = [*tables[:2], rb.JointSample((3, 0), sample[:, [3, 0]])]
    for bound, side in ((rb.worst_var, "upper"), (rb.best_var, "lower")):
        found = bound(risks, 0.6, given=given)
        assert found.lower == found.upper == exact.var(risks, 0.6, side=side, given=tables)
        assert rb.verify(found, risks)
    for bound, side in ((rb.max_tail_probability, "upper"), (rb.min_tail_probability, "lower")):
        found = bound(risks, 8.6, given=given)
        sharp = exact.tail_probability(risks, 8.6, side=side, given=tables).value
        assert (found.lower, found.upper) == pytest.approx((sharp, sharp), rel=3e-3)
    drawn = found.sample(40_000)
    assert np.mean(drawn.sum(axis=1) > 8.61) == pytest.approx(sharp, abs=0.01)
    counts = np.histogram2d(drawn[:, 0], drawn[:, 3], bins=3)[0]
    assert counts / 40_000 == pytest.approx(tables[2].law, abs=0.01)
    worst = rb.worst_es(risks, 0.6, given=given)
    monkeypatch.setattr(_choice, "METHODS", [linear_programme])
    assert worst.gap < 1e-9
    assert worst.lower == pytest.approx(rb.worst_es(risks, 0.6, given=tables).lower, rel=1e-3)
