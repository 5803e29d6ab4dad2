"""From the columns of losses to the law of each risk: wide or long, by period, and weighted."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from string import digits
from typing import Any

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions import Discrete
from riskbounds.numerics.decimals import Lattice, common_unit
from riskbounds.portfolio._portfolio import Portfolio, check_size, clean_name, quoted
from riskbounds.portfolio.tables import _headings as words
from riskbounds.portfolio.tables._column import Column
from riskbounds.portfolio.tables._look import Look
from riskbounds.portfolio.tables._options import Options
from riskbounds.portfolio.tables._periods import Periods, folded, periods_of
from riskbounds.portfolio.tables._scan import Table
from riskbounds.portfolio.tables._unsettled import Remedy, UnsettledError
from riskbounds.portfolio.tables._values import ENOUGH
from riskbounds.portfolio.tables._weights import Told, normalised, weights_of

# Up to so many numbers in all, the periods without a loss are written out as a sample.
_MOST_WRITTEN = 5_000_000
# Whole numbers below this add up in floats without rounding.
_EXACT = 2.0**53
# A total misses the sum of its parts by less than these shares: if it is called one, and if not.
_ROUNDED_TOTAL, _EXACT_TOTAL = 1e-3, 1e-9


def shaped(
    table: Table, looks: list[Look], used: list[Column], mark: str, options: Options, told: Told
) -> Portfolio:
    losses = [column.values(mark) for column in used]
    if options.gains:
        told.notes.append(
            "The numbers were read as profits, and their signs changed to give losses."
        )
        for values in losses:
            np.subtract(0.0, values, out=values)
    weights = weights_of(table, table.weights, mark) if table.weights else None
    periods = periods_of(table, looks, options, weights, told) if table.period else None
    repeats = Counter(column.name for column in used)
    headings = [c.name + f" ({c.letter})" * (repeats[c.name] > 1) for c in used]
    groups = list(_groups(table, told))
    if table.by and table.by not in table.filters and len(groups) > 2:
        _refuse_total_group(table.by, groups, losses[0], options, told)
    check_size(count := len(groups) * len(used), "risks")

    def law(name: str, values: FloatArray, rows: Any) -> tuple[Any, int]:
        values = values[rows]
        filled = ~np.isnan(values)
        if periods:
            return _by_period(_filled(values), periods, rows, count)
        values = values if filled.all() else values[filled]
        own = None if weights is None else weights[rows][filled]
        if not values.size or (own is not None and not own.any()):
            raise ValueError(f"{quoted(name)} has no loss{' with a weight' * bool(values.size)}")
        if own is None or not table.weights:
            return values, values.size
        probabilities = normalised(table, table.weights, own, told)
        return Discrete(values, probabilities), int(np.count_nonzero(own))

    names, laws = [], []
    for label, rows in groups:
        for heading, values in zip(headings, losses, strict=True):
            names.append(f"{label} {heading}".strip() if len(used) > 1 else label or heading)
            laws.append(law(names[-1], values, rows))
    told.warnings.extend(_gaps(table, used, headings, losses))
    total = None
    if count > 1 and (periods or (not table.by and _are_joint(looks, used))):
        total, _ = law("the total", _row_sums(losses), slice(None))
        if (
            not periods
            and losses[0].size > ENOUGH
            and all(looks[c.index].values.ordered for c in used)
        ):
            told.notes.append("Every column is sorted, so the rows may not be joint observations.")
    risks, sizes = map(list, zip(*laws, strict=True))
    return Portfolio(names, risks, *told, observed_total=total, sample_sizes=sizes)


def _are_joint(looks: list[Look], used: list[Column]) -> bool:
    """Return whether the rows are whole, and no column of losses has dates of its own."""
    places = [column.index for column in used]
    dates = [
        at
        for at, look in enumerate(looks)
        if words.ends_in(look.column.name.rstrip(digits), words.DATES)
    ]
    apart = len(dates) > 1 and any(min(places) < at < max(places) for at in dates)
    return not apart and all(
        looks[at].values.size == looks[at].values.aligned.size for at in places
    )


def _groups(table: Table, told: Told) -> Iterator[tuple[str, Any]]:
    """Yield the name and the rows of each risk of a long table, in the order of the file."""
    if not (column := table.by):
        yield "", slice(None)
        return
    codes, spellings = folded(column)
    if (empty := np.flatnonzero(codes < 0)).size:
        raise ValueError(f"{table.cell(column, empty[0])} is empty; give each row its risk")
    check_size(len(spellings), "risks")
    if varied := [found for found in spellings if len(found) > 1]:
        told.warnings.append(f"{' and '.join(map(quoted, varied[0][:2]))} are taken as one risk.")
    names = [clean_name(found[0]) or quoted(found[0]) for found in spellings]
    rows = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    yield from zip(names, rows, strict=True)


def _refuse_total_group(
    by: Column, groups: list[tuple[str, Any]], losses: FloatArray, options: Options, told: Told
) -> None:
    """Refuse a risk of a long table whose losses add up to those of all the others."""
    if np.nanmax(abs(losses)) >= _EXACT:
        return
    sums = np.array([np.nansum(losses[rows]) for _, rows in groups])
    called = [name for name, _ in groups if words.says(name, words.SUMS)]
    for at, (name, rows) in enumerate(groups):
        miss = _ROUNDED_TOTAL if name in called else _EXACT_TOTAL * (rows.size >= ENOUGH)
        if abs(2 * sums[at] - sums.sum()) < miss * abs(sums[at]):
            every = [(by.name, other) for other, _ in groups]
            readings = {
                "If it is their total": every[:at] + every[at + 1 :],
                "If it is a risk": every,
            }
            raise UnsettledError(
                f"the losses of {quoted(name)} in {by} add up to those of the other risks",
                remedies=[
                    Remedy(k, replace(options, where=(*options.where, *v)))
                    for k, v in readings.items()
                ],
            )
    if len(called) == 1:
        told.warnings.append(
            f"{quoted(called[0])} is taken as a risk. If it is a total of the others, name those "
            "with the option where."
        )


def _by_period(values: FloatArray, periods: Periods, rows: Any, risks: int) -> tuple[Any, int]:
    present, codes = np.unique(periods.codes[rows], return_inverse=True)
    unit = _unit([values])
    sums = np.bincount(codes, np.rint(values * unit)) / unit if unit else np.bincount(codes, values)
    if not np.isfinite(sums).all():
        raise ValueError("the losses of a period add up to more than a float can hold")
    if periods.probabilities is None and periods.count * risks <= _MOST_WRITTEN:
        sample = np.zeros(periods.count)
        sample[present] = sums
        return sample, periods.count
    if periods.probabilities is None:
        shares = np.append(np.ones(sums.size), float(periods.count - sums.size)) / periods.count
    else:
        absent = np.delete(periods.probabilities, present).sum()
        shares = np.append(periods.probabilities[present], absent)
    return Discrete(np.append(sums, 0.0), shares), periods.count


def _filled(values: FloatArray) -> FloatArray:
    return np.where(gaps, 0.0, values) if (gaps := np.isnan(values)).any() else values


def _row_sums(columns: list[FloatArray]) -> FloatArray:
    unit, total = _unit(columns), np.zeros(columns[0].size)
    for values in map(_filled, columns):
        with np.errstate(over="ignore", invalid="ignore"):
            total += np.rint(values * unit) if unit else values
    if not np.isfinite(total).all():
        raise ValueError("the losses of a row add up to more than a float can hold")
    return total / (unit or 1)


def _unit(columns: list[FloatArray]) -> int | None:
    """Return a unit, such as the cent, in which all these amounts add up exactly, if one does."""
    lattices, size = [], 0.0
    for values in map(_filled, columns):
        if (largest := max(values.max(), -values.min())) >= _EXACT:
            return None
        lattices.append(Lattice.of(values))
        size += float(largest if len(columns) > 1 else abs(values).sum())
    unit = common_unit(lattices, [1.0] * len(columns))
    return unit if unit and size * unit < _EXACT else None


def _gaps(
    table: Table, used: list[Column], names: list[str], losses: list[FloatArray]
) -> Iterator[str]:
    """Yield a warning for each column with an empty cell. In a wide table it may end early."""
    rule = (
        "A gap adds nothing to its period" if table.period else "Gaps are left out, not read as 0"
    )
    for column, name, values in zip(used, names, losses, strict=True):
        gaps = np.isnan(values)
        if gaps.any():
            ends = gaps[gaps.argmax() :].all() and not (table.by or table.period or table.weights)
            if not ends:
                yield f"{quoted(name)} has no value in {table.cell(column, gaps.argmax())}. {rule}."
