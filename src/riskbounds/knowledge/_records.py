"""The records in which a user states knowledge. Each checks only what needs no marginals."""

from collections.abc import Hashable, Iterable, Sized
from dataclasses import dataclass
from numbers import Integral, Number
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import check_choice, check_count, check_real
from riskbounds.distributions import Discrete
from riskbounds.distributions.copulas import Copula
from riskbounds.distributions.internal import finite_vector
from riskbounds.numerics.arrays import real_array

# The absolute difference between two entries of a symmetric matrix that is put down to rounding.
_ASYMMETRY = 1e-8


class Record:
    """A statement about the joint law of the risks."""


class BlockLaw(Record):
    """The joint law of some of the risks.

    Parameters
    ----------
    indices : sequence
        Two or more risks: their positions from 0, or their names.
    law : Copula or array_like
        Their copula, or a table of probabilities with one axis per index, over that risk's
        values in increasing order.
    """

    def __init__(self, indices: Iterable[Hashable], law: Copula | ArrayLike) -> None:
        self.indices, self.law = list(check_risks(indices, "indices", 2)), law

    def __repr__(self) -> str:
        law = "a table" if isinstance(self.law, Sized) else repr(self.law)
        return f"BlockLaw({tuple(self.indices)}, {law})"


class JointSample(Record):
    """Equally likely joint scenarios of some risks.

    Parameters
    ----------
    indices : sequence
        The risks: their positions from 0, or their names.
    sample : array_like or DataFrame
        One row per scenario and one column per index. It stands for its empirical law, so each
        column must be that risk's own sample. A DataFrame's columns are picked by name if it has
        those of `indices`.

    Attributes
    ----------
    risks : tuple of Discrete
        The law of each column.
    """

    def __init__(self, indices: Iterable[Hashable], sample: Any) -> None:
        self.indices = check_risks(indices, "indices", 1)
        named = not all(isinstance(index, int) for index in self.indices)
        if named and set(self.indices) <= set(getattr(sample, "columns", ())):
            sample = np.column_stack([sample[name] for name in self.indices])
        table = np.asanyarray(sample)
        if table.ndim != 2 or table.shape[1] != len(self.indices):
            raise ValueError(
                f"sample must have one column for each of the {len(self.indices)} indices, got "
                f"shape {table.shape}"
            )
        columns = [finite_vector(column, f"sample[:, {k}]") for k, column in enumerate(table.T)]
        self.sample = np.column_stack(columns)
        self.sample.flags.writeable = False
        self.risks = tuple(Discrete(column) for column in columns)

    def __repr__(self) -> str:
        return f"JointSample({self.indices}, {len(self.sample):,} scenarios)"


class IndependentGroups(Record):
    """Groups of risks that are independent of each other; anything goes within a group.

    Parameters
    ----------
    groups : sequence
        Two or more groups, each a list of positions or names, or a single one. Nothing is said of
        a risk that is in no group.
    """

    def __init__(self, groups: Iterable[Any]) -> None:
        if isinstance(groups, str) or not isinstance(groups, Iterable):
            raise TypeError(f"groups must be a list such as [(0, 1), (2, 3)], got {groups!r}")
        self.groups = tuple(
            check_risks([group] if isinstance(group, str | Number) else group, "a group", 1)
            for group in groups
        )
        members = [risk for group in self.groups for risk in group]
        if len(self.groups) < 2 or len(set(members)) < len(members):
            raise ValueError(
                f"groups must be two or more groups that share no risk, got {list(self.groups)}"
            )

    def __repr__(self) -> str:
        return f"IndependentGroups({list(self.groups)})"


@dataclass(frozen=True)
class VarianceCap(Record):
    """The variance of the total is at most `variance`."""

    variance: float

    def __post_init__(self) -> None:
        if check_real(self.variance, "variance") < 0:
            raise ValueError(f"variance must not be negative, got {self.variance}")
        if isinstance(self.variance, np.generic | np.ndarray):
            object.__setattr__(self, "variance", float(self.variance))


class Covariances(Record):
    """The covariances of some or all pairs of risks.

    Parameters
    ----------
    matrix : array_like or DataFrame
        Symmetric, with NaN where a covariance is unknown. The diagonal is not read. An array has
        a row for each risk; a DataFrame's columns may name some of the risks, in any order.
    """

    _names: tuple[Hashable, ...] | None = None

    def __init__(self, matrix: ArrayLike) -> None:
        if hasattr(matrix, "columns"):
            self._names = tuple(matrix.columns)
        self.matrix = table = np.array(matrix, float)
        square = table.ndim == 2 and table.shape == table.T.shape
        # In small units, rounding is small too.
        atol = _ASYMMETRY * min(np.nan_to_num(abs(table), posinf=0).max(initial=0), 1)
        mirrored = square and np.allclose(table, table.T, atol=atol, equal_nan=True)
        if not mirrored or np.isinf(table).any():
            raise ValueError("matrix must be square and symmetric, with numbers or NaN")

    def __repr__(self) -> str:
        count = np.triu(~np.isnan(self.matrix), 1).sum()
        return f"Covariances({count:,} pair{'s' * bool(count != 1)})"


@dataclass(frozen=True)
class OrthantDependence(Record):
    """Positive orthant dependence.

    Parameters
    ----------
    kind : {"PUOD", "PLOD", "PQD"}
        All risks are large together, or small together, or both, at least as often as if they
        were independent.
    """

    kind: Literal["PUOD", "PLOD", "PQD"] = "PQD"

    def __post_init__(self) -> None:
        check_choice(self.kind, "kind", ("PUOD", "PLOD", "PQD"))


class CdfBounds(Record):
    """Bounds on the joint distribution function at given points.

    Parameters
    ----------
    points : array_like
        One row per point and one column per risk; inf leaves a risk out.
    lower, upper : array_like
        The bounds at each point.
    """

    def __init__(self, points: ArrayLike, *, lower: ArrayLike = 0, upper: ArrayLike = 1) -> None:
        self.points = np.atleast_2d(real_array(points, "points"))
        if self.points.ndim != 2:
            raise ValueError("points must be a table of numbers with one row per point")
        ends = [np.array(end, float) for end in (lower, upper)]
        if any(end.shape not in ((), self.points.shape[:1]) for end in ends):
            raise ValueError(f"lower and upper must be numbers, or lists of {len(self.points)}")
        self.lower, self.upper = (np.broadcast_to(end, len(self.points)) for end in ends)
        if not np.all((self.lower >= 0) & (self.lower <= self.upper) & (self.upper <= 1)):
            raise ValueError("lower and upper must satisfy 0 <= lower <= upper <= 1")

    def __repr__(self) -> str:
        return f"CdfBounds({len(self.points):,} point{'s' * (len(self.points) != 1)})"


def check_risks(risks: Any, name: str, least: int) -> tuple[Any, ...]:
    """Return at least so many distinct positions or names, in their order."""
    if isinstance(risks, set | frozenset | str) or not isinstance(risks, Iterable):
        raise TypeError(f"{name} must be a list or tuple of integers or names, got {risks!r}")
    checked = tuple(_position_or_name(risk, f"each of {name}") for risk in risks)
    if len(set(checked)) < max(len(checked), least):
        count = "two" if least == 2 else "one"
        raise ValueError(
            f"{name} must be {count} or more distinct integers or names, got {checked}"
        )
    return checked


def _position_or_name(risk: Any, name: str) -> Hashable:
    if isinstance(risk, Number | Integral) or not isinstance(risk, Hashable):
        return check_count(risk, name, 0)
    return str(risk) if isinstance(risk, str) else risk


def positions_of(
    risks: Iterable[Hashable], names: tuple[Hashable, ...] | None, count: int
) -> tuple[int, ...]:
    """Return where the risks that a record counts or names stand among `count` risks."""
    by_name = {name: position for position, name in enumerate(names or ())}
    found = []
    for risk in risks:
        counted = risk if isinstance(risk, int) and risk < count else None
        position = by_name.get(risk, counted)
        if position is None and isinstance(risk, int):
            raise ValueError(f"the index {risk} goes beyond the {count} risks, which count from 0")
        if position is None:
            known = f"the names are {names}" if names else "give the risks as a dict to name them"
            raise ValueError(f"no risk is named {risk!r}; {known}")
        if counted not in (None, position):
            raise ValueError(
                f"{risk} is the position of one risk and the name of another; use words as names"
            )
        found.append(position)
    if len(set(found)) < len(found):
        raise ValueError("one risk is there twice, by its position and by its name")
    return tuple(found)
