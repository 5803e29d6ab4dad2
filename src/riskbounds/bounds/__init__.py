"""The six bounds: they try the methods that the knowledge allows, and keep the best ends."""

# ruff: noqa: F401
from riskbounds.bounds._six import (
    best_es,
    best_var,
    max_tail_probability,
    min_tail_probability,
    worst_es,
    worst_var,
)

__all__: list[str] = []
