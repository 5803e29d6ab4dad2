"""Trials of the statements of Cossette, Denuit and Marceau (2002).

A function that takes `report` records claims. `mixed` holds the risks of Figures 1 and 2, and
`exponential` those of Figures 3 and 4. `sharp` maps "ratio" and "product" to the library's F_min
and F_max for `mixed`, with a row for each of the thresholds `probes`; `improved` holds the
product's under positive quadrant dependence.
"""

from functools import cache

import numpy as np
from scipy import optimize, stats
from second_methods import cossette_denuit_marceau_2002 as second

import riskbounds as rb
from riskbounds import copulas, exact
from riskbounds.functions import PBox, cdf_bounds, grid_bounds

_FREE = copulas.Independence()
# The sign of the dependence that tightens the bounds of each function.
_QUADRANT = {"product": {"copula_at_least": _FREE}, "ratio": {"copula_at_most": _FREE}}
# Thresholds from one end of Figures 1 and 2 to the other.
_SPREAD = np.array([0.1, 0.4, 0.8, 1.5, 3, 8])
# The sizes N of the printed grids. A step is lost in their search, and one in rounding down.
_STEPS = np.array([10, 100, 1000])
_STEP_TOLERANCE = 2 / _STEPS[:, None, None]


def _bounds_at(function, risks, points, **known):
    """Return the library's F_min and F_max, a row per threshold."""
    return np.column_stack(cdf_bounds(function, risks, points, **known))


@cache
def _spread_bounds(name, scale, *risks):
    """Return the bounds at `scale` times _SPREAD: for any dependence, and for that of _QUADRANT."""
    return [_bounds_at(name, risks, scale * _SPREAD, **known) for known in ({}, _QUADRANT[name])]


def _near(target, tolerance):
    """Return a test of whether values are within `tolerance` of `target`."""
    return lambda values: np.all(np.abs(np.subtract(values, target)) <= tolerance)


def _encloses(curves, tolerance):
    """Return a test of whether bounds, a row per threshold, enclose each of the `curves`."""
    low, high = np.min(curves, axis=0) + tolerance, np.max(curves, axis=0) - tolerance
    return lambda bounds: np.all((bounds[:, 0] <= low) & (high <= bounds[:, 1]))


def _midpoint_quantiles(risks, size):
    """Return for each risk the quantiles at the middles of `size` equally likely cells."""
    return [risk.ppf((np.arange(size) + 0.5) / size) for risk in risks]


def _programme(function, atoms, points, given=()):
    """Return the least and the largest P(function <= s) over all joint laws of discrete risks."""
    events = [lambda *x, s=s: function(*x) <= s for s in points]
    return np.array(
        [
            [best.value for best in exact.expectation(events, atoms, side=side, given=given)]
            for side in ("lower", "upper")
        ]
    )


def _ends(risks, tail):
    """Return the ends d_i of the grid that leave `tail` to each risk."""
    return [risk.isf(tail) for risk in risks]


def _capped_grid(name, risks, n, tail):
    """Return the library's grid for risks that are capped where `tail` is left."""
    points = [second.grid_points(risk, n, risk.isf(tail)) for risk in risks]
    return grid_bounds(name, [PBox(q[:-1], q[1:]) for q in points], steps=n)


def _spans(numbers):
    """Return rising integers as text, such as "1 to 3, 7"."""
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    return ", ".join(f"{r[0]} to {r[-1]}" if r.size > 1 else f"{r[0]}" for r in runs if r.size)


def between(report, number, name, risks, scale=1):
    """Hold the bounds of a figure against independent, comonotonic and countermonotonic risks."""
    points, (wide, narrow) = scale * _SPREAD, _spread_bounds(name, scale, *risks)
    curves = [second.monotone_cdf(name, risks, points, counter) for counter in (False, True)]
    report.trial(
        f"figure-{number}-between",
        _encloses([*curves, second.independent_cdf(name, risks, points)], 2 / second.POINTS),
        wide,
        wrong=narrow,
    )


def formulas(report, mixed, probes, sharp, improved):
    """Hold the library's bounds against a scan of the printed formulas."""
    report.trial(
        "model-formulas",
        _near([second.scanned_bounds(name, mixed, probes) for name in sharp], 1e-6),
        list(sharp.values()),
        wrong=[sharp["ratio"], improved],
    )


def exponential_risks(report, exponential, mean):
    """Try what the text says of Figures 3 and 4, whose first risk has this `mean`."""
    between(report, 3, "ratio", exponential, scale=mean)

    # Comonotonic risks make -E(X_1 - m X_2)^2 largest, and countermonotonic ones least.
    most, least = (
        extreme(lambda x, y: -((x - mean * y) ** 2), exponential)
        for extreme in (exact.supermodular_max, exact.supermodular_min_estimate)
    )
    report.trial("figure-3-constant", _near(0, 1e-12), most, wrong=least)

    below, above = mean * np.array([[0.1, 0.5, 0.9, 0.999], [1, 1.1, 2, 10]])
    lower, upper = cdf_bounds("ratio", exponential, [[below, 1.02 * below], [above, 0.98 * above]])
    report.trial("figure-3-lower-zero", _near(0, 1e-12), lower[0, 0], wrong=lower[0, 1])
    report.trial("figure-3-upper-one", _near(1, 1e-12), upper[1, 0], wrong=upper[1, 1])
    points = mean * _SPREAD
    ratio, _ = _spread_bounds("ratio", mean, *exponential)
    product = _bounds_at("product", exponential, points)
    closed = [second.exponential_ratio_bounds(mean, s) for s in points]
    report.trial("figure-3-closed-form", _near(closed, 1e-9), ratio, wrong=product)

    # No copula but the comonotonic one is at least comonotonic, so both bounds are then its law.
    curve = 1 - np.exp(-np.sqrt(points / mean))
    together = _bounds_at("product", exponential, points, copula_at_least=copulas.Comonotonic())
    report.trial("figure-4-comonotonic", _near(curve[:, None], 1e-9), together, wrong=product)
    unscaled = _bounds_at("product", [stats.expon()] * 2, points)
    report.trial("figure-4-between", _encloses([curve], 0), product, wrong=unscaled)


def stop_loss(report, least, most, models, printed):
    """Try (1.7) on the premiums of three `models`, and its upper end on the `printed` integral."""
    report.trial(
        "stop-loss-order",
        _encloses(list(models.values()), 0),
        np.column_stack([least, most]),
        wrong=np.column_stack([models["independent"], most]),
    )
    report.trial(
        "stop-loss-bound", _near(printed, 1e-5 * printed), most, wrong=models["Gaussian, 0.5"]
    )


def pointwise_sharpness(report, mixed, probes, sharp):
    """Try whether a coupling reaches each bound at each threshold."""

    def reached(bounds):
        return all(
            abs(second.shuffled_cdf(name, mixed, s, p, lower) - p) <= 2 / second.POINTS
            for name in bounds
            for s, row in zip(probes, bounds[name], strict=True)
            for p, lower in zip(row, (True, False), strict=True)
        )

    looser = {name: np.clip(rows + np.array([-0.01, 0.01]), 0, 1) for name, rows in sharp.items()}
    report.trial("sharp-pointwise", reached, sharp, wrong=looser)


def level_sets(report, retained, three, dependence):
    """Try Remarks 2.2 and 3.2 on two and on three risks, and return the rows of their table.

    The function `retained` is 1 wherever the total lies between 1 and 5.
    """
    rows = []
    for suffix, risks in (("two", three[:2]), ("many", three)):
        found = [_bounds_at(retained, risks, [1, 1 - 1e-9], **k) for k in dependence.values()]
        at, before = np.swapaxes(found, 0, 1)
        sup, inf = np.transpose(
            [second.level_set_extremes(retained, risks, 1, 5, pod) for pod in (False, True)]
        )
        report.trial(f"level-set-lower-{suffix}", _near(sup, 1e-3), at[:, 0], wrong=before[:, 0])
        report.trial(
            f"level-set-upper-{suffix}",
            lambda upper, inf=inf: np.all(upper > inf + 0.01),
            at[:, 1],
            wrong=before[:, 1],
        )
        rows += zip([len(risks)] * 2, dependence, at[:, 0], sup, at[:, 1], inf, strict=True)
    return rows


def decreasing_functions(report, mixed, retained):
    """Try the bounds for a falling function on one that falls strictly, and on -`retained`."""

    def falling(x, y):
        return np.exp(-x) + np.exp(-y)

    points, atoms = np.array([0.4, 0.8, 1.2, 1.6]), _midpoint_quantiles(mixed, 200)
    negated = _bounds_at(lambda x, y: -falling(x, y), mixed, -points)
    extremes = [second.assigned_bounds(falling, atoms, s) for s in points]
    report.trial(
        "decreasing-formula", _near(extremes, 1 / 200), 1 - negated[:, ::-1], wrong=negated
    )

    least, _ = second.assigned_bounds(lambda x, y: -retained(x, y), atoms, -1)
    at, before = 1 - cdf_bounds(retained, mixed, [1, 1 - 1e-9]).lower
    report.trial("decreasing-flat", lambda upper: upper < least - 1 / 200, at, wrong=before)


def grid_encloses(report, sharp, boxes, sizes):
    """Try whether the library's step functions `boxes` enclose the bounds at all `sizes`."""
    report.trial(
        "grid-encloses",
        lambda found: all(_encloses(sharp[n].T, 1e-9)(box.T) for n in found for box in found[n]),
        boxes,
        wrong={name: box + 1 / sizes[:, None, None] for name, box in boxes.items()},
    )


def grid_converges(report, mixed, probes, sharp):
    """Try whether the printed step functions come within 2/N of the bounds."""
    grids = [
        [second.printed_grid(name, mixed, n, _ends(mixed, 0.5 / n)) for n in _STEPS]
        for name in sharp
    ]
    curves = [[second.printed_cdf(grid, probes) for grid in row] for row in grids]
    limits = np.array(list(sharp.values()))[:, None]
    report.trial("grid-converges", _near(curves, _STEP_TOLERANCE), limits, wrong=0.99 * limits)


def grid_crossings(report, figures):
    """Find where the printed step functions cross the bounds, and return the rows of that table."""
    rows, pairs, within = [], [], []
    wholes = {number: grid_bounds(*figure, steps=100) for number, figure in figures.items()}
    for tail in (0.005, 0.0001):
        for number, (name, risks) in figures.items():
            grid = second.printed_grid(name, risks, 100, _ends(risks, tail))
            overshoot = second.grid_overshoot(name, risks, grid)
            crosses = overshoot > 1e-6  # the scan's accuracy
            lower = _spans(np.flatnonzero(crosses[0]) + 1)
            upper = _spans(np.flatnonzero(crosses[1]))
            error = overshoot[crosses].max(initial=0)
            rows.append([f"{tail:g}", number, lower or "none", upper or "none", error])
            capped, whole = _capped_grid(name, risks, 100, tail), wholes[number]
            pairs.append([grid, (capped.upper, capped.lower), (whole.upper, whole.lower)])
            moved = ~np.isclose(grid, pairs[-1][2], rtol=1e-9, atol=0)
            within.append(np.all(moved[crosses]) and error <= 2 * tail + 1e-6)
    printed, capped, whole = np.swapaxes(pairs, 0, 1)
    report.trial(
        "grid-formulas", lambda found: np.allclose(found, printed, 1e-9, 0), capped, wrong=whole
    )
    report.statement("grid-end-terms", all(within))
    return rows


def finite_end(report, mixed):
    """Show that the printed lower step function of a product passes F_min beyond d_1 d_2."""
    beyond = 1.0001 * np.prod(_ends(mixed, 0.005))
    excess = _capped_grid("product", mixed, 100, 0.005).cdf(beyond).lower
    excess -= cdf_bounds("product", mixed, beyond).lower
    grid = second.printed_grid("product", mixed, 100, _ends(mixed, 0.005))
    again = second.printed_cdf(grid, [beyond]) - second.scanned_bounds("product", mixed, [beyond])
    report.statement("grid-finite-end", excess <= 0, value=excess, second=again[0, 0])


def quadrant_dependence(report, mixed, probes, sharp, improved):
    """Try Proposition 2.4, its counterpart for a ratio, its sharpness and its printed grid."""
    for name in _QUADRANT:
        extreme = second.monotone_cdf(name, mixed, _SPREAD, counter=name == "ratio")
        holds = _encloses(
            [second.independent_cdf(name, mixed, _SPREAD), extreme], 2 / second.POINTS
        )
        wide, narrow = _spread_bounds(name, 1, *mixed)
        report.trial(
            f"quadrant-{name}",
            lambda b, holds=holds, wide=wide: holds(b) and np.all((b - wide) * [1, -1] > 1e-9),
            narrow,
            wrong=wide,
        )

    atoms = _midpoint_quantiles(mixed, 20)
    report.trial(
        "quadrant-sharp",
        _near(_programme(np.multiply, atoms, probes, exact.OrthantDependence()).T, 1e-7),
        _bounds_at("product", atoms, probes, copula_at_least=_FREE),
        wrong=_bounds_at("product", atoms, probes),
    )

    grids = [second.printed_improved_grid(mixed, n, _ends(mixed, 0.5 / n)) for n in _STEPS]
    curves = [second.printed_cdf(grid, probes) for grid in grids]
    report.trial("quadrant-grid", _near(curves, _STEP_TOLERANCE), improved, wrong=sharp["product"])


def many_risks(report, three, dependence):
    """Hold Propositions 3.1 and 3.3 against a linear programme, and try the iterated grid."""
    points, atoms = [0.02, 0.5, 5], _midpoint_quantiles(three, 8)
    wide, narrow = (_bounds_at("product", atoms, points, **known) for known in dependence.values())
    holds, holds_pod = (
        _encloses(_programme(lambda x, y, z: x * y * z, atoms, points, given), 1e-7)
        for given in ((), exact.OrthantDependence())
    )
    report.trial("many-proposition-3.1", holds, wide, wrong=narrow)
    report.trial(
        "many-proposition-3.3",
        lambda b: holds_pod(b) and np.all((b - wide) * [1, -1] > 1e-9),
        narrow,
        wrong=wide,
    )
    report.trial(
        "many-directions",
        _encloses(_programme(lambda x, y, z: x * y / z, atoms, points), 1e-7),
        _bounds_at(lambda x, y, z: x * y / z, atoms, points),
        wrong=narrow,
    )
    iterated, iterated_pod = (
        np.transpose(grid_bounds("product", three, steps=1000, **known).cdf(points))
        for known in dependence.values()
    )
    direct = _bounds_at("product", three, points)
    report.trial("many-iterated", _near(direct, 2 * 2 / 1000), iterated, wrong=iterated_pod)


def five_years(report, found):
    """Hold the search and the grid against the closed form, for each dependence in `found`."""
    for name, routes in found.items():
        closed, search, grid = map(np.array, routes.values())
        report.trial(
            f"many-{name.lower()}",
            lambda b, closed=closed: np.allclose(b[0], closed) and _encloses(closed, 1e-12)(b[1:]),
            np.array([search, grid]),
            wrong=np.array([search, 1.02 * grid]),
        )


def slips(report, mixed, exponential, mean):
    """Evaluate the three formulas that differ from ours, as they are printed."""
    first, other = (rb.as_marginal(risk) for risk in exponential)
    u = np.arange(501, 1000) / 1000
    stated = np.min(first.ppf(u) / other.ppf(0.5 / u))
    median = optimize.brentq(
        lambda s: second.independent_cdf("ratio", exponential, s) - 0.5, 0, 100 * mean
    )
    report.statement(
        "slip-improved-ratio",
        stated >= median,
        value=stated - median,
        second=second.improved_ratio_excess(mean, 500, 1000),
        detail=f"The formula gives {stated:.2f}, and the median is {median:.2f}",
    )

    s, u = mean / 2, np.linspace(0, 1, 1001)
    v = other.cdf(first.ppf(u) / s)
    stated = np.min(1 - v + (u + v - copulas.Comonotonic().cdf(u, v)))
    excess = stated - cdf_bounds("ratio", exponential, s).upper
    report.statement(
        "slip-corollary-2.3",
        abs(excess) < 1e-6,
        value=excess,
        second=second.corollary_excess(mean, s),
    )

    first, other = (rb.as_marginal(risk) for risk in mixed)
    excess = 1 - _FREE.any_tail(first.cdf(1), other.cdf(2)) - first.sf(1) * other.sf(1)
    report.statement(
        "slip-quadrant", excess >= 0, value=excess, second=second.quadrant_excess(mixed, 1, 2)
    )
