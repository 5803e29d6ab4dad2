"""The risks as finitely many cells, and the grid of all their combinations."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray, check_count
from riskbounds.distributions import Discrete, Marginal
from riskbounds.distributions.internal import finite_vector, labelled, marginals_of, names_of
from riskbounds.exact._numbers import ONE, ZERO, Long, digits, long, read_law
from riskbounds.numerics.arrays import evaluate

# Given probabilities may miss a total of 1 by this much, as decimals that were cut short do.
_TOLERANCE = 1e-9


class Atoms:
    """A vector-valued risk with finitely many values.

    Parameters
    ----------
    values : array_like
        One row per value, and one column per component.
    probabilities : array_like, optional
        One per row; by default all are equal.
    """

    def __init__(self, values: ArrayLike, probabilities: ArrayLike | None = None) -> None:
        shape = np.shape(values)
        if len(shape) != 2:
            raise ValueError(f"values must have a row per value, got shape {shape}")
        self.values = finite_vector(np.ravel(values), "values").reshape(shape)
        given = np.full(shape[0], 1 / shape[0]) if probabilities is None else probabilities
        self.probabilities = check_probabilities(given, shape[:1])


class Cells(NamedTuple):
    """One risk: the least, mean and largest value in each of its cells, and their probabilities."""

    low: FloatArray
    mean: FloatArray
    high: FloatArray
    probabilities: FloatArray


class Grid:
    """All combinations of the risks' cells, in C order.

    Attributes
    ----------
    exact : bool
        Whether every cell is a single value.
    rarest : ndarray
        The least positive probability of each risk.
    """

    def __init__(self, risks: Any, steps: int | None, limit: int) -> None:
        steps = None if steps is None else check_count(steps, "steps")
        given, self.names = labelled(risks), names_of(risks)
        self.labels, self.risks = [label for label, _ in given], (laws := _as_laws(given))
        self.shape = tuple(_count(*pair, steps) for pair in zip(laws, self.labels, strict=True))
        self.size = math.prod(self.shape)
        if self.size > limit or len(laws) > 32:
            sizes = " x ".join(map(str, self.shape[:8])) + " x ..." * (len(laws) > 8)
            count = f"{self.size:,}" if self.size < 1e15 else f"1e{math.log10(self.size):.0f}"
            raise ValueError(
                f"the problem has {sizes} = {count} joint values, and the limit is {limit:,} "
                "and 32 risks; use fewer risks or fewer steps"
            )
        self.cells = [_cells(law, count) for law, count in zip(laws, self.shape, strict=True)]
        self.exact = all(cells.low is cells.high for cells in self.cells)
        self.rarest = np.array([p[p > 0].min() for *_, p in self.cells])
        self.index = np.indices(self.shape).reshape(len(laws), -1)

    def precision(self) -> AbstractContextManager:
        """Return the context in which `laws`, and all that is made of them, must be used."""
        return digits(-np.log10(self.rarest).sum())

    @cached_property
    def laws(self) -> list[tuple[Long, FloatArray]]:
        """Each risk's probabilities in long decimals, and how far they may be from the truth."""
        return [read_law(cells.probabilities) for cells in self.cells]

    @cached_property
    def comonotonic(self) -> tuple[np.ndarray, Long]:
        """The combinations in which the risks rise together, and their probabilities."""
        edges = [np.minimum(law[:-1].cumsum(), long([1])) for law, _ in self.laws]
        levels = np.array(sorted({ZERO, ONE}.union(*edges)))
        at = tuple(np.searchsorted(edge, levels[:-1], "right") for edge in edges)
        return np.ravel_multi_index(at, self.shape), np.diff(levels)

    def evaluate(self, function: Callable[..., Any], which: str) -> FloatArray:
        """Return a user's function of the "low", "mean" or "high" values in every combination."""
        values = [getattr(one, which)[at] for one, at in zip(self.cells, self.index, strict=True)]
        return evaluate(function, values, shape=(self.size,))

    def require_scalars(self, what: str) -> None:
        for cells, label in zip(self.cells, self.labels, strict=True):
            if cells.mean.ndim > 1:
                raise ValueError(f"{what} is for scalar risks, and {label} is a vector")


def check_probabilities(given: ArrayLike, shape: tuple[int, ...]) -> FloatArray:
    """Return a table of this shape that is a law."""
    table = np.array(given, float)
    if table.shape != shape or not np.all(table >= 0) or abs(table.sum() - 1) > _TOLERANCE:
        raise ValueError(
            f"probabilities must have shape {shape}, be at least 0 and add up to 1; got shape "
            f"{table.shape} and total {table.sum():.10g}"
        )
    return table / table.sum()


def _as_laws(given: list[tuple[str, Any]]) -> list[Marginal | Atoms]:
    laws = marginals_of([(name, [0.0] if isinstance(one, Atoms) else one) for name, one in given])
    pairs = zip(given, laws, strict=True)
    return [risk if isinstance(risk, Atoms) else law for (_, risk), law in pairs]


def _count(law: Marginal | Atoms, label: str, steps: int | None) -> int:
    if isinstance(law, Atoms):
        return len(law.values)
    if isinstance(law, Discrete):
        return min(law.values.size, steps or law.values.size)
    if steps is None:
        raise ValueError(f"{label} has infinitely many values; give steps to discretise it")
    return steps


def _cells(law: Marginal | Atoms, count: int) -> Cells:
    if isinstance(law, Atoms) or (isinstance(law, Discrete) and law.values.size == count):
        return Cells(law.values, law.values, law.values, law.probabilities)
    edges = np.arange(count + 1) / count
    mean = count * law.integrate_ppf(edges[:-1], edges[1:])
    return Cells(law.ppf_right(edges[:-1]), mean, law.ppf(edges[1:]), np.full(count, 1 / count))
