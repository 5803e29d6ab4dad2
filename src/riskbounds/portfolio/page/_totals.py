"""The tables of the total: at each level, and on each rung of the ladder."""

from collections.abc import Sequence
from dataclasses import replace

from riskbounds.portfolio._ladder_table import ladder_layout
from riskbounds.portfolio._summary import Summary
from riskbounds.portfolio._summary_table import OBSERVED, RANGES, total_layout
from riskbounds.portfolio.page._markup import Content, bullets, sentence, table, tag
from riskbounds.portfolio.page._pictures import ladder_picture, rung_name
from riskbounds.portfolio.page._words import figures, percent

_CASES = {
    "best": "the least that any dependence gives",
    "observed": "the losses as they fell together in the data",
    "comonotonic": "all risks rise and fall together",
    "worst": "the most that any dependence gives",
}


def total_tables(summaries: Sequence[Summary]) -> list[Content]:
    parts: list[Content] = []
    for summary in summaries:
        _, (_, *cells), remarks = total_layout(replace(summary, warnings=[]))
        rows = [
            [[case.capitalize(), " ", tag("small", _CASES.get(case, ""))], *map(figures, both)]
            for case, *both in cells
        ]
        parts.append(table(f"At {percent(summary.level)}", ["Case", "VaR", "ES"], rows, "cases"))
        # The words above the tables and beside the cases stand for the others.
        own = [remark for remark in remarks if remark not in (RANGES, OBSERVED)]
        parts += [tag("p", sentence(remark), class_="remark") for remark in own]
    words = "The best and the worst case are taken over all dependence between the risks. "
    return [tag("p", words, RANGES), parts]


def ladders(summaries: Sequence[Summary]) -> list[Content]:
    parts = [_ladder(summary) for summary in summaries if summary.ladder]
    words = (
        "Each rung of this ladder adds one statement of the dependence to those above it, and so "
        "leaves fewer joint laws. Its ranges hold only if those statements do."
    )
    return [tag("p", words), parts] if parts else []


def _ladder(summary: Summary) -> list[Content]:
    _, tables, remarks = ladder_layout(summary.ladder, summary.level)
    parts: list[Content] = [
        tag("h3", f"At {percent(summary.level)}"),
        ladder_picture(summary.ladder, summary.level),
    ]
    headings = ["Rung", "Best, proven", "Best, attained", "Worst, attained", "Worst, proven"]
    for measure, cells in tables.items():
        rows = [
            [
                rung_name(at, summary.ladder[at]),
                [figures(a), tag("sup", " ", best)],
                figures(b),
                figures(c),
                [figures(d), tag("sup", " ", worst)],
            ]
            for at, (a, b, c, d, best, worst) in enumerate(cells)
        ]
        parts.append(table(f"The {measure} at {percent(summary.level)}", headings, rows))
    # The methods are indented, and start with their marks.
    methods = [remark.split(maxsplit=1) for remark in remarks if remark.startswith(" ")]
    prose = " ".join(remark for remark in remarks if not remark.startswith(" "))
    marked = ([tag("b", mark), " ", sentence(how)] for mark, how in methods)
    return [parts, tag("p", prose, class_="remark"), bullets(marked, "remark marked")]
