"""What the values of a column suggest, whatever its heading. Each sign is a rule of thumb."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.portfolio.tables._headings import Kind

# A slight doubt gives a warning, and a strong one a stop.
SLIGHT, STRONG = 1, 2
# Fewer rows than the first show no pattern, and fewer than the second may show one by chance.
FEW, ENOUGH = 3, 8
# Two scales differ if one is so many times the other.
_APART = 10
# Ages go no higher than the first, hours and codes than the second; adults are at least the third.
_SMALL, _HOURS, _ADULT = 120, 24, 15
# Reference numbers from one series have at least four digits, and differ by at most this share.
_LEAST_REFERENCE, _NARROW = 1000, 0.02
# Limits and deductibles are multiples of this, and a tariff has at most so many.
_ROUND, _TARIFF = 50, 30
# Round amounts below this are common among a few losses too.
_LEAST_LIMIT = 500
# Printed probabilities add up to 1 within this.
NEAR_ONE = 0.005
# Neighbouring prices are correlated at least so much, which takes so many rows to see, or be sure.
_WALK, _WALK_ROWS, _LONG_WALK = 0.97, 50, 200
# The middle half takes up more than this share of the range of uniform numbers, and less of that
# of bell-shaped ones, once there are so many.
_FLAT, _FLAT_ROWS = 0.4, 30
# Numbers with more decimals were not rounded for print.
_PLACES = 12


class Sign(NamedTuple):
    kind: Kind
    doubt: int
    why: str


class Values:
    """The numbers of a column without its gaps, and facts about them."""

    def __init__(self, aligned: FloatArray) -> None:
        self.aligned, self.size = aligned, aligned.size - int(np.isnan(aligned).sum())
        self.low, self.high = (
            (float(self.x.min()), float(self.x.max())) if self.size else (0.0, 0.0)
        )
        # Beyond this every float is whole, and sums of squares may overflow.
        self.ordinary = max(-self.low, self.high) < 2**53
        self.whole = self.ordinary and bool(np.all(self.x == np.rint(self.x)))

    @property
    def x(self) -> FloatArray:
        """The numbers. They are not kept, since a large table would then be held twice."""
        aligned = self.aligned
        return aligned if self.size == aligned.size else aligned[~np.isnan(aligned)]

    @cached_property
    def distinct(self) -> int:
        return np.unique(self.x, return_counts=True)[0].size

    @cached_property
    def ordered(self) -> bool:
        x = self.x
        return bool(np.all(x[1:] >= x[:-1]) or np.all(x[1:] <= x[:-1]))

    @cached_property
    def step(self) -> float:
        """The difference between all neighbours, or 0 if there is no single one."""
        if self.size < 2 or not (self.ordinary and self.ordered):
            return 0.0
        steps = np.diff(self.x)
        return float(steps[0]) if np.allclose(steps, steps[0], rtol=0.01, atol=0) else 0.0

    @cached_property
    def unit(self) -> int:
        """The greatest common divisor of whole numbers, and otherwise 0."""
        return int(np.gcd.reduce(self.x.astype(np.int64))) if self.whole else 0

    @cached_property
    def scale(self) -> float:
        return max(-self.low, self.high)

    @cached_property
    def even(self) -> bool:
        """Whether they spread over their range as labels do, without the long tail of losses."""
        middle = float(np.median(self.x)) if self.size and self.ordinary else self.low
        return self.high > self.low and middle - self.low >= (self.high - self.low) / 4

    @property
    def flat(self) -> bool:
        first, third = np.quantile(self.x, [0.25, 0.75])
        return bool(third - first > _FLAT * (self.high - self.low))

    @property
    def counts_rows(self) -> bool:
        return self.whole and self.step == 1

    @property
    def years(self) -> bool:
        return self.whole and self.low >= 1800 and self.high <= 2200

    @cached_property
    def days(self) -> bool:
        """Whether they are dates such as 20240131."""
        if not (self.whole and self.low > 19e6 and self.high < 21e6):
            return False
        return _within(self.x // 100 % 100, 12) and _within(self.x % 100, 31)

    @cached_property
    def months(self) -> bool:
        """Whether they are months such as 202401."""
        return self.whole and self.low > 19e4 and self.high < 21e4 and _within(self.x % 100, 12)

    @property
    def fractions(self) -> bool:
        return self.low >= 0 and self.high <= 1 and not self.whole

    @property
    def add_to_one(self) -> bool:
        return self.fractions and abs(self.x.sum() - 1) <= NEAR_ONE

    @property
    def apportion(self) -> bool:
        """Whether they share out 100, 1,000 or the like, and one row has the most of it."""
        if not (self.ordinary and self.low > 0 and self.size >= FEW):
            return False
        total = float(self.x.sum())
        power = round(np.log10(total))
        return power >= 2 and abs(total / 10.0**power - 1) < 1e-9 and self.high > total * 3 / 4

    @property
    def flags(self) -> bool:
        return self.whole and (self.low, self.high) == (0, 1)

    @property
    def narrow(self) -> bool:
        near = 0 < self.high - self.low <= _NARROW * self.low
        return near and self.low >= _LEAST_REFERENCE and 0 < self.unit < _APART

    @cached_property
    def tariff(self) -> bool:
        """Whether a few round amounts recur. Losses that are mostly 0 do that too."""
        if not (self.low >= 0 and self.unit and self.unit % _ROUND == 0):
            return False
        few = self.distinct <= min(_TARIFF, self.size * 2 / 3)
        return few and int(np.count_nonzero(self.x)) > self.size / 2

    @cached_property
    def walks(self) -> bool:
        if self.size < _WALK_ROWS or self.low <= 0 or not self.ordinary or self.ordered:
            return False
        # The variance of the steps is 2 (1 - correlation) times that of the values.
        return bool(np.var(np.diff(self.x)) < 2 * (1 - _WALK) * np.var(self.x))

    def range(self) -> str:
        if self.low == self.high:
            return f"always {self.low:.12g}"
        return f"{'whole numbers ' * self.whole}from {self.low:.12g} to {self.high:.12g}"


def printed_unit(values: FloatArray) -> float:
    """Return the place value of the last digit to which the values were rounded, or 0."""
    for places in range(_PLACES):
        if np.array_equal(np.round(values, places), values):
            return 10.0**-places
    return 0.0


def _within(values: FloatArray, most: int) -> bool:
    return bool(values.min() >= 1 and values.max() <= most)


def sign_of(own: Values, others: Sequence[Values]) -> Sign | None:
    """Return the first sign that sets a column apart from the others, which may hold losses."""
    if own.walks and not any(one.ordered for one in others):
        doubt = STRONG if own.size >= _LONG_WALK else SLIGHT
        return Sign(Kind.PRICE, doubt, "each value is close to the one before")
    if own.size < 2 or not others or own.scale == 0:
        return None
    by_rows = STRONG if own.size >= ENOUGH else SLIGHT
    larger = any(one.scale >= _APART * own.scale for one in others)
    if own.add_to_one:
        alone = not all(one.fractions for one in others) or abs(own.x.sum() - 1) < 1e-9
        return Sign(Kind.WEIGHT, STRONG if alone else SLIGHT, "the values add up to 1")
    if own.apportion:
        return Sign(Kind.WEIGHT, STRONG, f"the values add up to {own.x.sum():,.0f}")
    if own.size < FEW:
        return Sign(Kind.REFERENCE, SLIGHT, "the values hardly differ") if own.narrow else None
    if own.fractions and any(one.scale >= _APART for one in others):
        kind = Kind.WEIGHT if own.low == own.high else Kind.RATE
        far = any(one.scale >= _APART**2 for one in others) or own.low == own.high
        return Sign(
            kind, STRONG if far else SLIGHT, "the values lie between 0 and 1, unlike others"
        )
    if own.low < own.high and (own.years or own.days or own.months):
        if all(one.years for one in others) and own.years:
            return None
        return Sign(
            Kind.TIME if own.years else Kind.DATE, STRONG, "the values are all in the calendar"
        )
    if own.narrow and not all(one.narrow for one in others):
        return Sign(Kind.REFERENCE, STRONG, "the values are large and hardly differ")
    if own.step and own.size > 4 and not any(one.step for one in others):
        doubt = STRONG if own.counts_rows else by_rows
        return Sign(Kind.INDEX, doubt, f"the values go in steps of {own.step:g}")
    if own.flags and not all(one.flags or not one.scale for one in others):
        return Sign(Kind.CODE, by_rows, "the values are all 0 or 1")
    if own.tariff and any(not one.unit or one.unit % _ROUND for one in others):
        covers = any(not np.any(one.aligned > own.aligned) and one.scale > 1 for one in others)
        return Sign(
            Kind.TERMS,
            STRONG if covers and own.high >= _LEAST_LIMIT else by_rows,
            "a few round amounts recur",
        )
    if own.low == own.high and any(one.low < one.high for one in others):
        return Sign(Kind.TERMS, SLIGHT, "the values never change")
    if own.whole and own.low >= 0 and own.size >= ENOUGH:
        return _sign_of_whole(own, others, larger)
    return None


def _sign_of_whole(own: Values, others: Sequence[Values], larger: bool) -> Sign | None:
    amounts = [one for one in others if not one.whole or not one.even]
    if not amounts or own.unit >= _APART:
        return None
    dense = own.distinct > (own.high - own.low) / 2
    if own.ordered and own.even and not any(one.ordered for one in others):
        return Sign(Kind.REFERENCE, STRONG, "the values are whole, evenly spread and in order")
    if own.high <= _SMALL and larger and (dense or own.even):
        kind = Kind.TIME if own.high > 2 * _APART else Kind.CODE
        tiny = any(one.scale >= _APART**2 * own.scale for one in amounts)
        cents = own.even and not all(one.whole for one in amounts)
        usual = own.low >= _ADULT or (own.high <= _HOURS and (tiny or cents))
        return Sign(kind, STRONG if usual else SLIGHT, "the values are small and whole")
    if own.even and own.low > 0 and own.flat:
        digits = len(f"{own.low:.0f}") == len(f"{own.high:.0f}") > 4
        above = all(own.low > one.scale for one in amounts)
        cents = not any(one.whole for one in amounts)
        if digits and (above or cents):
            far = all(own.low > _APART * one.scale for one in amounts)
            doubt = STRONG if far or own.size >= _FLAT_ROWS else SLIGHT
            return Sign(Kind.REFERENCE, doubt, "the values are whole, with as many digits each")
        if cents:
            return Sign(Kind.REFERENCE, SLIGHT, "the values are whole and evenly spread")
    return None
