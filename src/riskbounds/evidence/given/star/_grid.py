"""One fine grid of tail probabilities, onto which each leaf of a star is rounded."""

import math

import numpy as np
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import Marginals
from riskbounds.knowledge.internal import Knowledge
from riskbounds.numerics.rounding import ROUNDING, or_else

# Neighbouring levels differ by about 0.1% where it matters, so rounding costs half of that.
STEPS = 2**15
# The levels are evenly spaced in asinh(log-odds / _SCALE). The last ones are still distinct floats.
_SCALE, _FIRST, _LAST = 4.0, -45.0, 25.0
_START = math.asinh(_FIRST / _SCALE)
_SPACING = (math.asinh(_LAST / _SCALE) - _START) / (STEPS - 2)
_INSIDE = special.expit(_SCALE * np.sinh(_START + _SPACING * np.arange(STEPS - 1)))
LEVELS = np.concatenate([[0.0], _INSIDE, [1.0]])
# This share of a step is 1e-7 of a tail probability, far above the error of a copula's formulas.
MARGIN = 1e-4


def position(t: FloatArray) -> FloatArray:
    """Return where tail probabilities lie among the `LEVELS`; its ceiling is never too low."""
    log_odds = special.logit(np.minimum(t * (1 + ROUNDING), 1))
    found = (np.arcsinh(log_odds / _SCALE) - _START) / _SPACING + (1 + MARGIN)
    return np.maximum(np.fmin(found, STEPS), 1)


def log_odds_grid(first: float, last: float, count: int) -> FloatArray:
    """Return `count` probabilities between two log-odds, graded as the `LEVELS` are."""
    ends = np.arcsinh(np.array([first, last]) / _SCALE)
    return special.expit(_SCALE * np.sinh(np.linspace(ends[0], ends[1], count)))


def rounded(law: Marginal, t: FloatArray, way: int) -> FloatArray:
    """Return at least (`way` = 1) a risk beyond each tail probability, or at most it before."""
    one = Marginals.grouping([law])
    values = one.above("isf", t) if way > 0 else one.below("isf_right", t)
    return or_else(values[0], way * np.inf)


def floors(known: Knowledge, law: Marginal) -> FloatArray:
    """Return for each level a value that the risk reaches at all smaller tail probabilities."""
    return known.cached(
        ("star floors", law.key), lambda: np.minimum.accumulate(rounded(law, LEVELS, -1))
    )


def ceilings(known: Knowledge, law: Marginal) -> FloatArray:
    """Return for each level but 1 a value that the risk does not exceed at larger ones."""
    return known.cached(
        ("star ceilings", law.key),
        lambda: np.maximum.accumulate(rounded(law, LEVELS[-2::-1], 1))[::-1],
    )


def excess(law: Marginal, value: float) -> float:
    """Return at least E(X - value)+, for a value that is exceeded within the first or last step."""
    if value >= law.support[1]:
        return 0.0
    tail = max(2 * float(law.sf(value)), LEVELS[1])
    mean = float(Marginals.grouping([law]).average(0.0, min(tail, 1.0), 1)[0, 0])
    return float(or_else(tail * (mean - min(value, float(law.isf(min(tail, 1.0))))), np.inf))
