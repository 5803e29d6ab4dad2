"""One linear programme, solved for one list of costs after another."""

import highspy

from riskbounds._arguments import FloatArray
from riskbounds.numerics.folding import Folding
from riskbounds.numerics.linear import Highs, Programme, Solved

# The interior-point method is the quicker one from this many rows on.
MANY_ROWS = 150
# After so many pivots from the last basis, a fresh start is quicker.
_PIVOTS = 2000
# A basis is kept for up to so many entries: beyond, it takes much memory and is of little help.
_MOST_KEPT = 100_000


class Recurring:
    """Folds a programme by its symmetries, and starts each solution from the last one's basis."""

    def __init__(self, programme: Programme) -> None:
        self._whole = self._folded = programme
        self._folding: Folding | None = None
        self._model: highspy.Highs | None = None
        self._resumes = True

    def solve(self, highs: Highs, costs: FloatArray) -> Solved | None:
        """Return the optimum for these costs, if HiGHS finds one."""
        if self._model is None or (self._folding and not self._folding.holds_for(costs)):
            self._fold(costs)
        folding, solved = self._folding, None
        costs = folding.costs(costs) if folding else costs
        if self._model is not None:
            solved = highs.resume(self._model, costs, _PIVOTS)
            self._resumes = solved is not None
        if solved is None:
            interior = self._folded.target.size > MANY_ROWS
            solved = highs.run(self._folded._replace(costs=costs), interior)
        keep = self._resumes and self._folded.matrix.nnz <= _MOST_KEPT
        self._model = solved.model if solved and keep else None
        if solved is None or folding is None:
            return solved
        return Solved(*folding.unfolded(solved.x, solved.marginals), solved.cost, solved.model)

    def _fold(self, costs: FloatArray) -> None:
        matrix, target, _, widths = self._folded = self._whole
        self._folding, self._model = Folding.of(matrix, target, costs, widths), None
        if folding := self._folding:
            rows, columns = folding.rows, folding.columns
            self._folded = Programme(
                folding.matrix(matrix), target[rows], folding.costs(costs), widths[columns]
            )
