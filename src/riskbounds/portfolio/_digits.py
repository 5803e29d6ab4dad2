"""Numbers as a table shows them."""

import math
from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from riskbounds.evidence import Bracket

# Below this relative gap, a hundredth of what six digits show, a bracket is shown as one number.
_ONE_NUMBER = 1e-8
# In a ladder the largest number has this many digits, and the least no fewer than this.
_MOST_DIGITS, _FEWEST_DIGITS = 5, 3
# Beyond so many decimals, and beyond this size, numbers get an exponent.
_MOST_PLACES, _LARGEST = 7, 1e15


def bracket_text(bracket: Bracket) -> str:
    """Return a bracket to six digits: one number if its ends agree, or both rounded outwards."""
    size = min(abs(bracket.lower), abs(bracket.upper))
    if bracket.gap <= _ONE_NUMBER * size < math.inf or not bracket.gap:
        return number_text(bracket.upper)
    return f"{end_text(bracket.lower, -1)} to {end_text(bracket.upper, 1)}"


def number_text(value: float) -> str:
    """Return a number to six digits, without an exponent at the sizes of money."""
    return f"{float(f'{value:.6g}'):,.0f}" if 1e5 <= abs(value) < _LARGEST else f"{value:,.6g}"


def end_text(value: float, way: int, places: int | None = None) -> str:
    """Round up (`way` = 1) or down, to so many decimals or else to six digits."""
    exact, rounding = Decimal(f"{value:.12g}"), ROUND_CEILING if way > 0 else ROUND_FLOOR
    if places is None or not math.isfinite(value):
        return number_text(float(Context(6, rounding).plus(exact)))
    return f"{exact.quantize(Decimal(1).scaleb(-places), rounding) + 0:,f}"


def shared_places(values: Iterable[float]) -> int | None:
    """Return the decimals that suit all of these numbers, if any do; -3 stands for thousands."""
    sizes = [abs(value) for value in values if value and math.isfinite(value)] or [1.0]
    largest = math.floor(math.log10(max(sizes))) + 1
    # What is tiny beside the largest number is 0 but for rounding, and asks for no digits.
    least = math.floor(math.log10(min(s for s in sizes if s > _ONE_NUMBER * max(sizes)))) + 1
    places = max(_MOST_DIGITS - largest, _FEWEST_DIGITS - least)
    return places if places <= _MOST_PLACES and max(sizes) < _LARGEST else None
