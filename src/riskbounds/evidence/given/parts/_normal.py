"""The total of jointly normal risks, which is normal."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import stats

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal, as_marginal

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
    deviation = math.sqrt(max(float(terms.sum()), 0.0)) if np.isfinite(terms).all() else 0.0
    if not deviation > _CANCELLED**0.5 * math.sqrt(abs(terms).sum()) + _CANCELLED * (
        abs(centres).sum() - abs(centres.sum())
    ):
        return None
    return as_marginal(stats.norm(math.fsum(centres), deviation))
