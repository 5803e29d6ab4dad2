"""Trials of the statements of Puccetti and Rüschendorf (2012).

A function that takes `report` records claims. `unbounded` holds three Lomax(2) risks, `worst` the
library's bracket for their largest P(S >= 30), and `rearranged` the second method's value of it.
"""

import numpy as np
import pandas as pd
from scipy import stats
from second_methods import puccetti_rueschendorf_2012 as second

import riskbounds as rb
from riskbounds import copulas, exact, partial, sums, systems

# Four risks for which a linear programme gives the sharp bounds, and the bounds that we try.
_BINOMIALS = [stats.binom(4, p) for p in (0.2, 0.3, 0.4, 0.5)]
_MASSES = [law.pmf(range(5)) for law in _BINOMIALS]
_CASES = [("lower", 2.4), ("lower", 4.4), ("upper", 7.5), ("upper", 9.5)]
# The direction in which each of those bounds gets looser.
_OUTWARD = np.array([-1, -1, 1, 1])


def _near(target, rtol):
    """Return a test of whether values are within `rtol` of `target`."""
    return lambda found: np.allclose(found, target, rtol=rtol, atol=0)


def _each_case(bound, *risks, **options):
    """Return `bound` of the `risks` in each of the four cases."""
    found = [
        bound(*risks, [s for own, s in _CASES if own == side], side=side, **options)
        for side in ("lower", "upper")
    ]
    return np.array([float(value) for values in found for value in values])


def _programme(risks, thresholds, side):
    return [exact.tail_probability(risks, s, side=side).value for s in thresholds]


def _encloses(truth):
    """Return a test of whether bounds hold in each case, and the first one is not just 0."""
    return lambda bounds: np.all(_OUTWARD * (bounds - truth) > -1e-8) and np.all(bounds[..., 0] > 0)


def _improves(truth, other):
    """Return a test of whether bounds hold, and are clearly tighter than the `other` ones."""
    return lambda bounds: _encloses(truth)(bounds) and np.all(_OUTWARD * (other - bounds) > 1e-3)


def _rearranges(side):
    """Return a test of whether Theorem 2.1 a) characterises the bounds of this `side`."""

    def test(tails):
        top = side == "upper"
        edges = [
            (p if top else 1 - p, s)
            for p, (way, s) in zip(tails, _CASES, strict=True)
            if way == side
        ]
        return all(
            second.can_rearrange(_MASSES, mass - 1e-4, s, top)
            and not second.can_rearrange(_MASSES, mass + 1e-4, s, top)
            for mass, s in edges
        )

    return test


def _comonotonic_tails():
    """Return the usual wrong answer in each case: what happens if all risks move together."""
    totals = sum(law.ppf(np.linspace(0.0005, 0.9995, 1000)) for law in _BINOMIALS)
    return np.array([np.mean(totals >= s) for _, s in _CASES])


def figure_1(report, delta, theta, grid, standard, dual, ep10, ranges, sharp):
    """Try what the text says of Figure 1.

    `standard`, `dual` and `ep10` are its curves on the `grid`. `ranges` and `sharp` map thresholds
    to brackets, for the reduced problem and for the star.
    """
    marks = list(ranges)
    at_marks, at_5 = np.searchsorted(grid, marks), np.searchsorted(grid, 5)
    attained = np.array([b.lower for b in ranges.values()])
    equal = [(delta, theta, theta, 1 / 3)] * 3
    report.trial(
        "figure-1-below-standard",
        lambda bound: np.all((bound < 0.99 * standard)[grid >= 3]),
        dual,
        wrong=standard,
    )
    report.trial(
        "figure-1-dual-accurate", _near(attained, 0.01), dual[at_marks], wrong=standard[at_marks]
    )
    report.trial(
        "figure-1-one-unknown",
        _near([second.dual_bound(equal, s) for s in marks], 1e-5),
        dual[at_marks],
        wrong=standard[at_marks],
    )
    report.trial(
        "figure-1-star-below",
        lambda upper: np.all(upper < attained),
        np.array([b.upper for b in sharp.values()]),
        wrong=dual[at_marks],
    )
    report.statement(
        "figure-1-below-ep10",
        np.all(dual <= ep10),
        value=dual[at_5] - ep10[at_5],
        second=second.dual_bound(equal, 5) - second.conditional_standard_bound(delta, theta, 5),
    )
    # EP10 is rounded up by at most 0.1%, so it lies between `ep10` and 0.999 times that.
    report.trial(
        "figure-1-crossing",
        lambda bound: np.all(np.where(grid <= 8, bound > ep10, bound < 0.999 * ep10)),
        dual,
        wrong=standard,
    )


def readings(report, misses):
    """Try whether each reading but the last `misses` the two printed cells, and on which side."""
    report.trial(
        "model-readings",
        lambda rows: np.all(abs(rows) > 1e-4) and np.all(rows[[1, 4]] * [1, -1] > 0),
        misses[:-1],
        wrong=misses,
    )


def table_1(report, published, rebuilt, again):
    """Try what the text says of Table 1; return how many of our dual bounds match the print.

    `rebuilt` is the library's table, and `again` the second method's.
    """
    matched = [
        int((abs(ours - published)[["dual", "weighted"]] <= 2e-5).sum().sum())
        for ours in (rebuilt, again)
    ]
    report.statement("model-consistent", matched[0] < 12, value=matched[0], second=matched[1])
    report.trial(
        "table-1-upper-bounds",
        lambda bound: np.all(bound <= published["numerical"]),
        rebuilt["weighted"],
        wrong=rebuilt["dual"],
    )
    report.trial(
        "table-1-good-quality",
        _near(rebuilt["attained"], 0.01),
        rebuilt["weighted"],
        wrong=rebuilt["dual"],
    )
    return matched[0]


def figure_2(report, rebuilt, corrected):
    """Try whether the bounds fall in the paper's order, in the inferred and a consistent model."""

    def falling(table):
        return np.all(table.to_numpy()[:, 1:] < 0.99 * table.to_numpy()[:, :-1])

    chain = rebuilt[["standard", "dual", "weighted"]]
    report.trial("figure-2-order", falling, chain, wrong=chain.assign(weighted=chain["dual"]))
    chain = corrected[["standard", "dual", "lattice weights", "sharp, at most"]]
    unweighted = chain.assign(**{"lattice weights": chain["dual"]})
    report.trial("figure-2-corrected-order", falling, chain, wrong=unweighted)


def single_laws(report):
    """Hold the theorems of Section 2 and Theorem 3.1 against a linear programme."""
    truth = second.sharp_tails(_MASSES, _CASES)
    solved = [exact.tail_probability(_BINOMIALS, s, side=side) for side, s in _CASES]
    by_programme = np.array([found.value for found in solved])
    standard = _each_case(rb.standard_tail_probability, _BINOMIALS)
    dual = _each_case(rb.dual_tail_probability, _BINOMIALS)
    together = _comonotonic_tails()

    report.trial("single-rearrangement", _rearranges("upper"), by_programme, wrong=standard)
    report.trial("single-rearrangement-lower", _rearranges("lower"), by_programme, wrong=together)
    report.trial("single-standard", _encloses(truth), standard, wrong=together)
    report.trial("single-dual", _improves(truth, standard), dual, wrong=standard)
    report.trial(
        "single-moment-lower",
        lambda bounds: np.all((bounds > 0)[:2] & (bounds <= truth)[:2]),
        _each_case(sums.conditional_moment_tail_probability, _BINOMIALS),
        wrong=together,
    )

    functions = [found.potentials for found in solved]
    report.trial(
        "single-duality",
        lambda found: _near(truth, 1e-7)(
            [second.dual_value(_MASSES, g, *case) for g, case in zip(found, _CASES, strict=True)]
        ),
        functions,
        wrong=[0.97 * np.array(g) for g in functions],
    )
    common = np.mean(exact.tail_probability([_BINOMIALS[1]] * 4, 7.5).potentials, axis=0)
    largest = second.sharp_tails([_MASSES[1]] * 4, [("upper", 7.5)])
    report.trial(
        "single-duality-equal",
        lambda g: _near(largest, 1e-7)(second.dual_value([_MASSES[1]] * 4, [g] * 4, "upper", 7.5)),
        common,
        wrong=1.0 * (np.arange(5) >= 2),
    )

    # Two risks reach 8 at most, so they get thresholds of their own.
    two = _BINOMIALS[2:]
    two_cases = [("lower", 1.5), ("lower", 2.5), ("upper", 4.5), ("upper", 5.5)]
    two_standard = [rb.standard_tail_probability(two, s, side=side) for side, s in two_cases]
    two_orthant = [partial.orthant_tail_probability(two, s, side=side) for side, s in two_cases]
    free, positive = (
        second.sharp_tails(_MASSES[2:], two_cases, orthant=on) for on in (False, True)
    )
    report.trial("single-two-risks", _near(free, 1e-7), two_standard, wrong=two_orthant)
    report.trial("orthant-two-risks", _near(positive, 1e-7), two_orthant, wrong=two_standard)

    orthant = _each_case(partial.orthant_tail_probability, _BINOMIALS)
    positive = second.sharp_tails(_MASSES, _CASES, orthant=True)
    report.trial("orthant-bounds", _improves(positive, standard), orthant, wrong=standard)
    frechet = {
        "lower": lambda *u: np.maximum(1 - sum(u), 0),
        "upper": lambda *u: np.maximum(sum(u) - 3, 0),
    }
    trivial = [
        partial.improved_standard_tail_probability(_BINOMIALS, s, frechet[side], side=side)
        for side, s in _CASES
    ]
    report.trial(
        "orthant-trivial", lambda bounds: np.allclose(bounds, standard), trivial, wrong=orthant
    )


def conditional_moments(report, unbounded, worst, rearranged):
    """Try Remarks 2.4 and 2.6: sharp for a bounded falling density, and not for `unbounded`."""
    bounded = [stats.beta(1, 2)] * 4
    is_sharp = _near(second.rearranged_tail([law.isf for law in bounded], 2.5), 1e-3)
    union = rb.standard_tail_probability(bounded, 2.5)
    moments = sums.conditional_moment_tail_probability(bounded, 2.5)
    report.trial("moments-sharp", is_sharp, moments, wrong=union)
    report.trial(
        "moments-mixing", is_sharp, sums.mixing_tail_probability(bounded, 2.5), wrong=union
    )
    report.trial(
        "moments-unbounded",
        lambda bound: bound > 1.01 * rearranged,
        sums.conditional_moment_tail_probability(unbounded, 30),
        wrong=worst.upper,
    )


def attaining_couplings(report, unbounded, worst, rearranged):
    """Try Theorem 2.1 b) and Remark 2.2 on scenarios from the library's couplings."""
    uniform, lomax = stats.uniform(), unbounded[0]

    def same_event(event, parts):
        return np.mean(event[:, None] != parts) < 1e-4

    def shuffled(scenarios):
        return np.random.default_rng(0).permuted(scenarios, axis=0)

    scenarios = worst.sample(50_000)
    report.trial(
        "attained-worst",
        lambda x: same_event(x.sum(axis=1) >= 30 - 1e-3, x >= lomax.isf(rearranged)),
        scenarios,
        wrong=shuffled(scenarios),
    )
    # Three uniform risks can be mixed to 0.9 on their bottom 0.6, and by its mean on no more.
    scenarios = rb.min_tail_probability([uniform] * 3, 0.9, rtol=1e-6).sample(50_000)
    report.trial(
        "attained-best",
        lambda x: same_event(x.sum(axis=1) <= 0.9 + 1e-5, x <= 0.6),
        scenarios,
        wrong=shuffled(scenarios),
    )
    gaps = np.array([1e-2, 1e-4, 1e-6])
    report.trial(
        "attained-example",
        lambda tails: np.all(tails <= 2 * gaps),
        np.array([rb.min_tail_probability([uniform] * 2, 1 - gap).upper for gap in gaps]),
        wrong=1 - (1 - gaps) ** 2 / 2,
    )


def restricted_splits(report):
    """Try Lemma 5.1: the best split gives no risk less than its least value."""
    shifted = [stats.lomax(index, loc=1) for index in (1.5, 2, 2.5)]
    even = sum(law.sf(5) for law in shifted)
    report.trial(
        "splits-restricted",
        _near(second.splits_bounds(shifted, 15, floor=1), 1e-4),
        [rb.standard_tail_probability(shifted, 15, side=side) for side in ("lower", "upper")],
        wrong=[max(even - 2, 0), even],
    )


def systems_of_pairs(report):
    """Hold the theorems of Sections 3 and 4 against a linear programme; return the star's table."""
    joined = copulas.Frank(2)
    star, series, pairwise = (
        build(_BINOMIALS, joined)
        for build in (systems.System.star, systems.System.series, systems.System.pairwise)
    )
    apart = systems.System(
        [systems.Pair((i, i + 1), _BINOMIALS[i : i + 2], joined) for i in (0, 2)]
    )

    def solved(system):
        return second.sharp_tails(
            _MASSES, _CASES, [block.indices for block in system.blocks], delta=2
        )

    def pins(truth):
        return lambda ends: (
            _near(truth, 0.01)(ends)
            and np.all((ends[0] <= truth + 1e-8) & (truth <= ends[1] + 1e-8))
        )

    def with_hub(shares):
        return star.reduce(np.column_stack([shares, np.eye(3)]))

    overlapping = [star, series, pairwise]
    truth = np.array([solved(system) for system in overlapping])
    standard, dual = (
        np.array([_each_case(bound, system.reduce()) for system in overlapping])
        for bound in (rb.standard_tail_probability, rb.dual_tail_probability)
    )
    reduction = np.array([_each_case(_programme, system.reduce()) for system in (star, series)])
    weighted = _each_case(systems.weighted_tail_probability, star, search="lattice", steps=3)

    together, unpaired = _comonotonic_tails(), _each_case(_programme, _BINOMIALS)
    of_sums = _each_case(_programme, apart.reduce())
    report.trial("system-apart", _near(solved(apart), 1e-7), of_sums, wrong=unpaired)
    conditioned = [systems.conditional_tail_probability(star, s, side=side) for side, s in _CASES]
    conditioned = np.array([[found.lower, found.upper] for found in conditioned])
    for side, at in (("lower", slice(0, 2)), ("upper", slice(2, 4))):
        report.trial(
            f"system-star-{side}",
            pins(truth[0, at]),
            conditioned[at].T,
            wrong=[reduction[0, at]] * 2,
        )
    report.trial("system-reduction", _encloses(truth[:2]), reduction, wrong=together)
    report.trial(
        "system-strict",
        lambda bounds: np.all(_OUTWARD * (bounds - truth[:2]) > 0.01),
        reduction,
        wrong=truth[:2],
    )
    report.trial("system-standard", _encloses(truth), standard, wrong=together)
    report.trial("system-dual", _improves(truth, standard), dual, wrong=standard)

    no_hub = _each_case(_programme, _BINOMIALS[1:])
    for name, shares in (("bound", [0.25, 0.25, 0.5]), ("positive", [0, 0, 1])):
        bounds = _each_case(_programme, with_hub(shares))
        report.trial(f"weights-{name}", _encloses(truth[0]), bounds, wrong=no_hub)
    report.trial("weights-best", _improves(truth[0], reduction[0]), weighted, wrong=dual[0])

    names = [f"{side} bound at {s}" for side, s in _CASES]
    methods = ["sharp", "dual, best weights in thirds", "sharp, reduced", "dual", "standard"]
    rows = [truth[0], weighted, reduction[0], dual[0], standard[0]]
    return pd.DataFrame(rows, pd.Index(methods, name="method"), names)


def closed_forms(report):
    """Hold each of the library's methods against a closed form, and return the table of both."""
    exp, normal, uniform, lomax = stats.expon(), stats.norm(), stats.uniform(), stats.lomax(2)
    half = copulas.Gaussian(0.5)
    apart = systems.System([systems.Pair(at, [normal] * 2, half) for at in ((0, 1), (2, 3))])
    series = systems.System.series([normal] * 3, half)
    pairwise = systems.System.pairwise([normal] * 3, half)
    blocks = systems.System(
        [systems.BlockSum(at, stats.lomax(2)) for at in ((0, 1, 2), (3, 4), (5,))]
    )
    lower = {"side": "lower"}
    examples = {
        "two-upper": (
            "(1.2), upper",
            "2 Exp(1), $s = 4$",
            rb.max_tail_probability([exp] * 2, 4, rtol=1e-7).upper,
            2 * np.exp(-2),
        ),
        "two-lower": (
            "(1.2), lower",
            "2 Exp(1), $s = 4$",
            rb.min_tail_probability([exp] * 2, 4, rtol=1e-7).lower,
            np.exp(-4),
        ),
        "standard-lower": (
            "standard (2.9), lower",
            "3 uniform, $s = 0.9$",
            rb.standard_tail_probability([uniform] * 3, 0.9, **lower),
            1 - 0.9,
        ),
        "dual-lower": (
            "dual (2.13b), lower",
            "3 uniform, $s = 0.9$",
            rb.dual_tail_probability([uniform] * 3, 0.9, **lower),
            1 - 0.9 / 1.5,
        ),
        "equal-lower": (
            "dual (5.3b), lower",
            "3 uniform, $s = 0.9$",
            sums.equal_dual_tail_probability([uniform] * 3, 0.9, **lower),
            1 - 0.9 / 1.5,
        ),
        "moment-upper": (
            "conditional moments, upper",
            "3 Lomax(2), $s = 30$",
            sums.conditional_moment_tail_probability([lomax] * 3, 30),
            36 / 33**2,
        ),
        "moment-lower": (
            "conditional moments, lower",
            "3 uniform, $s = 0.9$",
            sums.conditional_moment_tail_probability([uniform] * 3, 0.9, **lower),
            1 - 0.9 / 1.5,
        ),
        "mixing": (
            "mixing, attained",
            "3 Lomax(2), $s = 30$",
            sums.mixing_tail_probability([lomax] * 3, 30),
            16 / 33**2,
        ),
        "plod": (
            "PLOD or PQD, upper",
            "3 Exp(1), $s = 6$",
            partial.orthant_tail_probability([exp] * 3, 6, "PLOD"),
            1 - (1 - np.exp(-2)) ** 3,
        ),
        "puod": (
            "PUOD or PQD, lower",
            "3 uniform, $s = 0.9$",
            partial.orthant_tail_probability([uniform] * 3, 0.9, "PUOD", **lower),
            0.7**3,
        ),
        "apart": (
            "two separate pairs, sharp",
            r"4 normal, $\varrho = 0.5$, $s = 6$",
            rb.max_tail_probability(apart.reduce(), 6, rtol=1e-7).upper,
            2 * normal.sf(3 / np.sqrt(3)),
        ),
        "series": (
            "series, dual",
            r"3 normal, $\varrho = 0.5$, $s = 6$",
            rb.dual_tail_probability(series.reduce(), 6),
            2 * normal.sf(3 / np.sqrt(1.75)),
        ),
        "pairwise": (
            "all pairs, standard",
            r"3 normal, $\varrho = 0.5$, $s = 6$",
            rb.standard_tail_probability(pairwise.reduce(), 6),
            3 * normal.sf(2 / np.sqrt(0.75)),
        ),
        "blocks": (
            "three blocks, dual",
            "block sums Lomax(2), $s = 30$",
            rb.dual_tail_probability(blocks.reduce(), 30),
            24 / 33**2,
        ),
    }
    for name, (_, _, value, formula) in examples.items():
        report.trial(f"method-{name}", _near(formula, 1e-5), value, wrong=1.01 * value, value=value)
    return pd.DataFrame(examples.values(), columns=["method", "risks", "computed", "closed form"])


def slips(report, unbounded, worst, rearranged):
    """Measure, by the library and by a second method, how far each printed statement is off."""
    uniform, lomax = stats.uniform(), unbounded[0]

    excess = worst.lower - sums.mixing_tail_probability(unbounded, 30)
    again = second.mixing_level(lomax, 3, 30) - (1 - rearranged)
    report.statement("slip-theorem-2.5", excess <= 0, value=excess, second=again)

    excess = (1 - worst.upper) - worst.upper
    again = lomax.sf(lomax.ppf(rearranged)) - rearranged
    report.statement("slip-theorem-2.1", excess <= 0, value=excess, second=again)

    coins, halves = [stats.bernoulli(0.5)] * 2, [np.full(2, 0.5)] * 2
    # The printed formula is that of the least P(S > s). Two coins have S >= 1 just if S > 0.5.
    excess = rb.min_tail_probability(coins, 0.5).lower - rb.min_tail_probability(coins, 1).upper
    again = second.sharp_tails(halves, [("lower", 1)])[0]
    again -= 1 - second.rearranged_bottom(halves, 1)
    report.statement("slip-theorem-2.1-lower", abs(excess) < 1e-9, value=excess, second=again)

    gain = rb.dual_tail_probability(coins, 1, side="lower")
    gain -= rb.standard_tail_probability(coins, 1 - 1e-6, side="lower")
    again = np.subtract(*second.lower_bounds_for_coins(1))
    report.statement("slip-dual-lower-atoms", gain >= 0, value=gain, second=again)

    rising = [stats.beta(2, 1)] * 2
    excess = sums.equal_dual_tail_probability(rising, 1.8) - rb.dual_tail_probability(rising, 1.8)
    again = np.subtract(*second.dual_bounds_for_rising_density(1.8))
    report.statement("slip-one-unknown", abs(excess) < 1e-6, value=excess, second=again)

    levels = 1 - np.geomspace(0.5, 1e-6, 30)
    as_written = 1 - max(t for t in levels if sums.conditional_moment_var(coins, t) <= 2 + 1e-6)
    excess = rb.max_tail_probability(coins, 2).lower - as_written
    again = second.sharp_tails(halves, [("upper", 2)])[0] - second.printed_moment_bound(halves, 2)
    report.statement("slip-theorem-2.3", excess <= 0, value=excess, second=again)

    below = float(rb.pair_sum([uniform] * 2, copulas.Independence()).cdf(0.5))
    excess = rb.max_tail_probability([uniform] * 2, 0.5 + 1e-9).lower - below
    again = second.two_risk_tail(uniform, 0.5) - second.independent_cdf(uniform, 0.5)
    report.statement("slip-display", excess <= 0, value=excess, second=again)

    rise = np.diff([sums.conditional_moment_var([uniform] * 3, t) for t in (0.2, 0.6)])[0]
    again = np.diff([second.window_mean(uniform, 3, t, 1) for t in (0.2, 0.6)])[0]
    report.statement("slip-window-mean", rise <= 0, value=rise, second=again)

    dropped = max(0, *(k * lomax.sf(1 / k) - 2 for k in (1, 2, 3)))
    excess = sums.equal_standard_tail_probability(unbounded, 1, side="lower") - dropped
    again = np.subtract(*second.equal_lower_bounds(lomax, 3, 1))
    report.statement("slip-5.2b", abs(excess) < 1e-9, value=excess, second=again)

    given = 1 - float(copulas.Frank(2).conditional_tail(lomax.sf(1), lomax.sf(3)))
    excess = given - lomax.cdf(1 - 3 / 3)
    again = second.conditional_cdf_excess(1, 3, delta=2, theta=2, count=3)
    report.statement("slip-conditional-law", abs(excess) < 1e-9, value=excess, second=again)
