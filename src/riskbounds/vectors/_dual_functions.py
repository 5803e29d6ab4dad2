"""The dual functions themselves, for plotting them and for checking that they are admissible."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskbounds._arguments import check_choice, check_count
from riskbounds.numerics.arrays import finite_array
from riskbounds.vectors._inputs import plain


def dual_function(
    points: ArrayLike, count: int, threshold: ArrayLike, gamma: ArrayLike, *, family: str
) -> Any:
    """Evaluate the function f behind a dual bound.

    For n non-negative points, f(x_1) + ... + f(x_n) is at most the indicator of
    x_1 + ... + x_n < s in the family "maximum", and at least that of x_1 + ... + x_n >= s in the
    others. With w = s - n gamma, b = (s - gamma) / (n - 1) and r(x) = sum(x - gamma)^+ / sum(w):

    - "maximum" (Theorem 12): 1/n - min(max_j (x_j - gamma_j)^+ / w_j, 1).
    - "box" (Theorem 14): r(x) if x < b; elsewhere 1 if x >= gamma and 1/2 if not.
    - "pair" (Remark 15, n = 2): as "box", but 0 where x < b and not x >= gamma.
    - "total" (21): min(r(x), 1).

    The family "component" of `dual_tail_probability` is "total" applied to one component.

    Parameters
    ----------
    points : array_like, shape (..., k)
        Where to evaluate f; non-negative.
    count : int
        The number of risks, n.
    threshold : array_like, shape (k,)
        The vector s.
    gamma : array_like, shape (k,)
        The parameter, with 0 <= gamma < s / n.
    family : {"maximum", "box", "pair", "total"}
    """
    check_choice(family, "family", ("maximum", "box", "pair", "total"))
    count = check_count(count, "count", 2)
    if family == "pair" and count != 2:
        raise ValueError(f"count must be 2 for the family 'pair', got {count}")
    x, s = finite_array(points, "points"), finite_array(threshold, "threshold")
    start = finite_array(gamma, "gamma")
    if s.ndim != 1 or not s.size or start.shape != s.shape or x.shape[-1:] != s.shape:
        raise ValueError(
            "threshold, gamma and points must have shapes (k,), (k,) and (..., k), "
            f"got {s.shape}, {start.shape} and {x.shape}"
        )
    width = s - count * start
    if (start < 0).any() or (width <= 0).any():
        raise ValueError(f"gamma must be at least 0 and less than threshold / count, got {start}")
    if (x < 0).any():
        raise ValueError(f"points must not be negative, got {x.min():g}")
    # NumPy reduces quickest over a first axis, so the components go there.
    x = np.ascontiguousarray(np.moveaxis(x, -1, 0))
    s, start, width = (vector.reshape(-1, *[1] * (x.ndim - 1)) for vector in (s, start, width))
    if family == "maximum":
        return plain(1 / count - np.clip(((x - start) / width).max(axis=0), 0, 1))
    ramp = np.maximum((x - start).sum(axis=0), 0) / width.sum()
    if family == "total":
        return plain(np.minimum(ramp, 1))
    inside, above = (x < (s - start) / (count - 1)).all(axis=0), (x >= start).all(axis=0)
    return plain(np.where(inside, ramp * above if family == "pair" else ramp, (1 + above) / 2))
