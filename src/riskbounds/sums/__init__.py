"""Bounds on the sum of risks when only their marginal laws are known."""

from riskbounds.sums._bracket import Bracket
from riskbounds.sums._conditional_moments import (
    conditional_moment_tail_probability,
    conditional_moment_var,
    mixing_tail_probability,
)
from riskbounds.sums._equal_risks import (
    equal_dual_tail_probability,
    equal_standard_tail_probability,
)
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
