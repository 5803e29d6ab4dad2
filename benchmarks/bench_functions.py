"""The quantile grid beside pba's Frechet sum and product; a curve of the sharp bounds."""

import tracemalloc
import warnings

import numpy as np
import pba
from scipy import stats
from timing import row, seconds, start_table, timed

from riskbounds.functions import cdf_bounds, grid_bounds

RISKS = [stats.expon(), stats.lomax(2)]


def peer(method, steps):
    """Time the operation alone, on boxes whose last cell is cut off, as pba needs."""
    edges = np.minimum(np.arange(steps + 1) / steps, 1 - 0.1 / steps)
    x, y = (pba.Pbox(risk.ppf(edges[:-1]), risk.ppf(edges[1:]), steps=steps) for risk in RISKS)
    with warnings.catch_warnings(action="ignore"):
        return timed(lambda: getattr(x, method)(y, method="f"))[0]


start_table(
    "Exp(1) and Lomax(2), dependence unknown",
    *("operation", "steps", "pba", "riskbounds", "speed-up", "our memory"),
)
for name, method in (("sum", "add"), ("product", "mul")):
    for steps in (1000, 10_000):
        ours = timed(lambda n=name, s=steps: grid_bounds(n, RISKS, steps=s), 5)[0]
        tracemalloc.start()
        grid_bounds(name, RISKS, steps=steps)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        theirs = peer(method, steps)
        times = seconds(theirs), seconds(ours), f"{theirs / ours:.0f}"
        row(name, f"{steps:,}", *times, f"{peak / 1e6:.1f} MB")

THRESHOLDS = np.linspace(0.1, 20, 100)
start_table("cdf_bounds at 100 thresholds", "operation", "in a loop", "as an array")
for name in ("sum", "product"):
    loop = timed(lambda n=name: [cdf_bounds(n, RISKS, s) for s in THRESHOLDS])[0]
    row(name, seconds(loop), seconds(timed(lambda n=name: cdf_bounds(n, RISKS, THRESHOLDS), 3)[0]))
