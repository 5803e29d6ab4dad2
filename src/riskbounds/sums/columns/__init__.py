"""Column generation, which proposes a certificate and a coupling at once. Nothing is public."""

from riskbounds.sums.columns._effort import worth_generating
from riskbounds.sums.columns._ladder import few_atoms
from riskbounds.sums.columns._shortfall import priced_es
from riskbounds.sums.columns._tail import packed_probability, packed_var

__all__: list[str] = []
