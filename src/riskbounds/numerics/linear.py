"""Sparse linear programmes, solved by HiGHS within a time limit."""

import time
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from riskbounds._arguments import FloatArray

# HiGHS's tolerance, which is also the entry below which it drops one, and that of a last try.
TOLERANCE, _LAX = 1e-9, 1e-6
_STOPPED, _INFEASIBLE = 1, 2
# The interior-point method needs some tens of steps, and may cycle for ever on a degenerate
# programme. The limit also counts the pivots that follow it, so one for each row is added.
_INTERIOR_STEPS = 300
# What a call costs beside its pivots, in pivots times entries.
_WORK_PER_CALL = 4e6
# After this share of the time, a caller should turn from improving its answer to finishing it.
_LAST_CALL = 0.85


class Programme(NamedTuple):
    """Minimise costs @ x over 0 <= x <= widths with matrix @ x = target."""

    matrix: sparse.csc_array
    target: FloatArray
    costs: FloatArray
    widths: FloatArray


class Highs:
    """Runs programmes for so many seconds in all, and counts their `work`."""

    def __init__(self, seconds: float) -> None:
        self.start, self.seconds, self.work = time.thread_time(), seconds, 0.0

    @property
    def spent(self) -> float:
        """The share of the time that is used up."""
        return (time.thread_time() - self.start) / self.seconds

    @property
    def late(self) -> bool:
        return self.spent >= 1

    @property
    def closing(self) -> bool:
        return self.spent > _LAST_CALL

    def run(
        self, programme: Programme, interior: bool, feasible: bool = False
    ) -> optimize.OptimizeResult | None:
        """Return HiGHS's optimum by either method; if there must be one, also by a laxer try."""
        methods = ("highs-ipm", "highs-ds") if interior else ("highs-ds", "highs-ipm")
        tries = [(method, TOLERANCE) for method in methods] + [(methods[0], _LAX)] * feasible
        for method, tolerance in tries:
            if self.late:
                break
            result = optimize.linprog(
                programme.costs,
                A_eq=programme.matrix,
                b_eq=programme.target,
                bounds=np.column_stack([np.zeros(programme.widths.size), programme.widths]),
                method=method,
                options={
                    # It gains nothing here, and can take rounding for a contradiction.
                    "presolve": False,
                    "primal_feasibility_tolerance": tolerance,
                    "dual_feasibility_tolerance": tolerance,
                    "time_limit": max(1 - self.spent, 0.0) * self.seconds,
                    "maxiter": _INTERIOR_STEPS + programme.target.size if "ipm" in method else None,
                },
            )
            self.work += _WORK_PER_CALL + result.nit * programme.matrix.nnz
            if result.success:
                return result
            if result.status == _STOPPED and "Time limit" in result.message:
                self.start = -np.inf
            if result.status == _INFEASIBLE and not feasible:
                break
        return None


def elastic(programme: Programme, allowed: FloatArray | None = None) -> Programme:
    """Return the programme that minimises the misses of the rows, or keeps them to `allowed`."""
    count = programme.target.size
    each = sparse.eye_array(count, format="csc")
    # Without some room to spare, the solver labours on a programme that is barely feasible.
    widths = np.full(2 * count, np.inf) if allowed is None else abs(allowed) + _LAX / 10
    matrix = sparse.hstack([programme.matrix, each, -each], "csc")
    costs = np.append(programme.costs * (allowed is not None), np.ones(2 * count))
    return Programme(matrix, programme.target, costs, np.append(programme.widths, widths))
