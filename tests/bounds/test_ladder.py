"""Rungs lend each other their evidence. The methods here are stand-ins with known ends."""

from dataclasses import dataclass

import pytest
from scipy import stats

import riskbounds as rb
from riskbounds.bounds import _ladder
from riskbounds.evidence.given import Model, Proof
from riskbounds.knowledge.internal import Knowledge, Risks
from riskbounds.sums.internal import Goal

LAWS = [rb.as_marginal(stats.uniform())] * 2
CAPS = [rb.VarianceCap(cap) for cap in (0.3, 0.2, 0.1)]


@dataclass(frozen=True)
class Says(Proof):
    value: float

    def end(self, known, question):
        return self.value


@dataclass(frozen=True)
class Has(Model):
    value: float
    spread: float

    def check(self, known):
        pass

    def variance(self, known):
        return self.spread

    def end(self, known, question):
        return self.value

    def draw(self, known, question, size, rng):
        raise NotImplementedError


@pytest.fixture
def climb(monkeypatch):
    def climb(method, *bounds):
        monkeypatch.setattr(_ladder, "METHODS", [lambda s: method(s, len(s.known.facts))])
        rungs = _ladder.rungs_of(Knowledge(Risks(LAWS, ["a", "b"]), CAPS), [1, 2, 3])
        alone = [bound(LAWS, 0.9) for bound in bounds]
        found = _ladder.climb(rungs, alone, Goal(), lambda *_: False)
        for count, rung in enumerate(found, start=1):
            assert all(rb.verify(bracket, LAWS, given=CAPS[:count]) for bracket in rung)
        return [list(column) for column in zip(*found, strict=True)]

    return climb


def test_an_outer_end_never_gets_worse(climb):
    def method(search, rung):
        search.prove(Says([1.7, 1.8, 1.6][rung - 1]), [rung - 1], f"method {rung}")

    [found] = climb(method, rb.worst_var)
    assert [(b.upper, b.method, b.used) for b in found] == [
        (1.7, "method 1", (CAPS[0],)),
        (1.7, "method 1", (CAPS[0],)),
        (1.6, "method 3", (CAPS[2],)),
    ]


def test_a_later_model_serves_the_earlier_rungs(climb):
    def method(search, rung):
        search.attain(Has({1: 1.2, 3: 1.5}.get(rung, 1.0), 0.35 - rung / 10), f"law {rung}")

    worst, best = climb(method, rb.worst_var, rb.best_var)
    assert [(b.lower, b.attained_by) for b in worst] == [(1.5, "law 3")] * 3
    assert [b.upper for b in best] == [1.0, 1.0, 1.5]


def test_a_model_serves_later_rungs_and_other_questions_only_while_it_fits(climb):
    def method(search, rung):
        if rung == 1 and search.question.sign > 0:
            search.attain(Has(1.5, 0.15), "law")

    for found in climb(method, rb.best_var, rb.worst_var):
        assert [b.attained_by for b in found] == ["law", "law", ""]
