"""The scenario in which all risks are one and the same vector."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import require_known
from riskbounds.numerics.rounding import ROUNDING
from riskbounds.vectors._inputs import as_thresholds, common_law, plain
from riskbounds.vectors._vector_risk import VectorRisk


def comonotonic_cdf(risks: Any, threshold: ArrayLike) -> Any:
    """Return P(S < s) when X_1 = ... = X_n, which is P(X < s / n).

    Parameters
    ----------
    risks : sequence
        Vector risks that all have the same law.
    threshold : array_like, shape (k,) or (..., k)
        The vector s, or several.

    Returns
    -------
    float or ndarray
        One probability per threshold.
    """
    law, share = _just_below_share(risks, threshold)
    return _known(law, share, law.cdf(*share))


def comonotonic_tail_probability(risks: Any, threshold: ArrayLike) -> Any:
    """Return P(S >= s) when X_1 = ... = X_n, which is P(X >= s / n); see `comonotonic_cdf`."""
    law, share = _just_below_share(risks, threshold)
    return _known(law, share, law.sf(*share))


def _known(law: VectorRisk, share: FloatArray, value: FloatArray) -> Any:
    for index, (component, x) in enumerate(zip(law.components, share, strict=True)):
        require_known(component, f"component {index}", x, value)
    return plain(value)


def _just_below_share(risks: Any, threshold: ArrayLike) -> tuple[VectorRisk, FloatArray]:
    law, count = common_law(risks, "only then can they be equal")
    share = np.moveaxis(as_thresholds(threshold, law.dimension), -1, 0) / count
    if law.continuous:
        return law, share
    return law, np.nextafter(share - ROUNDING * abs(share), -np.inf)
