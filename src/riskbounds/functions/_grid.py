"""The quantile grid of Williamson and Downs."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from riskbounds._arguments import FloatArray, check_count
from riskbounds.distributions.copulas import Copula
from riskbounds.functions._knowledge import Knowledge, Union
from riskbounds.functions._monotone import Majorant, majorants
from riskbounds.functions._pbox import PBox, Risk, as_risks, corner, largest_law
from riskbounds.numerics.rounding import NEAR

_MAX_STEPS = 200_000


def grid_bounds(
    function: str | Callable[..., Any],
    risks: Any,
    *,
    steps: int = 1000,
    copula_at_least: Copula | None = None,
    copula_at_most: Copula | None = None,
    survival_at_least: Copula | None = None,
) -> PBox:
    r"""Enclose the whole law of :math:`\Psi(X_1, X_2)`, or of its iterate over more risks.

    This is (2.9) to (2.14) of Cossette, Denuit and Marceau (2002), with the true ends of the
    supports as the ends of the grid, where the paper has finite ones. So the result encloses the
    bounds of `cdf_bounds` at every `steps`, for unbounded risks too.

    Parameters
    ----------
    function : str or callable
        "sum", "difference", "product", "ratio", "min", "max", or a function of two arrays that
        is monotone in each; see `var_bounds`. More risks are folded in from the left.
    risks : list
        SciPy distributions, samples, or earlier results.
    steps : int
        The number N of cells. Time grows with its square, and memory in proportion.
    copula_at_least, copula_at_most, survival_at_least : Copula, optional
        As for `var_bounds`. With more than two risks only ``Independence()`` will do, and the
        function must rise in both arguments.
    """
    (laws, labels), steps = as_risks(risks), check_count(steps, "steps")
    if steps > _MAX_STEPS:
        raise ValueError(f"steps must be at most {_MAX_STEPS:,}; var_bounds needs no grid")
    known = Knowledge(len(laws), copula_at_least, copula_at_most, survival_at_least)
    known.check_iteration()
    result: Any = laws[0]
    for index, law in enumerate(laws[1:], start=1):
        pair = [result, law]
        names = [labels[0] if index == 1 else "the result so far", labels[index]]
        above, below = known.check_use(majorants(function, pair, names))
        # A partial result is not known to depend on the next risk in any way. What carries over
        # is that each of its cells stands for an orthant of the risks so far.
        rising = [one.signs for one in above] == [(1, 1)]
        if len(laws) > 2 and (copula_at_least or survival_at_least) and not rising:
            raise ValueError("under orthant dependence, function must rise in every risk")
        upper, lower = (_best(found, pair, known, steps) for found in (above, below))
        result = PBox(-lower, upper[::-1])
    return result


def _best(found: list[Majorant], pair: Sequence[Risk], known: Knowledge, steps: int) -> FloatArray:
    """Return, for m = 0, ..., N - 1, a value that is exceeded with probability at most m / N."""
    tails, best = np.arange(steps) / steps, np.full(steps, np.inf)
    for function, signs in found:
        x, y = (s * corner(largest_law(r, s), tails) for r, s in zip(pair, signs, strict=True))
        _convolve(function, x, y, known.union(signs), best)
    return np.minimum.accumulate(best)


def _convolve(
    function: Callable[..., Any], x: FloatArray, y: FloatArray, union: Union | None, out: FloatArray
) -> None:
    """Lower each out[m] to the least function(x[i], y[j]) whose tails come to at most m / N."""
    tails = np.arange(x.size) / x.size
    for row in range(x.size):
        if union is None:
            partners = y[: x.size - row]
        else:
            spent = np.maximum.accumulate(union(tails[row], tails))
            partners = y[np.maximum(np.searchsorted(spent, tails[row:] + NEAR, "right") - 1, 0)]
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            np.fmin(out[row:], function(x[row], partners), out=out[row:])
