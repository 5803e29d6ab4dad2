"""The scenario in which all risks are one and the same vector."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskbounds.distributions.internal import require_known
from riskbounds.numerics.rounding import ROUNDING, outward
from riskbounds.vectors._inputs import as_thresholds, common_law, plain


def comonotonic_cdf(risks: Any, threshold: ArrayLike) -> Any:
    """Return P(S < s) when X_1 = ... = X_n, which is P(X < s / n).

    The risks must have the same law. The rest is as for `standard_min_cdf`.
    """
    return _below_share(risks, threshold, "cdf")


def comonotonic_tail_probability(risks: Any, threshold: ArrayLike) -> Any:
    """Return P(S >= s) when X_1 = ... = X_n, which is P(X >= s / n); see `comonotonic_cdf`."""
    return _below_share(risks, threshold, "sf")


def _below_share(risks: Any, threshold: ArrayLike, method: str) -> Any:
    law, count = common_law(risks, "only then can they be equal")
    share = np.moveaxis(as_thresholds(threshold, law.dimension), -1, 0) / count
    if not law.continuous:
        share = np.nextafter(outward(share, -1, ROUNDING), -np.inf)
    value = getattr(law, method)(*share)
    for index, (component, x) in enumerate(zip(law.components, share, strict=True)):
        require_known(component, f"component {index}", x, value)
    return plain(value)
