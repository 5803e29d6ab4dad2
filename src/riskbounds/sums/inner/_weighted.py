"""The rearrangement algorithm on scenarios of unequal weight, whose cells are mixed.

A risk is put in order against the sum of the others, and then cut into cells as wide as the
scenarios in that order. So its edges move in every step, and a spline stands in for its quantile
function. Only `certain_floors` asks the laws themselves.
"""

import copy
import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import interpolate, special

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import Marginals
from riskbounds.evidence.couplings import MixedCells
from riskbounds.numerics.rounding import difference, quotient

Handicap: TypeAlias = Callable[[FloatArray], FloatArray]

# The weights add up to this. A cell of weight 1 is still 32 floats wide, even next to 1.
WHOLE = 2**48
# A value is cut this far above the one that suffices alone, lest it swamp a running sum.
_HEADROOM = 1.01
# A cubic spline's error falls with the fourth power of its step. This is the step, in the logit
# of the tail probability, for an accuracy of 1; and the range of the number of knots.
_KNOT_STEP, _KNOTS = 4.0, (24, 1000)


class WeightedArrangement:
    """Scenario ``order[i, k]`` takes cell k of risk i; see `MixedCells`.

    Attributes
    ----------
    feet, heights : ndarray
        For each risk and scenario, the line below its cell.
    """

    def __init__(
        self, risks: Marginals, mass: float, caps: FloatArray, splines: list[interpolate.PPoly]
    ) -> None:
        self._risks, self._mass, self._caps, self._splines = risks, mass, caps, splines
        self._rising = np.array([[law.increasing_until] for law in risks.laws])
        self._falling = np.array([[law.decreasing_from] for law in risks.laws])
        self.weights = np.array([WHOLE])
        self.order = np.zeros((risks.size, 1), np.intp)
        self.feet, self.heights, self._spans = np.zeros((3, risks.size, 1))

    @classmethod
    def of(
        cls, portfolio: Marginals, mass: float, total: float, slack: float
    ) -> "WeightedArrangement | None":
        """Prepare the top `mass` for totals within `slack` of `total`, if its values are finite."""
        risks = portfolio.apart()
        bottoms = risks.below("isf_right", mass)
        room = total - float(risks.total(bottoms)[0])
        if not 0 < slack < room < math.inf:
            return None
        caps = bottoms + _HEADROOM * room
        tops = special.logit(np.clip(risks.call("sf", caps), mass / WHOLE, mass / 2))
        lengths = special.logit(mass) - tops
        count = np.clip(lengths.max() / (_KNOT_STEP * (slack / room) ** 0.25), *_KNOTS)
        shares = np.linspace(0, 1, int(count))
        knots = tops + lengths * shares
        values = risks.call("isf_right", special.expit(knots))
        if not np.isfinite(values).all():
            return None
        # One fit serves all, since their knots differ only by a shift and a scale.
        powers = interpolate.CubicSpline(shares, values.T).c.T / (lengths ** [3, 2, 1, 0])[:, None]
        splines = map(interpolate.PPoly.construct_fast, powers.transpose(0, 2, 1).copy(), knots)
        return cls(risks, mass, caps, list(splines))

    def split(self, parts: NDArray[np.int64]) -> None:
        """Cut each scenario into so many equal parts, which the next `sweep` puts in order."""
        self.weights = np.repeat(self.weights // parts, parts)
        self.order = np.empty((self._risks.size, self.weights.size), np.intp)
        self.feet = np.repeat(self.feet + self.heights * (1 - 1 / parts) / 2, parts, axis=1)
        self.heights = np.repeat(self.heights / parts, parts, axis=1)
        self._spans = np.empty(self.order.shape)

    def copy(self) -> "WeightedArrangement":
        twin = copy.copy(self)
        twin.order, twin._spans = self.order.copy(), self._spans.copy()
        twin.feet, twin.heights = self.feet.copy(), self.heights.copy()
        return twin

    def shuffle(self, rng: np.random.Generator) -> None:
        for risk in range(self._risks.size):
            self._deal(risk, rng.permutation(self.weights.size))

    def sweep(self, rng: np.random.Generator, handicap: Handicap | None = None) -> None:
        """Order each risk against the sum of the others, less the `handicap` of the totals."""
        height = self.heights.sum(axis=0)
        # A cell counts at its middle, but at no more than what the other cells can offset.
        worth = self.feet + np.minimum(self.heights, height - self.heights) / 2
        total = worth.sum(axis=0)
        for risk in rng.permutation(self._risks.size):
            others = total - worth[risk]
            height -= self.heights[risk]
            self._deal(risk, _ranking(others - handicap(total) if handicap else others))
            total = others + self.feet[risk] + np.minimum(self.heights[risk], height) / 2
            height += self.heights[risk]

    def spans(self) -> FloatArray:
        """Return the range of each risk's cell in each scenario."""
        spans = np.empty(self.order.shape)
        np.put_along_axis(spans, self.order, abs(self._spans), axis=1)
        return spans

    def floors(self) -> FloatArray:
        """Return about the least total of each scenario."""
        return _mixed(self.feet, self.heights)

    def certain_floors(self) -> FloatArray:
        """Return at most the least total of each scenario."""
        weights, risks = self.weights[self.order], np.arange(self._risks.size)[:, None]
        ends = np.hstack([0 * risks, np.cumsum(weights, axis=1)])
        tails = self._mass * (ends / WHOLE)
        low, high = self._risks.enclosure("isf_right", tails)
        # The chord beyond a cell is that of `MixedCells`, at least 2 / 5 as long as the cell.
        far = np.array(list(map(np.searchsorted, ends, ends[:, 1:] + (2 * weights + 4) // 5)))
        inside, beyond = far <= self.weights.size, (risks, np.minimum(far, self.weights.size))
        feet, ratios = low[:, 1:], quotient(tails[beyond] - tails[:, 1:], np.diff(tails))
        extended = quotient(difference(feet, high[beyond]), ratios)
        heights = np.where(inside & (low[beyond] >= self._falling), extended, 0)
        heights = np.where(high[:, :-1] <= self._rising, difference(low[:, :-1], feet), heights)
        lines = np.empty((2, *feet.shape))
        lines[0, risks, self.order] = np.minimum(feet, self._caps)
        lines[1, risks, self.order] = np.where(np.isfinite(heights) & (heights > 0), heights, 0)
        return _mixed(*lines)

    def coupling(self) -> MixedCells:
        return MixedCells(self.weights / WHOLE, self.order.copy())

    def _deal(self, risk: int, order: NDArray[np.intp]) -> None:
        """Give the scenarios the cells of a risk, from its top down."""
        spline, weights = self._splines[risk], self.weights.take(order).astype(float)
        ends, logits = np.cumsum(weights), np.full(order.size + 1, spline.x[0])
        np.maximum(np.log(ends / (WHOLE / self._mass - ends)), logits[0], out=logits[1:])
        values = spline(logits)
        spans, heights = values[:-1] - values[1:], np.zeros(order.size)
        heights[:-1] = (
            spans[1:] * (weights[:-1] / weights[1:]) * (values[2:] >= self._falling[risk])
        )
        heights = np.where(values[:-1] <= self._rising[risk], spans, np.minimum(spans, heights))
        self.order[risk] = order
        self.feet[risk][order], self.heights[risk][order] = values[1:], heights
        self._spans[risk] = spans


def _ranking(keys: FloatArray) -> NDArray[np.intp]:
    """Return nearly `argsort`, sooner: each key's last bits give way to its index, for `sort`."""
    bits, low = keys.view(np.int64), (1 << keys.size.bit_length()) - 1
    # As integers, negative floats are in reverse order.
    marked = (bits ^ ((bits >> 63) & (2**63 - 1))) & ~low | np.arange(keys.size)
    marked.sort()
    return (marked & low).astype(np.intp, copy=False)


def _mixed(feet: FloatArray, heights: FloatArray) -> FloatArray:
    height = heights.sum(axis=0)
    return feet.sum(axis=0) + np.minimum(height / 2, height - heights.max(axis=0))
