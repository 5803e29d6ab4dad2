"""When so many bounded risks share the tail that no windows beat the sum of the tail means."""

import numpy as np

from riskbounds.distributions.internal import Marginals
from riskbounds.numerics.rounding import difference

# Trial shares p of the mass. The test is strongest where the quantiles cross their means.
_SHARES = np.array([0.03, 0.1, 0.3, 0.5, 0.7, 0.9, 0.97])
# A risk adds at most a quarter of its range to the test, so this many never pass it.
_FEW = 4


def is_crowd(portfolio: Marginals, mass: float) -> bool:
    """Return whether the windows that cover the whole top `mass` are known to be the best.

    Take that top as the whole law, with the means m_i and ranges of at most R. Windows with the
    feet u_i prove a total s < sum m_i only if sum E min((X_i - u_i)+ / (s - sum u_i), 1) < 1. That
    fails if s - sum u_i >= R, since nothing is cut off. Otherwise the sum is at least
    sum E(X_i - u_i)+ / R, and so at least p sum (mean of the top p - m_i) / R for any p.
    """
    if portfolio.size <= _FEW:
        return False
    widest = np.max(difference(portfolio.high, portfolio.call("isf", mass)[:, 0]))
    if not np.isfinite(widest):
        return False
    means = portfolio.total(portfolio.average(0.0, mass * np.append(_SHARES, 1)))
    return bool(np.max(_SHARES * difference(means[:-1], means[-1])) > widest)
