"""Bounds when something is known of the dependence, besides the marginal laws."""

from riskbounds.knowledge import KnownCopula
from riskbounds.partial._bonferroni import (
    bonferroni_cdf,
    bonferroni_tail_probability,
    bonferroni_var,
)
from riskbounds.partial._frechet import frechet_cdf, frechet_survival, improved_frechet_cdf
from riskbounds.partial._improved import (
    improved_standard_tail_probability,
    improved_standard_var,
    orthant_tail_probability,
    orthant_var,
)

__all__ = [
    "KnownCopula",
    "bonferroni_cdf",
    "bonferroni_tail_probability",
    "bonferroni_var",
    "frechet_cdf",
    "frechet_survival",
    "improved_frechet_cdf",
    "improved_standard_tail_probability",
    "improved_standard_var",
    "orthant_tail_probability",
    "orthant_var",
]
