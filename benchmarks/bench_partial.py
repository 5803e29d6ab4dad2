"""Curves of bounds under partial knowledge, point by point and from one list."""

import numpy as np
from scipy import stats
from timing import row, seconds, start_table, timed

from riskbounds import copulas, exact, partial

levels, lomax = 1 - np.geomspace(0.1, 0.001, 20), [stats.lomax(theta) for theta in (2, 2.5, 3, 4)]
small, pairs = [stats.binom(9, 0.3)] * 3, copulas.Gaussian(0.7)
positive, thresholds = exact.OrthantDependence("PQD"), np.arange(6, 26)

start_table("A curve of 20 points", "bound", "point by point", "as a list")
for name, points, bound in [
    (
        "Bonferroni, 4 Lomax risks at equal levels",
        levels,
        lambda at: partial.bonferroni_var(lomax, at, pairs, search="equal"),
    ),
    ("the same with a search", levels, lambda at: partial.bonferroni_var(lomax, at, pairs)),
    (
        "Bonferroni, 3 risks of 10 atoms",
        thresholds,
        lambda at: partial.bonferroni_tail_probability(small, at, pairs),
    ),
    (
        "exact, the same risks under PQD",
        thresholds,
        lambda at: exact.tail_probability(small, at, given=positive),
    ),
]:
    one_by_one = timed(lambda bound=bound, points=points: [*map(bound, points)])[0]
    together = timed(lambda bound=bound, points=points: bound(points))[0]
    row(name, seconds(one_by_one), seconds(together))
