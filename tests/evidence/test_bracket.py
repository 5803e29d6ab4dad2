import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds.evidence.couplings import Countermonotonic, OrdinalSum


def test_it_prints_its_question_and_why_it_is_open(bracket):
    found = replace(bracket("worst_var", [stats.norm()], 0.9, (1, 2.5)), reason="a < b")
    assert found.gap == 1.5
    assert repr(found) == "<Bracket worst_var(0.9): [1, 2.5], not converged: a < b>"
    assert "<p>not converged: a &lt; b</p>" in found._repr_html_()
    found = replace(bracket("max_tail_probability", [stats.norm()], 3, (0, 1)), converged=True)
    assert repr(found) == "<Bracket max_tail_probability(3): [0, 1]>"
    assert "<p>" not in found._repr_html_()


@pytest.mark.parametrize(("quantity", "flat"), [("worst_var", 1.8), ("best_var", 0.2)])
def test_the_coupling_of_a_best_case_is_about_the_lower_tails(bracket, quantity, flat):
    coupling = OrdinalSum(0, 0.2, Countermonotonic(np.array([0, 0.1])))
    found = bracket(quantity, [stats.uniform()] * 2, 0.5, (0, 2), coupling=coupling)
    scenarios = found.sample(5000, rng=3)
    assert np.mean(np.isclose(scenarios.sum(axis=1), flat)) == pytest.approx(0.2, abs=0.02)
    assert stats.kstest(scenarios[:, 1], "uniform").pvalue > 1e-3
    assert np.array_equal(scenarios, found.sample(5000, rng=3))
    assert found.sample(0).shape == (0, 2)


def test_scenarios_have_the_names_and_the_constants(bracket):
    risks = {"fee": 1.5, "fire": stats.expon(), "tax": -2, "flood": [-1, -3]}
    scenarios = pickle.loads(pickle.dumps(bracket("worst_es", risks, 0.9, (0, 9)).sample(50)))
    assert scenarios.columns == tuple(risks)
    assert [set(scenarios[name]) for name in ("fee", "tax", "flood")] == [{1.5}, {-2}, {-1, -3}]
    assert type(scenarios.sum(axis=1)) is type(scenarios[:, ::-1]) is np.ndarray
    with pytest.raises(KeyError, match="theft"):
        scenarios["theft"]


def test_brackets_are_verified_and_sampled_in_another_process():
    source = (
        "[stats.lomax(3), stats.logistic(), stats.poisson(2), [0.1, 0.7, 2], 5, lambda p: p**2]"
    )
    risks = eval(source)
    brackets = [rb.worst_var(risks, 0.9, rtol=0.05), rb.best_es(risks[:2], 0.9)]
    code = f"""
import pickle, sys, riskbounds as rb
from scipy import stats
risks, (var, es) = {source}, pickle.load(sys.stdin.buffer)
pickle.dump([rb.verify(var, risks), rb.verify(es, risks[:2]), es.sample(9)], sys.stdout.buffer)
"""
    answer = subprocess.check_output([sys.executable, "-c", code], input=pickle.dumps(brackets))
    *verified, scenarios = pickle.loads(answer)
    assert verified == [True, True]
    assert np.array_equal(scenarios, brackets[1].sample(9))
