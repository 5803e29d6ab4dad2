"""The ladder as a bar for each rung, and those bars in text."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from riskbounds.portfolio._digits import end_text, shared_places
from riskbounds.portfolio._ladder import MEASURES, Rung, cases, is_trivial

# In characters: the longest bar, and the longest name beside it.
_BAR_WIDTH, _NAME_WIDTH = 48, 44
# An end without a bound runs this share of the axis beyond all others.
_OVERHANG = 0.1


class Bar(NamedTuple):
    """What no joint law leaves, and the least and the largest value found, if any was."""

    proven: tuple[float, float]
    attained: tuple[float, float] | None


def bars_of(ladder: Sequence[Rung], measure: str) -> list[Bar]:
    found = []
    for best, worst in (cases(rung, measure) for rung in ladder):
        ends = [best.upper] * (not is_trivial(best, 1, inner=True))
        ends += [worst.lower] * (not is_trivial(worst, -1, inner=True))
        if ends and ends[0] > ends[-1]:
            # Ends that cross may enclose the value of one law, so they show no range.
            ends = [ends[0] / 2 + ends[-1] / 2]
        found.append(Bar((best.lower, worst.upper), (ends[0], ends[-1]) if ends else None))
    return found


def finite_range(found: Sequence[Bar]) -> tuple[float, float] | None:
    ends = [end for bar in found for end in (*bar.proven, *(bar.attained or ()))]
    finite = list(filter(math.isfinite, ends))
    return (min(finite), max(finite)) if finite else None


def axis_of(found: Sequence[Bar]) -> tuple[float, float]:
    """Return where the bars start and stop, with room for those that have no end."""
    low, high = finite_range(found) or (0.0, 0.0)
    span = high - low or abs(high) or 1.0
    endless = [any(way * math.inf in bar.proven for bar in found) or low == high for way in (-1, 1)]
    return low - _OVERHANG * span * endless[0], high + _OVERHANG * span * endless[1]


def label(number: int, rung: Rung) -> str:
    return f"{number} {'+ ' * bool(number)}{rung.entry.name}"


def bars(ladder: Sequence[Rung]) -> list[str]:
    """Return the lines of a figure that needs only ASCII."""
    names = [label(at, rung) for at, rung in enumerate(ladder)]
    names = [
        name if len(name) <= _NAME_WIDTH else name[: _NAME_WIDTH - 3] + "..." for name in names
    ]
    left, lines = max(map(len, names)), []
    for measure in MEASURES:
        found = bars_of(ladder, measure)
        if not (ends := finite_range(found)):
            lines += [f"  The {measure} has no finite end to draw.", ""]
            continue
        axis = axis_of(found)
        first, last = (_column(end, axis) for end in ends)
        low, high = (
            end_text(end, way, shared_places(ends)) for end, way in zip(ends, (-1, 1), strict=True)
        )
        scale = f"{'':{first}}{low}"
        if first < last:
            scale += " " + high.rjust(last - len(scale))
        lines.append(f"  {measure:<{left}}  {scale}")
        lines += [f"  {n:<{left}}  {_drawn(b, axis)}" for n, b in zip(names, found, strict=True)]
        lines.append("")
    return [*lines, "  # from the least to the largest value attained    - not ruled out"]


def _column(value: float, axis: tuple[float, float]) -> int:
    return round(min(max((value - axis[0]) / (axis[1] - axis[0]), 0), 1) * (_BAR_WIDTH - 1))


def _drawn(bar: Bar, axis: tuple[float, float]) -> str:
    cells = [" "] * _BAR_WIDTH
    for ends, sign in ((bar.proven, "-"), (bar.attained, "#")):
        if ends:
            first, last = (_column(end, axis) for end in ends)
            cells[first : last + 1] = sign * (last + 1 - first)
    for at, way, arrow in ((0, -1, "<"), (-1, 1, ">")):
        if way * math.inf in bar.proven:
            cells[at] = arrow
    return "".join(cells).rstrip()
