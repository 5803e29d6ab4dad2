"""The clock here is a counter, so that a search can be stopped at any of its steps."""

from itertools import count
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds.sums import _deadline

DATA = list(np.random.default_rng(0).gamma(2, 3, (4, 25)))
SMOOTH = [stats.lognorm(1), stats.gamma(3), stats.t(4), stats.norm()]
CALLS = {
    "worst_var": 0.3,
    "best_var": 0.9,
    "best_es": 0.9,
    "max_tail_probability": 30,
    "min_tail_probability": 22,
}


@pytest.mark.parametrize("risks", [DATA, SMOOTH])
@pytest.mark.parametrize("bound", CALLS)
def test_a_search_that_is_cut_short_gives_a_true_bracket(monkeypatch, risks, bound):
    argument = CALLS[bound] / (5 if risks is SMOOTH and "probability" in bound else 1)
    brackets = []
    for seconds in (0.5, 30, 100):
        clock = count()
        monkeypatch.setattr(_deadline, "time", SimpleNamespace(monotonic=clock.__next__))
        brackets.append(
            getattr(rb, bound)(risks, argument, rtol=1e-7, max_memory=2**23, max_seconds=seconds)
        )
        assert rb.verify(brackets[-1], risks)
        assert next(clock) < seconds + 100
    assert f"max_seconds is {0.5}" in brackets[0].reason
    assert brackets[-1].gap < brackets[0].gap


def test_the_limit_ends_with_the_call():
    assert rb.worst_es(DATA, 0.9, max_seconds=1e-9).converged
    assert not _deadline.overdue()
    assert rb.worst_var(DATA, 0.7, max_seconds=np.inf) == rb.worst_var(DATA, 0.7)


@pytest.mark.parametrize("seconds", [0, -1, np.nan, "3", True, np.array([1, 2])])
def test_a_limit_that_is_no_time_is_refused(seconds):
    with pytest.raises((TypeError, ValueError), match="max_seconds"):
        rb.best_var(DATA, 0.9, max_seconds=seconds)
