"""The total of jointly normal risks, which is normal."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import stats

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Discrete, Marginal, as_marginal
from riskbounds.numerics.decimals import add

# The variance of a normal total has cancelled if it is below this share of its terms.
_CANCELLED = 1e-3


def normal_total(
    laws: Sequence[Marginal], correlations: FloatArray, weights: Sequence[float] | float = 1.0
) -> Marginal | None:
    """Return the law of a weighted sum of jointly normal risks; None if they are not such."""
    keys = [law.key for law in laws]
    rows = [key[2:] for key in keys if isinstance(key, tuple) and key[0] == "Normal"]
    if len(rows) < len(laws):
        return None
    centres, scales = np.transpose(rows) * weights
    terms = np.outer(scales, scales) * correlations
    if len(laws) == 2 and correlations[0, 1] == -1 and scales[0] == scales[1]:
        return Discrete([float(add(centres))])
    deviation = math.sqrt(max(float(terms.sum()), 0.0)) if np.isfinite(terms).all() else 0.0
    lost = abs(centres).sum() - abs(centres.sum())
    if not deviation > math.sqrt(_CANCELLED * abs(terms).sum()) + _CANCELLED * lost:
        return None
    return as_marginal(stats.norm(math.fsum(centres), deviation))
