"""Worst VaR beside the peers, and at scale."""

import resource
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from time import process_time

import numpy as np
from scipy import stats
from timing import row, seconds, start_table, timed

import riskbounds as rb
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.couplings import Comonotonic
from riskbounds.sums._goal import Attained, Goal
from riskbounds.sums.inner import rearranged_var

LEVEL = 0.99


def lomax(count):
    return [stats.lomax(theta) for theta in np.linspace(1.4, 1.6, count)]


def lognormal(count):
    return [stats.lognorm(sigma) for sigma in np.linspace(0.5, 1.5, count)]


PORTFOLIOS = {
    "8 Lomax(2)": [stats.lomax(2)] * 8,
    "56 Lomax(2)": [stats.lomax(2)] * 56,
    "100 Lomax, 1.4 to 1.6": lomax(100),
    "648 Lomax(2)": [stats.lomax(2)] * 648,
}


def riskvalidation_range(risks, steps):
    """Time its two runs, on grids that are built outside the clock."""
    from riskvalidation.aggregation.bounds import rearrangement_algorithm

    tails = (1 - LEVEL) * np.append(np.arange(steps, 0, -1), 0.5) / steps
    table = np.column_stack([risk.isf(tails) for risk in risks])
    grids = table[:-1].copy(), table[1:].copy()
    return timed(
        lambda: [rearrangement_algorithm(g, "max-min-row-sum", 1e-3, 1000, 0)[1] for g in grids]
    )


def rearrangement_algorithm_range(risks, steps):
    from rearrangement_algorithm import bounds_VaR

    quantiles = [risk.ppf for risk in risks]
    time, ends = timed(lambda: bounds_VaR(LEVEL, quantiles, steps, method="upper", abstol=1e-3))
    return time, [value for value, _ in ends]


def grid_only(risks, width):
    """The route that `worst_var` takes where no exact construction applies."""
    portfolio, outer = Marginals.of(risks), rb.dual_var(risks, LEVEL)
    nothing = Attained(-np.inf, Comonotonic())
    found, _ = rearranged_var(portfolio, 0.01, outer, Goal(rtol=0, atol=width), nothing)
    return outer - found.value


def beside(peer, peer_range, cases):
    start_table(
        f"Worst VaR at {LEVEL}, to a bracket no wider than the peer's range",
        *("case", "N", "range", peer, "riskbounds", "gap", "speed-up", "grid only", "speed-up"),
    )
    for name, steps in cases.items():
        risks = PORTFOLIOS[name]
        theirs, (low, high) = peer_range(risks, steps)
        width = high - low
        ours, bracket = timed(lambda r=risks, w=width: rb.worst_var(r, LEVEL, rtol=0, atol=w), 3)
        grid, gap = timed(lambda r=risks, w=width: grid_only(r, w), 3)
        assert rb.verify(bracket, risks)
        assert max(gap, bracket.gap) <= width
        row(
            *(name, f"{steps:,}", f"{width:.3g}", seconds(theirs)),
            *(seconds(ours), f"{bracket.gap:.0e}", f"{theirs / ours:.0f}"),
            *(seconds(grid), f"{theirs / grid:.0f}"),
        )


def mixed(count):
    """A tenth of the risks are samples, which no exact construction covers."""
    rng = np.random.default_rng(0)
    return lomax(count - count // 10) + list(rng.lognormal(size=(count // 10, 10_000)))


def samples(count, rows=5000):
    return list(np.random.default_rng(0).lognormal(size=(count, rows)))


def long_samples(count):
    return samples(count, 50_000)


def samples_in_cents(count):
    return [np.round(100 * sample, 2) for sample in samples(count)]


def unequal_samples(count):
    rng = np.random.default_rng(0)
    return [
        rng.lognormal(rng.uniform(0, 4), rng.uniform(0.4, 1.5), rng.integers(1000, 9000))
        for _ in range(count)
    ]


def heavy_samples(count):
    rng = np.random.default_rng(0)
    return [rng.pareto(rng.uniform(1.1, 3), 5000) * rng.uniform(1, 20) for _ in range(count)]


def alone(function, family, count):
    risks = family(count)
    time, result = timed(lambda: function(risks, LEVEL), clock=process_time)
    gap = f"{result.gap / result.lower:.0e}" if isinstance(result, rb.Bracket) else ""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    name = f"{count:,} {family.__name__.replace('_', ' ')}"
    return function.__name__, name, seconds(time), gap, f"{peak:.0f} MB"


def at_scale():
    start_table("Different marginals", "call", "risks", "CPU time", "relative gap", "peak memory")
    for case in [
        (rb.dual_var, lomax, 1000),
        (rb.dual_var, lomax, 10_000),
        (rb.dual_var, lognormal, 10_000),
        (rb.worst_var, lomax, 1000),
        (rb.worst_var, lognormal, 1000),
        (rb.worst_var, mixed, 1000),
        (rb.worst_var, samples, 1000),
        (rb.worst_var, samples, 10_000),
        (rb.worst_var, long_samples, 1000),
        (rb.worst_var, samples_in_cents, 1000),
        (rb.worst_var, unequal_samples, 1000),
        (rb.worst_var, heavy_samples, 1000),
    ]:
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            row(*process.submit(alone, *case).result())


if __name__ == "__main__":
    at_scale()  # First, since a new process starts from its parent's peak memory.
    sizes = dict(zip(PORTFOLIOS, [100_000, 100_000, 2**14, 2**14], strict=True))
    beside("riskvalidation", riskvalidation_range, sizes)
    # This peer's time grows with the square of the number of risks, so it gets small grids.
    sizes = dict(zip(PORTFOLIOS, [10_000, 1000, 1000], strict=False))
    beside("rearrangement-algorithm", rearrangement_algorithm_range, sizes)
