"""Bounds on the risk of a portfolio whose dependence is unknown or partly known."""

__version__ = "0.1.0"
