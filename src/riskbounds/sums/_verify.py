"""An independent check of a bracket.

This file and `_verify_shortfall` read the evidence and ask each marginal for quantiles and their
integrals. They use nothing of the searches that made the evidence. The searches rely on the same
marginals, so what those have answered is then held to the user's own objects.
"""

import math
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from riskbounds._arguments import FloatArray, complement
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import Witness, labelled, marginals_of, names_of
from riskbounds.numerics.decimals import Lattice, add, least_to_reach
from riskbounds.sums._bracket import Bracket
from riskbounds.sums._constants import Constants
from riskbounds.sums._evidence import Coupling, Windows
from riskbounds.sums._verify_parts import Part, parts_of, require, scatter, stray
from riskbounds.sums._verify_shortfall import check_shortfall

# The relative difference that two ways of rounding the same sum may leave.
_SLACK = 1e-11


@np.errstate(all="ignore")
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
    witnesses = {law: Witness(law) for law in set(marginals)}
    count = evidence.coupling.groups.size + len(evidence.constants.positions)
    require(len(given) == count, f"it is about {count} risks, not {len(given)}")
    constants = Constants.among(marginals)
    require(constants.positions == evidence.constants.positions, "its constants are other risks")
    for position in constants.positions:
        witnesses[marginals[position]].isf(0.0)
        witnesses[marginals[position]].ppf_right(0.0)
    _check_ends(
        bracket, [witnesses[marginals[risk]] for risk in constants.others(count)], constants
    )
    objects = {
        id(risk): (label, risk, law) for (label, risk), law in zip(given, marginals, strict=True)
    }
    for label, risk, law in objects.values():
        fault = witnesses[law].audit(risk)
        require(not fault, f"{label} contradicts a point on which it rests: {fault}")
    return True


def _check_ends(bracket: Bracket, laws: list[Marginal], constants: Constants) -> None:
    """Raise unless the evidence proves both ends, given what `laws` say."""
    evidence = bracket._evidence
    lower, upper, quantity = bracket.lower, bracket.upper, bracket.quantity
    require(lower <= upper, "its lower end is not at most its upper end")
    allowed = max(evidence.rtol * min(abs(lower), abs(upper)), evidence.atol)
    closed = lower == upper or upper - lower <= allowed < math.inf
    require(closed or not bracket.converged, "it is called converged, but its gap is too wide")
    if constants.values and not str(quantity).endswith("probability"):
        lower, upper = constants.removed(lower), constants.removed(upper)
    if quantity in ("worst_es", "best_es"):
        check_shortfall(replace(bracket, lower=lower, upper=upper), laws)
        return

    signs = {"worst_var": 1, "best_var": -1, "max_tail_probability": 1, "min_tail_probability": -1}
    require(quantity in signs, f"{quantity!r} is no known quantity")
    sign, windows, coupling = signs[quantity], evidence.certificate, evidence.coupling
    require(
        isinstance(windows, Windows) and windows.sign == coupling.sign == sign, "it is one-sided"
    )
    assert isinstance(windows, Windows)
    negated = {id(law): law.negated() for law in laws}
    laws = laws if sign > 0 else [negated[id(law)] for law in laws]
    lattice = Lattice.of_sum(law._lattice for law in laws)
    inner, outer = (lower, upper) if sign > 0 else (upper, lower)
    if quantity.endswith("var"):
        level = bracket.level
        require(level is not None and 0 < level < 1, "its level is not between 0 and 1")
        assert level is not None
        above = math.nextafter(sign * outer, math.inf)
        above = float(lattice.ceil(above)) if lattice else above
        most = 0.0 if above == math.inf else _most(laws, windows, above)
        least = _least(laws, coupling, sign * inner, lattice)
        if sign > 0:
            proven, attained = most <= complement(level) * (1 + 2e-13), least > complement(level)
        else:
            proven, attained = most < level, least >= level
    else:
        require(bracket.threshold is not None, "it has no threshold")
        reach = constants.reach(float(bracket.threshold or 0.0), sign)
        if not any(law.continuous for law in laws):
            reach = least_to_reach(reach, lattice)
        most, least = _most(laws, windows, reach), _least(laws, coupling, reach, lattice)
        if sign > 0:
            proven, attained = most <= outer * (1 + _SLACK), least >= inner * (1 - _SLACK)
        else:
            proven = 1 - most >= outer * (1 - _SLACK) - 1e-15
            attained = 1 - least <= inner * (1 + _SLACK) + 1e-15
    require(proven, f"its certificate does not prove the end {outer!r}")
    require(attained, f"its coupling does not attain the end {inner!r}")


def _most(laws: list[Marginal], windows: Windows, threshold: float) -> float:
    """Return the bound on P(S >= threshold) that windows [b_i, b_i + b_0] give.

    With u_i at the foot of window i, the event needs some risk above its window, or else
    sum (X_i - u_i)+ >= threshold - sum u_i, to which Markov's inequality applies.
    """
    starts, width = windows.starts, windows.width
    require(starts.shape == (len(laws),) and min(starts.min(), width) >= 0, "a window is invalid")
    feet, means, atoms, empty_top = [], [], [], False
    for (law, start), count in Counter(zip(laws, starts.tolist(), strict=True)).items():
        stop = min(start + width, 1.0)
        if width and stop <= law._reach[True]:
            return 1.0
        atoms += count * [float(law.isf(stop))]
        feet.append(count * atoms[-1])
        if stop > start:
            means.append(count * float(law.integrate_isf(start, stop)) / (stop - start))
        else:
            means.append(feet[-1])
        empty_top |= not law.sf_left(law.support[1])
    foot, mean = _total(feet), _total(means)
    if not any(law.continuous for law in laws):
        # Atoms add up as decimals if they are some, and their means are good to rounding.
        decimal = float(add(atoms))
        mean = decimal + max(mean - foot - 2e-15 * _total([abs(term) for term in means]), 0)
        foot = decimal
    if not (starts.any() or width) and foot == threshold and empty_top:
        return 0.0
    if not foot < threshold:
        return 1.0
    share = (mean - foot) / (threshold - foot) if foot > -math.inf else 1.0
    if not (share <= 1 + _SLACK and (foot > -math.inf or mean < threshold)):
        return 1.0
    return min(math.fsum([*starts, width * max(share, 0)]), 1.0)


def _total(terms: list[float]) -> float:
    return math.fsum(terms) if np.isfinite(terms).all() else sum(terms)


def _least(
    laws: list[Marginal], coupling: Coupling, threshold: float, lattice: Lattice | None
) -> float:
    """Return a probability with which the total reaches `threshold` under the coupling."""
    if coupling.teams:
        return _least_of_teams(laws, coupling, threshold)
    parts, width = parts_of(laws, coupling)
    mass, sliver = coupling.mass, coupling.sliver
    if threshold == -math.inf:
        return 1.0
    together = [p.law.isf_right(sliver) for p in parts]
    floor = sum(p.count * value for p, value in zip(parts, together, strict=True))
    if not any(law.continuous for law in laws):
        floor = add(np.repeat(together, [p.count for p in parts]))
    floors = [(np.array([sliver]), np.array([floor]))]
    lows = [p.law.isf_right(mass - p.rest[:-1]) for p in parts]
    finite = [np.where(np.isfinite(low), low, 0) for low in lows]
    total = sum(p.count * low for p, low in zip(parts, finite, strict=True))
    sunk = sum(p.count * np.isneginf(low) for p, low in zip(parts, lows, strict=True))
    for part, low, own in zip(parts, lows, finite, strict=True):
        floor = part.law.isf_right(sliver + part.spent[1:]) + (total - own)
        if len(laws) == 2 and not any(law.continuous for law in laws):
            # Two atoms add up as decimals if they are some, which decides a tie.
            other = finite[-1] if part is parts[0] else finite[0]
            floor = add([part.law.isf_right(sliver + part.spent[1:]), other])
        floor = np.where(sunk > np.isneginf(low), -np.inf, floor)
        floors.append((part.count * np.diff(part.spent), floor))
    if width:
        floor = _core_floors(parts, coupling, width)
        floors.append((np.full(floor.size, width / floor.size), floor))

    masses, values = (np.concatenate(column) for column in zip(*floors, strict=True))
    sizes = [p.count * abs(p.law.isf_right([mass / 2, mass])) for p in parts]
    scale = np.max(np.nan_to_num(np.sum(sizes, axis=0), posinf=0), initial=abs(threshold))
    if lattice:
        values = lattice.ceil(values - 1e-14 * scale)
    elif any(law.continuous for law in laws):
        values = values + _SLACK * scale
    return mass - math.fsum(masses[~(values >= threshold)])


def _least_of_teams(laws: list[Marginal], coupling: Coupling, threshold: float) -> float:
    members = np.sort(np.concatenate([risks for risks, _ in coupling.teams]))
    require(np.array_equal(members, np.arange(len(laws))), "a risk is not in exactly one team")
    missed = 0.0
    for risks, (value, own) in coupling.teams:
        require(own.mass == coupling.mass, "its teams are not high together")
        team = [laws[risk] for risk in risks]
        missed += own.mass - _least(team, own, value, Lattice.of_sum(law._lattice for law in team))
    enough = _total([team.value for _, team in coupling.teams]) >= threshold
    return coupling.mass - missed if enough else 0.0


def _core_floors(parts: list[Part], coupling: Coupling, width: float) -> FloatArray:
    """Return the least total on each of the core's equally likely scenarios."""
    if coupling.core == "grid":
        return scatter(parts, coupling, width, lambda law, _, stops: law.isf_right(stops))
    mean = sum(p.count * p.law.integrate_isf(p.start, p.stop) / (p.stop - p.start) for p in parts)
    if coupling.core == "mix":
        return np.array([mean - stray(parts, float(mean))])
    require(coupling.core == "balanced", "its coupling leaves a part undefined")
    return np.array([mean - max(p.law.isf(p.start) - p.law.isf_right(p.stop) for p in parts)])
