"""Normal or Student risks of one shape, which cancel as far as their scales allow."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from riskbounds._arguments import Bounds, FloatArray
from riskbounds.evidence._guards import require
from riskbounds.evidence.couplings._coupling import Coupling
from riskbounds.evidence.couplings._mixing import mixing_angles
from riskbounds.evidence.couplings._slices import Slices


@dataclass(frozen=True)
class Elliptical(Coupling):
    """Whole laws as projections of one spherical vector, on the sides of a polygon.

    The sides have the risks' scales as lengths. The total has the same shape, and the scale by
    which the longest side exceeds all the others together.
    """

    @staticmethod
    def fits(keys: list[Any]) -> bool:
        """Return whether laws with these keys, (family, shape, centre, scale), have one shape."""
        kinds = {key[:2] if isinstance(key, tuple) else (None,) for key in keys}
        return len(kinds) == 1 and kinds.pop()[0] in ("Normal", "Student")

    def draw(self, slices: Slices, where: FloatArray, rng: np.random.Generator) -> FloatArray:
        keys: list[Any] = [part.law.key for part in slices.each]
        (family, freedom), (centres, scales) = keys[0][:2], np.array([key[2:] for key in keys]).T
        vector = rng.standard_normal((where.size, 2))
        if family == "Student":
            vector /= np.sqrt(rng.chisquare(freedom, (where.size, 1)) / freedom)
        angles = mixing_angles(scales[None])[0]
        return centres + scales * (vector @ [np.cos(angles), np.sin(angles)])

    def shortfall(self, slices: Slices, tail: float, pivot: float) -> Bounds:
        require(self.fits([p.law.key for p in slices.parts]), "the risks are not of one shape")
        spreads = [top.mean - top.law.mean for top in slices.between(0.0, tail).parts]
        value = slices.mean + max(2 * max(spreads) - float(slices.counts @ spreads), 0)
        return Bounds(value, value)
