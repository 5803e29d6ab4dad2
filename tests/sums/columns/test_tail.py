import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds.distributions import Discrete
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.certificates import Prices
from riskbounds.evidence.couplings import Comonotonic
from riskbounds.sums._goal import Attained, Ends, Goal
from riskbounds.sums.columns import packed_probability, packed_var

RNG = np.random.default_rng(2)
UNEVEN = [RNG.lognormal(2, 1, rows) for rows in (317, 1203, 4999, 853)]
LOANS = [
    Discrete([0, size], [1 - p, p])
    for size, p in zip(
        RNG.uniform(1, 100, 40).round(1), RNG.integers(2, 30, 40) / 1000, strict=True
    )
]


@pytest.mark.parametrize("risks", [UNEVEN, LOANS])
def test_data_close_below_the_dual_bound_and_can_be_sampled(risks):
    worst = rb.worst_var(risks, 0.99, rtol=1e-6)
    assert worst.converged
    assert worst.upper < rb.dual_var(risks, 0.99)
    assert rb.verify(worst, risks)
    drawn = worst.sample(100_000)
    assert np.mean(drawn.sum(axis=1) >= worst.lower - 1e-9) > 0.0088
    for column, law in zip(drawn.T, rb.distributions.as_marginals(risks), strict=True):
        points = law.isf([0.5, 0.05, 0.009, 0.002])
        error = np.mean(column[:, None] > points, axis=0) - law.sf(points)
        assert np.all(abs(error) <= 4.5 * np.sqrt(law.sf(points) / column.size))


@pytest.mark.parametrize(("level", "worst"), [(0.7, 1), (0.7 + 1e-12, 2), (0.8, 2), (0.81, 3)])
def test_a_tie_with_the_level_is_decided_exactly(level, worst):
    """Two of these default together with a probability of 0.3 at most, and three with 0.2."""
    portfolio = Marginals.of([[0, 0, 0, 0, 1]] * 3)
    mass = round(1 - level, 13) * (1 + portfolio.margin)
    ends = packed_var(portfolio, mass, mass, Ends(9, None, Attained(-1, Comonotonic())), Goal())
    assert (ends.inner.value, ends.outer, ends.reason) == (worst, worst, "")


def test_cells_of_continuous_laws_enclose_the_known_value():
    """Three uniform risks mix on their top 2/3 to a total of 2."""
    portfolio = Marginals.of([stats.uniform()] * 3)
    start = Ends(0.9, None, Attained(0.0, Comonotonic()))
    ends = packed_probability(portfolio, 2.0, start, Goal(rtol=0.03))
    assert ends.inner.value < 2 / 3 < ends.outer < 1.03 * ends.inner.value
    assert ends.certificate.tail_probability(portfolio.marginals, 2.0) <= ends.outer


def test_rungs_are_added_where_a_large_sample_needs_them():
    rng = np.random.default_rng(0)
    risks = [rng.gamma(shape, 2, 1000) for shape in (1, 2, 4)]
    bracket = rb.best_var(risks, 0.9, rtol=5e-4)
    assert bracket.converged
    assert rb.verify(bracket, risks)


def test_atoms_beside_a_continuous_law():
    risks = [[0, 0, 0, 4], [0, 0, 0, 0, 5], stats.uniform(0, 1)]
    # Both large losses are needed, and the rarer has the probability 0.2.
    bracket = rb.max_tail_probability(risks, 6.5)
    assert bracket.converged
    assert 0.2 in bracket
    assert rb.verify(bracket, risks)


def test_the_work_that_memory_allows_ends_a_search_with_a_true_bracket():
    steps = []
    short = rb.worst_var(
        UNEVEN, 0.95, rtol=0, max_memory=2**23, progress=lambda *a: steps.append(a)
    )
    assert "column generation has done the work that max_memory allows" in short.reason
    assert steps[-1][1:] == (short.lower, short.upper)
    assert rb.verify(short, UNEVEN)


def test_the_same_call_gives_the_same_evidence():
    one, other = (rb.worst_var(LOANS, 0.99, rtol=1e-6) for _ in range(2))
    assert isinstance(one._evidence.certificate, Prices)
    assert np.array_equal(one.sample(2000), other.sample(2000))
