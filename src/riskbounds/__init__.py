"""Bounds on the tail probability, VaR and Expected Shortfall of dependent risks."""

from riskbounds.distributions import Discrete, Marginal, as_marginal, copulas
from riskbounds.sums import (
    comonotonic_var,
    dual_tail_probability,
    dual_var,
    standard_tail_probability,
    standard_var,
)

__all__ = [
    "Discrete",
    "Marginal",
    "as_marginal",
    "comonotonic_var",
    "copulas",
    "dual_tail_probability",
    "dual_var",
    "standard_tail_probability",
    "standard_var",
]
