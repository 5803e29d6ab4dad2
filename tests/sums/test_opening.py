"""Quick windows, graded cells and ramps that repeat, on smooth laws."""

import numpy as np
import pytest
from scipy import stats

import riskbounds as rb
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.certificates import MixedIntegerRounding
from riskbounds.evidence.couplings import MixedCells, Slices
from riskbounds.sums.inner._weighted import WeightedArrangement
from riskbounds.sums.outer import best_windows, ceiling, quick_windows

FAMILIES = (
    lambda u: stats.lognorm(u(0.3, 1.5), scale=u(5, 20)),
    lambda u: stats.t(u(3, 8), u(5, 9), u(1, 5)),
    lambda u: stats.gamma(u(0.5, 6), scale=u(1, 9)),
    lambda u: stats.weibull_min(u(0.6, 2.5), scale=u(1, 9)),
    lambda u: stats.norm(u(5, 9), u(1, 5)),
)


def portfolio(seed):
    """Return risks of one family, or for larger seeds of several."""
    rng = np.random.default_rng(seed)
    kinds = rng.choice(5, rng.integers(3, 9)) if seed >= 5 else [seed] * 6
    return [FAMILIES[kind](rng.uniform) for kind in kinds]


def holds(bracket, risks):
    """The marginals are right, and the total is at most the upper end as often as it must be."""
    drawn = bracket.sample(10_000)
    assert rb.verify(bracket, risks)
    assert (
        min(stats.kstest(x, risk.cdf).pvalue for x, risk in zip(drawn.T, risks, strict=True)) > 1e-4
    )
    within = np.all(drawn < [risk.ppf(bracket.level) for risk in risks], axis=1)
    assert within.mean() == pytest.approx(bracket.level, abs=0.015)
    assert drawn[within].sum(axis=1).max() <= bracket.upper + 1e-9 * abs(bracket.upper)


@pytest.mark.parametrize(
    "seed", [*range(8), *(pytest.param(k, marks=pytest.mark.sweep) for k in range(8, 60))]
)
def test_a_best_var_closes_on_few_scenarios(seed):
    bracket = rb.best_var(risks := portfolio(seed), 0.99)
    coupling = bracket._evidence.coupling.inner
    assert bracket.converged
    assert isinstance(coupling, MixedCells)
    assert coupling.weights.size < 10_000
    holds(bracket, risks)


@pytest.mark.parametrize("seed", [0, 1, 2, 5, 6])
def test_quick_windows_are_as_good_as_the_thorough_ones(seed):
    signed = Marginals.of(portfolio(seed)).signed(-1)
    quick, best = (search(signed, 0.99) for search in (quick_windows, best_windows))
    assert quick.mass <= 0.99
    assert ceiling(signed, quick) == pytest.approx(ceiling(signed, best), rel=1e-6)


@pytest.mark.parametrize("seed", range(5, 10))
def test_the_search_claims_no_more_than_the_check_finds(seed):
    rng, risks = np.random.default_rng(seed), Marginals.of(portfolio(seed))
    cells = WeightedArrangement.of(risks, 0.9, 1e3, 1e-3)
    cells.split(np.array([8]))
    cells.split(2 ** rng.integers(4, size=8))
    cells.shuffle(rng)
    floors, coupling = cells.certain_floors(), cells.coupling()
    top = Slices.whole(risks.marginals).between(0, 0.9)
    for floor in floors:
        claimed = 0.9 * coupling.weights[floors >= floor].sum()
        assert coupling.tail_probability(top, floor) >= claimed - 1e-12


def test_the_doubt_of_a_table_is_allowed_for_in_short_chords():
    risks = Marginals.of([stats.laplace()] * 3)
    cells = WeightedArrangement.of(risks, 0.6, 1e3, 1e-3)
    cells.split(np.array([2**14]))
    cells.shuffle(np.random.default_rng(0))
    floors, top = cells.certain_floors(), Slices.whole(risks.marginals).between(0, 0.6)
    for floor in np.sort(floors)[:2000:100]:
        claimed = 0.6 * np.mean(floors >= floor)
        assert cells.coupling().tail_probability(top, floor) >= claimed - 1e-12


def test_symmetric_unimodal_laws_reach_their_mean():
    # They mix (Rüschendorf and Uckelmann 2002), so at a level near 0 the worst VaR is the mean.
    bracket = rb.worst_var([stats.beta(2, 2)] * 5, 1e-9, rtol=1e-4)
    assert bracket.converged
    assert 2.5 in bracket


def test_a_tiny_least_probability_needs_little_memory():
    risks = [stats.lognorm(shape) for shape in (1.5, 1.0, 0.8, 0.5)]
    bracket = rb.min_tail_probability(risks, 5000, max_memory=2**21)
    assert bracket.converged
    assert bracket.lower > risks[0].sf(5000.001)
    assert bracket.upper < risks[0].sf(4990)
    assert rb.verify(bracket, risks)


def test_the_light_scenarios_stay_at_the_foot_of_one_risk_among_many():
    for seed in range(6):
        uniform = np.random.default_rng(seed).uniform
        risks = [stats.lognorm(uniform(0.2, 1.5), scale=uniform(1, 50)) for _ in range(30)]
        threshold = rb.comonotonic_var(risks, 0.99) / 3
        assert rb.min_tail_probability(risks, threshold, max_memory=2**24).converged


def test_equal_heavy_tails_close_beyond_the_dual_bound():
    risks = [stats.lognorm(1)] * 5
    bracket = rb.best_var(risks, 0.99, rtol=1e-4)
    assert bracket.converged
    assert isinstance(bracket._evidence.certificate, MixedIntegerRounding)
    assert bracket.lower > rb.dual_var(risks, 0.99, side="lower") + 0.03
    holds(bracket, risks)
    least = rb.min_tail_probability(risks, bracket.upper)
    assert least.converged
    assert 0.00998 < least.lower <= 0.01
    assert rb.verify(least, risks)


def test_a_large_shift_does_not_make_a_gap_rounding():
    shapes = [0.94, 1.97, 0.62, 1.51, 1.59, 0.98, 0.76, 1.73, 0.27]
    scales = [1.87, 3.7, 3.56, 3.16, 2.79, 2.43, 3.21, 1.73, 1.01]
    risks = [stats.lognorm(s, 1e6, scale) for s, scale in zip(shapes, scales, strict=True)]
    assert rb.best_var(risks, 0.5, rtol=0, atol=0.02).converged


def test_ramps_that_repeat_serve_laws_of_many_atoms():
    losses = np.round(np.random.default_rng(0).lognormal(0, 0.7, (3, 20_000)) * 1e4)
    found = rb.best_var(list(losses), 0.95, rtol=1e-5, max_memory=2**16)
    assert found.lower > rb.dual_var(list(losses), 0.95, side="lower")
    assert found.lower.is_integer()
    assert rb.verify(found, list(losses))
