"""The two pictures of ranges: against the level, and on the rungs of the ladder."""

import math
from collections.abc import Sequence
from itertools import chain

from riskbounds.portfolio._bars import Bar, bars_of, label
from riskbounds.portfolio._digits import end_text
from riskbounds.portfolio._ladder import MEASURES, Rung
from riskbounds.portfolio.page._axis import Axis
from riskbounds.portfolio.page._charts import Column, axis_row, column_chart, legend, range_row
from riskbounds.portfolio.page._levels import Ranges
from riskbounds.portfolio.page._markup import Content, Markup, isolated, table, tag
from riskbounds.portfolio.page._words import figures, percent

# The VaR and the ES share an axis, unless one reaches this many times as far as the other.
_ALIKE = 4
# The steps of an upright axis, and of one whose numbers must fit side by side on a phone.
_UPRIGHT, _ACROSS = 6, 4
_MARKS = {"comonotonic": "comonotonic VaR", "observed": "observed total"}
_ENDLESS = "no finite bound"


def level_picture(ranges: Sequence[Ranges]) -> list[Markup]:
    """Return the ranges drawn against the level, and the table of their ends."""
    rungs = [one.rung for one in ranges]
    bars = {measure: bars_of(rungs, measure) for measure in MEASURES}
    panels, shown = [], set()
    for measure, axis in _axes(bars, _UPRIGHT).items():
        columns = [
            Column(percent(one.level), bar.proven, one.marks[measure], one.asked)
            for one, bar in zip(ranges, bars[measure], strict=True)
        ]
        shown |= {mark for column in columns for mark in column.marks}
        words = f"The range of the {measure} at each level. The next table has the numbers."
        panels.append(_panel(measure, axis, column_chart(columns, axis, words)))
    keys = {"proven": "proven range"}
    caption = (
        "Whatever the dependence, the value lies within the bar. The levels are not spaced to "
        "scale, and the picture says nothing of those in between."
    )
    if added := [percent(one.level) for one in ranges if not one.asked]:
        keys["added"] = "proven range at an added level"
        caption += (
            f" Added for this picture, from the marginals alone: {', '.join(added)}. A shorter "
            "search was made there, so those ranges hold but may be wider than need be."
        )
    keys |= {mark: words for mark, words in _MARKS.items() if mark in shown}
    if any(math.inf in bar.proven for found in bars.values() for bar in found):
        keys["up"] = _ENDLESS
    rows = [
        [percent(one.level) + " (added)" * (not one.asked), *map(_proven_text, both)]
        for one, *both in zip(ranges, *bars.values(), strict=True)
    ]
    ends = table("The proven ranges, rounded outwards", ["Level", *MEASURES], rows, "cases")
    return [_figure(keys, panels, caption), ends]


def ladder_picture(ladder: Sequence[Rung], level: float) -> Markup:
    bars = {measure: bars_of(ladder, measure) for measure in MEASURES}
    panels = []
    for measure, axis in _axes(bars, _ACROSS).items():
        rows = [
            [tag("p", rung_name(at, rung)), range_row(bar, axis)]
            for at, (rung, bar) in enumerate(zip(ladder, bars[measure], strict=True))
        ]
        panels.append(_panel(measure, axis, tag("div", rows, axis_row(axis), class_="rungs")))
    keys = {"proven": "proven range", "attained": "from the least to the largest value attained"}
    if any(math.inf in bar.proven for found in bars.values() for bar in found):
        keys["right"] = _ENDLESS
    return _figure(keys, panels, f"The ladder at {percent(level)}. The tables have the numbers.")


def rung_name(number: int, rung: Rung) -> Content:
    return [label(number, rung).removesuffix(rung.entry.name), isolated(rung.entry.name)]


def _axes(bars: dict[str, list[Bar]], steps: int) -> dict[str, Axis]:
    ends = {
        measure: [end for bar in found for end in bar.proven if math.isfinite(end)]
        for measure, found in bars.items()
    }
    sizes = [max(map(abs, own)) for own in ends.values() if own]
    if not sizes or max(sizes) <= _ALIKE * min(sizes):
        return dict.fromkeys(ends, Axis(chain(*ends.values()), steps))
    return {measure: Axis(own, steps) for measure, own in ends.items()}


def _panel(measure: str, axis: Axis, *content: Content) -> Markup:
    return tag("div", tag("h3", f"{measure} of the total ", tag("small", axis.unit)), content)


def _figure(keys: dict[str, str], panels: list[Markup], caption: str) -> Markup:
    return tag(
        "figure", legend(keys), tag("div", panels, class_="panels"), tag("figcaption", caption)
    )


def _proven_text(bar: Bar) -> Markup:
    ends = (end_text(end, way) for end, way in zip(bar.proven, (-1, 1), strict=True))
    return figures(" to ".join(dict.fromkeys(ends)))
