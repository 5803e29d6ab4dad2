"""The outer end from a ceiling on the variance of the total."""

import math
from collections.abc import Callable

from scipy import special

from riskbounds.bounds._search import Search
from riskbounds.evidence.given import Cantelli
from riskbounds.knowledge.internal import CopulaBlock, forced_tails, variance_ceiling, variances
from riskbounds.numerics.roots import bisect
from riskbounds.numerics.rounding import SMALLEST, TINY

# So many halvings take a range down to its last digit.
_HALVINGS = 60
# The search starts this many times as far from the mean as Cantelli's bounds on both sides.
_BEYOND = 2.0
# The bound gives away this share of the deviation, so that rounding cannot decide its check.
_MARGIN = 1e-12
# The log-odds of the least probability, and of the last one below 1.
_LOG_ODDS = math.log(2 * SMALLEST), 36.0


def variance_bound(search: Search) -> None:
    """Prove the nearest end that the variance allows, given the tails of the marginals."""
    known, question, sign = search.known, search.question, search.question.sign
    if _is_hopeless(search):
        return
    variance, used = variance_ceiling(known)
    if math.isinf(variance) or not used or not (tails := forced_tails(known)):
        return
    deviation = math.sqrt(variance) * (1 + _MARGIN)
    if (least := tails.deviation()) > deviation:
        raise known.contradiction(used, f"the variance of the total is at least {least**2:.7g}")
    if question.quantity == "best_es":
        return

    def holds(bound: float) -> bool:
        return Cantelli(bound).holds(tails, deviation, question)

    if question.measure != "probability":
        mean = tails.mean[sign > 0]
        odds = (question.argument / question.tail) ** (sign / 2)
        noise = tails.mean.upper - tails.mean.lower + _MARGIN * abs(mean) + TINY
        near = mean - sign * _BEYOND * (deviation / odds + noise)
        far = mean + sign * _BEYOND * (deviation * odds + noise)
        if not math.isfinite(far - near):
            return
        bound = _nearest(holds, near, far)
    elif not holds(bound := float(sign < 0)):
        log_odds = _nearest(lambda x: holds(float(special.expit(x))), *_LOG_ODDS[::sign])
        bound = float(special.expit(log_odds))
    search.prove(Cantelli(bound), used, "Cantelli's inequality")


def _is_hopeless(search: Search) -> bool:
    """Return whether only positive copulas are known, and even independence would gain nothing.

    Their covariances are then not worth their quadrature.
    """
    known, question = search.known, search.question
    copulas = [block.copula for block in known.each(CopulaBlock).values()]
    if len(copulas) < len(known.facts) or any(one.cdf(0.5, 0.5) < 0.25 for one in copulas):
        return False
    deviation, outer = math.sqrt(variances(known).lower.sum()), search.outer.value
    if question.quantity == "best_es" or not (tails := forced_tails(known)):
        return True
    usable = math.isfinite(deviation) and outer != question.trivial(question.sign)
    return usable and not Cantelli(outer).holds(tails, deviation, question)


def _nearest(holds: Callable[[float], bool], near: float, far: float) -> float:
    """Return the point nearest to `near` at which a condition was seen to hold, or `far`."""
    ends = bisect(lambda x: not holds(float(x)), near, far, _HALVINGS, lambda a, b: a / 2 + b / 2)
    return float(ends[1])
