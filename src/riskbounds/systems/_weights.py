"""The dual bound of a system under the best weights that a search finds (Theorem 4.1)."""

from dataclasses import dataclass
from typing import Any, overload

import numpy as np

from riskbounds._arguments import FloatArray, Side, check_level, check_real, check_side, complement
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import tie_width
from riskbounds.numerics.points import Points, Several
from riskbounds.sums import dual_tail_probability, dual_var
from riskbounds.sums.internal import rough_dual_var
from riskbounds.systems._lattice import Reductions, Search, candidates, shared_risks
from riskbounds.systems._system import System, check_system
from riskbounds.systems._weight_search import WeightSearch

# Rough bounds rank the weights: at levels this far from 0 and 1, and right to this share.
_EDGE, _ROUGH = 1e-9, 1e-5
# For a VaR, so many of the weights that rank first are computed in full.
_FINALISTS = 3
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


@overload
def weighted_tail_probability(
    system: System,
    threshold: float,
    *,
    side: Side = ...,
    search: Search = ...,
    steps: int | None = ...,
) -> WeightedBound: ...
@overload
def weighted_tail_probability(
    system: System,
    threshold: Several,
    *,
    side: Side = ...,
    search: Search = ...,
    steps: int | None = ...,
) -> list[WeightedBound]: ...
def weighted_tail_probability(
    system: System,
    threshold: float | Several,
    *,
    side: Side = "upper",
    search: Search = "continuous",
    steps: int | None = None,
) -> Any:
    r"""Bound the tail probability of the total by the dual bound under optimised weights.

    .. math:: D^*(s) = \inf_\alpha D_{\mathfrak H^\alpha}(s), \qquad
              d^*(s) = \sup_\alpha d_{\mathfrak H^\alpha}(s)

    This is (4.6) of Puccetti and Rueschendorf (2012). Weights of 0 are allowed.

    Parameters
    ----------
    system : System
    threshold : float or array_like
        Several thresholds give a list of results, and share the work on the lattice.
    side : {"upper", "lower"}
        An upper bound on P(S >= threshold), or a lower bound on P(S > threshold).
    search : {"continuous", "lattice"}
        "lattice" ranks the paper's weights, the multiples of 1 / `steps`, and computes the best.
        "continuous" goes on from the best of those and of equal weights, by descent from
        several starts, and is never worse than either.
    steps : int, optional
        The paper's N, by default 9. If it is not given and that lattice has more than 250
        points, the continuous search does without it.
    """
    check_system(system)
    points = Points(threshold, "threshold", check_real)
    return points.records(_Weights(system, side, search, steps).tail_bounds(points.values))


@overload
def weighted_var(
    system: System, level: float, *, side: Side = ..., search: Search = ..., steps: int | None = ...
) -> WeightedBound: ...
@overload
def weighted_var(
    system: System,
    level: Several,
    *,
    side: Side = ...,
    search: Search = ...,
    steps: int | None = ...,
) -> list[WeightedBound]: ...
def weighted_var(
    system: System,
    level: float | Several,
    *,
    side: Side = "upper",
    search: Search = "continuous",
    steps: int | None = None,
) -> Any:
    """Bound the VaR of the total by the dual bound under optimised weights.

    This inverts `weighted_tail_probability`, whose options it shares. With ``side="upper"`` it
    is an upper bound on the worst VaR of the system, otherwise a lower bound on its best VaR.
    """
    check_system(system)
    points = Points(level, "level", check_level)
    return points.records(_Weights(system, side, search, steps).var_bounds(points.values))


class _Weights:
    """The search for one system and side. The lower side is ranked as the upper one of -S."""

    def __init__(self, system: System, side: Side, search: Search, steps: int | None) -> None:
        self._system, self._side, self._upper = system, side, check_side(side)
        self._sign = 1 if self._upper else -1
        self._weights = list(candidates(system, search, steps))
        self._reduced = Reductions(system, self._weights, self._upper)
        descends = search == "continuous" and shared_risks(system)
        self._descent = WeightSearch(system, self._upper) if descends else None

    def tail_bounds(self, thresholds: list[float]) -> list[WeightedBound]:
        # Weighted shares of decimals are rounded, so a tie must not be left to floats.
        laws = self._system._laws
        aims = np.array([self._sign * s - tie_width(laws, s) for s in thresholds])
        masses = self._reduced.masses_near(aims)
        rough = self._reduced.descend(masses, aims)
        firsts = np.array([self._first(*row) for row in zip(masses.tolist(), rough, strict=True)])
        found = {}
        # Thresholds that begin with the same weights are one curve for the dual bound.
        for first in np.unique(firsts):
            at, weights = np.flatnonzero(firsts == first), self._weights[first]
            risks = self._system.reduce(weights)
            values = dual_tail_probability(risks, self._sign * aims[at], side=self._side)
            for k, value in zip(at.tolist(), values.tolist(), strict=True):
                start = WeightedBound(value, weights.copy(), list(risks))
                found[k] = self._tail_bound(float(aims[k]), rough[k], first, start)
        return [found[k] for k in range(aims.size)]

    def var_bounds(self, levels: list[float]) -> list[WeightedBound]:
        masses = [complement(level) if self._upper else level for level in levels]
        rows = zip(levels, masses, self._reduced.descend(np.array(masses), None), strict=True)
        return [self._var_bound(*row) for row in rows]

    def _first(self, guess: float, rough: FloatArray) -> int:
        """Return the most promising weights, by their `rough` masses or else by their floors."""
        if not np.isnan(rough).all():
            return int(np.nanargmin(rough))
        if rough.size == 1:
            return 0
        floors = self._reduced.floors(np.arange(rough.size), guess)
        return int(np.argsort(floors, kind="stable")[0])

    def _tail_bound(
        self, aim: float, rough: FloatArray, first: int, best: WeightedBound
    ) -> WeightedBound:
        """Improve on `best`, the bound of the `first` weights at the threshold sign * `aim`."""

        def evaluate(weights: FloatArray) -> WeightedBound:
            risks = self._system.reduce(weights)
            value = dual_tail_probability(risks, self._sign * aim, side=self._side)
            return WeightedBound(value, weights, risks)

        ranked = np.argsort(rough, kind="stable")
        known, others = ranked[~np.isnan(rough[ranked])], np.flatnonzero(np.isnan(rough))
        others = others[others != first]
        # Mostly the first rough bound proves true, and then no other comes into question.
        for member in known[1:]:
            if rough[member] < self._mass(best) * (1 - _ROUGH / 10):
                best = self._better(best, evaluate(self._weights[member]))
        # A bound on VaR is much the cheaper, and crosses the threshold where the tail bound does.
        ranked_at = None
        while others.size and self._mass(best) > 0:
            if ranked_at != (mass := float(np.clip(self._mass(best), _EDGE, 1 - _EDGE))):
                others, ranked_at = self._below(others, mass, aim + _ROUGH * abs(aim)), mass
            if others.size:
                best, others = self._better(best, evaluate(self._weights[others[0]])), others[1:]
        if self._descent:
            # The best weights for a threshold are the best for VaR at the level that they lead to.
            self._descent.forget()
            for _ in range(_DESCENTS):
                before, proposed = best.value, self._descent.propose(self._mass(best), best.weights)
                best = self._better(best, evaluate(proposed))
                if abs(best.value - before) <= _SETTLED * before:
                    break
        return best

    def _var_bound(self, level: float, mass: float, rough: FloatArray) -> WeightedBound:
        """Return the bound at `level`, given the `rough` bounds on sign * VaR."""

        def evaluate(weights: FloatArray) -> WeightedBound:
            value = dual_var(risks := self._system.reduce(weights), level, side=self._side)
            return WeightedBound(self._system._outwards(value, self._upper), weights, risks)

        others = np.flatnonzero(np.isnan(rough))
        if others.size and rough.size > _FINALISTS:
            floors = self._reduced.floors(others, mass)
            for at in np.argsort(floors, kind="stable"):
                if floors[at] >= np.sort(rough)[_FINALISTS - 1]:
                    break
                rough[others[at]] = self._rough_var(others[at], level)
        finalists = np.argsort(rough, kind="stable")[:_FINALISTS]
        best = self._better(*(evaluate(self._weights[member]) for member in finalists))
        if self._descent:
            self._descent.forget()
            best = self._better(best, evaluate(self._descent.propose(mass, best.weights)))
        return best

    def _below(self, members: np.ndarray, mass: float, limit: float) -> np.ndarray:
        """Return those with a bound on sign * VaR below `limit`, the lowest first."""
        members = members[self._reduced.floors(members, mass) < limit]
        level = 1 - mass if self._upper else mass
        values = np.array([self._rough_var(member, level) for member in members])
        return members[np.argsort(values, kind="stable")[: np.count_nonzero(values < limit)]]

    def _rough_var(self, member: int, level: float) -> float:
        risks = self._system.reduce(self._weights[member])
        return self._sign * rough_dual_var(risks, level, self._side)

    def _mass(self, bound: WeightedBound) -> float:
        return bound.value if self._upper else 1 - bound.value

    def _better(self, *bounds: WeightedBound) -> WeightedBound:
        return min(bounds, key=lambda bound: self._sign * bound.value)
