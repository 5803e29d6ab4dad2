"""Trials of the statements of Wang and Wang (2015), and the simulations behind its notebook.

A function that takes `report` records claims. `sequences` maps the names of the notebook's five
laws to their END sequences, and `short` and `long` map them to draws of paths.
"""

from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from scipy import stats
from second_methods import wang_wang_2015 as second

import riskbounds as rb
from riskbounds import exact, negative

# The widths b - a of the supports of the bounded laws.
_WIDTHS = {"Bernoulli": 1, "uniform": 1, "atom at the mean": 4}
# Two small laws, each uniform on its list, for which the best coupling can be found exactly.
_SAMPLES = ([0, 0, 1], [0, 1, 5])


def slope(x, y):
    """Return the exponent of the power of `x` that fits `y` best."""
    return np.polyfit(np.log(x), np.log(y), 1)[0]


def tail_index(law):
    """Return the index of the power tail that `law` has between 10^4 and 10^6."""
    far = np.array([1e4, 1e6])
    return -slope(far, law.sf(far))


def _errors(frequency, probability, paths):
    """Return the distance of a simulated frequency from its probability, in standard errors."""
    variance = np.maximum(probability * (1 - probability), 1 / paths) / paths
    return (frequency - probability) / np.sqrt(variance)


def _distance(sample, law):
    """Return the most standard errors between a sample's distribution function and its law's."""
    x = law.ppf((np.arange(20) + 0.5) / 20) * (1 + 1e-9)
    return abs(_errors((sample[..., None] <= x).mean(axis=0), law.cdf(x), len(sample))).max()


def _drift(draws, count):
    """Return the total less its mean after 0, 1, ..., `count` terms, on each path."""
    return np.pad(np.cumsum(draws.paths(count) - draws.mean, axis=1), [(0, 0), (1, 0)])


def _falls(values):
    return np.all(np.diff(values) < 0)


def _in_order(rows):
    """Return whether each row rises from left to right, but for a relative 1e-7."""
    rows = np.asarray(rows)
    return np.all(np.diff(rows) >= -1e-7 * abs(rows[:, 1:]))


def _peaks_at_once(variances):
    """Return whether no variance exceeds the first, which all sequences with one law share."""
    return variances.max() <= variances[0] * (1 + 1e-9)


def examples(report, sequences, p):
    """Hold the construction against the closed forms of Examples 2.1 to 2.3."""
    closed_forms = second.closed_forms(p)
    s, x = np.linspace(0.005, 0.995, 100), np.linspace(0.01, 4, 100)

    def has_closed_forms(end, name):
        H, A, B, cdf = closed_forms[name]
        t = s * max(end.lowest_balance, sequences[name].lowest_balance)
        ours = [end.balance(s), end.lower_level(t), end.upper_level(t), end.balance_cdf(t)]
        theirs = [H(s), A(t), B(t), B(t) - A(t), cdf(x)]
        return np.allclose([*ours, end.residual.cdf(x)], theirs, rtol=0, atol=1e-8)

    nearby = {
        "Bernoulli": stats.bernoulli(0.99 * p),
        "uniform": stats.uniform(0, 1.01),
        "Pareto": stats.pareto(1.98),
    }
    nearby = {name: negative.EndSequence(law) for name, law in nearby.items()}
    for number, name in enumerate(closed_forms, start=1):
        test = partial(has_closed_forms, name=name)
        report.trial(f"example-2.{number}", test, sequences[name], wrong=nearby[name])

    uniform, pareto = sequences["uniform"], sequences["Pareto"]
    report.value("example-2.2-minimum", uniform.lowest_balance)
    report.value("example-2.3-minimum", pareto.lowest_balance)
    error = (1 - np.sqrt(1 - 8 * -0.1)) / 2 - uniform.lower_level(-0.1)
    report.statement(
        "example-2.2-inverses",
        np.isclose(error, 0),
        value=error,
        second=second.uniform_level_error(-0.1),
    )
    report.trial(
        "example-2.3-envelope",
        lambda z: np.all(z.ppf(s) <= 2 / (1 - s)) and abs(tail_index(z) - 1) < 1e-3,
        pareto.residual,
        wrong=nearby["Pareto"].residual,
    )


def exponential_deviations(end, n, paths, rng):
    """Return paths of S_n - n for Exp(1) risks: comonotonic, independent, and from `end`."""
    return {
        "comonotonic": (rng.exponential(size=(paths, 1)) - 1) * n,
        "independent": np.cumsum(rng.exponential(size=(paths, n.size)) - 1, axis=1),
        "end": end.sample(paths, rng).deviation(n),
    }


def theorem_2_1(report, laws, sequences, short, long):
    """Try Theorem 2.1 and what follows from it on simulated paths; return a row for each law."""
    bounds, reach, spread, terms, rows = {}, {}, {}, {}, []
    for name, end in sequences.items():
        runs = _drift(short[name], 50), _drift(long[name], 10_000)
        bounds[name] = np.append(short[name].bound, long[name].bound)
        reach[name] = np.concatenate([abs(run).max(axis=1) for run in runs])
        spread[name] = np.concatenate([np.ptp(run, axis=1) for run in runs])
        terms[name] = short[name].paths(50)[:, [0, 1, 2, 9, 49]]
        past = np.sum(reach[name] > bounds[name] + 1e-8)
        misfit = _distance(terms[name], rb.as_marginal(laws[name]))
        rows.append([name, past, misfit, _distance(short[name].bound, end.residual)])

    def covers(limits, seen):
        return all(np.all(seen[name] <= limit + 1e-8) for name, limit in limits.items())

    narrower = {name: 0.95 * bound for name, bound in bounds.items()}
    report.trial("sequence-bound", partial(covers, seen=reach), bounds, wrong=narrower)
    report.trial("sequence-stretch", partial(covers, seen=spread), bounds, wrong=narrower)
    report.trial(
        "sequence-bounded",
        partial(covers, _WIDTHS),
        reach,
        wrong={k: 1.2 * reach[k] for k in reach},
    )
    report.trial(
        "sequence-marginals",
        lambda samples: all(_distance(samples[k], rb.as_marginal(laws[k])) < 5 for k in laws),
        terms,
        wrong={k: np.where(draws.phase < 0.5, draws.high, draws.low) for k, draws in short.items()},
    )
    report.trial(
        "sequence-residual",
        lambda samples: all(
            _distance(samples[k][: short[k].bound.size], sequences[k].residual) < 5 for k in laws
        ),
        bounds,
        wrong=narrower,
    )
    n = np.arange(10_001)
    formula = np.array(
        [second.printed_deviation(d.low, d.high, d.phase, d.mean, n) for d in long.values()]
    )
    added = np.array([_drift(draws, n[-1]) for draws in long.values()])
    report.trial(
        "sequence-formula",
        lambda sums: np.allclose(sums, formula, rtol=0, atol=1e-8),
        added,
        wrong=np.roll(added, 1, axis=-1),
    )
    return pd.DataFrame(rows, columns=["law", "paths past $Z$", "terms", "$Z$"])


def irrational_parameter(report):
    """Try Remark 2.6 (1) by a linear programme over all couplings of seven Bernoulli risks."""

    def least_chance_to_stray(chance):
        risks = [rb.Discrete([0, 1], [1 - chance, chance])] * 7
        return exact.expectation(
            lambda *x: 1.0 * (abs(sum(x) - 7 * chance) > 0.94), risks, side="lower"
        )

    report.trial(
        "sequence-irrational",
        lambda least: least.lower > 1e-6,
        least_chance_to_stray(np.sqrt(0.5)),
        wrong=least_chance_to_stray(0.7),
    )


def stretch_index(report, rng):
    """Show that Remark 2.2 starts the sum for S_n - S_m one term early, at m = 1 and n = 3."""
    draws = negative.EndSequence(stats.bernoulli(0.5)).sample(100, rng)
    error = np.max(draws.paths(3).sum(axis=1) - (draws.total(3) - draws.total(1)))
    again = second.index_error({(0, 1): 1}, m=1, n=3)
    report.statement("sequence-stretch-index", error == 0, value=error, second=again)


def variance_bounds(report, sequences, short, n):
    """Try Proposition 2.6 on the simulated variances of totals of `n` terms, and on exact ones."""
    squares = {k: (d.total(n) - n * d.mean) ** 2 for k, d in short.items() if k != "Pareto"}
    seen = np.array([square.mean(axis=0) for square in squares.values()])
    slack = 5 * np.array([stats.sem(square) for square in squares.values()]) + 1e-6
    limits = np.array([[sequences[name].variance_bound] for name in squares])
    report.trial("variance-bound", lambda v: np.all(seen - slack <= v), limits, wrong=0.95 * limits)
    formula = np.array([sequences[name].variance(n) for name in squares])
    report.trial(
        "variance-formula", lambda v: np.all(abs(v - seen) <= slack), formula, wrong=1.05 * formula
    )

    every = np.arange(1, 201)
    relative = np.array([sequences[k].variance(every) / width**2 for k, width in _WIDTHS.items()])
    report.trial(
        "variance-support", lambda v: v.max() <= 1 / 4 + 1e-9, relative, wrong=1.05 * relative
    )
    report.trial(
        "variance-finite",
        lambda end: end.variance([10**3, 10**6, 10**9]).max() <= end.variance_bound < np.inf,
        negative.EndSequence(stats.pareto(3.5)),
        wrong=negative.EndSequence(stats.pareto(2.5)),
    )
    coin, uniform = negative.EndSequence(stats.bernoulli(0.5)), sequences["uniform"]
    report.trial(
        "variance-send",
        lambda ends: all(
            e.meets_send_criterion and _peaks_at_once(e.variance(every)) for e in ends
        ),
        [coin, uniform],
        wrong=[negative.EndSequence(stats.bernoulli(0.45)), uniform],
    )


def repeated_mixes(report, mix, n):
    """Try Proposition 2.7 on `mix`, which cycles through 0, 1 and 5, and on a mix of two risks."""
    totals = mix.paths.cumsum(axis=1)
    report.trial(
        "variance-mix",
        lambda sums: (
            np.all(abs(sums - 2 * n) <= mix.bound[:, None]) and _peaks_at_once(sums.var(axis=0))
        ),
        totals,
        wrong=np.outer([0, 1, 5], n),
    )
    pairs = np.array([[0, 6], [1, 5], [5, 1], [6, 0]])
    report.trial(
        "variance-mix-pair",
        lambda mix: _peaks_at_once(mix.paths.cumsum(axis=1).var(axis=0)),
        negative.repeat_mix(pairs, n[-1]),
        wrong=negative.repeat_mix(pairs[:, [0, 0, 1, 1]], n[-1]),
    )


def third_moment(report, excess, count):
    """Confirm the `excess` of the construction's largest variance over that of a repeated mix.

    The law is uniform on 0, 1 and 5, and the totals have up to `count` terms.
    """
    listed = second.largest_variance({(1, 1, 1, 5): 4 / 9, (0, 0, 5, 0, 5): 5 / 9}, count)
    listed -= second.largest_variance({(0, 1, 5): 1}, count)
    report.statement("variance-third-moment", excess <= 0, value=excess, second=listed)


def chance_to_stray(end, counts, x, paths, rng):
    """Return the simulated P(|S_n - n mu| > x), with a row for each n in `counts`."""
    return (abs(end.sample(paths, rng).deviation(counts))[..., None] > x).mean(axis=0)


def moments_of_z(report, one_sided, symmetric):
    """Try Lemma 2.4 and Remark 2.5 on the tail indices of Z, for two laws of index 3."""
    report.trial("tail-one-moment", lambda index: abs(index - 2) < 0.01, one_sided, wrong=symmetric)
    report.trial("tail-symmetric", lambda index: abs(index - 3) < 0.01, symmetric, wrong=one_sided)


def tail_rates(report, laws, ends, x, seen, paths, rng):
    """Try Proposition 2.5 and (2.9) on the sequences `ends` of two `laws` of tail index 3.

    `seen` holds the `chance_to_stray` of each beyond `x`.
    """
    k = np.array([1e2, 1e4, 1e6])
    report.trial(
        "tail-uniform-in-n",
        lambda z: all(
            _errors(seen[name], z[name].sf(x), paths).max() < 5 and _falls(k**1.9 * z[name].sf(k))
            for name in z
        ),
        {name: end.residual for name, end in ends.items()},
        wrong=laws,
    )

    def scaled_chance(end):
        """Return the simulated other side of (2.9) over its rate, for m = 2 and ε = 1/4."""
        n = 10 ** np.array([2, 4, 6])
        return n**0.25 * (abs(end.sample(paths, rng).deviation(n)) >= n**0.25).mean(axis=0)

    too_heavy = negative.EndSequence(stats.pareto(1.8))
    report.trial(
        "tail-2.9", _falls, scaled_chance(ends["Pareto(3)"]), wrong=scaled_chance(too_heavy)
    )


def corollary_3_1(report):
    """Show that comonotonic uniform risks stray, against the supremum in Corollary 3.1 (b)."""
    k = 1000
    total = rb.as_marginal(stats.uniform(0, 100 * k))
    apart = total.cdf(total.mean - k) + total.sf(total.mean + k)
    again = second.comonotonic_uniform_tail(100 * k, k)
    report.statement("tail-corollary-3.1", np.isclose(apart, 0), value=apart, second=again)


def theorem_3_4(report, found):
    """Try Theorem 3.4 on the notebook's table of its bounds and of the sharp brackets."""
    chain = ["lower bound", "bracket from", "bracket to", "upper bound"]
    for case, part in found.groupby("case"):
        # The wrong bounds leave out the difference of the quantiles, and so meet at the outer end.
        outer = part["upper bound" if case == "worst" else "lower bound"]
        wrong = part.assign(**{"lower bound": outer, "upper bound": outer})
        report.trial(f"risk-{case}-var", _in_order, part[chain], wrong=wrong[chain])


def lemma_3_5(report):
    """Hold the library's sharp VaR of Exp(1) risks against a rearrangement of their tails."""
    law, sharp, outer, rearranged = stats.expon(), [], [], []
    for count, alpha in product((2, 3), (0.5, 0.9)):
        brackets = rb.worst_var([law] * count, alpha), rb.best_var([law] * count, alpha)
        sharp += [[bracket.lower, bracket.upper] for bracket in brackets]
        outer += [[negative.end_worst_var(law, count, alpha).upper]]
        outer += [[negative.end_best_var(law, count, alpha).lower]]
        rearranged += [[second.rearranged_totals(law.ppf, alpha, 1, count).min()]]
        rearranged += [[second.rearranged_totals(law.ppf, 0, alpha, count).max()]]
    report.trial(
        "risk-lemma-3.5",
        lambda var: np.allclose(var, rearranged, rtol=1e-3, atol=0),
        sharp,
        wrong=outer,
    )


def corollary_3_6(report, heavy_theta, level):
    """Try whether the gaps of Corollary 3.6 fall when divided by n^(1/k)."""

    def scaled_gaps(theta, case):
        """Return the sharp gap and its bound over n^(1/k), for Lomax risks or their negatives."""
        k, law = 1 + 0.8 * (heavy_theta - 1), rb.as_marginal(stats.lomax(theta))
        law, bound, search = {
            "worst": (law, negative.end_worst_var, rb.worst_var),
            "best": (law.negated(), negative.end_best_var, rb.best_var),
        }[case]
        sharp, bounded = [], []
        for count in (10**2, 10**3, 10**4):
            ends, var = bound(law, count, level), search([law] * count, level, rtol=1e-7)
            gap = ends.upper - var.lower if case == "worst" else var.upper - ends.lower
            sharp.append(gap / count ** (1 / k))
        for count in (10**4, 10**6, 10**8, 10**10, 10**12):
            ends = bound(law, count, level)
            bounded.append((ends.upper - ends.lower) / count ** (1 / k))
        return sharp, bounded

    # The wrong gaps are those of a tail too heavy to have k moments.
    for claim, case in (("risk-rate", "worst"), ("risk-best-rate", "best")):
        ours, wrong = (scaled_gaps(1 + share * (heavy_theta - 1), case) for share in (1, 0.6))
        report.trial(claim, lambda gaps: all(map(_falls, gaps)), ours, wrong=wrong)


def light_is_faster(report, light, heavy):
    """Try Remark 3.5 on the most that the `light` tail's gaps can be, and the least of `heavy`."""
    report.trial(
        "risk-light-is-faster",
        lambda gap: np.all(gap < heavy) and gap[-1] / heavy[-1] < 0.5 * gap[0] / heavy[0],
        light,
        wrong=heavy / 10,  # smaller, but falling no faster
    )


def superadditivity(report, theta, level):
    """Try Corollary 3.7 on Lomax(`theta`) risks, and Remark 3.4 on risks without a mean."""
    # A Lomax risk has VaR = g - 1 and ES = g θ / (θ - 1) - 1, with g = (1 - level)^(-1/θ).
    g = (1 - level) ** (-1 / theta)
    limit = (g * theta / (theta - 1) - 1) / (g - 1)
    ends = negative.superadditivity_ratio(stats.lomax(theta), 10**14, level)
    no_mean = [
        negative.superadditivity_ratio(stats.lomax(0.8), 10**k, level).lower for k in (4, 8, 12)
    ]
    report.trial(
        "risk-superadditivity",
        lambda ratio: (
            np.allclose(ratio, limit, rtol=1e-3) and np.all(np.diff(np.log2(no_mean)) > 1)
        ),
        [ends.lower, ends.upper],
        wrong=[0.99 * ends.lower, ends.upper],
        detail=f"For Lomax({theta}) that limit is {limit:.3f}",
    )


def corollary_3_3(report, rows):
    """Try Corollary 3.3 on `rows` of its bounds around a bracket, and on two bounded laws."""

    def halved(rows):
        """Return the same rows, with the upper bound half as far from the lower one."""
        rows = np.array(rows)
        return np.column_stack([rows[:, :-1], (rows[:, 0] + rows[:, -1]) / 2])

    report.trial("risk-corollary-3.3", _in_order, rows, wrong=halved(rows))

    rows = []
    for values, count in product(_SAMPLES, (2, 4, 7)):
        sharp, centre = rb.best_es([values] * count, 0.9), count * np.mean(values)
        rows.append([centre, sharp.lower, sharp.upper, centre + np.ptp(values)])
    report.trial("risk-es-support", _in_order, rows, wrong=halved(rows))


def theorem_3_2(report):
    """Hold the bounds on the least mean of a convex function against a linear programme."""
    rows, wrong = [], []
    for values, count in product(_SAMPLES, (2, 4)):
        centre, width = count * np.mean(values), np.ptp(values)
        for g in (np.square, np.exp, lambda s, at=centre + width / 2: np.maximum(s - at, 0)):
            ends = negative.end_convex_expectation(values, count, g)
            best = exact.expectation(
                lambda *x, g=g: g(sum(x)), [values] * count, side="lower"
            ).value
            rows.append([ends.lower, best, ends.upper])
            wrong.append([ends.lower, best, (g(centre - width / 2) + g(centre + width / 2)) / 2])
    report.trial("risk-theorem-3.2", _in_order, rows, wrong=wrong)


def errors_of_averages(end, n, runs, rng):
    """Return the root mean square errors of averages of `n` Exp(1) terms, by power and method.

    The terms are independent, antithetic or from `end`. The powers k = 1, 2 have the mean k.
    """
    u = rng.random((runs, n[-1]))
    antithetic = np.stack([u[:, ::2], 1 - u[:, ::2]], axis=-1).reshape(u.shape)
    samples = {
        "independent": stats.expon.ppf(u),
        "countermonotonic": stats.expon.ppf(antithetic),
        "end": end.sample(runs, rng).paths(n[-1]),
    }

    def error(terms, mean):
        return np.sqrt(np.mean((np.cumsum(terms, axis=1)[:, n - 1] / n - mean) ** 2, axis=0))

    return {k: {method: error(x**k, k) for method, x in samples.items()} for k in (1, 2)}


def simulation(report, n, misses):
    """Try what the paper says of simulation on the `errors_of_averages`."""
    rates = {method: slope(n[3:], error[3:]) for method, error in misses[1].items()}
    report.trial(
        "simulation-rate",
        lambda rate: abs(rate + 1) < 0.05,
        rates["end"],
        wrong=rates["countermonotonic"],
        detail=f"The fitted exponent is {rates['end']:.1f}, and {rates['independent']:.1f} for "
        "independent terms",
    )
    report.trial(
        "simulation-other-mean",
        lambda error: error[-1] > error[5] / 2,
        misses[2]["end"],
        wrong=misses[2]["independent"],
    )
