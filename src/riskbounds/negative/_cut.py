"""Theorem 3.4: the search for the level q at which to cut the tail."""

import numpy as np
from scipy import special

from riskbounds._arguments import FloatArray, complement
from riskbounds.distributions import Marginal
from riskbounds.distributions.internal import listed_atoms, require_reach
from riskbounds.numerics.decimals import onto_unit
from riskbounds.numerics.roots import grid_minimum
from riskbounds.numerics.rounding import SNAP

# The best (1 - q) / (1 - p) has log-odds between -log(n) and 0, give or take this much. The search
# starts with so many points, and zooms so often.
_MARGIN, _POINTS, _ZOOMS = 12, 513, 5


def enclosed_var(law: Marginal, level: float, way: int) -> float:
    """Return at least (`way` = 1) or at most (-1) the VaR of one risk."""
    require_reach([law], ["risk"], level)
    name, t = ("ppf", level) if level < 0.5 else ("isf", complement(level))
    return float(law._enclose(t, name, way))


def tied(value: float, law: Marginal, count: int) -> float:
    """Return a bound as the decimal total that it misses only by rounding: 3 * 0.1 is 0.3."""
    if law._lattice is None:
        return value
    size = abs(value) + count * float(abs(law.ppf([0.25, 0.75])).max())
    return float(onto_unit(value, law._lattice.unit, size))


def tail_bounds(
    law: Marginal, count: int, tail: float, anchor: float
) -> tuple[float, float, float]:
    """Return both sides of (3.3) and the best 1 - q, for p = 1 - `tail` and F^-1(p) >= `anchor`.

    Every q gives a valid bound, so a search that misses the best one only loses sharpness.
    """
    atoms = listed_atoms(law)
    # A table of atoms is exact but for rounding.
    way = 0 if atoms.size else 1
    outer = count * max(float(law._enclose_integral(0.0, tail, True, way)) / tail, anchor)
    # As q falls to p the bound tends to at least the comonotonic VaR.
    best, best_beyond = count * anchor, tail

    def attempt(top: FloatArray, beyond: FloatArray) -> FloatArray:
        nonlocal best, best_beyond
        usable = (beyond < tail * (1 - SNAP)) & np.isfinite(top)
        top, start = top[usable], beyond[usable]
        average = law._enclose_integral(start, tail, True, -way) / (tail - start)
        bounds = np.full(beyond.shape, -np.inf)
        bounds[usable] = count * np.clip(average, anchor, top) - (top - anchor)
        if bounds.max() > best:
            best, best_beyond = float(bounds.max()), float(beyond[np.argmax(bounds)])
        return -bounds

    def at_odds(log_odds: FloatArray) -> FloatArray:
        top = law._enclose(beyond := tail * special.expit(log_odds), "isf", 1)
        return attempt(top, beyond if law.continuous else law.sf(top))

    if atoms.size:
        # Within an atom the average rises and F^-1(q) does not, so the best q ends one.
        attempt(atoms, law.sf(atoms))
    else:
        attempt(np.array([law.support[1]]), np.zeros(1))
        if law._gaps.size:
            levels = law.sf(law._gaps)
            attempt(law._enclose(levels, "isf", 1), levels)
        grid_minimum(at_odds, np.linspace(-np.log(count) - _MARGIN, _MARGIN, _POINTS), _ZOOMS)
    return tied(min(best, outer), law, count), tied(outer, law, count), best_beyond
