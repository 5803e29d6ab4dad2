"""Cheap scenarios next to known ones: a quick guess, before the knapsack is asked."""

from collections.abc import Sequence

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.sums.columns._effort import Effort
from riskbounds.sums.columns._knapsack import undominated
from riskbounds.sums.columns._scenarios import Scenarios

# So many pairs of risks are tried in turn.
_PAIRS = 6
# A search in a table costs as much work as so many combinations in a knapsack.
_LOOKUP = 4


def neighbours(
    scenarios: Scenarios,
    values: Sequence[FloatArray],
    prices: Sequence[FloatArray],
    threshold: float,
    effort: Effort,
) -> Scenarios:
    """Let two risks at a time take their cheapest values that reach `threshold` with the rest."""
    scenarios, rows = scenarios.copy(), np.arange(len(scenarios))
    taken = np.array([own[k] for own, k in zip(values, scenarios.T, strict=True)])
    for _ in range(_PAIRS if rows.size else 0):
        i, j = effort.rng.choice(len(values), 2, replace=False)
        a, b = (undominated(prices[risk], values[risk]) for risk in (i, j))
        rest = np.delete(taken, [i, j], 0).sum(axis=0)
        partner = np.searchsorted(values[j][b], (threshold - rest)[:, None] - values[i][a])
        costs = prices[i][a] + np.append(prices[j][b], np.inf)[partner]
        best = np.argmin(costs, axis=1)
        better = costs[rows, best] < prices[i][scenarios[:, i]] + prices[j][scenarios[:, j]]
        for risk, moved in ((i, a[best[better]]), (j, b[partner[rows, best][better]])):
            scenarios[better, risk], taken[risk, better] = moved, values[risk][moved]
        effort.left -= _LOOKUP * costs.size
    return scenarios
