"""The law of a multiple of a risk, plus a constant."""

from collections.abc import Hashable

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray
from riskbounds.distributions._discrete import Discrete, Steps
from riskbounds.distributions._marginal import Enclosed, Marginal
from riskbounds.distributions._ties import weighted_sum
from riskbounds.numerics.decimals import Lattice, common_unit, onto_unit
from riskbounds.numerics.rounding import NEAR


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
    table = Steps(values, law._weights, (float(ends[0]), float(ends[1])))
    table._reach, table._causes = law._reach, law._causes
    return table


class Affine(Enclosed):
    """The law of a positive multiple of a risk, plus a constant."""

    def __init__(self, law: Marginal, factor: float, shift: float = 0.0) -> None:
        self._law, self._factor, self._shift = law, factor, shift
        self._unit = common_unit([law._lattice, Lattice.of(np.array([shift]))], [factor, 1])
        low, high = self._moved(law.support)
        self.support = (float(low), float(high))
        self.continuous, self.accuracy = law.continuous, law.accuracy
        self.decreasing_from = factor * law.decreasing_from + shift
        self.increasing_until = factor * law.increasing_until + shift
        self._noise = factor * law._noise + law.accuracy * abs(shift)
        self._gaps = self._moved(law._gaps)
        self._reach, self._causes = law._reach, law._causes

    def _moved(self, x: ArrayLike) -> FloatArray:
        x = np.multiply(self._factor, x)
        return onto_unit(x + self._shift, self._unit, abs(x) + abs(self._shift))

    def _unscale(self, x: ArrayLike, nudge: float) -> FloatArray:
        """Undo `_moved`; `nudge` keeps rounding from carrying x across an atom."""
        with np.errstate(over="ignore"):
            if not self.continuous:
                x = np.multiply(x, 1 + nudge * NEAR * np.sign(x)) + nudge * NEAR * abs(self._shift)
            return np.subtract(x, self._shift) / self._factor

    def cdf(self, x: ArrayLike) -> FloatArray:
        return self._law.cdf(self._unscale(x, 1))

    def sf(self, x: ArrayLike) -> FloatArray:
        return self._law.sf(self._unscale(x, 1))

    def cdf_left(self, x: ArrayLike) -> FloatArray:
        return self._law.cdf_left(self._unscale(x, -1))

    def sf_left(self, x: ArrayLike) -> FloatArray:
        return self._law.sf_left(self._unscale(x, -1))

    def integrate_isf(self, a: ArrayLike, b: ArrayLike) -> FloatArray:
        return self._enclose_integral(a, b, True, 0)

    def integrate_ppf(self, a: ArrayLike, b: ArrayLike) -> FloatArray:
        return self._enclose_integral(a, b, False, 0)

    @property
    def key(self) -> Hashable:
        return ("scaled", self._factor, self._shift, self._law.key)

    def _enclose(self, t: ArrayLike, name: str, way: int) -> FloatArray:
        return self._moved(self._law._enclose(t, name, way))

    def _enclose_integral(self, a: ArrayLike, b: ArrayLike, upper: bool, way: int) -> FloatArray:
        value = self._factor * self._law._enclose_integral(a, b, upper, way)
        return value + self._shift * np.subtract(b, a)
