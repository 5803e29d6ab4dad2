"""Trials of the statements of Wang and Wang (2015), and the simulations behind its notebook.

A function that takes `report` records claims. `sequences` maps the names of the notebook's five
laws to their END sequences, and `short` and `long` map them to draws of paths.
"""

from collections import defaultdict
from functools import cache, partial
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
# Simulations work on this many numbers at a time: larger arrays cost more to get than to fill.
_BATCH = 2**16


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


def _distance_from(law):
    """Return a measure of samples: the most standard errors between their cdf and that of `law`.

    The measure takes one sample, or one in each row.
    """
    x = law.ppf((np.arange(20) + 0.5) / 20) * (1 + 1e-9)
    levels = law.cdf(x)

    def distance(samples):
        rows = np.sort(np.atleast_2d(samples))
        counts = np.array([np.searchsorted(row, x, "right") for row in rows])
        return abs(_errors(counts / rows.shape[1], levels, rows.shape[1])).max()

    return distance


def _batches(draws, count):
    """Yield the `draws` a few at a time, so that `count` numbers for each path fit the cache."""
    size = max(_BATCH // count, 1)
    for start in range(0, draws.low.size, size):
        part = slice(start, start + size)
        yield negative.EndDraws(draws.low[part], draws.high[part], draws.phase[part], draws.mean)


def _drift(terms, mean):
    """Return the total less its mean after 0, 1, 2, ... of the `terms`, with a row per path."""
    drift = np.zeros((len(terms), terms.shape[1] + 1))
    np.cumsum(terms - mean, axis=1, out=drift[:, 1:])
    return drift


def _walk(draws, count):
    """Return, as rows, each path's least and largest `_drift` and five of its `count` terms."""
    found = []
    for batch in _batches(draws, count):
        terms = batch.paths(count)
        drift = _drift(terms, draws.mean)
        found.append([drift.min(axis=1), drift.max(axis=1), *terms.T[[0, 1, 2, 9, 49]]])
    return np.concatenate(found, axis=1)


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
    from_law = {name: _distance_from(rb.as_marginal(law)) for name, law in laws.items()}
    from_z = {name: _distance_from(end.residual) for name, end in sequences.items()}
    bounds, reach, spread, terms, rows = {}, {}, {}, {}, []
    for name in sequences:
        runs = _walk(short[name], 50), _walk(long[name], 10_000)
        least, most = np.hstack([run[:2] for run in runs])
        bounds[name] = np.append(short[name].bound, long[name].bound)
        reach[name], spread[name], terms[name] = np.maximum(most, -least), most - least, runs[0][2:]
        past = np.sum(reach[name] > bounds[name] + 1e-8)
        rows.append([name, past, from_law[name](terms[name]), from_z[name](short[name].bound)])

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
        lambda samples: all(from_law[k](samples[k]) < 5 for k in laws),
        terms,
        wrong={k: np.where(draws.phase < 0.5, draws.high, draws.low) for k, draws in short.items()},
    )
    report.trial(
        "sequence-residual",
        lambda samples: all(from_z[k](samples[k][: short[k].bound.size]) < 5 for k in laws),
        bounds,
        wrong=narrower,
    )
    n = np.arange(10_001)

    def has_the_formula(lag):
        """Return whether the added terms, `lag` places late, are those of (2.4) on all paths."""
        return all(
            np.allclose(
                np.roll(_drift(d.paths(n[-1]), d.mean), lag, axis=1),
                second.printed_deviation(d.low, d.high, d.phase, d.mean, n),
                rtol=0,
                atol=1e-8,
            )
            for draws in long.values()
            for d in _batches(draws, n.size)
        )

    report.trial("sequence-formula", has_the_formula, 0, wrong=1)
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


def _simulated_variance(draws, n):
    """Return the mean of (S_n - n mu)^2 over the paths, and its standard error."""
    sums, paths = np.zeros((2, n.size)), draws.low.size
    for batch in _batches(draws, n.size):
        squares = (batch.total(n) - n * draws.mean) ** 2
        sums += squares.sum(axis=0), np.einsum("ij,ij->j", squares, squares)
    variance, fourth = sums / paths
    return variance, np.sqrt(np.maximum(fourth - variance**2, 0) / (paths - 1))


def variance_bounds(report, sequences, short, n):
    """Try Proposition 2.6 on the simulated variances of totals of `n` terms, and on exact ones."""
    names = [name for name in short if name != "Pareto"]
    seen, error = np.stack([_simulated_variance(short[name], n) for name in names], axis=1)
    slack = 5 * error + 1e-6
    limits = np.array([[sequences[name].variance_bound] for name in names])
    report.trial("variance-bound", lambda v: np.all(seen - slack <= v), limits, wrong=0.95 * limits)
    formula = np.array([sequences[name].variance(n) for name in names])
    report.trial(
        "variance-formula", lambda v: np.all(abs(v - seen) <= slack), formula, wrong=1.05 * formula
    )

    every = np.arange(1, 201)
    variances = cache(lambda end: end.variance(every))
    relative = np.array([variances(sequences[k]) / width**2 for k, width in _WIDTHS.items()])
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
        lambda ends: all(e.meets_send_criterion and _peaks_at_once(variances(e)) for e in ends),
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
    sizes = np.sort(abs(end.sample(paths, rng).deviation(counts)).T)
    return np.array([paths - np.searchsorted(row, x, "right") for row in sizes]) / paths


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
    levels, draws = rng.random((runs, n[-1])), end.sample(runs, rng)
    squares = {k: defaultdict(float) for k in (1, 2)}
    for batch in _batches(draws, n[-1]):
        u, levels = np.split(levels, [batch.low.size])
        antithetic = np.stack([u[:, ::2], 1 - u[:, ::2]], axis=-1).reshape(u.shape)
        samples = {
            "independent": -np.log1p(-u),
            "countermonotonic": -np.log1p(-antithetic),
            "end": batch.paths(n[-1]),
        }
        for k, (method, x) in product(squares, samples.items()):
            totals = np.add.reduceat(x**k, np.append(0, n[:-1]), axis=1).cumsum(axis=1)
            squares[k][method] += np.sum((totals / n - k) ** 2, axis=0)
    return {k: {method: np.sqrt(x / runs) for method, x in squares[k].items()} for k in squares}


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
