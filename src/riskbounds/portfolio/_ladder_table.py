"""The ladder as a table for each measure, in text and in HTML."""

import html
import textwrap
from collections.abc import Sequence
from itertools import cycle
from typing import NamedTuple

from riskbounds.evidence import Bracket
from riskbounds.portfolio._bars import bars, label
from riskbounds.portfolio._digits import end_text, shared_places
from riskbounds.portfolio._ladder import MEASURES, Rung, cases, is_trivial, rungs_used
from riskbounds.portfolio._numbers import letter
from riskbounds.portfolio._order import Number, in_order, is_exact, middle_of, value_of

_HEADINGS = ["proven", "attained", "attained", "proven"]
# A longer name of an entry is wrapped, and so is a longer sentence.
_NAME_WIDTH, _TEXT_WIDTH = 44, 100


class Layout(NamedTuple):
    """For each measure a row per rung, of four numbers and two marks; and the sentences below."""

    title: str
    rows: dict[str, list[list[str]]]
    remarks: list[str]


def ladder_text(ladder: Sequence[Rung], level: float) -> str:
    title, tables, remarks = ladder_layout(ladder, level)
    names = [
        textwrap.wrap(label(at, rung), _NAME_WIDTH, subsequent_indent="    ")
        for at, rung in enumerate(ladder)
    ]
    left = max(len(part) for name in names for part in name)
    cells = [row for rows in tables.values() for row in rows]
    width = max(len(cell) for row in [_HEADINGS, *cells] for cell in row[:4])
    mark = max(len(cell) for row in cells for cell in row[4:])

    def line(name: str, row: Sequence[str]) -> str:
        a, b, c, d = (cell.rjust(width) for cell in row[:4])
        return f"  {name:<{left}}  {a} {row[4]:<{mark}} {b}    {c}  {d} {row[5]}".rstrip()

    lines = [title]
    for measure, rows in tables.items():
        best, worst = f"best {measure}", f"worst {measure}"
        lines += ["", f"  {'':<{left}}  {best:>{2 * width + mark + 2}}{worst:>{2 * width + 6}}"]
        lines.append(line("", [*_HEADINGS, "", ""]))
        for name, row in zip(names, rows, strict=True):
            lines += [line(name[0], row), *(f"  {part}" for part in name[1:])]
    wrapped = [textwrap.fill(one, _TEXT_WIDTH, subsequent_indent="    ") for one in remarks]
    return "\n".join([*lines, "", *wrapped, "", *bars(ladder)])


def ladder_html(ladder: Sequence[Rung], level: float) -> str:
    title, tables, remarks = ladder_layout(ladder, level)
    parts = [f"<p>{title}</p><table>"]
    for measure, rows in tables.items():
        both = (f'<th colspan="2">{case} {measure}</th>' for case in ("best", "worst"))
        parts.append(f"<tr><th></th>{''.join(both)}</tr>")
        parts.append(
            "<tr><th></th><th>{}</th><th>{}</th><th>{}</th><th>{}</th></tr>".format(*_HEADINGS)
        )
        for at, (a, b, c, d, best, worst) in enumerate(rows):
            parts.append(
                f"<tr><th>{html.escape(label(at, ladder[at]))}</th><td>{a} <sup>{best}</sup></td>"
                f"<td>{b}</td><td>{c}</td><td>{d} <sup>{worst}</sup></td></tr>"
            )
    return "".join([*parts, f"</table><p>{'<br>'.join(map(html.escape, remarks))}</p>"])


def ladder_layout(ladder: Sequence[Rung], level: float) -> Layout:
    marks: dict[str, str] = {}
    tables, brackets = {}, []

    def mark(bracket: Bracket) -> str:
        method = bracket.method
        if used := rungs_used(ladder, bracket):
            method += f", from rung{'s' * (len(used) > 1)} {', '.join(map(str, used))}"
        return marks.setdefault(method, letter(len(marks)).lower())

    for measure in MEASURES:
        pairs = [cases(rung, measure) for rung in ladder]
        brackets += (own := [bracket for pair in pairs for bracket in pair])
        places = shared_places(end for one in own for end in (one.lower, one.upper))
        ends = _ends(own, places)
        tables[measure] = [
            [*ends[4 * at : 4 * at + 4], mark(best), mark(worst)]
            for at, (best, worst) in enumerate(pairs)
        ]
    remarks = [
        "Proven: no joint law that fits gives a value beyond this.",
        "Attained: one that fits was found to reach this. The exact case lies between the two.",
    ]
    if any("none" in row[:4] for rows in tables.values() for row in rows):
        remarks.append("None: no finite bound, or no such law, was found.")
    if wide := sum(not bracket.converged for bracket in brackets):
        remarks.append(
            f"In {wide} of {len(brackets)} cases the two are further apart than asked for."
        )
    remarks = [*remarks, "Proven by:", *(f"  {m}  {how}" for how, m in marks.items())]
    return Layout(
        f"The total at level {level}, as each rung adds to what is known:", tables, remarks
    )


def _ends(brackets: Sequence[Bracket], places: int | None) -> list[str]:
    """Return the ends of best and worst cases in turn; one that says nothing is "none"."""
    ends = [end for bracket in brackets for end in _outward(bracket, places)]
    texts = iter(in_order(ends, places))
    return [
        "none" if is_trivial(bracket, way, way == inner) else text
        for bracket, inner in zip(brackets, cycle((1, -1)))
        for way, text in zip((-1, 1), texts, strict=False)
    ]


def _outward(bracket: Bracket, places: int | None) -> list[Number]:
    """Return the two ends. An exact 10 stays 10, though its bracket allows for rounding."""
    lower, upper = bracket.lower, bracket.upper
    nearest = value_of(end_text(middle_of(bracket), 0, places))
    if is_exact(bracket) and lower <= nearest <= upper:
        lower = upper = nearest
    return [Number(lower, -1), Number(upper, 1)]
