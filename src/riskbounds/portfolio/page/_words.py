"""Levels and numbers in the words of the page."""

from decimal import Decimal

from riskbounds.portfolio.page._markup import Markup, joined, tag

_SIGNS = {"inf": "∞", "nan": "unknown"}


def percent(level: float) -> str:
    """Return a level with all its digits, such as 99.5%."""
    return f"{(Decimal(repr(float(level))) * 100).normalize():f}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def figures(text: str) -> Markup:
    """Return a number or a range of a table, which breaks only between its words."""
    for word, sign in _SIGNS.items():
        text = text.replace(word, sign)
    words = [tag("span", word, class_="number") for word in text.split(" to ")]
    return joined([words[0], *((" to ", word) for word in words[1:])])
