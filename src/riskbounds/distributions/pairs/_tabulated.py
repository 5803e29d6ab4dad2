"""A continuous law interpolated from a slow but accurate function for its tails."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.distributions._doubt import tail_doubt
from riskbounds.distributions._marginal import QUANTILES, TAILS, Enclosed, Marginal, by_halves
from riskbounds.distributions.tables import PIVOT, Axis
from riskbounds.numerics.interpolation import NODES, Spline, dense_knots, roughness
from riskbounds.numerics.rounding import EPS

Tails = Callable[[FloatArray, bool], tuple[FloatArray, FloatArray]]

# The roughness of the log-odds at which a panel is good, and the width at which it is left alone.
_TOLERANCE, _NARROWEST = 1e-9, 1e-11
# The table ends at these log-odds (1e-30); beyond them the last slope continues.
_REACH = 69.0
# The reported error covers the tail probabilities down to 1e-15.
_REPORTED = 34.5
# It also ends where the axis nears overflow, or rounding x moves it by this much.
_FARTHEST, _BLURRED = 690, 1e-4


class Tabulated(Enclosed):
    """A continuous law whose log-odds are a monotone spline, built adaptively.

    Where the table is exact enough, `accuracy` covers its quantiles. Where it is nearly flat, as
    across a gap, or rests on doubtful laws, they are enclosed by moving the probability instead.

    Parameters
    ----------
    tails : callable
        ``tails(x, upper)`` returns the upper or lower tail probabilities and their errors.
    support : tuple of float
        An interval that holds the law.
    landmarks : ndarray
        Increasing points that cover both tails; the middle one is a typical value.
    kinks : ndarray
        Points at which the density is known to change abruptly.
    max_panels : int
        The work after which refinement stops.
    laws : sequence of Marginal
        The laws on which `tails` rests, unless the caller allows for their doubt.

    Attributes
    ----------
    tail_error : float
        An estimate of the largest relative error of a tail probability, beyond what rounding
        x to a float causes.
    """

    accuracy = 1e-8
    # The relative doubt about a probability, and how near to a gap's level one counts as on it.
    _relative = _snap = 0.0

    def __init__(
        self,
        tails: Tails,
        support: tuple[float, float],
        landmarks: FloatArray,
        kinks: FloatArray,
        max_panels: int,
        laws: Sequence[Marginal],
    ) -> None:
        self.support, self._tails, self._key = support, tails, object()
        self._inherit(laws)
        middle = landmarks.size // 2
        self._centre = float(landmarks[middle])
        spread = float(landmarks[middle + 1] - landmarks[middle - 1]) / 4
        self._axis = Axis(support, self._centre, spread)
        edges = self._first_edges(self._axis.forward(landmarks))
        inner = self._axis.forward(kinks)
        edges = np.union1d(edges, inner[(inner > edges[0]) & (inner < edges[-1])])
        y, odds, slope = dense_knots(*self._refine(edges, max_panels))
        del self._tails  # It may be a closure, which cannot be pickled.
        self._odds, self._position = Spline(y, odds, slope), Spline(odds, y, 1 / slope)
        self.accuracy = max(self.accuracy, self.tail_error)
        self.decreasing_from = self._last_rise(y, odds, slope)
        self._noise = self.accuracy * float(np.diff(self.ppf([0.25, 0.75]))[0])
        x = self._axis.backward(y)
        moves = _TOLERANCE * np.diff(x) / np.diff(odds)
        allowed = self.accuracy * (abs(x[1:]) + 4 * spread) + self._noise
        if np.any((moves > allowed) & (abs(odds[1:]) < _REPORTED)):
            self._snap = _TOLERANCE
        if self._snap or self._relative:
            self._relative += self.accuracy

    def _tail(self, x: ArrayLike, name: str) -> FloatArray:
        odds = self._odds(self._axis.forward(x))
        return special.expit(-odds if TAILS[name][0] else odds)

    def _enclose(self, t: ArrayLike, name: str, way: int) -> FloatArray:
        (upper, right), t = QUANTILES[name], np.asarray(t, float)
        if way and self._relative:
            # Half of the reach at either end is the absolute doubt.
            far = np.where(t < 0.5, self._reach[upper], self._reach[not upper])
            doubt = self._relative * np.minimum(t, 1 - t) + far / 2
            t = np.clip(t + (-way if upper else way) * doubt, 0, 1)
        odds = special.logit(t) * (-1 if upper else 1)
        if self._snap and not way:
            odds = odds + (self._snap if right else -self._snap)
        return self._axis.backward(self._position(odds))

    def _integrate_half(self, a: FloatArray, b: FloatArray, upper: bool, way: int) -> FloatArray:
        plain = super()._integrate_half
        if not (way and self._relative):
            return plain(a, b, upper, way)
        # Move the window by the doubt; beyond the reach the tail is taken to go on alike.
        reach, sign = self._reach[upper], -way if upper else way
        start, stop = (t + sign * (self._relative * t + np.minimum(t, reach) / 2) for t in (a, b))
        start, stop = np.maximum(start, 0), np.maximum(stop, np.nextafter(start, 1))
        moved = by_halves(plain, start, stop, upper, way)
        with np.errstate(invalid="ignore", over="ignore"):
            return np.where(b > a, moved / (stop - start) * (b - a), 0)

    @property
    def _jumps(self) -> bool:
        return bool(self._snap)

    def _inherit(self, laws: Sequence[Marginal]) -> None:
        """Take over the doubt about the laws from which the tails are computed."""
        reach, causes = [0.0, 0.0], ["", ""]
        for upper in (False, True) if laws else ():
            absolute = sum(tail_doubt(law if upper else law.negated(), PIVOT) for law in laws)
            least_known = max(laws, key=lambda law: law._reach[upper])
            # Less doubt than this is within `accuracy`, as far out as the table goes.
            guessed = least_known._reach[upper] > special.expit(-_REACH)
            if guessed or absolute > self.accuracy * PIVOT:
                reach[upper], causes[upper] = 2 * absolute, least_known._causes[upper]
        self._reach, self._causes = (reach[0], reach[1]), (causes[0], causes[1])
        if any(reach):
            self._relative = 2 * sum(tail_doubt(law, 1) for law in laws)

    def _last_rise(self, y: FloatArray, odds: FloatArray, slope: FloatArray) -> float:
        """Return a knot from which the table's density falls strictly, on a half-line."""
        if np.isfinite(self.support[1]) or np.isinf(self.support[0]):
            return np.inf
        log_density = np.log(slope) + special.log_expit(odds) + special.log_expit(-odds) - y
        first = np.flatnonzero(np.append(True, np.diff(log_density) >= 0))[-1] + 1
        return float(self._axis.backward(y[first])) if first < y.size - 64 else np.inf

    def _exact(self, y: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the log-odds of the distribution function at `y`, and their errors."""
        x = self._axis.backward(y)
        odds, errors = np.empty(x.shape), np.empty(x.shape)
        upper = x > self._centre
        pending = np.ones(x.shape, bool)
        # The centre is only a guess of the median: a tail near 1 is redone from the other end.
        for _ in range(2):
            for side, sign in ((True, -1), (False, 1)):
                at = pending & (upper == side)
                if at.any():
                    tail, error = self._tails(x[at], side)
                    tail = np.clip(tail, 1e-200, 1 - EPS)
                    odds[at], errors[at] = sign * special.logit(tail), error / tail
            pending, upper = np.where(upper, odds < -1.5, odds > 1.5), ~upper
        return odds, errors

    def _first_edges(self, y: FloatArray) -> FloatArray:
        """Return panels that reach as far into both tails as `_REACH` and floats allow."""
        y = np.unique(y[(abs(y) < _FARTHEST) & (self._axis.resolution(y) < _BLURRED)])
        y = y[np.unique(np.linspace(0, y.size - 1, 25).astype(int))]
        odds = self._exact(y)[0]
        for end in (1.0, -1.0):
            # Close in on the point at which this tail leaves the table.
            for _ in range(12):
                outside = np.flatnonzero(end * odds > _REACH)
                if outside.size == 0:
                    break
                out = outside[0 if end > 0 else -1]
                near = out - int(end)
                if not 0 <= near < y.size or end * odds[near] > 0.7 * _REACH:
                    break
                between = np.linspace(y[near], y[out], 10)[1:-1]
                order = np.argsort(np.append(y, between))
                y = np.append(y, between)[order]
                odds = np.append(odds, self._exact(between)[0])[order]
        inside = abs(odds) <= _REACH
        y, odds = y[inside], odds[inside]
        # A few wide panels suffice: bisection finds the places that need more.
        wanted = np.searchsorted(odds, [-25, -8, 0, 8, 25]).clip(0, y.size - 1)
        return y[np.union1d(wanted, [0, y.size - 1])]

    def _refine(self, edges: FloatArray, max_panels: int) -> tuple[FloatArray, FloatArray]:
        """Bisect until a polynomial fits each panel; return the nodes and their log-odds."""
        start, stop = edges[:-1], edges[1:]
        nodes: list[FloatArray] = []
        values: list[FloatArray] = []
        used, self.tail_error = 0, 0.0
        while start.size:
            y = start[:, None] + (stop - start)[:, None] * NODES
            odds, errors = self._exact(y)
            used += start.size
            step = self._axis.resolution(y).max(axis=1) + 2 * EPS * abs(y).max(axis=1)
            rounding = 4 * step * abs(odds[:, -1] - odds[:, 0]) / (stop - start)
            depth = abs(odds).min(axis=1)
            # Roughness well within the inherited doubt is noise, which no bisection removes.
            noise = np.where(odds[:, 0] > 0, *self._reach[::-1]) / 8 * np.exp(depth)
            error = np.maximum(roughness(odds) - rounding - noise, 0)
            allowed = _TOLERANCE * np.exp(np.maximum(depth - _REPORTED, 0) / 3)
            excess = error / np.maximum(allowed, errors.max(axis=1) / 20)
            again = (excess > 1) & (stop - start > _NARROWEST)
            again[np.argsort(-excess)[max(max_panels - used, 0) // 2 :]] = False
            reported = ~again & (depth < _REPORTED) & (stop - start > _NARROWEST)
            self.tail_error = max(self.tail_error, float(error.max(where=reported, initial=0)))
            nodes.append(y[~again])
            values.append(odds[~again])
            middle = ((start + stop) / 2)[again]
            start, stop = np.append(start[again], middle), np.append(middle, stop[again])
        order = np.argsort(np.concatenate(nodes)[:, 0])
        return np.concatenate(nodes)[order], np.concatenate(values)[order]
