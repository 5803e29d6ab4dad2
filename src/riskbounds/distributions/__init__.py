"""The laws of single risks, and the copulas that join them."""

from riskbounds.distributions._adapter import as_marginal
from riskbounds.distributions._discrete import Discrete
from riskbounds.distributions._marginal import Marginal
from riskbounds.distributions._risks import as_marginals
from riskbounds.distributions.pairs import pair_sum

__all__ = ["Discrete", "Marginal", "as_marginal", "as_marginals", "pair_sum"]
