"""What may be known of the dependence, as plain records for the argument `given`."""

from riskbounds.knowledge._known_copula import KnownCopula
from riskbounds.knowledge._records import (
    BlockLaw,
    CdfBounds,
    Covariances,
    IndependentGroups,
    JointSample,
    OrthantDependence,
    VarianceCap,
)

__all__ = [
    "BlockLaw",
    "CdfBounds",
    "Covariances",
    "IndependentGroups",
    "JointSample",
    "KnownCopula",
    "OrthantDependence",
    "VarianceCap",
]
