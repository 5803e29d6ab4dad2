"""Totals of risks that are independent given a common factor, or given their parents in a tree.

The condition is cut into cells, and on each the conditional law is bounded at its worst point.
Edges are tail probabilities of `way` times a risk.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial, reduce

import numpy as np
from scipy import special

from riskbounds._arguments import Bounds, FloatArray
from riskbounds.distributions import Marginal, copulas
from riskbounds.distributions.internal import Marginals, listed_atoms
from riskbounds.evidence.given.parts._ceiling import Ceiling
from riskbounds.evidence.given.parts._convolution import (
    Frame,
    Mesh,
    Tails,
    centre_of,
    convolved,
    discretised,
)
from riskbounds.numerics.rounding import EPS, LONG_SUM

# Cells reach to these normal scores, and are about even within this distance of their crowd.
_FAR, _CROWD = 7.0, 1.5
# A risk on which nothing is conditioned costs little, and gets so many times the cells.
_FINER = 3
# A kernel takes tens of megabytes.
_REMEMBERED = 4

# Maps a risk and its edges to the largest probability, in each cell, of lying above each edge.
Kernel = Callable[[int, FloatArray], FloatArray]


def cell_edges(mesh: Mesh, way: int, count: int, law: Marginal | None = None) -> FloatArray:
    """Return the edges of about `count` cells, with the jumps of a law that has few atoms."""
    ends = np.arcsinh((np.array([-_FAR, _FAR]) - mesh.score) / _CROWD)
    edges = special.ndtr(
        -way * (mesh.score + _CROWD * np.sinh(np.linspace(ends[0], ends[1], count)))
    )
    if law is not None and (atoms := listed_atoms(law)).size <= count:
        edges = np.append(edges, law.sf(atoms))
    return np.unique([0.0, *edges, 1.0])


def conditional_range(
    copula: copulas.Copula, way: int, given: FloatArray, edges: FloatArray
) -> Bounds:
    """Return bounds on lying above each of the `edges`, for each cell between those `given`."""
    tail = copula.conditional_tail if way > 0 else copula.conditional_cdf
    at_ends = tail(edges, given[:, None])
    low, high = np.minimum(at_ends[:-1], at_ends[1:]), np.maximum(at_ends[:-1], at_ends[1:])
    if isinstance(copula, copulas.StudentT):
        turns = np.nan_to_num(copula._turn(edges))
        at = np.searchsorted(given[1:-1], turns), np.arange(edges.size)
        at_turns = tail(edges, turns)
        low[at], high[at] = np.minimum(low[at], at_turns), np.maximum(high[at], at_turns)
    return Bounds(low, high)


def factor_ceilings(
    terms: Marginals, way: int, mesh: Mesh, masses: FloatArray, kernel: Kernel
) -> Iterator[Ceiling]:
    """Yield a ceiling for each lattice, for a factor whose cells have these `masses`."""
    laws = terms.marginals
    edges = [cell_edges(mesh, way, _FINER * mesh.cells, law) for law in laws]
    for frame in mesh.frames(terms):
        leaves = (_leaf(law, frame, edges[k], kernel(k, edges[k])) for k, law in enumerate(laws))
        yield _averaged(reduce(partial(convolved, frame=frame), leaves), masses, frame)


def tree_ceilings(
    terms: Marginals, way: int, mesh: Mesh, parents: Sequence[int], links: Sequence[copulas.Copula]
) -> Iterator[Ceiling]:
    """Yield the same for a Markov tree, where ``links[k]`` joins risk k + 1 to ``parents[k]``."""
    laws = terms.marginals
    counts = [mesh.cells * (1 if k in parents else _FINER) for k in range(len(laws))]
    edges = [cell_edges(mesh, way, count, law) for count, law in zip(counts, laws, strict=True)]
    kernel = shared_kernels(way)
    for frame in mesh.frames(terms):
        # For each risk, the total of its descendants so far, given its cell.
        below: dict[int, Tails] = {}
        for k in range(len(laws) - 1, 0, -1):
            parent = parents[k - 1]
            chances = kernel(links[k - 1], edges[parent], edges[k])
            if k in below:
                own = _mixed(_shifted(below.pop(k), laws[k], edges[k], frame), chances)
            else:
                own = _leaf(laws[k], frame, edges[k], chances.upper)
            below[parent] = convolved(below[parent], own, frame) if parent in below else own
        yield _averaged(_shifted(below[0], laws[0], edges[0], frame), np.diff(edges[0]), frame)


def shared_kernels(way: int) -> Callable[[copulas.Copula, FloatArray, FloatArray], Bounds]:
    """Return `conditional_range`, which remembers its last few answers."""

    @lru_cache(_REMEMBERED)
    def compute(copula: copulas.Copula, given: bytes, edges: bytes) -> Bounds:
        return conditional_range(copula, way, np.frombuffer(given), np.frombuffer(edges))

    return lambda copula, given, edges: compute(copula, given.tobytes(), edges.tobytes())


def _leaf(law: Marginal, frame: Frame, edges: FloatArray, chances: FloatArray) -> Tails:
    own = discretised(law, frame)
    above = chances[:, np.searchsorted(edges[:-1], own.above)]
    return own._replace(above=np.minimum.accumulate(above, axis=1))


def _shifted(rest: Tails, law: Marginal, edges: FloatArray, frame: Frame) -> Tails:
    """Add a risk, at the top of each of its cells, to the total of its descendants."""
    centre, size = centre_of(law, frame), rest.above.shape[1]
    tops = Marginals.grouping([law]).above("isf", edges[:-1])[0] / frame.step - centre
    # A shift that is cut off here still moves the whole lattice out of reach.
    far = 2 * frame.reach + size + 1
    shifts = np.ceil(np.clip(np.nan_to_num(tops, nan=np.inf), -far, far)).astype(int)
    middle = rest.centre - rest.start
    first = max(shifts.min(), middle - frame.reach)
    places = np.arange(first, max(min(shifts.max() + size, middle + frame.reach + 1), first + 1))
    index = places - shifts[:, None]
    above = np.take_along_axis(rest.above, index.clip(0, size - 1), axis=1)
    above[(index < 0) | (shifts == far)[:, None]] = 1.0
    return Tails(rest.centre + centre, rest.start + centre + int(first), above)


def _mixed(given_child: Tails, chances: Bounds) -> Tails:
    """Average over the child's cells, by parts, with each chance at its worst end."""
    steps, (low, high) = -np.diff(given_child.above, axis=0), (c[:, 1:-1] for c in chances)
    rises, falls = np.maximum(steps, 0), np.minimum(steps, 0)
    gains, losses = high @ rises, low @ falls if falls.any() else 0.0
    above = given_child.above[-1] + gains + losses
    above += (len(steps) * EPS + LONG_SUM) * (given_child.above[-1] + gains - losses)
    return given_child._replace(above=np.minimum.accumulate(above.clip(0, 1), axis=1))


def _averaged(given: Tails, masses: FloatArray, frame: Frame) -> Ceiling:
    above = masses @ given.above * (1 + masses.size * EPS) + LONG_SUM
    return given._replace(above=np.minimum(above, 1)).ceiling(frame)
