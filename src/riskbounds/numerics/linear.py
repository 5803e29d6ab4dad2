"""Sparse linear programmes, solved by HiGHS within a time limit."""

import time
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from riskbounds._arguments import FloatArray

# HiGHS's tolerance, which is also the entry below which it drops one, and that of a last try.
TOLERANCE, _LAX = 1e-9, 1e-6
_STATUS, _PRIMAL_SIMPLEX = highspy.HighsModelStatus, 4
# An optimum that misses a row by this much is none.
_WRONG = 3e-4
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


class Solved(NamedTuple):
    """A solution, the rows' marginal costs, the least cost, and HiGHS as it stands there."""

    x: FloatArray
    marginals: FloatArray
    cost: float
    model: highspy.Highs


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

    def run(self, programme: Programme, interior: bool, feasible: bool = False) -> Solved | None:
        """Return HiGHS's optimum by either method; if there must be one, also by a laxer try."""
        tries = [(interior, TOLERANCE), (not interior, TOLERANCE)] + [(interior, _LAX)] * feasible
        for inside, tolerance in tries:
            if self.late:
                break
            model = _model(programme, inside, tolerance)
            if (solved := self._optimise(model)) is not None:
                return solved
            if model.getModelStatus() == _STATUS.kInfeasible and not feasible:
                break
        return None

    def resume(self, model: highspy.Highs, costs: FloatArray, pivots: int) -> Solved | None:
        """Return the optimum for other costs, if it is within so many pivots of the last one."""
        model.changeColsCost(costs.size, np.arange(costs.size, dtype=np.int32), costs)
        # The basis is still feasible, which suits the primal method.
        model.setOptionValue("solver", "simplex")
        model.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        model.setOptionValue("simplex_iteration_limit", pivots)
        if self._optimise(model) is None:
            return None
        # Each pivot leaves some rounding behind, so the solution is computed anew from its basis.
        model.setBasis(model.getBasis())
        return self._optimise(model)

    def _optimise(self, model: highspy.Highs) -> Solved | None:
        # HiGHS counts the time of all its runs together.
        left = max(1 - self.spent, 0.0) * self.seconds
        model.setOptionValue("time_limit", model.getRunTime() + left)
        model.run()
        status, info = model.getModelStatus(), model.getInfo()
        steps = max(info.simplex_iteration_count, 0) or max(info.ipm_iteration_count, 0)
        self.work += _WORK_PER_CALL + steps * model.getNumNz()
        if status == _STATUS.kTimeLimit:
            self.start = -np.inf
        if status != _STATUS.kOptimal or not info.max_primal_infeasibility < _WRONG:
            return None
        found = model.getSolution()
        x, marginals = np.array(found.col_value), np.array(found.row_dual)
        return Solved(x, marginals, info.objective_function_value, model)


def _model(programme: Programme, interior: bool, tolerance: float) -> highspy.Highs:
    (matrix, target, costs, widths), model = programme, highspy.Highs()
    model.setOptionValue("output_flag", False)
    # It gains nothing here, and can take rounding for a contradiction.
    model.setOptionValue("presolve", "off")
    model.setOptionValue("solver", "ipm" if interior else "simplex")
    for option in ("primal_feasibility_tolerance", "dual_feasibility_tolerance"):
        model.setOptionValue(option, tolerance)
    for option in ("ipm_iteration_limit", "simplex_iteration_limit") if interior else ():
        model.setOptionValue(option, _INTERIOR_STEPS + target.size)
    none = np.zeros(0, np.int32)
    model.addRows(target.size, target, target, 0, none, none, np.zeros(0))
    entries = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data
    model.addCols(costs.size, costs, np.zeros(costs.size), widths, matrix.nnz, *entries)
    return model


def elastic(programme: Programme, allowed: FloatArray | None = None) -> Programme:
    """Return the programme that minimises the misses of the rows, or keeps them to `allowed`."""
    count = programme.target.size
    each = sparse.eye_array(count, format="csc")
    # Without some room to spare, the solver labours on a programme that is barely feasible.
    widths = np.full(2 * count, np.inf) if allowed is None else abs(allowed) + _LAX / 10
    matrix = sparse.hstack([programme.matrix, each, -each], "csc")
    costs = np.append(programme.costs * (allowed is not None), np.ones(2 * count))
    return Programme(matrix, programme.target, costs, np.append(programme.widths, widths))
