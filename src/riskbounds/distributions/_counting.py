"""SciPy's discrete laws: on whole numbers, shifted by `loc` only afterwards, or on given values."""

from collections.abc import Hashable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from riskbounds._arguments import FloatArray
from riskbounds.distributions import _scipy
from riskbounds.distributions._discrete import Discrete, Steps, as_probabilities, tidy_weights
from riskbounds.distributions._marginal import Marginal
from riskbounds.distributions._new_style import has_formula
from riskbounds.distributions._scipy import Function, quietly
from riskbounds.distributions._wide_lattice import WideLattice, summed_tail
from riskbounds.numerics.decimals import add

_MAX_TABLE = 2**21
# Where the probabilities of an unbounded law fall below this, its list of atoms ends.
_UNDERFLOW = 1e-300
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
    own_pmf: bool = True


def counts_of(risk: Any) -> Counts:
    """Return the functions of a discrete law before its shift."""
    if not _scipy.is_frozen(risk):
        low, high = map(float, risk.support())
        pmf, cdf, sf, ppf = map(quietly, (risk.pmf, risk.cdf, risk.ccdf, risk.icdf))
        if has_formula(risk, "ccdf"):
            return Counts(pmf, cdf, sf, ppf, (low, high), None)
        return Counts(pmf, cdf if has_formula(risk, "cdf") else None, None, ppf, (low, high), None)
    dist, shapes = risk.dist, _scipy.parameters(risk)[0]
    pmf, cdf, sf, ppf = (quietly(f, *shapes) for f in (dist.pmf, dist.cdf, dist.sf, dist.ppf))
    low, high = map(float, dist.support(*shapes))
    family, own_pmf = _scipy.family_of(dist), _scipy.overrides(dist, "pmf")
    if family == "zipf":
        sf = partial(_zipf_tail, shapes[0])
        return Counts(pmf, partial(_complement, sf), sf, ppf, (low, high), family)
    if not _scipy.overrides(dist, "sf"):
        return Counts(
            pmf,
            cdf if _scipy.overrides(dist, "cdf") else None,
            None,
            ppf,
            (low, high),
            family,
            own_pmf,
        )
    cdf = cdf if _scipy.overrides(dist, "cdf") else partial(_complement, sf)
    return Counts(pmf, cdf, sf, ppf, (low, high), family, own_pmf)


def _zipf_tail(power: float, k: FloatArray) -> FloatArray:
    return special.zeta(power, np.maximum(k, 0) + 1) / special.zeta(power, 1)


def _complement(tail: Function, k: FloatArray) -> FloatArray:
    return 1 - tail(k)


def discrete_law(risk: Any, key: Hashable) -> Marginal:
    """Return the law; the message of a ValueError follows "cannot be used:"."""
    loc = _scipy.parameters(risk)[1] if _scipy.is_frozen(risk) else 0.0
    if hasattr(getattr(risk, "dist", None), "xk"):
        weights = as_probabilities(risk.dist.pk)
        return Discrete(shifted(risk.dist.xk, loc), weights / weights.sum())
    counts = counts_of(risk)
    low, high = counts.support
    whole = high - low < _MAX_TABLE and (counts.family is None or high - low < 2**12)
    centre = low if whole else float(counts.ppf(np.array(0.5)))
    if not np.isfinite(centre):
        raise ValueError("SciPy finds no median for it")
    # A power tail never ends, and asking costs less than listing it.
    far = centre + _MAX_TABLE // 2
    endless = far < high and counts.pmf(np.array(far)) > _UNDERFLOW
    for reach in [_MAX_TABLE] if whole else [] if endless else 64 * 4 ** np.arange(8):
        values = np.arange(max(low, centre - reach), min(high, centre + reach) + 1.0)
        weights = counts.pmf(values)
        if not weights.min() >= 0:
            raise ValueError(f"its pmf is {weights.min()} at {values[np.argmin(weights)]:g}")
        ended = all(values[k] == counts.support[k] or weights[k] < _UNDERFLOW for k in (0, -1))
        # Only SciPy's own families are known to have no further atoms after a run of zeros.
        last = whole or reach == _MAX_TABLE // 2 or counts.family is not None
        if ended and abs(weights.sum() - 1) < (1e-7 if last else _PMF_ERROR):
            return _listed(counts, values, weights, loc)
        if whole:
            raise ValueError(f"its probabilities add up to {weights.sum():.10g}, not 1")
    if np.isfinite(low) and counts.cdf and counts.sf:
        return WideLattice(counts.cdf, counts.sf, counts.support, centre, loc, key)
    if np.isfinite(low) and counts.family is not None:
        cdf, sf = summed_tail(counts.pmf, counts.support, centre)
        return WideLattice(cdf, sf, counts.support, centre, loc, key)
    raise ValueError(
        f"it spreads over more than {_MAX_TABLE:,} values and SciPy has no formula for its "
        "tail; give a sample, or a Discrete with its far values merged"
    )


def shifted(values: FloatArray, loc: float) -> FloatArray:
    return add([values, loc]) if loc else np.asarray(values, float)


def _listed(counts: Counts, values: FloatArray, weights: FloatArray, loc: float) -> Marginal:
    """Return the law of the atoms that were found, and say how rare any others are."""
    # A pmf that is a difference of the cdf ends in zeros too soon, and only a formula for the tail
    # can rule out atoms that lie too far off, with too little mass, to have been missed.
    beyond = counts.sf is not None and not counts.sf(values[-1:])[0] > _UNDERFLOW
    sure = counts.family is not None or (counts.own_pmf and beyond)
    ends = np.array(counts.support)
    open_ = np.isinf(ends) | ((weights[[0, -1]] == 0) & (not counts.own_pmf))
    atoms, weights = (
        shifted(values[weights > 0], loc),
        tidy_weights(weights[weights > 0], _PMF_ERROR),
    )
    if not open_.any():
        return Discrete(atoms, weights)
    low, high = np.where(open_, ends + loc, atoms[[0, -1]]).tolist()
    law, reach = Steps(atoms, weights, (low, high)), _UNDERFLOW if sure else _PMF_ERROR
    law._reach = (reach if open_[0] else 0.0, reach if open_[1] else 0.0)
    law._causes = ("", "") if sure else ("its pmf cannot show that no mass is left",) * 2
    return law
