"""The values of a risk on which a packing programme works: all its atoms, or some of them."""

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import Marginals, listed_atoms
from riskbounds.numerics.rounding import PAST_JUMP, outward, sum_error
from riskbounds.sums.columns._scenarios import evenly_within, largest_share

# The first programme has about so many rungs, with which a round takes some hundredths of a second.
_FIRST_RUNGS = 400
# At an unbounded end, atoms that are rarer together than this share have no rungs at first.
_RARE = 1e-7


class Ladder:
    """Falling values of one risk, the *rungs*. The last has all the probability that is needed.

    Rung k holds the tail probabilities from `starts[k]` to `stops[k]`, which are equal unless it
    is an atom. What lies between two rungs counts as the lower in a coupling, and as the higher in
    a certificate. The rungs are at least their `floors` and at most their `ceilings`.
    """

    def __init__(self, law: Marginal, tails: FloatArray, risks: int) -> None:
        """Put a rung at each of these tail probabilities, for one of so many `risks`."""
        self.law, self._risks = law, risks
        values = law.isf(tails)
        starts, stops = (tails, tails) if law.continuous else (law.sf(values), law.sf_left(values))
        usable = np.isfinite(values) & (stops > 0)
        self.stops, first = np.unique(stops[usable], return_index=True)
        self.starts = starts[usable][first]
        self.values = law._enclose(self.stops, "isf_right", -1)
        # This is more than `verify` allows for, so that it finds the same totals to reach.
        self.relative_error = law.accuracy + 4 * sum_error(risks)
        self.floors = outward(self.values, -1, self.relative_error) - law._noise
        self.ceilings = outward(law._enclose(self.starts, "isf", 1), 1, self.relative_error)
        self.ceilings += law._noise
        self.size = self.stops.size

    @property
    def between(self) -> FloatArray:
        """The probability that lies between each rung and the one above it, or the top."""
        mass = self.starts - np.append(0, self.stops[:-1])
        return np.where(mass > PAST_JUMP * self.starts, mass, 0)

    def with_rungs(self, counts: np.ndarray) -> "Ladder":
        """Return the ladder with up to so many new rungs above each."""
        new = evenly_within(self.starts - self.between, self.starts, counts)
        return Ladder(self.law, np.append((self.starts + self.stops) / 2, new), self._risks)

    def rungs_of(self, coarser: "Ladder") -> np.ndarray:
        """Return where the rungs of a coarser ladder are in this one."""
        return np.minimum(np.searchsorted(self.stops, coarser.stops), self.size - 1)


def first_ladders(portfolio: Marginals, mass: float) -> list[Ladder]:
    """Return a ladder for the top `mass` of each risk: all its atoms, if they are few."""
    count = largest_share(_FIRST_RUNGS, _atoms_in_top(portfolio, mass))
    foot, ladders = min(mass * (1 + 2 * PAST_JUMP), 1.0), []
    # Otherwise fewer rungs crowd towards both ends, where the values lie far apart.
    spread = mass * np.sin(np.linspace(0, np.pi / 2, max(count // 4, 4) + 1)[1:-1]) ** 2
    for law in portfolio.laws:
        atoms, tails = _top_atoms(law, foot), spread
        if 0 < atoms.size <= count:
            tails = (law.sf(atoms) + law.sf_left(atoms)) / 2
        ends = [0.0, foot if np.isfinite(law.isf(foot)) else 1 - 2 * PAST_JUMP]
        ladders.append(Ladder(law, np.append(tails, ends), portfolio.size))
    return [ladders[group] for group in portfolio.index]


def few_atoms(portfolio: Marginals, mass: float) -> bool:
    """Return whether the first programme would hold all atoms in the top `mass`, or nearly."""
    return portfolio.listed and _atoms_in_top(portfolio, mass).sum() <= _FIRST_RUNGS


def _atoms_in_top(portfolio: Marginals, mass: float) -> np.ndarray:
    sizes = [_top_atoms(law, mass).size or _FIRST_RUNGS for law in portfolio.laws]
    return np.array(sizes)[portfolio.index]


def _top_atoms(law: Marginal, mass: float) -> FloatArray:
    """Return the listed atoms in the top `mass`; of an unbounded law, those that are not rare."""
    top = _RARE * mass if np.isinf(law.support[1]) else 0.0
    foot = min(mass, 1 - _RARE) if np.isinf(law.support[0]) else mass
    atoms = listed_atoms(law)
    return atoms[(atoms >= law.isf(foot)) & (atoms <= law.isf(top))]
