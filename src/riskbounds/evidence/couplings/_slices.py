"""What a coupling joins: a range of tail probabilities of each risk, all of one width."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.evidence._guards import SLACK
from riskbounds.numerics.decimals import Lattice, add
from riskbounds.numerics.rounding import ALMOST_ONE, TINY, or_else, quotient, sum_error

# Where a sampler tabulates a slice, as shares of its width: evenly, and crowded towards the top,
# where tails are long. That gives the marginals to about 1e-6.
_TO_END = np.geomspace(1e-15, 0.5, 1200)
NODES = np.unique(np.concatenate([_TO_END, 1 - _TO_END[600:], np.linspace(0, 1, 1001)]))


class Slice(NamedTuple):
    """The tail probabilities from `start` to `stop` (0 is the top) of some risks with one law."""

    law: Marginal
    start: float
    stop: float
    risks: list[int]

    @property
    def mean(self) -> float:
        width = self.stop - self.start
        return float(quotient(self.law.integrate_isf(self.start, self.stop), width))

    def tails(self, depth: Any) -> FloatArray:
        """Return the tail probabilities so far below the top of the slice."""
        return np.minimum(self.start + depth, 1)


@dataclass(frozen=True)
class Slices:
    """A slice of each risk, those that are alike as one part; each has the probability `width`."""

    parts: list[Slice]
    width: float

    @classmethod
    def of(cls, keys: Iterable[tuple[Any, ...]], width: float) -> "Slices":
        """Gather the risks with equal keys, which begin with the law, the start and the stop."""
        members = defaultdict(list)
        for risk, key in enumerate(keys):
            members[key].append(risk)
        return cls([Slice._make([*key[:3], risks]) for key, risks in members.items()], width)

    @classmethod
    def whole(cls, laws: Sequence[Marginal]) -> "Slices":
        return cls.of(((law, 0.0, 1.0) for law in laws), 1.0)

    @property
    def each(self) -> list[Slice]:
        """The part of each risk."""
        own = {risk: part for part in self.parts for risk in part.risks}
        return [own[risk] for risk in range(len(own))]

    @property
    def counts(self) -> FloatArray:
        """The number of risks in each part."""
        return np.array([len(part.risks) for part in self.parts], float)

    @property
    def size(self) -> int:
        return sum(len(part.risks) for part in self.parts)

    @property
    def mean(self) -> float:
        """The mean of the total on the slices, whatever couples them."""
        return sum(len(part.risks) * part.mean for part in self.parts)

    @property
    def means(self) -> FloatArray:
        """The mean of each risk on its slice."""
        means = np.empty(self.size)
        for part in self.parts:
            means[part.risks] = part.mean
        return means

    def between(self, a: float, b: float) -> "Slices":
        """Return what lies from `a` to `b` below the top of each slice."""
        return Slices([p._replace(start=p.start + a, stop=p.start + b) for p in self.parts], b - a)

    def total(self, terms: Sequence[ArrayLike]) -> FloatArray:
        """Add a term for each risk; atoms as decimals if they are some, which decides a tie."""
        if not any(part.law.continuous for part in self.parts):
            return add(terms)
        with np.errstate(invalid="ignore", over="ignore"):
            return np.sum(np.array(terms), axis=0)

    def reached(self, masses: ArrayLike, floors: ArrayLike, threshold: float) -> float:
        """Return the probability of the pieces whose least total reaches `threshold`.

        That is the width if all do. A total of atoms gets no slack, but moves up to the next point
        of its lattice. The size of its terms is judged on the safe side, at a middle or a foot.
        """
        ends = [p.law.isf_right([(p.start + p.stop) / 2, p.stop]) for p in self.parts]
        sizes = self.counts @ np.abs(np.nan_to_num(ends, posinf=0, neginf=0))
        size, floors = abs(threshold) if math.isfinite(threshold) else 0.0, np.asarray(floors)
        if lattice := Lattice.of_sum(part.law._lattice for part in self.each):
            floors = lattice.ceil(floors - 2 * sum_error(self.size) * max(size, sizes.max()))
        elif any(part.law.continuous for part in self.parts):
            floors = floors + SLACK * max(size, sizes.min())
        masses, enough = (
            np.broadcast_to(masses, floors.shape),
            or_else(floors, -np.inf) >= threshold,
        )
        return math.fsum(masses[enough]) if masses[~enough].any() else self.width

    def values(self, depths: FloatArray, above: bool = False) -> FloatArray:
        """Return the risks' values at these depths below the tops: a column per risk, or one.

        On a jump that is the value below it, or the one `above`.
        """
        values = np.empty((len(depths), self.size))
        for part in self.parts:
            own = depths if depths.shape[1] == 1 else depths[:, part.risks]
            tails = np.clip(part.start + own, TINY, ALMOST_ONE)
            values[:, part.risks] = part.law.isf_right(tails) if above else part.law.isf(tails)
        return values
