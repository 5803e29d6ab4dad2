"""Copulas that stay accurate in the tails and at extreme parameters."""

# ruff: noqa: F401
from riskbounds.distributions.copulas._archimedean import Clayton, Frank, Gumbel
from riskbounds.distributions.copulas._copula import (
    Comonotonic,
    Copula,
    Countermonotonic,
    Independence,
    lower_frechet,
    stack_coordinates,
)
from riskbounds.distributions.copulas._elliptical import Gaussian, StudentT

__all__ = [
    "Clayton",
    "Comonotonic",
    "Copula",
    "Countermonotonic",
    "Frank",
    "Gaussian",
    "Gumbel",
    "Independence",
    "StudentT",
]

# The families whose conditional laws have known extremes. P(V > v | U = u) is monotone in u, in the
# same direction for every v; but under the t copula it turns once.
CONDITIONABLE = (
    Independence,
    Comonotonic,
    Countermonotonic,
    Gaussian,
    StudentT,
    Clayton,
    Frank,
    Gumbel,
)
