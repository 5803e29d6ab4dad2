"""Levels and numbers in the words of the page."""

from decimal import Decimal

from riskbounds.evidence import Bracket
from riskbounds.portfolio._digits import end_text, is_closed, number_text
from riskbounds.portfolio._order import value_of
from riskbounds.portfolio._summary_table import ends_of
from riskbounds.portfolio.page._markup import Markup, joined, tag


def percent(level: float) -> str:
    """Return a level with all its digits, such as 99.5%."""
    return f"{(Decimal(repr(float(level))) * 100).normalize():f}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def figures(text: str) -> Markup:
    """Return a number or a range of a table, which breaks only between its words."""
    words = [tag("span", word, class_="number") for word in text.replace("inf", "∞").split(" to ")]
    return joined([words[0], *((" to ", word) for word in words[1:])])


def proven_range(best: Bracket, worst: Bracket) -> tuple[float, float]:
    return ends_of(best)[0], ends_of(worst)[-1]


def range_texts(low: float, high: float, fewer: int = 0) -> list[str]:
    """Return the ends rounded outwards, to `fewer` digits than a table; or the one they share."""
    if is_closed(low, high):
        return [number_text(high)]
    ends = end_text(low, -1, more=-fewer), end_text(high, 1, more=-fewer)
    # With few digits 12,340 has an exponent, which the digits of a table spare it.
    return [number_text(value_of(end)) for end in ends]
