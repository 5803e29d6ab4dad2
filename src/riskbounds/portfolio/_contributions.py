"""Each risk's own figures, and its part in the worst cases."""

import math
from dataclasses import dataclass

import numpy as np

from riskbounds._arguments import FloatArray, complement
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import MAX_DOUBT, Marginals
from riskbounds.evidence import Bracket
from riskbounds.evidence.internal import lowest_tail_means
from riskbounds.numerics.rounding import LONG_SUM, difference
from riskbounds.portfolio._prepared import Prepared


@dataclass(frozen=True)
class Contribution:
    """One risk's own figures, and its part in the worst cases from the marginals alone.

    Attributes
    ----------
    name : str
    mean : float
        Infinite if one tail has no mean; NaN if neither has, or if it is not known.
    var : float
        These add up to the comonotonic VaR.
    es : float
        Its own ES, which is also its contribution to the worst ES; NaN if it is not known.
    worst_var : float or None
        Its mean over the lowest tail scenarios of the coupling that attains the worst VaR. It is
        not rescaled, and another coupling may attain the same VaR with other contributions.
        None if there are no such scenarios with finite losses.
    """

    name: str
    mean: float
    var: float
    es: float
    worst_var: float | None


def contributions_to(worst_var: Bracket, portfolio: Prepared, level: float) -> list[Contribution]:
    laws, tail = Marginals.grouping(portfolio.risks), complement(level)
    var = laws.call(*_quantile(level))[:, 0] + 0.0
    own = np.column_stack([_known_mean(laws, 1.0), var, np.maximum(_known_mean(laws, tail), var)])
    return [
        Contribution(name, mean, var, es, part if math.isfinite(part) else None)
        for name, (mean, var, es), part in zip(
            portfolio.names,
            own[laws.index].tolist(),
            lowest_tail_means(worst_var).tolist(),
            strict=True,
        )
    ]


def var_and_es(law: Marginal, level: float) -> tuple[float, float]:
    (method, argument), tail = _quantile(level), complement(level)
    var = float(getattr(law, method)(argument))
    return var, max(float(law.integrate_isf(0.0, tail)) / tail, var)


def _quantile(level: float) -> tuple[str, float]:
    """Return the method that gives the left quantile from its nearer end, and its argument."""
    return ("isf", complement(level)) if level > 0.5 else ("ppf", level)


def _known_mean(laws: Marginals, tail: float) -> FloatArray:
    """Return the mean of the top of each law, or NaN where the law leaves it in doubt."""
    low, mean, high = (laws.average(0.0, tail, way)[:, 0] for way in (-1, 0, 1))
    spread = abs(difference(*laws.call("isf", [0.25, 0.75]).T))
    if not spread.all():
        # A risk that is mostly 0 has its size in the mean of its upper half.
        upper = abs(laws.average(0.0, 0.5, 0)[:, 0])
        spread = np.where((spread == 0) & np.isfinite(upper), upper, spread)
    doubt = difference(high, low)
    known = (low == high) | (
        np.isfinite(doubt) & (doubt <= MAX_DOUBT * np.maximum(abs(mean), spread))
    )
    # The two halves of a symmetric law cancel but for rounding.
    zero = (low <= 0) & (high >= 0) | (abs(mean) <= LONG_SUM * spread)
    return np.where(known, np.where(zero, 0.0, mean), np.nan)
