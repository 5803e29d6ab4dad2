import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskbounds.numerics.linear import Highs
from riskbounds.systems._small_tables import packed_tail

COINS = [np.array([0.0, 1.0])] * 3, [np.full(2, 0.5)] * 3


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.floats(-4, 4))
def test_two_risks_against_makarovs_formula(seed, rest):
    rng = np.random.default_rng(seed)
    (x, y), (p, q) = rng.normal(size=(2, 5)), rng.dirichlet(np.ones(5), 2)
    sharp = min(p[x > u].sum() + q[y >= rest - u].sum() for u in [-np.inf, *x])
    lower, upper = packed_tail([x, y], [p, q], rest)
    assert sharp - 1e-8 < lower <= sharp <= upper + 1e-15 < sharp + 1e-8


def test_a_tie_is_left_open_and_a_large_table_alone():
    assert packed_tail(*COINS, 2) == pytest.approx((0.0, 0.75))
    assert packed_tail(*COINS, 1.5) == pytest.approx((0.75, 0.75))
    assert packed_tail([np.arange(50.0)] * 2, [np.full(50, 0.02)] * 2, 90) == (0, 1)


@pytest.mark.parametrize("factor", [0.5, 1.2])
def test_a_wrong_answer_of_the_solver_costs_only_width(monkeypatch, factor):
    def run(*arguments, solve=Highs.run, **options):
        found = solve(*arguments, **options)
        return found._replace(x=factor * found.x, marginals=factor * found.marginals)

    monkeypatch.setattr(Highs, "run", run)
    lower, upper = packed_tail(*COINS, 1.5)
    assert lower <= 0.75 <= upper
