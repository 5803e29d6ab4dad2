"""The dual bound of a system under the best weights that a search finds (Theorem 4.1)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product
from typing import Literal

import numpy as np

from riskbounds._arguments import (
    FloatArray,
    Side,
    check_choice,
    check_count,
    check_level,
    check_real,
    check_side,
    complement,
)
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import tie_width
from riskbounds.sums import dual_tail_probability, dual_var
from riskbounds.sums.internal import rough_dual_var
from riskbounds.systems._system import System, check_system
from riskbounds.systems._weight_search import WeightSearch

Search = Literal["continuous", "lattice"]

_PAPER_STEPS = 9
_MAX_LATTICE = 20_000
# Up to this size the continuous search goes through the paper's lattice without being asked.
_SMALL_LATTICE = 250
# Rough VaRs rank the weights: at levels this far from 0 and 1, and right to this share.
_EDGE, _ROUGH = 1e-9, 1e-5
# The descent is repeated at most so often, until the bound moves by less than this share.
_DESCENTS, _SETTLED = 4, 0.01


@dataclass(frozen=True, eq=False, repr=False)
class WeightedBound:
    """A dual bound, and the weights that give it.

    Attributes
    ----------
    value : float
        The bound. It is valid whether or not the weights are the best possible.
    weights : ndarray
        A row per block and a column per risk, as `System.reduce` takes them.
    risks : list of Marginal
        The reduced marginals under these weights.
    """

    value: float
    weights: FloatArray
    risks: list[Marginal]

    def __float__(self) -> float:
        return self.value

    def __repr__(self) -> str:
        blocks, risks = self.weights.shape
        return f"<WeightedBound: {self.value}, with {risks} risks shared among {blocks} blocks>"


def weighted_tail_probability(
    system: System,
    threshold: float,
    *,
    side: Side = "upper",
    search: Search = "continuous",
    steps: int | None = None,
) -> WeightedBound:
    r"""Bound the tail probability of the total by the dual bound under optimised weights.

    .. math:: D^*(s) = \inf_\alpha D_{\mathfrak H^\alpha}(s), \qquad
              d^*(s) = \sup_\alpha d_{\mathfrak H^\alpha}(s)

    This is (4.6) of Puccetti and Rueschendorf (2012). Weights of 0 are allowed.

    Parameters
    ----------
    system : System
    threshold : float
    side : {"upper", "lower"}
        An upper bound on P(S >= threshold), or a lower bound on P(S > threshold).
    search : {"continuous", "lattice"}
        "lattice" tries all weights that are multiples of 1 / `steps`, as the paper does.
        "continuous" goes on from the best of those and of equal weights, by descent from
        several starts, and is never worse than either.
    steps : int, optional
        The paper's N, by default 9. If it is not given and that lattice has more than 250
        points, the continuous search does without it.
    """
    check_system(system)
    threshold, upper = check_real(threshold, "threshold"), check_side(side)
    sign, choose = (1, min) if upper else (-1, max)
    # Weighted shares of decimals are rounded, so a tie must not be left to floats.
    threshold -= sign * tie_width(system._laws, threshold)

    def evaluate(weights: FloatArray) -> WeightedBound:
        risks = system.reduce(weights)
        return WeightedBound(dual_tail_probability(risks, threshold, side=side), weights, risks)

    # A bound on VaR is much the cheaper, and crosses the threshold where the tail bound does.
    points = list(_candidates(system, search, steps))
    best = evaluate(points.pop(0))
    while points and best.value != (0 if upper else 1):
        level = float(np.clip(1 - best.value, _EDGE, 1 - _EDGE))
        leads = [sign * (threshold - rough_dual_var(system.reduce(w), level, side)) for w in points]
        points = [points[k] for k in np.argsort(leads)[::-1] if leads[k] > -_ROUGH * abs(threshold)]
        if points:
            best = choose(best, evaluate(points.pop(0)), key=float)
    if search == "continuous" and _choices(system):
        descent = WeightSearch(system, upper)
        # The best weights for a threshold are the best for VaR at the level that they lead to.
        for _ in range(_DESCENTS):
            before = best.value
            found = evaluate(descent.propose(before if upper else 1 - before, best.weights))
            best = choose(best, found, key=float)
            if abs(best.value - before) <= _SETTLED * before:
                break
    return best


def weighted_var(
    system: System,
    level: float,
    *,
    side: Side = "upper",
    search: Search = "continuous",
    steps: int | None = None,
) -> WeightedBound:
    """Bound the VaR of the total by the dual bound under optimised weights.

    This inverts `weighted_tail_probability`, whose options it shares. With ``side="upper"`` it
    is an upper bound on the worst VaR of the system, otherwise a lower bound on its best VaR.
    """
    check_system(system)
    level, upper = check_level(level), check_side(side)
    choose = min if upper else max

    def evaluate(weights: FloatArray) -> WeightedBound:
        value = dual_var(risks := system.reduce(weights), level, side=side)
        return WeightedBound(system._outwards(value, upper), weights, risks)

    points = list(_candidates(system, search, steps))
    points.sort(key=lambda w: rough_dual_var(system.reduce(w), level, side), reverse=not upper)
    best = choose(map(evaluate, points[:3]), key=float)
    if search == "continuous" and _choices(system):
        tail = complement(level) if upper else level
        found = evaluate(WeightSearch(system, upper).propose(tail, best.weights))
        best = choose(best, found, key=float)
    return best


def _choices(system: System) -> list[int]:
    """Return the risks that can be shared out in more than one way."""
    return np.flatnonzero((system._free.sum(axis=0) > 1) & (system._rest > 0)).tolist()


def _candidates(system: System, search: Search, steps: int | None) -> Iterator[FloatArray]:
    """Yield the weights that a search tries one by one."""
    check_choice(search, "search", ("continuous", "lattice"))
    parts = _PAPER_STEPS if steps is None else check_count(steps, "steps")
    shared = _choices(system)
    counts = system._free.sum(axis=0)[shared].tolist()
    size = math.prod(math.comb(parts + count - 1, parts) for count in counts)
    skip = search == "continuous" and (not shared or (steps is None and size > _SMALL_LATTICE))
    if size > _MAX_LATTICE and not skip:
        raise ValueError(
            f"with steps={parts} the lattice has more than {_MAX_LATTICE:,} points; lower steps, "
            'or leave it out and use search="continuous"'
        )
    if search == "continuous":
        yield system.equal_weights
    if skip:
        return
    for point in product(*(_compositions(parts, count) for count in counts)):
        shares = system._free.astype(float)
        for index, column in zip(shared, point, strict=True):
            shares[system._free[:, index], index] = column
        yield system._share_out(shares)


def _compositions(total: int, count: int) -> list[FloatArray]:
    """Return all ways to write `total` as an ordered sum of `count` whole numbers."""
    slots = total + count - 1
    return [np.diff([-1, *bars, slots]) - 1.0 for bars in combinations(range(slots), count - 1)]
