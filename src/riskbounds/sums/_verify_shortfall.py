"""The part of `verify` that checks a bracket for the Expected Shortfall."""

import math
from collections import Counter
from typing import Any

import numpy as np

from riskbounds._arguments import FloatArray, complement
from riskbounds.distributions import Marginal
from riskbounds.sums._bracket import Bracket
from riskbounds.sums._evidence import Coupling, Theorem, Union
from riskbounds.sums._verify_parts import parts_of, require, scatter, scatter_layers, stray


def check_shortfall(bracket: Bracket, laws: list[Marginal]) -> None:
    """Raise unless the evidence proves both ends."""
    require(bracket.level is not None and 0 < bracket.level < 1, "its level is not in (0, 1)")
    tail, evidence = complement(bracket.level or 0), bracket._evidence
    certificate, coupling, counts = evidence.certificate, evidence.coupling, Counter(laws)
    own = {law: float(law.integrate_isf(0.0, tail)) / tail for law in counts}
    # No coupling has a larger ES than the comonotonic one, for which the risks' own add up.
    lower = upper = sum(count * own[law] for law, count in counts.items())
    if bracket.quantity == "worst_es" or len(laws) == 1:
        require(coupling.sliver == 1, "its coupling is not comonotonic")
    elif isinstance(certificate, Theorem) and certificate.name == "elliptical":
        keys: list[Any] = [law.key for law in counts]
        alike = all(isinstance(key, tuple) and key[:2] == keys[0][:2] for key in keys)
        require(alike and keys[0][0] in ("Normal", "Student"), "the risks are not of one shape")
        spreads = [own[law] - law.mean for law in laws]
        lower = upper = sum(law.mean for law in laws) + max(2 * max(spreads) - sum(spreads), 0)
    else:
        if isinstance(certificate, Union):
            lower = _union(laws, certificate, tail)
        else:
            require(len(laws) == 2, "the opposite ordering is best for two risks only")
            lower = _opposite(laws, coupling.path[:, 0], tail)
        if coupling.sliver != 1:
            upper = evidence.pivot + _excess(laws, coupling, evidence.pivot) / tail
    slack = 1e-9 * sum(
        count * abs(own[law]) for law, count in counts.items() if own[law] < math.inf
    )
    proven = bracket.lower == -math.inf or bracket.lower <= lower + slack
    require(proven, f"its evidence does not prove the end {bracket.lower!r}")
    proven = bracket.upper == math.inf or bracket.upper >= upper - slack
    require(proven, f"its evidence does not prove the end {bracket.upper!r}")


def _union(laws: list[Marginal], union: Union, tail: float) -> float:
    """Bound the integral of the total's `isf` at one point, and use that it is concave."""
    budget, height, mean = math.fsum(union.shares), 0.0, sum(law.mean for law in laws)
    require(union.shares.min() >= 0 and budget <= 1, "its certificate spends more than there is")
    for (law, share), count in Counter(zip(laws, union.shares.tolist(), strict=True)).items():
        law = law if union.sign > 0 else law.negated()
        height += count * float(law.integrate_isf(0, share) + law.integrate_ppf(0, budget - share))
    if union.sign < 0:
        budget, height = 1 - budget, mean + height
    if budget >= tail * (1 - 1e-14):
        return height / budget
    return (height * (1 - tail) + mean * (tail - budget)) / (1 - budget) / tail


def _opposite(laws: list[Marginal], nodes: FloatArray, tail: float) -> float:
    """Return the ES of the opposite ordering averaged over cells, which Jensen puts below it."""
    require(nodes[0] == 0 and nodes[-1] == 0.5 and np.diff(nodes).min() > 0, "cells are missing")
    a, b = nodes[:-1], nodes[1:]
    sums = np.concatenate(
        [one.integrate_isf(a, b) + other.integrate_ppf(a, b) for one, other in (laws, laws[::-1])]
    )
    masses = np.tile(b - a, 2)
    order = np.argsort(-sums / masses)
    return (
        float(np.interp(tail, *np.cumsum([[0, *masses[order]], [0, *sums[order]]], axis=1))) / tail
    )


def _cell(law: Marginal, a: FloatArray, b: FloatArray, top: bool = True) -> FloatArray:
    """Return the least, mean and greatest value on cells; one unbounded below counts as its top."""
    low, high = (law.isf_right(b), law.isf(a)) if top else (law.ppf_right(a), law.ppf(b))
    integral = law.integrate_isf(a, b) if top else law.integrate_ppf(a, b)
    mean = np.clip(np.where(b > a, integral / (b - a), high), np.minimum(low, high), high)
    found = np.where(np.isneginf(low), high, [np.minimum(low, high), mean, high])
    return np.where(b > 0, found, 0.0)


def _excess(laws: list[Marginal], coupling: Coupling, pivot: float) -> float:
    """Bound E(S - pivot)+ under the coupling: on each piece, the chord of that function."""
    require(coupling.mass == 1 and coupling.sliver == 0 and coupling.sign == 1, "it is one-sided")
    parts, width = parts_of(laws, coupling)
    if coupling.core == "balanced":
        require(len(parts) == 1 and width == 1, "its coupling needs equal risks")
        return _balanced(laws[0], len(laws), pivot)
    lows = [_cell(p.law, p.rest[:-1], np.maximum.accumulate(p.rest)[1:], False) for p in parts]
    total = sum(p.count * low for p, low in zip(parts, lows, strict=True))
    pieces = [
        (p.count * np.diff(p.spent), _cell(p.law, p.spent[:-1], p.spent[1:]) + (total - low))
        for p, low in zip(parts, lows, strict=True)
    ]
    if width and coupling.core == "mix":
        mean = sum(p.count * float(p.law.integrate_isf(p.start, p.stop)) for p in parts) / width
        pieces.append((np.array([width]), mean + stray(parts, mean) * np.array([[-1], [0], [1]])))
    elif width and coupling.core == "layers":
        pieces.append(scatter_layers(parts, coupling, width, _cell))
    elif width:
        totals = scatter(parts, coupling, width, _cell)
        pieces.append((np.full(totals.shape[1], width / totals.shape[1]), totals))
    masses, (low, mean, high) = (np.concatenate(x, axis=-1) for x in zip(*pieces, strict=True))
    slope = np.where(np.isinf(high), 1, (high - pivot) / (high - low))
    chord = np.where(pivot <= low, mean - pivot, np.where(pivot >= high, 0, (mean - low) * slope))
    return float(np.sum(masses * chord, where=masses > 0))


def _balanced(law: Marginal, size: int, pivot: float) -> float:
    """Bound the excess of equal risks that share two values at equal moments about their mean."""
    shift = pivot - size * law.mean
    require(shift >= 0, "its pivot lies below the mean")
    grid = np.append(0, np.geomspace(1e-30, 1, 20000))
    grid = np.unique(np.append(grid, np.linspace(0, 1, 4000)))
    t, r = grid * law.sf(law.mean), grid * law.cdf(law.mean)
    above = np.maximum.accumulate(law.integrate_isf(0, t) - law.mean * t)
    below = np.maximum.accumulate(law.mean * r - law.integrate_ppf(0, r))
    moments = np.unique(np.clip(np.append(above, below), max(above[1], below[1]), None))
    i, j = np.searchsorted(above, moments, "right"), np.searchsorted(below, moments, "right")
    spans = law.isf(t[i - 1]) - law.ppf_right(r[j - 1])
    wider = np.minimum(np.append(t, 1)[i] + np.append(r, 1)[j], 1)
    masses = np.diff(np.concatenate([[0], wider[1:], [1]]))
    excess = np.where(spans > shift, (spans - shift) ** 2 / (4 * spans), 0)
    return float(masses @ excess + size * moments[0])
