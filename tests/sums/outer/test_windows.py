import itertools

import numpy as np
import pytest
from scipy import optimize, stats

import riskbounds as rb
from riskbounds.distributions.internal import Marginals
from riskbounds.sums.outer import _windows

LOMAX = stats.lomax(2)


def test_standard_bounds_in_closed_form():
    risks = [LOMAX] * 5
    assert rb.standard_var(risks, 0.99) == pytest.approx(5 * LOMAX.isf(0.002))
    assert rb.standard_var(risks, 0.99, side="lower") == pytest.approx(9)
    assert rb.standard_tail_probability(risks, 45) == pytest.approx(0.05)
    assert rb.standard_tail_probability(risks, 9, side="lower") == pytest.approx(0.01)
    assert rb.comonotonic_var(risks, 0.99) == pytest.approx(45)
    scales = np.array([1.0, 2.0, 7.0])
    value = -scales @ np.log(0.01 * scales / scales.sum())
    assert rb.standard_var([stats.expon(scale=s) for s in scales], 0.99) == pytest.approx(value)


@pytest.mark.parametrize("seed", range(6))
def test_the_standard_bound_of_small_samples_is_the_best_of_all_splits(seed):
    rng = np.random.default_rng(seed)
    risks = np.sort(rng.integers(0, 1000, (4, 10)) ** 2)[:, ::-1]
    splits = [k for k in itertools.product(range(6), repeat=4) if sum(k) <= 5]
    assert rb.standard_var(list(risks), 0.5) == min(risks[range(4), k].sum() for k in splits)


def test_a_standard_bound_may_sit_on_a_gap():
    gapped = stats.rv_histogram(([97, 0, 3], [0, 1, 100, 101]), density=False)
    assert rb.standard_var([gapped] * 3, 0.91) == pytest.approx(3)
    assert rb.standard_tail_probability([gapped] * 3, 50) == pytest.approx(0.09, rel=1e-5)


@pytest.mark.parametrize(
    "risks",
    [
        [stats.norm(0, 1), stats.norm(0, 2), stats.gamma(3)],
        [stats.beta(2, 2), stats.expon(), stats.lognorm(1)],
    ],
)
@pytest.mark.parametrize("level", [0.2, 0.9])
def test_the_best_windows_against_direct_minimisation(risks, level):
    nodes, weights = np.polynomial.legendre.leggauss(200)

    def total(logs):
        *starts, width = (1 - level) * np.exp(logs) / np.exp(logs).sum()
        # In the logarithm of the tail, the integrand is smooth.
        ends = [np.log([start, start + width]) for start in starts]
        tails = [np.exp(np.interp(nodes, [-1, 1], end)) for end in ends]
        parts = zip(risks, tails, ends, strict=True)
        return sum(risk.isf(t) * t @ weights * np.ptp(end) / 2 for risk, t, end in parts) / width

    best = optimize.minimize(total, [-3, -3, -3, 0], bounds=[(-30, 0)] * 4).fun
    assert best - 1e-3 < rb.dual_var(risks, level) < best + 1e-7


def test_the_descent_settles_on_smooth_laws_well_before_its_limit(monkeypatch):
    portfolio, calls = Marginals.of([stats.lomax(index) for index in (1.5, 2, 3, 4)]), []
    means = _windows.window_means
    monkeypatch.setattr(_windows, "window_means", lambda *a: calls.append(1) or means(*a))
    windows, settled = _windows.balance(portfolio, 0.01)
    ends = portfolio.call("isf", windows.starts[:, None] + [0, windows.width])
    assert np.ptp(ends[:, 0] - ends[:, 1]) < 1e-6
    assert settled
    assert len(calls) < 80
