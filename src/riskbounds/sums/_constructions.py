"""Explicit couplings that keep the total high on the top `mass`, without a grid."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals
from riskbounds.sums._evidence import Attained, Coupling, Windows, no_stairs
from riskbounds.sums._pair import pair_floor
from riskbounds.sums._windows import best_windows

# With fewer risks a grid does better, and soon.
_MANY = 20


def construct(portfolio: Marginals, mass: float, windows: Windows, enough: float) -> Attained:
    """Return the best construction that applies, or the first that reaches `enough`."""
    lowest = portfolio.round_up(float(portfolio.total(portfolio.below("isf_right", mass))[0]))
    best = Attained(lowest, Coupling.comonotonic(portfolio.index, mass))
    if portfolio.size == 1:
        return best
    for method in (_rising, _opposite, _falling, _balanced, _teams):
        if best.value >= enough:
            break
        found = method(portfolio, mass, windows, enough)
        if found and found.value > best.value:
            best = found
    return best


def _opposite(portfolio: Marginals, mass: float, windows: Windows, _: float) -> Attained | None:
    return Attained(*pair_floor(portfolio, mass, 1e-8)[:2]) if portfolio.size == 2 else None


def _rising(portfolio: Marginals, mass: float, windows: Windows, _: float) -> Attained | None:
    """Rising densities: the total is the mean, unless one risk falls further than that."""
    if not portfolio.rises():
        return None
    top = portfolio.below("isf", 0.0)
    deepest = portfolio.total(top) + np.min(portfolio.below("isf", mass) - top)
    mean = portfolio.total(portfolio.average(0.0, mass, outward=-1))
    coupling = Coupling(mass, portfolio.index, no_stairs(portfolio.index), core="mix")
    return Attained(float(min(mean[0], deepest[0])), coupling)


def _falling(portfolio: Marginals, mass: float, windows: Windows, enough: float) -> Attained | None:
    """Falling densities: a staircase down to the optimal windows, and a constant sum on them.

    The windows mix if none spans more than the sum of their means above their lowest values.
    At the optimum that holds with equality, so they are moved in until it holds beyond doubt.
    """
    groups, shares = portfolio.divided(windows.starts * (mass / windows.mass))
    if groups is not portfolio or not windows.width or not portfolio.falls_on(mass):
        return None
    # A light tail's optimal cut may underflow; a sliver takes its infinite end off instead.
    sliver = 1e-14 * mass if np.isinf(portfolio.high).any() else 0.0
    cuts = np.maximum(shares - sliver, 0)[:, None]
    for inwards in np.append(0, np.geomspace(1e-10, 1e-3, 29)):
        stops = mass - (portfolio.total(cuts) - cuts)
        if np.any(stops <= sliver + cuts):
            return None
        bottoms = portfolio.above("isf", stops)
        mean = float(portfolio.total(portfolio.average(sliver + cuts, stops, outward=-1))[0])
        room = mean - portfolio.total(bottoms)[0]
        spans = portfolio.above("isf", sliver + cuts) - portfolio.below("isf", stops)
        if spans.max() <= room and inwards:
            break
        cuts = portfolio.call("sf", bottoms + room * (1 - max(10 * inwards, 1e-10))) - sliver
        cuts = np.maximum(cuts, 0)
    else:
        return None

    # Each step of the staircase trades height of the one for lowness of the rest.
    tops = portfolio.call("isf", sliver + cuts)
    reach = portfolio.total(bottoms - portfolio.call("isf", mass))[0] + 1e-9 * room
    for stages in (120, 1200):
        heights = np.geomspace(reach, min(reach, 1e-11 * room), stages)
        spent = np.clip(portfolio.call("sf", tops + heights) - sliver, 0, cuts)
        spent = np.maximum.accumulate(np.hstack([0 * cuts, spent, cuts]), axis=1)
        lows = portfolio.below("isf", mass - (portfolio.total(spent) - spent))[:, :-1]
        floors = portfolio.total(lows) - lows + portfolio.below("isf", sliver + spent[:, 1:])
        value = min(mean, np.min(floors, where=np.diff(spent) > 0, initial=np.inf))
        if value >= min(enough, mean - 1e-9 * abs(mean)) or stages * len(cuts) > 2e5:
            break
    if sliver:
        value = min(value, portfolio.total(portfolio.below("isf", sliver))[0])
    return Attained(float(value), Coupling(mass, portfolio.index, spent.T, sliver, "mix"))


def _teams(portfolio: Marginals, mass: float, _: Windows, __: float) -> Attained | None:
    """Many risks, of which only some have falling densities: couple those and the rest apart."""
    if portfolio.size < _MANY:
        return None
    falling = portfolio.falling(mass)[portfolio.index]
    if falling.all() or not falling.any():
        return None
    teams = []
    for risks in (np.flatnonzero(falling), np.flatnonzero(~falling)):
        team = portfolio.subset(risks)
        # Only the construction for falling densities reads the windows.
        whole = Windows(np.zeros(risks.size), mass)
        windows = best_windows(team, mass) if falling[risks[0]] else whole
        teams.append((risks, construct(team, mass, windows, np.inf)))
    return as_teams(portfolio, mass, teams)


def as_teams(
    portfolio: Marginals, mass: float, teams: Sequence[tuple[np.ndarray, Attained]]
) -> Attained:
    """Join the couplings of teams, given with the positions of their risks."""
    coupling = replace(Coupling.comonotonic(portfolio.index, mass), teams=tuple(teams))
    return Attained(float(np.nextafter(sum(one.value for _, one in teams), -np.inf)), coupling)


def _balanced(portfolio: Marginals, mass: float, windows: Windows, _: float) -> Attained | None:
    """Any laws: below a sliver, the total stays within the widest span of its mean.

    For equal risks this is Theorem 3.4 of Wang and Wang (2015), with the best q.
    """

    def floor(slivers: FloatArray) -> FloatArray:
        with np.errstate(invalid="ignore"):
            spans = portfolio.above("isf", slivers) - portfolio.below("isf_right", mass)
            values = portfolio.total(portfolio.average(slivers, mass, -1)) - spans.max(axis=0)
        return np.where(np.isnan(values), -np.inf, values)

    slivers = mass * np.concatenate([[0], np.geomspace(1e-16, 0.05, 40), np.arange(1, 10) / 10])
    for _round in range(3):
        values = floor(slivers)
        at = int(np.argmax(values))
        value, sliver = float(values[at]), float(slivers[at])
        around = np.linspace(slivers[max(at - 1, 0)], slivers[min(at + 1, slivers.size - 1)], 12)
        slivers = np.unique(np.append(around, sliver))
    coupling = Coupling(mass, portfolio.index, no_stairs(portfolio.index), sliver, "balanced")
    return Attained(portfolio.round_up(value), coupling)
