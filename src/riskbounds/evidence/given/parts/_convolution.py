"""Sums of independent terms, each rounded up onto a lattice, by the fast Fourier transform."""

import math
from collections.abc import Iterator
from functools import partial, reduce
from typing import NamedTuple

import numpy as np
from scipy import fft

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import Marginals, listed_atoms, sf_above
from riskbounds.evidence._guards import require
from riskbounds.evidence.given.parts._ceiling import Ceiling, rounded_up
from riskbounds.numerics.rounding import EPS

# What a mesh may ask for: radii, points of a lattice, cells of a risk, and the last two multiplied.
_MOST_RADII, _MOST_POINTS, _MOST_CELLS, _MOST_ENTRIES = 32, 2**23, 2**12, 2**24
# Lattice points are whole numbers of steps below this, and steps have so many bits: both are exact.
_MOST_STEPS, _STEP_BITS = 2**46, 4
# Further than so many steps from its median, a law is asked about ever fewer points.
_DENSE = 2**13
# Three transforms of length N are off by less than this times log2(N), in the 2-norm (Higham,
# Accuracy and Stability of Numerical Algorithms, 2002, Section 24.1).
_FFT_ERROR = 12 * EPS


class Mesh(NamedTuple):
    """How finely a total is enclosed. Any mesh gives true bounds.

    For each of the `radii` a lattice of about so many `points` reaches that far on both sides of
    the sum of the medians. A risk that is conditioned on has so many `cells`, crowded at the normal
    `score`.
    """

    radii: tuple[float, ...] = ()
    points: int = 2**10
    cells: int = 1
    score: float = 0.0

    def check(self) -> None:
        counts = all(type(count) is int and count > 0 for count in (self.points, self.cells))
        small = counts and self.points <= _MOST_POINTS and self.cells <= _MOST_CELLS
        small = small and self.points * self.cells <= _MOST_ENTRIES
        sized = len(self.radii) <= _MOST_RADII and all(1e-140 < r < 1e140 for r in self.radii)
        require(small and sized and abs(self.score) < 10, "its mesh is not within the limits")

    def frames(self, terms: Marginals) -> Iterator["Frame"]:
        """Yield the lattices that floats can hold. For whole numbers a step is a power of 2."""
        size = float(terms.total(abs(terms.call("isf", 0.5)))[0])
        bits = 1 if terms.lattice else _STEP_BITS
        for radius in map(float, self.radii):
            mantissa, exponent = math.frexp(2 * radius / self.points)
            step = math.ldexp(math.floor(mantissa * 2**bits), exponent - bits)
            if terms.lattice and all(law._lattice and law._lattice.binary for law in terms.laws):
                step = max(step, 1 / max(law._lattice.unit for law in terms.laws if law._lattice))
            if size + radius * terms.size < _MOST_STEPS * step:
                yield Frame(step, math.ceil(radius / step))


class Frame(NamedTuple):
    """The multiples of `step`; a sum is kept within `reach` steps of its centre."""

    step: float
    reach: int


class Tails(NamedTuple):
    """A sum exceeds start + j steps with at most the probability ``above[..., j]``.

    The leading axis, if there is one, runs over the cells of a condition. What exceeds the last
    point counts as infinite, and what lies below the first as on it.
    """

    centre: int
    start: int
    above: FloatArray

    def ceiling(self, frame: Frame) -> Ceiling:
        return Ceiling(
            (self.start + np.arange(self.above.size)).astype(float) * frame.step,
            rounded_up(self.above),
        )

    def cropped(self, frame: Frame) -> "Tails":
        size, middle = self.above.shape[-1], self.centre - self.start
        first = min(max(middle - frame.reach, 0), size - 1)
        stop = max(middle + frame.reach, first) + 1
        return Tails(self.centre, self.start + first, self.above[..., first:stop])


def centre_of(law: Marginal, frame: Frame) -> int:
    return round(float(law.isf(0.5)) / frame.step)


def discretised(law: Marginal, frame: Frame) -> Tails:
    """Return one risk on the lattice."""
    centre = centre_of(law, frame)
    low, high = np.clip(np.divide(law.support, frame.step) - centre, -frame.reach, frame.reach)
    offsets = np.arange(math.floor(low), math.ceil(high) + 1)
    asked = np.ones(offsets.size, bool)
    if not listed_atoms(law).size:
        strides = 2 ** np.log2(np.maximum(abs(offsets) / _DENSE, 1)).astype(int)
        asked[1:-1] = (offsets % strides == 0)[1:-1]
    tails = np.minimum.accumulate(sf_above(law, (centre + offsets[asked]) * frame.step))
    return Tails(centre, centre + int(offsets[0]), tails[np.cumsum(asked) - 1])


def convolved(one: Tails, other: Tails, frame: Frame) -> Tails:
    """Return the sum of two terms that are independent, given the cell."""
    a, b = (-np.diff(term.above, prepend=1.0) for term in (one, other))
    size = a.shape[-1] + b.shape[-1] - 1
    length = fft.next_fast_len(size, real=True)
    masses = np.maximum(fft.irfft(fft.rfft(a, length) * fft.rfft(b, length), length)[..., :size], 0)
    norms = sum(np.linalg.norm(term, axis=-1, keepdims=True) for term in (a, b))
    noise = _FFT_ERROR * math.log2(2 * length) * math.sqrt(size) * norms
    # Each running sum keeps its digits where it is small.
    lost = one.above[..., -1:] + other.above[..., -1:] * (1 - one.above[..., -1:])
    top = np.cumsum(masses[..., ::-1], axis=-1)[..., ::-1]
    top = (np.concatenate([top[..., 1:], 0 * lost], axis=-1) + lost) * (1 + size * EPS)
    above = np.minimum(top, 1 + EPS - np.cumsum(masses, axis=-1) * (1 - size * EPS)) + noise
    total = Tails(one.centre + other.centre, one.start + other.start, above).cropped(frame)
    return total._replace(above=np.minimum.accumulate(np.minimum(total.above, 1), axis=-1))


def independent_ceilings(terms: Marginals, mesh: Mesh) -> Iterator[Ceiling]:
    """Yield a ceiling of the independent sum for each lattice."""
    for frame in mesh.frames(terms):
        pairs = zip(terms.laws, terms.counts, strict=True)
        sums = (_repeated(discretised(law, frame), int(count), frame) for law, count in pairs)
        yield reduce(partial(convolved, frame=frame), sums).ceiling(frame)


def _repeated(term: Tails, count: int, frame: Frame) -> Tails:
    """Return the sum of so many independent copies, by doubling."""
    if count == 1:
        return term
    half = _repeated(term, count // 2, frame)
    even = convolved(half, half, frame)
    return convolved(even, term, frame) if count % 2 else even
