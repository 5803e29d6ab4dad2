"""What a search needs to make a bracket, besides certificates and couplings; not public."""

from riskbounds.evidence._bracket import QUANTITIES, Evidence
from riskbounds.evidence._constants import Constants
from riskbounds.evidence._guards import SLACK, UnprovenError
from riskbounds.evidence.tail import ScenarioTable, attaining_table, lowest_tail_means
