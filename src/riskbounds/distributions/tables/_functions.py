"""The functions that a law is tabulated from, and tails from a density where its own are poor."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from scipy.optimize import elementwise

from riskbounds._arguments import FloatArray
from riskbounds.distributions._user import Function
from riskbounds.distributions.tables._axis import Axis
from riskbounds.numerics.quadrature import integrate_rows
from riskbounds.numerics.rounding import SMALLEST, TINY

# Of the integral of a density: a little below the tolerance of a fit.
_RTOL = 1e-11
# Beyond the last point, the integral goes on over panels that end this far along the axis.
_ONWARD = np.append(0, 2.0 ** np.arange(-6, 11))
# This near a finite end, relatively, rounding x blurs the density; a power law takes over.
_NEAR_END = 1e-9
# A density's formula may overflow, and silently give 0, once squares or cubes of its terms do.
# So it is used up to this loss, and this much mass may be lost.
_FARTHEST, _LOST = 1e100, 1e-80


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
            before = self.cdf(guess - 1e-9 * (abs(guess) + np.ptp(guess)) - TINY)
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

        with np.errstate(invalid="ignore", over="ignore"):
            bracket = elementwise.bracket_root(miss, *start, args=(levels,)).bracket
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return elementwise.find_root(
                miss, bracket, args=(levels,), tolerances={"fatol": 0.01}, maxiter=200
            ).x


def integrated_tail(
    density: Function, pole: float, end: float, points: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return the integral of `density` from each point up to `end`, and its error."""
    axis = Axis((pole, end))
    bounded = bool(np.isfinite(end))
    last = end - max(_NEAR_END * abs(end), SMALLEST) if bounded else _FARTHEST

    def height(x: FloatArray) -> FloatArray:
        # Formulas fail far out, as 0 * inf; a loss of mass shows beside the law's own tail.
        return np.nan_to_num(density(x.ravel()), posinf=0.0).reshape(x.shape)

    def integrand(y: FloatArray, _: np.ndarray) -> FloatArray:
        x = axis.backward(y)
        return height(x) * axis.stretch(x)

    y = axis.forward(np.minimum(points, last))
    edges = np.union1d(y, np.minimum(y.max() + _ONWARD, axis.forward(last)))
    spans = np.column_stack([edges[:-1], edges[1:]])
    # One pass tells how large each tail is, so that the second refines only what counts.
    rough = integrate_rows(integrand, spans, 0.0, np.inf)
    allowed = _RTOL * np.cumsum(abs(rough[0])[::-1])[::-1] + _LOST
    parts, loose = np.array(rough), rough[1] > allowed
    if loose.any():
        parts[:, loose] = integrate_rows(integrand, spans[loose], _RTOL, allowed[loose] / 10)
    totals = np.cumsum(np.column_stack([parts, [0, 0]])[:, ::-1], axis=1)[:, ::-1]
    tails, errors = totals[:, np.searchsorted(edges, y)]

    x = np.maximum(np.append(points, last), last)
    if bounded:
        inner = end - 2 * (end - x)
        distances = end - np.array([x, inner])
    else:
        inner, distances = x / 2, np.array([x, x / 2])
    masses = height(np.array([x, inner])) * distances
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        rest = masses[0] * abs(np.log(distances[1] / distances[0])) / np.log(masses[1] / masses[0])
    rest = np.where(np.isfinite(rest) & (rest > 0), rest, 0.0)[:-1]
    return tails + rest, errors + (_NEAR_END if bounded else 1) * rest + _LOST


def _sides(functions: Functions, low: float, high: float) -> list[Function]:
    """Return the lower and the upper tail, each good beyond the far one of `low` and `high`."""

    def tail(sign: int, x: FloatArray) -> FloatArray:
        pdf, (other, end) = functions.pdf, sign * np.array(functions.support[::sign])
        assert pdf is not None
        pole = max(sign * (low, high)[sign < 0] - (high - low), other)
        found = integrated_tail(lambda x: pdf(sign * x), pole, end, np.minimum(sign * x, end))[0]
        return np.where(sign * x < end, found, 0.0)

    return [partial(tail, sign) for sign in (-1, 1)]


def normalised(functions: Functions, low: float, high: float) -> Functions:
    """Scale a density that all but integrates to 1; `low` and `high` lie about its median."""
    if (pdf := functions.pdf) is None:
        return functions
    total = sum(side(np.array([(low + high) / 2]))[0] for side in _sides(functions, low, high))
    if not abs(total - 1) <= functions.mass_error:
        return functions
    return replace(functions, pdf=lambda x: pdf(x) / total)


def with_integrated_tails(functions: Functions) -> Functions:
    """Replace `cdf` and `sf` by the integrals of the density, each taken from its own end."""
    low, high = functions.middle(np.array([0.3, 0.7]))
    functions = normalised(functions, low, high)
    sides = _sides(functions, low, high)

    def tail(upper: bool, x: FloatArray) -> FloatArray:
        found, above = np.empty(x.shape), x > (low + high) / 2
        for side in (False, True):
            if (at := above == side).any():
                found[at] = sides[side](x[at]) if side == upper else 1 - sides[side](x[at])
        return found

    return replace(functions, cdf=partial(tail, False), sf=partial(tail, True))
