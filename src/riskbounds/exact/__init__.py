"""Sharp bounds by linear programming, and by the supermodular and Delta-monotone orders.

Theorems and equations are numbered as in Rueschendorf (2017).
"""

from riskbounds.exact._bounds import Solution, expectation, tail_probability
from riskbounds.exact._cells import Atoms
from riskbounds.exact._orders import (
    correlation_bounds,
    delta_monotone_bounds,
    hoeffding_bounds,
    supermodular_max,
    supermodular_min_estimate,
)
from riskbounds.exact._var import var
from riskbounds.knowledge import (
    BlockLaw,
    CdfBounds,
    Covariances,
    OrthantDependence,
    VarianceCap,
)

__all__ = [
    "Atoms",
    "BlockLaw",
    "CdfBounds",
    "Covariances",
    "OrthantDependence",
    "Solution",
    "VarianceCap",
    "correlation_bounds",
    "delta_monotone_bounds",
    "expectation",
    "hoeffding_bounds",
    "supermodular_max",
    "supermodular_min_estimate",
    "tail_probability",
    "var",
]
