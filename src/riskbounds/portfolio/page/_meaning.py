"""What the numbers do and do not mean, for a reader who has not seen the program."""

import math
from collections.abc import Sequence

from riskbounds._arguments import complement
from riskbounds.portfolio._portfolio import Portfolio
from riskbounds.portfolio._summary import Summary
from riskbounds.portfolio.page._markup import Content, bullets, tag
from riskbounds.portfolio.page._words import percent


def meaning(portfolio: Portfolio, summaries: Sequence[Summary]) -> list[Content]:
    first = summaries[0]
    level, tail = percent(first.level), percent(complement(first.level))
    terms = {
        "Amounts": "are losses, in the unit and for the period of the input. A negative loss is "
        "a gain. The total is the sum of all risks.",
        "The VaR": f"at {level} is the least amount that the total stays within with a "
        f"probability of at least {level}.",
        "The ES": f"at {level} is the average total over the worst {tail} of outcomes.",
        "The range": "covers every way in which the risks could move together, while each keeps "
        "its own distribution (its marginal). Its ends are proven. Its width is the price of not "
        "knowing the dependence.",
        "Comonotonic": "risks all rise and fall together, so that their VaRs add up, and their "
        "ESs too. That is the worst case for the ES. The VaR can be higher still.",
    }
    limits = {
        "The range is no confidence interval.": "It does not say which values are likely, and its "
        "middle is no estimate. Its ends may need a dependence that is far from any seen so far.",
        "Each risk's distribution is taken as right.": "The range does not cover a wrong "
        "parameter, a risk that was left out, or a future unlike the past.",
        "The worst VaR is not the largest possible loss.": "The total can exceed it with a "
        f"probability of up to {tail}, and the VaR does not say by how much.",
        "The best and the worst cases are not one scenario.": "Each measure and each level may "
        "take another dependence to reach its end.",
    }
    if any(portfolio.sample_sizes):
        limits["A sample is taken as the whole distribution."] = (
            "No loss beyond its largest is allowed for, and neither is sampling error."
        )
    if first.observed_var is not None:
        terms["The observed total"] = (
            "adds up the losses of each row or period of the data. It shows one dependence among "
            "all that the range covers, and is right only if those losses belong together."
        )
    if first.worst_es.lower == math.inf:
        terms["An infinite ES"] = "means that a risk's tail is so heavy that it has no mean."
    parts = (risk for one in summaries for risk in one.contributions)
    if any(r.worst_var is None or math.isnan(r.mean) or math.isnan(r.es) for r in parts):
        terms["n/a"] = "stands for a figure that does not exist, or could not be computed."
    return [_listed(terms), tag("h3", "What they do not mean"), _listed(limits)]


def _listed(points: dict[str, str]) -> Content:
    return bullets([tag("b", start), " ", rest] for start, rest in points.items())
