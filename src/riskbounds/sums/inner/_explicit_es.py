"""Couplings under which the total's ES is low, without a grid.

The top `cuts` of the risks are mutually exclusive, and the centre that is left is made flat.
"""

import numpy as np
from scipy import optimize

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.certificates import TailUnion, TwoUnions
from riskbounds.evidence.couplings import Comonotonic, ExtremeNegative, JointMix, MutuallyExclusive
from riskbounds.numerics.rounding import SNAP, TINY, difference, quotient
from riskbounds.sums._goal import SHARP, Attained, Goal
from riskbounds.sums.inner._pieces import Pieces, cells, exclusive_pieces
from riskbounds.sums.outer import union_shares

# Even a light tail has to be cut somewhere, for the centre to be bounded: at this share.
_LEAST_CUT = 1e-13
# The cuts leave at least a tenth of the probability to the centre.
_MOST_CUT = 0.9
# The range of a path's heights above the cuts, relative to the cuts' own above the medians.
_LOWEST, _HIGHEST = 1e-6, 1e3
# Where the two sides of a law are tabulated, as shares of their probability.
_GRID = np.union1d(np.geomspace(1e-30, 1, 2500), np.linspace(0, 1, 500))


def comonotonic_es(portfolio: Marginals, tail: float, way: int) -> float:
    """Return the sum of the risks' own ES, rounded up (`way` = 1) or down (-1)."""
    return float(portfolio.total(portfolio.average(0.0, tail, way))[0])


def first_cuts(
    portfolio: Marginals, tail: float, union: TailUnion | TwoUnions
) -> tuple[Marginals, FloatArray]:
    """Return groups and their cuts: where the certificate has them, if it is about upper tails."""
    union = union.before if isinstance(union, TwoUnions) else union
    usable = not union.negated and union.shares.any()
    groups, cuts = portfolio.divided(union.shares if usable else union_shares(portfolio, tail))
    return groups, np.maximum(cuts[:, None], least_cuts(groups, tail))


def least_cuts(portfolio: Marginals, tail: float) -> FloatArray:
    return np.where(np.isinf(portfolio.high), _LEAST_CUT * tail / portfolio.size, 0)[:, None]


def explicit_es(
    portfolio: Marginals, cuts: FloatArray, tail: float, outer: float, goal: Goal
) -> Attained:
    """Return the best construction that applies."""
    found = [Attained(comonotonic_es(portfolio, tail, 1), Comonotonic())]
    if portfolio.falls_on(1.0):
        found += [_joint_mix(portfolio, one, tail) for one in (cuts, _levelled(portfolio, cuts))]
    if len(set(portfolio.laws)) == 1 and not goal.met(min(one.value for one in found), outer):
        found.append(_extreme_negative(portfolio, tail))
    return min(found, key=lambda one: one.value)


def exclusive_path(portfolio: Marginals, cuts: FloatArray, fine: int = 1) -> FloatArray:
    """Return a path to `cuts`, a row per group, on which all descend through equal heights."""
    budget = portfolio.total(cuts)[0]
    spent = 0 * cuts
    if budget:
        tops = portfolio.call("isf", cuts)
        farthest = portfolio.call("isf", _LEAST_CUT * cuts)
        reach = np.max(farthest - tops, where=cuts > 0, initial=TINY)
        scale = np.max(tops - portfolio.call("ppf", 0.5), where=cuts > 0, initial=TINY)
        heights = np.geomspace(min(reach, _HIGHEST * scale), _LOWEST * min(reach, scale), 100)
        coarse = np.clip(portfolio.call("sf", tops + heights), 0, cuts)
        coarse = np.maximum.accumulate(np.hstack([spent, coarse, cuts]), axis=1)
        totals = portfolio.total(coarse)
        extra = budget * np.append(
            np.geomspace(SNAP, 0.01, 40 * fine),
            np.linspace(0.02 / fine, 1 - 0.02 / fine, 50 * fine - 1),
        )
        stages = np.unique(np.append(totals, extra))
        spent = np.array([np.interp(stages, totals, row) for row in coarse])
        spent[:, 0], spent[:, -1:] = 0, cuts
        spent = np.maximum.accumulate(np.minimum(spent, cuts), axis=1)
    return spent


def _centre(portfolio: Marginals, cuts: FloatArray) -> tuple[float, FloatArray, FloatArray]:
    """Return the centre's probability, the bottom of each window, and the cell that it forms."""
    budget = portfolio.total(cuts)[0]
    whole = cells(portfolio, cuts, 1 - (budget - cuts), True)
    return 1 - budget, portfolio.above("ppf_right", budget - cuts), whole


def _levelled(portfolio: Marginals, cuts: FloatArray) -> FloatArray:
    """Move the cuts to where each window spans just what the centre can mix."""
    least = np.minimum(cuts, least_cuts(portfolio, 1.0))
    for _ in range(12):
        _, bottoms, (_, means, _) = _centre(portfolio, cuts)
        room = portfolio.total(means - bottoms)[0]
        moved = np.maximum(portfolio.call("sf", bottoms + room * (1 - 10 * SHARP)), least)
        settled = np.allclose(moved, cuts, rtol=SHARP, atol=0)
        if settled or not portfolio.total(moved)[0] < _MOST_CUT:
            break
        cuts = moved
    return cuts


def _joint_mix(portfolio: Marginals, cuts: FloatArray, tail: float) -> Attained:
    """Falling densities: the centre strays from its mean by what a window has too much."""
    spent = exclusive_path(portfolio, cuts)
    mass, bottoms, (lows, means, highs) = _centre(portfolio, cuts)
    mean = portfolio.total(means)
    room = portfolio.total(means - 2 * portfolio.error(means) - bottoms)
    stray = np.maximum(np.max(highs - lows) - room, 0)
    centre = Pieces(np.array([mass]), difference(mean, stray), mean, mean + stray)
    coupling = MutuallyExclusive(portfolio.index, spent.T, JointMix())
    return exclusive_pieces(portfolio, spent).joined(centre).attained(tail, coupling)


def _extreme_negative(portfolio: Marginals, tail: float) -> Attained:
    """Equal risks: a sharper form of Corollary 3.3 of Wang and Wang (2015).

    A high and a low value at equal moments about the mean, Z apart, serve all risks at once. The
    total then exceeds its mean plus c by at most (Z - c)^2 / (4 Z) on average.
    """
    law, size = portfolio.laws[0], portfolio.size
    if not np.isfinite(law.mean):
        return Attained(np.inf, Comonotonic())
    mean = float(portfolio.average(0.0, 1.0, 1)[0, 0])
    t, r = _GRID * law.sf(law.mean), _GRID * law.cdf(law.mean)
    above = np.maximum.accumulate(law.integrate_isf(0.0, t) - law.mean * t)
    below = np.maximum.accumulate(law.mean * r - law.integrate_ppf(0.0, r))
    moments = np.unique(np.append(above, below))
    moments = moments[moments >= max(above[1], below[1])]
    i, j = (np.searchsorted(side, moments, "right") - 1 for side in (above, below))
    spans = (portfolio.above("isf", t[i]) - portfolio.below("ppf_right", r[j]))[0]
    reached = t[np.minimum(i + 1, t.size - 1)] + r[np.minimum(j + 1, r.size - 1)]
    masses = np.diff(np.append(reached, max(reached[-1], 1.0)))
    masses[0] += reached[0]

    def bound(shift: float) -> float:
        excess = (
            masses @ np.where(spans > shift, (spans - shift) * (1 - quotient(shift, spans)), 0) / 4
        )
        return float(shift + (excess + size * moments[0]) / tail)

    widest = float(spans[np.searchsorted(reached, tail / 1e3)])
    shift = optimize.minimize_scalar(bound, bounds=(0, max(widest, TINY))).x
    value = size * mean + bound(shift)
    return Attained(value if np.isfinite(value) else np.inf, ExtremeNegative(), size * mean + shift)
