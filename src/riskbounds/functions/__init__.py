"""Bounds on the law of a monotone function of risks: Cossette, Denuit and Marceau (2002)."""

from riskbounds.functions._grid import grid_bounds
from riskbounds.functions._pbox import PBox
from riskbounds.functions._pointwise import cdf_bounds, var_bounds

__all__ = ["PBox", "cdf_bounds", "grid_bounds", "var_bounds"]
