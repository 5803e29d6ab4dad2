"""An independent check of a bracket.

It is sound for three reasons. The certificate's bound holds for every coupling, by a theorem whose
conditions it checks. The coupling checks that it has the right marginals before it says what it
attains. And both are asked about laws that are built anew from the user's risks, whose answers are
then held to the user's own objects. No number is taken from the search.
"""

import math
from collections import Counter
from typing import Any

from riskbounds._arguments import complement
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import Witness, labelled, marginals_of, names_of
from riskbounds.evidence._bracket import QUANTITIES, Bracket, Evidence, signed
from riskbounds.evidence._constants import Constants
from riskbounds.evidence._guards import SHORTFALL_SLACK, SLACK, require
from riskbounds.evidence.couplings import Slices
from riskbounds.numerics.decimals import Lattice, least_to_reach
from riskbounds.numerics.rounding import NEAR, PAST_JUMP


def verify(bracket: Bracket, risks: Any) -> bool:
    """Re-derive both ends of a bracket from its evidence, for these risks.

    Parameters
    ----------
    bracket : Bracket
        From `worst_var` or one of its five siblings.
    risks : list, dict or DataFrame
        The risks, in the order or under the names with which they were given.

    Returns
    -------
    bool
        True. The check is in floating point, to a relative 1e-11 (1e-9 for an ES).

    Raises
    ------
    ValueError
        If the evidence does not prove an end, the gap belies `converged`, or a risk's own `cdf`,
        `sf` or `pmf` contradicts a point on which the evidence rests; it says which.
    """
    if not isinstance(bracket, Bracket):
        raise TypeError(f"bracket must be a Bracket, got {type(bracket).__name__}")
    given, names = labelled(risks), names_of(risks)
    if names and bracket.names:
        require(set(names) == set(bracket.names), f"it is about {bracket.names}, not {names}")
        by_name = dict(zip(names, given, strict=True))
        given = [by_name[name] for name in bracket.names]
    marginals, evidence = marginals_of(given), bracket._evidence
    count = len(evidence.marginals) + len(evidence.constants.positions)
    require(len(given) == count, f"it is about {count} risks, not {len(given)}")
    constants = Constants.among(marginals)
    require(constants.positions == evidence.constants.positions, "its constants are other risks")

    witnesses = {law: Witness(law) for law in set(marginals)}
    for position in constants.positions:
        witnesses[marginals[position]].isf(0.0)
        witnesses[marginals[position]].ppf_right(0.0)
    _check_ends(bracket, [witnesses[marginals[i]] for i in constants.others(count)], constants)
    objects = {id(one[1]): (*one, law) for one, law in zip(given, marginals, strict=True)}
    for label, risk, law in objects.values():
        fault = witnesses[law].audit(risk)
        require(not fault, f"{label} contradicts a point on which it rests: {fault}")
    return True


def _check_ends(bracket: Bracket, laws: list[Marginal], constants: Constants) -> None:
    """Raise unless the evidence proves both ends, given what `laws` say."""
    evidence, lower, upper = bracket._evidence, bracket.lower, bracket.upper
    require(lower <= upper, "its lower end is not at most its upper end")
    allowed = max(evidence.rtol * min(abs(lower), abs(upper)), evidence.atol)
    closed = lower == upper or upper - lower <= allowed < math.inf
    require(closed or not bracket.converged, "it is called converged, but its gap is too wide")

    require(bracket.quantity in QUANTITIES, f"{bracket.quantity!r} is no known quantity")
    measure, sign = QUANTITIES[bracket.quantity]
    ends: tuple[float, ...]
    ends = inner, outer = (lower, upper)[::sign]
    if measure == "probability":
        threshold = math.nan if bracket.threshold is None else bracket.threshold
        require(math.isfinite(threshold), "it has no threshold")
        argument = constants.reach(threshold, sign)
    else:
        argument = bracket.level or 0.0
        require(0 < argument < 1, "its level is not between 0 and 1")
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
