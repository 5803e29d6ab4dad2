"""What the other packages use of this one, besides its public names. None of it is public."""

from riskbounds.distributions._affine import scaled
from riskbounds.distributions._audit import Witness
from riskbounds.distributions._discrete import Steps, finite_vector, listed_atoms
from riskbounds.distributions._doubt import (
    doubt_at,
    marginals_at,
    probability,
    require_known,
    tail_doubt,
)
from riskbounds.distributions._grouped import Marginals
from riskbounds.distributions._pair_sum import atoms_of, check_pair_copula
from riskbounds.distributions._pair_tails import quantile
from riskbounds.distributions._quadrature import QuantileIntegrals
from riskbounds.distributions._reach import MAX_DOUBT, beyond_reach, known_quantile, require_reach
from riskbounds.distributions._risks import labelled, marginals_of, names_of
from riskbounds.distributions._tabulated import Tabulated
from riskbounds.distributions._ties import tie_width, weighted_sum
from riskbounds.distributions.copulas._copula import lower_frechet, stack_coordinates
