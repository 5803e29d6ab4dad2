"""Bounds on the sum of risks when only their marginal laws are known."""

from riskbounds.sums._bracket import Bracket
from riskbounds.sums._matrix import HeuristicRange, rearrange, rearrangement_range
from riskbounds.sums._outer import (
    comonotonic_var,
    dual_tail_probability,
    dual_var,
    standard_tail_probability,
    standard_var,
)
from riskbounds.sums._sharp import (
    best_es,
    best_var,
    max_tail_probability,
    min_tail_probability,
    worst_es,
    worst_var,
)
from riskbounds.sums._verify import verify

__all__ = [
    "Bracket",
    "HeuristicRange",
    "best_es",
    "best_var",
    "comonotonic_var",
    "dual_tail_probability",
    "dual_var",
    "max_tail_probability",
    "min_tail_probability",
    "rearrange",
    "rearrangement_range",
    "standard_tail_probability",
    "standard_var",
    "verify",
    "worst_es",
    "worst_var",
]
