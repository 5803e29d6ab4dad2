"""What the other packages use of this one, besides its public names. None of it is public."""

from riskbounds.sums._deadline import deadline, overdue, seconds_left
from riskbounds.sums._goal import DEFAULT_MEMORY, Goal, Progress
from riskbounds.sums._sharp import late_reason, marginal_bracket, marginal_solver
from riskbounds.sums.classical import rough_dual_var
from riskbounds.sums.outer import (
    Trail,
    allocate,
    coarse_nodes,
    knapsack,
    standard_windows,
    tail_ceiling,
    var_ceiling,
)
