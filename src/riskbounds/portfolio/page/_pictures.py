"""The two pictures of ranges: against the level, and on the rungs of the ladder."""

import math
from collections.abc import Sequence
from itertools import chain

from riskbounds.evidence import Bracket
from riskbounds.portfolio._bars import bars_of, label
from riskbounds.portfolio._ladder import MEASURES, Rung
from riskbounds.portfolio._summary import Summary
from riskbounds.portfolio.page._axis import Axis
from riskbounds.portfolio.page._charts import Column, axis_row, column_chart, legend, range_row
from riskbounds.portfolio.page._markup import Content, Markup, isolated, table, tag
from riskbounds.portfolio.page._words import figures, percent, proven_range, range_texts

# The VaR and the ES share an axis, unless one reaches this many times as far as the other.
_ALIKE = 4
# The steps of an upright axis, and of one whose numbers must fit side by side on a phone.
_UPRIGHT, _ACROSS = 6, 4
_MARKS = {"comonotonic": "comonotonic VaR", "observed": "observed total"}
_ENDLESS = "no finite bound"


def level_picture(asked: Sequence[Summary], added: Sequence[Summary]) -> list[Markup]:
    """Return the ranges drawn against the level, and the table of their ends."""
    summaries = sorted([*asked, *added], key=lambda one: one.level)
    wanted = {one.level for one in asked}
    found = [_columns(one, one.level in wanted) for one in summaries]
    ends = {measure: [both[measure].proven for both in found] for measure in MEASURES}
    panels, shown = [], set()
    for measure, axis in _axes(ends, _UPRIGHT).items():
        columns = [both[measure] for both in found]
        shown |= {mark for column in columns for mark in column.marks}
        words = f"The range of the {measure} at each level. The next table has the numbers."
        panels.append(_panel(measure, axis, column_chart(columns, axis, words)))
    keys = {"proven": "proven range"}
    caption = (
        "Whatever the dependence, the value lies within the bar. The levels are not spaced to "
        "scale, and the picture says nothing of those in between."
    )
    if added:
        levels = ", ".join(percent(one.level) for one in added)
        keys["added"] = "proven range at an added level"
        caption += (
            f" Added for this picture, from the marginals alone: {levels}. A shorter "
            "search was made there, so those ranges hold but may be wider than need be."
        )
    keys |= {mark: words for mark, words in _MARKS.items() if mark in shown}
    if math.inf in chain(*chain(*ends.values())):
        keys["up"] = _ENDLESS
    rows = [
        [var.label + " (added)" * (not var.asked), _range_text(var), _range_text(es)]
        for var, es in (both.values() for both in found)
    ]
    numbers = table("The proven ranges, rounded outwards", ["Level", *MEASURES], rows, "cases")
    return [_figure(keys, panels, caption), numbers]


def ladder_picture(ladder: Sequence[Rung], level: float) -> Markup:
    bars = {measure: bars_of(ladder, measure) for measure in MEASURES}
    ends = {measure: [bar.proven for bar in found] for measure, found in bars.items()}
    panels = []
    for measure, axis in _axes(ends, _ACROSS).items():
        rows = [
            [tag("p", rung_name(at, rung)), range_row(bar, axis)]
            for at, (rung, bar) in enumerate(zip(ladder, bars[measure], strict=True))
        ]
        panels.append(_panel(measure, axis, tag("div", rows, axis_row(axis), class_="rungs")))
    keys = {"proven": "proven range", "attained": "from the least to the largest value attained"}
    if math.inf in chain(*chain(*ends.values())):
        keys["right"] = _ENDLESS
    return _figure(keys, panels, f"The ladder at {percent(level)}. The tables have the numbers.")


def rung_name(number: int, rung: Rung) -> Content:
    return [label(number, rung).removesuffix(rung.entry.name), isolated(rung.entry.name)]


def _columns(summary: Summary, asked: bool) -> dict[str, Column]:
    """The comonotonic ES is the top of its range, and gets no mark."""

    def column(best: Bracket, worst: Bracket, **marks: float | None) -> Column:
        known = {mark: value for mark, value in marks.items() if value is not None}
        return Column(percent(summary.level), proven_range(best, worst), known, asked)

    marks = {"comonotonic": summary.comonotonic_var, "observed": summary.observed_var}
    return {
        "VaR": column(summary.best_var, summary.worst_var, **marks),
        "ES": column(summary.best_es, summary.worst_es, observed=summary.observed_es),
    }


def _axes(ranges: dict[str, list[tuple[float, float]]], steps: int) -> dict[str, Axis]:
    ends = {measure: list(filter(math.isfinite, chain(*own))) for measure, own in ranges.items()}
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


def _range_text(column: Column) -> Markup:
    return figures(" to ".join(range_texts(*column.proven)))
