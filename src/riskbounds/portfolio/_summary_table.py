"""A summary as tables, in text and in HTML."""

import html
import math
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

from riskbounds.evidence import Bracket
from riskbounds.portfolio._contributions import Contribution
from riskbounds.portfolio._digits import number_text
from riskbounds.portfolio._ladder_table import ladder_html, ladder_text
from riskbounds.portfolio._order import Number, in_order, is_exact, middle_of

if TYPE_CHECKING:
    from riskbounds.portfolio._summary import Summary

# A title, rows of which the first has the headings, and the sentences below.
Layout = tuple[str, list[list[str]], list[str]]

# A relative gap that six digits do not show.
_SIX_DIGITS = 1e-6
# Of more risks than the first number, a table lists as many as the second.
_ALL, _LARGEST = 25, 15
# A longer name of a risk loses its middle, and a longer explanation is wrapped.
_NAME_WIDTH, _TEXT_WIDTH = 40, 100
RANGES = "Where a range is shown, the exact value lies within it."
OBSERVED = "Observed: the total of the losses as they fell together in the data."
_PARTS = [
    "A risk's own ES is also its part in the worst ES.",
    "Its part in the worst VaR is its mean over the tail scenarios with the lowest total, and is "
    "not rescaled. That is one worst case among several: another may divide the same total "
    "differently.",
]


def summary_text(summary: "Summary", explained: bool = True) -> str:
    """Return the tables, without the sentences that are always the same unless `explained`."""
    parts = []
    for title, rows, remarks in _layouts(summary):
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [
            "   ".join([f"  {row[0]:<{widths[0]}}", *map(str.rjust, row[1:], widths[1:])])
            for row in rows
        ]
        below = [
            textwrap.fill(remark, _TEXT_WIDTH) if remark in _PARTS else remark
            for remark in remarks
            if explained or remark not in (RANGES, OBSERVED, *_PARTS)
        ]
        parts += [title, "\n".join(lines), "\n".join(below)]
    parts += [ladder_text(summary.ladder, summary.level)] if summary.ladder else []
    return "\n\n".join(filter(None, parts))


def summary_html(summary: "Summary") -> str:
    parts = []
    for title, rows, remarks in _layouts(summary):
        parts.append(f"<p>{title}</p><table>")
        for name, *cells in rows:
            own = "".join(f"<td>{cell}</td>" for cell in cells)
            parts.append(f"<tr><th>{html.escape(name)}</th>{own}</tr>")
        parts.append(f"</table><p>{'<br>'.join(map(html.escape, remarks))}</p>")
    parts += [ladder_html(summary.ladder, summary.level)] if summary.ladder else []
    return "".join(parts)


def total_layout(summary: "Summary") -> Layout:
    worst, remarks = summary.worst_es, [RANGES]
    # The comonotonic ES is the worst one, and is known no better.
    sure = worst.gap <= _SIX_DIGITS * abs(worst.lower) < math.inf and not is_exact(worst)
    cells = {"best": [ends_of(summary.best_var), ends_of(summary.best_es)]}
    if summary.observed_var is not None and summary.observed_es is not None:
        cells["observed"] = [[summary.observed_var], [summary.observed_es]]
        remarks.append(OBSERVED)
    shortfall = [summary.comonotonic_es] if sure else ends_of(worst)
    cells["comonotonic"] = [[summary.comonotonic_var], shortfall]
    cells["worst"] = [ends_of(summary.worst_var), ends_of(worst)]
    for var_or_es in (0, 1):
        _cap(cells["best"][var_or_es], cells["worst"][var_or_es][-1])
    for var, es in (cells["best"], cells["worst"]):
        _cap(var, es[-1])
    numbers = [
        Number(end, way)
        for row in cells.values()
        for cell in row
        for end, way in zip(cell, (-1, 1) if len(cell) > 1 else (0,), strict=True)
    ]
    texts = iter(in_order(numbers))
    rows = [
        [case, *(" to ".join([next(texts) for _ in cell]) for cell in row)]
        for case, row in cells.items()
    ]
    for name in ("best VaR", "worst VaR", "best ES", "worst ES"):
        bracket = getattr(summary, name.lower().replace(" ", "_"))
        if not bracket.converged:
            wide = f"The range of the {name} holds, but is wider than asked for"
            remarks.append(f"{wide}: {bracket.reason}.")
    remarks += [f"Warning: {warning}" for warning in summary.warnings]
    title = f"The total at level {summary.level}, over all dependence between the risks:"
    return title, [["", "VaR", "ES"], *rows], remarks


def _layouts(summary: "Summary") -> list[Layout]:
    return [total_layout(summary), *([_risk_layout(summary)] if summary.contributions else [])]


def ends_of(bracket: Bracket) -> list[float]:
    """Return the one number that a bracket stands for, or else its ends."""
    return [middle_of(bracket)] if is_exact(bracket) else [bracket.lower, bracket.upper]


def _cap(ends: list[float], most: float) -> None:
    """End a range at a number that its exact value is known not to exceed."""
    if ends[0] < most < ends[-1]:
        ends[-1] = most


def shown_and_rest(risks: list[Contribution]) -> tuple[list[Contribution], list[Contribution]]:
    """Return all of a few risks in their order; or of many the largest by ES, and the others."""
    if len(risks) <= _ALL:
        return risks, []
    ranked = sorted(risks, key=lambda risk: math.inf if math.isnan(risk.es) else -risk.es)
    return ranked[:_LARGEST], ranked[_LARGEST:]


def _risk_layout(summary: "Summary") -> Layout:
    risks, rest = shown_and_rest(summary.contributions)
    title = f"Each risk at level {summary.level}" + ", the largest ES first" * bool(rest)
    rows = [["", "mean", "VaR", "ES", "part in the worst VaR"]]
    rows += [row_of(_shortened(risk.name), [risk]) for risk in risks]
    rows += [row_of(f"{len(rest):,} others", rest)] if rest else []
    rows += [row_of("sum", summary.contributions)] if len(risks) > 1 else []
    return f"{title}:", rows, _PARTS


def row_of(name: str, risks: Sequence[Contribution]) -> list[str]:
    columns = zip(*((r.mean, r.var, r.es, r.worst_var) for r in risks), strict=True)
    sums = (sum(math.nan if term is None else term for term in column) for column in columns)
    return [name, *("n/a" if math.isnan(total) else number_text(total) for total in sums)]


def _shortened(name: str) -> str:
    half = (_NAME_WIDTH - 3) // 2
    return name if len(name) <= _NAME_WIDTH else f"{name[:half]}...{name[-half:]}"
