"""The mean of each dual function under the law of one risk, for a batch of parameters.

Every function takes `gamma` and `width` = s - n gamma with shape (m, k), and returns shape (m,).
With `accurate`, errors fall on the large side.
"""

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.numerics.rounding import EPS
from riskbounds.vectors import _component_sum as component_sum
from riskbounds.vectors._line_integral import line_mean, tail_mean
from riskbounds.vectors._vector_risk import VectorRisk


def maximum_mean(
    law: VectorRisk, gamma: FloatArray, width: FloatArray, accurate: bool
) -> FloatArray:
    """Return 1/n minus the mean of the function of Theorem 12.

    The largest of the k ramps exceeds t exactly if X leaves the orthant below gamma + t width,
    so this is the integral of 1 - F(gamma + t width) over [0, 1], in any dimension.
    """
    return line_mean(law._outside, law._scales, list(gamma.T), list(width.T), accurate)


def total_mean(law: VectorRisk, gamma: FloatArray, width: FloatArray, accurate: bool) -> FloatArray:
    """Return the mean of the function (21), a ramp in the sum of the components."""
    start, rise = gamma.sum(axis=1), width.sum(axis=1)
    if law._total is not None:
        return line_mean(law._total, law._scales[:1], [start], [rise], accurate)
    if law.dimension > 2:
        rows = zip(start, rise, strict=True)
        return np.array([component_sum.ramp_mean(law, g, w, accurate) for g, w in rows])
    # The ramp at (x, y) is the length of {t: t < x, start - t < y <= stop - t}, over its rise.
    first, second = law._scales
    stop = start + rise

    def between(x: FloatArray, low: FloatArray, high: FloatArray) -> FloatArray:
        if law._independent:
            return np.maximum(law._box([x, low], [np.inf, high]), 0)
        return np.maximum(law.sf(x, low) - law.sf(x, high), 0)

    strip = line_mean(
        between,
        [first, second, second],
        [np.zeros(len(start)), start, stop],
        [stop, -stop, -stop],
        accurate,
    )
    return strip * (stop / rise) + tail_mean(second, gamma, width, accurate)


def box_mean(
    law: VectorRisk,
    gamma: FloatArray,
    width: FloatArray,
    accurate: bool,
    *,
    count: int,
    trimmed: bool,
) -> FloatArray:
    """Return the mean of the function of Theorem 14, or if `trimmed` that of Remark 15."""
    reach = width / (count - 1)
    top = gamma + reach
    if trimmed or law.dimension <= 2:
        excess = sum(
            reach[:, j] * _slab_mean(law, gamma, reach, j, accurate, trimmed)
            for j in range(law.dimension)
        )
    else:
        rows = zip(gamma.sum(axis=1), top, strict=True)
        excess = np.array([component_sum.excess_in_box(law, g, b, accurate) for g, b in rows])
    rise = width.sum(axis=1)
    ramp = np.divide(excess, rise, out=np.zeros(len(rise)), where=rise > 0)
    beyond = np.maximum(law.sf(*gamma.T) - law._box(list(gamma.T), list(top.T)), 0)
    rounding = 2**law.dimension * EPS if law.dimension > 2 and not law._independent else 0.0
    return ramp + (law._outside(*top.T) + beyond) / 2 + rounding


def _slab_mean(
    law: VectorRisk, gamma: FloatArray, reach: FloatArray, j: int, accurate: bool, trimmed: bool
) -> FloatArray:
    """Average the mass of a box whose lower corner moves from gamma up along axis j.

    If `trimmed` the other coordinates of the corner stay, which integrates x_j - gamma_j over
    the box. If not, the other one falls as fast: (x + y - g)^+ is the length of
    {t: t < x, g - t < y}, and the two axes cover the t on either side of gamma.
    """
    k, low, top = law.dimension, list(gamma.T), list((gamma + reach).T)

    def mass(*corners: FloatArray) -> FloatArray:
        return law._box(corners[:k], corners[k:])

    if trimmed:
        return line_mean(
            lambda x, *corners: mass(*corners[:j], x, *corners[j + 1 :]),
            [law._scales[j]],
            [gamma[:, j]],
            [reach[:, j]],
            accurate,
            [*low, *top],
        )
    step = [reach[:, j] if i == j else -reach[:, j] for i in range(k)]
    return line_mean(mass, law._scales, low, step, accurate, top)
