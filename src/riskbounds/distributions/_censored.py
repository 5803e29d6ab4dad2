"""The law of a risk that is cut off at 0 and at a top, and that is 0 with some probability."""

from collections.abc import Sequence
from copy import copy
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray, complement
from riskbounds.distributions._doubt import doubt_at
from riskbounds.distributions._families import Parametric
from riskbounds.distributions._marginal import QUANTILES, TAILS, Enclosed, Marginal, ask
from riskbounds.numerics.decimals import Lattice, tidy_probabilities
from riskbounds.numerics.rounding import ALMOST_ONE, EPS, SNAP, outward, quotient

# What a probability is off by, relatively, once it has become a level of the uncensored law.
_RESCALED = 2 * EPS
# What differs between the laws of a stack.
_COLUMNS = ("_floor", "_top", "_zero", "_rest", "_edges", "_doubts", "_heights")


class Censored(Enclosed):
    """The law that is 0 with the probability `zero`, and otherwise that of X within [floor, top].

    The floor is 0 or -inf, and the top is positive. From above, the quantile function is the top,
    a stretch of the positive values of X, 0, and a stretch of the negative ones; any may be empty.
    Three *edges* part them. The errors of X go into the enclosures, so that the atoms are exact.
    """

    continuous = False
    accuracy = 0.0

    def __init__(self, law: Marginal, floor: float, top: float, zero: float) -> None:
        self._law, self._floor, self._top = law, floor, top
        self._zero, self._rest = zero, complement(zero) if zero else 1.0
        self._key = ("censored", floor, top, zero, law.key)
        low, high = np.clip(law.support, floor, top).tolist()
        self.support = (min(low, 0.0), max(high, 0.0)) if zero else (low, high)
        self._signed = self.support[0] < 0
        gaps = law._gaps[(floor < law._gaps) & (law._gaps < top)]
        self._gaps = np.append(gaps, [low / 2] * (zero > 0 < low) + [high / 2] * (high < 0 < zero))
        if law._lattice:
            points = np.append(law._lattice.neighbours, [0.0, top])
            self._lattice = Lattice.of(points[points < np.inf])
        closed = isinstance(law, Parametric)
        self._stack_key = ("censored", law._stack_key, self._signed) if closed else None

        # Row 0 has the edges as levels, and row 1 as tail probabilities. A deductible that is the
        # very quantile of a decimal level has that level.
        cuts = ((top, "cdf_left", "sf_left"), (0.0, "cdf", "sf"), (0.0, "cdf_left", "sf_left"))
        edges = np.array([[self._mixed(x, name) for name in names] for x, *names in cuts]).T
        self._edges = tidy_probabilities(edges, self._rounding([top, 0, 0]) if closed else 0.0)
        self._doubts = self._rest * doubt_at(law, [top, 0.0, 0.0])
        # Within its doubt of an edge, a quantile is at most so far from the atom.
        ends = np.clip(self._edges[1] + np.outer([-1, 1], self._doubts), 0, 1)
        self._heights = np.zeros(3)
        if (vague := self._doubts > 0).any():
            most, least = (self._enclose(ends[k, vague], "isf", 1 - 2 * k) for k in (0, 1))
            self._heights[vague] = np.maximum(most - least, 0)

        atoms = float(self.cdf(self.support[0])), float(self.sf_left(self.support[1]))
        reach = [self._rest * one for one in law._reach]
        self._reach = (reach[0] * (atoms[0] < 2 * reach[0]), reach[1] * (atoms[1] < 2 * reach[1]))
        self._causes, self._source = law._causes, (law, self._rest)

    def __repr__(self) -> str:
        low, high = self.support
        return f"<loss after terms, from {low:g} to {high:g}>"

    @property
    def kinks(self) -> FloatArray | None:
        """The increasing ends of its atoms and stretches, unless X has atoms or gaps of its own."""
        ends = np.append(np.clip(self._law.support, self._floor, self._top), 0.0)
        return None if self._law._jumps else np.unique(ends[np.isfinite(ends)])

    def _rounding(self, x: ArrayLike) -> FloatArray:
        """Return how much probability lies within the error of a closed form's quantile of x."""
        law = self._law
        low, high = (outward(np.asarray(x), w, law.accuracy) + w * law._noise for w in (-1, 1))
        small = np.minimum(law.sf(low), law.cdf(high))
        return self._rest * (law.sf(low) - law.sf(high) + SNAP * small)

    def _mixed(self, x: ArrayLike, name: str) -> FloatArray:
        """Return a tail by its definition."""
        (upper, left), x = TAILS[name], np.asarray(x, float)
        passed = np.greater if left else np.greater_equal
        own = np.where(passed(x, self._floor), ask(self._law, name, x), float(upper))
        own = np.where(passed(x, self._top), float(not upper), own)
        tail = self._rest * own + self._zero * (passed(x, 0) != upper)
        return np.where(np.isnan(x), np.nan, np.minimum(tail, 1))

    def _tail(self, x: ArrayLike, name: str) -> FloatArray:
        (upper, left), x = TAILS[name], np.asarray(x, float)
        edges = self._edges[int(upper)]
        tail = np.where(x == 0, edges[2 if left else 1], self._mixed(x, name))
        return np.where(x == self._top, edges[0], tail) if left else tail

    def _enclose(self, t: ArrayLike, name: str, way: int) -> FloatArray:
        (upper, right), t = QUANTILES[name], np.asarray(t, float)
        sign = -1 if upper else 1
        snapped = t * (1 + (SNAP if upper != right else -SNAP))
        # Whether the quantile lies above each edge.
        top, positive, not_negative = (
            sign * (snapped - edge) + way * doubt > 0
            for edge, doubt in zip(self._edges[int(upper)], self._doubts, strict=True)
        )
        moved = outward(snapped if self._law._jumps else t, sign * way, _RESCALED)
        level = self._level(moved, past_zero=positive != upper)
        x = self._law._enclose(level, name, way)
        if way:
            x = outward(x, way, self._law.accuracy) + way * self._law._noise
        negative = np.where(not_negative, 0.0, np.clip(x, self._floor, 0))
        x = np.where(positive, np.clip(x, 0, self._top), negative)
        x = np.where(top & (self._top < np.inf), self._top, x + 0.0)
        return self._with_ends(x, t, upper)

    def _level(self, t: FloatArray, past_zero: Any) -> FloatArray:
        """Return the probability under X, for one from an end that may include the atom at 0."""
        beyond = np.clip((t - self._zero) / self._rest, 0, ALMOST_ONE)
        return np.where(past_zero, beyond, np.minimum(t / self._rest, 1))

    def _integrate_half(self, a: FloatArray, b: FloatArray, upper: bool, way: int) -> FloatArray:
        def within(one: Any, other: Any) -> tuple[FloatArray, FloatArray]:
            start, stop = (one, other) if upper else (other, one)
            return np.clip(a, start, stop), np.clip(b, start, stop)

        edges = self._edges[int(upper)]
        total = _area(self._top, *within(float(not upper), edges[0]))
        total = total + self._stretch(*within(edges[0], edges[1]), upper, way, True)
        if self._signed:
            total = total + self._stretch(*within(edges[2], float(upper)), upper, way, False)
        if way and self._doubts.any():
            for edge, doubt, height in zip(edges, self._doubts, self._heights, strict=True):
                total = total + way * _area(height, *np.clip([a, b], edge - doubt, edge + doubt))
        return total

    def _stretch(
        self, a: FloatArray, b: FloatArray, upper: bool, way: int, positive: bool
    ) -> FloatArray:
        """Return the integral over a window on which the values are those of X, of one sign."""
        if not np.any(b > a):
            return np.zeros(a.shape)
        law, push = self._law, -way if upper else way
        start, stop = (self._level(outward(t, push, _RESCALED), positive != upper) for t in (a, b))
        # The mean keeps its digits in a narrow window, whose width does not.
        start = np.minimum(start, ALMOST_ONE)
        stop = np.maximum(stop, np.nextafter(start, 1))
        mean = quotient(law._enclose_integral(start, stop, upper, way), stop - start)
        if way:
            mean = outward(mean, way, law.accuracy) + way * law._noise
        return _area(np.clip(mean, *((0, self._top) if positive else (-np.inf, 0))), a, b)

    def _stack(self, laws: Sequence[Any]) -> Marginal:
        stack = copy(self)
        stack._law = self._law._stack([law._law for law in laws])
        for name in _COLUMNS:
            setattr(stack, name, np.stack([getattr(law, name) for law in laws], -1)[..., None])
        low, high = np.array([law.support for law in laws]).T[..., None]
        stack.support = (low, high)
        return stack


def _area(height: Any, a: FloatArray, b: FloatArray) -> FloatArray:
    """Return the area of a rectangle, which is 0 without a width even if it is infinitely high."""
    return np.where(b > a, height, 0.0) * (b - a)
