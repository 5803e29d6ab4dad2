"""The laws of the outer risks of a star, given where its hub lies."""

from dataclasses import dataclass
from functools import reduce
from typing import cast

import numpy as np
from numpy.typing import NDArray
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Discrete, Marginal, copulas
from riskbounds.distributions.internal import CONDITIONABLE, Steps, Tabulated, atoms_of, quantile
from riskbounds.numerics.arrays import CACHE, blocks
from riskbounds.numerics.quadrature import integrate_rows
from riskbounds.numerics.rounding import SNAP, quotient

# A law with more atoms than this is rounded up onto so many.
_MAX_STEPS = 2000
# Values up to this size can be multiplied.
HUGE = 1e150


@dataclass(frozen=True)
class Cells:
    """Intervals of the hub's tail probability, seen from their best or their worst point.

    Attributes
    ----------
    start, stop : ndarray
        The ends of each interval.
    rest : ndarray
        What the leaves must add up to for the total to reach the threshold.
    optimistic : bool
        Whether `rest` is the smallest in each cell and the leaves the largest, or the reverse.
    """

    start: FloatArray
    stop: FloatArray
    rest: FloatArray
    optimistic: bool

    def __getitem__(self, index: NDArray[np.intp] | NDArray[np.bool_] | slice) -> "Cells":
        return Cells(self.start[index], self.stop[index], self.rest[index], self.optimistic)

    def __len__(self) -> int:
        return self.start.size


class Leaf:
    """One outer risk X of a star, as Y = X if `upper` and as Y = -X otherwise.

    Its methods take arrays whose last axis runs over the cells. They describe the law that is
    stochastically largest (or smallest) among the conditional laws of Y within each cell.
    """

    def __init__(self, law: Marginal, copula: copulas.Copula, upper: bool) -> None:
        if type(copula) not in CONDITIONABLE:
            raise TypeError(
                "the conditioning method has to know where a conditional law is extreme, and "
                f"knows that for the built-in copulas only; system has {copula!r}"
            )
        self._law, self._copula, self._upper = law, copula, upper
        # Under the t copula the conditional law has one turning point in the condition.
        self._turns = isinstance(copula, copulas.StudentT)
        self._positive = bool(copula.cdf(0.5, 0.5) >= 0.25)
        # Whether X is stochastically increasing in the hub.
        self.rises = self._positive and not self._turns
        self.marginal = law if upper else law.negated()
        # Whether `given_atom` can state the conditional law: atoms must be listed for that.
        self.refinable = law.continuous or isinstance(law, Steps)
        self._steps: FloatArray | None = None
        if isinstance(law, Steps):
            self._steps = atoms_of(law) if upper else -atoms_of(law)[::-1]
            if self._steps.size > _MAX_STEPS:
                self._steps = self.grid(np.linspace(-20, 20, _MAX_STEPS))
        # Whether the hub determines the leaf, whose conditional law is then a single atom.
        self.is_tied = isinstance(copula._limit(), copulas.Comonotonic | copulas.Countermonotonic)

    def grid(self, log_odds: FloatArray) -> FloatArray:
        """Return the distinct finite quantiles of Y at these log-odds."""
        points = np.unique(quantile(self.marginal, log_odds))
        return points[abs(points) < HUGE]

    def sf(self, y: FloatArray, cells: Cells) -> FloatArray:
        """Return P(Y > y)."""
        return self._given(self._tail(y), cells)

    def _tail(self, y: FloatArray) -> FloatArray:
        """Return the tail probability of X at which Y passes y."""
        return self._law.sf(y) if self._upper else self._law.sf_left(-y)

    def _given(self, tail: FloatArray, cells: Cells) -> FloatArray:
        """Return `sf` from `_tail`; of this leaf only the copula counts."""
        turn = cast(copulas.StudentT, self._copula)._turn(tail) if self._turns else None
        found = [self._copula.conditional_tail(tail, at) for at in self._places(cells, turn)]
        value = self._extreme(found, cells)
        return value if self._upper else 1 - value

    def _levels(self, t: FloatArray, cells: Cells) -> list[FloatArray]:
        """Return tail probabilities of X for `_reached`; of this leaf only the copula counts."""
        chance, turn = (t if self._upper else 1 - t), None
        if isinstance(self._copula, copulas.StudentT):
            df, rho = self._copula.df, self._copula.correlation
            with np.errstate(invalid="ignore"):
                spread = special.stdtrit(df + 1, chance) * np.sqrt((1 - rho**2) / (df + 1))
            share = quotient(-rho, spread)
            with np.errstate(divide="ignore", invalid="ignore"):
                turn = special.stdtr(df, share * np.sqrt(df / (1 - share**2)))
        places = self._places(cells, turn)
        return [self._copula.conditional_tail_inverse(chance, at) for at in places]

    def _reached(self, levels: list[FloatArray], cells: Cells) -> FloatArray:
        value = self._extreme([self._law.isf(level) for level in levels], cells)
        return value if self._upper else -value

    def mean_sf(
        self, start: FloatArray, width: FloatArray, cells: Cells, atol: FloatArray
    ) -> FloatArray:
        """Return an upper bound on the mean of `sf` over [start, start + width] in each cell."""
        if self._steps is not None:
            edges = np.concatenate([[-np.inf], self._steps, [np.inf]])[:, None]
            parts = []
            for at in blocks(len(cells), edges.size):
                shares = np.diff(np.clip((edges - start[at]) / width[at], 0, 1), axis=0)
                parts.append((shares * self.sf(edges[:-1], cells[at])).sum(axis=0))
            return np.concatenate(parts)
        marks = self.grid(np.array([-np.inf, -6, -2, 2, 6, 12, np.inf]))
        shares = np.clip((marks - start[:, None]) / width[:, None], 0, 1)
        edges = np.pad(shares, ((0, 0), (1, 1)), constant_values=(0, 1))
        value, error = integrate_rows(
            lambda share, rows: self.sf(start[rows] + width[rows] * share.T, cells[rows]).T,
            edges,
            0.0,
            atol,
        )
        return value + error

    def given_atom(self, start: float, stop: float) -> Marginal:
        """Return the law of X given an atom of the hub, which spans these tail probabilities."""
        law, copula = self._law, self._copula

        def tails(x: FloatArray, upper: bool) -> tuple[FloatArray, FloatArray]:
            if upper:
                joint = copula.joint_tail(np.array([[stop], [start]]), law.sf(x))
            else:
                joint = copula.cdf(np.array([[1 - start], [1 - stop]]), law.cdf(x))
            share = np.maximum(joint[0] - joint[1], 0) / (stop - start)
            return share, SNAP * joint[0] / (stop - start)

        if isinstance(law, Steps):
            atoms = atoms_of(law)
            masses = np.maximum(-np.diff(tails(atoms, True)[0], prepend=1.0), 0)
            return Discrete(atoms, masses / masses.sum())
        middle = special.logit(copula.conditional_tail_inverse(0.5, (start + stop) / 2))
        landmarks = quantile(law, np.linspace(-70, 70, 141) - middle)
        return Tabulated(tails, law.support, landmarks, np.empty(0), 200, [])

    def _places(self, cells: Cells, turn: FloatArray | None) -> list[FloatArray]:
        """Return the points of each cell among which the wanted extreme is attained."""
        if turn is None:
            return [cells.start if self._positive == self._largest(cells) else cells.stop]
        return [cells.start, cells.stop, np.fmin(np.fmax(turn, cells.start), cells.stop)]

    def _largest(self, cells: Cells) -> bool:
        return cells.optimistic == self._upper

    def _extreme(self, found: list[FloatArray], cells: Cells) -> FloatArray:
        return reduce(np.maximum if self._largest(cells) else np.minimum, found)


def leaves_of(laws: list[Marginal], joins: list[copulas.Copula], upper: bool) -> list[Leaf]:
    """Return a leaf for each law and copula; equal ones are one object, and share their work."""
    distinct: dict[object, Leaf] = {}
    leaves = [Leaf(law, copula, upper) for law, copula in zip(laws, joins, strict=True)]
    return [distinct.setdefault((leaf._law.key, leaf._copula), leaf) for leaf in leaves]


def each_sf(leaves: list[Leaf], y: FloatArray, cells: Cells) -> FloatArray:
    """Return P(Y > y) with a row for each leaf, as `y` has."""
    first = leaves[0]
    # One call serves all leaves with one copula, while its arrays stay in the cache.
    if y.size > CACHE or any(leaf._copula != first._copula for leaf in leaves):
        return np.array([leaf.sf(own, cells) for leaf, own in zip(leaves, y, strict=True)])
    if all(leaf is first for leaf in leaves):
        return first.sf(y, cells)
    tails = [leaf._tail(own) for leaf, own in zip(leaves, y, strict=True)]
    return first._given(np.array(tails), cells)


def each_isf(leaves: list[Leaf], t: FloatArray, cells: Cells) -> list[FloatArray]:
    """Return for each leaf a value that Y reaches with probability at least `t`."""
    by_copula = {leaf._copula: leaf for leaf in leaves}
    levels = {copula: leaf._levels(t, cells) for copula, leaf in by_copula.items()}
    values = {leaf: leaf._reached(levels[leaf._copula], cells) for leaf in dict.fromkeys(leaves)}
    return [values[leaf] for leaf in leaves]
