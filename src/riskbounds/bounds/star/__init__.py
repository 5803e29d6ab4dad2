"""Conditioning on the hub of a star (Puccetti and Rüschendorf 2012, Theorem 3.4)."""

from riskbounds.bounds.star._method import condition_on_hub

__all__: list[str] = []
