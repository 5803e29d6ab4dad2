"""Many marginals evaluated at once: equal ones a single time, and a family in one call."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from riskbounds._arguments import FloatArray
from riskbounds.distributions._discrete import Steps
from riskbounds.distributions._families import Parametric
from riskbounds.distributions._marginal import Marginal, ask, unsigned
from riskbounds.distributions._risks import as_marginals
from riskbounds.numerics.decimals import Lattice, least_to_reach
from riskbounds.numerics.rounding import EPS, PAST_JUMP, difference, quotient, sum_error

# With more arguments than this for each, tables of atoms answer faster one by one.
_WIDE = 1024


class Marginals:
    """Risks in groups of equal law. Arrays have one row per group unless named per risk.

    Attributes
    ----------
    laws : list of Marginal
        The law of each group.
    index : ndarray
        The group of each risk.
    counts : ndarray
        The number of risks in each group.
    """

    def __init__(self, laws: Sequence[Marginal], index: NDArray[np.intp]) -> None:
        self.laws, self.index, self.size = list(laws), index, index.size
        self.counts = np.bincount(index).astype(float)
        self.low, self.high = np.array([law.support for law in laws]).T
        self.continuous = all(law.continuous for law in laws)
        self.atomic = not any(law.continuous for law in laws)
        self._accuracy, self._noise = np.array([(law.accuracy, law._noise) for law in laws]).T
        self._relative = self._accuracy[:, None] + sum_error(self.size)
        self.lattice = Lattice.of_sum(self.laws[group]._lattice for group in index)
        # Whether all laws are tables of atoms, and whether no quantile function is known to jump.
        self.listed = all(isinstance(unsigned(law), Steps) for law in laws)
        self.smooth = not any(law._jumps for law in laws)
        # A relative change of probability this large is beyond rounding, and gets past a jump.
        self.margin = 4 * EPS if self.smooth else PAST_JUMP
        # The tail probability of each law below which it is only a guess.
        self.reach = np.array([[law._reach[True]] for law in laws])

    @classmethod
    def of(cls, risks: Any) -> "Marginals":
        """Check and group what a user hands in."""
        return cls.grouping(as_marginals(risks))

    @classmethod
    def grouping(cls, marginals: Sequence[Marginal]) -> "Marginals":
        """Group marginals of which the equal ones are one object."""
        laws = {id(law): law for law in marginals}
        position = {key: group for group, key in enumerate(laws)}
        return cls(list(laws.values()), np.array([position[id(law)] for law in marginals]))

    @property
    def marginals(self) -> tuple[Marginal, ...]:
        """The law of each risk."""
        return tuple(self.laws[group] for group in self.index)

    def signed(self, sign: int) -> "Marginals":
        """Return the portfolio of sign * X."""
        return self if sign > 0 else self._negated

    def apart(self) -> "Marginals":
        """Return the portfolio with a group for each risk."""
        return Marginals(self.marginals, np.arange(self.size))

    def subset(self, risks: NDArray[np.intp]) -> "Marginals":
        """Return the portfolio of the risks at these positions."""
        groups, index = np.unique(self.index[risks], return_inverse=True)
        return Marginals([self.laws[group] for group in groups], index)

    def divided(self, per_risk: FloatArray) -> tuple["Marginals", FloatArray]:
        """Split the groups so that `per_risk` is constant on each; also return it per group."""
        first = np.empty(len(self.laws))
        first[self.index] = per_risk
        if np.array_equal(first[self.index], per_risk):
            return self, first
        pairs, index = np.unique(np.stack([self.index, per_risk], 1), axis=0, return_inverse=True)
        return Marginals([self.laws[int(g)] for g in pairs[:, 0]], index.ravel()), pairs[:, 1]

    def call(self, method: str, *arguments: ArrayLike, **options: Any) -> FloatArray:
        """Apply a method of `Marginal` to arguments that broadcast to (groups, k)."""
        # Searches make many small calls, and for those a copy is quicker than `broadcast_to`.
        shape = np.broadcast(self.reach, *arguments).shape
        result, arrays = np.empty(shape), [np.empty(shape) for _ in arguments]
        for array, argument in zip(arrays, arguments, strict=True):
            array[...] = argument
        for rows, law in self._stacks if shape[-1] <= _WIDE else self._wide_stacks:
            result[rows] = ask(law, method, *(array[rows] for array in arrays), **options)
        return result

    def total(self, values: FloatArray) -> FloatArray:
        """Add over all risks."""
        with np.errstate(invalid="ignore", over="ignore"):
            return np.add.reduce(self.counts[:, None] * values)

    def error(self, values: FloatArray) -> FloatArray:
        """Return the error allowed for in each quantile, its share in a sum's included."""
        return self._relative * np.where(np.isfinite(values), abs(values), 0) + self._noise[:, None]

    def below(self, method: str, t: ArrayLike) -> FloatArray:
        """Return quantiles, less their error."""
        values = self.call("_enclose", t, name=method, way=-1)
        return values - self.error(values)

    def above(self, method: str, t: ArrayLike) -> FloatArray:
        """Return quantiles, plus their error."""
        values = self.call("_enclose", t, name=method, way=1)
        return values + self.error(values)

    def enclosure(self, method: str, t: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """Return `below` and `above`; closed forms are evaluated once for both."""
        if not all(isinstance(unsigned(law), Parametric) for law in self.laws):
            return self.below(method, t), self.above(method, t)
        error = self.error(values := self.call(method, t))
        return values - error, values + error

    def doubt(self, t: ArrayLike) -> FloatArray:
        """Return how far apart the laws leave the least and the greatest value of `isf`."""
        low, high = (self.call("_enclose", t, name="isf", way=way) for way in (-1, 1))
        return difference(high, low)

    def doubt_of_mean(self, a: ArrayLike, b: ArrayLike) -> FloatArray:
        """Return the same for its mean over [a, b], less the rounding of a table of atoms."""
        low, high = (self.call("_enclose_integral", a, b, upper=True, way=w) for w in (-1, 1))
        listed = [[isinstance(unsigned(law), Steps)] for law in self.laws]
        return np.where(listed, 0.0, quotient(difference(high, low), np.subtract(b, a)))

    def average(
        self, a: ArrayLike, b: ArrayLike, outward: int = 0, upper: bool = True
    ) -> FloatArray:
        """Return the mean of `isf` (or `ppf`) over [a, b], plus `outward` times its error.

        An empty window gives 0.
        """
        width = np.subtract(b, a)
        width = np.where(width > 0, width, np.inf)
        mean = quotient(self.call("_enclose_integral", a, b, upper=upper, way=outward), width)
        return mean + outward * self.error(mean) if outward else mean

    def falls_on(self, mass: float) -> bool:
        """Return whether every density is known to fall on the top `mass` of its law."""
        return self.continuous and bool(self.falling(mass).all())

    def falling(self, mass: float) -> NDArray[np.bool_]:
        """Return the same for each group."""
        start = [law.decreasing_from if law.continuous else np.nan for law in self.laws]
        return self.call("isf", mass)[:, 0] >= start

    def falling_mass(self) -> float:
        """Return the largest top mass on which every density is known to fall."""
        return float(self.call("sf", [[law.decreasing_from] for law in self.laws]).min())

    def rises(self) -> bool:
        """Return whether every density is known to rise up to a finite upper end."""
        return all(law.increasing_until >= law.support[1] for law in self.laws)

    def round_down(self, value: float) -> float:
        """Return the largest possible total that is at most `value`."""
        return float(self.lattice.floor(value)) if self.lattice else value

    def round_up(self, value: float) -> float:
        """Return the smallest possible total that is at least `value`."""
        return float(self.lattice.ceil(value)) if self.lattice else value

    def to_reach(self, threshold: float) -> float:
        """Return the least total that counts as reaching `threshold`."""
        return least_to_reach(threshold, self.lattice) if self.atomic else threshold

    @cached_property
    def _negated(self) -> "Marginals":
        return Marginals([law.negated() for law in self.laws], self.index)

    @cached_property
    def _stacks(self) -> list[tuple[Any, Marginal]]:
        return self._stacked([law._stack_key for law in self.laws])

    @cached_property
    def _wide_stacks(self) -> list[tuple[Any, Marginal]]:
        keys = [None if isinstance(unsigned(law), Steps) else law._stack_key for law in self.laws]
        return self._stacked(keys)

    def _stacked(self, keys: list[Hashable]) -> list[tuple[Any, Marginal]]:
        families: dict[Hashable, list[int]] = {}
        for row, key in enumerate(keys):
            families.setdefault(row if key is None else key, []).append(row)
        return [
            (rows[0], self.laws[rows[0]])
            if len(rows) == 1
            else (np.array(rows), self.laws[rows[0]]._stack([self.laws[row] for row in rows]))
            for rows in families.values()
        ]
