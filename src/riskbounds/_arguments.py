"""Types, and checks of the arguments, that many public functions share."""

import math
from collections.abc import Callable
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.float64]
Seed: TypeAlias = int | np.random.Generator | None
Side: TypeAlias = Literal["upper", "lower"]


class Bounds(NamedTuple):
    """A lower and an upper bound: numbers, or arrays in the shape of the argument."""

    lower: Any
    upper: Any


def check_real(value: object, name: str) -> float:
    """Return `value` as a finite float."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be one real number, got {type(value).__name__}")
    if not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, got {value}")
    return float(value)


def check_level(level: object, name: str = "level") -> float:
    """Return `level` as a float strictly between 0 and 1."""
    value = check_real(level, name)
    if not 0 < value < 1:
        hint = f"; for {value:g}% write {value / 100:g}" if 50 <= value < 100 else ""
        raise ValueError(f"{name} must lie strictly between 0 and 1, got {value:g}{hint}")
    return value


def check_each(given: Any, check: Callable[[object, str], float], name: str) -> FloatArray:
    """Return one number or a list of them as an array of that shape, after a `check` of each."""
    entries = np.asarray(given, object)
    if np.ma.is_masked(given):
        raise ValueError(f"{name} must not hold masked entries")
    labels = [f"{name}{list(at) or ''}" for at in np.ndindex(entries.shape)]
    return np.array([*map(check, entries.flat, labels)], float).reshape(entries.shape)


def complement(level: float) -> float:
    """Return 1 - level, reading `level` as the decimal that was typed.

    In binary, 1 - 0.9 falls just short of 0.1, which would put the level on the wrong side
    of an atom of that size.
    """
    return float(1 - Decimal(repr(float(level))))


def check_count(value: object, name: str, minimum: int = 1) -> int:
    """Return `value` as an int of at least `minimum`."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be an integer, got {value!r}")
    if int(value) < minimum:
        raise ValueError(f"{name} must be at least {minimum}, got {value}")
    return int(value)


def check_choice(value: object, name: str, choices: tuple[str, ...]) -> None:
    """Refuse a `value` that is not one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, got {value!r}")


def check_side(side: object) -> bool:
    """Return whether `side` asks for the upper bound."""
    check_choice(side, "side", ("upper", "lower"))
    return side == "upper"


def as_rng(rng: Seed) -> np.random.Generator:
    """Return a generator from a seed or a generator; None asks for fresh entropy."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"rng must be a non-negative integer or a numpy Generator, got {rng!r}"
        ) from None
