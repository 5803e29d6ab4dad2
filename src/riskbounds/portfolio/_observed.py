"""The VaR and the ES of the total that was observed."""

import math
from typing import NamedTuple

from riskbounds.portfolio._contributions import var_and_es
from riskbounds.portfolio._digits import ONE_NUMBER
from riskbounds.portfolio._ladder import MEASURES, Rung, cases
from riskbounds.portfolio._prepared import Prepared


class Observed(NamedTuple):
    var: float | None = None
    es: float | None = None
    warnings: tuple[str, ...] = ()


def observed(portfolio: Prepared, level: float, alone: Rung) -> Observed:
    """Return both within the bounds, which a sum of floats can miss: 0.1 + 0.2 exceeds 0.3."""
    if portfolio.observed_total is None:
        return Observed()
    ends = [[abs(end) for end in law.support if math.isfinite(end)] for law in portfolio.risks]
    size, found = sum(max(own, default=0.0) for own in ends), []
    for measure, value in zip(MEASURES, var_and_es(portfolio.observed_total, level), strict=True):
        best, worst = cases(alone, measure)
        found.append(within := min(max(value, best.lower), worst.upper))
        if abs(within - value) > ONE_NUMBER * max(size, abs(value)):
            warning = (
                f"The observed total is left out, since it does not fit the risks: its {measure} "
                f"at {level} is {value:.6g}, outside {best.lower:.6g} to {worst.upper:.6g}."
            )
            return Observed(warnings=(warning,))
    return Observed(found[0], found[1])
