"""The linear programme for three risks, under each kind of information."""

from functools import partial
from itertools import combinations

import numpy as np
from scipy import stats
from timing import row, seconds, start_table, timed

import riskbounds as rb
from riskbounds import copulas, exact

start_table("Largest P(S >= 1.5 n) for three risks of n atoms", "known", "n", "time", "value")
pairs = [exact.BlockLaw(at, copulas.Frank(2)) for at in combinations(range(3), 2)]
for name, size, given in [
    ("marginals alone", 40, []),
    ("variance of the total", 40, exact.VarianceCap(250)),
    ("covariances", 40, exact.Covariances(np.zeros((3, 3)))),
    ("all pairs", 40, pairs),
    ("PUOD", 20, exact.OrthantDependence("PUOD")),
    ("PQD", 20, exact.OrthantDependence("PQD")),
]:
    masses = np.geomspace(1, 0.04, size)
    risks = [rb.Discrete(np.arange(size), masses / masses.sum())] * 3
    time, found = timed(partial(exact.tail_probability, risks, 1.5 * size, given=given))
    row(name, str(size), seconds(time), f"{found.value:.6f}")

start_table("At the limit for orthant dependence", "risks", "asked", "time", "kind", "value")
masses = np.geomspace(1, 0.04, 31)
laws = {
    "binom(30, 0.1)": stats.binom(30, 0.1),
    "31 atoms": rb.Discrete(range(31), masses / sum(masses)),
}
for name, threshold, side, kind in [
    ("binom(30, 0.1)", 15, "upper", "PQD"),
    ("binom(30, 0.1)", 85, "upper", "PQD"),
    ("binom(30, 0.1)", 15, "lower", "PQD"),
    ("binom(30, 0.1)", 45, "lower", "PQD"),
    ("31 atoms", 46.5, "upper", "PQD"),
    ("31 atoms", 46.5, "lower", "PUOD"),
    ("31 atoms", 46.5, "lower", "PQD"),
]:
    given = exact.OrthantDependence(kind)
    call = partial(exact.tail_probability, [laws[name]] * 3, threshold, side=side, given=given)
    time, found = timed(call)
    row(
        f"3 x {name}",
        f"{side} at {threshold}, {kind}",
        seconds(time),
        found.kind,
        f"{found.value:.6g}",
    )
