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
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from scipy import stats
from scipy.optimize import elementwise

from riskbounds._arguments import FloatArray
from riskbounds.distributions._discrete import running_sums

Function = Callable[[FloatArray], FloatArray]

# The families whose tails are a quadrature, at least far out, of a density that has a formula.
_BY_QUADRATURE = {"genhyperbolic", "geninvgauss", "norminvgauss", "skewnorm"}
# The families whose density is as slow as their tails, at 1 to 10 ms a point: the absolute error
# of those, and how many panels of 17 points a tail is worth.
_COSTLY = {
    "ksone": (0.0, 100),
    "kstwo": (0.0, 100),
    "levy_stable": (1e-13, 20),
    "studentized_range": (1e-11, 12),
}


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
    mass_error : float
        If so, by how much the density's integral may miss 1 and be scaled to it.
    noise, panels : float, int or None
        For a law whose every value is slow, the absolute error of its tails and the work allowed.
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
    mass_error: float = 1e-9
    noise: float = 0.0
    panels: int | None = None
    breaks: FloatArray = field(default_factory=lambda: np.empty(0))
    gaps: FloatArray | None = None

    def middle(self, levels: FloatArray) -> FloatArray:
        """Return quantiles near the median: those of `ppf` if `cdf` bears them out, else roots."""
        guess = self.ppf(levels)
        if np.isfinite(guess).all():
            # An atom may carry the distribution function past a level.
            before = self.cdf(guess - 1e-9 * (abs(guess) + np.ptp(guess)) - 1e-300)
            if np.all((self.cdf(guess) > levels - 0.05) & (before < levels + 0.05)):
                return guess
        (low, high), ends = self.support, [end for end in self.support if np.isfinite(end)]
        start = ends if len(ends) == 2 else [-1.0, 1.0]
        if len(ends) == 1:
            start = sorted(
                [ends[0], ends[0] + 1e-6 * (1 + abs(ends[0])) * (1 if np.isinf(high) else -1)]
            )

        def miss(x: FloatArray, level: FloatArray) -> FloatArray:
            return self.cdf(np.clip(x, low, high)) - level

        with np.errstate(all="ignore"):
            found = elementwise.bracket_root(miss, *start, args=(levels,))
            found = elementwise.find_root(
                miss, found.bracket, args=(levels,), tolerances={"fatol": 0.01}, maxiter=200
            )
        return found.x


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
    """Return `function` without warnings, and with NaN for the points at which it fails."""
    return partial(_quiet_call, function, shapes)


def _quiet_call(function: Callable[..., Any], shapes: Sequence[Any], x: FloatArray) -> FloatArray:
    def attempt(x: FloatArray) -> FloatArray:
        try:
            return np.asarray(function(x, *shapes), float)
        except (ArithmeticError, IndexError, RuntimeError, TypeError, ValueError):
            if x.size < 2:
                return np.full(x.shape, np.nan)
            return np.concatenate([attempt(half) for half in np.array_split(x, 2)])

    x = np.asarray(x, float)
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        return attempt(x.ravel()).reshape(x.shape) if x.size else x


def frozen_functions(dist: Any, shapes: Sequence[Any]) -> Functions:
    """Return the functions of a continuous family in its standard position."""
    family, (low, high) = family_of(dist), dist.support(*shapes)
    if type(dist) is stats.rv_histogram and hasattr(dist, "_hbins"):
        return _histogram(dist)
    if family == "vonmises":
        # A law on the circle, whose distribution function SciPy lets wind on beyond 0 and 1.
        low, high = -np.pi, np.pi
    noise, panels = cost_of(dist)
    # The density of kstwo is a difference quotient of its distribution function.
    has_density = overrides(dist, "pdf", "logpdf") and family != "kstwo"
    return Functions(
        quietly(dist.cdf, *shapes),
        quietly(dist.sf, *shapes),
        quietly(dist.ppf, *shapes),
        quietly(dist.pdf, *shapes) if has_density else None,
        (float(low), float(high)),
        own_ppf=overrides(dist, "ppf"),
        by_quadrature=by_quadrature(dist),
        noise=noise,
        panels=panels,
    )


def by_quadrature(dist: Any) -> bool:
    return family_of(dist) in _BY_QUADRATURE or not overrides(dist, "cdf")


def cost_of(dist: Any) -> tuple[float, int | None]:
    return _COSTLY.get(str(family_of(dist)), (0.0, None))


def _histogram(dist: Any) -> Functions:
    """Add up the bins from both ends, which keeps the digits of the level of each empty one."""
    edges = np.asarray(dist._hbins, float)
    masses = dist.pdf((edges[:-1] + edges[1:]) / 2) * np.diff(edges)
    filled = np.flatnonzero(masses)
    masses, edges = masses[filled[0] : filled[-1] + 1], edges[filled[0] : filled[-1] + 2]
    below, above = running_sums(masses, True), running_sums(masses[::-1], True)[::-1]
    return Functions(
        lambda x: np.interp(x, edges, below),
        lambda x: np.interp(-x, -edges[::-1], above[::-1]),
        quietly(dist.ppf),
        None,
        (float(edges[0]), float(edges[-1])),
        breaks=edges,
        gaps=np.column_stack([edges[:-1], edges[1:]])[masses == 0],
    )
