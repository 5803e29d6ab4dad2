"""When a search stops, and what it shows on the way."""

import tracemalloc

import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds.distributions.internal import Marginals
from riskbounds.sums._goal import Goal
from riskbounds.sums.inner._grid_var import Grid
from riskbounds.sums.inner._refinement import bytes_per_step, refine


def test_a_gap_that_will_not_close_is_reported(monkeypatch):
    monkeypatch.setattr("riskbounds.sums._opening.rounding_var", lambda *_: None)
    risks = [stats.lognorm(1)] * 5
    bracket = rb.best_var(risks, 0.99)
    assert not bracket.converged
    assert "not sharp" in bracket.reason
    assert rb.verify(bracket, risks)


@pytest.mark.parametrize("function", [rb.best_var, rb.best_es])
@pytest.mark.parametrize("limit", [100, 2**24])
def test_the_memory_limit_is_kept(function, limit):
    risks = [stats.norm(3)] * 10 + [stats.lognorm(0.2)] * 10
    tracemalloc.start()
    bracket = function(risks, 0.9, rtol=1e-9, max_memory=limit)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "max_memory" in bracket.reason
    assert rb.verify(bracket, risks)
    assert peak < limit + 2**24


def test_progress_shows_ever_narrower_true_brackets(capsys):
    seen, risks = [], [stats.norm(3)] * 4
    bracket = rb.best_var(risks, 0.9, rtol=1e-4, progress=lambda *state: seen.append(state))
    steps, lowers, uppers = np.array(seen).T
    assert len(seen) > 1
    assert np.all(np.diff(steps) > 0)
    assert np.all(np.diff(uppers) <= 0)
    assert (lowers[-1], uppers[-1]) == (bracket.lower, bracket.upper)
    rb.best_var(risks, 0.9, progress=True)
    assert "steps: [" in capsys.readouterr().err


def run(limit, **options):
    """Refine a grid whose inner end is `limit` - 100 / steps, towards an outer end of 10."""
    tried = []

    def attempt(steps):
        tried.append(steps)
        return limit - 100 / steps, limit - 100 / steps

    reason = refine(attempt, 10.0, Goal(**options), size=3, cost=8, unit=7)
    assert all(steps % 7 == 0 for steps in tried)
    return tried, reason


def test_the_last_grid_is_little_finer_than_it_must_be():
    tried, reason = run(10, rtol=1e-4)
    assert (reason, tried[0]) == ("", 133)
    assert 100_000 < tried[-1] < 200_000
    assert len(tried) <= 6


def test_grids_that_gain_nothing_end_the_search():
    tried, reason = run(9.9)
    assert "no longer gains" in reason
    assert 4096 < tried[-1] < 100_000


def test_a_grid_that_would_not_fit_is_not_tried():
    tried, reason = run(10, rtol=1e-6, max_memory=2**23)
    assert 2**19 < tried[-1] <= 2**20
    assert 80 < int(reason.split("about ")[1].split()[0]) < 120
    assert "max_memory is 8 MiB" in reason


def test_progress_of_a_least_probability_is_the_right_way_up():
    seen, risks = [], [stats.beta(2, 2)] * 3
    bracket = rb.min_tail_probability(risks, 1.0, progress=lambda *state: seen.append(state))
    assert seen[-1][1:] == (bracket.lower, bracket.upper)


@pytest.mark.parametrize(
    ("limit", "options", "steps", "reason"),
    [
        # Fourfold until gains can be extrapolated, then eightfold, and at last as far as needed.
        (10, {"rtol": 1e-5}, [133, 532, 2128, 8512, 68096, 544768, 1634304], ""),
        # What is left to gain at 8512 steps is 0.012, which is worth a try only for a small gap.
        (9.7, {}, [133, 532, 2128, 8512], "no longer gains"),
        (9.8, {}, [133, 532, 2128, 8512, 68096], "no longer gains"),
        (9.8, {"max_memory": 80_000}, [133, 532, 2128, 8512], "would gain too little"),
        (10, {"max_memory": 80_000}, [133, 532, 2128, 8512], "max_memory"),
        (10, {"max_memory": 1000}, [], "max_memory"),
    ],
)
def test_the_schedule(limit, options, steps, reason):
    tried, found = run(limit, **options)
    assert tried == steps
    assert reason in found
    assert bool(found) == bool(reason)


@pytest.mark.parametrize("different", [1, 12])
def test_a_grid_takes_about_the_memory_that_is_reckoned(different):
    portfolio = Marginals.of([stats.norm(k % different) for k in range(12)])
    grid = Grid(portfolio, Goal())
    tracemalloc.start()
    for steps in (2**17, 2**18):
        grid.arrangement.resize(steps)
        grid.totals(0.5, -1e9, 0.0)
        kept = grid.coupling()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 0.5 < peak / (kept.order.shape[1] * bytes_per_step(portfolio)) <= 1
