"""Bounds for risks that are vectors, each with a known joint law of its components.

The methods are those of Embrechts and Puccetti, "Bounds for functions of multivariate risks",
Journal of Multivariate Analysis, 2006. Equation numbers in this package refer to that paper.
Sums and inequalities of vectors are meant component by component.
"""

from riskbounds.vectors._comonotonic import comonotonic_cdf, comonotonic_tail_probability
from riskbounds.vectors._dual import dual_min_cdf, dual_tail_probability
from riskbounds.vectors._dual_functions import dual_function
from riskbounds.vectors._laws import Joined, MultivariatePareto, ProductLogNormal, UniformCube
from riskbounds.vectors._orthant_var import lower_orthant_var, upper_orthant_var
from riskbounds.vectors._standard import standard_min_cdf, standard_tail_probability
from riskbounds.vectors._uniform import (
    uniform_coupling,
    uniform_max_tail_probability,
    uniform_min_cdf,
    uniform_tail_probability_bound,
)
from riskbounds.vectors._vector_risk import VectorRisk

__all__ = [
    "Joined",
    "MultivariatePareto",
    "ProductLogNormal",
    "UniformCube",
    "VectorRisk",
    "comonotonic_cdf",
    "comonotonic_tail_probability",
    "dual_function",
    "dual_min_cdf",
    "dual_tail_probability",
    "lower_orthant_var",
    "standard_min_cdf",
    "standard_tail_probability",
    "uniform_coupling",
    "uniform_max_tail_probability",
    "uniform_min_cdf",
    "uniform_tail_probability_bound",
    "upper_orthant_var",
]
