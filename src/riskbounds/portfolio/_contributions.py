"""Each risk's own figures, and its part in the worst cases."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from riskbounds._arguments import complement
from riskbounds.distributions import Marginal
from riskbounds.evidence import Bracket
from riskbounds.evidence.internal import lowest_tail_means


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


def contributions_to(
    worst_var: Bracket, names: Sequence[str], laws: Sequence[Marginal], level: float
) -> list[Contribution]:
    own = {law: (law.mean, *var_and_es(law, level)) for law in dict.fromkeys(laws)}
    return [
        Contribution(name, *own[law], float(part) if math.isfinite(part) else None)
        for name, law, part in zip(names, laws, lowest_tail_means(worst_var), strict=True)
    ]


def var_and_es(law: Marginal, level: float) -> tuple[float, float]:
    tail = complement(level)
    return float(law.isf(tail)), float(law.integrate_isf(0.0, tail)) / tail
