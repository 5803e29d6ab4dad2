"""Numbers as a table shows them."""

import math
from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

from riskbounds.evidence import Bracket

# Below this relative gap, a hundredth of what six digits show, a bracket is shown as one number.
ONE_NUMBER = 1e-8
# The digits that are shown, and those beyond which a float holds only the rounding of a sum.
_DIGITS, ALL_DIGITS = 6, 12
_ROUNDINGS = {1: ROUND_CEILING, 0: ROUND_HALF_EVEN, -1: ROUND_FLOOR}
# In a ladder the largest number has this many digits, and the least no fewer than this.
_MOST_DIGITS, _FEWEST_DIGITS = 5, 3
# Beyond so many decimals, and beyond this size, numbers get an exponent.
_MOST_PLACES, _LARGEST = 7, 1e15


def is_closed(lower: float, upper: float) -> bool:
    """Return whether two ends agree, but for the allowances that a bracket makes for rounding."""
    return lower == upper or upper - lower <= ONE_NUMBER * min(abs(lower), abs(upper)) < math.inf


def bracket_text(bracket: Bracket) -> str:
    """Return a bracket to six digits: one number if its ends agree, or both rounded outwards."""
    if is_closed(bracket.lower, bracket.upper):
        return number_text(bracket.upper)
    return f"{end_text(bracket.lower, -1)} to {end_text(bracket.upper, 1)}"


def number_text(value: float) -> str:
    """Return a number to six digits, without an exponent at the sizes of money."""
    return end_text(value, 0)


def end_text(value: float, way: int, places: int | None = None, more: int = 0) -> str:
    """Round up (`way` = 1), down (-1) or to the nearest; to so many decimals, or to six digits.

    With enough `more` digits the way no longer matters.
    """
    if not math.isfinite(value):
        return str(float(value))
    exact, rounding = Decimal(f"{value:.{ALL_DIGITS}g}"), _ROUNDINGS[way]
    if places is not None:
        return f"{exact.quantize(Decimal(1).scaleb(-places - more), rounding) + 0:,f}"
    digits = min(_DIGITS + more, ALL_DIGITS)
    rounded = Context(digits, rounding).plus(exact)
    return (
        f"{rounded.normalize():,f}"
        if 1e5 <= abs(rounded) < _LARGEST
        else f"{float(rounded):,.{digits}g}"
    )


def shared_places(values: Iterable[float]) -> int | None:
    """Return the decimals that suit all of these numbers, if any do; -3 stands for thousands."""
    sizes = [abs(value) for value in values if value and math.isfinite(value)] or [1.0]
    largest = math.floor(math.log10(max(sizes))) + 1
    # What is tiny beside the largest number is 0 but for rounding, and asks for no digits.
    least = math.floor(math.log10(min(s for s in sizes if s > ONE_NUMBER * max(sizes)))) + 1
    places = max(_MOST_DIGITS - largest, _FEWEST_DIGITS - least)
    return places if places <= _MOST_PLACES and max(sizes) < _LARGEST else None
