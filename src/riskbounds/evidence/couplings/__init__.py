"""Joint laws that attain an inner end, each with its check and its sampler. None is public."""

from riskbounds.evidence.couplings._blocks import Block, Blocks
from riskbounds.evidence.couplings._coupling import Coupling, chord_shortfall, es_cells
from riskbounds.evidence.couplings._elliptical import Elliptical
from riskbounds.evidence.couplings._extreme_negative import ExtremeNegative
from riskbounds.evidence.couplings._joint_mix import JointMix
from riskbounds.evidence.couplings._lowest import can_add, mean_of_lowest, stratified
from riskbounds.evidence.couplings._mixed_cells import MixedCells
from riskbounds.evidence.couplings._monotone import Comonotonic, Countermonotonic, OrdinalSum
from riskbounds.evidence.couplings._mutually_exclusive import MutuallyExclusive
from riskbounds.evidence.couplings._rearrangement import Layer, NestedRearrangement, Rearrangement
from riskbounds.evidence.couplings._slices import Slices
from riskbounds.evidence.couplings._weighted import WeightedScenarios

__all__: list[str] = []
