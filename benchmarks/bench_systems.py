"""The search over weights, and the conditional bound, for stars of unequal risks."""

from functools import partial

import numpy as np
from scipy import stats
from timing import row, seconds, start_table, timed

from riskbounds import copulas, systems

start_table("A star of Lomax risks with Frank(2) pairs", "call", "risks", "time")
for call, size, threshold in [
    (systems.weighted_tail_probability, 4, 20),
    (systems.weighted_tail_probability, 20, 200),
    (systems.conditional_tail_probability, 4, 20),
]:
    risks = [stats.lomax(theta) for theta in np.linspace(1.5, 2.5, size)]
    star = systems.System.star(risks, copulas.Frank(2))
    row(f"`{call.__name__}`", str(size), seconds(timed(partial(call, star, threshold))[0]))
