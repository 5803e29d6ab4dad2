"""Bounds for risks whose dependence is partly known."""
