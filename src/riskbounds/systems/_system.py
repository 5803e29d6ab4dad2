"""Systems of marginals, and their reduction to simple marginals."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray, check_count, check_real
from riskbounds.distributions import Marginal, as_marginals
from riskbounds.distributions.copulas import Copula
from riskbounds.distributions.internal import check_pair_copula, tie_width
from riskbounds.knowledge import JointSample
from riskbounds.numerics.arrays import real_array
from riskbounds.numerics.decimals import Lattice, common_unit, least_to_reach
from riskbounds.systems._blocks import Block, BlockSum, Pair, Single, as_block
from riskbounds.systems._consistency import check_consistency, is_regular

# The weights of a risk may miss a total of 1 by this much, as decimals that were cut short do.
_ROUNDING = 1e-9


class System:
    """The joint laws of some groups of risks, with nothing known beyond them.

    This is the marginal system of Puccetti and Rueschendorf (2012), Section 3.2.

    Parameters
    ----------
    blocks : sequence of Single, Pair, JointSample or BlockSum
        Together they must cover the risks 0 to d - 1. They may overlap.
    atol : float
        How far two distribution functions of the same risks may differ. Leave it at 0 unless
        blocks come from different samples; the bounds then carry that sampling error.

    Attributes
    ----------
    blocks : tuple
    dimension : int
        The number of risks, d.

    Raises
    ------
    ValueError
        If two blocks disagree on a risk that they share; the message names it.
    """

    def __init__(self, blocks: Iterable[Block | JointSample], *, atol: float = 0.0) -> None:
        accepted = "a list of Single, Pair, JointSample or BlockSum"
        if not isinstance(blocks, Iterable):
            raise TypeError(f"blocks must be {accepted}, got {type(blocks).__name__}")
        self.blocks = tuple(blocks)
        if not self.blocks:
            raise ValueError(f"blocks is empty: give {accepted}")
        for position, block in enumerate(self.blocks):
            if not isinstance(block, Block | JointSample):
                raise TypeError(f"blocks must be {accepted}; blocks[{position}] is {block!r}")
        self._blocks = tuple(map(as_block, self.blocks))
        if not 0 <= check_real(atol, "atol") < 1:
            raise ValueError(f"atol must be at least 0 and below 1, got {atol}")
        covered = {index for block in self._blocks for index in block.indices}
        self.dimension = len(covered)
        if missing := set(range(self.dimension)) - covered:
            raise ValueError(
                f"blocks say nothing of risk {min(missing)}: risks are numbered from 0, and each "
                "must be in a block"
            )
        self._marginals = check_consistency(self._blocks, atol)
        # Which weights a search may change, and the values of those that it may not.
        self._free = np.zeros((len(self._blocks), self.dimension), bool)
        self._fixed = np.zeros(self._free.shape)
        for row, block in enumerate(self._blocks):
            if block._fixed is None:
                self._free[row, list(block.indices)] = True
            else:
                self._fixed[row, list(block.indices)] = block._fixed
        rest = 1 - self._fixed.sum(axis=0)
        wrong = (rest < -_ROUNDING) | ((rest > _ROUNDING) & ~self._free.any(axis=0))
        if wrong.any():
            index = int(np.argmax(wrong))
            raise ValueError(
                f"the weights of risk {index} in the BlockSum blocks add up to "
                f"{1 - rest[index]:g}, not 1; a risk in k such blocks needs, say, 1/k in each"
            )
        self._rest = np.where(rest > _ROUNDING, rest, 0.0)

    @classmethod
    def simple(cls, risks: Any) -> "System":
        """Return the system in which only the marginal of each risk is known."""
        return cls([Single(index, law) for index, law in enumerate(as_marginals(risks))])

    @classmethod
    def star(cls, risks: Any, copula: Any, *, hub: int = 0) -> "System":
        """Return the system of the pairs (hub, j).

        `copula` is one for all pairs, a list in the order of j, or a dict by pair of indices.
        """
        laws = as_marginals(risks)
        if check_count(hub, "hub", 0) >= len(laws):
            raise ValueError(f"hub must be an index from 0 to {len(laws) - 1}, got {hub}")
        return cls._of_pairs(laws, [(hub, j) for j in range(len(laws)) if j != hub], copula)

    @classmethod
    def series(cls, risks: Any, copula: Any) -> "System":
        """Return the system of the pairs (j, j + 1); `copula` is as in `star`."""
        laws = as_marginals(risks)
        return cls._of_pairs(laws, [(j, j + 1) for j in range(len(laws) - 1)], copula)

    @classmethod
    def pairwise(cls, risks: Any, copula: Any) -> "System":
        """Return the system of all pairs (0, 1), (0, 2), ...; `copula` is as in `star`."""
        laws = as_marginals(risks)
        return cls._of_pairs(laws, list(combinations(range(len(laws)), 2)), copula)

    @classmethod
    def _of_pairs(cls, laws: list[Marginal], pairs: list[tuple[int, int]], copula: Any) -> "System":
        if not pairs:
            raise ValueError("risks must hold at least two marginals to form a pair, got 1")
        if isinstance(copula, Mapping):
            found = [copula.get(pair, copula.get(pair[::-1])) for pair in pairs]
            if None in found:
                raise ValueError(f"copula has no entry for the pair {pairs[found.index(None)]}")
            given = len(copula)
        else:
            several = isinstance(copula, Iterable) and not isinstance(copula, Copula | str)
            found = list(copula) if several else [copula] * len(pairs)
            given = len(found)
        if given != len(pairs):
            raise ValueError(
                f"copula must be one copula, or one for each of the {len(pairs)} pairs; got {given}"
            )
        blocks = []
        for (i, j), entry in zip(pairs, found, strict=True):
            check_pair_copula(entry, f"the copula of the pair {i, j}")
            blocks.append(Pair((i, j), (laws[i], laws[j]), entry))
        return cls(blocks)

    @property
    def risks(self) -> list[Marginal]:
        """The marginal of each risk, for comparison with the bounds that know no more."""
        if missing := set(range(self.dimension)) - self._marginals.keys():
            raise ValueError(f"the marginal of risk {min(missing)} is known only through a sum")
        return [self._marginals[index] for index in range(self.dimension)]

    @property
    def regular(self) -> bool:
        """Whether the blocks form no cycle, so that consistency implies that a portfolio exists."""
        return is_regular([block.indices for block in self._blocks])

    @property
    def equal_weights(self) -> FloatArray:
        """The weights of (3.8), by block (rows) and risk: each risk is shared out equally."""
        return self._share_out(self._free.astype(float))

    def reduce(self, weights: ArrayLike | None = None) -> list[Marginal]:
        r"""Return one marginal per block, of risks whose total is that of the portfolio.

        .. math:: Y_r = \sum_{i \in J_r} \alpha_i^r X_i, \qquad \sum_r Y_r = \sum_i X_i

        Every bound for these marginals under unknown dependence holds for the system
        (Theorems 3.5 to 3.7 and 4.1). If no blocks overlap, sharp bounds stay sharp
        (Proposition 3.3).

        Parameters
        ----------
        weights : array_like, optional
            The :math:`\alpha_i^r`, with a row per block and a column per risk: non-negative, 0
            outside the blocks, and adding up to 1 in each column. By default `equal_weights`.
        """
        table = self.equal_weights if weights is None else self._check_weights(weights)
        return [
            block._law(row[list(block.indices)])
            for block, row in zip(self._blocks, table, strict=True)
        ]

    def _past_ties(self, threshold: float, upper: bool) -> float:
        """Return a threshold that totals equal to this one pass if `upper`, and else fall short of.

        Taking an atom from the threshold rounds, so a tie must not be left to floats.
        """
        sign, width = 1 if upper else -1, tie_width(self._laws, threshold)
        if not width:
            return threshold
        return sign * (least_to_reach(sign * threshold, self._lattice) - width)

    def _outwards(self, value: float, upper: bool) -> float:
        """Return an upper or a lower bound on a VaR, with the rounding of the shares undone."""
        if not np.isfinite(value):
            return value
        sign, width = 1 if upper else -1, tie_width(self._laws, value)
        widened = sign * value + width
        # The VaR is a point of the lattice, so a bound that is all but on one may move onto it.
        point = float(self._lattice.floor(widened)) if self._lattice else widened
        return sign * (point if widened - point <= 2 * width else widened) + 0.0

    @property
    def _laws(self) -> list[Marginal]:
        sums = [block.risk for block in self._blocks if isinstance(block, BlockSum)]
        return [*self._marginals.values(), *sums]

    @cached_property
    def _lattice(self) -> Lattice | None:
        """A lattice that holds the total and its negative, if all risks are known to lie on one."""
        lattices = [law._lattice for block in self._blocks for law in block.risks]
        known = len(self._marginals) == self.dimension
        unit = common_unit(lattices, [1] * len(lattices)) if known else None
        return Lattice(0, 1, unit) if unit else None

    def _share_out(self, shares: FloatArray) -> FloatArray:
        """Return the weights that divide what is left of each risk in proportion to `shares`."""
        total = shares.sum(axis=0)
        return self._fixed + shares * self._rest / np.where(total > 0, total, 1)

    def _check_weights(self, weights: ArrayLike) -> FloatArray:
        table = real_array(weights, "weights", 0)
        if table.shape != self._free.shape:
            raise ValueError(
                f"weights must have a row per block and a column per risk, {self._free.shape}; "
                f"got shape {table.shape}"
            )
        for row, index in np.argwhere(~self._free & (abs(table - self._fixed) > _ROUNDING)):
            raise ValueError(
                f"weights[{row}, {index}] must be {self._fixed[row, index]:g}: block {row} "
                f"does not give the joint law of risk {index} with its other risks"
            )
        for index in np.flatnonzero(abs(table.sum(axis=0) - 1) > _ROUNDING):
            raise ValueError(
                f"the weights of risk {index} must add up to 1, got {table[:, index].sum():.12g}"
            )
        return self._share_out(table * self._free)

    def __repr__(self) -> str:
        sets = ", ".join(str(block.indices) for block in self.blocks[:6])
        return f"<System of {self.dimension} risks: {sets}{', ...' * (len(self.blocks) > 6)}>"


def check_system(system: object) -> None:
    """Refuse anything but a `System`."""
    if not isinstance(system, System):
        raise TypeError(
            f"system must be a System, such as System.star(risks, copula); got "
            f"{type(system).__name__}"
        )
