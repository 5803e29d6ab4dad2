"""Bounds on the sum of risks when only their marginal laws are known."""

from importlib import import_module
from typing import Any

from riskbounds.evidence import Bracket, verify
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


def __getattr__(name: str) -> Any:
    """Pass on the six bounds, which sit above this package and can also be imported from it."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("riskbounds.bounds"), name)
