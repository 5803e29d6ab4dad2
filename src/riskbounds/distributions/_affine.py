"""The law of a multiple of a risk, plus a constant."""

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray
from riskbounds.distributions._discrete import Discrete, Steps, weighted_sum
from riskbounds.distributions._marginal import TAILS, Enclosed, Marginal, ask
from riskbounds.numerics.decimals import Lattice, common_unit, onto_unit
from riskbounds.numerics.rounding import NEAR, ROUNDING, quotient


def scaled(law: Marginal, factor: float) -> Marginal:
    """Return the law of `factor` times a risk, for a factor of at least 0."""
    if factor == 0:
        return Discrete([0.0])
    if factor == 1:
        return law
    if not isinstance(law, Steps):
        return Affine(law, factor)
    values, ends = (
        weighted_sum([x], [factor], [law]) for x in (law._values, np.array(law.support))
    )
    if isinstance(law, Discrete):
        return Discrete(values, law.probabilities)
    return Steps(values, law._weights, tuple(ends.tolist()), law._reach, law._causes)


class Affine(Enclosed):
    """The law of a positive multiple of a risk, plus a constant."""

    def __init__(self, law: Marginal, factor: float, shift: float = 0.0) -> None:
        self._law, self._factor, self._shift = law, factor, shift
        self._key = ("scaled", factor, shift, law.key)
        self._unit = common_unit([law._lattice, Lattice.of(np.array([shift]))], [factor, 1])
        low, high = self._moved(law.support)
        self.support = (float(low), float(high))
        self.continuous, self.accuracy = law.continuous, law.accuracy
        self.decreasing_from = factor * law.decreasing_from + shift
        self.increasing_until = factor * law.increasing_until + shift
        self._noise = factor * law._noise + law.accuracy * abs(shift)
        self._gaps = self._moved(law._gaps)
        self._reach, self._causes, self._source = law._reach, law._causes, law._source
        if self._unit and law._lattice:
            self._lattice = Lattice.of(self._moved(law._lattice.neighbours))

    def _moved(self, x: ArrayLike) -> FloatArray:
        with np.errstate(over="ignore"):
            x = np.multiply(self._factor, x)
        return onto_unit(x + self._shift, self._unit, abs(x) + abs(self._shift))

    def _tail(self, x: ArrayLike, name: str) -> FloatArray:
        # The nudge keeps rounding from carrying x across an atom.
        nudge = 0.0 if self.continuous else -NEAR if TAILS[name][1] else NEAR
        with np.errstate(over="ignore"):
            x = np.multiply(x, 1 + nudge * np.sign(x))
        own = quotient(x + nudge * abs(self._shift) - self._shift, self._factor)
        if lattice := self._law._lattice:
            # Where the shift cancels, only the nearest atom itself can tell on which side x is.
            half = lattice.spacing / 2
            atom = lattice.floor(own + half)
            passed = self._moved(atom) < x if TAILS[name][1] else self._moved(atom) <= x
            own = np.where(abs(own) * ROUNDING < half, atom + np.where(passed, half, -half), own)
        return ask(self._law, name, own)

    def _enclose(self, t: ArrayLike, name: str, way: int) -> FloatArray:
        return self._moved(self._law._enclose(t, name, way))

    def _enclose_integral(self, a: ArrayLike, b: ArrayLike, upper: bool, way: int) -> FloatArray:
        value = self._factor * self._law._enclose_integral(a, b, upper, way)
        return value + self._shift * np.subtract(b, a)
