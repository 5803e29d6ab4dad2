"""Methods that propose a certificate, for the outer end. None is public."""

from riskbounds.sums.outer._allocation import allocate, coarse_nodes
from riskbounds.sums.outer._balance import balance
from riskbounds.sums.outer._ceilings import Search, tail_ceiling, var_ceiling
from riskbounds.sums.outer._knapsack import knapsack
from riskbounds.sums.outer._quick_windows import quick_windows
from riskbounds.sums.outer._rounding import rounding_probability, rounding_var
from riskbounds.sums.outer._tail_union import best_union, union_shares
from riskbounds.sums.outer._windows import best_windows, ceiling, standard_windows

__all__: list[str] = []
from riskbounds.sums.outer._trail import Trail
