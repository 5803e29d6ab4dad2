"""What the other packages use of this one, besides its public names. None of it is public."""

from riskbounds.sums._allocation import allocate, coarse_nodes, knapsack
from riskbounds.sums._outer import rough_dual_var, tail_ceiling, var_ceiling
from riskbounds.sums._windows import standard_windows
