"""Brackets, the certificates and couplings on which they rest, and their check."""

from riskbounds.evidence._interval import Interval

__all__ = ["Interval"]
