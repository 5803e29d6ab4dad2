"""A list of levels or thresholds in one call, beside a loop over them."""

import time

import numpy as np
from scipy import stats
from timing import row, seconds, start_table, timed

import riskbounds as rb

LEVELS = 1 - np.geomspace(0.2, 0.001, 25)
MIXED = [stats.lognorm(1), stats.gamma(3), stats.lomax(2.5), stats.weibull_min(1.5), stats.t(4)]
PAIRS = [rb.BlockLaw((k, k + 1), rb.copulas.Gaussian(0.5)) for k in (0, 2)]
CASES = {
    "8 equal Lomax": ([stats.lomax(2)] * 8, None),
    "5 families": (MIXED, None),
    "the same, with two Gaussian pairs": (MIXED, PAIRS),
    "10 samples of 10,000": (list(np.random.default_rng(0).lognormal(size=(10, 10_000))), None),
}


def compare(bound, risks, points, given):
    """Return the time of a loop and that of one call."""
    calls = (
        lambda: [bound(risks, point, given=given) for point in points],
        lambda: bound(risks, points, given=given),
    )
    return [seconds(timed(call, clock=time.process_time)[0]) for call in calls]


headings = [f"{name}, {way}" for name in ("worst VaR", "max tail") for way in ("loop", "list")]
start_table(f"Curves of {LEVELS.size} points, CPU time", "risks", *headings)
for name, (risks, given) in CASES.items():
    thresholds = rb.comonotonic_var(risks, LEVELS)
    row(
        name,
        *compare(rb.worst_var, risks, LEVELS, given),
        *compare(rb.max_tail_probability, risks, thresholds, given),
    )
