"""SciPy's discrete laws: on whole numbers, shifted by `loc` only afterwards, or on given values."""

from collections.abc import Hashable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.distributions._discrete import Discrete, Steps, as_probabilities, tidy_weights
from riskbounds.distributions._marginal import Marginal
from riskbounds.distributions._user import Function
from riskbounds.distributions.from_scipy._objects import (
    family_of,
    has_formula,
    is_frozen,
    methods,
    parameters,
)
from riskbounds.distributions.from_scipy._wide_lattice import MASS_ERROR, SummedTails, WideLattice
from riskbounds.numerics.decimals import add
from riskbounds.numerics.rounding import TINY

# The most atoms that are listed. For an unbounded law the list ends where they are below TINY.
_MAX_TABLE = 2**21
# SciPy's own probabilities are exponentials of differences of large logarithms.
_PMF_ERROR = 1e-12


class Counts(NamedTuple):
    """A law on whole numbers. `cdf` and `sf` are None where SciPy has no formula for them."""

    pmf: Function
    cdf: Function | None
    sf: Function | None
    ppf: Function
    support: tuple[float, float]
    family: str | None
    own_pmf: bool


def counts_of(risk: Any) -> Counts:
    """Return the functions of a discrete law before its shift."""
    frozen, shapes = is_frozen(risk), parameters(risk)[0]
    law = risk.dist if frozen else risk
    pmf, cdf, sf, ppf = methods(law, "pmf", "cdf", "sf", "ppf", shapes=shapes)
    (low, high), family = map(float, law.support(*shapes)), family_of(law)
    above: Function | None = sf if has_formula(law, "sf") else None
    below: Function | None = cdf if has_formula(law, "cdf") or (above and not frozen) else None
    if family == "zipf":
        above, below = partial(_zipf_tail, shapes[0]), None
    if above and not below:
        below = partial(_complement, above)
    return Counts(
        pmf, below, above, ppf, (low, high), family, not frozen or has_formula(law, "pmf")
    )


def _zipf_tail(power: float, k: FloatArray) -> FloatArray:
    return special.zeta(power, np.maximum(k, 0) + 1) / special.zeta(power, 1)


def _complement(tail: Function, k: FloatArray) -> FloatArray:
    return 1 - tail(k)


def discrete_law(risk: Any, key: Hashable) -> Marginal:
    """Return the law; the message of a ValueError follows "cannot be used:"."""
    loc = parameters(risk)[1]
    if hasattr(getattr(risk, "dist", None), "xk"):
        weights = as_probabilities(risk.dist.pk)
        return Discrete(_shifted(risk.dist.xk, loc), weights / weights.sum())
    counts = counts_of(risk)
    low, high = counts.support
    whole = high - low < _MAX_TABLE and (counts.family is None or high - low < 2**12)
    centre = low if whole else float(counts.ppf(np.array(0.5)))
    if not np.isfinite(centre):
        raise ValueError("SciPy finds no median for it")
    # A power tail never ends, and asking costs less than listing it.
    far = centre + _MAX_TABLE // 2
    endless = far < high and counts.pmf(np.array(far)) > TINY
    for reach in [_MAX_TABLE] if whole else [] if endless else 64 * 4 ** np.arange(8):
        values = np.arange(max(low, centre - reach), min(high, centre + reach) + 1.0)
        weights = counts.pmf(values)
        if not weights.min() >= 0:
            raise ValueError(f"its pmf is {weights.min()} at {values[np.argmin(weights)]:g}")
        ended = all(values[k] == counts.support[k] or weights[k] < TINY for k in (0, -1))
        # Only SciPy's own families are known to have no further atoms after a run of zeros.
        last = whole or reach == _MAX_TABLE // 2 or counts.family is not None
        if ended and abs(weights.sum() - 1) < (MASS_ERROR if last else _PMF_ERROR):
            return _listed(counts, values, weights, loc)
        if whole:
            raise ValueError(f"its probabilities add up to {weights.sum():.10g}, not 1")
    if np.isfinite(low) and counts.cdf and counts.sf:
        return WideLattice(counts.cdf, counts.sf, counts.support, centre, loc, key)
    if np.isfinite(low) and counts.family is not None:
        tails = SummedTails(counts.pmf, counts.support, centre)
        return WideLattice(tails.cdf, tails.sf, counts.support, centre, loc, key)
    raise ValueError(
        f"it spreads over more than {_MAX_TABLE:,} values and SciPy has no formula for its "
        "tail; give a sample, or a Discrete with its far values merged"
    )


def _shifted(values: FloatArray, loc: float) -> FloatArray:
    return add([values, loc]) if loc else np.asarray(values, float)


def _listed(counts: Counts, values: FloatArray, weights: FloatArray, loc: float) -> Marginal:
    """Return the law of the atoms that were found, and say how rare any others are."""
    # A pmf that is a difference of the cdf ends in zeros too soon, and only a formula for the tail
    # can rule out atoms that lie too far off, with too little mass, to have been missed.
    beyond = counts.sf is not None and not counts.sf(values[-1:])[0] > TINY
    sure = counts.family is not None or (counts.own_pmf and beyond)
    ends = np.array(counts.support)
    open_ = np.isinf(ends) | ((weights[[0, -1]] == 0) & (not counts.own_pmf))
    atoms = _shifted(values[weights > 0], loc)
    weights = tidy_weights(weights[weights > 0], _PMF_ERROR)
    if not open_.any():
        return Discrete(atoms, weights)
    low, high = np.where(open_, ends + loc, atoms[[0, -1]]).tolist()
    reach, cause = (TINY, "") if sure else (_PMF_ERROR, "its pmf cannot show that no mass is left")
    return Steps(atoms, weights, (low, high), tuple((reach * open_).tolist()), (cause, cause))
