"""The residual distribution (Definition 2.1) of a law that is not a list of atoms."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from riskbounds._arguments import FloatArray, Seed, as_rng, check_count
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import QUANTILES, Enclosed, QuantileIntegrals
from riskbounds.negative._balance import INTEGRAL_ERROR, Balance
from riskbounds.numerics.crossings import close_in, halve, resolution

# How far a probability is moved to land on the intended side of a jump.
_NUDGE = 1e-10
# The log-odds of the least and the greatest probability. On the scale of arcsinh, a bisection
# visits the far tail only if the answer lies there.
_BOTTOM, _TOP = np.arcsinh([-660.0, 37.0])
# On that scale, a range this short is nearly straight, and chords take over.
_ROUGH = 0.01


class Residual(Enclosed):
    """The law of Z = W1 - W2.

    W1 rises and W2 falls as the balanced cut shrinks, so the quantile of Z at 1 - t is the
    distance between the ends of the cut of probability t.
    """

    def __init__(
        self, balance: Balance, draw: Callable[[int, np.random.Generator], FloatArray]
    ) -> None:
        self._balance, self._draw = balance, draw
        law = balance.law
        self.continuous, self._key = law.continuous, ("residual", law.key)
        self.accuracy = max(law.accuracy, Marginal.accuracy)
        self._noise = 2 * law._noise
        self._reach, self._causes = (0.0, sum(law._reach)), ("", max(law._causes))
        narrowest = balance.pair(np.array([balance.moving]))[:, 0]
        gap = 0.0 if balance.atom > 0 else float(narrowest[1] - narrowest[0])
        rounding = INTEGRAL_ERROR * (abs(balance.mean) + balance.semideviation)
        self.support = (gap if gap > rounding else 0.0, law.support[1] - law.support[0])

    def _enclose(self, t: ArrayLike, name: str, way: int) -> FloatArray:
        (upper, right), given = QUANTILES[name], np.asarray(t, float)
        return self._width(given if upper else 1 - given, -_NUDGE if right else _NUDGE)

    def _tail(self, x: ArrayLike, name: str) -> FloatArray:
        odds = self._log_odds(x, strict=not name.endswith("left"))
        return special.expit(odds if name.startswith("sf") else -odds)

    def sample(self, size: int, rng: Seed = 0) -> FloatArray:
        low, high = self._draw(check_count(size, "size", 0), as_rng(rng))
        return high - low

    @property
    def _jumps(self) -> bool:
        return self._balance.law._jumps

    def _table(self, upper: bool) -> QuantileIntegrals:
        # Here the tail is the inverse of the quantile, so checking one by the other says nothing.
        if upper not in self._tables:
            quantile = self.isf if upper else self.ppf
            self._tables[upper] = QuantileIntegrals(quantile, None, self.support[upper])
        return self._tables[upper]

    def _width(self, t: FloatArray, nudge: float) -> FloatArray:
        cut = t * (1 + nudge) if self._jumps else t
        width = np.select([t == 0, (t > 0) & (t <= 1)], self.support[::-1], np.nan)
        inner = (cut > 0) & (cut < self._balance.moving) & (t < 1)
        if inner.any():
            low, high = self._balance.pair(cut[inner])
            width[inner] = np.maximum(high - low, self.support[0])
        return width

    def _log_odds(self, x: ArrayLike, strict: bool) -> FloatArray:
        """Return the log odds that Z exceeds x or, unless `strict`, reaches it."""
        x, exceeds = np.asarray(x, float), np.greater if strict else np.greater_equal
        odds = np.where(exceeds(self.support[0], x), np.inf, np.where(np.isnan(x), np.nan, -np.inf))
        inner = (odds == -np.inf) & exceeds(self.support[1], x) & np.isfinite(x)
        if self.continuous:
            odds[x == self.support[0]] = np.inf
            inner &= (x > self.support[0]) & (x < self.support[1])

        if inner.any():
            odds[inner] = self._search(np.nextafter(x[inner], np.inf) if strict else x[inner])
        return odds

    def _search(self, least: FloatArray) -> FloatArray:
        """Return the log odds from which the quantile falls short of `least`; jumps do no harm."""

        def shortfall(odds: FloatArray, rows: np.ndarray) -> FloatArray:
            return least[rows] - self._width(special.expit(odds), 0.0)

        whole = np.repeat([[_BOTTOM], [_TOP]], least.size, axis=1)
        ends = np.sinh(halve(lambda at, rows: shortfall(np.sinh(at), rows), whole, _ROUGH))
        low, high = close_in(shortfall, ends, resolution(ends[0]))
        return np.where(low > np.sinh(_BOTTOM), high, -np.inf)
