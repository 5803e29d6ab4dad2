"""Each risk's own figures and its contributions, with bars."""

from collections.abc import Sequence

from riskbounds.portfolio._contributions import Contribution
from riskbounds.portfolio._summary import Summary
from riskbounds.portfolio._summary_table import row_of, shown_and_rest
from riskbounds.portfolio.page._charts import amount_bars
from riskbounds.portfolio.page._markup import Content, Markup, isolated, table, tag
from riskbounds.portfolio.page._words import counted, figures, percent

_HEADINGS = ["Risk", "Mean", "Own VaR", "To the worst ES", "To the worst VaR, in one worst case"]
_WORDS = [
    "The mean and the VaR are those of each risk alone. A risk's contribution to the worst ES is "
    "its own ES, and these add up to the worst ES.",
    "Its contribution to the worst VaR is its mean over the lowest tail scenarios of the "
    "dependence that was found to attain that VaR. This is one worst case among several: another "
    "may give the same total and divide it differently, so it is no rule for allocating capital. "
    "The contributions are not rescaled, and their sum can differ from the worst VaR.",
]
_WITHOUT_LADDER = "These worst cases leave out what is stated of the dependence."


def risk_tables(summaries: Sequence[Summary]) -> list[Content]:
    tables = [_at_level(summary) for summary in summaries if summary.contributions]
    words = _WORDS + [_WITHOUT_LADDER] * bool(summaries[0].ladder)
    return [[tag("p", one) for one in words], tables] if tables else []


def _at_level(summary: Summary) -> list[Content]:
    risks, rest = shown_and_rest(summary.contributions)
    caption, others = f"At {percent(summary.level)}", f"The other {counted(len(rest), 'risk')}"
    bars = zip(
        amount_bars([risk.es for risk in risks], "attained"),
        amount_bars([risk.worst_var for risk in risks], "proven"),
        strict=True,
    )
    rows = [_row(isolated(risk.name), [risk], both) for risk, both in zip(risks, bars, strict=True)]
    total = _row("Sum", summary.contributions)
    if not rest:
        return [table(caption, _HEADINGS, [*rows, total], "risks summed")]
    largest = f"{caption}: the {len(risks)} risks with the largest ES"
    each = (_row(isolated(risk.name), [risk]) for risk in rest)
    folded = table(f"{caption}: {others.lower()}", _HEADINGS, each, "risks")
    return [
        table(largest, _HEADINGS, [*rows, _row(others, rest), total], "risks summed"),
        tag("details", tag("summary", f"{others}, one by one"), folded),
    ]


def _row(
    name: Content, risks: Sequence[Contribution], bars: Sequence[Markup] = (Markup(), Markup())
) -> list[Content]:
    _, mean, var, es, worst = map(figures, row_of("", risks))
    return [name, mean, var, [es, bars[0]], [worst, bars[1]]]
