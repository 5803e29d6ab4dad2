"""Couplings of the top `mass` of each law that keep the total high, without a grid."""

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.certificates import DualBound
from riskbounds.evidence.couplings import (
    Block,
    Blocks,
    Comonotonic,
    ExtremeNegative,
    JointMix,
    MutuallyExclusive,
    OrdinalSum,
)
from riskbounds.numerics.roots import grid_minimum
from riskbounds.numerics.rounding import SNAP, difference, sum_of, sum_of_others
from riskbounds.sums._goal import SHARP, Attained
from riskbounds.sums._pair import pair_floor
from riskbounds.sums.outer import best_windows

# With fewer risks a grid does better than blocks, and soon.
_MANY = 20
# The shares of their room by which windows are moved in, until they mix beyond doubt.
_INWARDS = np.append(0, np.geomspace(1e-10, 1e-3, 29))
# A path may lose this share of the total. It gets more stages if it does, but for its size.
_LOSS, _STAGES, _MAX_CELLS = 1e-9, (120, 1200), 2e5
# Trial shares of the mass for a comonotonic top.
_TOPS = np.concatenate([[0], np.geomspace(1e-16, 0.05, 40), np.arange(1, 10) / 10])


def explicit_var(portfolio: Marginals, mass: float, windows: DualBound, enough: float) -> Attained:
    """Return the best construction that applies, or the first that reaches `enough`."""
    lowest = portfolio.round_up(float(portfolio.total(portfolio.below("isf_right", mass))[0]))
    best = Attained(lowest, Comonotonic())
    if portfolio.size == 1:
        return best
    for method in (_rising_mix, _countermonotonic, _falling_mix, _extreme_negative, _blocks):
        if best.value >= enough:
            break
        found = method(portfolio, mass, windows, enough)
        if found and found.value > best.value:
            best = found
    return best


def _countermonotonic(
    portfolio: Marginals, mass: float, windows: DualBound, _: float
) -> Attained | None:
    return pair_floor(portfolio, mass, SHARP)[0] if portfolio.size == 2 else None


def _rising_mix(portfolio: Marginals, mass: float, windows: DualBound, _: float) -> Attained | None:
    """Rising densities: the total is the mean, unless one risk falls further than that."""
    if not portfolio.rises():
        return None
    ends = portfolio.below("isf", 0.0)
    deepest = portfolio.total(ends) + np.min(portfolio.below("isf", mass) - ends)
    mean = portfolio.total(portfolio.average(0.0, mass, outward=-1))
    return Attained(float(min(mean[0], deepest[0])), JointMix())


def _falling_mix(
    portfolio: Marginals, mass: float, windows: DualBound, enough: float
) -> Attained | None:
    """Falling densities: mutually exclusive tops down to the optimal windows, which then mix.

    The windows mix if none spans more than the sum of their means above their lowest values.
    At the optimum that holds with equality, so they are moved in until it holds beyond doubt.
    """
    groups, shares = portfolio.divided(windows.starts * (mass / windows.mass))
    if groups is not portfolio or not windows.width or not portfolio.falls_on(mass):
        return None
    # A light tail's optimal cut may underflow; a comonotonic top takes its infinite end off.
    top = SNAP * mass if np.isinf(portfolio.high).any() else 0.0
    cuts = np.maximum(shares - top, 0)[:, None]
    for inwards in _INWARDS:
        stops = mass - (portfolio.total(cuts) - cuts)
        if np.any(stops <= top + cuts):
            return None
        bottoms = portfolio.above("isf", stops)
        mean = float(portfolio.total(portfolio.average(top + cuts, stops, outward=-1))[0])
        room = mean - portfolio.total(bottoms)[0]
        spans = portfolio.above("isf", top + cuts) - portfolio.below("isf", stops)
        if spans.max() <= room and inwards:
            break
        cuts = portfolio.call("sf", bottoms + room * (1 - max(10 * inwards, _INWARDS[1]))) - top
        cuts = np.maximum(cuts, 0)
    else:
        return None

    # Each stage of the path trades height of the one for lowness of the rest.
    edges = portfolio.call("isf", top + cuts)
    reach = portfolio.total(bottoms - portfolio.call("isf", mass))[0] + _LOSS * room
    if not (room > 0 and np.isfinite(reach)):
        return None
    for stages in _STAGES:
        heights = np.geomspace(reach, min(reach, _LOSS / 100 * room), stages)
        spent = np.clip(portfolio.call("sf", edges + heights) - top, 0, cuts)
        spent = np.maximum.accumulate(np.hstack([0 * cuts, spent, cuts]), axis=1)
        lows = portfolio.below("isf", mass - (portfolio.total(spent) - spent))[:, :-1]
        highs = portfolio.below("isf", top + spent[:, 1:])
        floors = sum_of(highs, sum_of_others(portfolio.counts, lows))
        value = min(mean, np.min(floors, where=np.diff(spent) > 0, initial=np.inf))
        if value >= min(enough, mean - _LOSS * abs(mean)) or stages * len(cuts) > _MAX_CELLS:
            break
    if top:
        value = min(value, portfolio.total(portfolio.below("isf", top))[0])
    coupling = MutuallyExclusive(portfolio.index, spent.T, JointMix())
    return Attained(float(value), OrdinalSum(top, mass, coupling))


def _blocks(portfolio: Marginals, mass: float, _: DualBound, __: float) -> Attained | None:
    """Many risks, of which only some have falling densities: couple those and the rest apart."""
    if portfolio.size < _MANY:
        return None
    falling = portfolio.falling(mass)[portfolio.index]
    if falling.all() or not falling.any():
        return None
    blocks = []
    for risks in (np.flatnonzero(falling), np.flatnonzero(~falling)):
        own = portfolio.subset(risks)
        # Only the construction for falling densities reads the windows.
        whole = DualBound(np.zeros(risks.size), mass)
        windows = best_windows(own, mass) if falling[risks[0]] else whole
        blocks.append(Block(risks, *explicit_var(own, mass, windows, np.inf)[:2]))
    return joined(*blocks)


def joined(*blocks: Block) -> Attained:
    return Attained(float(np.nextafter(sum(one.value for one in blocks), -np.inf)), Blocks(blocks))


def _extreme_negative(
    portfolio: Marginals, mass: float, windows: DualBound, _: float
) -> Attained | None:
    """Any laws: below a comonotonic top, the total stays within the widest span of its mean.

    For equal risks this is Theorem 3.4 of Wang and Wang (2015), with the best q.
    """

    def shortage(tops: FloatArray) -> FloatArray:
        spans = difference(portfolio.above("isf", tops), portfolio.below("isf_right", mass))
        return difference(spans.max(axis=0), portfolio.total(portfolio.average(tops, mass, -1)))

    top, value = grid_minimum(shortage, mass * _TOPS, rounds=3, parts=12)
    return Attained(portfolio.round_up(-value), OrdinalSum(top, mass, ExtremeNegative()))
