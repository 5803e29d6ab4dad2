"""How far into its tails a law is known, and how closely; and refusals that say so.

The doubt about a probability follows from the enclosure of the quantiles. A bound adds it; a plain
number is refused where it is large. For closed forms and samples it is 0.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import FloatArray, complement
from riskbounds.distributions._discrete import Steps
from riskbounds.distributions._families import Parametric
from riskbounds.distributions._marginal import Marginal, unsigned
from riskbounds.distributions._risks import labelled, marginals_of
from riskbounds.numerics.rounding import EPS, NEAR, SNAP, outward

# A number without an error bar is refused if the doubt about it is more than this, relatively.
MAX_DOUBT = 1e-4
# A relative error in a quantile is taken to move a tail probability by so many times as much.
_ELASTICITY = 100
# Below this level, the rounding of 1 - level can move a quantile by more than its allowance.
_SMALL_LEVEL = 1e-6


def beyond_reach(law: Marginal, label: str, upper: bool) -> str:
    """Return a clause that says how far one tail of a law is known, and why no further."""
    cause = law._causes[upper] or "floating point ends there"
    return (
        f"the {'upper' if upper else 'lower'} tail of {label} is known only down to a probability "
        f"of {law._reach[upper]:.2g}: {cause}"
    )


def require_reach(laws: Sequence[Marginal], labels: Sequence[str], level: float) -> None:
    """Refuse a level that lies further out than one of the laws is known."""
    for upper, tail in ((False, level), (True, complement(level))):
        for law, label in zip(laws, labels, strict=True):
            if tail < law._reach[upper]:
                raise ValueError(
                    f"level {level} is out of reach; {beyond_reach(law, label, upper)}"
                )


def level_from_above(level: float) -> float:
    """Return the level at which to bound a VaR from above. The VaR rises with the level.

    Next to 0 the tail 1 - level keeps few of the level's digits, and would count as on the last
    jump of atoms, at the probability 1.
    """
    return level if level >= _SMALL_LEVEL else max(level + EPS, 10 * SNAP)


def known_quantile(law: Marginal, label: str, level: float) -> float:
    """Return the left quantile at `level`, or refuse if the law does not pin it down."""
    require_reach([law], [label], level)
    name, t = ("isf", complement(level)) if level > 0.5 else ("ppf", level)
    low, value, high = (float(law._enclose(t, name, way)) for way in (-1, 0, 1))
    if low < high and high - low > MAX_DOUBT * (abs(value) + 10 * _spread(law)):
        raise ValueError(
            f"the quantile of {label} at {level} lies between {low:.6g} and {high:.6g}, and its "
            "distribution function is too flat or too rough there to tell where"
        )
    return value


def marginals_at(risks: Any, *levels: float) -> list[Marginal]:
    """Return the marginals of `risks`, which must be known as far out as the `levels`."""
    given = labelled(risks)
    laws = marginals_of(given)
    for level in levels:
        require_reach(laws, [label for label, _ in given], level)
    return laws


def tail_doubt(law: Marginal, most: float) -> float:
    """Return how far off any P(X > x) can be that the law gives as at most `most`."""
    doubt = float(_doubt(law, min(most, 0.5)) + law._reach[True])
    return max(doubt, tail_doubt(law.negated(), 0.5)) if most > 0.5 else doubt


def doubt_at(law: Marginal, x: ArrayLike) -> FloatArray:
    """Return how far off the law's probabilities on either side of `x` can be."""
    x = np.asarray(x, float)
    above, below = law.sf(x), law.cdf_left(x)
    doubt = np.where(above < below, _doubt(law, above), _doubt(law.negated(), below))
    return np.where((law.support[0] < x) & (x < law.support[1]), doubt, 0.0)


def probability(law: Marginal, method: str, x: ArrayLike, way: int = 0) -> FloatArray:
    """Return at least (`way` = 1) or at most (-1) the `cdf`, `sf` or `sf_left` at `x`.

    A decimal atom that misses x only by rounding counts as x.
    """
    x = np.asarray(x, float)
    if law._lattice and not law._lattice.binary:
        x = outward(x, -1 if method == "sf_left" else 1, 2 * NEAR)
    value = np.asarray(getattr(law, method)(x))
    return np.clip(value + way * doubt_at(law, x), 0, 1) if way else value


def sf_above(law: Marginal, x: FloatArray) -> FloatArray:
    """Return at least P(X > x), with the law's `accuracy` allowed for too."""
    x = x - (law.accuracy * abs(x) + law._noise)
    plain = isinstance(unsigned(law), Parametric | Steps) and not any(law._reach)
    return probability(law, "sf", x, 0 if plain else 1)


def require_known(law: Marginal, label: str, x: ArrayLike, value: ArrayLike) -> None:
    """Refuse a probability `value` that the doubt about the law at `x` could well change."""
    x, doubt, value = np.broadcast_arrays(x, doubt_at(law, x), value)
    if (unknown := doubt > MAX_DOUBT * value + NEAR).any():
        at = float(x[unknown][0])
        upper = bool(law.sf(at) < 0.5)
        raise ValueError(
            f"the probability at {at:.6g} is known only to within {doubt[unknown][0]:.2g}; "
            + beyond_reach(law, label, upper)
        )


def _spread(law: Marginal) -> float:
    """Return about how wide a law is; that of a rare loss has no body to tell by."""
    return float(np.ptp(law.ppf([0.3, 0.7]))) or abs(law.mean)


def _doubt(law: Marginal, tail: ArrayLike) -> FloatArray:
    """Return the doubt about an upper `tail`: the true one is at least it at the least quantile."""
    if law._source:
        # Beside an atom, the least error in a quantile would put the whole atom in doubt.
        source, share = law._source
        own = np.minimum(np.divide(tail, share), 0.5)
        return share * (_doubt(source, own) + _ELASTICITY * source.accuracy * own)
    reach = law._reach[True]
    known = np.maximum(tail, reach)
    least, middle = (law._enclose(known, "isf", way) for way in (-1, 0))
    doubt = np.where(np.less(tail, 2 * reach), reach, 0.0)
    if np.array_equal(least, middle):
        return doubt
    return doubt + np.maximum(law.sf(least) - law.sf(middle), 0)
