"""Reading SciPy's distributions: old and new style, continuous and discrete."""

# ruff: noqa: F401
from riskbounds.distributions.from_scipy._counting import counts_of, discrete_law
from riskbounds.distributions.from_scipy._functions import functions_of
from riskbounds.distributions.from_scipy._objects import (
    as_frozen,
    by_quadrature,
    cost_of,
    family_of,
    has_formula,
    is_discrete,
    is_family,
    is_frozen,
    is_law,
    methods,
    parameters,
    placed,
)

__all__: list[str] = []
