"""Trials of the statements of Embrechts and Puccetti (2006).

A function that takes `report` records claims. `laws` maps "Pareto" and "log-normal" to the
library's laws, and `by_formula` to the second method's. `table`, `curves` and `every` hold the
notebook's bounds, with a column for each of the paper's formulas.
"""

from functools import partial
from itertools import combinations, product

import numpy as np
import pandas as pd
from scipy import stats
from second_methods import embrechts_puccetti_2006 as second

import riskbounds as rb
from riskbounds import copulas, exact, vectors

_SQUARE = vectors.UniformCube(2)
# With so many scenarios, five standard errors of a frequency are below 0.006.
_DRAWS = 200_000


def _total_of(x, psi):
    """Return the total of the risks `x`, with each component aggregated by its own function."""
    return np.stack([f(*(risk[..., j] for risk in x)) for j, f in enumerate(psi)], axis=-1)


def _totals(draws):
    """Return the sum of the risks in draws of shape (size, n, k); `sum` is slow on a short axis."""
    return np.einsum("snk->sk", draws)


def _least_below(tables, s, psi=second.SUMS):
    """Return m(s) for tables of equally likely rows, by a linear programme over all couplings."""
    atoms = [exact.Atoms(rows) for rows in tables]
    return exact.expectation(
        lambda *x: np.all(_total_of(x, psi) < s, axis=1), atoms, side="lower"
    ).value


def _most_above(tables, s, psi=second.SUMS):
    """Return M(s) in the same way."""
    atoms = [exact.Atoms(rows) for rows in tables]
    return exact.expectation(lambda *x: np.all(_total_of(x, psi) >= s, axis=1), atoms).value


def _cell_centres(steps):
    """Return the centres of the steps x steps cells of the unit square."""
    return (np.indices((steps, steps)).reshape(2, -1).T + 0.5) / steps


def _adding_up_to(rng, n, s, size):
    """Return `size` sets of n non-negative vectors with the sum s, from Dirichlet shares."""
    shares = rng.dirichlet(np.full(n, rng.choice([0.3, 3])), (size, len(s)))
    return s * shares.transpose(0, 2, 1)


def _opposed_tails(draws, share):
    """Return the totals of a harmful coupling of `draws`, which has shape (n, size, 2).

    The risks are sorted by their larger component, so that they are large together. Within the top
    `share`, every other risk is then put in the opposite order.
    """
    order = np.argsort(-np.maximum(draws[..., 0], draws[..., 1]), axis=1)
    top = int(share * draws.shape[1])
    order[1::2, :top] = order[1::2, :top][:, ::-1].copy()
    return sum(risk.take(rows, axis=0) for risk, rows in zip(draws, order, strict=True))


def _has_frequency(events, probability):
    """Return whether a simulated frequency is within five standard errors of a probability."""
    error = np.sqrt(probability * (1 - probability) / len(events))
    return abs(events.mean() - probability) <= 5 * error


def _are_uniform(draws):
    """Return whether every risk in draws of shape (size, n, k) is uniform on the cube.

    It must stay in the cube and pass a chi-squared test on 5^k cells at the level 1e-6.
    """
    if draws.min() < 0 or draws.max() > 1:
        return False
    cube = (5,) * draws.shape[-1]
    cells = [
        np.ravel_multi_index((5 * risk).astype(int), cube, "clip")
        for risk in draws.transpose(1, 2, 0)
    ]
    counts = [np.bincount(cell, minlength=np.prod(cube)) for cell in cells]
    return stats.chisquare(counts, axis=1).pvalue.min() > 1e-6


def _covers(curve, totals, level, upper):
    """Return whether each point of a VaR curve keeps its level in each sample of `totals`.

    A total is covered if it is below the point in both components, or if `upper` in either. The
    frequency may fall short by five standard errors.
    """
    join = np.logical_or if upper else np.logical_and
    columns = [np.ascontiguousarray(total.T) for total in totals]
    least = min(np.count_nonzero(join(x < a, y < b)) / x.size for x, y in columns for a, b in curve)
    return least >= level - 5 * np.sqrt(level * (1 - level) / len(totals[0]))


def example_7(report, rng):
    """Simulate the coupling of Example 7, which refutes the earlier formula."""
    mirrored = _totals(vectors.uniform_coupling([_SQUARE] * 2, [1, 1], _DRAWS, rng=rng))
    earlier, attained = _SQUARE.sf(1, 0) + _SQUARE.sf(0, 1), np.all(mirrored >= 1, axis=1).mean()
    report.value("example-7-earlier-formula", earlier)
    report.value("example-7-attained", attained)
    report.trial(
        "example-7-standard",
        partial(np.isclose, attained),
        vectors.standard_tail_probability([_SQUARE] * 2, [1, 1]),
        wrong=earlier,
    )


def best_standard_bound(report):
    """Show that one component's own standard bound can lie below (12)."""
    one_line = rb.standard_tail_probability([stats.uniform()] * 2, 1.5)
    excess = vectors.standard_tail_probability([_SQUARE] * 2, [1.5, 1]) - one_line
    one_step = 2 * second.Square().sf(np.array([0.75, 0]))
    report.statement(
        "example-standard-best",
        excess <= 1e-9,
        value=excess,
        second=second.bound_10(second.Square(), 2, [1.5, 1]) - one_step,
    )


def other_totals(report, psi, rng):
    """Try Theorems 3 and 4 on the functions `psi`, and return the table of their bounds."""
    rows = []
    for d, cells in ((2, 12), (3, 6)):
        tables, s = list(rng.random((d, 10, 2))), _total_of(np.tile([0.9, 0.85], (d, 1)), psi)
        corners = [_cell_centres(cells) - 0.5 / cells] * d
        t = _total_of(np.tile([0.75, 0.7], (d, 1)), psi)
        rows.append(
            {
                "$d$": d,
                "(9)": vectors.standard_min_cdf(tables, s, function=psi),
                "(9), other code": second.bound_9_for_tables(tables, s, psi),
                "$m$": _least_below(tables, s, psi),
                "(10)": vectors.standard_tail_probability([_SQUARE] * d, t, function=psi),
                "(10), other code": second.bound_10(second.Square(), d, t, psi),
                "$M$ is at least": _most_above(corners, t, psi),
                "earlier": second.least_over_splits(second.Square().sf, d, t, psi),
            }
        )
    other = pd.DataFrame(rows)
    report.trial(
        "standard-theorem-3",
        lambda low: (
            np.all(low <= other["$m$"] + 1e-9) and np.allclose(low, other["(9), other code"])
        ),
        other["(9)"],
        wrong=1.02 * other["(9)"],
    )
    report.trial(
        "standard-theorem-4",
        lambda up: (
            np.all(up >= other["$M$ is at least"]) and np.allclose(up, other["(10), other code"])
        ),
        other["(10)"],
        wrong=other["earlier"],
    )
    return other.drop(columns="earlier")


def atoms(report):
    """Try (10) on two tables of integers, with the addition of Remark 5 and without it."""
    tables = np.array(
        [[[0, 0], [0, 1], [1, 0], [1, 1], [2, 2]], [[0, 1], [1, 0], [1, 1], [1, 2], [2, 1]]]
    )
    grid = np.array(list(product([1, 2, 3, 4], repeat=2)))
    most = np.array([_most_above(tables, s) for s in grid])
    added, plain, subtracted = (
        np.array([second.bound_10_for_tables(tables, s, share) for s in grid])
        for share in (0.5, 0, -0.5)
    )
    report.trial(
        "standard-remark-5",
        lambda up: np.all(up >= most - 1e-9) and np.allclose(up, added),
        vectors.standard_tail_probability(list(tables), grid),
        wrong=subtracted,
    )
    report.trial("standard-atoms", lambda up: np.all(up >= most - 1e-9), plain, wrong=subtracted)


def theorem_8(report, rng):
    """Try Theorem 8 by simulating its coupling, and by a linear programme on a grid."""
    pair, s = [_SQUARE] * 2, np.array([1.6, 1.3])
    coupled = vectors.uniform_coupling(pair, s, _DRAWS, rng=rng)
    totals = _totals(coupled)
    events = np.all(totals < s, axis=1), np.all(totals >= s, axis=1)
    centres = [_cell_centres(10)] * 2
    on_grid = _least_below(centres, s - 1e-9), _most_above(centres, s - 1e-9)
    report.trial(
        "uniform-theorem-8",
        lambda ends: all(map(_has_frequency, events, ends)) and np.allclose(ends, on_grid),
        (vectors.uniform_min_cdf(pair, s), vectors.uniform_max_tail_probability(pair, s)),
        wrong=(vectors.standard_min_cdf(pair, s), vectors.standard_tail_probability(pair, s)),
    )
    first = coupled[:, 0]
    report.trial(
        "uniform-theorem-8-map",
        lambda x: _are_uniform(x) and np.allclose(x[:, 1], second.theorem_8_map(x[:, 0], s)),
        coupled,
        wrong=np.stack([first, second.theorem_8_map(first, s, by_component=False)], axis=1),
    )


def theorem_10(report, rng):
    """Try Theorem 10 by simulating its coupling in two, three and four dimensions."""
    rows = []
    for k in (2, 3, 4):
        cubes, s = [vectors.UniformCube(k)] * (k + 1), k + np.linspace(0.1, 0.3, k)
        coupled = vectors.uniform_coupling(cubes, s, _DRAWS, rng=rng)
        rows.append(
            {
                "(15)": vectors.uniform_max_tail_probability(cubes, s),
                "dual": vectors.uniform_tail_probability_bound(cubes, s),
                "uniform": _are_uniform(coupled),
                "reached": np.all(_totals(coupled) >= s, axis=1),
                "product": second.product_coupling(k + 1, s)[1],
            }
        )
    simplex = pd.DataFrame(rows)
    report.trial(
        "uniform-theorem-10",
        lambda most: (
            simplex["uniform"].all()
            and all(map(_has_frequency, simplex["reached"], most))
            and np.allclose(most, simplex["dual"])
        ),
        simplex["(15)"],
        wrong=simplex["product"],
    )


def figure_2(report, mesh, below):
    """Hold the dual bounds `below` on the `mesh` of thresholds against a known coupling."""
    middle = len(mesh) // 2
    report.trial(
        "uniform-figure-2",
        lambda low: (
            low[middle, middle] > 0 and np.all(low <= second.product_coupling(3, mesh)[0] + 1e-9)
        ),
        below,
        wrong=1.02 * below,
    )


def remark_11(report, edges, rng):
    """Try Remark 11: (i) on the triangle with these `edges`, and (ii) and (iv) on other cases."""
    three = [_SQUARE] * 3
    most = vectors.uniform_max_tail_probability(three, 3 - edges)
    ours = 1 - vectors.uniform_coupling(three, 3 - edges, _DRAWS, rng=rng)
    report.trial(
        "uniform-remark-11-i",
        lambda x: (
            np.allclose(x, second.remark_11_coupling(x[:, 0], edges))
            and _are_uniform(x)
            and _has_frequency(np.all(_totals(x) <= edges, axis=1), most)
        ),
        ours,
        wrong=second.remark_11_coupling(ours[:, 0], 3 - edges),
    )

    rows = []
    for (d, k), share in product([(2, 2), (4, 2), (5, 2), (2, 3), (3, 3), (6, 3)], (0.2, 0.4)):
        room = d * share * np.linspace(0.8, 1, k)
        cubes, s = [vectors.UniformCube(k)] * d, d - room
        spread = stats.qmc.Sobol(k, rng=rng).random(2**16)
        rows.append(
            {
                "bound": vectors.uniform_tail_probability_bound(cubes, s),
                "mean": d * second.pyramid(spread, d, s).mean(),
                "least": second.pyramid(1 - _adding_up_to(rng, d, room, 2000), d, s).sum(1).min(),
                "attained": second.product_coupling(d, s)[1],
            }
        )
    pyramids = pd.DataFrame(rows)
    report.trial(
        "uniform-remark-11-ii",
        lambda up: (
            np.all(pyramids["least"] >= 1 - 1e-9)
            and np.allclose(up, pyramids["mean"], rtol=0.01)
            and np.all(up >= pyramids["attained"])
        ),
        pyramids["bound"],
        wrong=0.95 * pyramids["bound"],
    )

    separately = rb.max_tail_probability([stats.uniform()] * 3, 2.25).upper ** 2
    most = vectors.uniform_max_tail_probability(three, [2.25, 2.25])
    report.trial(
        "uniform-remark-11-iv",
        lambda best: best > separately + 1e-6,
        most,
        wrong=second.product_coupling(3, [2.25, 2.25])[1],
        detail=f"It gives {separately:.3f}, and the best coupling {most:.3f}",
    )


def duality(report, laws, by_formula, rng):
    """Try Theorem 1 and Corollary 2 on samples; return their sharp and standard bounds."""
    rows, from_duals, reduced = [], [], []
    for name, law in laws.items():
        samples = list(by_formula[name].draw(rng, 2, 40))
        s, twice = np.full(2, 2 * law.components[0].ppf(0.85)), [samples[0]] * 2
        rows.append(
            {
                "law": name,
                "$s$": s[0],
                "sharp $m$": _least_below(samples, s),
                "(11)": vectors.standard_min_cdf(samples, s),
                "sharp $M$": _most_above(samples, s),
                "(12)": vectors.standard_tail_probability(samples, s),
            }
        )
        from_duals.append(second.dual_programme(samples, s))
        reduced.append(
            [
                second.dual_programme(twice, s, shared=True),
                (_least_below(twice, s), _most_above(twice, s)),
                (vectors.comonotonic_cdf(twice, s), vectors.comonotonic_tail_probability(twice, s)),
            ]
        )
    sharp = pd.DataFrame(rows)
    report.trial(
        "duality-theorem-1",
        partial(np.allclose, from_duals),
        sharp[["sharp $m$", "sharp $M$"]],
        wrong=sharp[["(11)", "(12)"]],
    )
    one_function, over_couplings, equal = zip(*reduced, strict=True)
    report.trial(
        "duality-corollary-2", partial(np.allclose, one_function), over_couplings, wrong=equal
    )
    return sharp


def figure_3(report, every, sharp, table, by_formula):
    """Try what the text says of the lower bounds. `sharp` is the result of `duality`."""
    two, three = (every.xs(d, level="d") for d in (2, 3))
    report.trial(
        "figure-3-two-risks",
        lambda low: (
            np.allclose(low[0], sharp["sharp $m$"]) and np.all(two["(18)"] <= low[1] + 1e-8)
        ),
        (sharp["(11)"], two["(11)"]),
        wrong=(0.98 * sharp["(11)"], 0.98 * two["(11)"]),
    )
    report.trial(
        "figure-3-all-thresholds",
        lambda low: np.all((low > three["(11)"] + 1e-6) | (np.maximum(low, three["(11)"]) == 0)),
        three["(18)"],
        wrong=three["(11)"],
    )
    if report.applies("figure-3-three-risks"):
        gains = (table["(18)"] - table["(11)"]).xs(3, level="$d$")
        again = [
            second.bound_18(by_formula[name], 3, s) - second.bound_11(by_formula[name], 3, [s, s])
            for name, s in gains.index
        ]
        report.trial(
            "figure-3-three-risks",
            lambda gain: np.all(gain > 0) and np.allclose(gain, again, rtol=1e-6),
            gains,
            wrong=1.02 * gains,
        )


def figure_4(report, every):
    """Try what the text says of the upper bounds."""
    for name, d in (("two", 2), ("three", 3)):
        found = every.xs(d, level="d")
        useful = found[found["(12)"] < 1 - 1e-9]
        report.trial(
            f"figure-4-{name}-risks",
            lambda up, standard=useful["(12)"]: np.all(up < standard - 1e-8),
            useful["dual"],
            wrong=useful["(12)"],
        )
    report.trial(
        "figure-4-comonotonic",
        lambda ends: (
            np.all(ends[0] <= every["equal below"]) and np.all(every["equal above"] <= ends[1])
        ),
        (every["(18)"], every["dual"]),
        wrong=(1.02 * every["(18)"], every["dual"]),
    )


def admissibility(report, rng):
    """Try the dual functions of Theorems 12 and 14 at random points on the threshold."""
    cases = []
    for family, d in [("pair", 2), *product(("maximum", "box", "total"), (2, 3, 5))]:
        for _ in range(20):
            s = rng.uniform(1, 5, 2)
            x = _adding_up_to(rng, d, s, 2000)
            if family == "maximum":
                x[..., rng.integers(2)] *= rng.random()
            cases.append((family, x, d, s, rng.random(2) * s / d))

    def dual_sums(stretch):
        return [
            (family, vectors.dual_function(x, d, stretch * s, gamma, family=family).sum(axis=1))
            for family, x, d, s, gamma in cases
        ]

    report.trial(
        "dual-admissible",
        lambda sums: all(
            np.all(f < 1e-9 if name == "maximum" else f > 1 - 1e-9) for name, f in sums
        ),
        dual_sums(1),
        wrong=dual_sums(1.02),
    )


def dual_remarks(report, laws, table, every):
    """Try Remark 13 (ii), the trimming of Remark 15, and what the text says of (21)."""
    component = laws["log-normal"].components[0]
    diagonal = [vectors.Joined([component] * 2, copulas.Comonotonic())] * 3
    s = 3 * component.ppf(0.95)
    report.trial(
        "dual-remark-13-ii",
        partial(np.allclose, rb.dual_tail_probability([component] * 3, s)),
        [
            1 - vectors.dual_min_cdf(diagonal, [s, s]),
            vectors.dual_tail_probability(diagonal, [s, s], families="total"),
        ],
        wrong=1 - vectors.standard_min_cdf(diagonal, [s, s]),
    )
    trimmed = table["(20)"].xs(2, level="$d$")
    untrimmed = np.array(
        [
            vectors.dual_tail_probability([laws[k]] * 2, [s, s], families="box")
            for k, s in trimmed.index
        ]
    )
    report.trial(
        "dual-remark-15-pair",
        lambda up: np.all(up < untrimmed - 1e-5),
        trimmed,
        wrong=untrimmed,
    )
    report.trial(
        "dual-21-can-fail",
        lambda up: np.any(up > every["(12)"] + 1e-6),
        every["(21)"],
        wrong=every["(20)"],
    )

    def times_better(up):
        return np.sum(up < every["(20)"] - 1e-6)

    report.trial(
        "dual-21-often-better",
        lambda up: times_better(up) > len(every) / 4,
        every["(21)"],
        wrong=every["(12)"],
        detail=f"It is better at {times_better(every['(21)'])} of the {len(every)}",
    )


def remark_13(report, laws, by_formula, curves):
    """Try the limit of Remark 13 (i), and show that it is not one in the sup-norm."""
    limits, searched = [], []
    for (name, d), found in curves.items():
        unequal = d * np.array(
            [*combinations(laws[name].components[0].ppf([0.4, 0.7, 0.9, 0.99]), 2)]
        )
        searched += [*found["(11)"], *vectors.standard_min_cdf([laws[name]] * d, unequal)]
        limits += [
            second.mean_18(by_formula[name], d, s, (1 - 1e-9) * s / d)
            for s in [*np.column_stack([found.index] * 2), *unequal]
        ]
    report.trial(
        "dual-remark-13-i",
        lambda standard: np.all(np.maximum(limits, 0) >= standard - 1e-7),
        np.array(searched),
        wrong=1.01 * np.array(searched),
    )

    s = np.array([15.0, 15.0])
    gamma = (1 - 1e-6) * s / 3
    x = s / 3 + (s - 3 * gamma) * np.linspace(-1, 1, 10_000)[:, None]
    step = 1 / 3 - np.any(x > s / 3, axis=1)
    distance = abs(vectors.dual_function(x, 3, s, gamma, family="maximum") - step).max()
    report.statement(
        "dual-sup-norm",
        distance < 0.01,
        value=distance,
        second=second.distance_to_step(3, s, gamma),
    )


def remark_15(report, every, s, excess):
    """Hold (20) against (12) at equal thresholds, and confirm its `excess` at the unequal `s`.

    That excess is for three log-normal risks with the paper's parameters.
    """
    report.trial(
        "dual-equal-thresholds",
        lambda up: np.all(up <= every["(12)"] + 1e-8),
        every["(20)"],
        wrong=every["(21)"],
    )
    case = second.LogNormal(-0.2, 1), 3, s
    report.statement(
        "dual-remark-15-limit",
        excess <= 1e-8,
        value=excess,
        second=second.bound_20(*case) - second.bound_10(*case),
    )


def conservative_var(report, found, laws, by_formula, rng):
    """Try whether each VaR curve keeps its level under three couplings.

    `found` maps a number of risks and the name of a law to the curves by level. They are of the
    lower-orthant VaR for two risks, and of the upper-orthant VaR for three.
    """
    cases, of_bounds, of_equal_risks = [], [], []
    for (d, name), curves in found.items():
        orthant_var = vectors.lower_orthant_var if d == 2 else vectors.upper_orthant_var
        draws = by_formula[name].draw(rng, d, _DRAWS // 4)
        for level, curve in curves.items():
            totals = [d * draws[0], draws.sum(axis=0), _opposed_tails(draws, 1 - level)]
            cases.append((totals, level, d == 3))
            of_bounds.append(curve)
            of_equal_risks.append(d * orthant_var(laws[name], level, steps=3))
    report.trial(
        "var-conservative",
        lambda found: all(_covers(s, *case) for s, case in zip(found, cases, strict=True)),
        of_bounds,
        wrong=of_equal_risks,
    )


def many_risks(report, law, bounds):
    """Try the one row of `bounds` for 1,000 risks, whose `law` is the second method's."""
    many = bounds.iloc[0]
    again = second.bound_18(law, 1000, many.name)
    report.trial(
        "figure-7-many-risks",
        lambda ends: (
            np.isclose(ends[0], again)
            and many["(11)"] < ends[0] < many["equal below"]
            and many["equal above"] < ends[1] < many["(12)"]
        ),
        (many["(18)"], many["dual"]),
        wrong=(many["(11)"], many["(12)"]),
        detail=f"The dual bound on $M$ is about {many['dual']:.4f}, and (12) is {many['(12)']:.4f}",
    )
