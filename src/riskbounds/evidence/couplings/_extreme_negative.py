"""Extreme negative dependence (Wang and Wang 2015, Theorem 2.1), here for unequal laws too."""

import math
from dataclasses import dataclass

import numpy as np

from riskbounds._arguments import Bounds, FloatArray
from riskbounds.evidence._guards import require
from riskbounds.evidence.couplings._coupling import Coupling
from riskbounds.evidence.couplings._lowest import TIED, Weighted, as_one
from riskbounds.evidence.couplings._mixing import settle
from riskbounds.evidence.couplings._slices import NODES, Slice, Slices
from riskbounds.numerics.rounding import EPS, LONG_SUM, NEAR, or_else, quotient

# Where the two sides of a law are tabulated, as shares of their probability. The bound holds on
# any grid; this one is eight times as fine as that of the search.
_GRID = np.union1d(np.geomspace(1e-30, 1, 20000), np.linspace(0, 1, 4000))
# Slices so much wider give some dozens of draws to what had almost no probability.
_WIDER = 1.003


@dataclass(frozen=True)
class ExtremeNegative(Coupling):
    """Each risk takes a high or a low value about its mean, and the choices offset each other.

    So the total misses its mean by less than the widest step between two such values. Equal risks
    share their two values, which have equal moments about the mean.
    """

    def draw(self, slices: Slices, where: FloatArray, rng: np.random.Generator) -> FloatArray:
        pairs = [_two_values(part, where.size, rng) for part in slices.parts]
        lows, highs, shares = np.transpose(pairs, (1, 2, 0))
        whole, chances = np.divmod(shares * slices.counts, 1)
        chances = settle(highs - lows, chances, rng)[0]
        taking = whole + (rng.random(chances.shape) < chances)
        values = np.empty((where.size, slices.size))
        for k, part in enumerate(slices.parts):
            count = len(part.risks)
            ranks = (np.arange(count) + rng.integers(count, size=(where.size, 1))) % count
            values[:, part.risks] = np.where(ranks < taking[:, [k]], highs[:, [k]], lows[:, [k]])
        return values

    def lowest(self, slices: Slices, rng: np.random.Generator) -> Weighted:
        """All scenarios tie if the total is large beside each step.

        Beyond a jump the lowest may be too rare to draw, and wider slices show them.
        """
        if (step := _widest_step(slices)) <= TIED * abs(slices.mean) < math.inf:
            return as_one(slices.means)
        weights, losses = super().lowest(slices, rng)
        if not any(part.law._jumps for part in slices.parts):
            return weights, losses
        width = min(slices.width * _WIDER, *(1 - part.start for part in slices.parts))
        more = super().lowest(slices.between(0.0, width), rng)[1]
        totals = more.sum(axis=1)
        more = more[(slices.mean - step <= totals) & (totals < losses.sum(axis=1).min())]
        return np.ones(len(losses) + len(more)), np.vstack([losses, more])

    def tail_probability(self, slices: Slices, threshold: float) -> float:
        return slices.reached(slices.width, slices.mean - _widest_step(slices), threshold)

    def shortfall(self, slices: Slices, tail: float, pivot: float) -> Bounds:
        """With values Z apart, the total exceeds its mean plus c by at most (Z - c)^2 / (4 Z)."""
        require(len(slices.parts) == 1, "its coupling needs equal risks")
        law, size = slices.parts[0].law, slices.size
        shift = pivot - size * law.mean
        require(0 <= shift < math.inf, "its pivot lies below the mean")
        t, r = _GRID * law.sf(law.mean), _GRID * law.cdf(law.mean)
        above = np.maximum.accumulate(law.integrate_isf(0, t) - law.mean * t)
        below = np.maximum.accumulate(law.mean * r - law.integrate_ppf(0, r))
        moments = np.unique(np.clip(np.append(above, below), max(above[1], below[1]), None))
        i, j = np.searchsorted(above, moments, "right"), np.searchsorted(below, moments, "right")
        spans = law.isf(t[i - 1]) - law.ppf_right(r[j - 1])
        wider = np.minimum(np.append(t, 1)[i] + np.append(r, 1)[j], 1)
        masses = np.diff(np.concatenate([[0], wider[1:], [1]]))
        excess = np.where(spans > shift, (spans - shift) * (1 - quotient(shift, spans)), 0) / 4
        return Bounds(-math.inf, pivot + float(masses @ excess + size * moments[0]) / tail)


def _widest_step(slices: Slices) -> float:
    return max(float(p.law.isf(p.start)) - float(p.law.isf_right(p.stop)) for p in slices.parts)


def _two_values(part: Slice, size: int, rng: np.random.Generator) -> list[FloatArray]:
    """Draw a low and a high value; return them, and the chance of the high that keeps the mean."""
    law, start, stop, mean = part.law, part.start, part.stop, part.mean
    width = stop - start
    nodes = start + width * NODES
    jumps = nodes[:0] if law.continuous else law.sf(law.isf(nodes))
    nodes = np.unique(np.clip(np.concatenate([nodes, jumps, [law.sf(mean)]]), start, stop))
    moments = law.integrate_isf(start, nodes) - mean * (nodes - start)
    peak = int(np.argmax(moments))
    tails = start + width * np.maximum(rng.random(size), EPS / 4)
    level = np.interp(tails, nodes, moments)
    partners = np.where(
        tails < nodes[peak],
        np.interp(level, moments[peak:][::-1], nodes[peak:][::-1]),
        np.interp(level, moments[: peak + 1], nodes[: peak + 1]),
    )
    own, inside = law.isf(tails), np.clip(partners, start + NEAR * width, stop - NEAR * width)
    # An atom on the mean is its own partner.
    near = min(LONG_SUM * abs(mean), law._lattice.spacing / 16 if law._lattice else math.inf)
    other = np.where(abs(own - mean) <= near, own, law.isf(inside))
    low, high = np.minimum(own, other), np.maximum(own, other)
    return [low, high, np.clip(or_else(quotient(mean - low, high - low), 0), 0, 1)]
