"""The exact scenarios where there are such, and otherwise the coupling's own."""

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.evidence._bracket import Bracket
from riskbounds.evidence.couplings import mean_of_lowest
from riskbounds.evidence.tail._exact import exact_table, exact_top, var_row
from riskbounds.evidence.tail._sample import sampled_table
from riskbounds.evidence.tail._table import ScenarioTable, Tail

_SEED = 0
# The most numbers in the tail of an exact table: for contributions, which every run has and which
# should take no second; and for a table that was asked for, which should fit into 1 GB.
_QUICK, _AFFORDABLE = 1e6, 2.5e7


def attaining_table(bracket: Bracket) -> ScenarioTable:
    """Return scenarios whose total has a VaR within the bracket of a worst VaR."""
    tail = Tail.of(bracket)
    table = exact_table(tail, _AFFORDABLE) or sampled_table(tail, np.random.default_rng(_SEED))
    return table.beside(tail.constants)


def lowest_tail_means(bracket: Bracket) -> FloatArray:
    """Return each risk's mean over the scenarios of the tail whose total is lowest.

    Exchanging risks of one law gives another coupling with the same total, so they share a mean.
    """
    tail = Tail.of(bracket)
    gap = 0.0 if tail.lower == tail.upper else tail.upper - tail.lower
    if (top := exact_top(tail, _QUICK)) is None:
        means = mean_of_lowest(*tail.coupling.lowest(tail.top, np.random.default_rng(_SEED)), gap)
    else:
        means = mean_of_lowest(top.units, top.losses, gap, top.losses[var_row(top, tail)])
    for part in tail.whole.parts:
        if np.any(means[part.risks] != means[part.risks[0]]):
            means[part.risks] = means[part.risks].mean()
    return tail.constants.inserted(means[None])[0]
