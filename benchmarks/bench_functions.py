"""The quantile grid beside pba's Frechet sum and product."""

import tracemalloc
import warnings

import numpy as np
import pba
from scipy import stats
from timing import row, seconds, start_table, timed

from riskbounds.functions import grid_bounds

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
