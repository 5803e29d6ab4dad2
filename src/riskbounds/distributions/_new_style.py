"""SciPy's new-style distributions: what they are made of, and what follows for their accuracy.

SciPy does not say this in public. Where its private names are missing, nothing is assumed, and a
law is tabulated from its `cdf` and `ccdf` like any other.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from riskbounds._arguments import FloatArray
from riskbounds.distributions import _scipy
from riskbounds.distributions._density import with_integrated_tails
from riskbounds.distributions._scipy import Function, Functions, quietly

# A truncation divides by a mass from quadrature, which a kink in the density spoils by this much.
_TRUNCATION_ERROR = 1e-4


def as_frozen(risk: Any) -> Any:
    """Return the frozen twin of a law from `stats.make_distribution`, or else the law itself."""
    for formula in ("_pdf_formula", "_pmf_formula", "_cdf_formula"):
        dist: Any = getattr(getattr(type(risk), formula, None), "__self__", None)
        if isinstance(dist, stats.rv_continuous | stats.rv_discrete):
            names = (dist.shapes or "").replace(",", " ").split()
            if all(hasattr(risk, name) for name in names):
                return dist(*(float(getattr(risk, name)) for name in names))
    return risk


def placed(risk: Any) -> tuple[Any, int]:
    """Return a frozen twin of sign * X and that sign, for a shifted and scaled law that has one."""
    if type(risk).__name__ == "ShiftedScaledDistribution" and _scipy.is_frozen(
        twin := as_frozen(getattr(risk, "_dist", None))
    ):
        sign = 1 if risk.scale > 0 else -1
        return twin.dist(*twin.args, loc=sign * float(risk.loc), scale=abs(float(risk.scale))), sign
    return as_frozen(risk), 1


def has_formula(risk: Any, *functions: str) -> bool:
    """Return whether one of these functions has a formula of its own, if that can be told."""
    overrides = getattr(risk, "_overrides", lambda _: True)
    return any(overrides(f"_{log}{name}_formula") for name in functions for log in ("", "log"))


def _layers(risk: Any) -> list[Any]:
    """Return a law, the law that it is a transformation of, and so on."""
    inner = getattr(risk, "_dist", None)
    return [as_frozen(risk)] if inner is None else [risk, *_layers(inner)]


def _is_truncated(risk: Any) -> bool:
    return any(type(layer).__name__ == "TruncatedDistribution" for layer in _layers(risk))


def by_quadrature(risk: Any) -> bool:
    """Return whether a law's tails are a quadrature of its density, in either style."""
    if isinstance(risk, stats.Mixture):
        return any(map(by_quadrature, risk.components))
    core = _layers(risk)[-1]
    if cost_of(risk)[1]:
        return False
    own = _scipy.by_quadrature(core.dist) if _scipy.is_frozen(core) else None
    return _is_truncated(risk) or (not has_formula(core, "cdf", "ccdf") if own is None else own)


def cost_of(risk: Any) -> tuple[float, int | None]:
    """Return `Functions.noise` and `Functions.panels`, in either style."""
    if isinstance(risk, stats.Mixture):
        return max(map(cost_of, risk.components), key=lambda cost: (cost[0], cost[1] or 0))
    core = _layers(risk)[-1]
    return _scipy.cost_of(core.dist) if _scipy.is_frozen(core) else (0.0, None)


def new_style_functions(risk: Any) -> Functions:
    """Return the functions of a continuous law."""
    (low, high), (noise, panels) = risk.support(), cost_of(risk)
    cdf, sf, ppf, pdf = map(quietly, (risk.cdf, risk.ccdf, risk.icdf, risk.pdf))
    functions = Functions(cdf, sf, ppf, pdf, (float(low), float(high)), noise=noise, panels=panels)
    if isinstance(risk, stats.Mixture):
        return _mixture(risk, functions)
    core, truncated = _layers(risk)[-1], _is_truncated(risk)
    own = (
        _scipy.overrides(core.dist, "ppf") if _scipy.is_frozen(core) else has_formula(core, "icdf")
    )
    return replace(
        functions,
        # Far out, a truncation's quantile is lost in the sum of a large and a small probability.
        own_ppf=own and not truncated,
        by_quadrature=by_quadrature(risk),
        mass_error=_TRUNCATION_ERROR if truncated else functions.mass_error,
    )


def _mixture(risk: Any, functions: Functions) -> Functions:
    kept = [(part, w) for part, w in zip(risk.components, risk.weights, strict=True) if w]
    weights, parts = [w for _, w in kept], [new_style_functions(part) for part, _ in kept]
    parts = [with_integrated_tails(part) if part.by_quadrature else part for part in parts]
    starts, stops = np.array(sorted(part.support for part in parts)).T
    covered = np.maximum.accumulate(stops)
    return replace(
        functions,
        cdf=partial(_weighted, weights, [part.cdf for part in parts]),
        sf=partial(_weighted, weights, [part.sf for part in parts]),
        # SciPy's is a root of the whole, which is slow and at times not found.
        ppf=lambda levels: np.full(np.shape(levels), np.nan),
        support=(float(starts[0]), float(covered[-1])),
        own_ppf=False,
        breaks=np.union1d(starts, stops),
        gaps=np.column_stack([covered[:-1], starts[1:]])[covered[:-1] < starts[1:]],
    )


def _weighted(weights: list[float], functions: list[Function], x: FloatArray) -> FloatArray:
    return np.sum([w * function(x) for w, function in zip(weights, functions, strict=True)], axis=0)
