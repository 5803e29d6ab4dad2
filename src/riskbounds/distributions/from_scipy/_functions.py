"""The `Functions` of a continuous SciPy law, from which it is tabulated."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from riskbounds._arguments import FloatArray
from riskbounds.distributions._discrete import running_sums
from riskbounds.distributions._user import Function, Quiet
from riskbounds.distributions.from_scipy import _objects as objects
from riskbounds.distributions.tables import Functions, with_integrated_tails

# A truncation divides by a mass from quadrature, which a kink in the density spoils by this much.
_TRUNCATION_ERROR = 1e-4


def functions_of(law: Any, *shapes: Any) -> Functions:
    """Return the functions of a new-style law, or of a family in its standard position."""
    if type(law) is stats.rv_histogram and hasattr(law, "_hbins"):
        return _histogram(law)
    family, (noise, panels) = objects.family_of(law), objects.cost_of(law)
    # The von Mises law is on the circle, and SciPy lets its cdf wind on beyond 0 and 1.
    low, high = (-np.pi, np.pi) if family == "vonmises" else map(float, law.support(*shapes))
    cdf, sf, ppf, pdf = objects.methods(law, "cdf", "sf", "ppf", "pdf", shapes=shapes)
    functions = Functions(cdf, sf, ppf, pdf, (low, high), noise=noise, panels=panels)
    if isinstance(law, stats.Mixture):
        return _mixture(law, functions)
    # The density of kstwo is a difference quotient of its distribution function.
    no_density = objects.is_family(law) and not objects.has_formula(law, "pdf", "logpdf")
    truncated = objects.is_truncated(law)
    return replace(
        functions,
        pdf=None if no_density or family == "kstwo" else pdf,
        # Far out, a truncation's quantile is lost in the sum of a large and a small probability.
        own_ppf=objects.has_formula(objects.layers(law)[-1], "ppf") and not truncated,
        by_quadrature=objects.by_quadrature(law),
        mass_error=_TRUNCATION_ERROR if truncated else functions.mass_error,
    )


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
        Quiet(dist.ppf),
        None,
        (float(edges[0]), float(edges[-1])),
        breaks=edges,
        gaps=np.column_stack([edges[:-1], edges[1:]])[masses == 0],
    )


def _mixture(risk: Any, functions: Functions) -> Functions:
    kept = [(part, w) for part, w in zip(risk.components, risk.weights, strict=True) if w]
    weights, parts = [w for _, w in kept], [functions_of(part) for part, _ in kept]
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
