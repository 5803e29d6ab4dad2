"""The quantile grid of Williamson and Downs."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from riskbounds._arguments import FloatArray, check_count
from riskbounds.distributions.copulas import Copula
from riskbounds.functions._knowledge import Knowledge, Union
from riskbounds.functions._monotone import Function, Majorant, majorants
from riskbounds.functions._pbox import PBox, Risk, as_risks, corner, largest_law
from riskbounds.numerics.arrays import CACHE, blocks
from riskbounds.numerics.rounding import NEAR

_MAX_STEPS = 200_000
# The search under a copula starts from up to 2 to this power of tiles along each side.
_FIRST_TILES = 6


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
        The number N of cells. Time grows at most with its square, and memory in proportion.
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
        union = known.union(signs)
        convolve = partial(_convolve_under, union) if union else _convolve
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            convolve(function, x, y, best)
    return np.minimum.accumulate(best)


def _convolve(function: Function, x: FloatArray, y: FloatArray, out: FloatArray) -> None:
    """Lower each out[m] to the least function(x[i], y[m - i])."""
    for row, value in enumerate(x):
        rest = out[row:]
        np.fmin(rest, function(value, y[: rest.size]), out=rest)


def _convolve_under(
    union: Union, function: Function, x: FloatArray, y: FloatArray, out: FloatArray
) -> None:
    """Lower out[m] to function(x[i], y[j]), for the first m / N that the `union` of tails fits.

    The union is costly, so the pairs (i, j) are taken in square tiles, which are quartered down to
    single pairs. No pair in a tile has a smaller union than its first, or a smaller value than its
    last. A tile is dropped if both together would still gain nothing.
    """
    # The extra entry takes the pairs whose union fits no m / N.
    steps, best = x.size, np.append(out, -np.inf)

    def visit(i: np.ndarray, j: np.ndarray, side: int) -> None:
        first = np.ceil(np.fmin(union(i / steps, j / steps) - NEAR, 1) * steps).astype(int)
        np.fmin.at(best, first, function(x[i], y[j]))
        if side == 1:
            return
        np.minimum.accumulate(best, out=best)
        least = function(x.take(i + side - 1, mode="clip"), y.take(j + side - 1, mode="clip"))
        hopeful, half = ~(least >= best[first]) & (first < steps), side // 2
        i = (i[hopeful, None] + [0, 0, half, half]).ravel()
        j = (j[hopeful, None] + [0, half, 0, half]).ravel()
        inside = np.flatnonzero((i < steps) & (j < steps))
        for part in blocks(inside.size, budget=max(CACHE, steps)) if inside.size else []:
            visit(i[inside[part]], j[inside[part]], half)

    side = 2 ** max(steps.bit_length() - _FIRST_TILES, 0)
    i, j = np.mgrid[:steps:side, :steps:side].reshape(2, -1)
    visit(i, j, side)
    out[:] = best[:-1]
