"""Numbers as text: the digits that a source prints, and those that we show."""

import math
import re
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal, localcontext

# An end of an enclosure first moves outwards by this share, some thousands of units in the last
# place. An end that is a short decimal but for rounding noise then prints alike on all processors.
_NOISE = 1e-12


def number_text(value: float | None) -> str:
    """Write a number with 12 significant digits, which leaves out most rounding noise."""
    return "" if value is None else f"{value + 0.0:.12g}"


def parse_printed(printed: str) -> Decimal:
    """Read a printed number, keeping its last decimal place; ``59%`` is 0.59."""
    return Decimal(printed[:-1]).scaleb(-2) if printed.endswith("%") else Decimal(printed)


def last_place(printed: str) -> Decimal:
    """Return the unit of the last digit of a finite printed number."""
    return Decimal(1).scaleb(int(parse_printed(printed).as_tuple().exponent))


def agreement(value: float, printed: str) -> str | None:
    """Return "rounded" or "truncated" if `value` gives the printed digits that way."""
    ours, theirs = Decimal(number_text(value)), parse_printed(printed)
    if not (ours.is_finite() and theirs.is_finite()):
        return "rounded" if ours == theirs else None
    if abs(ours - theirs) <= last_place(printed) / 2:
        return "rounded"
    same_sign = ours.is_signed() == theirs.is_signed()
    return "truncated" if same_sign and 0 <= abs(ours) - abs(theirs) < last_place(printed) else None


def format_like(printed: str, more: int = 0) -> str:
    """Return the format in which `printed` is written, with `more` digits."""
    mantissa, _, exponent = printed.lower().rstrip("%").partition("e")
    kind = "%" if printed.endswith("%") else "e" if exponent else "f"
    return f".{len(mantissa.partition('.')[2]) + more}{kind}"


def rounded(value: float, spec: str, direction: int = 0) -> float:
    """Return `value` with the digits of the format `spec`: the nearest, or down (-1) or up (1)."""
    found = re.search(r"\.\d+[efg%]$", spec)
    if found is None and direction:
        raise ValueError(f'an end of an enclosure needs a format such as ".3f", got {spec!r}')
    if found is None or not math.isfinite(value):
        return value
    if not direction:
        return float(parse_printed(format(value, found[0])))
    with localcontext(rounding=ROUND_CEILING if direction > 0 else ROUND_FLOOR):
        text = format(Decimal(value + direction * _NOISE * abs(value)), found[0])
    return float(parse_printed(text))


def outwards(lower: float, upper: float, spec: str) -> tuple[str, str]:
    """Return the ends of an enclosure as text that still encloses it.

    Parameters
    ----------
    lower, upper : float
        The ends. The first is rounded down and the second up.
    spec : str
        A format with a precision, such as ``".2f"``, ``",.0f"`` or ``".3g"``.

    Returns
    -------
    tuple of str
        The two ends in that format.
    """
    low, high = rounded(float(lower), spec, -1), rounded(float(upper), spec, 1)
    return format(low + 0.0, spec), format(high + 0.0, spec)
