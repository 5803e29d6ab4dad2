"""Deriving both ends again from a certificate and a coupling."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

from riskbounds._arguments import complement
from riskbounds.distributions import Marginal
from riskbounds.evidence._bracket import QUANTITIES, Bracket, Evidence, signed
from riskbounds.evidence._constants import Constants
from riskbounds.evidence._guards import SHORTFALL_SLACK, SLACK, require
from riskbounds.evidence.couplings import Slices
from riskbounds.numerics.decimals import Lattice, least_to_reach
from riskbounds.numerics.rounding import NEAR, PAST_JUMP


def check_claim(bracket: Bracket) -> None:
    """Raise unless a bracket asks one of the six questions, and its gap bears `converged` out."""
    evidence, lower, upper = bracket._evidence, bracket.lower, bracket.upper
    require(lower <= upper, "its lower end is not at most its upper end")
    allowed = max(evidence.rtol * min(abs(lower), abs(upper)), evidence.atol)
    closed = lower == upper or upper - lower <= allowed < math.inf
    require(closed or not bracket.converged, "it is called converged, but its gap is too wide")
    require(bracket.quantity in QUANTITIES, f"{bracket.quantity!r} is no known quantity")
    if QUANTITIES[bracket.quantity][0] == "probability":
        threshold = math.nan if bracket.threshold is None else bracket.threshold
        require(math.isfinite(threshold), "it has no threshold")
    else:
        require(0 < (bracket.level or 0.0) < 1, "its level is not between 0 and 1")


def check_marginal_ends(
    bracket: Bracket, marginals: Sequence[Marginal], witnesses: Mapping[Marginal, Marginal]
) -> None:
    """Raise unless the evidence proves both ends, given what the witnesses of the laws say."""
    evidence = bracket._evidence
    assert isinstance(evidence, Evidence)
    count = len(evidence.marginals) + len(evidence.constants.positions)
    require(len(marginals) == count, f"it is about {count} risks, not {len(marginals)}")
    constants = Constants.among(marginals)
    require(constants.positions == evidence.constants.positions, "its constants are other risks")
    for position in constants.positions:
        witnesses[marginals[position]].isf(0.0)
        witnesses[marginals[position]].ppf_right(0.0)
    laws = [witnesses[marginals[risk]] for risk in constants.others(count)]

    check_claim(bracket)
    measure, sign = QUANTITIES[bracket.quantity]
    ends: tuple[float, ...]
    ends = inner, outer = (bracket.lower, bracket.upper)[::sign]
    if measure == "probability":
        argument = constants.reach(bracket.threshold or 0.0, sign)
    else:
        argument = bracket.level or 0.0
        ends = tuple(map(constants.removed, ends)) if constants.values else ends
    check = {"var": _var, "shortfall": _shortfall, "probability": _tail_probability}[measure]
    attained, proven = check(evidence, laws, argument, sign, *ends)
    require(proven, f"its certificate does not prove the end {outer!r}")
    require(attained, f"its coupling does not attain the end {inner!r}")


def _var(
    evidence: Evidence, laws: list[Marginal], level: float, sign: int, inner: float, outer: float
) -> tuple[bool, bool]:
    """VaR <= v exactly if P(S > v) <= 1 - level, and VaR >= v if P(S >= v) > 1 - level.

    For -S, likewise: VaR >= v if P(-S > -v) < level, and VaR <= v if P(-S >= -v) >= level.
    """
    laws, above = signed(laws, sign), math.nextafter(sign * outer, math.inf)
    if lattice := Lattice.of_sum(law._lattice for law in laws):
        above = float(lattice.ceil(above))
    most = 0.0 if above == math.inf else evidence.certificate.tail_probability(laws, above)
    least = evidence.coupling.tail_probability(Slices.whole(laws), sign * inner)
    # Where a law jumps, a probability within rounding of the level is on it and not beyond it.
    beyond, tail = PAST_JUMP / 2 * any(law._jumps for law in laws), complement(level)
    if sign < 0:
        return least >= level, most < level * (1 - beyond)
    return least == 1 or least > tail * (1 + beyond), most <= tail * (1 + 2 * PAST_JUMP)


def _tail_probability(
    evidence: Evidence, laws: list[Marginal], reach: float, sign: int, inner: float, outer: float
) -> tuple[bool, bool]:
    """The smallest P(S > s) is 1 less the largest P(-S >= -s), with that subtraction's rounding."""
    laws = signed(laws, sign)
    if not any(law.continuous for law in laws):
        reach = least_to_reach(reach, Lattice.of_sum(law._lattice for law in laws))
    most = evidence.certificate.tail_probability(laws, reach)
    least = evidence.coupling.tail_probability(Slices.whole(laws), reach)
    if sign > 0:
        return least >= inner * (1 - SLACK), most <= outer * (1 + SLACK)
    return 1 - least <= inner * (1 + SLACK) + NEAR, 1 - most >= outer * (1 - SLACK) - NEAR


def _shortfall(
    evidence: Evidence, laws: list[Marginal], level: float, sign: int, inner: float, outer: float
) -> tuple[bool, bool]:
    """An infinite end on its own side needs no proof."""
    tail = complement(level)
    sizes = [n * abs(float(law.integrate_isf(0.0, tail))) for law, n in Counter(laws).items()]
    slack = SHORTFALL_SLACK * sum(size for size in sizes if size < math.inf) / tail
    own = evidence.coupling.shortfall(Slices.whole(laws), tail, evidence.pivot)[::sign][0]
    every = evidence.certificate.shortfall(laws, tail)[::sign][1]
    return (
        sign * inner == -math.inf or sign * inner <= sign * own + slack,
        sign * outer == math.inf or sign * outer >= sign * every - slack,
    )
