"""Ranges and bars in SVG.

Widths are percentages and all else is in pixels, so a chart fills any screen and its text keeps
its size. Marks differ in shape, and not only in colour.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from riskbounds.portfolio._bars import Bar
from riskbounds.portfolio.page._axis import Axis
from riskbounds.portfolio.page._markup import Content, Markup, tag

# In pixels: the room for an arrow above the plot, the plot, a line of text, and a row's bar.
_HEADROOM, _PLOT, _LINE, _ROW = 26, 220, 16, 18
# In pixels: the widest column, the width of a digit, and that of a plot on a phone.
_COLUMN, _DIGIT, _PHONE = 22, 8.5, 270
# A single value stays in sight with this height in pixels, or this share of the width.
_THINNEST, _NARROWEST = 2, 0.004
_SHAPES = {
    "comonotonic": "M0-7.5L7.5 0L0 7.5L-7.5 0Z",
    "observed": "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0Z",
    "up": "M-7 0L0-10L7 0Z",
    "down": "M-7 0L0 10L7 0Z",
    "left": "M0-7L-9 0L0 7Z",
    "right": "M0-7L9 0L0 7Z",
}


class Column(NamedTuple):
    """The proven ends at one level, the values to mark by their shapes, and if it was asked for."""

    label: str
    proven: tuple[float, float]
    marks: dict[str, float]
    asked: bool


def column_chart(columns: Sequence[Column], axis: Axis, description: str) -> Markup:
    """Return a range above each level. No line joins them, since nothing is proven in between."""

    def y(share: float) -> float:
        return round(_HEADROOM + _PLOT * (1 - share), 1)

    parts: list[Content] = []
    for share, number in (ticks := axis.ticks()):
        parts.append(tag("line", x2="100%", y1=y(share), y2=y(share), class_="grid"))
        parts.append(tag("text", number, x=-6, y=y(share) + 4, text_anchor="end"))
    room = _PHONE / len(columns)
    width = round(min(_COLUMN, room * 0.7), 1)
    # Labels that would touch on a phone take turns on several lines.
    longest = _DIGIT * max(len(column.label) for column in columns)
    lines = min(math.ceil(longest / room), len(columns))
    for at, (label, (low, high), marks, asked) in enumerate(columns):
        top, bottom = y(axis.share(high)), y(axis.share(low))
        drawn: list[Content] = []
        if low < math.inf:
            height = round(max(bottom - top, _THINNEST), 1)
            place = {"x": -width / 2, "y": round((top + bottom - height) / 2, 1)}
            drawn.append(tag("rect", **place, width=width, height=height, class_=_kind(asked)))
        if high == math.inf:
            drawn += [_mark("up", 0, top), tag("text", "∞", y=top - 13, text_anchor="middle")]
        if low == -math.inf:
            drawn.append(_mark("down", 0, bottom))
        drawn += [_mark(k, 0, y(axis.share(v))) for k, v in marks.items() if math.isfinite(v)]
        below = y(0) + 8 + _LINE * (1 + at % lines)
        drawn.append(tag("text", label, y=below, text_anchor="middle", class_=_kind(asked)))
        parts.append(tag("svg", drawn, x=_percent((at + 0.5) / len(columns))))
    foot = y(0) + 10 + _LINE * (lines + 1)
    parts.append(tag("text", "level", x="50%", y=foot, text_anchor="middle"))
    chart = tag("svg", parts, width="100%", height=foot + 8, role="img", aria_label=description)
    overhang = max(longest - room, 0) / 2
    left = max(6 + _DIGIT * max(len(number) for _, number in ticks), overhang)
    return tag("div", chart, style=f"padding:0 {overhang:.0f}px 0 {left:.0f}px")


def range_row(bar: Bar, axis: Axis) -> Markup:
    """Return the proven range of one rung, with the attained one inside it."""
    parts = [
        tag("line", x1=_percent(share), x2=_percent(share), y2=_ROW, class_="grid")
        for share, _ in axis.ticks()
    ]
    for ends, kind, inset in ((bar.proven, "proven", 1), (bar.attained, "attained", 6)):
        if ends and bar.proven[0] < math.inf:
            parts.append(_span(axis.share(ends[0]), axis.share(ends[1]), inset, _ROW, kind))
    for way, shape, x in ((-1, "left", "0"), (1, "right", "100%")):
        if way * math.inf in bar.proven:
            parts.append(_mark(shape, x, _ROW / 2))
    return _decoration(parts, "100%", _ROW)


def axis_row(axis: Axis) -> Markup:
    """Return the numbers of the ticks, to stand below some `range_row`."""
    numbers = (
        tag("text", number, x=_percent(share), y=_LINE - 3, text_anchor="middle")
        for share, number in axis.ticks()
    )
    return _decoration(numbers, "100%", _LINE)


def amount_bars(values: Sequence[float | None], kind: str) -> list[Markup]:
    """Return bars from 0 on one scale. What is unknown has none, and no scale holds infinity."""
    if math.inf in values:
        return [Markup()] * len(values)
    finite = [value if value is not None and math.isfinite(value) else 0.0 for value in values]
    size = max(map(abs, finite), default=0.0) or 1.0
    low, high = min([0.0, *finite]) / size, max([0.0, *finite]) / size

    def bar(value: float) -> Markup:
        start, stop = ((end / size - low) / (high - low) for end in sorted([0.0, value]))
        zero = _percent(-low / (high - low))
        line = tag("line", x1=zero, x2=zero, y2=_ROW / 2, class_="zero")
        return _decoration([_span(start, stop, 1, _ROW / 2, kind), line], "100%", _ROW / 2)

    return [bar(value) if value else Markup() for value in finite]


def legend(meanings: dict[str, str]) -> Markup:
    """Return what each shape, or each kind of range, stands for."""

    def sample(kind: str) -> Markup:
        if kind in _SHAPES:
            return _mark(kind, 7, 11 if kind == "up" else 7)
        return tag("rect", x=1, y=2, width=13, height=10, class_=kind)

    keys = (tag("li", _decoration(sample(k), 16, 14), text) for k, text in meanings.items())
    return tag("ul", keys, class_="legend")


def _kind(asked: bool) -> str:
    return "proven" if asked else "added"


def _span(start: float, stop: float, inset: float, height: float, kind: str) -> Markup:
    width = max(stop - start, _NARROWEST)
    place = {"x": _percent((start + stop - width) / 2), "y": inset}
    return tag("rect", **place, width=_percent(width), height=height - 2 * inset, class_=kind)


def _mark(shape: str, x: float | str, y: float) -> Markup:
    return tag("svg", tag("path", d=_SHAPES[shape], class_=shape), x=x, y=y)


def _decoration(content: Content, width: float | str, height: float) -> Markup:
    """Return a picture that a screen reader skips, since its numbers stand beside it."""
    return tag("svg", content, width=width, height=height, aria_hidden="true")


def _percent(share: float) -> str:
    return f"{100 * share + 0.0:.2f}%"
