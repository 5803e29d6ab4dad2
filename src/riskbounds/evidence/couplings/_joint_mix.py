"""Monotone densities with a constant sum (Wang and Wang, Joint mixability, 2016, Theorem 3.2)."""

from dataclasses import dataclass

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.evidence._guards import SLACK, require
from riskbounds.evidence.couplings._coupling import Coupling
from riskbounds.evidence.couplings._lowest import Weighted, as_one
from riskbounds.evidence.couplings._mixing import mix_steps
from riskbounds.evidence.couplings._slices import NODES, Slices
from riskbounds.numerics.rounding import or_else, outward, quotient

# Between nodes closer than this share of a slice's span, rounding would blur the density.
_CLOSEST = 1e-7


@dataclass(frozen=True)
class JointMix(Coupling):
    """Slices whose densities all fall, or all rise, with a sum as constant as they allow.

    It is constant if no slice spans more than the distance from the sum of their dense ends to
    its mean. Otherwise two spare uniform variables on [0, lack] join the mix and make up that
    distance, and the total strays from its mean by at most the lack.
    """

    def draw(self, slices: Slices, where: FloatArray, rng: np.random.Generator) -> FloatArray:
        """A monotone density is a mixture of uniform ones that share its dense end."""
        way, ends, lack = _dense_ends(slices)
        short, long, chances = np.zeros((3, where.size, slices.size + 2))
        short[:, -2:] = long[:, -2:] = lack
        # Nodes run from the dense end, and crowd towards the other.
        depths = slices.width * (NODES[::-1] if way > 0 else 1 - NODES[::-1])
        origins = np.empty(slices.size)
        for part, end in zip(slices.parts, ends, strict=True):
            tails, mean = part.tails(depths), 2 * way * (part.mean - end)
            lengths, weights = _uniform_parts(way * (part.law.isf(tails) - end), tails)
            lengths *= mean / (lengths @ weights)
            a, b = _two_points(lengths, weights, (where.size, len(part.risks)), rng)
            short[:, part.risks], long[:, part.risks], origins[part.risks] = a, b, end
            chances[:, part.risks] = np.clip(or_else(quotient(mean - a, b - a), 0), 0, 1)
        return origins + way * mix_steps(short, long, chances, rng)[:, :-2]

    def lowest(self, slices: Slices, rng: np.random.Generator) -> Weighted:
        """All tie if the total is constant. Else the widest rising slice is lowest at its foot."""
        way, _, lack = _dense_ends(slices)
        if lack <= SLACK * abs(slices.mean):
            return as_one(slices.means)
        weights, losses = super().lowest(slices, rng)
        if way > 0:
            return weights, losses
        tops, feet = np.array([p.law.isf([p.start, p.stop]) for p in slices.each]).T
        deepest = np.where(np.arange(slices.size) == np.argmax(tops - feet), feet, tops)
        return np.append(weights, 1), np.vstack([losses, deepest])

    def tail_probability(self, slices: Slices, threshold: float) -> float:
        return slices.reached(slices.width, self.pieces(slices)[1], threshold)

    def pieces(self, slices: Slices) -> FloatArray:
        mean, lack = slices.mean, _dense_ends(slices)[2]
        return np.array([[slices.width], [mean - lack], [mean], [mean + lack]])


def _dense_ends(slices: Slices) -> tuple[int, FloatArray, float]:
    """Return 1 for falling densities or -1 for rising ones, their dense ends, and the lack."""
    laws = [part.law for part in slices.parts]
    tops, feet = np.array([p.law.isf([p.start, p.stop]) for p in slices.parts]).T
    falling = np.all(outward(feet, 1, SLACK) >= [law.decreasing_from for law in laws])
    rising = np.all(tops <= [law.increasing_until for law in laws])
    monotone = (falling or rising) and all(law.continuous for law in laws)
    require(monotone and np.isfinite([tops, feet]).all(), "it needs bounded, monotone densities")
    way, ends = (1, feet) if falling else (-1, tops)
    room = way * (slices.mean - float(slices.counts @ ends))
    return way, ends, max(float(np.max(tops - feet)) - room, 0)


def _uniform_parts(x: FloatArray, tails: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the lengths and weights of uniform laws on [0, x] that add up to a step density."""
    x[0] = 0
    keep = np.unique(np.floor(x / x[-1] / _CLOSEST), return_index=True)[1]
    x, density = x[keep], abs(np.diff(tails[keep])) / np.diff(x[keep])
    weights = x[1:] * -np.diff(np.minimum.accumulate(density), append=0)
    return x[1:], weights / weights.sum()


def _two_points(
    values: FloatArray, weights: FloatArray, shape: tuple[int, int], rng: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Draw pairs about the mean whose two-point laws with that mean mix to the given law."""
    moments = weights * (values - values @ weights)
    # An atom's partner lies where the moment from the other end is the same.
    from_low, from_high = -np.cumsum(moments), np.cumsum(moments[::-1])
    lows, highs = int(np.argmax(from_low)), int(np.argmax(from_high))
    drawn = rng.choice(values.size, shape, p=weights)
    low = moments[drawn] < 0
    level = np.where(low, from_low[drawn], from_high[::-1][drawn])
    level -= rng.random(shape) * abs(moments[drawn])
    partner = np.where(
        low,
        values[::-1][np.searchsorted(np.maximum.accumulate(from_high[:highs]), level)],
        values[np.searchsorted(np.maximum.accumulate(from_low[:lows]), level)],
    )
    return np.minimum(values[drawn], partner), np.maximum(values[drawn], partner)
