"""The periods of a table: which rows share one, how many there are, and how likely each is."""

import math
from dataclasses import dataclass, replace

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.numerics.decimals import nearest_decimal
from riskbounds.portfolio._portfolio import quoted
from riskbounds.portfolio.tables import _headings as words
from riskbounds.portfolio.tables._column import Column, folded_text
from riskbounds.portfolio.tables._headings import Kind
from riskbounds.portfolio.tables._look import Look
from riskbounds.portfolio.tables._options import Options
from riskbounds.portfolio.tables._scan import Table
from riskbounds.portfolio.tables._unsettled import Remedy, UnsettledError
from riskbounds.portfolio.tables._values import Values, printed_unit
from riskbounds.portfolio.tables._weights import Told, adds_to_one, in_percent, normalised

# No model has so many periods that one has a lower probability.
_RAREST = 1e-12


@dataclass(frozen=True)
class Periods:
    """The period of each row, from 0; their number with the absent ones; and unequal weights.

    `probabilities` has one for each period that is present, and a last one for all the others.
    """

    codes: np.ndarray
    count: int
    probabilities: FloatArray | None = None


def is_sample(column: Column) -> bool:
    """Return whether a column numbers the samples that a model has drawn for every event."""
    return words.is_only(column.name, words.SAMPLES)


def spanned(values: Values) -> int | None:
    """Return how many periods these numbers run through, unless they are dates."""
    if not values.whole or values.days or values.months:
        return None
    return int(values.high - (values.low if values.years else min(values.low, 1))) + 1


def implied_count(weights: Values) -> int | None:
    """Return N if every weight is 1/N, to all the digits that tell N from N + 1."""
    if not (weights.size and _RAREST < weights.low == weights.high < 1):
        return None
    count = round(1 / weights.low)
    miss, sharp = abs(weights.low * count - 1), printed_unit(weights.x[:1]) < 0.1 / count**2
    return count if miss < 1e-12 or (sharp and miss < min(1e-4, 0.1 / count)) else None


def periods_of(
    table: Table, looks: list[Look], options: Options, weights: FloatArray | None, told: Told
) -> Periods:
    column = table.period
    assert column is not None
    values = looks[column.index].values
    numbered = values.size == table.rows.size and not column.two_readings and values.whole
    if (empty := np.flatnonzero(column.codes() < 0)).size:
        raise ValueError(f"{table.cell(column, empty[0])} is empty; give each row its period")
    labels = column.values() if numbered else folded(column)[0]
    _, first, codes = np.unique(labels, return_index=True, return_inverse=True)
    span = spanned(values) if numbered else None
    if options.periods is not None and options.periods < first.size:
        raise ValueError(
            f"{column} names {first.size:,} periods, but the option periods is {options.periods:,}"
        )
    source, count, probabilities = table.weights, options.periods, None
    if weights is None and (stated := constant_weight(table, looks)):
        source, weights = stated.column, stated.values.aligned
    if source and weights is not None:
        if (odd := np.flatnonzero(weights != weights[first][codes])).size:
            raise ValueError(
                f"{table.cell(source, first[codes[odd[0]]])} and {table.cell(source, odd[0])} give "
                "one period two weights"
            )
        weights = weights[first]
        # A workbook stores the cell 0.1% as 0.001, whatever its heading says.
        fits = adds_to_one(weights) or (count and _rounds_to(1 / count, float(weights[0])))
        if in_percent(source) and not fits:
            told.warnings.append(
                f"By its heading, {source} was read as percent: 1 stands for 0.01."
            )
            weights = nearest_decimal(weights / 100)
        count, probabilities = _weighted(table, source, weights, options, told)
    if count is None:
        count = _present(table, looks[column.index], first.size, span, options, told)
    elif span and probabilities is None and values.high - values.low >= count:
        told.warnings.append(
            f"The periods in {column} run from {values.low:.0f} to {values.high:.0f}, which is "
            f"more than the {count:,} that are counted."
        )
    said = f"Added up the losses within each period of {column}"
    if probabilities is None:
        absent = count - first.size
        told.notes.append(
            f"{said}: {count:,} periods"
            + f", of which {absent:,} are absent and had no loss" * bool(absent)
            + "."
        )
    else:
        told.notes.append(
            f"{said}. The absent periods have no loss, and the probability {probabilities[-1]:.6g}."
        )
    return _by_sample(table, looks, Periods(codes, count, probabilities), told)


def folded(column: Column) -> tuple[np.ndarray, list[list[str]]]:
    """Return the code of each row's label whatever its letter case, and each code's spellings."""
    groups: dict[str, list[str]] = {}
    keys = [folded_text(label) for label in column.labels or ()]
    for key, label in zip(keys, column.labels or (), strict=True):
        groups.setdefault(key, []).append(label)
    places = {key: at for at, key in enumerate(groups)}
    return np.array([*map(places.get, keys), -1])[column.codes()], list(groups.values())


def constant_weight(table: Table, looks: list[Look]) -> Look | None:
    """Return a column that gives every period the same probability, such as PeriodWeight."""
    for look in looks:
        values, free = look.values, look.column not in (table.wanted or ())
        same = values.size == table.rows.size and values.low == values.high < 1
        called = any(kind is Kind.WEIGHT for kind, _ in words.suggested(look.column.name))
        if look.kind is Kind.WEIGHT and called and same and free and not table.weights:
            return look
    return None


def _weighted(
    table: Table, column: Column, weights: FloatArray, options: Options, told: Told
) -> tuple[int | None, FloatArray | None]:
    """Return the number of periods, if it is known, and their probabilities, if they differ."""
    count, weight = options.periods, float(weights[0])
    if np.all(weights == weight):
        if weight >= 1:
            return count, None
        implied = implied_count(Values(weights))
        if count is None and implied and implied >= weights.size:
            return implied, None
        if count and (implied == count or _rounds_to(1 / count, weight)):
            return count, None
        if count or not table.weights:
            raise _miscounted(column, weight, options)
    total = math.fsum(weights)
    if total < 1 and not adds_to_one(weights, exactly=True) and count != weights.size:
        return count or weights.size + 1, np.append(weights, round(1 - total, 15))
    if count and count > weights.size and not adds_to_one(weights):
        raise ValueError(
            f"the weights of the periods in {column} add up to {total:.6g}, which leaves open what "
            "the absent periods weigh; give probabilities"
        )
    return weights.size, np.append(normalised(table, column, weights, told), 0.0)


def _miscounted(column: Column, weight: float, options: Options) -> UnsettledError:
    problem = (
        f"is not 1 in {options.periods:,}" if options.periods else "does not tell their number"
    )
    stated = replace(options, periods=None, weights=column.name)
    remedies = [Remedy("If the weights are right", stated)]
    if weight > _RAREST and _rounds_to(1 / (count := round(1 / weight)), weight):
        counted = replace(options, periods=count)
        remedies.insert(0, Remedy(f"If there are {count:,} periods (check that number)", counted))
    said = f"{column} gives each period the probability {weight:g}, which {problem}"
    return UnsettledError(said, remedies=remedies)


def _rounds_to(exact: float, printed: float) -> bool:
    """Return whether a weight is another to its digits: six decimals, or at least two digits."""
    unit = printed_unit(np.array([printed]))
    unit = unit if printed >= 10 * unit else min(unit, 1e-6)
    return abs(exact - printed) <= unit / 2 + 1e-6 * exact


def _present(
    table: Table, look: Look, present: int, span: int | None, options: Options, told: Told
) -> int:
    """Return the number of periods in the table, unless there is evidence of absent ones."""
    column = look.column
    kept = set(map(folded_text, column.labels or ()))
    others = set(map(folded_text, table.other_periods)) - kept - {""}
    if column not in table.filters and (others or (span or 0) > present):
        most = max(span or 0, present + len(others))
        cause = "where leaves some periods without a row" if others else "its numbers have gaps"
        raise UnsettledError(
            f"{column} names {present:,} periods, but {cause}; say how many periods there are, "
            "with those that had no loss",
            remedies=[
                Remedy(
                    f"If there are {most:,} (check that number)", replace(options, periods=most)
                ),
                Remedy("If only those with a row count", replace(options, periods=present)),
            ],
        )
    if not (look.values.years or column in table.filters):
        told.warnings.append(
            f"The {present:,} periods in {column} are taken to be all. If there were others "
            "without a loss, give their whole number with the option periods."
        )
    return present


def _by_sample(table: Table, looks: list[Look], periods: Periods, told: Told) -> Periods:
    """Make each sample of a period a period of its own, as ORD's full uncertainty does."""
    roles = (table.by, table.period, table.weights, *(table.wanted or ()))
    for look in looks:
        column, values = look.column, look.values
        if not is_sample(column) or column in roles or values.size != table.rows.size:
            continue
        wanted = table.filters.get(column)
        if values.whole and values.high < -1:
            told.warnings.append(f"Below -1, {column} marks statistics that are no losses.")
        if not values.whole or values.low < 0:
            continue
        if (count := wanted.count() if wanted else spanned(values) or 1) == 1:
            continue
        told.notes.append(
            f"Each of the {count:,} samples in {quoted(column.name)} is another run of all periods."
        )
        samples = np.unique(values.x, return_inverse=True)[1]
        pairs = periods.codes * values.distinct + samples
        pairs, codes = np.unique(pairs, return_inverse=True)
        shares = None
        if periods.probabilities is not None:
            shares = periods.probabilities[pairs // values.distinct] / count
            shares = np.append(shares, max(round(1 - math.fsum(shares), 15), 0.0))
        return Periods(codes, periods.count * count, shares)
    return periods
