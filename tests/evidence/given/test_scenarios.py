from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from riskbounds.distributions import as_marginal
from riskbounds.evidence.given import Question, Scenarios
from riskbounds.evidence.internal import UnprovenError
from riskbounds.knowledge import (
    BlockLaw,
    CdfBounds,
    Covariances,
    KnownCopula,
    OrthantDependence,
    VarianceCap,
)
from riskbounds.knowledge.internal import Knowledge, Risks


def knowledge(risks, *records):
    return Knowledge(Risks(list(map(as_marginal, risks)), ["a risk"] * len(risks)), records)


def fits(model, risks, record):
    known = knowledge(risks, record)
    return model.fits(known, known.facts[0])


HALVES = np.array([0, 0.5, 1])
# Two risks are both high or both low with probability 0.4 each.
MODEL = Scenarios(
    (HALVES, HALVES), np.array([[0, 0, 1, 1], [0, 1, 0, 1]]), np.array([0.4, 0.1, 0.1, 0.4])
)
UNIFORM, COINS = [stats.uniform()] * 2, [[0.0, 0.1], [0.0, 0.2]]


@pytest.mark.parametrize(
    ("risks", "quantity", "argument", "end"),
    [
        (UNIFORM, "worst_var", 0.7, 1.0),
        (UNIFORM, "worst_var", 0.6, 0.5),
        (UNIFORM, "best_var", 0.6, 1.5),
        (UNIFORM, "best_var", 0.61, 2.0),
        (UNIFORM, "worst_es", 0.5, (0.4 * 1.5 + 0.1) / 0.5),
        (UNIFORM, "best_es", 0.5, 1 + (0.4 * 0.5 + 0.2 * 0.25) / 0.5),
        (UNIFORM, "max_tail_probability", 0.4, 0.6),
        (UNIFORM, "min_tail_probability", 1.6, 0.4),
        (COINS, "worst_var", 0.6, 0.2),
        (COINS, "best_var", 0.6, 0.2),
        (COINS, "worst_es", 0.5, 0.28),
        (COINS, "best_es", 0.5, 0.28),
        (COINS, "max_tail_probability", 0.3, 0.4),
        (COINS, "min_tail_probability", 0.3, 0.0),
        ([stats.norm()] * 2, "worst_var", 0.5, -np.inf),
        ([stats.geom(0.5)] * 2, "max_tail_probability", 3.0, 0.6),
    ],
)
def test_ends_by_hand(risks, quantity, argument, end):
    question = Question(quantity, argument)
    found = MODEL.end(knowledge(risks), question)
    assert found == pytest.approx(end, abs=1e-7)
    assert question.sign * found <= question.sign * end + 1e-15


def test_it_fits_what_is_true_of_it_and_nothing_else():
    covariance = 0.6 / 16
    for factor, truth in ((1, True), (0.9999, False)):
        stated = factor * covariance
        assert fits(MODEL, UNIFORM, Covariances([[1 / 12, stated], [stated, 1 / 12]])) == truth
        assert fits(MODEL, UNIFORM, VarianceCap(1 / 6 + 2 * stated)) == truth
        assert (
            fits(MODEL, UNIFORM, KnownCopula.at_points([[0.25, 0.75]], [0.225 * factor])) == truth
        )
        assert fits(MODEL, COINS, CdfBounds([[0, 0]], upper=0.4 * factor)) == truth
    assert fits(MODEL, COINS, BlockLaw((0, 1), [[0.4, 0.1], [0.1, 0.4]]))
    assert not fits(MODEL, COINS, BlockLaw((0, 1), [[0.3, 0.2], [0.2, 0.3]]))
    assert fits(MODEL, UNIFORM, OrthantDependence("PQD"))
    opposed = replace(MODEL, weights=np.array([0.1, 0.4, 0.4, 0.1]))
    assert not fits(opposed, UNIFORM, OrthantDependence("PQD"))
    assert not fits(opposed, [stats.t(2)] * 2, VarianceCap(1e9))


def test_a_risk_without_a_variance_leaves_the_covariances_of_the_others():
    cells = np.vstack([MODEL.cells, np.zeros(4, int)])
    model = Scenarios((HALVES, HALVES, np.array([0.0, 1.0])), cells, MODEL.weights)
    bounds = model.covariances(knowledge([*UNIFORM, stats.cauchy()]))
    assert [end[0, 1] for end in bounds] == pytest.approx([0.6 / 16] * 2)


def test_draws_have_the_marginals_and_the_moments():
    risks, question = [stats.expon(), stats.norm(3)], Question("worst_var", 0.9)
    known = knowledge(risks)
    drawn = MODEL.draw(known, question, 100_000, np.random.default_rng(0))
    assert (
        min(stats.kstest(x, law.cdf).pvalue for x, law in zip(drawn.T, risks, strict=True)) > 1e-3
    )
    assert MODEL.variance(known) == pytest.approx(drawn.sum(axis=1).var(), rel=0.02)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"weights": np.array([0.6, -0.1, -0.1, 0.6])}, "no positive weight"),
        ({"weights": np.array([0.4, np.nan, 0.1, 0.4])}, "no positive weight"),
        ({"weights": MODEL.weights.astype(np.float32)}, "no positive weight"),
        ({"weights": np.array([0.4, 0.1, 0.1, 0.4000001])}, "do not have the marginals"),
        ({"cells": MODEL.cells.astype(bool)}, "lacks a cell"),
        ({"cells": MODEL.cells[:, :3]}, "lacks a cell"),
        ({"edges": (HALVES,)}, "lacks a cell"),
        ({"cells": MODEL.cells - 1}, "do not tile"),
        ({"cells": MODEL.cells + 1}, "do not tile"),
        ({"edges": (HALVES, HALVES - 0.1)}, "do not tile"),
        ({"edges": (HALVES, np.empty(0))}, "do not tile"),
        ({"edges": (HALVES, np.array([0, np.nan, 1]))}, "do not tile"),
    ],
)
def test_forged_scenarios_are_refused(change, fault):
    MODEL.check(knowledge(UNIFORM))
    with pytest.raises(UnprovenError, match=fault):
        replace(MODEL, **change).check(knowledge(UNIFORM))


def test_an_es_needs_means():
    with pytest.raises(UnprovenError, match="no mean"):
        MODEL.end(knowledge([stats.cauchy()] * 2), Question("worst_es", 0.9))
