"""A linear programme that gains and loses columns, and that HiGHS goes on with from its basis."""

import math
from itertools import pairwise

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import splu

from riskbounds._arguments import FloatArray

# The least tolerance that HiGHS takes.
TOLERANCE = 1e-10
_OPTIONS: dict[str, bool | float | str] = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "parallel": "off",
    "simplex_scale_strategy": 0,
    "primal_feasibility_tolerance": TOLERANCE,
    "dual_feasibility_tolerance": TOLERANCE,
}
# A basis stays feasible when columns are added, so the primal method is several times as fast.
_PRIMAL_SIMPLEX, _DUAL_SIMPLEX = 4, 1
# Each step of iterative refinement gains about as many digits as the first solution had.
_REFINEMENTS = 2


class GrowingProgramme:
    """Minimise costs @ x over x >= 0 with lower <= matrix @ x <= upper.

    After `solve`, it has the `solution`, its `value`, the rows' `duals` and the `reduced_costs`.
    """

    def __init__(self, lower: FloatArray, upper: FloatArray) -> None:
        self._highs, self._upper = highspy.Highs(), upper
        self._matrix = sparse.csc_array((upper.size, 0))
        self.solution, self.duals, self.reduced_costs = np.empty(0), 0 * upper, np.empty(0)
        self.value = math.inf
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        none = np.zeros(0, np.int32)
        self._highs.addRows(upper.size, lower, upper, 0, none, none, np.zeros(0))

    @property
    def entries(self) -> int:
        return int(self._matrix.nnz)

    def add(self, costs: FloatArray, columns: sparse.csc_array) -> None:
        count, starts = costs.size, columns.indptr[:-1].astype(np.int32)
        bounds = np.zeros(count), np.full(count, np.inf)
        entries = columns.nnz, starts, columns.indices.astype(np.int32), columns.data
        self._highs.addCols(count, costs, *bounds, *entries)
        self._matrix = sparse.hstack([self._matrix, columns], "csc")

    def drop(self, columns: ArrayLike) -> None:
        """Take out the columns at these increasing positions."""
        columns = np.asarray(columns, np.int32)
        self._highs.deleteCols(columns.size, columns)
        kept = np.delete(np.arange(self._matrix.shape[1]), columns)
        self._matrix = self._matrix[:, kept]

    def set_costs(self, costs: FloatArray) -> None:
        self._highs.changeColsCost(costs.size, np.arange(costs.size, dtype=np.int32), costs)

    def solve(self, most_pivots: int, seconds: float) -> tuple[bool, int]:
        """Return whether an optimum was found within these limits, and the number of pivots."""
        highs, pivots = self._highs, 0
        # HiGHS counts the time of all its runs together.
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        for strategy in (_PRIMAL_SIMPLEX, _DUAL_SIMPLEX):
            highs.setOptionValue("simplex_iteration_limit", max(most_pivots - pivots, 0))
            highs.setOptionValue("simplex_strategy", strategy)
            highs.run()
            pivots += max(highs.getInfo().simplex_iteration_count, 0)
            if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                found = highs.getSolution()
                self.solution, self.duals = np.array(found.col_value), np.array(found.row_dual)
                self.reduced_costs, self.value = np.array(found.col_dual), highs.getObjectiveValue()
                return True, pivots
            highs.clearSolver()
        return False, pivots

    def refined(self) -> FloatArray:
        """Return the solution to the last digit, for a matrix of 0, 1 and -1.

        Rows that hold with equality are taken to be at their upper ends.
        """
        found, basic = self._highs.getBasis(), highspy.HighsBasisStatus.kBasic
        columns = np.flatnonzero([status == basic for status in found.col_status])
        rows = np.flatnonzero([status != basic for status in found.row_status])
        solution = np.zeros(self._matrix.shape[1])
        if columns.size:
            basis = self._matrix[:, columns].tocsr()[rows]
            factors = splu(basis.tocsc())
            for _ in range(1 + _REFINEMENTS):
                terms = (-basis.data * solution[columns][basis.indices]).tolist()
                residuals = [
                    math.fsum([end, *terms[a:b]])
                    for end, (a, b) in zip(self._upper[rows], pairwise(basis.indptr), strict=True)
                ]
                solution[columns] += factors.solve(np.array(residuals))
        return solution
