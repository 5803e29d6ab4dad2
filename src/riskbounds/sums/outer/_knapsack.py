"""The allocation of a probability among a few risks with atoms, whose costs are far from convex."""

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals
from riskbounds.numerics.rounding import NEAR, sum_of
from riskbounds.sums.outer._allocation import Allocation, Cost

# The most partial allocations that the knapsack keeps.
_FRONT = 256


def knapsack(portfolio: Marginals, cost: Cost, nodes: FloatArray, budget: float) -> Allocation:
    """Add the risks one by one, keeping the partial allocations that no other one beats.

    This is exact over `nodes` while those stay few, as they do for a few small discrete laws.
    """
    table = cost(portfolio, nodes)
    spent, value, shares = np.zeros(1), np.zeros(1), np.zeros((1, 0))
    for group in portfolio.index:
        options, first = np.unique(nodes[group], return_index=True)
        used = (spent[:, None] + options).ravel()
        total = sum_of(value[:, None], table[group, first]).ravel()
        order = np.lexsort((total, used))
        order = order[used[order] <= budget * (1 + NEAR)]
        keep = order[total[order] <= np.fmin.accumulate(total[order])]
        keep = keep[np.append(True, total[keep][1:] < total[keep][:-1])]
        keep = keep[np.unique(np.linspace(0, keep.size - 1, _FRONT).round().astype(int))]
        spent, value = used[keep], total[keep]
        shares = np.column_stack([shares[keep // options.size], options[keep % options.size]])
    return Allocation(float(value[-1]), shares[-1])
