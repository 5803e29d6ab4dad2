"""The problem of splitting each of several thresholds among the risks.

A split gives each block of risks a vector u, subject to one constraint per component, and costs
the sum of one probability per risk. The first axis of every array runs over the thresholds.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.vectors._aggregation import Increasing, Sum
from riskbounds.vectors._vector_risk import VectorRisk


@dataclass(frozen=True)
class SplitProblem:
    """Blocks of `counts` risks with the law `laws`; the splits have shape (m, blocks, k).

    Attributes
    ----------
    thresholds : ndarray, shape (m, k)
        What the constraints compare with.
    cost : callable
        Takes a law and one array per component, and then the columns of `past_atoms` if there are
        any; returns the cost of one risk.
    past_atoms : ndarray of shape (m, k), or None
        If a point just above an atom can cost less than the atom, how far above.
    """

    laws: Sequence[VectorRisk]
    counts: FloatArray
    constraints: Sequence[Sum | Increasing]
    thresholds: FloatArray
    cost: Callable[..., FloatArray]
    past_atoms: FloatArray | None = None

    @property
    def continuous(self) -> bool:
        return all(law.continuous for law in self.laws)

    def take(self, rows: Any) -> "SplitProblem":
        """Return the problem of some of the thresholds."""
        past_atoms = None if self.past_atoms is None else self.past_atoms[rows]
        return replace(self, thresholds=self.thresholds[rows], past_atoms=past_atoms)

    def block_cost(self, block: int, u: Sequence[FloatArray]) -> FloatArray:
        """Return the cost of a block at `u`: one array per component, which are broadcast."""
        law = self.laws[block]
        if self.past_atoms is not None:
            u = [*u, *(past.reshape(-1, *[1] * (u[0].ndim - 1)) for past in self.past_atoms.T)]
        if law._built_in:
            return self.counts[block] * self.cost(law, *u)
        # A user's law gets plain vectors of one length.
        full = np.broadcast_arrays(*u)
        return self.counts[block] * self.cost(law, *map(np.ravel, full)).reshape(full[0].shape)

    def costs(self, split: FloatArray) -> FloatArray:
        """Return the cost of each block, with shape (m, blocks)."""
        each = [self.block_cost(block, list(split[:, block].T)) for block in range(len(self.laws))]
        return np.column_stack(each)

    def largest(self, splits: FloatArray, solved: int) -> FloatArray:
        """Return what `splits`, of shape (m, r, blocks, k), leave for one block: (m, r, k)."""
        columns = [
            constraint.largest(splits[..., j], solved, self.thresholds[:, j, None])
            for j, constraint in enumerate(self.constraints)
        ]
        return np.stack(columns, axis=-1)

    def rest(self, split: FloatArray, free: int, values: FloatArray, solved: int) -> FloatArray:
        """Return what is left for block `solved` when block `free` takes `values`: (m, r, k)."""
        splits = np.repeat(split[:, None], values.shape[1], axis=1)
        splits[:, :, free] = values
        return self.largest(splits, solved)
