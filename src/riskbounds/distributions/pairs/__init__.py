"""The sum of two risks that a copula joins: its tails by quadrature, and a table of those."""

# ruff: noqa: F401
from riskbounds.distributions.pairs._censored_sum import censored_tail
from riskbounds.distributions.pairs._sum import atoms_of, cell_masses, check_pair_copula, pair_sum
from riskbounds.distributions.pairs._tabulated import Tabulated
from riskbounds.distributions.pairs._tails import quantile

__all__: list[str] = []
