"""The loss that is left of a risk after a deductible, a limit, a share and years without a loss."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from riskbounds._arguments import FloatArray, complement
from riskbounds.distributions._adapter import as_marginal
from riskbounds.distributions._affine import Affine
from riskbounds.distributions._censored import Censored
from riskbounds.distributions._discrete import Discrete, Steps
from riskbounds.distributions._families import Parametric
from riskbounds.distributions._marginal import Marginal
from riskbounds.numerics.decimals import Lattice, add, common_unit, nearest_decimal, onto_unit


@dataclass(frozen=True)
class Terms:
    """The loss share * min(max(X - deductible, 0), limit), or 0 with the probability `no_loss`.

    With neither a deductible nor a limit there is no layer, and a negative X stays negative. The
    caller sees to it that no term is negative, and that `no_loss` is at most 1.
    """

    deductible: float | None = None
    limit: float | None = None
    share: float = 1.0
    no_loss: float = 0.0

    @property
    def is_layer(self) -> bool:
        return self.deductible is not None or self.limit is not None

    def of(self, risk: Any, name: str = "risk") -> Any:
        """Return the loss as a `Marginal`; but a sample stays one, row for row, if it can."""
        if self == Terms():
            return risk
        if isinstance(risk, np.ndarray) and not self.no_loss:
            return self.paid(risk)
        law = as_marginal(risk, name)
        if self.no_loss == 1 or not self._top:
            return Discrete([0.0])
        return self._of_atoms(law) if isinstance(law, Steps) else self._of_law(law)

    def paid(self, losses: FloatArray) -> FloatArray:
        """Return what is paid of finite losses. Decimals stay decimals: 0.3 of 19.99 is 5.997."""
        excess = add([losses, -self.deductible]) if self.deductible else losses
        layer = np.clip(excess, self._floor, self._width)
        paid = self.share * layer
        if self.share != 1:
            unit = common_unit([Lattice.of(layer)], [self.share])
            paid = onto_unit(paid, unit, paid) if unit else nearest_decimal(paid)
        return np.where(layer == self._width, self._top, np.minimum(paid, self._top)) + 0.0

    @property
    def _floor(self) -> float:
        return 0.0 if self.is_layer else -math.inf

    @property
    def _width(self) -> float:
        return math.inf if self.limit is None else self.limit

    @property
    def _top(self) -> float:
        """The most that is paid."""
        return self._share_of(self._width) if self.share else 0.0

    def _share_of(self, amount: float) -> float:
        return float(Decimal(str(self.share)) * Decimal(str(amount)))

    def _of_atoms(self, law: Steps) -> Marginal:
        paid, weights = self.paid(law._values), law._weights
        values, starts = np.unique(paid, return_index=True)
        merged = np.add.reduceat(weights, starts)
        # Many atoms merge at both ends, where a jump must stay on its level.
        merged[[0, -1]] = [math.fsum(weights[paid == end]) for end in values[[0, -1]]]
        merged /= math.fsum(merged)
        if self.no_loss:
            values, index = np.unique(np.append(values, 0.0), return_inverse=True)
            merged = np.bincount(index, np.append(complement(self.no_loss) * merged, self.no_loss))
        # An unbounded law goes on beyond its table, unless the layer ends within that.
        ends = np.where(np.isinf(law.support), [self._floor, self._top], values[[0, -1]])
        if not (open_ := ends != values[[0, -1]]).any():
            return Discrete(values, merged)
        low, high = (law._reach * open_).tolist()
        return Steps(values, merged, tuple(ends.tolist()), (low, high), law._causes)

    def _of_law(self, law: Marginal) -> Marginal:
        shift = -self._share_of(self.deductible or 0.0)
        if isinstance(law, Parametric):
            loc = float(add([self._share_of(law._loc), shift]))
            law = Parametric(law._family, law._shape, loc, self.share * law._scale)
        elif shift or self.share != 1:
            law = Affine(law, self.share, shift)
        (low, high), top = law.support, self._top
        if self.is_layer and not law.sf(0.0):
            return Discrete([0.0])
        if low >= top:
            return self._of_constant(top)
        if low >= self._floor and high <= top and not self.no_loss:
            return law
        return Censored(law, self._floor, top if top < high else math.inf, self.no_loss)

    def _of_constant(self, value: float) -> Marginal:
        return Terms(no_loss=self.no_loss).of(Discrete([value]))
