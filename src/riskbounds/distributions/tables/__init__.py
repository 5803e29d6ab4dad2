"""A continuous law without a closed form, as a table of each tail that states its own error.

`_functions` -> `_fit` (polynomials) -> `_knots` (cubics) -> `_table`; `_tabulate` runs and checks
these steps, and `_continuous` is the marginal.
"""

# ruff: noqa: F401
from riskbounds.distributions.tables._axis import Axis
from riskbounds.distributions.tables._continuous import Continuous, Tables
from riskbounds.distributions.tables._fit import AtomError
from riskbounds.distributions.tables._functions import (
    Functions,
    integrated_tail,
    with_integrated_tails,
)
from riskbounds.distributions.tables._knots import (
    CAUSE,
    LEAST_ATOM,
    PROBES,
    REACH,
    ULP,
    table_of_quantiles,
)
from riskbounds.distributions.tables._table import PIVOT
from riskbounds.distributions.tables._tabulate import tabulate, tabulate_once

__all__: list[str] = []
