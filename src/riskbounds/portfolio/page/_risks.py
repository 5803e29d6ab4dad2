"""Each risk's own figures and its contributions, with bars."""

import math
from collections.abc import Sequence

from riskbounds.portfolio._contributions import Contribution
from riskbounds.portfolio._digits import number_text
from riskbounds.portfolio._summary import Summary
from riskbounds.portfolio.page._charts import amount_bars
from riskbounds.portfolio.page._markup import Content, Markup, isolated, table, tag
from riskbounds.portfolio.page._words import counted, figures, percent

# Of more risks than the first number, a table shows as many as the second, and folds the rest.
_ALL, _LARGEST = 25, 15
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
    risks, caption = summary.contributions, f"At {percent(summary.level)}"
    rest: list[Contribution] = []
    if len(risks) > _ALL:
        ranked = sorted(risks, key=lambda risk: (math.isnan(risk.es), -risk.es))
        risks, rest = ranked[:_LARGEST], ranked[_LARGEST:]
        caption += f": the {_LARGEST} risks with the largest ES"
    bars = zip(
        amount_bars([risk.es for risk in risks], "attained"),
        amount_bars([risk.worst_var for risk in risks], "proven"),
        strict=True,
    )
    rows = [_row(isolated(risk.name), [risk], both) for risk, both in zip(risks, bars, strict=True)]
    others = f"The other {counted(len(rest), 'risk')}"
    rows += [_row(others, rest)] if rest else []
    rows.append(_row("Sum", summary.contributions))
    shown = table(caption, _HEADINGS, rows, "risks summed")
    if not rest:
        return [shown]
    each = (_row(isolated(risk.name), [risk]) for risk in rest)
    folded = table(f"At {percent(summary.level)}: {others.lower()}", _HEADINGS, each, "risks")
    return [shown, tag("details", tag("summary", f"{others}, one by one"), folded)]


def _row(
    name: Content, risks: Sequence[Contribution], bars: Sequence[Markup] = (Markup(), Markup())
) -> list[Content]:
    """Return the sums of these risks' figures; a sum is unknown if one of its terms is."""
    columns = zip(*((r.mean, r.var, r.es, r.worst_var) for r in risks), strict=True)
    sums = (sum(math.nan if one is None else one for one in column) for column in columns)
    mean, var, es, worst = (figures(number_text(total)) for total in sums)
    return [name, mean, var, [es, bars[0]], [worst, bars[1]]]
