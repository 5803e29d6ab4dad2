"""The cells of a risk on which a transport programme works: its atoms, or runs of them."""

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import Marginals, listed_atoms
from riskbounds.numerics.rounding import PAST_JUMP, outward, sum_error
from riskbounds.sums.columns._scenarios import evenly_within, largest_share

# The first programme has about so many cells.
_FIRST_CELLS = 300
# At either end, atoms that are rarer together than this share of the tail are one cell at first.
_RARE = 1e-6
# For its cost, an unbounded cell is taken to reach so many times as far as its mean.
_FAR = 100


class Cells:
    """The tail probabilities of a risk, cut at `edges`.

    The values in a cell lie from its floor to its ceiling. For its cost it counts as two atoms
    with its mean, a `low` one and a `high` one, which are finite.
    """

    def __init__(self, law: Marginal, cuts: FloatArray, risks: int) -> None:
        """Cut the law of one of so many `risks` at these tail probabilities."""
        self.law, self._risks = law, risks
        self.edges = np.unique(np.append(cuts[cuts < 1 - PAST_JUMP], [0.0, 1.0]))
        starts, stops, self.masses = self.edges[:-1], self.edges[1:], np.diff(self.edges)
        low, high = law._enclose(stops, "isf_right", -1), law._enclose(starts, "isf", 1)
        # This is more than `verify` allows for, so that it finds the same totals within a range.
        error = law.accuracy + 4 * sum_error(risks)
        self.floors = outward(low, -1, error) - law._noise
        self.ceilings = outward(high, 1, error) + law._noise
        self.means = np.clip(law.integrate_isf(starts, stops) / self.masses, low, high)
        self.low = np.where(np.isinf(low), self.means - _FAR * (high - self.means), low)
        self.high = np.where(np.isinf(high), self.means + _FAR * (self.means - low), high)
        self.size = starts.size

    def with_cuts(self, counts: np.ndarray) -> "Cells":
        """Return the cells with up to so many more cuts in each."""
        new = evenly_within(self.edges[:-1], self.edges[1:], counts)
        return Cells(self.law, np.append(self.edges, _on_jumps(self.law, new)), self._risks)


def _on_jumps(law: Marginal, cuts: FloatArray) -> FloatArray:
    """Move tail probabilities within an atom to its nearer end, unless that is the law's end."""
    if law.continuous:
        return cuts
    values = law.isf(cuts)
    above, below = law.sf(values), law.sf_left(values)
    return np.where((above > 0) & (cuts - above < below - cuts) | (below >= 1), above, below)


def first_cells(portfolio: Marginals, tail: float) -> list[Cells]:
    """Return the cells of each risk: all atoms if they are few, else most about the `tail`."""
    rare = max(_RARE * tail, 10 * PAST_JUMP)
    ends = np.array([rare, 1 - rare])
    jumps = [law.sf(listed_atoms(law)) for law in portfolio.laws]
    jumps = [own[(ends[0] < own) & (own < ends[1])] for own in jumps]
    listed = [listed_atoms(law).size > 0 for law in portfolio.laws]
    sizes = np.where(listed, [own.size for own in jumps], _FIRST_CELLS + 1)
    count = largest_share(_FIRST_CELLS, sizes[portfolio.index])
    # A run of atoms needs two rows.
    half = max(count // 4, 2)
    spread = np.append(np.geomspace(tail / 20, 0.5, half), 1 - np.geomspace(tail / 5, 0.4, half))
    cells = []
    for law, own, size in zip(portfolio.laws, jumps, sizes, strict=True):
        # Rare values at an end must not widen a cell that has much probability.
        cuts = ends[law.isf(ends) != law.support[::-1]]
        cuts = np.append(cuts, own if size <= count else _on_jumps(law, spread))
        cells.append(Cells(law, cuts, portfolio.size))
    return [cells[group] for group in portfolio.index]
