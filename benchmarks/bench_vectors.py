"""Bounds at one threshold, and at 100, for bivariate Pareto risks without a mean."""

from functools import partial

import numpy as np
from timing import row, seconds, start_table, timed

from riskbounds import vectors

law = vectors.MultivariatePareto(0.9)
calls = [
    vectors.standard_min_cdf,
    vectors.dual_min_cdf,
    vectors.standard_tail_probability,
    vectors.dual_tail_probability,
]
start_table(
    "Bivariate Pareto(0.9), s from 20 d^1.2",
    "d",
    "thresholds",
    *(f"`{call.__name__}`" for call in calls),
)
for size in (2, 5, 1000):
    for count in (1, 100):
        s = np.outer(20 * size**1.2 * np.geomspace(1, 10, count), [1, 1])
        times = (timed(partial(call, [law] * size, s), 3)[0] for call in calls)
        row(str(size), str(count), *map(seconds, times))
