"""The law of a weighted sum of two risks that a copula joins."""

import warnings
from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray
from riskbounds.distributions._affine import Affine, scaled
from riskbounds.distributions._discrete import (
    Discrete,
    Steps,
    finite_vector,
    tidy_weights,
    weighted_sum,
)
from riskbounds.distributions._marginal import Marginal
from riskbounds.distributions._risks import as_marginals
from riskbounds.distributions._user import Identity
from riskbounds.distributions.copulas import Copula
from riskbounds.distributions.pairs._tabulated import Tabulated, Tails
from riskbounds.distributions.pairs._tails import (
    ContinuousTails,
    MixedTails,
    opposed_sum,
    quantile,
    turning_points,
)
from riskbounds.numerics.rounding import NEAR, SNAP

# The work allowed: pairs of atoms; panels; panels times atoms; atoms that each start a panel.
_MAX_CELLS, _MAX_PANELS, _MAX_WORK, _MAX_KINKS = 2**22, 1500, 300_000, 400
# With more gaps in each law, the pairs of their ends would use up the panels.
_MAX_GAPS = 9
# Atoms of an unbounded law that lie further out than this probability are left out.
_NEGLIGIBLE = 1e-45
# The relative error of a tail of a discrete sum, whose masses are differences of a copula.
_MASS_ERROR = 1e-12
# A countermonotonic sum is constant if it varies by this share of its terms, or their accuracy.
_CONSTANT = 1e-12


def pair_sum(risks: Any, copula: Copula, *, weights: ArrayLike = (1.0, 1.0)) -> Marginal:
    r"""Return the law of :math:`a X + b Y`, which can stand wherever a marginal can.

    .. math:: P(aX + bY > s) = \int P(Y > (s - ax)/b \mid X = x) \, dF_X(x)

    This is the law :math:`H_r^\alpha` of Puccetti and Rueschendorf (2012), Section 5.2. It is
    computed once by adaptive quadrature and then interpolated. Tail probabilities down to
    1e-15 are accurate to 1e-8, relatively. Two discrete risks give their exact discrete sum, in
    which decimals add up as such.

    Parameters
    ----------
    risks : list, dict or DataFrame
        The two marginals.
    copula : Copula
        Their copula, which must be exchangeable, as all built-in ones are.
    weights : pair of float
        The non-negative factors a and b.

    Returns
    -------
    Marginal

    Warns
    -----
    UserWarning
        If the law has so many kinks that its error stays above 1e-6. Its `accuracy` attribute
        then holds the estimated error.
    """
    laws = as_marginals(risks)
    if len(laws) != 2:
        raise ValueError(f"risks must hold exactly two marginals, got {len(laws)}")
    check_pair_copula(copula)
    factors = finite_vector(weights, "weights")
    if factors.size != 2 or factors.min() < 0:
        raise ValueError(f"weights must be two non-negative numbers, got {factors.tolist()}")
    first, second = (scaled(law, float(factor)) for law, factor in zip(laws, factors, strict=True))
    if factors.min() == 0:
        return first if factors[0] else second
    if isinstance(laws[0], Steps) and isinstance(laws[1], Steps):
        return _discrete_sum(laws[0], laws[1], copula, factors.tolist())
    if isinstance(second, Steps):
        first, second = second, first
    if first.support[0] == first.support[1]:
        return Affine(second, 1.0, first.support[0])
    if not (first.continuous or second.continuous):
        raise ValueError(
            "risks both have atoms, and those of one cannot be listed; give it as a sample or "
            "a Discrete"
        )
    return _continuous_sum(first, second, copula)


def check_pair_copula(copula: object, name: str = "copula") -> None:
    """Refuse anything but an exchangeable copula."""
    if not isinstance(copula, Copula):
        raise TypeError(f"{name} must be a copula such as copulas.Frank(2), got {copula!r}")
    u, v = np.array([0.1, 0.3, 0.45, 0.7]), np.array([0.6, 0.9, 0.2, 0.95])
    if not np.allclose(copula.cdf(u, v), copula.cdf(v, u), rtol=1e-9, atol=1e-12):
        raise ValueError(f"{name} must be exchangeable, C(u, v) = C(v, u); {copula!r} is not")


def _cell_masses(first: Steps, second: Steps, copula: Copula) -> tuple[FloatArray, ...]:
    """Return the atoms of two discrete risks and the probability of each pair of them."""
    x, y = atoms_of(first), atoms_of(second)
    if x.size * y.size > _MAX_CELLS:
        raise ValueError(
            f"risks have {x.size:,} and {y.size:,} distinct values, more than {_MAX_CELLS:,} "
            "pairs; round them to fewer values, or fit a continuous law"
        )
    x_edges, y_edges = np.append(-np.inf, x), np.append(-np.inf, y)
    tails = (first.cdf(x_edges), first.sf(x_edges)), (second.cdf(y_edges), second.sf(y_edges))
    return x, y, cell_masses(copula, *tails)


def cell_masses(copula: Copula, *edges: tuple[FloatArray, FloatArray]) -> FloatArray:
    """Return the probability of each pair of cells, given both tails at each risk's edges."""
    (u, a), (v, b) = edges
    above, below = copula.joint_tail(a[:, None], b), copula.cdf(u[:, None], v)
    # Each cell is a difference taken from the corner at which it cancels less.
    from_above = above[:-1, :-1] < below[1:, 1:]
    masses = np.where(from_above, *(np.diff(np.diff(c, axis=0), axis=1) for c in (above, below)))
    masses[masses < SNAP * np.minimum(above[:-1, :-1], below[1:, 1:])] = 0
    return masses / masses.sum()


def atoms_of(law: Steps) -> FloatArray:
    """Return the values of a discrete law, less the negligible ones of an unbounded tail."""
    values = law._values
    return values[(law.sf_left(values) > _NEGLIGIBLE) & (law.cdf(values) > _NEGLIGIBLE)]


def _discrete_sum(first: Steps, second: Steps, copula: Copula, factors: list[float]) -> Marginal:
    x, y, masses = _cell_masses(first, second, copula)
    law = Discrete(weighted_sum([x[:, None], y], factors, [first, second]).ravel(), masses.ravel())
    weights = tidy_weights(law.probabilities, _MASS_ERROR)
    ends = np.add(first.support, second.support)
    if np.isfinite(ends).all():
        return Discrete(law.values, weights)
    support = tuple(np.where(np.isfinite(ends), law.support, ends).tolist())
    reach = tuple((4 * _NEGLIGIBLE * np.isinf(ends)).tolist())
    return Steps(law.values, weights, support, reach, ("a pair sum lists no rarer atoms",) * 2)


def _continuous_sum(first: Marginal, second: Marginal, copula: Copula) -> Marginal:
    low, high = np.add(first.support, second.support)
    log_odds = np.linspace(-110, 110, 221)
    landmarks = quantile(first, log_odds) + quantile(second, log_odds)
    ends = [_ends(first), _ends(second)]
    tails: Tails
    if isinstance(first, Steps):
        atoms = atoms_of(first)
        tails, panels = MixedTails(first, atoms, second, copula), _MAX_WORK // atoms.size
        ends[0] = atoms if atoms.size <= _MAX_KINKS else ends[0]
    else:
        tails, panels = ContinuousTails(first, second, copula), _MAX_PANELS
        u = np.linspace(0.1, 0.9, 9)
        if np.all(copula.cdf(u, 1 - u) < NEAR):
            # Countermonotonic: the sum is a function of one uniform, often with a smaller range.
            grid = np.append(np.linspace(-25, 25, 101), turning_points(first, second))
            sums = opposed_sum(first, second, grid)
            share = max(_CONSTANT, first.accuracy, second.accuracy)
            terms = abs(quantile(first, grid)) + abs(quantile(second, -grid))
            if np.all(abs(sums - sums[50]) <= share * (terms + terms[[48, 52]].max())):
                return Discrete([sums[50]])
            limits = opposed_sum(first, second, np.array([-np.inf, np.inf]))
            # Where two infinite tails meet, the sum heads the way of the heavier one.
            far = np.copysign(np.inf, sums[[0, 100]] - sums[[1, 99]])
            sums = np.append(sums, np.where(np.isnan(limits), far, limits))
            low, high = sums.min(), sums.max()
            landmarks = _spread_over(low, high, sums[:101], log_odds)
    kinks = np.add.outer(*ends).ravel()
    support, panels = (float(low), float(high)), min(panels, _MAX_PANELS)
    law = _PairSum(tails, support, landmarks, kinks, panels, [first, second])
    law.parts = (first, second, copula)
    if law.tail_error > max(1e-6, law._relative / 2):
        warnings.warn(
            f"the law of this pair sum has too many kinks to tabulate to 1e-8; its tail "
            f"probabilities have a relative error of about {law.tail_error:.0e}",
            stacklevel=3,
        )
    return law


def _ends(law: Marginal) -> FloatArray:
    """Return the finite ends of the support, and those of its gaps if they are few."""
    levels = np.unique(law.sf(law._gaps))
    levels = levels if levels.size <= _MAX_GAPS else levels[:0]
    ends = np.concatenate([law.support, law.isf(levels), law.isf_right(levels)])
    return ends[np.isfinite(ends)]


def _spread_over(low: float, high: float, sums: FloatArray, log_odds: FloatArray) -> FloatArray:
    """Return points that approach both ends geometrically, from a typical one of `sums`."""
    centre, spread = np.median(sums[46:55]), np.ptp(sums[46:55])
    with np.errstate(over="ignore"):
        reach = spread * np.expm1(abs(log_odds) ** 1.2)
    end = np.where(log_odds < 0, low, high)
    gap = np.where(np.isfinite(end), end - centre, 0.0)
    near = np.where(np.isfinite(end), end, 0.0) - gap * np.exp(-abs(log_odds))
    return np.where(np.isfinite(end), near, centre + np.sign(log_odds) * reach)


class _PairSum(Tabulated):
    parts: tuple[Marginal, Marginal, Copula]

    @cached_property
    def mean(self) -> float:
        total = self.parts[0].mean + self.parts[1].mean
        return float(self.integrate_isf(0.0, 1.0)) if np.isnan(total) else total

    @property
    def key(self) -> Hashable:
        first, second, copula = self.parts
        name = copula if isinstance(copula, Hashable) else Identity(copula)
        return ("pair sum", first.key, second.key, name)

    def __repr__(self) -> str:
        return f"<pair sum under {self.parts[2]!r}, median {float(self.ppf(0.5)):g}>"
