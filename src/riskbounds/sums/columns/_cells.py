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
        """Cut the law of one of so many `risks` at the jumps next to these tail probabilities."""
        self.law, self._risks = law, risks
        if not law.continuous:
            values = law.isf(cuts)
            above, below = law.sf(values), law.sf_left(values)
            cuts = np.where(
                (above > 0) & (cuts - above < below - cuts) | (below >= 1), above, below
            )
        self.edges = np.unique(np.append(cuts[cuts < 1 - 10 * PAST_JUMP], [0.0, 1.0]))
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
        return Cells(self.law, np.append(self.edges[1:-1], new), self._risks)


def first_cells(portfolio: Marginals, tail: float) -> list[Cells]:
    """Return the cells of each risk: all atoms if they are few, else most about the `tail`."""
    jumps = []
    for law in portfolio.laws:
        own = law.sf(listed_atoms(law))
        jumps.append(own[(own > _RARE * tail) & (own < 1 - _RARE * tail)] if own.size else None)
    sizes = np.array([_FIRST_CELLS if own is None else own.size for own in jumps])
    count = largest_share(_FIRST_CELLS, sizes[portfolio.index])
    # A run of atoms needs two rows.
    half = max(count // 4, 2)
    spread = np.append(np.geomspace(tail / 20, 0.5, half), 1 - np.geomspace(tail / 5, 0.4, half))
    cells = [
        Cells(law, spread if own is None or own.size > count else own, portfolio.size)
        for law, own in zip(portfolio.laws, jumps, strict=True)
    ]
    return [cells[group] for group in portfolio.index]
