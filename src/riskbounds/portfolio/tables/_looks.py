"""What each column of a table looks like, by its heading and by its values."""

import re
from dataclasses import dataclass

from riskbounds.portfolio._portfolio import quoted
from riskbounds.portfolio.tables import _headings as words
from riskbounds.portfolio.tables._column import MARKS, Column
from riskbounds.portfolio.tables._headings import Kind, ends_in, is_only, names_losses, says
from riskbounds.portfolio.tables._relations import Relations
from riskbounds.portfolio.tables._scan import Table
from riskbounds.portfolio.tables._signs import ENOUGH, FEW, SLIGHT, STRONG, Values, sign_of

# The columns of an Open Results Data period loss table that hold no losses, by that standard.
_ORD = re.compile(
    r"period|eventid|year|month|day|hour|minute|summaryid|sampleid|sampletype|quantile|"
    r"chanceofloss|\w*exposure"
)
# A column is compared with at most so many others.
_COMPARED = 50
_WEAK = (
    words.YEARS,
    words.PARTS_OF_YEARS,
    words.PERIODS,
    words.TRIALS,
    words.EVENTS,
    words.COUNTERS,
)


@dataclass(eq=False)
class Look:
    """A column, what it seems to hold and why, and how strongly we doubt that it holds losses.

    One that is `skipped` needs no doubt; if it has a slight one, the skipping gets a warning.
    """

    column: Column
    values: Values
    kind: Kind = Kind.LOSS
    why: str = ""
    doubt: int = 0
    skipped: bool = False

    def skip(self, kind: Kind, why: str, doubt: int = 0) -> None:
        self.kind, self.why, self.doubt, self.skipped = kind, why, doubt, True

    def suspect(self, kind: Kind, why: str, doubt: int) -> None:
        if doubt > self.doubt:
            self.kind, self.why, self.doubt = kind, why, doubt


def looks_of(table: Table, decimal: str | None) -> list[Look]:
    shown = [column.mark() for column in table.columns if not column.text]
    likely = decimal or max(MARKS, key=shown.count)
    looks = [Look(one, Values(one.values(one.mark() or likely))) for one in table.columns]
    roles = {table.by: "names the risks", table.period: "names the periods"}
    roles[table.weights] = "weights the rows"
    headings = {_squeezed(column.name) for column in table.columns}
    for look in looks:
        if role := roles.get(look.column):
            look.skip(Kind.TEXT, f"it {role}")
        elif {"period", "periodweight"} <= headings and _ORD.fullmatch(_squeezed(look.column.name)):
            look.skip(Kind.REFERENCE, "it holds no losses in an ORD table")
        elif look.column in table.filters and look.values.low == look.values.high:
            look.skip(Kind.CODE, "it selects the rows")
        else:
            _skip_labels(look, looks, table.titled)
    rest = [look for look in looks if not look.skipped and look.kind is not Kind.MIXED]
    if rest:
        for look in rest:
            _judge_heading(look)
        relations = Relations([look.values for look in rest])
        _judge_totals(rest, relations)
        _judge_values([look for look in rest if not look.skipped], bool(table.weights))
        _judge_overlaps(rest, relations)
    for look in looks:
        if look.doubt and look.column in table.filters:
            look.skip(Kind.CODE, "it selects the rows")
    return looks


def _squeezed(heading: str) -> str:
    return "".join(words.words_of(heading))


def _skip_labels(look: Look, looks: list[Look], titled: bool) -> None:
    """Skip what plainly names the rows. Where heading and values disagree, doubt it instead."""
    column, values, name = look.column, look.values, look.column.name
    first, count = look is looks[0], len(words.words_of(name))
    if ends_in(name, words.DATES) or (values.days and values.size > 4 and not column.text):
        return look.skip(Kind.DATE, "it holds dates")
    if values.whole and values.size > 1 and is_only(name, words.HOW_MANY) and not column.text:
        rising = values.ordered and values.x[0] < values.x[-1]
        if values.apportion or not (values.step or rising or (first and values.even)):
            return look.suspect(Kind.COUNT, "by its heading", STRONG)
    weak = ends_in(name, *_WEAK) and (count == 1 or values.ordered or values.years)
    if values.whole and (weak or ends_in(name, words.NAMES_ROWS, words.MAY_NAME_ROWS)):
        tailed = values.size >= ENOUGH and not (values.even or values.ordered or values.years)
        loose = values.distinct < (values.high - values.low) / 2 and not values.years
        # Such are "loss per year" in order of size, and the losses of Norway.
        amounts = weak and says(name, words.LOSSES) and loose and not values.even
        country = name == "NO" and not first and not values.ordered
        if amounts or country or (tailed and loose and not ends_in(name, words.NAMES_ROWS)):
            return look.suspect(Kind.REFERENCE, "by its heading, but not by its values", STRONG)
        return look.skip(Kind.REFERENCE, "it labels the rows")
    if not values.size and not (column.doubtful and count):
        return look.skip(Kind.TEXT if column.text else Kind.EMPTY, "it holds no numbers")
    if column.text:
        return look.suspect(Kind.MIXED, column.doubtful or column.text, STRONG)
    from_start = first and values.counts_rows and values.low in (0, 1)
    if not count:
        if first and values.whole and (from_start or values.size == 1):
            return look.skip(Kind.INDEX, "it numbers the rows")
        if first and values.whole and values.distinct == values.size and not titled:
            return look.skip(Kind.INDEX, "it has no heading, and was taken for an index", SLIGHT)
        if not name:
            return look.suspect(Kind.MIXED, "it has no heading", STRONG)
    elif first and values.counts_rows and len(looks) > 1 and not names_losses(name):
        if any(other.values.step for other in looks[1:]) or not (from_start or values.years):
            return None
        if says(name, words.MAY_COUNT) and (values.size > 4 or len(name) > 1):
            return look.skip(Kind.INDEX, "it numbers the rows")
        if values.size > 4 and len(name) > 1:
            return look.skip(Kind.INDEX, "it counts up by 1, and was taken for an index", SLIGHT)
    return None


def _judge_heading(look: Look) -> None:
    """Doubt a column for its heading, if its values are such as that kind can have."""
    values = look.values
    few = values.whole and values.high - values.low < 1000
    fits = {
        Kind.REFERENCE: values.whole,
        Kind.CODE: few and (values.distinct <= 20 or values.even),
        Kind.COUNT: values.whole or values.fractions,
        Kind.WEIGHT: values.high <= 100 or len(look.column.name) > 2,
        Kind.RATE: values.high <= 100 or not says(look.column.name, re.compile("rates?")),
    }
    signed = (Kind.STATISTIC, Kind.MEASURE, Kind.REFERENCE, Kind.CODE, Kind.PRICE)
    for kind, firm in words.suggested(look.column.name):
        mostly_positive = values.low >= 0 or (values.x < 0).mean() < 0.1
        if fits.get(kind, True) and (mostly_positive or kind in signed):
            # A letter such as p or w is as often the name of a risk.
            firm = firm and (len(look.column.name) > 1 or values.fractions)
            look.suspect(kind, "by its heading", STRONG if firm else SLIGHT)


def _judge_totals(looks: list[Look], relations: Relations) -> None:
    labelled = [at for at, look in enumerate(looks) if words.TOTALS.fullmatch(look.column.name)]
    plain = [at for at, look in enumerate(looks) if look.doubt < STRONG and at not in labelled]
    for at in labelled if plain else ():
        agrees = any(relations.is_sum(at, plain, mean) for mean in (False, True))
        if agrees or relations.parts_of(at, plain):
            looks[at].skip(Kind.TOTAL, "it is a total")
        elif not looks[at].doubt:
            why = "it is called a total, though the other columns do not add up to it"
            looks[at].skip(Kind.TOTAL, why, SLIGHT)
    # A total stands more often to the right, and with negative parts each is a sum of the others.
    for at in plain[::-1]:
        look, among = looks[at], [k for k in plain if not looks[k].skipped]
        others, called = [k for k in among if k != at], says(look.column.name, words.SUMS)
        if called and others and relations.is_sum(at, others):
            look.skip(Kind.TOTAL, "it is a total")
        elif parts := relations.parts_of(at, among):
            why = "it is the sum of the columns " + ", ".join(looks[k].column.letter for k in parts)
            if called or (parts == others and not names_losses(look.column.name)):
                look.skip(Kind.TOTAL, why)
            else:
                look.suspect(Kind.TOTAL, why, STRONG)
        elif called and others and not all(says(looks[k].column.name, words.SUMS) for k in others):
            look.suspect(Kind.TOTAL, "by its heading", SLIGHT)


def _judge_values(looks: list[Look], weighted: bool) -> None:
    """Add what the values suggest. A heading that names a loss speaks against that."""
    plain = [look for look in looks if look.doubt < STRONG]
    # Beside a column that is called just "loss", one that is called otherwise is hardly another.
    generic = [
        look
        for look in plain
        if is_only(look.column.name, words.LOSSES, words.AMOUNTS) and look.values.size >= FEW
    ]
    for look in looks:
        name = look.column.name
        others = [other.values for other in plain[: _COMPARED + 1] if other is not look]
        sign = sign_of(look.values, others)
        # Weighted scenarios are no series in time, and often come sorted by their total.
        if sign and weighted and sign.kind is Kind.PRICE:
            sign = None
        if look.doubt == STRONG:
            if sign and sign.kind in (look.kind, Kind.WEIGHT):
                look.kind, look.why = sign.kind, f"{look.why}, and {sign.why}"
            continue
        stranger = bool(generic) and not (names_losses(name) or says(name, words.AMOUNTS))
        if sign:
            # Chance does not make a column count up by 1, or add up to 1, whatever it is called.
            telling = sign.kind is Kind.WEIGHT or (look.values.counts_rows and look is looks[0])
            spoken_for = names_losses(name) and not look.doubt and not telling
            doubt = sign.doubt + look.doubt + stranger - spoken_for
            look.suspect(sign.kind, sign.why, min(doubt, STRONG))
        elif stranger:
            why = f"it stands beside {quoted(generic[0].column.name)}, and names no loss"
            kind = look.kind if look.doubt else Kind.MEASURE
            look.suspect(kind, why, look.doubt + SLIGHT)
    # One odd column may be chance, but a table with several kinds is no plain table of losses.
    doubted = [look for look in looks if look.doubt]
    if len({look.kind for look in doubted}) > 1:
        for look in doubted:
            look.doubt = STRONG


def _judge_overlaps(looks: list[Look], relations: Relations) -> None:
    among = [at for at, look in enumerate(looks) if not look.skipped and look.doubt < STRONG]
    for low, high in relations.overlaps(among):
        why = f"it is never above column {looks[high].column.letter}, and often equal to it"
        looks[low].suspect(Kind.OVERLAP, why, STRONG)
    for whole, part in words.VIEWS:
        wholes = [looks[at] for at in among if says(looks[at].column.name, whole)]
        for look in (looks[at] for at in among) if wholes else ():
            if says(look.column.name, part) and look not in wholes:
                why = f"by its heading beside {quoted(wholes[0].column.name)}"
                look.suspect(Kind.OVERLAP, why, STRONG)
