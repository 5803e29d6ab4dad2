"""The answer at the first level, in a few sentences."""

import math
from collections.abc import Sequence

from riskbounds.evidence import Bracket
from riskbounds.portfolio._digits import number_text
from riskbounds.portfolio._summary import Summary
from riskbounds.portfolio.page._markup import Content, Markup, tag
from riskbounds.portfolio.page._words import figures, percent, proven_range, range_texts

# A range wider than this share of its ends reads better with so many digits less than a table.
_WIDE, _SPARED = 0.01, 2


def headline(summaries: Sequence[Summary]) -> Markup:
    first, *others = summaries
    sentences: list[Content] = [
        [
            f"At the {percent(first.level)} level, whatever the dependence between the risks, "
            "the Value-at-Risk (VaR) of the total ",
            _range(first.best_var, first.worst_var),
            ", and its Expected Shortfall (ES) ",
            _range(first.best_es, first.worst_es),
            ".",
        ]
    ]
    if first.observed_var is not None and first.observed_es is not None:
        var, es = (_strong(number_text(one)) for one in (first.observed_var, first.observed_es))
        sentences.append(["The total as observed has a VaR of ", var, " and an ES of ", es, "."])
    if first.ladder:
        last = first.ladder[-1]
        sentences.append(
            [
                "If all that is stated of the dependence holds, the VaR ",
                _range(last.best_var, last.worst_var),
                ", and the ES ",
                _range(last.best_es, last.worst_es),
                ".",
            ]
        )
    more = f" Also in this report: {', '.join(percent(one.level) for one in others)}."
    remark = tag("p", "Ranges are rounded outwards.", more if others else "", class_="remark")
    return tag("div", (tag("p", one) for one in sentences), remark, class_="answer")


def _range(best: Bracket, worst: Bracket) -> Content:
    """Return what the proven ends say, as the rest of a sentence."""
    least, most = proven_range(best, worst)
    wide = most - least > _WIDE * max(abs(least), abs(most)) or most == math.inf
    low, *rest = range_texts(least, most, _SPARED * wide)
    if not rest:
        return ["is ", tag("strong", "infinite") if least == math.inf else _strong(low)]
    if worst.upper == math.inf:
        endless = "can be infinite" if worst.lower == math.inf else "has no proven upper bound"
        floor = ["is at least ", _strong(low), " and "] if best.lower > -math.inf else ""
        return [floor, tag("strong", endless)]
    if best.lower == -math.inf:
        return ["is at most ", _strong(rest[0])]
    return ["lies between ", _strong(low), " and ", _strong(rest[0])]


def _strong(number: str) -> Markup:
    return tag("strong", figures(number))
