import math

import numpy as np
import pytest
from scipy import stats

from riskbounds.distributions import as_marginal
from riskbounds.evidence.given import Cantelli, ConstantTotal, Question, attained_end, proven_end
from riskbounds.evidence.internal import UnprovenError
from riskbounds.knowledge import VarianceCap
from riskbounds.knowledge.internal import Knowledge, Risks


def knowledge(risks, *records):
    return Knowledge(Risks(list(map(as_marginal, risks)), ["a risk"] * len(risks)), records)


# The total has the mean 10 and a standard deviation of at most 2.
NORMAL = knowledge([stats.norm(1)] * 10, VarianceCap(4))
CLASSICAL = [
    ("worst_var", 0.9, 16.0),
    ("worst_var", 0.2, 11.0),
    ("best_var", 0.8, 9.0),
    ("best_var", 0.1, 4.0),
    ("worst_es", 0.9, 16.0),
    ("max_tail_probability", 14.0, 0.2),
    ("min_tail_probability", 6.0, 0.8),
]


@pytest.mark.parametrize(("quantity", "argument", "bound"), CLASSICAL)
def test_it_proves_the_classical_bound_and_no_more(quantity, argument, bound):
    question = Question(quantity, argument)
    step = 1e-8 * question.sign
    assert proven_end(Cantelli(bound + step), NORMAL, question) == bound + step
    with pytest.raises(UnprovenError, match="does not rule out"):
        Cantelli(bound - step).end(NORMAL, question)


@pytest.mark.parametrize(
    ("known", "question", "bound", "fault"),
    [
        (knowledge([stats.cauchy()] * 2, VarianceCap(1)), ("worst_var", 0.9), 9.0, "no mean"),
        (NORMAL, ("best_es", 0.9), -100.0, "best ES"),
        (NORMAL, ("worst_var", 0.9), math.nan, "no bound"),
        (NORMAL, ("worst_var", 0.9), np.float32(17), "no bound"),
        (NORMAL.only([]), ("worst_var", 0.9), 1e9, "does not rule out"),
        (NORMAL, ("max_tail_probability", 14.0), 0.0, "does not rule out"),
        (NORMAL, ("max_tail_probability", 14.0), -0.5, "does not rule out"),
        (NORMAL, ("max_tail_probability", 14.0), 1e-320, "does not rule out"),
        (NORMAL, ("min_tail_probability", 6.0), 1.0, "does not rule out"),
        (NORMAL, ("min_tail_probability", 6.0), 1.2, "does not rule out"),
    ],
)
def test_forged_proofs_are_refused(known, question, bound, fault):
    with pytest.raises(UnprovenError, match=fault):
        Cantelli(bound).end(known, Question(*question))


def test_without_variance_only_the_mean_is_reached():
    known = knowledge([stats.uniform()] * 3, VarianceCap(0))
    assert Cantelli(0.0).end(known, Question("max_tail_probability", 1.5001)) == 0
    with pytest.raises(UnprovenError):
        Cantelli(0.0).end(known, Question("max_tail_probability", 1.5))


@pytest.mark.parametrize(
    "risks",
    [
        [stats.norm(1, 3), stats.norm(2, 4), stats.norm(0, 5)],
        [stats.uniform(0, 2), stats.uniform(0, 2), stats.uniform(0.5, 1)],
    ],
)
def test_a_constant_total_has_the_marginals(risks):
    known, question = knowledge(risks, VarianceCap(0)), Question("worst_var", 0.9)
    assert 3 - 1e-9 < attained_end(ConstantTotal(), known, question) <= 3
    drawn = ConstantTotal().draw(known, question, 4000, np.random.default_rng(0))
    assert drawn.sum(axis=1) == pytest.approx(3, abs=1e-4)
    assert (
        min(stats.kstest(x, law.cdf).pvalue for x, law in zip(drawn.T, risks, strict=True)) > 1e-3
    )
    for quantity in ("max_tail_probability", "min_tail_probability"):
        assert [ConstantTotal().end(known, Question(quantity, s)) for s in (2.9, 3.1)] == [1, 0]


@pytest.mark.parametrize("family", [stats.norm, stats.uniform])
def test_a_wide_risk_has_no_constant_total(family):
    with pytest.raises(UnprovenError, match="too wide"):
        ConstantTotal().check(knowledge([family(0, 1), family(0, 1), family(0, 2.001)]))
