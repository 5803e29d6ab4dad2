"""Best VaR and best ES, and the bounds on samples, beside the peers. Times are CPU times.

A peer rearranges two grids, of the lower and of the upper ends of N cells, and gives the two
results as a range. Neither offers the best ES by name, so it is read off the rearranged grids.
"""

from functools import partial
from time import process_time

import numpy as np
from books import books
from rearrangement_algorithm import bounds_VaR
from riskvalidation.aggregation.bounds import rearrangement_algorithm
from scipy import stats
from timing import row, seconds, start_table, timed

import riskbounds as rb

LEVEL = 0.99
# The levels that each bound's grid covers.
SPANS = {"worst_var": (LEVEL, 1), "best_var": (0, LEVEL), "best_es": (0, 1)}
# A peer stops once a sweep gains less than this.
SETTLED = 1e-3

BOOKS = books(1)
SMOOTH = {
    "8 log-normal": [stats.lognorm(shape) for shape in np.linspace(0.3, 0.8, 8)],
    "20 gamma": [stats.gamma(shape) for shape in np.linspace(1, 6, 20)],
    "6 Weibull": [stats.weibull_min(shape, scale=5) for shape in np.linspace(1.2, 3, 6)],
    "6 P&L t": BOOKS["6 P&L t"],
}
SAMPLES = ["5 samples 2k", "10 samples 10k", "4 capped lines", "8 returns 1k", "uneven samples"]

cpu_timed = partial(timed, clock=process_time)


def quantile_function(risk):
    if hasattr(risk, "ppf"):
        return risk.ppf
    ordered = np.sort(risk)
    return lambda u: ordered[np.maximum(np.ceil(np.round(u * risk.size, 8)).astype(int) - 1, 0)]


def grids(risks, bound, steps):
    """Return the two grids; an infinite end is replaced by the middle of its cell."""
    levels = np.linspace(*SPANS[bound], 2 * steps + 1)
    functions = [quantile_function(risk) for risk in risks]
    table = np.column_stack([function(levels[::2]) for function in functions])
    middles = np.column_stack([function(levels[[1, -2]]) for function in functions])
    table[[0, -1]] = np.where(np.isfinite(table[[0, -1]]), table[[0, -1]], middles)
    return table[:-1].copy(), table[1:].copy()


def riskvalidation(risks, bound, steps):
    objective = "max-min-row-sum" if bound == "worst_var" else "min-max-row-sum"
    runs = [
        rearrangement_algorithm(grid, objective, SETTLED, 1000, 0)
        for grid in grids(risks, bound, steps)
    ]
    if bound != "best_es":
        return [run[1] for run in runs]
    return [np.sort(run[0].sum(axis=1))[round(LEVEL * steps) :].mean() for run in runs]


def rearrangement(risks, bound, steps):
    np.random.seed(0)  # noqa: NPY002, since the peer shuffles with NumPy's global generator
    method = "upper" if bound == "worst_var" else "lower"
    functions = [quantile_function(risk) for risk in risks]
    return [value for value, _ in bounds_VaR(LEVEL, functions, steps, SETTLED, method=method)]


def fastest(risks, bound, steps):
    """Return the time, the name and the range of the faster peer, with its grids."""
    peers = {"riskvalidation": riskvalidation}
    if bound != "best_es":
        peers["rearrangement-algorithm"] = rearrangement
    runs = {name: cpu_timed(partial(peer, risks, bound, steps)) for name, peer in peers.items()}
    return min((time, name, sorted(ends)) for name, (time, ends) in runs.items())


def compare(title, cases, tolerances):
    start_table(
        title,
        *("call", "risks", "N", "faster peer", "its range", "its time"),
        *("our bracket", "our time", "speed-up"),
    )
    for bound, name, risks, steps in cases:
        theirs, peer, (low, high) = fastest(risks, bound, steps)
        call = partial(getattr(rb, bound), risks, LEVEL, **tolerances(risks, high - low))
        ours, bracket = cpu_timed(call, 2)
        assert rb.verify(bracket, risks)
        slack = 1e-9 * abs(high)
        misses = bool(high + slack < bracket.lower or bracket.upper < low - slack)
        row(
            *(
                f"`{bound}`",
                name,
                f"{steps:,}",
                peer,
                f"{low:.6g} to {high:.6g}{' (misses)' * misses}",
                seconds(theirs),
            ),
            f"{bracket.lower:.6g} to {bracket.upper:.6g}{' (open)' * (not bracket.converged)}",
            *(
                seconds(ours),
                f"{theirs / ours:.2g}" if theirs < 10 * ours else f"{theirs / ours:.0f}",
            ),
        )


if __name__ == "__main__":
    compare(
        f"Smooth laws at {LEVEL}, to a bracket no wider than the peer's range",
        [(bound, *case, 100_000) for bound in ("best_var", "best_es") for case in SMOOTH.items()],
        lambda _, width: {"rtol": 0, "atol": width},
    )
    compare(
        f"Samples at {LEVEL}, to 0.1% or to 0.01% of the comonotonic VaR",
        [(bound, name, BOOKS[name], 10_000) for bound in SPANS for name in SAMPLES],
        lambda risks, _: {"atol": 1e-4 * abs(rb.comonotonic_var(risks, LEVEL))},
    )
