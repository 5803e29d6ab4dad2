"""Multivariate Value-at-Risk, as points on a level curve of a distribution or of a bound."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, stats

from riskbounds._arguments import FloatArray, check_count, check_level, check_real, complement
from riskbounds.distributions.internal import doubt_at
from riskbounds.numerics.arrays import finite_array
from riskbounds.numerics.rounding import SNAP
from riskbounds.vectors._inputs import as_vector_risk
from riskbounds.vectors._vector_risk import VectorRisk

# Distances stay within floats, and a user's probability may leave [0, 1] by its rounding.
_MAX_LOG_DISTANCE, _TOLERANCE = 600.0, 1e-9
# Stand-ins for a probability of 0 in a logarithm, and for a gap of 0, which needs a sign.
_NO_CHANCE, _NO_GAP = 1e-30, 1e-17
# A point is refused if the doubt about the law could move it by this share of its distance.
_MAX_MOVE = 1e-3


def lower_orthant_var(
    risk: Any,
    level: float,
    *,
    steps: int = 33,
    directions: ArrayLike | None = None,
    origin: ArrayLike | None = None,
    rtol: float = 1e-6,
) -> FloatArray:
    """Return points of the lower-orthant VaR, the boundary of {s: G(s) >= level}.

    This is Definition 17. Each row of the result is where a ray from `origin` enters the set, and
    lies inside it. If G is a lower bound on P(S < s), then S stays below each point in all
    components at once with a probability of at least `level`, whatever the dependence.

    Parameters
    ----------
    risk : VectorRisk, table or callable
        A law, whose distribution function is G, or an increasing function G of one threshold
        vector, such as ``lambda s: dual_min_cdf(risks, s)``.
    level : float
        Strictly between 0 and 1.
    steps : int
        The number of rays, if `directions` is not given.
    directions : array_like, shape (m, k), optional
        The positive direction of each ray. By default they fan out over the positive orthant,
        for k = 2 in order from the first axis to the second, and for a law they are scaled to
        the size of each component.
    origin : array_like, shape (k,), optional
        A point outside the set. For a law one is chosen; for a callable it is 0 by default, in
        two dimensions unless `directions` has another number.
    rtol : float
        The accuracy of each point, relative to its distance from `origin`.
    """
    return _level_curve(risk, level, False, steps, directions, origin, rtol)


def upper_orthant_var(
    risk: Any,
    level: float,
    *,
    steps: int = 33,
    directions: ArrayLike | None = None,
    origin: ArrayLike | None = None,
    rtol: float = 1e-6,
) -> FloatArray:
    """Return points of the upper-orthant VaR, the boundary of {s: H(s) <= 1 - level}.

    This is Definition 17. H is the joint tail of a law, or a decreasing function of one
    threshold vector, such as ``lambda s: dual_tail_probability(risks, s)``. In that case S
    reaches each point in all components at once with a probability of at most 1 - level,
    whatever the dependence. The parameters and the result are those of `lower_orthant_var`.
    """
    return _level_curve(risk, level, True, steps, directions, origin, rtol)


def _level_curve(
    risk: Any,
    level: float,
    upper: bool,
    steps: int,
    directions: ArrayLike | None,
    origin: ArrayLike | None,
    rtol: float,
) -> FloatArray:
    level, steps = check_level(level), check_count(steps, "steps")
    if not 1e-14 <= check_real(rtol, "rtol") < 1:
        raise ValueError(f"rtol must be at least 1e-14 and less than 1, got {rtol:g}")
    rays = None if directions is None else finite_array(directions, "directions")
    if rays is not None and (rays.ndim != 2 or not rays.size or (rays <= 0).any()):
        raise ValueError("directions must be a table of positive numbers with one row per ray")
    function, start, scale = _function_and_frame(risk, level, upper, rays, origin)
    if rays is None:
        rays = scale * _fan(steps, scale.size)
    if start.shape != scale.shape or rays.shape[1] != scale.size:
        raise ValueError(
            f"origin and directions must have shapes ({scale.size},) and (m, {scale.size}), "
            f"got {start.shape} and {rays.shape}"
        )
    allowed = complement(level)

    def excess(point: FloatArray) -> float:
        """Return a value that is negative exactly in the set, and about linear in log distance."""
        value = check_real(function(point), "the value of risk")
        if not -_TOLERANCE <= value <= 1 + _TOLERANCE:
            raise ValueError(f"risk must return a probability, got {value:g} at {point}")
        inside = value <= allowed if upper else value >= level
        gap = abs(math.log(max(value if upper else 1 - value, _NO_CHANCE) / allowed))
        return max(gap, _NO_GAP) * (-1 if inside else 1)

    if excess(start) < 0:
        raise ValueError(f"origin must lie below the curve, but the level is met at {start}")
    points, guesses = [], [0.0]
    for ray in rays:
        guess = guesses[-1] if len(guesses) < 3 else 2 * guesses[-1] - guesses[-2]
        guesses.append(_crossing(excess, start, ray, guess, rtol))
        points.append(start + math.exp(guesses[-1]) * ray)
        if isinstance(risk, VectorRisk):
            _require_pinned(risk, function, start, points[-1])
    return np.array(points)


def _require_pinned(
    law: VectorRisk, function: Callable[[FloatArray], Any], start: FloatArray, point: FloatArray
) -> None:
    """Refuse a point of the curve around which the law changes by less than it is known."""
    doubt = sum(float(doubt_at(c, x)) for c, x in zip(law.components, point, strict=True))
    before, after = (function(point + way * _MAX_MOVE * (point - start)) for way in (-1, 1))
    if abs(after - before) < doubt:
        raise ValueError(
            f"the curve cannot be placed near {point}: the probabilities of risk are known only "
            f"to within {doubt:.2g} there, and change by less"
        )


def _function_and_frame(
    risk: Any, level: float, upper: bool, rays: FloatArray | None, origin: ArrayLike | None
) -> tuple[Callable[[FloatArray], Any], FloatArray, FloatArray]:
    """Return the function of a threshold, the origin, and the scale of each component."""
    start = None if origin is None else finite_array(origin, "origin")
    if start is not None and (start.ndim != 1 or not start.size):
        raise ValueError(f"origin must be one vector, got shape {start.shape}")
    if callable(risk) and not isinstance(risk, type):
        if start is None:
            start = np.zeros(2 if rays is None else rays.shape[1])
        return risk, start, np.ones(start.size)
    law = as_vector_risk(risk, "risk")
    low, high = np.array([c.ppf([level / (2 * law.dimension), level]) for c in law.components]).T
    scale = np.where(high > low, high - low, np.maximum(abs(high), 1.0))
    if start is None:
        ends = np.array([component.support[0] for component in law.components])
        start = np.where(np.isfinite(ends), ends, low) if law.continuous else low - scale / 2
    method = law.sf if upper else law.cdf
    # A probability within rounding of the level is on it, which matters on a jump or in a gap.
    snap = SNAP * any(component._jumps for component in law.components)
    return lambda point: float(method(*point)) * (1 - snap if upper else 1 + snap), start, scale


def _fan(steps: int, dimension: int) -> FloatArray:
    """Return directions spread evenly over the positive orthant."""
    if dimension == 1:
        return np.ones((1, 1))
    if dimension == 2:
        angles = (np.arange(steps) + 0.5) * (np.pi / 2 / steps)
        return np.column_stack([np.cos(angles), np.sin(angles)])
    weights = -np.log(stats.qmc.Halton(dimension, scramble=False).random(steps + 1)[1:])
    return weights / np.linalg.norm(weights, axis=1, keepdims=True)


def _crossing(
    excess: Callable[[FloatArray], float],
    start: FloatArray,
    ray: FloatArray,
    guess: float,
    rtol: float,
) -> float:
    """Return the logarithm of the least multiple of `ray` found inside the set."""
    inside = []

    @functools.cache
    def along(distance: float) -> float:
        value = excess(start + math.exp(distance) * ray)
        if value < 0:
            inside.append(distance)
        return value

    limit = _MAX_LOG_DISTANCE - max(math.log(ray.max()), 0)
    near = min(max(guess, -limit), limit)
    sign = math.copysign(1, along(near))
    stride = min(max(1.2 * abs(along(near)), 0.01), 1.0)
    while sign * along(far := min(max(near + sign * stride, -limit), limit)) > 0:
        if far == -limit:
            return far
        if far == limit:
            raise ValueError(f"level is never met in the direction {ray}")
        near, stride = far, 2 * stride
    optimize.brentq(along, near, far, xtol=rtol / 2, maxiter=500)
    return min(inside)
