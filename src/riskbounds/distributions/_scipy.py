"""SciPy's distributions of both styles under one set of names, and what they can be trusted with.

SciPy promises little about accuracy. By its documentation and source:

- `ppf` may return any point of a gap in the support, and `isf(t)` may be `ppf(1 - t)`.
- `sf` may be 1 - `cdf`, and so lose all digits below 1e-16.
- Without a formula, `cdf` is one call of `quad` per point, to an absolute 1.5e-8, and `ppf` is a
  root of that.
- `support` may be wider than the support.
- A discrete law subtracts `loc` and then asks for a whole number, which rounding can spoil.
"""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import stats

from riskbounds._arguments import FloatArray

Function = Callable[[FloatArray], FloatArray]

# The families whose distribution function is, at least far out, a quadrature of a density that has a formula.
_BY_QUADRATURE = {"genhyperbolic", "geninvgauss", "norminvgauss", "skewnorm"}
# The families whose density is as slow as their tails, and the absolute error of those.
_COSTLY = {"ksone": 0.0, "kstwo": 0.0, "levy_stable": 1e-13, "studentized_range": 1e-11}


@dataclass(frozen=True)
class Functions:
    """The functions of a continuous law. Each returns NaN where it fails.

    Attributes
    ----------
    cdf, sf, ppf : callable
    pdf : callable or None
        None unless it has a formula of its own.
    support : tuple of float
    own_ppf : bool
        Whether `ppf` has a formula of its own.
    by_quadrature : bool
        Whether the density defines the law, and its tails are rough integrals of it.
    noise : float or None
        For a law whose every value is slow, the absolute error of its tails.
    breaks, gaps : ndarray
        Where the density is known to change abruptly; and if known, a row per gap in the support.
    """

    cdf: Function
    sf: Function
    ppf: Function
    pdf: Function | None
    support: tuple[float, float]
    own_ppf: bool = True
    by_quadrature: bool = False
    noise: float | None = None
    breaks: FloatArray = field(default_factory=lambda: np.empty(0))
    gaps: FloatArray | None = None


def is_frozen(risk: Any) -> bool:
    return isinstance(getattr(risk, "dist", None), stats.rv_continuous | stats.rv_discrete)


def is_discrete(risk: Any) -> bool:
    if is_frozen(risk):
        return isinstance(risk.dist, stats.rv_discrete)
    return any(kind.__name__ == "DiscreteDistribution" for kind in type(risk).__mro__)


def family_of(dist: Any) -> str | None:
    """Return the name of one of SciPy's own families, which a subclass may reuse."""
    return dist.name if type(dist) is type(getattr(stats, str(dist.name), dist.name)) else None


def parameters(risk: Any) -> tuple[list[Any], float, float]:
    """Return the shapes, loc and scale of a frozen distribution."""
    order = [*(risk.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    named = {"loc": 0.0, "scale": 1.0} | dict(zip(order, risk.args, strict=False)) | risk.kwds
    *shapes, loc, scale = (named[key] for key in order)
    return shapes, float(loc), float(scale)


def overrides(dist: Any, *methods: str) -> bool:
    """Return whether a family has its own version of one of these methods."""
    base = stats.rv_discrete if isinstance(dist, stats.rv_discrete) else stats.rv_continuous
    names = [prefix + method for method in methods for prefix in ("", "_")]
    return any(getattr(type(dist), name) is not getattr(base, name) for name in names)


def quietly(function: Callable[..., Any], *shapes: Any) -> Function:
    """Return `function` without warnings, and with NaN for the points at which it overflows."""

    def attempt(x: FloatArray) -> FloatArray:
        try:
            return np.asarray(function(x, *shapes), float)
        except (ArithmeticError, RuntimeError, ValueError):
            if x.size < 2:
                return np.full(x.shape, np.nan)
            return np.concatenate([attempt(half) for half in np.array_split(x, 2)])

    def call(x: FloatArray) -> FloatArray:
        x = np.asarray(x, float)
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            return attempt(x.ravel()).reshape(x.shape) if x.size else x

    return call


def frozen_functions(dist: Any, shapes: Sequence[Any]) -> Functions:
    """Return the functions of a continuous family in its standard position."""
    family, (low, high) = family_of(dist), dist.support(*shapes)
    if type(dist) is stats.rv_histogram and hasattr(dist, "_hbins"):
        return _histogram(dist)
    if family == "vonmises":
        # A law on the circle, whose distribution function SciPy lets wind on beyond 0 and 1.
        low, high = -np.pi, np.pi
    has_density = overrides(dist, "pdf", "logpdf")
    return Functions(
        *(quietly(function, *shapes) for function in (dist.cdf, dist.sf, dist.ppf)),
        quietly(dist.pdf, *shapes) if has_density else None,
        (float(low), float(high)),
        own_ppf=overrides(dist, "ppf"),
        by_quadrature=by_quadrature(dist),
        noise=_COSTLY.get(str(family)),
    )


def by_quadrature(dist: Any) -> bool:
    return family_of(dist) in _BY_QUADRATURE or not overrides(dist, "cdf")


def is_costly(dist: Any) -> bool:
    return family_of(dist) in _COSTLY


def new_style_functions(risk: Any) -> Functions:
    """Return the functions of a continuous law of the new style."""
    low, high = risk.support()
    cdf, sf, ppf, pdf = map(quietly, (risk.cdf, risk.ccdf, risk.icdf, risk.pdf))
    functions = Functions(cdf, sf, ppf, pdf, (float(low), float(high)))
    if not isinstance(risk, stats.Mixture):
        return functions
    parts = zip(risk.components, risk.weights, strict=True)
    starts, stops = np.array(sorted(part.support() for part, weight in parts if weight), float).T
    covered = np.maximum.accumulate(stops)
    return replace(
        functions,
        support=(float(starts[0]), float(covered[-1])),
        own_ppf=False,
        breaks=np.union1d(starts, stops),
        gaps=np.column_stack([covered[:-1], starts[1:]])[covered[:-1] < starts[1:]],
    )


def _histogram(dist: Any) -> Functions:
    """Add up the bins from both ends, which keeps the digits of the level of each empty one."""
    edges = np.asarray(dist._hbins, float)
    masses = dist.pdf((edges[:-1] + edges[1:]) / 2) * np.diff(edges)
    filled = np.flatnonzero(masses)
    masses, edges = masses[filled[0] : filled[-1] + 1], edges[filled[0] : filled[-1] + 2]
    below = np.append(0, np.cumsum(masses)) / masses.sum()
    above = np.append(np.cumsum(masses[::-1])[::-1], 0) / masses.sum()
    return Functions(
        lambda x: np.interp(x, edges, below),
        lambda x: np.interp(-x, -edges[::-1], above[::-1]),
        quietly(dist.ppf),
        None,
        (float(edges[0]), float(edges[-1])),
        breaks=edges,
        gaps=np.column_stack([edges[:-1], edges[1:]])[masses == 0],
    )
