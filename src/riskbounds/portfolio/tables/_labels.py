"""Columns that plainly name the rows. Where heading and values disagree, one is only doubted."""

import re

from riskbounds.portfolio.tables import _headings as words
from riskbounds.portfolio.tables._headings import Kind, ends_in, is_only, names_losses, says
from riskbounds.portfolio.tables._look import SLIGHT, STRONG, Look
from riskbounds.portfolio.tables._values import ENOUGH, FEW

_WEAK = (
    words.YEARS,
    words.PARTS_OF_YEARS,
    words.PERIODS,
    words.TRIALS,
    words.EVENTS,
    words.COUNTERS,
)
# A series of headings is sought among so many.
_NEIGHBOURS = 50
_AGAINST = "by its heading, but not by its values"


def in_series(look: Look, looks: list[Look]) -> bool:
    """Return whether its heading is one of a series, such as A, B, C or NO, SE, DK or x1, x2."""

    def form(name: str) -> object:
        return (len(name), name.isupper()) if words.is_code(name) else re.sub(r"\d+", "0", name)

    name = look.column.name
    if name == "ID" or not (words.is_code(name) or re.search(r"\d", name)):
        return False
    alike = sum(form(other.column.name) == form(name) for other in looks[:_NEIGHBOURS])
    return alike >= (FEW if words.is_code(name) else 2)


def skip_labels(look: Look, looks: list[Look], titled: bool) -> None:
    column, values, name = look.column, look.values, look.column.name
    if ends_in(name, words.DATES) or (values.days and values.size > 4 and not column.text):
        return look.skip(Kind.DATE, "it holds dates")
    if look is looks[0] and values.size >= FEW and values.rising and not column.text:
        timed = ends_in(name, words.TIMES, words.YEARS) and values.in_calendar and not values.whole
        if timed or ((values.months or values.days) and not names_losses(name)):
            return look.skip(Kind.DATE, "it holds dates")
    if values.whole:
        _by_heading(look, looks)
    if look.skipped or look.doubt:
        return None
    if not values.size and not (column.doubtful and words.words_of(name)):
        return look.skip(Kind.TEXT if column.text else Kind.EMPTY, "it holds no numbers")
    if column.text:
        return look.suspect(Kind.MIXED, column.doubtful or column.text, STRONG)
    if look is looks[0] and values.whole:
        _first(look, looks, titled)
    if not (name or look.skipped):
        look.suspect(Kind.MIXED, "it has no heading", STRONG)
    return None


def _by_heading(look: Look, looks: list[Look]) -> None:
    values, name, first = look.values, look.column.name, look is looks[0]
    counts = values.counts_rows or not values.size
    if words.is_code(name) and in_series(look, looks) and not (counts and first):
        return None
    numbers = values.step or (first and (values.rising or len(name) > 1))
    how_many = values.size > 1 and is_only(name, words.HOW_MANY) and not look.column.text
    if how_many and (values.apportion or not numbers):
        return look.suspect(Kind.COUNT, "by its heading", STRONG)
    if ends_in(name, words.NAMES_ROWS):
        return look.skip(Kind.REFERENCE, "it labels the rows")
    alone = len(words.words_of(name)) == 1
    letter = is_only(name, words.LETTERS_THAT_COUNT) and (counts or (first and values.rising))
    weak = ends_in(name, *_WEAK) and (alone or values.ordered or values.years)
    curve = any(kind is Kind.CURVE for kind, _ in words.suggested(name))
    if curve or not (letter or weak or ends_in(name, words.MAY_NAME_ROWS)):
        return None
    if not (counts or values.years):
        tailed = values.size >= ENOUGH and not (values.even or values.ordered or values.dense)
        # Such are "cat event" or "loss per year" in order of size, and the losses of Norway.
        risk = weak and not alone and (names_losses(name) or not first) and not values.dense
        if tailed or risk or (name == "NO" and not values.rising):
            return look.suspect(Kind.REFERENCE, _AGAINST, STRONG)
    return look.skip(Kind.REFERENCE, "it labels the rows")


def _first(look: Look, looks: list[Look], titled: bool) -> None:
    """Skip a first column that numbers the rows under no heading, or under an unknown one."""
    values, name = look.values, look.column.name
    from_start = values.counts_rows and values.low in (0, 1)
    if not words.words_of(name):
        if from_start or values.size == 1:
            look.skip(Kind.INDEX, "it numbers the rows")
        elif values.distinct == values.size and not titled:
            doubt = 0 if values.rising and values.size >= ENOUGH and values.even else SLIGHT
            look.skip(Kind.INDEX, "it has no heading, and was taken for an index", doubt)
    elif len(looks) > 1 and not (names_losses(name) or any(o.values.step for o in looks[1:])):
        long = from_start and values.size > 4
        years = values.counts_rows and values.years and values.size >= FEW
        if says(name, words.MAY_COUNT) and (long or (from_start and len(name) > 1)):
            look.skip(Kind.INDEX, "it numbers the rows")
        elif (long or years) and len(name) > 1 and not in_series(look, looks):
            look.skip(Kind.INDEX, "it counts up by 1, and was taken for an index", SLIGHT)
