"""What the other packages use of this one, besides its public names. None of it is public."""

from riskbounds.distributions._affine import scaled
from riskbounds.distributions._audit import Witness
from riskbounds.distributions._discrete import (
    Steps,
    finite_atoms,
    finite_vector,
    listed_atoms,
    running_sums,
    tidy_weights,
    tie_width,
    weighted_sum,
)
from riskbounds.distributions._doubt import (
    MAX_DOUBT,
    beyond_reach,
    doubt_at,
    known_quantile,
    level_from_above,
    marginals_at,
    probability,
    require_known,
    require_reach,
    sf_above,
    tail_doubt,
)
from riskbounds.distributions._grouped import Marginals
from riskbounds.distributions._integrals import QuantileIntegrals
from riskbounds.distributions._marginal import QUANTILES, Enclosed
from riskbounds.distributions._moments import cell_means, covariance, graded_edges, variance
from riskbounds.distributions._risks import is_pandas, labelled, marginals_of, names_of
from riskbounds.distributions._terms import Terms
from riskbounds.distributions.copulas import CONDITIONABLE, lower_frechet, stack_coordinates
from riskbounds.distributions.pairs import (
    Tabulated,
    atoms_of,
    cell_masses,
    censored_tail,
    check_pair_copula,
    quantile,
)
