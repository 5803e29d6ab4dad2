"""The linear programme over all joint laws on a grid, and the check of its solution."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from riskbounds._arguments import FloatArray
from riskbounds.exact._cells import Grid

_TOLERANCE = 1e-9
_LARGEST_GAP = 1e-6


class Rows(NamedTuple):
    """The constraint lower <= matrix @ probabilities <= upper."""

    matrix: sparse.csr_array
    lower: FloatArray
    upper: FloatArray


class Orthants(NamedTuple):
    """Every upper, or every lower, orthant is at least as likely as under `reference`."""

    reference: FloatArray
    upper: bool

    def sums(self, table: FloatArray, upper: bool) -> FloatArray:
        """Return the total of `table` over the orthant of each cell."""
        table = table.reshape(self.reference.shape)
        table = np.flip(table) if upper else table
        table = reduce(np.cumsum, range(table.ndim), table)
        return (np.flip(table) if upper else table).ravel()

    def differences(self) -> sparse.csr_array:
        """Return the inverse of `sums`, which is sparse while `sums` is not."""
        way = 1 if self.upper else -1
        steps = [sparse.eye_array(n) - sparse.eye_array(n, k=way) for n in self.reference.shape]
        return sparse.csr_array(reduce(sparse.kron, steps))


class Optimum(NamedTuple):
    """The best joint law and its value; the multipliers of each constraint, and their bound."""

    primal: float
    dual: float
    law: FloatArray
    multipliers: list[FloatArray]


def marginal_rows(grid: Grid, indices: Sequence[int], table: FloatArray) -> Rows:
    """Return the constraint that these risks have the joint law `table`."""
    rows = np.ravel_multi_index(tuple(grid.index[list(indices)]), table.shape)
    entries = np.ones(grid.size), (rows, np.arange(grid.size))
    return Rows(sparse.csr_array(entries, (table.size, grid.size)), table.ravel(), table.ravel())


def maximise(grid: Grid, gains: FloatArray, given: Sequence[Rows | Orthants]) -> Optimum:
    """Return the largest mean of `gains`; the multipliers of the marginals come first."""
    own = [marginal_rows(grid, [i], cells.probabilities) for i, cells in enumerate(grid.cells)]
    constraints = [*own, *given]
    centre, scale = float(np.median(gains)), float(np.ptp(gains)) or 1.0
    law, multipliers = _solve(grid, (gains - centre) / scale, constraints)
    multipliers = [scale * y for y in multipliers]

    # Take nothing on trust: add up the dual functions, and lift them until they cover the gains.
    cover, dual, violation = np.zeros(grid.size), 0.0, 0.0
    for one, y in zip(constraints, multipliers, strict=True):
        if isinstance(one, Rows):
            cover += one.matrix.T @ y
            dual += float(y @ np.where(y > 0, one.upper, np.where(y < 0, one.lower, 0)))
            level = one.matrix @ law
            excess = np.maximum(one.lower - level, level - one.upper) / _sizes(one.matrix)
        else:
            cover -= one.sums(y, not one.upper)
            dual -= float(y @ one.sums(one.reference, one.upper))
            excess = one.sums(one.reference.ravel() - law, one.upper)
        violation = max(violation, excess.max(initial=0))
    lift = float(np.max(gains - cover))
    multipliers[0] += lift
    primal, dual = float(law @ gains), dual + lift
    if not (abs(dual - primal) <= _LARGEST_GAP * scale + 1e-12 * abs(centre) and violation < 1e-7):
        raise ArithmeticError(
            f"the solver's answer failed its check: primal {primal:.9g}, dual {dual:.9g}, and a "
            f"constraint is off by {violation:.1e}"
        )
    return Optimum(primal, dual, law.reshape(grid.shape), multipliers)


def _sizes(matrix: sparse.csr_array) -> FloatArray:
    largest = abs(matrix).max(axis=1).toarray().ravel() if matrix.shape[0] else np.empty(0)
    return np.where(largest > 0, largest, 1.0)


def _solve(
    grid: Grid, gains: FloatArray, constraints: Sequence[Rows | Orthants]
) -> tuple[FloatArray, list[FloatArray]]:
    """Call HiGHS. Each constraint gets variables of its own, whose bounds carry its limits."""
    # Probabilities are counted in a smaller unit, since the solver's tolerances are absolute.
    unit = float(max(grid.shape))
    left, right, sizes = [], [], []
    lower, upper = [np.zeros(grid.size)], [np.full(grid.size, np.inf)]
    for one in constraints:
        if isinstance(one, Rows):
            sizes.append(_sizes(one.matrix))
            left.append(sparse.diags_array(1 / sizes[-1]) @ one.matrix)
            right.append(sparse.eye_array(one.lower.size))
            lower.append(one.lower / sizes[-1])
            upper.append(one.upper / sizes[-1])
        else:
            sizes.append(-np.ones(grid.size))
            left.append(sparse.eye_array(grid.size))
            right.append(one.differences())
            lower.append(one.sums(one.reference, one.upper))
            upper.append(np.full(grid.size, np.inf))
    matrix = sparse.hstack([sparse.vstack(left), -sparse.block_diag(right)], "csc")
    low, high = unit * np.concatenate(lower), unit * np.concatenate(upper)
    # Presolve gains nothing here, and can take rounding in redundant rows for a contradiction.
    for method in ("highs-ipm", "highs-ds"):
        result = optimize.linprog(
            np.pad(-gains, (0, low.size - grid.size)),
            A_eq=matrix,
            b_eq=np.zeros(matrix.shape[0]),
            bounds=np.column_stack([low, high]),
            method=method,
            options={
                "presolve": False,
                "primal_feasibility_tolerance": _TOLERANCE,
                "dual_feasibility_tolerance": _TOLERANCE,
            },
        )
        if result.success:
            break
    if result.status == 2:
        raise ValueError(
            "there is no such distribution: the information contradicts itself or the marginals"
            + ("" if grid.exact else ", as they are after discretisation")
        )
    if not result.success:
        raise ArithmeticError(f"the linear programme was not solved: {result.message}")
    prices = -(result.lower.marginals + result.upper.marginals)
    prices = np.clip(
        prices, np.where(low > -np.inf, -np.inf, 0), np.where(high < np.inf, np.inf, 0)
    )
    parts = np.split(prices, np.cumsum([len(part) for part in lower[:-1]]))[1:]
    law = np.maximum(result.x[: grid.size], 0) / unit
    return law, [part / size for part, size in zip(parts, sizes, strict=True)]
