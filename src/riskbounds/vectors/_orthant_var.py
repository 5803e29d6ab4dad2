"""Multivariate Value-at-Risk, as points on a level curve of a distribution or of a bound."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from riskbounds._arguments import (
    FloatArray,
    check_count,
    check_each,
    check_level,
    check_real,
    complement,
)
from riskbounds.distributions.internal import doubt_at
from riskbounds.numerics.arrays import finite_array
from riskbounds.numerics.rounding import SNAP
from riskbounds.vectors._crossings import crossings
from riskbounds.vectors._inputs import as_vector_risk
from riskbounds.vectors._vector_risk import VectorRisk

# A user's probability may leave [0, 1] by its rounding.
_TOLERANCE = 1e-9
# Stand-ins for a probability of 0 in a logarithm, and for a gap of 0, which needs a sign.
_NO_CHANCE, _NO_GAP = 1e-30, 1e-17
# A point is refused if the doubt about the law could move it by this share of its distance.
_MAX_MOVE = 1e-3


def lower_orthant_var(
    risk: Any,
    level: ArrayLike,
    *,
    steps: int = 33,
    directions: ArrayLike | None = None,
    origin: ArrayLike | None = None,
    rtol: float = 1e-6,
    vectorized: bool = False,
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
    level : float or array_like
        Strictly between 0 and 1. Several levels are searched together.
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
    vectorized : bool
        Whether a callable also takes a table with one threshold per row, and returns one value
        for each, as the bounds of this package do. All rays are then searched in a few calls.

    Returns
    -------
    ndarray, shape (m, k)
        One point per ray. For several levels, their shape comes first.
    """
    return _level_curve(risk, level, False, steps, directions, origin, rtol, vectorized)


def upper_orthant_var(
    risk: Any,
    level: ArrayLike,
    *,
    steps: int = 33,
    directions: ArrayLike | None = None,
    origin: ArrayLike | None = None,
    rtol: float = 1e-6,
    vectorized: bool = False,
) -> FloatArray:
    """Return points of the upper-orthant VaR, the boundary of {s: H(s) <= 1 - level}.

    This is Definition 17. H is the joint tail of a law, or a decreasing function of one
    threshold vector, such as ``lambda s: dual_tail_probability(risks, s)``. In that case S
    reaches each point in all components at once with a probability of at most 1 - level,
    whatever the dependence. The parameters and the result are those of `lower_orthant_var`.
    """
    return _level_curve(risk, level, True, steps, directions, origin, rtol, vectorized)


def _level_curve(
    risk: Any,
    level: Any,
    upper: bool,
    steps: int,
    directions: ArrayLike | None,
    origin: ArrayLike | None,
    rtol: float,
    vectorized: bool,
) -> FloatArray:
    given, steps = check_each(level, check_level, "level"), check_count(steps, "steps")
    levels = given.ravel()
    if not levels.size:
        raise ValueError("level is empty: give one level, or several")
    if not isinstance(vectorized, bool | np.bool_):
        raise TypeError(f"vectorized must be True or False, got {vectorized!r:.60}")
    if not 1e-14 <= check_real(rtol, "rtol") < 1:
        raise ValueError(f"rtol must be at least 1e-14 and less than 1, got {rtol:g}")
    rays = None if directions is None else finite_array(directions, "directions")
    if rays is not None and (rays.ndim != 2 or not rays.size or (rays <= 0).any()):
        raise ValueError("directions must be a table of positive numbers with one row per ray")
    start = None if origin is None else finite_array(origin, "origin")
    if start is not None and (start.ndim != 1 or not start.size):
        raise ValueError(f"origin must be one vector, got shape {start.shape}")
    if callable(risk) and not isinstance(risk, type):
        if start is None:
            start = np.zeros(2 if rays is None else rays.shape[1])
        function = _on_rows(risk, vectorized)
        curves = _curves(function, levels, upper, start, np.ones(start.size), rays, steps, rtol)
    else:
        law = as_vector_risk(risk, "risk")
        curves = np.array(
            [_curve_of(law, one, upper, start, rays, steps, rtol) for one in levels.tolist()]
        )
    return curves.reshape(*given.shape, *curves.shape[1:])


def _curves(
    function: Callable[[FloatArray], FloatArray],
    levels: FloatArray,
    upper: bool,
    start: FloatArray,
    scale: FloatArray,
    rays: FloatArray | None,
    steps: int,
    rtol: float,
) -> FloatArray:
    """Return the curves of a function of many thresholds, with shape (levels, rays, k)."""
    if rays is None:
        rays = scale * _fan(steps, scale.size)
    if start.shape != scale.shape or rays.shape[1] != scale.size:
        raise ValueError(
            f"origin and directions must have shapes ({scale.size},) and (m, {scale.size}), "
            f"got {start.shape} and {rays.shape}"
        )
    allowed = np.array([complement(level) for level in levels.tolist()])

    def probabilities(points: FloatArray) -> FloatArray:
        values = function(points)
        if (wrong := np.flatnonzero(~((values >= -_TOLERANCE) & (values <= 1 + _TOLERANCE)))).size:
            value, point = values[wrong[0]], points[wrong[0]]
            raise ValueError(f"risk must return a probability, got {value:g} at {point}")
        return values

    def excess(values: FloatArray, which: np.ndarray) -> FloatArray:
        """Return what is negative exactly in the set, and about linear in log distance."""
        inside = values <= allowed[which] if upper else values >= levels[which]
        gap = abs(np.log(np.maximum(values if upper else 1 - values, _NO_CHANCE) / allowed[which]))
        return np.maximum(gap, _NO_GAP) * np.where(inside, -1, 1)

    if (excess(probabilities(start[None].copy()), np.arange(len(levels))) < 0).any():
        raise ValueError(f"origin must lie below the curve, but the level is met at {start}")
    return start + crossings(
        lambda moves, which: excess(probabilities(start + moves), which), rays, len(levels), rtol
    )


def _on_rows(risk: Callable[..., Any], vectorized: bool) -> Callable[[FloatArray], FloatArray]:
    """Return a user's function as one of a table of thresholds."""

    def function(points: FloatArray) -> FloatArray:
        if not vectorized:
            return np.array([check_real(risk(point), "the value of risk") for point in points])
        values = finite_array(risk(points), "the value of risk")
        if values.shape != (len(points),):
            raise ValueError(
                f"a vectorized risk must return one value per row of its thresholds, so shape "
                f"({len(points)},), got shape {values.shape}"
            )
        return values

    return function


def _curve_of(
    law: VectorRisk,
    level: float,
    upper: bool,
    start: FloatArray | None,
    rays: FloatArray | None,
    steps: int,
    rtol: float,
) -> FloatArray:
    """Return the curve of a law, in a frame that suits its components at this level."""
    low, high = np.array([c.ppf([level / (2 * law.dimension), level]) for c in law.components]).T
    scale = np.where(high > low, high - low, np.maximum(abs(high), 1.0))
    if start is None:
        ends = np.array([component.support[0] for component in law.components])
        start = np.where(np.isfinite(ends), ends, low) if law.continuous else low - scale / 2
    method = law.sf if upper else law.cdf
    # A probability within rounding of the level is on it, which matters on a jump or in a gap.
    snap = SNAP * any(component._jumps for component in law.components)

    def function(points: FloatArray) -> FloatArray:
        values = method(*points.T) if law._built_in else [float(method(*row)) for row in points]
        return np.asarray(values) * (1 - snap if upper else 1 + snap)

    points = _curves(function, np.array([level]), upper, start, scale, rays, steps, rtol)[0]
    # A point is refused if the law changes around it by less than it is known.
    doubt = np.sum([doubt_at(c, x) for c, x in zip(law.components, points.T, strict=True)], axis=0)
    before, after = (function(points + way * _MAX_MOVE * (points - start)) for way in (-1, 1))
    if (loose := np.flatnonzero(abs(after - before) < doubt)).size:
        raise ValueError(
            f"the curve cannot be placed near {points[loose[0]]}: the probabilities of risk are "
            f"known only to within {doubt[loose[0]]:.2g} there, and change by less"
        )
    return points


def _fan(steps: int, dimension: int) -> FloatArray:
    """Return directions spread evenly over the positive orthant."""
    if dimension == 1:
        return np.ones((1, 1))
    if dimension == 2:
        angles = (np.arange(steps) + 0.5) * (np.pi / 2 / steps)
        return np.column_stack([np.cos(angles), np.sin(angles)])
    weights = -np.log(stats.qmc.Halton(dimension, scramble=False).random(steps + 1)[1:])
    return weights / np.linalg.norm(weights, axis=1, keepdims=True)
