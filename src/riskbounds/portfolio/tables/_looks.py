"""What each column of a table looks like, by its heading and by its values."""

import re
from itertools import permutations

import numpy as np

from riskbounds.portfolio._numbers import currencies
from riskbounds.portfolio._portfolio import quoted
from riskbounds.portfolio.tables import _headings as words
from riskbounds.portfolio.tables._column import MARKS
from riskbounds.portfolio.tables._headings import Kind, is_only, names_losses, says
from riskbounds.portfolio.tables._labels import in_series, skip_labels
from riskbounds.portfolio.tables._look import SLIGHT, STRONG, Look
from riskbounds.portfolio.tables._relations import Relations
from riskbounds.portfolio.tables._scan import Table
from riskbounds.portfolio.tables._signs import SMALL, Sign, sign_of
from riskbounds.portfolio.tables._values import APART, FEW, LEAST_REFERENCE, Values

# The columns of an Open Results Data period loss table that hold no losses, by that standard.
_ORD = re.compile(
    r"period|eventid|year|month|day|hour|minute|summaryid|sampleid|sampletype|quantile|"
    r"chanceofloss|\w*exposure"
)
# A column is compared with at most so many others.
_COMPARED = 50
# An exposure is in most rows at least so many times the loss.
_EXPOSED = 20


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
            skip_labels(look, looks, table.titled)
    rest = [look for look in looks if not look.skipped and look.kind is not Kind.MIXED]
    if rest:
        for look in rest:
            _judge_heading(look, words.is_code(look.column.name) and in_series(look, looks))
        relations = Relations([look.values for look in rest])
        _judge_totals(rest, relations)
        _judge_values([look for look in rest if not look.skipped], bool(table.weights))
        events = any(says(column.name, words.EVENTS) for column in table.columns)
        _judge_overlaps(rest, relations, events)
    for look in looks:
        if look.doubt and look.column in table.filters:
            look.skip(Kind.CODE, "it selects the rows")
    return looks


def _squeezed(heading: str) -> str:
    return "".join(words.words_of(heading))


def _judge_heading(look: Look, series: bool) -> None:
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
            # A letter such as p or w is as often the name of a risk, and SD that of a state.
            sure = (len(look.column.name) > 1 and not series) or values.fractions
            # "Old age" is a line of business too.
            timely = values.whole or values.even or values.ordered or values.high <= SMALL
            firm = firm and (timely or kind is not Kind.TIME)
            if sure or not series or kind is Kind.STATISTIC:
                look.suspect(kind, "by its heading", STRONG if firm and sure else SLIGHT)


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
        elif says(look.column.name, *(whole for whole, _ in words.VIEWS)):
            # Its parts are other views of it, such as net and ceded, and no risks.
            continue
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
    generic = [
        look
        for look in plain
        if is_only(look.column.name, words.THE_LOSS) and look.values.size >= FEW
    ]
    named = [look for look in plain if says(look.column.name, words.LOSSES)]
    faint = []
    for look in looks:
        name = look.column.name
        others = [other.values for other in plain[: _COMPARED + 1] if other is not look]
        sign = sign_of(look.values, others)
        # Weighted scenarios are no series in time, and often come sorted by their total.
        if sign and weighted and sign.kind is Kind.PRICE:
            sign = None
        if named and look not in named and (beside := _beside(look, named, generic)):
            look.suspect(beside.kind, beside.why, beside.doubt)
        if look.doubt == STRONG:
            if sign and sign.kind in (look.kind, Kind.WEIGHT):
                look.kind, look.why = sign.kind, f"{look.why}, and {sign.why}"
            continue
        stranger = bool(generic) and not (names_losses(name) or says(name, words.AMOUNTS))
        if sign:
            # Chance does not make a column count up by 1, or add up to 1, whatever it is called.
            telling = (sign.kind is Kind.WEIGHT and not sign.faint) or (
                look.values.counts_rows and look is looks[0]
            )
            spoken_for = names_losses(name) and not look.doubt and not telling
            doubt = sign.doubt + look.doubt + stranger - spoken_for
            look.suspect(sign.kind, sign.why, min(doubt, STRONG))
            faint += [look] * sign.faint
        elif stranger:
            why = f"it stands beside {quoted(generic[0].column.name)}, and names no loss"
            kind = look.kind if look.doubt else Kind.MEASURE
            look.suspect(kind, why, look.doubt + SLIGHT)
    # One odd column may be chance, but a table with several kinds is no plain table of losses.
    doubted = [look for look in looks if look.doubt and look not in faint]
    if len({look.kind for look in doubted}) > 1:
        for look in doubted:
            look.doubt = STRONG


def _beside(look: Look, named: list[Look], generic: list[Look]) -> Sign | None:
    """Return what a column is beside those that are called losses, even if it names a line."""
    own, name = look.values, look.column.name
    if own.size < FEW or not own.ordinary:
        return None
    if is_only(name, words.CLAIMS) and own.whole and own.unit < APART:
        if own.high <= SMALL and all(one.values.scale > APART * own.high for one in named):
            return Sign(Kind.COUNT, STRONG, "by its heading, and the values are small and whole")
        if own.low >= LEAST_REFERENCE and name.lower() == "claim":
            return Sign(Kind.REFERENCE, STRONG, "by its heading")
    for loss in (one for one in generic[:1] if one is not look and one.values.ordinary):
        above = own.low > 0 and not np.any(loss.values.aligned > own.aligned)
        if above and np.median(own.x) >= _EXPOSED * np.median(loss.values.x):
            return Sign(Kind.TERMS, STRONG, f"it is always far above {quoted(loss.column.name)}")
    return None


def _judge_overlaps(looks: list[Look], relations: Relations, events: bool) -> None:
    among = [at for at, look in enumerate(looks) if not look.skipped and look.doubt < STRONG]
    for low, high, tied in relations.overlaps(among):
        why = f"it is never above column {looks[high].column.letter}, and "
        if tied:
            looks[low].suspect(Kind.OVERLAP, why + "often equal to it", STRONG)
        elif not (
            says(looks[low].column.name, words.LINES) or says(looks[high].column.name, words.LINES)
        ):
            looks[low].suspect(Kind.OVERLAP, why + "follows it", STRONG if events else SLIGHT)
    for first, second in permutations([looks[at] for at in among[:_COMPARED]], 2):
        if first.doubt < STRONG and _restates(second.column.name, first.column.name):
            why = f"by its heading beside {quoted(first.column.name)}"
            second.suspect(Kind.OVERLAP, why, STRONG)


def _restates(name: str, other: str) -> bool:
    """Return whether a heading is the other one net, adjusted, or in another currency."""
    if any(says(other, a) and says(name, b) and not says(name, a) for a, b in words.VIEWS):
        return True
    own, others = words.words_of(name), words.words_of(other)
    if own == others:
        return bool(
            currencies(name.upper().replace("_", " ")) - currencies(other.upper().replace("_", " "))
        )
    return tuple(word for word in own if not words.ADJUSTED.fullmatch(word)) == others
