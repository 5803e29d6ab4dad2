"""Trials of the statements of Rüschendorf (2017), and the searches for where two bounds cross.

A function that takes `report` records claims. `six` is the law of the notebook's small risks, on
0, 1, ..., 5. `two_groups` gives the copulas of all pairs from those within and between the groups.
The curves of a figure with two groups come as a mapping from methods to values.
"""

from functools import cache
from itertools import combinations, product

import numpy as np
from scipy import optimize, special, stats
from second_methods import rueschendorf_2017 as second

import riskbounds as rb
from riskbounds import copulas, exact, partial

_SIDES = ("lower", "upper")
# The library's names for W_A and W_B.
_METHODS = ("average", "tree")
_LEVELS = [0.9, 0.99, 0.999]
# Points at which to bound the distribution function of three small risks.
_CORNERS = np.array(list(product([0, 2, 4], [1, 4], [1, 3])))
# Thresholds between all their totals, where P(S >= s) = P(S > s).
_HALVES = np.arange(15) + 0.5
_INDEPENDENCE, _CLAYTON = copulas.Independence(), copulas.Clayton(2)
# Three equal risks with a falling density, and the thresholds at which we try the proxy on them.
_LOMAX, _PROXY_THRESHOLDS = [stats.lomax(2)] * 3, (6, 12, 30)


def _bonferroni(risks, pairs, method, at):
    """Return the bound on the VaR from W_A or W_B, with all risks at one level."""
    return partial.bonferroni_var(risks, at, pairs, method=method, search="equal")


def _equals(target, rtol=1e-8):
    return lambda found: np.allclose(found, target, rtol=rtol, atol=1e-8)


def _rises(chain):
    return np.all(np.diff(chain, axis=0) > 0)


def _never_falls(chain):
    return np.all(np.diff(chain, axis=0) > -1e-8)


def _encloses(least, most):
    """Return a test of whether a lower and an upper bound enclose `least` and `most`."""
    return lambda ends: _never_falls([ends[0], least, most, ends[1]])


def _means(functions, risks, given=(), side="upper"):
    """Return the largest or the least mean of each function, by a linear programme."""
    solutions = exact.expectation(functions, risks, side=side, given=given)
    return np.array([one.value for one in solutions])


def _extremes(functions, risks, given=()):
    """Return the least means, and the largest."""
    return np.array([_means(functions, risks, given, side) for side in _SIDES])


def _sharp_tails(risks, thresholds, given=(), side="upper"):
    """Return the sharp bound on the tail probability at each threshold."""
    solutions = exact.tail_probability(risks, thresholds, side=side, given=given)
    return np.array([one.value for one in solutions])


def _below(points):
    """Return the indicator of X <= a for each point a, as a function of the risks."""
    return [lambda *x, a=a: np.all(np.transpose(x) <= a, axis=1) for a in points]


def _reaches(threshold, sign=1):
    """Return the indicator of S >= `threshold`, times `sign`, as a function of the risks."""
    return lambda *x: sign * (sum(x) >= threshold)


def _negated(law):
    return rb.Discrete(-law.values, law.probabilities)


def _equal_levels(risks, at):
    """Return the bound from W on the tail, with all risks at one level."""
    frechet = copulas.Countermonotonic()
    return partial.improved_standard_tail_probability(risks, at, frechet, search="equal")


def frechet_bounds(report, six):
    """Hold (1.1), (1.7) and Theorem 2.2 against a linear programme, the last on random sets."""
    three, negated = [six] * 3, [_negated(six)] * 3
    for claim, bound, sharp, chances in (
        ("frechet-1.1", partial.frechet_cdf, _extremes(_below(_CORNERS), three), six.cdf(_CORNERS)),
        (
            "frechet-1.7",
            partial.frechet_survival,
            _extremes(_below(-_CORNERS), negated),
            six.sf(_CORNERS - 1),
        ),
    ):
        ends = [bound(three, _CORNERS, side=side) for side in _SIDES]
        report.trial(claim, _encloses(*sharp), ends, wrong=[chances.prod(axis=1), ends[1]])

    triples = np.random.default_rng(0).random((20, 3, 6)) < 0.75
    chances = triples @ six.probabilities
    events = [lambda *x, a=a: np.all(a[[[0], [1], [2]], np.int_(x)], axis=0) for a in triples]
    least, most = _extremes(events, three)
    report.trial(
        "theorem-2.2",
        _equals([np.maximum(chances.sum(axis=1) - 2, 0), chances.min(axis=1)]),
        [least, most],
        wrong=[chances.prod(axis=1), most],
    )


def bounds_on_means(report, six):
    """Hold Theorems 1.1 and 1.2 and Remark 1.3 against a linear programme."""
    two, three, negated = [six] * 2, [six] * 3, [_negated(six)] * 3

    def volume(*x):
        return np.prod(np.add(x, 1), axis=0)

    def minimum(*x):
        return np.min(x, axis=0)

    def excess(retention):
        return lambda *x: np.maximum(sum(x) - retention, 0)

    independent = exact.BlockLaw(range(3), _INDEPENDENCE)
    low, high = exact.hoeffding_bounds(two)
    report.trial(
        "theorem-1.1-hoeffding",
        _equals(_extremes([np.multiply], two)[:, 0]),
        [low, high],
        wrong=[six.mean**2, high],
    )
    for claim, functions in (
        ("theorem-1.1-lorentz", [volume, minimum]),
        ("remark-1.3-convex", [excess(retention) for retention in range(1, 15)]),
    ):
        report.trial(
            claim,
            _equals(_means(functions, three)),
            [exact.supermodular_max(f, three) for f in functions],
            wrong=_means(functions, three, independent),
        )

    frank, functions = copulas.Frank(3), [volume, minimum, excess(5)]
    grid = np.array(list(product(range(6), repeat=2)))
    above_frank = exact.CdfBounds(grid, lower=frank.cdf(*six.cdf(grid.T)))
    report.trial(
        "theorem-1.1-orthant",
        _equals(_means(functions, two, exact.BlockLaw((0, 1), frank))),
        _means(functions, two, above_frank, "lower"),
        wrong=_means(functions, two, side="lower"),
    )

    low, high = exact.delta_monotone_bounds(volume, three)
    least, most = _extremes([volume], three)[:, 0]
    report.trial(
        "theorem-1.2",
        _encloses(least, most),
        [low, high],
        wrong=[low, 0.97 * high],
        detail=f"The means run from {least:.2f} to {most:.2f}. The lower bound is not attained",
    )

    # The survival function of the risks is the distribution function of the negated ones.
    grid = np.array(list(product(range(6), repeat=3)))
    tails = six.sf(grid.T - 1)
    between = exact.CdfBounds(-grid, lower=_INDEPENDENCE.cdf(*tails), upper=_CLAYTON.cdf(*tails))
    low, high = exact.delta_monotone_bounds(
        volume, three, survival_at_least=_INDEPENDENCE, survival_at_most=_CLAYTON
    )
    report.trial(
        "theorem-1.2-b",
        _encloses(*_extremes([lambda *x: volume(*np.negative(x))], negated, between)[:, 0]),
        [low, high],
        wrong=[1.03 * low, high],
    )


def information_narrows(report, narrowed):
    """Try whether more knowledge never raises the largest tail probabilities `narrowed`."""
    chains = [
        ["independence", "PQD", "PUOD", "marginals alone"],
        [
            "independence",
            "laws of all pairs",
            "covariances",
            "cap on the variance",
            "marginals alone",
        ],
    ]
    report.statement(
        "duality-narrows", all(_never_falls([narrowed[name] for name in chain]) for chain in chains)
    )


def duality(report, six, table):
    """Try whether primal and dual values agree in each pair of the `table`'s rows, and in (2.2)."""
    three = [six] * 3
    primal, dual = (table[name].to_numpy().reshape(4, 2) for name in ("best coupling", "dual"))
    standard = rb.standard_tail_probability(three, (5, 10))
    report.trial("duality-2.1", _equals(dual[0]), primal[0], wrong=standard)
    report.trial("duality-theorem-2.3", _equals(dual[1]), primal[1], wrong=primal[0])
    report.trial("duality-theorem-2.5", _equals(dual[2]), primal[2], wrong=primal[3])
    report.trial("duality-2.19-mended", _equals(dual[3]), primal[3], wrong=primal[0])
    report.trial(
        "duality-2.2",
        _equals([-second.dual_programme(six.probabilities, _reaches(s, -1)) for s in (3, 5)]),
        _means([_reaches(s) for s in (3, 5)], three, side="lower"),
        wrong=rb.standard_tail_probability(three, (2.5, 4.5), side="lower"),
    )


def variance_price(report):
    """Show on three coins that (2.19) as printed falls below what a coupling attains."""
    coins, cap, mu = [stats.bernoulli(0.1)] * 3, 0.45, 0.3
    caps = cap - mu**2, cap
    printed, true = (
        exact.tail_probability(coins, 3, given=exact.VarianceCap(c)).value for c in caps
    )
    by_duals = [second.dual_programme([0.9, 0.1], _reaches(3), square_price=c) for c in caps]
    report.statement(
        "duality-2.19",
        np.isclose(printed, true),
        value=printed - true,
        second=np.subtract(*by_duals),
        detail=f"The formula gives {printed:.3f}, and a coupling attains {true:.3f}",
    )


def closed_form_duals(report, six):
    """Hold (2.6) to (2.9) against a linear programme."""
    values = range(4)
    four, cuts, thresholds = rb.Discrete(values), np.arange(-10, 20, 0.5), np.arange(9)
    least = _sharp_tails([six, four], thresholds, side="lower")
    report.trial(
        "duality-2.6",
        _equals([np.min(six.cdf(cuts) + four.cdf(s - cuts)) for s in thresholds]),
        1 - least,
        wrong=1 - _sharp_tails([six, four], thresholds + 1),
    )

    printed = 1 - np.max(four.sf_left(cuts) + four.sf_left(5 - cuts))
    true = exact.expectation(lambda a, b: a + b < 5, [four] * 2, side="lower").value
    report.statement(
        "duality-2.7",
        np.isclose(printed, true),
        value=printed - true,
        second=second.formula_2_7(values, 5)
        - second.pairing_range(values, lambda a, b: a + b < 5)[0],
    )

    room = rb.dual_tail_probability([four] * 2, 5)
    room -= exact.expectation(lambda a, b: a + b <= 5, [four] * 2).value
    report.statement(
        "duality-2.8",
        room >= 0,
        value=room,
        second=second.formula_2_8(values, 5)
        - second.pairing_range(values, lambda a, b: a + b <= 5)[1],
    )

    three = [six] * 3
    low, high = (rb.dual_tail_probability(three, _HALVES, side=side) for side in _SIDES)
    report.trial(
        "duality-tail-bounds",
        _encloses(*_extremes([_reaches(s) for s in _HALVES], three)),
        [low, high],
        wrong=[low, 0.97 * high],
    )


def theorem_3_1(report, six):
    """Hold the improved standard bounds against the best couplings under orthant dependence."""
    three = [six] * 3
    for claim, kind, side, sign in (("a", "PLOD", "upper", 1), ("b", "PUOD", "lower", -1)):
        given, at = exact.OrthantDependence(kind), _HALVES[::2]
        sharp = _sharp_tails(three, at, given, side)
        ours, wrong = (
            partial.improved_standard_tail_probability(three, at, copula, side=side)
            for copula in (_INDEPENDENCE, _CLAYTON)
        )
        report.trial(
            f"theorem-3.1-{claim}",
            lambda bound, sharp=sharp, sign=sign: _never_falls([sign * sharp, sign * bound]),
            ours,
            wrong=wrong,
        )


def improved_frechet_bounds(report, six):
    """Hold Theorem 3.2, Remark 3.3 and Corollary 3.4 against a linear programme."""
    # A law on six equally likely values per risk is a copula, seen at the multiples of 1/6.
    anchors = np.array([[1, 1, 1], [2, 3, 2], [3, 3, 3], [4, 2, 3]])
    near = np.array(
        [[2, 1, 1], [1, 2, 2], [2, 2, 2], [2, 3, 3], [3, 3, 2], [4, 3, 3], [4, 2, 4], [4, 4, 3]]
    )
    for claim, law in (("theorem-3.2", six), ("corollary-3.4", rb.Discrete(range(6)))):
        risks, q = [law] * 3, law.cdf(anchors).prod(axis=1)
        known = partial.KnownCopula.at_points(anchors, q, risks=risks)
        low, high = (partial.improved_frechet_cdf(risks, near, known, side=side) for side in _SIDES)
        floor, ceiling = (partial.frechet_cdf(risks, near, side=side) for side in _SIDES)
        least = _means(_below(near), risks, exact.CdfBounds(anchors, lower=q), "lower")
        most = _means(_below(near), risks, exact.CdfBounds(anchors, upper=q))
        for side, sharp, ours, plain, sign in (
            ("lower", least, low, floor, -1),
            ("upper", most, high, ceiling, 1),
        ):
            gains = np.sum(abs(ours - plain) > 1e-9)
            report.trial(
                f"{claim}-{side}",
                lambda bound, sharp=sharp, sign=sign: _never_falls([sign * sharp, sign * bound]),
                ours,
                wrong=ours + 0.1 * (ours - plain),
                detail=f"It improves on Fréchet's bound at {gains} of them",
            )

    two = [six] * 2
    anchor, q, grid = [[2, 1]], 0.4, np.array(list(product(range(4), repeat=2)))
    known = partial.KnownCopula.at_points(anchor, [q], risks=two)
    report.trial(
        "remark-3.3-sharp",
        _equals(_extremes(_below(grid), two, exact.CdfBounds(anchor, lower=q, upper=q))),
        [partial.improved_frechet_cdf(two, grid, known, side=side) for side in _SIDES],
        wrong=[partial.frechet_cdf(two, grid, side=side) for side in _SIDES],
    )


def figure_3_1(report, pair, levels, standard, improved):
    """Try what the text says of Figure 3.1, whose curves at the `levels` are given."""
    room = standard - rb.comonotonic_var(pair, levels)
    report.trial(
        "figure-3.1-reduction",
        lambda bound: np.all(standard - bound > room / 4) and _rises(standard - bound),
        improved,
        wrong=partial.improved_standard_var(pair, levels, _INDEPENDENCE, search="equal"),
        detail=f"At 0.999 the bound falls by {1 - improved[-1] / standard[-1]:.0%}",
    )
    at = [0.5, *_LEVELS]
    report.trial(
        "figure-3.1-standard-sharp",
        _equals([one.lower for one in rb.worst_var(pair, at, rtol=1e-7)], rtol=1e-6),
        rb.standard_var(pair, at),
        wrong=rb.comonotonic_var(pair, at),
    )


def figure_3_2(report, standard, dual, by_count):
    """Try what the text says of Figure 3.2. `by_count` maps k to its curve."""
    report.trial(
        "figure-3.2-order",
        lambda bounds: _rises([*bounds, standard]),
        [by_count[1], by_count[10], by_count[20]],
        wrong=[by_count[1], by_count[10], 1.01 * by_count[20]],
    )
    report.trial(
        "figure-3.2-ten-subgroups",
        lambda bound: np.all(bound < 0.9 * standard),
        by_count[10],
        wrong=by_count[20],
        detail=f"The least reduction is {np.min(1 - by_count[10] / standard):.1%}",
    )
    report.trial(
        "figure-3.2-beats-dual", lambda bound: np.all(bound < dual), by_count[1], wrong=by_count[10]
    )


def bonferroni_bounds(report, six):
    """Try Proposition 4.1, (4.5) and (4.6) on three risks with different Gaussian pairs."""
    three = [six] * 3
    correlations = np.array([[1, 0.9, 0.5], [0.9, 1, 0.3], [0.5, 0.3, 1]])
    pairs = [[copulas.Gaussian(rho) for rho in row] for row in correlations]
    given = [exact.BlockLaw((i, j), pairs[i][j]) for i, j in combinations(range(3), 2)]

    least, most = _extremes(_below(_CORNERS), three, given)
    average, tree = (
        partial.bonferroni_cdf(three, _CORNERS, pairs, method=m, side="lower") for m in _METHODS
    )
    floor = partial.frechet_cdf(three, _CORNERS, side="lower")
    ceiling = partial.bonferroni_cdf(three, _CORNERS, pairs)
    report.trial(
        "bonferroni-4.1",
        _never_falls,
        [floor, average, tree, least, most, ceiling],
        wrong=[floor, average, 1.03 * tree, least, most, ceiling],
    )

    normal = [stats.norm()] * 3
    average, tree = (_bonferroni(normal, pairs, method, _LEVELS) for method in _METHODS)
    true = stats.norm.ppf(_LEVELS) * np.sqrt(correlations.sum())
    standard = rb.standard_var(normal, _LEVELS)
    report.trial(
        "bonferroni-4.5",
        _rises,
        [true, tree, average, standard],
        wrong=[true, average, tree, standard],
    )

    sharp = _sharp_tails(three, _HALVES, given)
    report.trial(
        "bonferroni-4.6",
        lambda bounds: all(_never_falls([sharp, bound]) for bound in bounds),
        [partial.bonferroni_tail_probability(three, _HALVES, pairs, method=m) for m in _METHODS],
        wrong=[partial.bonferroni_tail_probability(three, _HALVES, copulas.Gaussian(0.9))],
    )


def figure_4_1(report, portfolios, rhos, levels, standard, dual, average):
    """Try what the text says of Figure 4.1.

    `standard` and `dual` have a curve for each of the `portfolios`, normal and log-normal, and
    `average` has both for each of the correlations `rhos`.
    """

    def gaussian(method):
        pairs = map(copulas.Gaussian, rhos)
        return np.array([[_bonferroni(r, p, method, _LEVELS) for r in portfolios] for p in pairs])

    report.trial(
        "figure-4.1-correlation",
        lambda bounds: _rises(bounds[::-1]),
        average,
        wrong=np.minimum(average, dual),
    )
    report.trial(
        "figure-4.1-below-standard", lambda b: np.all(b < standard), average, wrong=1.01 * average
    )
    tree = gaussian("tree")
    report.trial(
        "figure-4.1-tree-equals-average", _equals(gaussian("average")), tree, wrong=0.99 * tree
    )
    attained = [[one.lower for one in rb.worst_var(r, _LEVELS, rtol=1e-6)] for r in portfolios]
    ours, plain = ([b(r, _LEVELS) for r in portfolios] for b in (rb.dual_var, rb.standard_var))
    report.trial(
        "figure-4.1-dual-sharp",
        lambda bound: _rises([bound, plain]) and _equals(attained, rtol=1e-6)(bound),
        ours,
        wrong=1.01 * np.array(ours),
    )
    weak = [
        *average[:2, 0],
        *(_bonferroni(portfolios[0], copulas.Gaussian(r), "average", levels) for r in (0.85, 0.89)),
    ]
    report.trial(
        "figure-4.1-dual-beats-average", lambda b: np.all(b < weak), dual[0], wrong=1.03 * dual[0]
    )
    report.trial(
        "figure-4.1-log-normal",
        lambda bound: _rises([average[3, 1], bound, *average[1::-1, 1], standard[1]]),
        dual[1],
        wrong=standard[1],
    )


def break_even(risks, level):
    """Return the correlation of Gaussian pairs at which W_A meets the dual bound, or else -1."""
    dual = rb.dual_var(risks, level)

    # The bound is steep in the correlation near 1, and not in its angle.
    @cache
    def lead(angle):
        return _bonferroni(risks, copulas.Gaussian(np.cos(angle)), "average", level) - dual

    return np.cos(optimize.brentq(lead, 0, np.pi)) if lead(np.pi) > 1e-6 else -1.0


def when_pairs_gain(report, normal, table):
    """Try the `table` of `break_even` correlations, and whether W_A needs a high level to win."""
    report.trial(
        "figure-4.1-break-even",
        lambda rho: abs(rho - 0.9) < 0.005,
        table.loc[0.9, "normal"],
        wrong=table.loc[0.9, "log-normal"],
        value=table.loc[0.9, "normal"],
    )
    if report.applies("figure-4.1-high-levels"):
        lead = _bonferroni(normal, copulas.Gaussian(0.9), "average", 0.5)
        lead -= rb.dual_var(normal, 0.5)
        again = second.normal_average_var(5, 0.5, 0.9) - second.normal_dual_var(5, 0.5)
        report.statement("figure-4.1-high-levels", lead >= 0, value=lead, second=again)


def figure_4_2(report, a, b):
    """Try what the text says of the curves of models (a) and (b) in Figure 4.2."""
    (standard, average_a, tree_a, dual), (_, average_b, tree_b, _) = a.values(), b.values()
    report.trial(
        "figure-4.2-a-order", lambda tree: _rises([tree, dual, average_a]), tree_a, wrong=tree_b
    )
    report.trial("figure-4.2-a-gap", lambda tree: _rises(average_a - tree), tree_a, wrong=standard)
    report.trial(
        "figure-4.2-b-order",
        lambda tree: np.all(dual < np.minimum(tree, average_b)),
        tree_b,
        wrong=tree_a,
    )


def quoted_values(report, risks, two_groups, pairs, degrees, other):
    """Record the values that the text quotes for model (a), and try its word "independent".

    `other` holds the curves of model (b), which serve as the wrong result.
    """
    size = len(risks) // 2
    joint_tails, saved = [lambda t: t, lambda t: second.t_tail(t, degrees)], {}
    for level in (0.9, 0.99):
        average, tree = (_bonferroni(risks, pairs, m, level) for m in _METHODS)
        other_average, other_tree = (
            second.two_group_var(risks[0], size, level, *joint_tails, m) for m in _METHODS
        )
        report.value(f"groups-wb-{level}", tree, second=other_tree)
        report.value(f"groups-wa-{level}", average, second=other_average)
        saved[level] = 1 - tree / average, 1 - other_tree / other_average
    report.trial(
        "groups-improvement-0.9",
        lambda share: abs(share - 0.5) < 0.05,
        saved[0.9][0],
        wrong=1 - other["bonferroni_tree"][0] / other["bonferroni_average"][0],
        detail=f"It is {saved[0.9][0]:.1%}",
    )
    report.value("groups-improvement-0.99", saved[0.99][0], second=saved[0.99][1])
    independent = two_groups(copulas.Comonotonic(), _INDEPENDENCE)
    value = _bonferroni(risks, independent, "tree", 0.9)
    dependence = copulas.StudentT(0, degrees).cdf(0.95, 0.95) - 0.95**2
    report.statement(
        "groups-independent",
        np.isclose(dependence, 0),
        value=dependence,
        second=second.t_tail(0.05, degrees) - 0.05**2,
        detail=f"For independent groups $W_B$ at 0.9 would be {value:.3f}",
    )


def figure_4_3(report, pareto, two_groups, parameters, found):
    """Find the turning points of the Clayton models, and try what the text says of Figure 4.3.

    `parameters` and `found` hold each model's two parameters and its curves.
    """
    size = len(pareto) // 2

    def tree_bound(model, at):
        return _bonferroni(pareto, two_groups(*map(copulas.Clayton, model)), "tree", at)

    @cache
    def dual_bound(level):
        return rb.dual_var(pareto, level)

    def turning_point(model):
        # On these scales the two bounds are nearly straight.
        def lead(logit):
            level = special.expit(logit)
            return np.log(tree_bound(model, level) / dual_bound(level))

        return special.expit(optimize.brentq(lead, *special.logit([0.5, 0.9999]), xtol=1e-9))

    standard, average, tree, _ = np.swapaxes([list(curves.values()) for curves in found], 0, 1)
    report.trial(
        "figure-4.3-order", _rises, [tree, average, standard], wrong=[average, tree, standard]
    )
    first, other = map(turning_point, parameters)
    for name, level, model in zip("ab", (first, other), parameters, strict=True):
        again = second.clayton_turning_point(size, *model)
        report.value(f"figure-4.3-turning-point-{name}", level, second=again)
    beyond = [1 - np.geomspace(tail, 1e-5, 12) for tail in (0.0025, 0.025)]
    tree = [tree_bound(model, at) for model, at in zip(parameters, beyond, strict=True)]
    dual = np.array([rb.dual_var(pareto, at) for at in beyond])
    report.trial("figure-4.3-beyond", lambda bound: np.all(bound < tree), dual, wrong=1.1 * dual)
    weaker = [turning_point((within, 0.1)) for within in (300, 1000, 3000)]
    report.trial(
        "figure-4.3-turning-point-moves",
        _rises,
        [*weaker, first],
        wrong=[*weaker, other],
        detail="It is {:.3f}, {:.3f}, {:.3f} and {:.3f}".format(*weaker, first),
    )


def remark_4_2(report, sharp, tree, reduced, plain):
    """Try Remark 4.2 on the columns of the notebook's table, whose correlations rise."""
    report.trial(
        "remark-4.2-not-sharp",
        lambda bounds: np.all(bounds > sharp + 1e-6),
        np.array([tree, reduced]),
        wrong=np.array([0.97 * tree, reduced]),
    )
    report.trial("remark-4.2-weak", lambda b: np.all(b[:2] < tree[:2]), reduced, wrong=plain)
    report.trial("remark-4.2-strong", lambda b: np.all(b[-2:] < reduced[-2:]), tree, wrong=plain)


def proxy_is_not_exact(report, equal, searched):
    """Try whether a search over the splits gains at least 1% on equal levels somewhere."""
    report.trial("proxy-not-exact", lambda b: np.any(b < 0.99 * equal), searched, wrong=equal)


def proxy_for_frechet_bound(report):
    """Try whether equal levels are the best split for W, on equal risks and on unequal ones."""
    by_frechet = [
        1 - second.best_split_of_three(_LOMAX[0], s, lambda a, b: 0 * a) for s in _PROXY_THRESHOLDS
    ]
    proxy = _equal_levels(_LOMAX, _PROXY_THRESHOLDS)
    report.trial(
        "proxy-equal-risks",
        _equals(by_frechet),
        proxy,
        wrong=rb.dual_tail_probability(_LOMAX, _PROXY_THRESHOLDS),
    )

    unequal = [stats.expon(scale=1), stats.expon(scale=3)]
    gain = _equal_levels(unequal, 8) - rb.standard_tail_probability(unequal, 8)
    report.statement(
        "proxy-unequal-risks",
        gain < 1e-9,
        value=gain,
        second=second.exponential_split_gain(1, 3, 8),
    )


def schur_concavity(report):
    """Try (4.9) on Clayton pairs, and whether W_A and W_B are Schur concave."""

    def at_levels(u, copula, method):
        return partial.bonferroni_cdf([stats.uniform()] * 3, u, copula, method=method, side="lower")

    def clayton_tail(a, b):
        return second.clayton_tail(a, b, _CLAYTON.theta)

    report.trial(
        "proxy-4.9",
        _equals(
            [1 - second.best_split_of_three(_LOMAX[0], s, clayton_tail) for s in _PROXY_THRESHOLDS]
        ),
        partial.bonferroni_tail_probability(
            _LOMAX, _PROXY_THRESHOLDS, _CLAYTON, method="average", search="equal"
        ),
        wrong=_equal_levels(_LOMAX, _PROXY_THRESHOLDS),
    )

    uneven = np.random.default_rng(0).uniform(0.5, 1, (500, 3))
    even = uneven @ [[0.5, 0.5, 0], [0.5, 0.5, 0], [0, 0, 1]]
    positive = [_INDEPENDENCE, _CLAYTON, copulas.Gaussian(0.5)]
    average, tree = (
        [[at_levels(u, c, m) for c in positive] for u in (uneven, even)] for m in _METHODS
    )
    report.trial("proxy-average-positive", _never_falls, average, wrong=tree)

    for claim, method, copula, joint_tail, at in (
        (
            "proxy-schur-concave",
            "tree",
            _INDEPENDENCE,
            np.multiply,
            [[0.88, 0.91, 0.91], [0.9] * 3],
        ),
        (
            "proxy-average-negative",
            "average",
            copulas.Gaussian(-0.4),
            lambda a, b: second.gaussian_tail(a, b, -0.4),
            [[0.99, 0.81, 0.5], [0.9, 0.9, 0.5]],
        ),
    ):
        lead = np.subtract(*at_levels(at, copula, method))
        again = np.subtract(*(second.bonferroni_of_three(u, joint_tail, method) for u in at))
        report.statement(claim, lead <= 0, value=lead, second=again)
