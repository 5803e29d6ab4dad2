"""Tabulating a continuous law once, and refusing one whose functions disagree."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from riskbounds._arguments import FloatArray
from riskbounds.distributions._user import Function
from riskbounds.distributions.tables._continuous import Tables
from riskbounds.distributions.tables._fit import (
    BEFORE_END,
    DEEP,
    GOOD,
    AtomError,
    Side,
    TailFit,
    fit_tail,
)
from riskbounds.distributions.tables._functions import Functions, integrated_tail, normalised
from riskbounds.distributions.tables._knots import OVERLAP, table_of
from riskbounds.distributions.tables._table import AT_END, TailTable, quantile, tail

# A law is refused unless both tails are known down to this probability.
_LEAST_REACH = 1e-3
# Below this probability, the integral of the density may stand in for a tail that is 1 - cdf,
_MENDED = 1e-3
# if they differ by no more than the error of a distribution function near 1.
_CDF_ERROR = 1e-12
# How far apart two of a law's functions may put a probability, relatively.
_DISAGREEMENT = 1e-4
# And how far they may differ, relatively, where they should differ by rounding alone.
_ROUNDED = 1e-9
_TESTED_LEVELS = np.array([0.45, 0.3, 0.1, 0.01, 1e-3, 1e-4])


# The tables of objects that are still in use, and what their tails were at a few points.
_KEPT: WeakKeyDictionary[Any, tuple[Tables, FloatArray]] = WeakKeyDictionary()


def tabulate_once(owner: Any, functions: Functions) -> Tables:
    """Return the tables that were made for this object before, unless it has changed since."""

    def marks(tables: Tables) -> FloatArray:
        lower, upper = (quantile([one], _TESTED_LEVELS[None, 1::2])[0] for one in tables)
        return np.concatenate([functions.cdf(-lower), functions.sf(upper), functions.support])

    with suppress(TypeError):
        if owner in _KEPT and np.array_equal(marks(_KEPT[owner][0]), _KEPT[owner][1]):
            return _KEPT[owner][0]
    tables = tabulate(functions)
    with suppress(TypeError):
        _KEPT[owner] = tables, marks(tables)
    return tables


def tabulate(functions: Functions) -> Tables:
    """Return the tables of both tails; the message of a ValueError follows "cannot be used:"."""
    low, high = functions.middle(np.array([OVERLAP, 1 - OVERLAP]))
    if not np.isfinite([low, high]).all() or low > high:
        raise ValueError("its distribution function does not rise through 1/2")
    # Floats cannot tell mass that lies this near an end from an atom.
    ends = np.array(functions.support)
    crowded = np.isfinite(ends) & (abs([low, high] - ends) <= BEFORE_END * abs(ends) + 1e-200)
    if low == high or crowded.any():
        raise AtomError(f"it has an atom at {high if crowded[1] else low:g}")
    functions = normalised(functions, low, high) if functions.by_quadrature else functions
    lower, upper = (_table(functions, sign, low, high) for sign in (-1, 1))
    x = np.linspace(low, high, 5)[None]
    totals = tail([lower], -x) + tail([upper], x)
    doubt = sum(table.relative + table.absolute for table in (lower, upper))
    if not np.all(abs(totals - 1) <= 10 * doubt) or max(lower.z[0], upper.z[0]) > -np.log(0.55):
        total = totals.flat[np.argmax(abs(totals - 1))]
        raise ValueError(
            f"the probabilities below and above a point add up to {total:.10g}, not 1"
            if abs(total - 1) > 10 * doubt
            else "its quantiles contradict its distribution function about the median"
        )
    return lower, upper


def _table(functions: Functions, sign: int, low: float, high: float) -> TailTable:
    side = _side(functions, sign, low, high)
    if functions.by_quadrature and side.density is not None:
        side = replace(side, tail=partial(integrated_tail, side.density, side.pole, side.end))
    fit = fit_tail(side)
    mendable = side.density is not None and not (side.costly or functions.by_quadrature)
    if mendable and _doubt(fit) > DEEP and _density_goes_on(side, fit):
        fit = min(fit, fit_tail(replace(side, tail=partial(_mended, side))), key=_doubt)
    if not fit.panels.z.size:
        raise ValueError(f"{fit.cause} about the median")
    gaps = functions.gaps
    table = table_of(fit, gaps if sign > 0 or gaps is None else -gaps[::-1, ::-1])
    if table.ends_in_atom or (functions.own_ppf and _is_capped(functions.ppf, sign, table)):
        raise AtomError(f"it has an atom at {abs(table.x[-1]):g}")
    if table.unknown > _LEAST_REACH:
        raise ValueError(
            f"{fit.cause} beyond {sign * table.x[-1]:.6g}, where the tail still holds "
            f"{table.reach:.2g}"
        )
    if functions.own_ppf:
        _compare_quantiles(functions.ppf, sign, table)
    return table


def _is_capped(ppf: Function, sign: int, table: TailTable) -> bool:
    """Return whether the quantiles stay where a table breaks off."""
    t, near = table.unknown * np.array([0.5, 0.1]), _ROUNDED * (table.x[-1] - table.x[0])
    if table.unknown < _CDF_ERROR or table.end - table.x[-1] < 100 * near:
        return False
    return bool(np.all(abs(sign * ppf(1 - t if sign > 0 else t) - table.x[-1]) <= near))


def _side(functions: Functions, sign: int, low: float, high: float) -> Side:
    """Return the upper tail of sign * X, from the quantile at `OVERLAP` on."""
    own, pdf = functions.sf if sign > 0 else functions.cdf, functions.pdf
    (other, end), start = sign * np.array(functions.support[::sign]), sign * (low, high)[sign < 0]

    def noisy_tail(x: FloatArray) -> tuple[FloatArray, FloatArray]:
        t = own(sign * x)
        # What is left of 1 - cdf is a multiple of 2^-53, and of 2^-55 if that was scaled a little.
        coarse = (t < _MENDED) & (np.nan_to_num(t, posinf=0, neginf=0) * 2.0**55 % 1 == 0)
        return t, np.where(coarse, 2.0**-52, 0.0) + functions.noise

    pole = start - (high - low)
    return Side(
        noisy_tail,
        None if pdf is None else lambda x: pdf(sign * x),
        float(start),
        float(max(pole, other) if other < start else pole),
        float(end),
        sign * functions.breaks,
        functions.panels,
    )


def _density_goes_on(side: Side, fit: TailFit) -> bool:
    """Return whether the density holds the mass beyond a fit; it does not if it overflows too."""
    if not fit.panels.z.size:
        return True
    found = _mended(side, fit.panels.x[-1, -1:])[0][0]
    return not found < 0.9 * fit.reach


def _mended(side: Side, x: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the tail, with the digits that it has lost taken from the density."""
    assert side.density is not None
    t, noise = side.tail(x)
    if (far := ~(t > _MENDED)).any():
        integral, error = integrated_tail(side.density, side.pole, side.end, x[far])
        belied = abs(integral - t[far]) > _CDF_ERROR + _ROUNDED * integral
        t[far], noise[far] = np.where(belied, np.nan, integral), error
    return t, noise


def _doubt(fit: TailFit) -> float:
    """Return the probability below which a fit is of little use; near a finite end, none."""
    x, _, z, error, _ = fit.panels
    if not z.size:
        return 1.0
    at_end = fit.end - x[-1, -1] <= AT_END * abs(fit.end) < np.inf
    return max(
        0.0 if at_end else fit.reach, float(np.max((error > GOOD) * error / np.exp(z[:, 0])))
    )


def _compare_quantiles(ppf: Function, sign: int, table: TailTable) -> None:
    """Refuse a law whose own quantiles lie outside what its tail allows."""
    t = _TESTED_LEVELS[10 * table.unknown < _TESTED_LEVELS]
    x = sign * ppf(1 - t if sign > 0 else t)
    doubt = _DISAGREEMENT + 2 * table.relative + 2 * table.absolute / t
    least, most = (quantile([table], (t * (1 + w * doubt))[None])[0] for w in (1, -1))
    slack = _ROUNDED * (abs(x) + abs(table.x[0]))
    if (wrong := (x < least - slack) | (x > most + slack)).any():
        at = int(np.argmax(wrong))
        raise ValueError(
            f"its quantile at {1 - t[at] if sign > 0 else t[at]:g} is {sign * x[at]:.6g}, but its "
            f"distribution function puts it at {sign * least[at]:.6g}"
        )
