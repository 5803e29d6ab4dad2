"""What a search needs to make a bracket, besides certificates and couplings; not public."""

from riskbounds.evidence._allocation import lowest_tail_means
from riskbounds.evidence._bracket import QUANTITIES, Evidence
from riskbounds.evidence._constants import Constants
from riskbounds.evidence._guards import SLACK, UnprovenError
