"""The rearrangement algorithm on weighted scenarios, some of which are lifted above the rest.

A risk is put in order against the sum of the others, and cut into cells as wide as the scenarios
in that order. That step minimises E(S - lift 1_A)^2, where A is the event of the lifted scenarios.
"""

import math

import numpy as np
from numpy.typing import NDArray

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import cell_means, graded_edges, listed_atoms, running_sums
from riskbounds.evidence.given import Scenarios
from riskbounds.numerics.rounding import SNAP
from riskbounds.sums.internal import overdue

# A quantile function is a line between so many knots, which is right to about 1e-6 of its spread.
_KNOTS = 4000
# No scenario is lighter than this, so that its cell is many floats wide even next to 1.
_LIGHTEST = 1e-13


class Polygon:
    """A quick stand-in for a law's quantiles, less their mean and in units of `scale`."""

    def __init__(self, law: Marginal, scale: float) -> None:
        self._knots = t = graded_edges(law, max(_KNOTS, listed_atoms(law).size))
        tops, feet = (law.isf(t[:-1]) - law.mean) / scale, (law.isf_right(t[1:]) - law.mean) / scale
        for at, cell in ((0, t[:2]), (-1, t[-2:])):
            tops[at] = feet[at] = cell_means(law, cell)[0] / scale
        widths = np.diff(t)
        self._tops, self._slopes = tops, (feet - tops) / widths
        self._areas = running_sums(widths * (tops + feet) / 2)
        self.variance = float(widths @ (tops**2 + tops * feet + feet**2)) / 3

    def cells(self, edges: FloatArray, side: int) -> tuple[FloatArray, FloatArray]:
        """Return the means of cells, and the quantiles just above (`side` = 1) or below edges."""
        at = np.searchsorted(self._knots[1:-1], edges * (1 - side * SNAP / 2))
        depths, tops = edges - self._knots.take(at), self._tops.take(at)
        values = tops + self._slopes.take(at) * depths
        means = np.diff(self._areas.take(at) + depths * (tops + values) / 2) / np.diff(edges)
        return np.minimum(np.maximum(means, values[1:]), values[:-1]), values


class Rows:
    """Scenario ``order[i, k]`` takes cell k from the top of risk i.

    With `sign` = -1 the lifted scenarios are pushed down instead. If `strict`, a lifted scenario
    counts with the least that its cells can bring, and not with their means.

    Attributes
    ----------
    scale : float
        The unit of all values here, which are also less their mean.
    barred : ndarray
        For each risk, the probability at its far end that no lifted scenario may take.
    """

    def __init__(self, laws: list[Marginal], sign: int, strict: bool) -> None:
        self._laws, self._sign, self._strict = laws, sign, strict
        distinct = dict.fromkeys(laws)
        spreads = [cell_means(law, np.array([0, 0.5, 1]))[0] for law in distinct]
        self.scale = float(max(spreads)) if max(spreads) > 0 else 1.0
        polygons = {law: Polygon(law, self.scale) for law in distinct}
        self._polygons = [polygons[law] for law in laws]
        self._rng = np.random.default_rng(0)
        self.order = np.zeros((len(laws), 1), np.intp)
        self._means, self._ends, self._values, self._spans = np.zeros((4, len(laws), 1))
        self.barred = np.zeros(len(laws))
        self.weights, self.lifted = np.ones(1), np.zeros(1, bool)

    def start(self, mass: float, rest: float, count: int) -> None:
        """Deal at random to `count` lifted scenarios of this `mass`, and as many for the `rest`."""
        self.weights = np.repeat([mass / count, rest / count], count)
        self.lifted = np.arange(2 * count) < count
        self._deal_all(np.array([self._rng.permutation(2 * count) for _ in self._laws]))

    def sweep(self, lift: float) -> None:
        """Order each risk in turn against the others."""
        totals = self._values.sum(axis=0) - self._sign * lift * self.lifted
        for risk in self._rng.permutation(len(self._laws)):
            if overdue():
                return
            totals -= self._values[risk]
            order = self.order[risk]
            self._deal(risk, order.take(np.argsort(totals.take(order))))
            totals += self._values[risk]

    def variance(self) -> float:
        """Return about the variance of the total."""
        within = sum(one.variance for one in self._polygons) - (self._means**2 @ self.weights).sum()
        return float(self._means.sum(axis=0) ** 2 @ self.weights + max(within, 0))

    def reach(self) -> FloatArray:
        """Return about how far each scenario's total is from the mean, in the way of the lift."""
        return self._sign * (self._ends if self._strict else self._means).sum(axis=0)

    def lift_top(self, mass: float) -> None:
        """Lift the scenarios that reach furthest, and split one to make up just this `mass`."""
        ranking = np.argsort(-self.reach())
        above = running_sums(self.weights[ranking])
        at = min(int(np.searchsorted(above[1:], mass)), ranking.size - 1)
        part, row = mass - above[at], ranking[at]
        self.lifted = np.zeros(ranking.size, bool)
        self.lifted[ranking[: at + (part > _LIGHTEST)]] = True
        if _LIGHTEST < part < self.weights[row] - _LIGHTEST:
            self.weights = np.append(self.weights, self.weights[row] - part)
            self.weights[row], self.lifted = part, np.append(self.lifted, False)
            places = np.argmax(self.order == row, axis=1)
            pairs = zip(self.order, places, strict=True)
            self.order = np.array([np.insert(order, at, ranking.size) for order, at in pairs])
            self._means, self._ends, self._spans = (
                np.hstack([one, one[:, [row]]]) for one in (self._means, self._ends, self._spans)
            )
        self._values = np.where(self.lifted & self._strict, self._ends, self._means)

    def split(self, count: int, lift: float, every: bool) -> None:
        """Make about `count` scenarios, by cutting most often those that lose most.

        A scenario loses by the variance within its cells, and if it is lifted, or `every` one
        counts, by their spans. In its parts some risks rise and the others fall, to cancel.
        """
        spans, weights = self._spans, self.weights
        loss = (spans**2).sum(axis=0) / (12 * lift) + (self.lifted | every) * spans.sum(axis=0)
        need = np.sqrt(weights * loss)
        shares = need / need.sum() if need.any() else weights
        parts = np.ones(weights.size, np.intp)
        extra = np.maximum(count * shares - 1, 0)
        extra *= max(count - weights.size, 0) / max(extra.sum(), 1)
        parts += np.minimum(extra + 0.5, np.maximum(weights / _LIGHTEST - 1, 0)).astype(np.intp)
        first, tilt, orders = np.cumsum(parts) - parts, np.zeros(weights.size), []
        for order, span in zip(self.order, spans, strict=True):
            rising = tilt < 0
            tilt += np.where(rising, span, -span)
            parents = np.repeat(order, parts[order])
            steps = np.arange(parents.size) - np.repeat(np.cumsum(parts[order]), parts[order])
            steps = np.where(rising[parents], -1 - steps, parts[parents] + steps)
            orders.append(first[parents] + steps)
        self.weights = np.repeat(weights / parts, parts)
        self.lifted = np.repeat(self.lifted, parts)
        self._deal_all(np.array(orders))

    def state(self) -> tuple[NDArray[np.intp], FloatArray]:
        """Return what `scenarios_of` needs, as it is now."""
        return self.order.copy(), self.weights.copy()

    def _bar(self, order: NDArray[np.intp], mass: float) -> None:
        """Move scenarios that are not lifted to the front, until they make up this `mass`."""
        free = np.flatnonzero(~self.lifted.take(order))
        free = free[: np.searchsorted(np.cumsum(self.weights.take(order.take(free))), mass) + 1]
        if free.size:
            front = order[: free[-1] + 1]
            front[:] = np.append(front[free], front[self.lifted.take(front)])

    def _deal_all(self, orders: NDArray[np.intp]) -> None:
        self.order = orders
        self._means, self._ends, self._values, self._spans = np.empty((4, *orders.shape))
        for risk, order in enumerate(orders):
            self._deal(risk, order)

    def _deal(self, risk: int, order: NDArray[np.intp]) -> None:
        """Give the scenarios the cells of a risk, from its top down."""
        sign = self._sign
        if self.barred[risk]:
            self._bar(order[::-sign], self.barred[risk])
        edges = np.append(0.0, np.cumsum(self.weights.take(order)))
        means, values = self._polygons[risk].cells(edges, sign)
        ends, spans = values[1:] if sign > 0 else values[:-1], -np.diff(values)
        spans[0], spans[-1] = 2 * (means[0] - values[1]), 2 * (values[-2] - means[-1])
        self.order[risk] = order
        self._means[risk][order], self._ends[risk][order] = means, ends
        self._spans[risk][order] = spans
        lifted = self.lifted & self._strict
        self._values[risk] = np.where(lifted, self._ends[risk], self._means[risk])


def scenarios_of(orders: NDArray[np.intp], weights: FloatArray) -> Scenarios:
    """Return the joint law in which scenario ``orders[i, k]`` takes cell k of risk i."""
    cells, weights = np.empty_like(orders), weights / math.fsum(weights)
    np.put_along_axis(cells, orders, np.arange(weights.size), axis=1)
    edges = tuple(np.append(running_sums(weights[order])[:-1], 1.0) for order in orders)
    return Scenarios(edges, cells, weights)
