"""Bounds on the sum of risks when only their marginal laws are known."""

from riskbounds.sums._outer import (
    comonotonic_var,
    dual_tail_probability,
    dual_var,
    standard_tail_probability,
    standard_var,
)

__all__ = [
    "comonotonic_var",
    "dual_tail_probability",
    "dual_var",
    "standard_tail_probability",
    "standard_var",
]
