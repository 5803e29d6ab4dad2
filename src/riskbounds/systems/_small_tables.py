"""The largest P(Y_1 + ... + Y_n >= rest) for risks with few atoms, by one linear programme.

It packs as much probability as the marginals allow into the scenarios that reach the rest. The
solver is not trusted: both ends are derived again from what it returns.
"""

import math
from functools import reduce

import numpy as np
from scipy import sparse

from riskbounds._arguments import FloatArray
from riskbounds.numerics.linear import Highs, Programme
from riskbounds.numerics.rounding import EPS, LONG_SUM

# Up to so many scenarios the programme is quicker than a search, and needs far fewer seconds.
_MOST_SCENARIOS, _SECONDS = 2000, 10


def packed_tail(
    values: list[FloatArray], masses: list[FloatArray], rest: float
) -> tuple[float, float]:
    """Return two numbers that enclose it; 0 and 1 if there are too many scenarios."""
    sizes = [own.size for own in values]
    if math.prod(sizes) > _MOST_SCENARIOS:
        return 0.0, 1.0
    totals = reduce(np.add.outer, values)
    # A total within rounding of the rest counts for the upper end, and not for the lower one.
    blur = EPS * len(values) * reduce(np.add.outer, map(abs, values))
    reaching = totals >= rest - blur
    if not (count := np.count_nonzero(reaching)):
        return 0.0, 0.0
    # The atoms of all risks are numbered in a row; each scenario uses one of every risk.
    atoms = np.array(np.nonzero(reaching)) + np.cumsum([0, *sizes[:-1]])[:, None]
    supply = np.concatenate(masses)
    entries = np.ones(atoms.size), (atoms.ravel(), np.tile(np.arange(count), len(sizes)))
    uses = sparse.csc_array(entries, (supply.size, count))
    matrix = sparse.hstack([uses, sparse.eye_array(supply.size)], "csc")
    costs = np.append(-np.ones(count), np.zeros(supply.size))
    programme = Programme(matrix, supply, costs, np.full(costs.size, np.inf))
    if (solved := Highs(_SECONDS).run(programme, interior=False)) is None:
        return 0.0, 1.0
    # Whatever a packing takes beyond an atom's mass is given back.
    packing = np.maximum(solved.x[:count], 0) * (totals >= rest + blur)[reaching]
    lower = packing.sum() - np.maximum(uses @ packing - supply, 0).sum()
    # Prices under which every such scenario costs at least 1 bound the probability of them all.
    prices = np.maximum(-solved.marginals, 0)
    cheapest = prices[atoms].sum(axis=0).min()
    upper = prices @ supply / cheapest if cheapest > 0 else 1.0
    return max(float(lower) * (1 - LONG_SUM), 0.0), min(float(upper) * (1 + LONG_SUM), 1.0)
