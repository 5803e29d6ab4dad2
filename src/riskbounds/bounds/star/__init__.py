"""Conditioning on the hub of a star (Puccetti and Rüschendorf 2012, Theorem 3.4)."""

from riskbounds.bounds.star._method import condition_on_hub
from riskbounds.bounds.star._with_rest import star_with_rest

__all__: list[str] = []
