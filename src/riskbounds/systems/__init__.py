"""Bounds when the joint laws of some groups of risks are known."""

from riskbounds.knowledge import JointSample
from riskbounds.systems._blocks import BlockSum, Pair, Single
from riskbounds.systems._conditioning import (
    Enclosure,
    conditional_standard_tail_probability,
    conditional_tail_probability,
    conditional_var,
)
from riskbounds.systems._system import System
from riskbounds.systems._weights import (
    WeightedBound,
    weighted_tail_probability,
    weighted_var,
)

__all__ = [
    "BlockSum",
    "Enclosure",
    "JointSample",
    "Pair",
    "Single",
    "System",
    "WeightedBound",
    "conditional_standard_tail_probability",
    "conditional_tail_probability",
    "conditional_var",
    "weighted_tail_probability",
    "weighted_var",
]
