"""What the values of a column suggest, whatever its heading. Each sign is a rule of thumb."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from riskbounds.portfolio.tables._headings import Kind
from riskbounds.portfolio.tables._look import SLIGHT, STRONG
from riskbounds.portfolio.tables._values import APART, ENOUGH, FEW, ROUND, Values

# Ages go no higher than the first, hours and codes than the second; adults are at least the third.
SMALL, _HOURS, _ADULT = 120, 24, 15
_PERCENT = 100
# Round amounts below this are common among a few losses too.
_LEAST_LIMIT = 500
# It takes so many rows to be sure of a random walk, and of a uniform law.
_WALK_ROWS, _FLAT_ROWS = 200, 30
# Curves are printed at these return periods. The last is no usual round amount.
_RETURN_PERIODS = (2, 5, 10, 20, 25, 30, 50, 75, 100, 150, 200, 500, 1000, 2000, 5000, 10000, 250)


class Sign(NamedTuple):
    """A `faint` sign is common in small tables of losses, and adds nothing to another column's."""

    kind: Kind
    doubt: int
    why: str
    faint: bool = False


def sign_of(own: Values, others: Sequence[Values]) -> Sign | None:
    """Return the first sign that sets a column apart from the others, which may hold losses."""
    if own.walks and not _any_sorted(others):
        doubt = STRONG if own.size >= _WALK_ROWS else SLIGHT
        return Sign(Kind.PRICE, doubt, "each value is close to the one before")
    if own.size < 2 or not others or own.scale == 0:
        return None
    if own.size < FEW and not own.add_to_one:
        return Sign(Kind.REFERENCE, SLIGHT, "the values hardly differ") if own.narrow else None
    signs = (find(own, others) for find in (_weights, _labels, _terms, _whole, _faint))
    return next(filter(None, signs), None)


def _by_rows(own: Values) -> int:
    return STRONG if own.size >= ENOUGH else SLIGHT


def _larger(own: Values, others: Sequence[Values], times: float = APART) -> bool:
    return any(one.scale >= times * own.scale for one in others)


def _any_sorted(others: Sequence[Values]) -> bool:
    return any(one.ordered and one.low < one.high for one in others)


def _covers(own: Values, other: Values) -> bool:
    return other.scale > 1 and not np.any(other.aligned > own.aligned)


def _weights(own: Values, others: Sequence[Values]) -> Sign | None:
    if own.add_to_one:
        alone = not all(one.fractions for one in others) or own.high > 3 / 4
        return Sign(Kind.WEIGHT, STRONG if alone else SLIGHT, "the values add up to 1")
    if own.apportion:
        return Sign(Kind.WEIGHT, STRONG, f"the values add up to {own.x.sum():,.0f}")
    if own.low >= 0 and own.high < _PERCENT and abs(own.x.sum() - _PERCENT) < 1e-6 and not own.step:
        chance = own.size <= FEW or own.unit >= APART
        return Sign(Kind.WEIGHT, SLIGHT if chance else STRONG, "the values add up to 100", True)
    if own.fractions and any(one.scale >= APART for one in others):
        same = own.low == own.high
        # A small risk has a long tail, and seldom comes near 1.
        tailed = own.size >= ENOUGH and not own.even and own.high < 0.9
        far = any(one.scale >= APART**2 for one in others)
        doubt = STRONG if same or (far and not tailed) else SLIGHT
        return Sign(Kind.WEIGHT if same else Kind.RATE, doubt, "the values lie between 0 and 1")
    return None


def _labels(own: Values, others: Sequence[Values]) -> Sign | None:
    years = own.years and own.unit < APART and not all(one.years for one in others)
    if own.low < own.high and (years or own.days or own.months):
        return Sign(Kind.TIME if years else Kind.DATE, STRONG, "the values are all in the calendar")
    if own.narrow and not all(one.narrow for one in others):
        return Sign(Kind.REFERENCE, STRONG, "the values are large and hardly differ")
    if own.step and own.size > 4 and not any(one.step for one in others):
        doubt = STRONG if own.counts_rows else _by_rows(own)
        return Sign(Kind.INDEX, doubt, f"the values go in steps of {own.step:g}")
    if own.flags and not all(one.flags or not one.scale for one in others):
        return Sign(Kind.CODE, _by_rows(own), "the values are all 0 or 1")
    curve = FEW < own.size == own.distinct and all(one.ordered for one in (own, *others))
    if curve and [np.isin(one.x, _RETURN_PERIODS).all() for one in (own, others[0])] == [1, 0]:
        doubt = STRONG if _RETURN_PERIODS[-1] in own.x else SLIGHT
        return Sign(Kind.CURVE, doubt, "the values are usual return periods", doubt == SLIGHT)
    return None


def _terms(own: Values, others: Sequence[Values]) -> Sign | None:
    if own.low < own.high and not own.unit:
        return None
    covered = [one for one in others if _covers(own, one)]
    if own.low == own.high and any(one.low < one.high for one in others):
        reached = any(one.low < one.high == own.high for one in covered) and own.size >= ENOUGH
        return Sign(Kind.TERMS, STRONG if reached else SLIGHT, "the values never change")
    odd = any(not one.unit or one.unit % ROUND for one in others)
    if own.tariff and odd:
        doubt = STRONG if covered and own.high >= _LEAST_LIMIT else _by_rows(own)
        return Sign(Kind.TERMS, doubt, "a few round amounts recur")
    if odd and covered and own.unit and own.unit % _LEAST_LIMIT == 0 and not own.step:
        return Sign(Kind.TERMS, SLIGHT, "the values are round, and never below those beside them")
    return None


def _whole(own: Values, others: Sequence[Values]) -> Sign | None:
    amounts = [one for one in others if not one.whole or not one.even]
    if not (own.whole and own.low >= 0 and own.size >= ENOUGH and amounts) or own.unit >= APART:
        return None
    if own.ordered and own.even and not _any_sorted(others):
        return Sign(Kind.REFERENCE, STRONG, "the values are whole, evenly spread and in order")
    if own.high <= SMALL and _larger(own, others) and (own.dense or own.even):
        kind = Kind.TIME if own.high > 2 * APART else Kind.CODE
        cents = own.even and not all(one.whole for one in amounts)
        tiny = _larger(own, amounts, APART**2)
        usual = own.low >= _ADULT or (own.high <= _HOURS and (tiny or cents))
        return Sign(kind, STRONG if usual else SLIGHT, "the values are small and whole")
    if own.even and own.low > 0 and own.flat:
        digits = len(f"{own.low:.0f}") == len(f"{own.high:.0f}") > 4
        above = all(own.low > one.scale for one in amounts)
        cents = not any(one.whole for one in amounts)
        if digits and (above or cents):
            far = all(own.low > APART * one.scale for one in amounts)
            doubt = STRONG if far or own.size >= _FLAT_ROWS else SLIGHT
            return Sign(Kind.REFERENCE, doubt, "the values are whole, with as many digits each")
        if cents:
            return Sign(Kind.REFERENCE, SLIGHT, "the values are whole and evenly spread")
    return None


def _faint(own: Values, others: Sequence[Values]) -> Sign | None:
    few = own.low > 0 and own.size >= _FLAT_ROWS and own.distinct <= min(APART, own.size / APART)
    if few and all(one.distinct > one.size / 2 for one in others):
        return Sign(Kind.CODE, SLIGHT, "a few values recur, and none is 0", True)
    if not (own.whole and own.low > 0 and own.unit < APART):
        return None
    if own.low == 1 and own.distinct < own.size:
        if own.rising and not _any_sorted(others):
            return Sign(Kind.REFERENCE, SLIGHT, "the values rise from 1, with repeats", True)
        if own.high == own.distinct <= own.size / 2 and _larger(own, others):
            return Sign(Kind.CODE, SLIGHT, "a few small numbers recur", True)
    falls = own.ordered and not own.rising and all(one.rising for one in others)
    if falls and own.high > APART * own.x[1]:
        return Sign(Kind.COUNT, SLIGHT, "the values fall steeply as the others rise", True)
    if own.low >= _ADULT and own.high <= SMALL and all(one.low > own.high for one in others):
        return Sign(Kind.TIME, SLIGHT, "the values are small and whole", True)
    return None
