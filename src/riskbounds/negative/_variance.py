"""Integrals along the curve of pairs: E[Z^2], and Var(S_n) = E[Z^2 frac(n u) (1 - frac(n u))]."""

from typing import NamedTuple

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.negative._balance import Balance
from riskbounds.negative._draws import signed_share
from riskbounds.numerics.rounding import NEAR, TINY

# An integrand that falls more slowly than exp(-_FLAT hazard) is taken to have no integral. The far
# tail of a law on whole numbers is summed in blocks, and shows its slope less clearly.
_FLAT, _FLAT_WITH_ATOMS = 1e-5, 1e-3
# A share u this close to 1/2 is 1/2, and a panel over which n u moves less than this is no kink.
_SYMMETRIC, _NO_SPAN = 1e-9, 1e-6


class VarianceSum(NamedTuple):
    """Finitely many pairs, each with its part of E[Z^2] and its share u."""

    squares: FloatArray
    shares: FloatArray

    def mean_square(self) -> float:
        return float(self.squares.sum())

    def variance(self, count: float) -> float:
        offset = abs(count * self.shares - np.rint(count * self.shares))
        return float(self.squares @ (offset * (1 - offset)))


class VarianceRule:
    """Simpson's rule in the hazard, continued as a power law past its last node.

    The factor frac(n u) (1 - frac(n u)) has about n / 2 kinks, more than any grid resolves. On a
    panel that holds one, its exact average over the panel's range of u is used, so the cost does
    not depend on n. `hazard` holds the panels' ends and midpoints, and `pairs` W2 and W1 there.
    """

    def __init__(self, hazard: FloatArray, pairs: FloatArray, balance: Balance) -> None:
        low, high = pairs
        self._hazard, self._flat = hazard, _FLAT if balance.law.continuous else _FLAT_WITH_ATOMS
        self._unit = balance.moving * balance.semideviation * balance.semideviation
        with np.errstate(over="ignore"):
            squares = np.minimum(((high - low) / balance.semideviation) ** 2, 1 / TINY)
        self._density = squares * np.exp(-hazard)
        share = abs(signed_share(low, high, balance.mean))
        # In a symmetric law S_2 is constant, however heavy the tails that would magnify noise in u.
        self._share = np.where(share > 0.5 - _SYMMETRIC, 0.5, share)
        self._sixths = np.diff(hazard[::2]) / 6
        self._weights = self._simpson(self._density)
        self._earlier = min(int(np.searchsorted(hazard, 0.875 * hazard[-1])), hazard.size - 2)

    def mean_square(self) -> float:
        """Return E[Z^2]."""
        return self._unit * (float(self._weights.sum()) + self._rest(np.ones(2), 1.0))

    def variance(self, count: float) -> float:
        """Return Var(S_n) for n = `count`."""
        turns = count * self._share
        whole = np.floor(turns)
        part = turns - whole
        factor = part * (1 - part)
        panels = self._simpson(self._density * factor)
        kinked = np.flatnonzero(whole[:-2:2] != whole[2::2])
        ends = np.stack([2 * kinked, 2 * kinked + 2])
        span = np.diff(turns[ends], axis=0)[0]
        partial = part[ends] ** 2 * (1 / 2 - part[ends] / 3)
        area = np.diff(whole[ends], axis=0)[0] / 6 + np.diff(partial, axis=0)[0]
        # Over a very short span that average cancels, and the factor is all but 0 anyway.
        wide = abs(span) > _NO_SPAN
        panels[kinked[wide]] = self._weights[kinked[wide]] * area[wide] / span[wide]
        envelope = np.minimum(turns[[self._earlier, -1]], 0.5)
        return self._unit * (float(panels.sum()) + self._rest(envelope, float(factor[-1])))

    def _simpson(self, values: FloatArray) -> FloatArray:
        return self._sixths * (values[:-2:2] + 4 * values[1::2] + values[2::2])

    def _rest(self, envelope: FloatArray, factor: float) -> float:
        """Integrate past the last node a factor that starts at `factor` and falls as `envelope`."""
        last = float(self._density[-1]) * factor
        if last < NEAR:
            return 0.0
        before, after = np.log(self._density[[self._earlier, -1]] * envelope)
        decay = float((before - after) / (self._hazard[-1] - self._hazard[self._earlier]))
        return last / decay if decay > self._flat else np.inf
