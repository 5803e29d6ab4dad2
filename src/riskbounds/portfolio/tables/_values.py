"""The numbers of one column, and the facts about them from which its meaning is guessed."""

from functools import cached_property

import numpy as np

from riskbounds._arguments import FloatArray

# Fewer rows than the first show no pattern, and fewer than the second may show one by chance.
FEW, ENOUGH = 3, 8
# Two scales differ if one is so many times the other.
APART = 10
# Limits and deductibles are multiples of the first, and a tariff has at most so many.
ROUND, _TARIFF = 50, 30
# Printed probabilities add up to 1 within this.
NEAR_ONE = 0.005
# Reference numbers from one series have at least four digits, and differ by at most this share.
LEAST_REFERENCE, _NARROW = 1000, 0.02
# Neighbouring prices are correlated at least so much, which takes so many rows to see.
_WALK, _WALK_ROWS = 0.97, 50
# The middle half takes up more than this share of the range of uniform numbers, and less of that
# of bell-shaped ones.
_FLAT = 0.4
# So many rows tell a median well enough.
_MEDIAN_ROWS = 50_000
# Numbers with more decimals were not rounded for print.
_PLACES = 12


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
        some = self.x[:: 1 + self.size // _MEDIAN_ROWS]
        middle = float(np.median(some)) if self.size and self.ordinary else self.low
        return self.high > self.low and middle - self.low >= (self.high - self.low) / 4

    @property
    def dense(self) -> bool:
        """Whether they are whole, and most whole numbers in their range occur."""
        return self.whole and self.distinct > (self.high - self.low) / 2

    @property
    def rising(self) -> bool:
        return self.size > 1 and self.ordered and bool(self.x[0] < self.x[-1])

    @property
    def flat(self) -> bool:
        first, third = np.quantile(self.x, [0.25, 0.75])
        return bool(third - first > _FLAT * (self.high - self.low))

    @property
    def counts_rows(self) -> bool:
        return self.whole and self.step == 1

    @property
    def years(self) -> bool:
        return self.whole and self.in_calendar

    @property
    def in_calendar(self) -> bool:
        return self.low >= 1800 and self.high <= 2200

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
        return near and self.low >= LEAST_REFERENCE and 0 < self.unit < APART

    @cached_property
    def tariff(self) -> bool:
        """Whether a few round amounts recur. Losses that are mostly 0 do that too."""
        if not (self.low >= 0 and self.unit and self.unit % ROUND == 0):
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


def last_digit(values: FloatArray) -> float:
    """Return the same, or 10, 100 and so on for whole numbers that all end in zeros."""
    unit = printed_unit(values)
    while unit >= 1 and values.any() and not np.any(values % (10 * unit)):
        unit *= 10
    return unit


def _within(values: FloatArray, most: int) -> bool:
    return bool(values.min() >= 1 and values.max() <= most)
