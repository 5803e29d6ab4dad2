"""Bounds on the sum of risks when only their marginal laws are known."""

from riskbounds.evidence import Bracket, verify
from riskbounds.sums._sharp import (
    best_es,
    best_var,
    max_tail_probability,
    min_tail_probability,
    worst_es,
    worst_var,
)
from riskbounds.sums.classical import (
    HeuristicRange,
    comonotonic_var,
    conditional_moment_tail_probability,
    conditional_moment_var,
    dual_tail_probability,
    dual_var,
    equal_dual_tail_probability,
    equal_standard_tail_probability,
    mixing_tail_probability,
    rearrange,
    rearrangement_range,
    standard_tail_probability,
    standard_var,
)

__all__ = [
    "Bracket",
    "HeuristicRange",
    "best_es",
    "best_var",
    "comonotonic_var",
    "conditional_moment_tail_probability",
    "conditional_moment_var",
    "dual_tail_probability",
    "dual_var",
    "equal_dual_tail_probability",
    "equal_standard_tail_probability",
    "max_tail_probability",
    "min_tail_probability",
    "mixing_tail_probability",
    "rearrange",
    "rearrangement_range",
    "standard_tail_probability",
    "standard_var",
    "verify",
    "worst_es",
    "worst_var",
]
