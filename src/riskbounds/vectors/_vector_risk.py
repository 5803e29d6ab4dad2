"""The interface through which every method sees the law of one vector-valued risk."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property, reduce

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.numerics.rounding import EPS
from riskbounds.vectors._logit_scale import LogitScale


class VectorRisk(ABC):
    """The joint law of the k components of one risk.

    For a law of your own, subclass it, set `components` and implement `cdf` and `sf`. Both take
    one array per component, broadcast them, and accept any real or infinite value.

    Attributes
    ----------
    components : tuple of Marginal
        The law of each component on its own.
    """

    components: tuple[Marginal, ...]

    # Whether the components are known to be independent.
    _independent: bool = False

    @abstractmethod
    def cdf(self, *x: ArrayLike) -> FloatArray:
        """Return the probability that every component is at most its `x`."""

    @abstractmethod
    def sf(self, *x: ArrayLike) -> FloatArray:
        """Return the probability that every component exceeds its `x`."""

    @property
    def dimension(self) -> int:
        """The number of components, k."""
        return len(self.components)

    @property
    def continuous(self) -> bool:
        """Whether no component has atoms."""
        return all(component.continuous for component in self.components)

    @property
    def key(self) -> Hashable:
        """A hashable value; two risks with equal keys have the same law."""
        return id(self)

    @cached_property
    def _scales(self) -> tuple[LogitScale, ...]:
        return tuple(LogitScale(component) for component in self.components)

    @cached_property
    def _built_in(self) -> bool:
        """Whether `cdf` and `sf` are this package's, and not a user's."""
        modules = (getattr(method, "__module__", "") for method in (self.cdf, self.sf))
        return all(str(module).startswith("riskbounds.vectors.") for module in modules)

    @property
    def _total(self) -> Callable[[FloatArray], FloatArray] | None:
        """The tail of the sum of the components, where it has a closed form."""
        return self.components[0].sf if self.dimension == 1 else None

    def _coordinates(self, x: Sequence[ArrayLike]) -> list[FloatArray]:
        if len(x) != self.dimension:
            raise ValueError(
                f"x must be {self.dimension} arguments, one per component, got {len(x)}"
            )
        arrays = [np.asarray(value, float) for value in x]
        if any(np.isnan(array).any() for array in arrays):
            raise ValueError("x must not contain NaN")
        return arrays

    def _tails(self, *x: ArrayLike) -> list[FloatArray]:
        return [law.sf(value) for law, value in zip(self.components, x, strict=True)]

    def _outside(self, *x: ArrayLike) -> FloatArray:
        """Return 1 - cdf, without letting rounding make a small value too small."""
        tails = self._tails(*x)
        union = np.asarray(sum(tails[1:], tails[0]))
        if self.dimension == 1:
            return union
        if self.dimension == 2 and self._independent and self._built_in:
            return union - tails[0] * tails[1]
        if self.dimension == 2:
            return union - self.sf(*x)
        return np.minimum(union, 1 - self.cdf(*x) + self.dimension * EPS)

    def _box(self, low: Sequence[ArrayLike], high: Sequence[ArrayLike]) -> FloatArray:
        """Return P(low < X <= high), for low <= high."""
        if self._independent:
            sides = zip(self.components, low, high, strict=True)
            return reduce(np.multiply, (law.sf(a) - law.sf(b) for law, a, b in sides))
        if self.dimension <= 2:
            return alternating_sum(self.sf, low, high)
        return alternating_sum(self.cdf, high, low)


def alternating_sum(
    function: Callable[..., FloatArray], plus: Sequence[ArrayLike], minus: Sequence[ArrayLike]
) -> FloatArray:
    """Add up a function over the corners of a box, with a sign change for each `minus` taken."""
    total = np.zeros(())
    for choice in itertools.product((False, True), repeat=len(plus)):
        corner = [b if taken else a for a, b, taken in zip(plus, minus, choice, strict=True)]
        total = (np.subtract if sum(choice) % 2 else np.add)(total, function(*corner))
    return np.maximum(total, 0.0)
