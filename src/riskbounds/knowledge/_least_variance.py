"""How far the marginals force the total from its mean, and the variance that this takes.

Let G(t) be the integral of the total's quantiles over its top t, less t times its mean. G is
concave, 0 at both ends, and the variance is the integral of its squared slope. Unions of tails
put floors under G, and so under the variance.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from riskbounds._arguments import Bounds, FloatArray
from riskbounds.distributions.internal import Marginals
from riskbounds.knowledge._knowledge import Knowledge
from riskbounds.numerics.rounding import LONG_SUM, ROUNDING, difference, or_else, sum_error

# The share of the widest risk in each union: from 1e-14 to 0.99, most closely in the middle.
_LEADS = special.expit(2 * np.sinh(np.linspace(-3.5, 1.6, 200)))
# The rounds in which the others' shares settle, and the least that they count as, by the lead.
_ROUNDS, _LEAST_REST = 4, 1e-3


class Unions(NamedTuple):
    """Unions of the upper tails of some `risks`, a column each, and their `floors` under G.

    Each takes the top `shares` of the risks and has the probability `masses`. Its floor would rise
    by `gains` for each unit of probability that it could do without.
    """

    risks: Marginals
    shares: FloatArray
    masses: FloatArray
    floors: FloatArray
    gains: FloatArray

    def crowded(self, mass: float, ceiling: float) -> tuple[FloatArray, FloatArray]:
        """Return masses and floors, if the total passes `ceiling` with at most this probability.

        All losses that pass it whatever the others are lie in that event, so the unions shrink.
        """
        risks = self.risks
        if not np.isfinite(risks.low).all():
            return self.masses[:0], self.floors[:0]
        lows = risks.low[:, None] - risks.error(risks.low[:, None])
        size = abs(ceiling) + risks.total(abs(lows))
        passing = ceiling - risks.total(lows) + lows + sum_error(risks.size) * size
        forced = np.minimum(risks.call("sf", passing + 4 * risks.error(passing)), mass)
        forced = np.where(risks.below("isf_right", forced) > passing, forced, 0.0)
        saved = risks.total(np.minimum(forced, self.shares)) - mass - LONG_SUM * self.masses
        return (self.masses - saved)[saved > 0], (self.floors + saved * self.gains)[saved > 0]


class ForcedTails(NamedTuple):
    """Bounds on the total's mean, and `floors` under G at some `places`.

    A place is t up to 1/2, and t - 1 beyond, so that both tails keep their digits. The `unions`
    are those of the upper tails and of the lower ones.
    """

    mean: Bounds
    places: FloatArray
    floors: FloatArray
    unions: tuple[Unions, ...]

    def signed(self, sign: int) -> "ForcedTails":
        """Return the same for sign * S."""
        mean = Bounds(*sorted([sign * self.mean.lower, sign * self.mean.upper]))
        return ForcedTails(mean, sign * self.places, self.floors, self.unions[::sign])

    def with_shortfall(self, place: float, value: float) -> "ForcedTails":
        """Add that the mean of the total above a place is at least `value`."""
        return self._with(place, self._excess(value) * (place % 1))

    def with_quantile(self, place: float, value: float) -> "ForcedTails":
        """Add that the total is at least `value` throughout the part above a place."""
        masses, floors = self.unions[1].crowded(-place % 1, -value)
        tails = self._with(-_places(masses), floors)
        places, floors = np.append(tails.places, 0.0), np.append(tails.floors, 0.0)
        lengths = _lengths(places, np.array(place))
        rises = self._excess(value) * lengths
        reached = floors + rises - ROUNDING * (abs(floors) + abs(rises))
        return tails._with(place, float(reached[lengths >= 0].max()))

    def deviation(self) -> float:
        """Return at most the standard deviation: the concave hull gives the slopes to test with."""
        order = np.lexsort([-self.floors, self.places, self.places < 0])
        places, floors = self.places[order], self.floors[order]
        kept = (_lengths(np.append(0.0, places)[:-1], places) > 0) & (floors > 0)
        places, floors = places[kept], floors[kept]
        if not (size := floors.max(initial=0.0)):
            return 0.0
        floors = floors / size
        widths = _lengths(np.append(0.0, places), np.append(places, 0.0))
        widths[-1] = -places[-1] % 1
        slopes = np.diff(floors, prepend=0.0, append=0.0) / widths
        slopes = optimize.isotonic_regression(slopes, weights=widths, increasing=False).x
        slopes = np.minimum.accumulate(slopes / abs(slopes).max())
        least = -np.diff(slopes) @ floors / math.sqrt(widths @ slopes**2)
        return float(size * least * (1 - LONG_SUM))

    def _excess(self, value: float) -> float:
        return value - self.mean.upper - ROUNDING * (abs(value) + abs(self.mean.upper))

    def _with(self, places: ArrayLike, floors: ArrayLike) -> "ForcedTails":
        return self._replace(
            places=np.append(self.places, places), floors=np.append(self.floors, floors)
        )


def forced_tails(known: Knowledge) -> ForcedTails | None:
    """Return what the marginals alone force on the total, if every risk has a mean."""
    return known.cached("forced tails", lambda: _forced_tails(Marginals.grouping(known.laws)))


def _places(masses: FloatArray) -> FloatArray:
    return masses - (masses > 0.5)


def _lengths(start: FloatArray, stop: FloatArray) -> FloatArray:
    """Return the probability from one place down to another; it is negative the other way."""
    return stop - start + ((stop < 0).astype(float) - (start < 0))


def _forced_tails(risks: Marginals) -> ForcedTails | None:
    if not all(math.isfinite(law.mean) for law in risks.laws):
        return None
    low, high = (
        sum(float(risks.total(risks.average(0.0, 0.5, way, up))[0]) / 2 for up in (True, False))
        for way in (-1, 1)
    )
    if not math.isfinite(high - low):
        return None
    upper, lower = _unions(risks, high), _unions(risks.signed(-1), -low)
    places = np.append(_places(upper.masses), -_places(lower.masses))
    floors = np.append(upper.floors, lower.floors)
    return ForcedTails(Bounds(low, high), places, floors, (upper, lower))


def _unions(risks: Marginals, mean: float) -> Unions:
    """Return unions of upper tails, for a total whose mean is at most `mean`.

    The best shares are those at which each risk's top is equally far above its lowest values.
    """
    leads = np.maximum(_LEADS, 2 * risks.reach.max())
    tops, rests = risks.call("isf", leads), leads
    for _ in range(_ROUNDS):
        feet = risks.call("ppf", np.clip(rests, _LEAST_REST * leads, 1 - leads))
        spans = difference(tops, feet)
        shares = np.minimum(or_else(risks.call("sf_left", feet + spans.max(axis=0)), 0), leads)
        shares = np.where(spans == spans.max(axis=0), leads, shares)
        mass = risks.total(shares) * (1 + sum_error(risks.size))
        rests = mass - shares
    # A union that would take all the probability gives way to an empty one.
    fits = mass < 1
    mass, shares, rests = np.where(fits, mass, 0.5), shares * fits, np.where(fits, rests, 0.5)
    high, low = risks.average(0.0, shares, -1), risks.average(0.0, rests, -1, upper=False)
    error = sum_error(risks.size) * mass * (risks.total(abs(low)) + abs(mean))
    floors = risks.total(shares * high + rests * low) - mass * mean - error
    gains = mean - risks.total(risks.above("ppf_right", rests))
    useful = np.isfinite(floors) & np.isfinite(gains)
    return Unions(risks, shares[:, useful], mass[useful], floors[useful], gains[useful])
