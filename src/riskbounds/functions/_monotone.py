"""From a named or a user's function to monotone ones that bound it."""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from riskbounds._arguments import FloatArray, check_choice
from riskbounds.distributions import Marginal
from riskbounds.functions._pbox import Risk, has_atoms, largest_law
from riskbounds.numerics.arrays import evaluate
from riskbounds.numerics.decimals import common_unit, nearest_decimal, onto_unit
from riskbounds.numerics.rounding import difference

Function = Callable[..., FloatArray]

_NAMES = ("sum", "difference", "product", "ratio", "min", "max")
# A user's function is probed at these tail probabilities, along so many lines for many risks.
_TAILS, _LINES = np.union1d(np.linspace(0, 1, 257), special.expit(np.linspace(-36, 36, 73))), 600
# It may overflow to NaN beyond the first size, and turn by the second share of its value.
_FAR, _NOISE = 1e8, 1e-11


class Majorant(NamedTuple):
    """A function that is monotone in each argument, and never below Psi, or never below -Psi.

    It rises where `signs` is 1 and falls where it is -1. NaN stands for "no bound".
    """

    function: Function
    signs: tuple[int, ...]


def majorants(function: Any, risks: Sequence[Risk], labels: Sequence[str]) -> list[list[Majorant]]:
    """Return those of Psi and those of -Psi: itself alone, if it is monotone on the supports."""
    if function is np.add or (function is np.subtract and len(risks) == 2):
        function = "sum" if function is np.add else "difference"
    adds = isinstance(function, str) and function in ("sum", "difference")
    if isinstance(function, np.ufunc) and function.nin == 2:
        function = _folded(function)
    if callable(function):
        signs: tuple[int, ...] | None = _probe(function, risks, labels)
    else:
        check_choice(function, "function, if it is a name,", _NAMES)
        if function in ("difference", "ratio") and len(risks) != 2:
            raise ValueError(f"a {function} takes two risks, got {len(risks)}")
        function, signs = _named(function, risks, labels)
    if all(map(has_atoms, risks)):
        lattices = [risk._lattice for risk in risks]
        unit = common_unit(lattices, [1] * len(risks)) if adds else None
        function = partial(_keeping_ties, function, unit)
    if signs is not None:
        negated = Majorant(lambda *x: -function(*x), tuple(-sign for sign in signs))
        return [[Majorant(function, signs)], [negated]]
    if len(risks) > 2:
        raise ValueError(
            "a product is not monotone where a risk can change sign; for more than two risks "
            "use grid_bounds, which takes them two at a time"
        )
    ways = list(product((1, -1), repeat=2))
    return [[_over_box(function, side, risks, way) for way in ways] for side in (1, -1)]


def _keeping_ties(function: Function, unit: int | None, *x: Any) -> FloatArray:
    """Undo the rounding: exactly for a sum of multiples of 1 / `unit`, else to 12 digits."""
    if unit is None:
        return nearest_decimal(function(*x))
    return onto_unit(function(*x), unit, sum(map(abs, x)))


def _named(
    name: str, risks: Sequence[Risk], labels: Sequence[str]
) -> tuple[Function, tuple[int, ...] | None]:
    """Return the function, and its directions if it is monotone."""
    if name == "difference":
        return np.subtract, (1, -1)
    if name not in ("product", "ratio"):
        fold = {"sum": np.add, "min": np.minimum, "max": np.maximum}[name]
        return _folded(fold), (1,) * len(risks)
    signs = [1 if risk.support[0] >= 0 else -1 if risk.support[1] <= 0 else 0 for risk in risks]
    if name == "product":
        overall = int(np.prod(signs))
        return _folded(_multiply), tuple(overall * sign for sign in signs) if overall else None
    bottom = risks[1]
    at_zero = bottom.cdf(0.0) > bottom.cdf_left(0.0) if isinstance(bottom, Marginal) else False
    if not signs[1] or at_zero:
        cause = "is 0 with positive probability" if at_zero else "can change sign"
        raise ValueError(f"the ratio is not monotone, since its denominator {labels[1]} {cause}")
    return partial(_divide, signs[1]), (signs[1], -signs[0]) if signs[0] else None


def _folded(function: Function) -> Function:
    return lambda *x: reduce(function, x)


def _multiply(x: Any, y: Any) -> FloatArray:
    """Multiply; 0 times an infinite end of a support is 0, since the risk itself is finite."""
    if isinstance(x, float) and 0 < abs(x) < np.inf:
        return x * y
    return np.where((x == 0) | (y == 0), 0.0, x * y)


def _divide(sign: int, x: Any, y: Any) -> FloatArray:
    """Divide by a risk of this `sign`; 0 over an end of its support at 0 is 0, likewise."""
    if isinstance(x, float) and x != 0:
        return sign * x / abs(y)
    return np.where(x == 0, 0.0, sign * x / abs(y))


def _over_box(psi: Function, side: int, risks: Sequence[Risk], signs: tuple[int, ...]) -> Majorant:
    """Return the largest `side` Psi between (x, y) and two ends of the supports: a corner's."""
    a, b = (np.float64(risk.support[sign < 0]) for risk, sign in zip(risks, signs, strict=True))
    return Majorant(
        lambda x, y: reduce(np.maximum, [side * psi(*at) for at in product((x, a), (y, b))]), signs
    )


def _probe(function: Function, risks: Sequence[Risk], labels: Sequence[str]) -> tuple[int, ...]:
    """Return the directions of a user's function, from lines across the supports."""
    points = [
        np.union1d(largest_law(risk, 1).isf(_TAILS), -largest_law(risk, -1).isf(_TAILS))
        for risk in risks
    ]
    rng, signs = np.random.default_rng(0), []
    for index, line in enumerate(points):
        at = [x if len(risks) == 2 else rng.choice(x, _LINES) for x in points]
        at = np.broadcast_arrays(*(line if i == index else x[:, None] for i, x in enumerate(at)))  # type: ignore[assignment]
        values = evaluate(lambda *x: np.broadcast_to(function(*x), x[0].shape), at)
        undefined = np.isnan(values)
        for risk, x in zip(risks, at, strict=True) if undefined.any() else ():
            undefined &= (risk.support[0] < x) & (x < risk.support[1]) & (abs(x) < _FAR)
        if undefined.any():
            raise ValueError(f"function is NaN at {_place(at, undefined)}, inside the supports")
        sizes = abs(values)
        noise = _NOISE * np.minimum(sizes[:, 1:], sizes[:, :-1])
        change = difference(values[:, 1:], values[:, :-1])
        rises, falls = change > noise, change < -noise
        if rises.any() and falls.any():
            raise ValueError(
                f"function is not monotone in {labels[index]}: it rises at {_place(at, rises)} "
                f"and falls at {_place(at, falls)}"
            )
        signs.append(-1 if falls.any() else 1)
    return tuple(signs)


def _place(at: Sequence[FloatArray], where: np.ndarray) -> str:
    found = np.argwhere(where)
    row, column = found[len(found) // 2]
    return "(" + ", ".join(f"{x[row, column]:.4g}" for x in at) + ")"
