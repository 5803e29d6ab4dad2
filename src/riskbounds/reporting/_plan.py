"""Rules that an earlier `riskbounds reproduce` laid out import from here, and may be kept."""

from riskbounds.reporting import Plan as Plan
