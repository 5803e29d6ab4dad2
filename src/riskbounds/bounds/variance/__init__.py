"""Methods for a ceiling on the variance of the total. None is public."""

from riskbounds.bounds.variance._bound import variance_bound
from riskbounds.bounds.variance._rearrangement import variance_rearrangement

__all__: list[str] = []
