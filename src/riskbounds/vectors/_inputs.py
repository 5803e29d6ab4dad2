"""Checks of the risks and thresholds that the functions of this package share."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray
from riskbounds.distributions.internal import labelled, names_of, tail_doubt
from riskbounds.numerics.arrays import blocks, finite_array
from riskbounds.vectors._empirical import Empirical
from riskbounds.vectors._vector_risk import VectorRisk

# So many thresholds of one component are searched together, which bounds the memory.
_MAX_THRESHOLDS = 2**13


def as_vector_risk(risk: Any, name: str) -> VectorRisk:
    """Return a `VectorRisk`, or a table of observed vectors as one."""
    if isinstance(risk, VectorRisk):
        return risk
    if isinstance(risk, str | bytes | Mapping | type) or not hasattr(risk, "__len__"):
        raise TypeError(
            f"{name} must be a VectorRisk, such as Joined([x, y], copula), or a table with one "
            f"row per observation, got {type(risk).__name__}"
        )
    rows = finite_array(risk, name)
    if rows.ndim != 2 or not rows.size:
        raise ValueError(
            f"{name} must have one row per observation and one column per component, "
            f"got shape {rows.shape}"
        )
    return Empirical(rows)


def label(risks: Any, index: int) -> str:
    """Return what messages call one of the risks."""
    return labelled(risks)[index][0] if isinstance(risks, Mapping) else f"risks[{index}]"


def as_vector_risks(risks: Any) -> list[VectorRisk]:
    """Return risks of one dimension as a list, in which equal laws are one object."""
    # A DataFrame is one vector risk, not several.
    listed = isinstance(risks, Iterable) and not isinstance(risks, str | bytes | set)
    if not isinstance(risks, Mapping) and (names_of(risks) or not listed):
        raise TypeError(
            f"risks must be a list or a dict of vector risks, such as [law] * 3, "
            f"got {type(risks).__name__}"
        )
    if len(given := list(risks.values() if isinstance(risks, Mapping) else risks)) < 2:
        raise ValueError(f"risks must hold at least two risks, got {len(given)}")
    by_object: dict[int, VectorRisk] = {}
    by_key: dict[Hashable, VectorRisk] = {}
    for index, risk in enumerate(given):
        if id(risk) not in by_object:
            law = as_vector_risk(risk, label(risks, index))
            by_object[id(risk)] = by_key.setdefault(law.key, law)
            expected = by_object[id(given[0])].dimension
            if law.dimension != expected:
                raise ValueError(
                    f"risks must all have the same number of components: {label(risks, 0)} has "
                    f"{expected} and {label(risks, index)} has {law.dimension}"
                )
    return [by_object[id(risk)] for risk in given]


def common_law(risks: Any, otherwise: str) -> tuple[VectorRisk, int]:
    """Return the law that all risks share and their number; `otherwise` ends the refusal."""
    # One law repeated needs no Python loop. A table among the risks cannot be compared.
    if isinstance(risks, list | tuple) and len(risks) > 1 and isinstance(risks[0], VectorRisk):
        with suppress(ValueError):
            if risks.count(risks[0]) == len(risks):
                return risks[0], len(risks)
    laws = as_vector_risks(risks)
    for index, law in enumerate(laws):
        if law is not laws[0]:
            raise ValueError(
                f"risks must all have the same law, but {label(risks, index)} differs from "
                f"{label(risks, 0)}; {otherwise}"
            )
    return laws[0], len(laws)


def as_thresholds(threshold: ArrayLike, dimension: int, *, nonnegative: bool = False) -> FloatArray:
    """Return thresholds as an array whose last axis has one entry per component."""
    array = finite_array(threshold, "threshold")
    if dimension == 1 and array.ndim == 0:
        array = array[None]
    if array.ndim == 0 or array.shape[-1] != dimension:
        raise ValueError(
            f"threshold must have one entry per component, so shape ({dimension},) or "
            f"(..., {dimension}), got shape {array.shape}"
        )
    if nonnegative and (array < 0).any():
        raise ValueError(f"threshold must not be negative, got {array.min():g}")
    return array


def with_doubt(bounds: FloatArray, counts: Iterable[tuple[VectorRisk, float]]) -> FloatArray:
    """Raise sums of probabilities, one per risk, by the doubt about the components' tails.

    A copula moves by no more than its arguments do. Each tail enters the sum with a weight of at
    least 1 / 2k, so that it is at most 2k times the bound.
    """
    doubt = np.zeros(len(bounds))
    for law, count in counts:
        for component in law.components:
            if tail_doubt(component, 1.0):
                doubt += [count * tail_doubt(component, 2 * law.dimension * b) for b in bounds]
    return np.minimum(bounds + doubt, 1.0)


def for_rows(function: Callable[[FloatArray], ArrayLike], thresholds: FloatArray) -> Any:
    """Apply `function` to tables of the distinct thresholds: a float for one, else an array."""
    rows = thresholds.reshape(-1, thresholds.shape[-1])
    if len(rows) > 1:
        rows, places = np.unique(rows, axis=0, return_inverse=True)
    else:
        places = np.arange(len(rows))
    values = np.empty(len(rows))
    for part in blocks(len(rows), rows.shape[1] ** 2, _MAX_THRESHOLDS) if len(rows) else []:
        values[part] = function(rows[part])
    return plain(values[places].reshape(thresholds.shape[:-1]))


def plain(values: FloatArray) -> Any:
    """Return an array without axes as a float."""
    return float(values) if np.ndim(values) == 0 else values
