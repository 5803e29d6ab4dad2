"""Evidence for a star, made by hand: what it shows, and what is refused."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds.distributions import copulas
from riskbounds.distributions.internal import labelled, marginals_of
from riskbounds.evidence.given import Question
from riskbounds.evidence.given.star import (
    LEVELS,
    HubPivots,
    HubRamps,
    HubUnions,
    Rows,
    Star,
    StarCoupling,
)
from riskbounds.evidence.internal import UnprovenError
from riskbounds.knowledge.internal import CopulaBlock, Knowledge, Risks

HALF = copulas.Gaussian(0.5)


def knowledge(risks, copula=HALF, leaves=(1, 2)):
    records = [rb.BlockLaw((0, leaf), copula) for leaf in leaves]
    return Knowledge(Risks(marginals_of(labelled(risks)), ["a", "b", "c"]), records)


KNOWN = knowledge([stats.uniform()] * 3)
EDGES = np.array([0.0, 0.3, 1.0])
MOST, WORST_ES, BEST_ES = (
    Question("max_tail_probability", 2.6),
    Question("worst_es", 0.9),
    Question("best_es", 0.9),
)
RAMPS = HubRamps(0, EDGES, np.array([[0.8, 0.6], [0.7, 0.9], [0.8, 0.85]]))
PIVOTS = HubPivots(0, EDGES, RAMPS.feet)
UNIONS = HubUnions(0, EDGES, 256, np.zeros((3, 2)), np.array([1.0, 0.0]), np.ones(2))
ROWS = Rows(np.full(2, 0.5), np.array([[0, 1], [1, 0]]))
MODEL = StarCoupling(0, (HALF, HALF), 1, EDGES, (ROWS, ROWS), np.zeros(2, bool), 256)
FAMILIES = [
    *(copulas.Gaussian(-0.7), copulas.StudentT(0.4, 1.5), copulas.StudentT(-0.8, 5)),
    *(copulas.Clayton(3), copulas.Clayton(-0.6), copulas.Gumbel(2), copulas.Frank(-5)),
    *(copulas.Comonotonic(), copulas.Countermonotonic(), copulas.Independence()),
]


@pytest.mark.parametrize("copula", [HALF, copulas.Clayton(2), copulas.StudentT(-0.5, 2)])
def test_ramps_and_pivots_are_just_above_their_means_on_a_fine_table(copula):
    t = np.linspace(0, 1, 2001)
    masses = np.diff(np.diff(copula.joint_tail(EDGES[:, None], t), axis=0), axis=1)
    hub = np.diff(np.diff(np.minimum(EDGES[:, None], t), axis=0), axis=1)
    over = np.maximum(1 - (t[1:] + t[:-1]) / 2 - RAMPS.feet[:, :, None], 0)
    widths, weights = 2.6 - RAMPS.feet.sum(axis=0)[:, None], np.array([hub, masses, masses])
    known = knowledge([stats.uniform()] * 3, copula)
    chance = (weights * np.minimum(over / widths, 1)).sum()
    assert chance <= RAMPS.end(known, MOST) <= 1.03 * chance
    shortfall = 2.35 + (weights * over).sum() / 0.1
    assert shortfall <= PIVOTS.end(known, WORST_ES) <= 1.01 * shortfall


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("copula", FAMILIES)
def test_no_point_of_a_cell_is_less_favourable_than_the_least(copula, sign):
    link, ranks = Star(KNOWN, 0, [copula] * 2, sign).links[0], np.linspace(0.001, 0.999, 41)
    for start, stop in [(1e-4, 0.02), (0.1, 0.8), (0.9, 0.999)]:
        found = LEVELS[np.ceil(link.least_favourable(ranks, start, stop)).astype(int)]
        worst = link.inverse(ranks, np.linspace(start, stop, 101)[:, None]).max(axis=0)
        assert np.all((worst <= found) & (found <= 1.02 * worst + 1e-3))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("copula", FAMILIES)
def test_chords_enclose_the_copula(copula, sign):
    star, edges = Star(KNOWN, 0, [copula] * 2, sign), np.array([0.05, 0.7])
    chords = star.chords(star.links[0], edges, 2048)
    true = np.diff(star.links[0].joint(edges[:, None], LEVELS[::32]), axis=0)[0]
    assert np.all((chords.on_cell(0, -1)[::32] <= true) & (true <= chords.on_cell(0, 1)[::32]))


def test_a_union_of_a_whole_cell_has_the_conditional_mean():
    known = knowledge([stats.norm()] * 3)
    mean = 2 * stats.norm.pdf(stats.norm.isf(0.3)) / 0.3
    assert 0.97 * mean < UNIONS.end(known, BEST_ES) <= mean


def test_a_coupling_has_only_its_own_pairs():
    assert MODEL.has(KNOWN, CopulaBlock((2, 0), HALF))
    assert not MODEL.has(KNOWN, CopulaBlock((0, 1), copulas.Gaussian(0.4)))
    assert not MODEL.has(KNOWN, CopulaBlock((1, 2), HALF))
    assert not MODEL.has(KNOWN, CopulaBlock((0, 1, 2), HALF))
    assert not MODEL.separates(KNOWN, [[0], [1]])
    low, high = MODEL.covariances(KNOWN)
    assert [low[0, 1], high[0, 1]] == pytest.approx([np.arcsin(0.25) / (2 * np.pi)] * 2, rel=1e-5)
    assert high[1, 2] == pytest.approx(1 / 12, rel=1e-5)


def test_feet_that_leave_no_room_prove_nothing():
    for feet in (np.ones((3, 2)), np.array([[1e200] * 2, [-1e200] * 2, [0, 0]])):
        assert replace(RAMPS, feet=feet).end(KNOWN, MOST) >= 1


@pytest.mark.parametrize(
    ("proof", "question", "fault"),
    [
        (RAMPS, WORST_ES, "ramps bound no ES"),
        (replace(RAMPS, threshold=2.6), Question("worst_var", 0.99), "too much probability"),
        (replace(RAMPS, hub=1), MOST, "does not join its hub"),
        (replace(RAMPS, edges=np.array([0, 0.3, 0.9])), MOST, "do not tile the hub"),
        (replace(RAMPS, feet=RAMPS.feet[:2]), MOST, "lacks a number"),
        (replace(RAMPS, feet=RAMPS.feet * np.nan), MOST, "lacks a number"),
        (PIVOTS, BEST_ES, "only the worst ES"),
        (UNIONS, WORST_ES, "only the best ES"),
        (replace(UNIONS, stride=3), BEST_ES, "do not tile the grid"),
        (replace(UNIONS, tops=np.full((3, 2), 0.5)), BEST_ES, "do not fit into"),
        (replace(UNIONS, kept=np.full(2, 2.0)), BEST_ES, "a coin"),
        (replace(UNIONS, kept=np.full(2, 0.3)), BEST_ES, "smaller than the tail"),
    ],
)
def test_a_forged_proof_is_refused(proof, question, fault):
    with pytest.raises(UnprovenError, match=fault):
        proof.end(KNOWN, question)


def test_a_proof_may_not_cut_an_atom_of_the_hub():
    with pytest.raises(UnprovenError, match="cuts an atom"):
        RAMPS.end(knowledge([stats.bernoulli(0.5)] * 3), MOST)


class Unknown(copulas.Gaussian):
    pass


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"hub": 3}, "make no star"),
        ({"sign": 0}, "make no star"),
        ({"copulas": (HALF, Unknown(0.5))}, "does not cover"),
        ({"cells": (ROWS,)}, "has no rows"),
        ({"pooled": np.ones(2, bool)}, "more than an atom"),
        ({"cells": (ROWS, ROWS._replace(weights=np.array([2.0, -1.0])))}, "no probabilities"),
        ({"cells": (ROWS, ROWS._replace(order=np.zeros((2, 2), int)))}, "each row once"),
    ],
)
def test_a_forged_coupling_is_refused(fields, fault):
    with pytest.raises(UnprovenError, match=fault):
        replace(MODEL, **fields).check(KNOWN)


def test_a_coupling_answers_only_for_its_side():
    with pytest.raises(UnprovenError, match="other side"):
        MODEL.end(KNOWN, MOST.opposite())
