"""The search for the best orthant.

If no risk passes its corner, a monotone function stays below its value there. Any corner thus
gives a true bound, and the search only decides how good a one. A corner is told by the tail
probability t_i that it leaves to each risk.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations

import numpy as np
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import listed_atoms
from riskbounds.functions._knowledge import Union
from riskbounds.functions._monotone import Majorant
from riskbounds.functions._pbox import Risk, corner, largest_law
from riskbounds.numerics.roots import bisect, grid_minimum
from riskbounds.numerics.rounding import NEAR, or_else

# Completes columns of tail probabilities by setting the listed rows, and returns their cost.
_Complete = Callable[[FloatArray, list[int]], FloatArray]

# The shares of the probability that a risk is first tried with, and the logits of 0 and 1.
_SHARES = np.union1d(np.linspace(0, 1, 201), special.expit(np.linspace(-60, 30, 181)))
_BOTTOM, _TOP = -100.0, 40.0
# Two risks get one sweep of many zooms. More get few zooms, in sweeps that end at this gain.
_MANY_ZOOMS, _FEW_ZOOMS, _PARTS, _SWEEPS, _NO_GAIN = 7, 3, 64, 12, 1e-7


class CornerSearch:
    """Trades the value of one monotone function at a corner against the mass beyond it."""

    def __init__(self, psi: Majorant, risks: Sequence[Risk], union: Union | None) -> None:
        (self._function, self._signs), self._union = psi, union
        self._laws = [largest_law(r, s) for r, s in zip(risks, self._signs, strict=True)]

    def lowest_value(self, mass: float) -> float:
        """Return a value that is exceeded with probability at most `mass`."""
        room = mass * (1 + NEAR)

        def complete(tails: FloatArray, rows: list[int]) -> FloatArray:
            tails[rows] = 0
            spare = room - self._mass(tails)
            if self._union is None:
                tails[rows] = np.maximum(spare, 0) / len(rows)
            else:
                tails[rows] = _onset(tails, rows, lambda: self._mass(tails) > room)[0]
            return np.where(spare >= 0, self._value(tails), np.inf)

        return self._descend(complete, mass)

    def lowest_mass(self, value: float) -> float:
        """Return a bound on the probability of exceeding `value`."""

        def complete(tails: FloatArray, rows: list[int]) -> FloatArray:
            tails[rows] = _onset(tails, rows, lambda: self._value(tails) <= value)[1]
            return np.where(self._value(tails) <= value, self._mass(tails), np.inf)

        return min(self._descend(complete, 1.0), 1.0)

    def _value(self, tails: FloatArray) -> FloatArray:
        at = [s * corner(law, t) for s, law, t in zip(self._signs, self._laws, tails, strict=True)]
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            return or_else(self._function(*at), np.inf)

    def _mass(self, tails: FloatArray) -> FloatArray:
        paid = [_paid(law, t) for law, t in zip(self._laws, tails, strict=True)]
        return np.sum(paid, axis=0) if self._union is None else self._union(*paid)

    def _descend(self, complete: _Complete, scale: float) -> float:
        """Improve the corner two risks at a time; for two risks, one such step is global."""
        size = len(self._laws)
        starts, costs = [], []
        for rows in [list(range(size)), *([row] for row in range(size))]:
            starts.append(np.zeros((size, 1)))
            costs.append(float(complete(starts[-1], rows)[0]))
        best, tails = min(costs), starts[int(np.argmin(costs))]
        pairs = [(i, j) for i, j in combinations(range(size), 2) if size <= 5 or j - i in (1, 3)]
        pairs += [(j, i) for i, j in pairs if self._laws[j]._jumps]

        def attempt(i: int, j: int, trials: FloatArray) -> FloatArray:
            nonlocal best, tails
            table = np.repeat(tails, trials.size, axis=1)
            table[i] = trials
            if (found := complete(table, [j])).min() < best:
                best, tails = float(found.min()), table[:, [np.argmin(found)]]
            return found

        sweeps, zooms = (1, _MANY_ZOOMS) if size == 2 else (_SWEEPS, _FEW_ZOOMS)
        for _ in range(sweeps):
            before = best
            for i, j in pairs:
                trials = np.union1d(scale * _SHARES, self._jumps(i, scale))
                grid_minimum(partial(attempt, i, j), trials, zooms, _PARTS)
            if not before - best > _NO_GAIN * abs(best):
                break
        return best

    def _jumps(self, index: int, scale: float) -> FloatArray:
        law = self._laws[index]
        atoms = listed_atoms(law)
        if not (law.continuous or atoms.size):
            atoms = law.isf(scale * _SHARES)
        jumps = law.sf(np.append(atoms, law._gaps))
        return jumps[jumps <= scale]


def _paid(law: Marginal, tails: FloatArray) -> FloatArray:
    """Return the mass beyond a corner: between two jumps, more probability buys nothing."""
    if law.continuous:
        return tails
    beyond = law.sf(law.isf(tails))
    # A tail that falls short of an exact jump by rounding has had its corner, and pays for it.
    return np.minimum(tails, beyond) if law.accuracy else beyond


def _onset(tails: FloatArray, rows: list[int], enough: Callable[[], np.ndarray]) -> FloatArray:
    """Enclose the common value of `tails[rows]` from which `enough()` holds, column by column."""

    def too_little(logits: FloatArray) -> np.ndarray:
        tails[rows] = special.expit(logits)
        return ~enough()

    low, high = bisect(too_little, _BOTTOM, _TOP)
    return special.expit([low, high]) * [low > _BOTTOM, too_little(np.array(-np.inf))]
