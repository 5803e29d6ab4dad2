"""The scenarios behind a worst VaR from the marginals alone. None of it is public."""

from riskbounds.evidence.tail._choice import attaining_table, lowest_tail_means
from riskbounds.evidence.tail._table import ScenarioTable
