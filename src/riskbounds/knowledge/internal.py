"""What the other packages use of this one, besides its public names. None of it is public."""

from riskbounds.knowledge._block import (
    AGREEMENT,
    MAX_TABLE,
    Block,
    CopulaBlock,
    TableBlock,
    agree,
    aligned,
    atom_masses,
    law_of_values,
)
from riskbounds.knowledge._contradictions import (
    gaussian_correlation,
    impossible_triangle,
    refuse_contradictions,
)
from riskbounds.knowledge._facts import (
    CovarianceTable,
    Fact,
    Groups,
    Risks,
    covariances_by_position,
)
from riskbounds.knowledge._gluing import glued
from riskbounds.knowledge._joint_cdf import copula_range, frechet, pair_copulas
from riskbounds.knowledge._knowledge import ContradictionError, Given, Knowledge, records_of
from riskbounds.knowledge._known_copula import marginal_probabilities
from riskbounds.knowledge._least_variance import ForcedTails, forced_tails
from riskbounds.knowledge._records import Record, check_risks, positions_of
from riskbounds.knowledge._regions import (
    TOLERANCE,
    Box,
    Points,
    Subset,
    copula_values,
)
from riskbounds.knowledge._second_moments import (
    block_covariance,
    copula_covariance,
    covariance_noise,
    covariance_range,
    matrix_total,
    possible_covariances,
    variance_ceiling,
    variance_noise,
    variances,
)
