"""What a bracket rests on: certificates for its outer end, a coupling for its inner end.

These are plain records. The optimisers produce them, and `verify` reads them.
"""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Marginal
from riskbounds.sums._constants import Constants


@dataclass(frozen=True, eq=False)
class Windows:
    """The windows [starts[i], starts[i] + width] of tail probabilities of sign * X_i."""

    starts: FloatArray
    width: float
    sign: int = 1

    @property
    def mass(self) -> float:
        """The probability that the certificate spends."""
        return math.fsum([*self.starts, self.width])

    def scaled(self, factor: float) -> "Windows":
        return Windows(self.starts * factor, self.width * factor, self.sign)

    def within(self, mass: float) -> "Windows":
        """Shrink the windows, if need be, so that they spend at most `mass`."""
        windows = self
        while windows.mass > mass:
            windows = windows.scaled(min(mass / windows.mass, 1 - 2e-16))
        return windows


@dataclass(frozen=True, eq=False)
class Union:
    """The event that some sign * X_i is among the top shares[i] of its law; bounds the ES."""

    shares: FloatArray
    sign: int = 1


@dataclass(frozen=True, eq=False)
class Theorem:
    """For the ES: the named coupling is known to be extreme in convex order."""

    name: Literal["comonotonic", "countermonotonic", "elliptical"]


class Layer(NamedTuple):
    """Scenarios on a grid of `steps` cells: scenario k takes cell ``cells[i, k]`` of risk i."""

    steps: int
    cells: NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Coupling:
    """A joint law of the sign * X_i, told in their tail probabilities t_i (0 is the top).

    It has four parts, any of which may be empty.

    1. On (0, sliver) all t_i are equal.
    2. The staircase: one risk is high and all others are low. Row k of `path` holds, for each
       group of risks, the probability p_i that each has spent on being high after stage k; B is
       their sum over the risks. Within a stage p moves linearly, a risk j is picked in
       proportion to its step, and t_j = sliver + p_j while t_i = mass - (B - p_i) for the rest.
    3. The core couples what is left of the top `mass`, a window of equal width for each risk:

       - "grid": the window has N cells, and scenario order[i, k] takes cell k of risk i.
       - "layers": likewise, but the scenarios lie on several grids, and together cover the window.
       - "mix": the densities are monotone on the windows, and the sum is as constant as they
         allow (Wang and Wang, Joint mixability, 2016).
       - "balanced": each risk takes a high or a low value, and the choices offset each other
         up to one last step (Wang and Wang 2015, Theorem 2.1, here for unequal laws too).
       - "elliptical": normal or Student laws of one shape, as projections of one vector.
    4. On (mass, 1) all t_i are equal again.

    Or the risks form `teams`, given by their positions. Each team then has a coupling of its own,
    and keeps its total at a value of its own, on one common event of probability `mass`.
    """

    mass: float
    groups: NDArray[np.intp]
    path: FloatArray
    sliver: float = 0.0
    core: Literal["grid", "layers", "mix", "balanced", "elliptical"] | None = None
    order: NDArray[np.int32] | None = None
    sign: int = 1
    teams: tuple[tuple[NDArray[np.intp], "Attained"], ...] = ()
    layers: tuple[Layer, ...] = ()

    @classmethod
    def comonotonic(cls, groups: NDArray[np.intp], mass: float = 1.0) -> "Coupling":
        return cls(mass, groups, no_stairs(groups), sliver=mass)


@dataclass(frozen=True, eq=False)
class Evidence:
    """All that stands behind a bracket.

    An ES is at most pivot + E(S - pivot)+ / (1 - level), whatever the `pivot`. The tolerances
    are those by which the bracket was called converged. All else is about the risks other than
    the `constants`.
    """

    marginals: tuple[Marginal, ...]
    certificate: Windows | Union | Theorem
    coupling: Coupling
    rtol: float
    atol: float
    pivot: float = 0.0
    constants: Constants = Constants()  # noqa: RUF009
    data_frame: bool = False


class Attained(NamedTuple):
    """A value, and the coupling that attains it."""

    value: float
    coupling: Coupling


def no_stairs(groups: NDArray[np.intp]) -> FloatArray:
    """Return the path of an empty staircase."""
    return np.zeros((1, groups.max() + 1))
