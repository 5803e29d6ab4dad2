"""Scenarios that meet linear facts, by column generation. None of it is public."""

from riskbounds.bounds.scenarios._programme import scenario_programme

__all__: list[str] = []
