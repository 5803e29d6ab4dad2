# %% [markdown]
# # Extreme negative dependence
#
# Add up $n$ risks with one law $F$, a mean $\mu$ and a variance. Their total $S_n$ strays from
# $n\mu$ by an amount of order $n$ if they are comonotonic, and of order $\sqrt n$ if they are
# independent. How little can it stray? For any law with a mean, Wang and Wang (2015) build a
# sequence with
#
# $$|S_n - n\mu| \le Z \quad \text{for all } n,$$
#
# where the random variable $Z$ does not depend on $n$. They call it *extremely negatively
# dependent* (END), and derive bounds on VaR and ES from it.
#
# The paper has no tables or figures, so we try its results on its three examples and on others of
# our choice. Many of them are limits. A finite trial shows a trend and no limit, so each claim
# names the sizes that we tried. A statement counts as holding only if its test also rejects a wrong
# result.
#
# The preprint that we read differs from our results in one sentence of its conclusion and in three
# slips of notation, two of which may come from the conversion of our copy. None of them affects
# the construction or the bounds on VaR and ES.

# %% tags=["parameters"]
p = 0.3
level = 0.99
heavy_theta = 1.5
sizes = [2, 3, 5, 10, 30, 100, 300, 1000, 3000, 10000]
paths = 100000
seed = 0
output_dir = "scratch"

# %%
from functools import partial
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats
from second_methods import wang_wang_2015 as second

import riskbounds as rb
from riskbounds import exact, negative
from riskbounds.reporting import Report, style

report = Report("wang_wang_2015", output_dir, globals())
rng = np.random.default_rng(seed)


def errors(frequency, probability):
    """The distance of a simulated frequency from its probability, in standard errors."""
    variance = np.maximum(probability * (1 - probability), 1 / paths) / paths
    return (frequency - probability) / np.sqrt(variance)


def slope(x, y):
    """The exponent of the power of `x` that fits `y` best."""
    return np.polyfit(np.log(x), np.log(y), 1)[0]


def falls(values):
    return np.all(np.diff(values) < 0)


def in_order(rows):
    """Whether each row rises from left to right, but for a relative 1e-7."""
    rows = np.asarray(rows)
    return np.all(np.diff(rows) >= -1e-7 * abs(rows[:, 1:]))


# %% [markdown]
# ## The construction, and Examples 2.1 to 2.3
#
# Let $H(s) = \int_0^s (F^{-1}(t) - \mu)\,dt$. It falls and then rises, so each value $t$ above its
# minimum is taken at two levels $A(t) < B(t)$. Draw $t$ from the distribution function
# $K = B - A$. The path then takes just the two values $W_2 = F^{-1}(A(t))$ and
# $W_1 = F^{-1}(B(t))$, the higher one in the share $u$ of its terms that makes the average $\mu$.
# Their distance is $Z$, and its law is called *residual*.
#
# The library finds all of this numerically. The paper gives three closed forms. For the uniform
# law we use $\sqrt{1 + 8t}$ in $A$ and $B$, where our copy has $\sqrt{1 - 8t}$.

# %%
laws = {
    "Bernoulli": stats.bernoulli(p),
    "uniform": stats.uniform(),
    "Pareto": stats.pareto(2),
    "exponential": stats.expon(),
    "atom at the mean": rb.Discrete([0, 1, 4], [0.45, 0.4, 0.15]),
}
sequences = {name: negative.EndSequence(law) for name, law in laws.items()}
closed_forms = {
    "Bernoulli": (
        lambda s: np.maximum(-p * s, -(1 - p) * (1 - s)),
        lambda t: -t / p,
        lambda t: 1 + t / (1 - p),
        lambda x: 1.0 * (x >= 1),
    ),
    "uniform": (
        lambda s: s * (s - 1) / 2,
        lambda t: (1 - np.sqrt(1 + 8 * t)) / 2,
        lambda t: (1 + np.sqrt(1 + 8 * t)) / 2,
        lambda x: np.minimum(x, 1),
    ),
    "Pareto": (
        lambda s: 2 * (1 - s) - 2 * np.sqrt(1 - s),
        lambda t: (1 - t - np.sqrt(1 + 2 * t)) / 2,
        lambda t: (1 - t + np.sqrt(1 + 2 * t)) / 2,
        lambda x: np.sqrt(1 + 4 / x**2) - 2 / x,
    ),
}
s, x = np.linspace(0.005, 0.995, 100), np.linspace(0.01, 4, 100)


def has_closed_forms(end, name):
    H, A, B, cdf = closed_forms[name]
    t = s * max(end.lowest_balance, sequences[name].lowest_balance)
    ours = [end.balance(s), end.lower_level(t), end.upper_level(t), end.balance_cdf(t)]
    theirs = [H(s), A(t), B(t), B(t) - A(t), cdf(x)]
    return np.allclose([*ours, end.residual.cdf(x)], theirs, rtol=0, atol=1e-8)


figure, axes = plt.subplots(2, 3, figsize=(8.4, 4.8))
for (top, bottom), (name, (H, _, _, cdf)) in zip(axes.T, closed_forms.items(), strict=True):
    end = sequences[name]
    for ax, at, ours, formula in ((top, s, end.balance, H), (bottom, x, end.residual.cdf, cdf)):
        ax.plot(at, ours(at), label="computed", **style("end"))
        ax.plot(at[4::9], formula(at[4::9]), label="closed form", **style("published"))
    top.set(title=name, xlabel="level $s$", ylabel="$H(s)$")
    bottom.set(xlabel="$x$", ylabel=r"$P(Z \leq x)$")
axes[1, 2].legend()
report.figure(
    "examples",
    figure,
    f"**Examples 2.1 to 2.3.** $H$ and the residual law for Bernoulli({p}), the uniform law, and "
    "the Pareto law $F(x) = 1 - x^{-2}$.",
)

# %%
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
far = np.array([1e4, 1e6])
report.trial(
    "example-2.3-envelope",
    lambda z: np.all(z.ppf(s) <= 2 / (1 - s)) and abs(slope(far, z.sf(far)) + 1) < 1e-3,
    pareto.residual,
    wrong=nearby["Pareto"].residual,
)
report.compare("example")

# %% [markdown]
# ## The sum stays near its mean

# %%
n, shown = np.arange(1, 101), 6
deviations = {
    "comonotonic": (rng.exponential(size=(shown, 1)) - 1) * n,
    "independent": np.cumsum(rng.exponential(size=(shown, n.size)) - 1, axis=1),
    "end": sequences["exponential"].sample(shown, rng).deviation(n),
}
NAMES = {"comonotonic": "comonotonic", "independent": "independent", "end": "END"}
figure, axes = plt.subplots(1, 3, figsize=(8.4, 3.2), sharey=True)
for ax, (method, values) in zip(axes, deviations.items(), strict=True):
    ax.plot(n, values.T, **style(method) | {"linestyle": "-", "linewidth": 0.8})
    ax.set(title=NAMES[method], xlabel="number of risks $n$", ylim=(-25, 25))
axes[0].set(ylabel=r"$S_n - n\mu$")
report.figure(
    "partial_sums",
    figure,
    f"**Partial sums** of Exp(1) risks, {shown} paths under each dependence.",
    data={"n": n} | {f"{k} {i + 1}": row for k, v in deviations.items() for i, row in enumerate(v)},
)

# %% [markdown]
# We try Theorem 2.1 on five laws: the three above, Exp(1), and one with an atom at its mean, which
# gives the values 0, 1 and 4 the probabilities 0.45, 0.4 and 0.15. The terms are added up one by
# one, on many paths of 50 terms and on 100 paths of 10,000. The table counts the paths that leave
# the bound. Its last two columns give the largest distance, in standard errors, of a simulated
# distribution function from the true one.

# %%
probes = (np.arange(20) + 0.5) / 20


def distance(sample, law):
    """The most standard errors between a sample's distribution function and that of its law."""
    x = law.ppf(probes) * (1 + 1e-9)
    return abs(errors((sample[..., None] <= x).mean(axis=0), law.cdf(x))).max()


def drift(draws, count):
    """The total less its mean after 0, 1, ..., `count` terms, on each path."""
    return np.pad(np.cumsum(draws.paths(count) - draws.mean, axis=1), [(0, 0), (1, 0)])


short = {name: end.sample(paths, rng) for name, end in sequences.items()}
long = {name: end.sample(100, rng) for name, end in sequences.items()}
bounds, reach, spread, terms, rows = {}, {}, {}, {}, []
for name, end in sequences.items():
    runs = drift(short[name], 50), drift(long[name], 10_000)
    bounds[name] = np.append(short[name].bound, long[name].bound)
    reach[name] = np.concatenate([abs(run).max(axis=1) for run in runs])
    spread[name] = np.concatenate([np.ptp(run, axis=1) for run in runs])
    terms[name] = short[name].paths(50)[:, [0, 1, 2, 9, 49]]
    past = np.sum(reach[name] > bounds[name] + 1e-8)
    misfit = distance(terms[name], rb.as_marginal(laws[name]))
    rows.append([name, past, misfit, distance(short[name].bound, end.residual)])
table = pd.DataFrame(rows, columns=["law", "paths past $Z$", "terms", "$Z$"])
caption = f"**Theorem 2.1** on {paths:,} short paths and 100 long ones for each law."
report.table("paths", table, caption, formats=".1f")

# %% [markdown]
# The same $Z$ bounds every stretch of a path: $|S_n - S_m - (n - m)\mu| \le Z$ (Remark 2.2). On a
# support $[a, b]$, $Z$ is at most $b - a$ (Corollary 2.3). For a Bernoulli law with an irrational
# parameter, no sequence keeps within a smaller constant (Remark 2.6). We try that with a linear
# programme over all couplings of seven risks.


# %%
def covers(limits, seen):
    return all(np.all(seen[name] <= limit + 1e-8) for name, limit in limits.items())


def least_chance_to_stray(chance):
    """The least probability, over all couplings, that seven Bernoulli risks stray beyond 0.94."""
    risks = [rb.Discrete([0, 1], [1 - chance, chance])] * 7
    return exact.expectation(
        lambda *x: 1.0 * (abs(sum(x) - 7 * chance) > 0.94), risks, side="lower"
    )


narrower = {name: 0.95 * bound for name, bound in bounds.items()}
report.trial("sequence-bound", partial(covers, seen=reach), bounds, wrong=narrower)
report.trial("sequence-stretch", partial(covers, seen=spread), bounds, wrong=narrower)
widths = {"Bernoulli": 1, "uniform": 1, "atom at the mean": 4}
report.trial(
    "sequence-bounded", partial(covers, widths), reach, wrong={k: 1.2 * reach[k] for k in reach}
)
report.trial(
    "sequence-marginals",
    lambda samples: all(distance(samples[k], rb.as_marginal(laws[k])) < 5 for k in laws),
    terms,
    wrong={k: np.where(draws.phase < 0.5, draws.high, draws.low) for k, draws in short.items()},
)
report.trial(
    "sequence-residual",
    lambda samples: all(distance(samples[k][:paths], sequences[k].residual) < 5 for k in laws),
    bounds,
    wrong=narrower,
)
n = np.arange(10_001)
formula = np.array(
    [second.printed_deviation(d.low, d.high, d.phase, d.mean, n) for d in long.values()]
)
added = np.array([drift(draws, n[-1]) for draws in long.values()])
report.trial(
    "sequence-formula",
    lambda sums: np.allclose(sums, formula, rtol=0, atol=1e-8),
    added,
    wrong=np.roll(added, 1, axis=-1),
)
report.trial(
    "sequence-irrational",
    lambda least: least.lower > 1e-6,
    least_chance_to_stray(np.sqrt(0.5)),
    wrong=least_chance_to_stray(0.7),
)

# Remark 2.2 writes S_n - S_m as a sum that starts one term early. Here m = 1 and n = 3.
coin = negative.EndSequence(stats.bernoulli(0.5))
draws = coin.sample(100, rng)
error = np.max(draws.paths(3).sum(axis=1) - (draws.total(3) - draws.total(1)))
again = second.index_error({(0, 1): 1}, m=1, n=3)
report.statement("sequence-stretch-index", error == 0, value=error, second=again)
report.compare("sequence")

# %% [markdown]
# ## The variance stays bounded
#
# Proposition 2.6 gives $\mathrm{Var}(S_n) \le E Z^2 / 4$. That is finite if $F$ has a third
# moment, and at most $(b - a)^2 / 4$ on a support $[a, b]$. An END sequence of bounded variance is
# *strongly* END (SEND) if no sequence with its law has a smaller $\sup_n \mathrm{Var}(S_n)$. The
# constructed sequence is SEND if already $\mathrm{Var}(X_1) = E Z^2 / 4$.

# %%
end, n = sequences["exponential"], np.unique(np.geomspace(1, 1000, 40).round().astype(int))
variances = end.variance(n)
figure, ax = plt.subplots()
ax.plot(n, n**2.0, label="comonotonic", **style("comonotonic"))
ax.plot(n, n, label="independent", **style("independent"))
ax.plot(n, np.full(n.size, end.variance_bound), label="$E Z^2 / 4$", **style("exact"))
ax.plot(n, variances, label="END", **style("end"))
ax.set(xscale="log", yscale="log", ylim=(0.3, 300), xlabel="number of risks $n$")
ax.set(ylabel="variance of $S_n$")
ax.legend(loc="center right")
report.figure("variance", figure, "**The variance of the total** of Exp(1) risks.")

# %%
squares = {k: (short[k].total(n) - n * short[k].mean) ** 2 for k in laws if k != "Pareto"}
seen = np.array([square.mean(axis=0) for square in squares.values()])
slack = 5 * np.array([stats.sem(square) for square in squares.values()]) + 1e-6
limits = np.array([[sequences[name].variance_bound] for name in squares])
report.trial("variance-bound", lambda v: np.all(seen - slack <= v), limits, wrong=0.95 * limits)
formula = np.array([sequences[name].variance(n) for name in squares])
report.trial(
    "variance-formula", lambda v: np.all(abs(v - seen) <= slack), formula, wrong=1.05 * formula
)

every = np.arange(1, 201)
relative = np.array([sequences[k].variance(every) / width**2 for k, width in widths.items()])
report.trial("variance-support", lambda v: v.max() <= 1 / 4 + 1e-9, relative, wrong=1.05 * relative)
report.trial(
    "variance-finite",
    lambda end: end.variance([10**3, 10**6, 10**9]).max() <= end.variance_bound < np.inf,
    negative.EndSequence(stats.pareto(3.5)),
    wrong=negative.EndSequence(stats.pareto(2.5)),
)


def peaks_at_once(variances):
    """Whether no variance exceeds the first, which all sequences with one law share."""
    return variances.max() <= variances[0] * (1 + 1e-9)


report.trial(
    "variance-send",
    lambda ends: all(e.meets_send_criterion and peaks_at_once(e.variance(every)) for e in ends),
    [coin, uniform],
    wrong=[negative.EndSequence(stats.bernoulli(0.45)), uniform],
)

# %% [markdown]
# A *complete mix* is a set of risks with one law and a constant sum. Repeating it gives an END
# sequence too, and a SEND one if the mix is a pair with a finite variance (Proposition 2.7).
#
# The paper's conclusion says that a third moment makes its own construction SEND. Section 2.1
# claims less, a bounded variance, and calls the SEND question open where the criterion above fails.
# An example bears out that caution. Take the equally likely values 0, 1 and 5. The construction
# pairs 5 with 1 in four cases of nine and with 0 in the others, and its variance has period 20.
# Cycling through the three values is a repeated mix, and has a smaller largest variance.

# %%
n = np.arange(1, 21)
mix = negative.repeat_mix([[0, 1, 5], [1, 5, 0], [5, 0, 1]], n[-1])
totals = mix.paths.cumsum(axis=1)
report.trial(
    "variance-mix",
    lambda sums: (
        np.all(abs(sums - 2 * n) <= mix.bound[:, None]) and peaks_at_once(sums.var(axis=0))
    ),
    totals,
    wrong=np.outer([0, 1, 5], n),
)
pairs = np.array([[0, 6], [1, 5], [5, 1], [6, 0]])
report.trial(
    "variance-mix-pair",
    lambda mix: peaks_at_once(mix.paths.cumsum(axis=1).var(axis=0)),
    negative.repeat_mix(pairs, n[-1]),
    wrong=negative.repeat_mix(pairs[:, [0, 0, 1, 1]], n[-1]),
)

built, cycled = negative.EndSequence([0, 1, 5]).variance(n).max(), totals.var(axis=0).max()
listed = second.largest_variance({(1, 1, 1, 5): 4 / 9, (0, 0, 5, 0, 5): 5 / 9}, n[-1])
listed -= second.largest_variance({(0, 1, 5): 1}, n[-1])
report.statement("variance-third-moment", built <= cycled, value=built - cycled, second=listed)
report.text(
    f"The largest variance is {built:.3f} for the construction, and {cycled:.3f} for the mix."
)
report.compare("variance")

# %% [markdown]
# ## $Z$ can lose one moment
#
# If $F$ is bounded below, a rare large value has to be offset by many small ones, so a path that
# holds it is far more likely than the value itself. With $m > 1$ moments of $F$, $Z$ is only sure
# to have $m - 1$ (Lemma 2.4). If $W_1$ and $-W_2$ have like tails, none is lost (Remark 2.5).

# %%
x, tails, seen = np.geomspace(1, 1000, 31), {}, {}
figure, axes = plt.subplots(1, 2, figsize=(8.4, 3.8), sharey=True)
cases = {"Pareto(3)": stats.pareto(3), "Student t(3)": stats.t(3)}
ends = {name: negative.EndSequence(law) for name, law in cases.items()}
for ax, (name, end) in zip(axes, ends.items(), strict=True):
    tails[name] = end.residual.sf(x)
    seen[name] = (abs(end.sample(paths, rng).deviation([2, 31, 1001]))[..., None] > x).mean(axis=0)
    ax.plot(x, tails[name], label="$Z$", **style("end"))
    ax.plot(x, cases[name].sf(x), label="one risk", **style("comonotonic"))
    enough = seen[name][-1] * paths >= 10
    label = r"$|S_n - n\mu|$, $n = 1001$"
    ax.plot(x[enough], seen[name][-1, enough], label=label, **style("simulation"))
    ax.set(title=name, xscale="log", yscale="log", xlabel="$x$")
axes[0].set(ylabel="probability of exceeding $x$")
axes[0].legend()
one_sided, symmetric = (-slope(far, end.residual.sf(far)) for end in ends.values())
report.figure(
    "residual_tail",
    figure,
    f"**The tail** of $Z$. Between $10^4$ and $10^6$ its index is {one_sided:.2f} for the Pareto "
    f"law and {symmetric:.2f} for the symmetric one.",
)
report.trial("tail-one-moment", lambda index: abs(index - 2) < 0.01, one_sided, wrong=symmetric)
report.trial("tail-symmetric", lambda index: abs(index - 3) < 0.01, symmetric, wrong=one_sided)

# %% [markdown]
# So $P(|S_n - n\mu| > k)$ is $o(k^{1 - m})$, uniformly in $n$ (Proposition 2.5). With
# $k = n^\varepsilon$ that is (2.9). We multiply each probability by the inverse of its rate, and
# see whether the product falls.
#
# Corollary 3.1 (b) states the first rate for the supremum over all couplings. The construction
# gives it for the infimum, which is surely meant: comonotonic risks stray without bound.

# %%
k = np.array([1e2, 1e4, 1e6])
report.trial(
    "tail-uniform-in-n",
    lambda z: all(
        errors(seen[name], z[name].sf(x)).max() < 5 and falls(k**1.9 * z[name].sf(k)) for name in z
    ),
    {name: end.residual for name, end in ends.items()},
    wrong=cases,
)


def scaled_chance(end):
    """The simulated probability of the other side of (2.9) over its rate, for m = 2, ε = 1/4."""
    n = 10 ** np.array([2, 4, 6])
    return n**0.25 * (abs(end.sample(paths, rng).deviation(n)) >= n**0.25).mean(axis=0)


too_heavy = negative.EndSequence(stats.pareto(1.8))
report.trial("tail-2.9", falls, scaled_chance(ends["Pareto(3)"]), wrong=scaled_chance(too_heavy))

k = 1000
total = rb.as_marginal(stats.uniform(0, 100 * k))
apart = total.cdf(total.mean - k) + total.sf(total.mean + k)
again = second.comonotonic_uniform_tail(100 * k, k)
report.statement("tail-corollary-3.1", np.isclose(apart, 0), value=apart, second=again)
report.compare("tail")

# %% [markdown]
# ## VaR and ES of many risks
#
# Let $\mu_{\alpha, q}$ be the average of $F^{-1}$ over $[\alpha, q]$, where $\alpha$ is the level
# of the VaR (the paper's $p$). Making the risks END on that range gives Theorem 3.4,
#
# $$n \mu_{\alpha, q} - \bigl(F^{-1}(q) - F^{-1}(\alpha)\bigr) \le \text{worst VaR}
#   \le n \mu_{\alpha, 1},$$
#
# and a mirror image for the best VaR. We take the best $q$. The right side is the worst ES. Between
# the bounds we put the library's brackets for the sharp value.

# %%
tails = {"Exp(1)": stats.expon(), f"Lomax({heavy_theta})": stats.lomax(heavy_theta)}
n, rows = np.sort(sizes), []
for name, law in tails.items():
    for count in n:
        for case, bound, search in (
            ("worst", negative.end_worst_var, rb.worst_var),
            ("best", negative.end_best_var, rb.best_var),
        ):
            ends, sharp = bound(law, count, level), search([law] * count, level, rtol=1e-7)
            values = np.array([ends.lower, sharp.lower, sharp.upper, ends.upper]) / count
            rows.append([name, case, count, *values])
columns = ["law", "case", "n", "lower bound", "bracket from", "bracket to", "upper bound"]
found = pd.DataFrame(rows, columns=columns)

figure, axes = plt.subplots(2, 2, figsize=(8.4, 6), sharex=True)
for ax, ((name, case), part) in zip(
    axes.T.flat, found.groupby(["law", "case"], sort=False), strict=True
):
    ax.plot(n, part["upper bound"], label="Theorem 3.4, upper", **style("end", 1))
    ax.plot(n, part["bracket to"], label="sharp", **style("sharp"))
    ax.plot(n, part["lower bound"], label="Theorem 3.4, lower", **style("end", 2))
    ax.set(title=f"{case} VaR, {name}", xscale="log", ylabel="VaR per risk")
for ax in axes[1]:
    ax.set(xlabel="number of risks $n$")
axes[0, 0].legend()
report.figure("var_bounds", figure, f"**Theorem 3.4** at the level {level}.", data=found)
for case, part in found.groupby("case"):
    # The wrong bounds leave out the difference of the quantiles, and so meet at the outer end.
    outer = part["upper bound" if case == "worst" else "lower bound"]
    wrong = part.assign(**{"lower bound": outer, "upper bound": outer})
    report.trial(f"risk-{case}-var", in_order, part[columns[3:]], wrong=wrong[columns[3:]])

# %% [markdown]
# The proof rests on Lemma 3.5, which the paper quotes. For a continuous law, the worst *upper*
# quantile of the total is the highest floor that it can keep when all risks lie above their
# $\alpha$-quantile; for the Exp(1) risks below, that is the worst VaR. The best VaR is the lowest
# ceiling when all lie below it. We look for both by rearranging those tails.

# %%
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

# %% [markdown]
# For many risks the worst VaR is nearly the worst ES. If $F$ has $k$ moments, they differ by
# $o(n^{1/k})$, and so do the best VaR and $n \mu_{0, \alpha}$ (Corollary 3.6). The relative gap
# between the first two is then $o(n^{1/k - 1})$ (Corollary 3.8). A Lomax($\theta$) risk has all
# moments below $\theta$.

# %%
figure, ax = plt.subplots()
least, most, limits = {}, {}, {}
for variant, (name, law) in enumerate(tails.items(), start=1):
    part = found[(found["law"] == name) & (found["case"] == "worst")]
    limits[name] = np.array([1 - negative.var_es_ratio(law, count, level).lower for count in n])
    least[name] = 1 - (part["bracket to"] / part["upper bound"]).to_numpy()
    most[name] = gap = 1 - (part["bracket from"] / part["upper bound"]).to_numpy()
    ax.plot(n, limits[name], label=f"{name}, bound", **style("end", variant))
    ax.plot(n[gap > 1e-6], gap[gap > 1e-6], label=f"{name}, sharp", **style("sharp", variant))
ax.set(xscale="log", yscale="log", xlabel="number of risks $n$", ylabel="1 - worst VaR / worst ES")
ax.legend(loc="lower right", ncols=2)
report.figure(
    "var_convergence",
    figure,
    "**Worst VaR approaches worst ES.** The bound is that of Theorem 3.4. The sharp gap is drawn "
    "down to 1e-6.",
)

light, heavy = tails
if report.applies("risk-light-is-faster"):
    report.finding(
        f"For {heavy} risks, from $n = {n[-2]}$ to $n = {n[-1]}$, the relative gap between worst "
        f"VaR and worst ES falls like $n^{{{slope(n[-2:], most[heavy][-2:]):.2f}}}$, and its bound "
        f"from Theorem 3.4 like $n^{{{slope(n[-2:], limits[heavy][-2:]):.2f}}}$. Corollary 3.8 "
        f"limits the gap only from above, by $o(n^{{1/k - 1}})$ for each $k$ below {heavy_theta}, "
        "so a faster fall agrees with it."
    )

# %% [markdown]
# To try Corollary 3.6 we divide each gap by $n^{1/k}$, with $k$ a little below $\theta$, and see
# whether the quotient falls. Brackets give the gap for up to 10,000 risks, and Theorem 3.4 bounds
# it for far more. The best VaR feels only the lower tail, so there the risks are negated.


# %%
def scaled_gaps(theta, case):
    """The sharp gap and its bound over n^(1/k), for Lomax(`theta`) risks or their negatives."""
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
    report.trial(claim, lambda gaps: all(map(falls, gaps)), ours, wrong=wrong)
report.trial(
    "risk-light-is-faster",
    lambda gap: (
        np.all(gap < least[heavy]) and gap[-1] / least[heavy][-1] < 0.5 * gap[0] / least[heavy][0]
    ),
    most[light],
    wrong=least[heavy] / 10,  # smaller, but falling no faster
)

# A Lomax risk has VaR = g - 1 and ES = g θ / (θ - 1) - 1, with g = (1 - level)^(-1/θ).
g = (1 - level) ** (-1 / heavy_theta)
limit = (g * heavy_theta / (heavy_theta - 1) - 1) / (g - 1)
ends = negative.superadditivity_ratio(tails[heavy], 10**14, level)
no_mean = [negative.superadditivity_ratio(stats.lomax(0.8), 10**k, level).lower for k in (4, 8, 12)]
report.trial(
    "risk-superadditivity",
    lambda ratio: np.allclose(ratio, limit, rtol=1e-3) and np.all(np.diff(np.log2(no_mean)) > 1),
    [ends.lower, ends.upper],
    wrong=[0.99 * ends.lower, ends.upper],
    detail=f"For {heavy} that limit is {limit:.3f}",
)

# %% [markdown]
# Last come the bounds on the best ES (Corollary 3.3). It exceeds $n\mu$ by at most $b - a$ on a
# support $[a, b]$, and by at most the ES of $Z$ if $F$ has a variance. Theorem 3.2 bounds the least
# mean of a convex function of the total, which a linear programme finds for small cases.

# %%
rows = []
for count in (2, 3, 10, 100):
    ends = negative.end_best_es(stats.expon(), count, level)
    sharp = rb.best_es([stats.expon()] * count, level)
    rows.append([count, ends.lower, sharp.lower, sharp.upper, ends.upper])
table = pd.DataFrame(rows, columns=["$n$", *columns[3:]])
report.table(
    "best_es",
    table,
    f"**Best ES** of Exp(1) risks at {level}. The lower bound is exactly $n$; the other ends are "
    "rounded outwards.",
    formats=".3f",
    lower=["bracket from"],
    upper=["bracket to", "upper bound"],
)
rows = table[columns[3:]].to_numpy()


def halved(rows):
    """The same rows, with the upper bound half as far from the lower one."""
    rows = np.array(rows)
    return np.column_stack([rows[:, :-1], (rows[:, 0] + rows[:, -1]) / 2])


report.trial("risk-corollary-3.3", in_order, rows, wrong=halved(rows))

samples, rows = ([0, 0, 1], [0, 1, 5]), []
for values, count in product(samples, (2, 4, 7)):
    sharp, centre = rb.best_es([values] * count, 0.9), count * np.mean(values)
    rows.append([centre, sharp.lower, sharp.upper, centre + np.ptp(values)])
report.trial("risk-es-support", in_order, rows, wrong=halved(rows))

rows, wrong = [], []
for values, count in product(samples, (2, 4)):
    centre, width = count * np.mean(values), np.ptp(values)
    for g in (np.square, np.exp, lambda s, at=centre + width / 2: np.maximum(s - at, 0)):
        ends = negative.end_convex_expectation(values, count, g)
        best = exact.expectation(lambda *x, g=g: g(sum(x)), [values] * count, side="lower").value
        rows.append([ends.lower, best, ends.upper])
        wrong.append([ends.lower, best, (g(centre - width / 2) + g(centre + width / 2)) / 2])
report.trial("risk-theorem-3.2", in_order, rows, wrong=wrong)
report.compare("risk")

# %% [markdown]
# ## A Monte Carlo error of order $1/n$, and its price
#
# The average of $n$ END terms misses $\mu$ by at most $Z/n$. The paper sees a possible use in
# simulation, and leaves the methods to further research. Two things stand in their way. The
# construction needs $\mu$, and integrals of the quantile function besides, so as it stands it
# cannot find an unknown mean. And a path takes only two values, so its average of another function,
# such as $X^2$, in general settles on a value that depends on the path.

# %%
n, runs = 2 ** np.arange(1, 11), 2000
u = rng.random((runs, n[-1]))
antithetic = np.stack([u[:, ::2], 1 - u[:, ::2]], axis=-1).reshape(u.shape)
samples = {
    "independent": stats.expon.ppf(u),
    "countermonotonic": stats.expon.ppf(antithetic),
    "end": sequences["exponential"].sample(runs, rng).paths(n[-1]),
}
figure, axes = plt.subplots(1, 2, figsize=(8.4, 3.8), sharey=True)
misses = {}
for ax, power, title in zip(axes, (1, 2), ("$E X = 1$", "$E X^2 = 2$"), strict=True):
    for method, x in samples.items():
        error = np.sqrt(np.mean((np.cumsum(x**power, axis=1)[:, n - 1] / n - power) ** 2, axis=0))
        misses[method, power] = error
        ax.plot(n, error, label=NAMES.get(method, "antithetic pairs"), **style(method))
    ax.set(title=f"estimating {title}", xscale="log", yscale="log", xlabel="number of terms $n$")
axes[0].set(ylabel="root mean square error")
axes[0].legend()
report.figure("monte_carlo", figure, f"**Errors of averages** of Exp(1) terms, over {runs:,} runs.")

# %%
rates = {case: slope(n[3:], error[3:]) for case, error in misses.items()}
report.trial(
    "simulation-rate",
    lambda rate: abs(rate + 1) < 0.05,
    rates["end", 1],
    wrong=rates["countermonotonic", 1],
    detail=f"The fitted exponent is {rates['end', 1]:.1f}, and {rates['independent', 1]:.1f} for "
    "independent terms",
)
report.trial(
    "simulation-other-mean",
    lambda error: error[-1] > error[5] / 2,
    misses["end", 2],
    wrong=misses["independent", 2],
)
report.compare("simulation")
