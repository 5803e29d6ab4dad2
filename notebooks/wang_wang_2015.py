# %% [markdown]
# # Extreme negative dependence
#
# Add up $n$ risks with one law $F$ and mean $\mu$. Their total $S_n$ strays from $n\mu$ by an
# amount of order $n$ if they are comonotonic, and of order $\sqrt n$ if they are independent. How
# little can it stray? Wang and Wang (2015) build a sequence with
#
# $$|S_n - n\mu| \le Z \quad \text{for all } n,$$
#
# where the random variable $Z$ does not depend on $n$. They call it *extremely negatively
# dependent* (END), and derive bounds on VaR and ES from it. The paper has no tables or figures, so
# we check its formulas, on examples of our choice. Since the number of risks varies here, we keep
# its letter $n$.

# %% tags=["parameters"]
p = 0.3
level = 0.99
heavy_theta = 1.5
sizes = [2, 3, 5, 10, 30, 100, 300, 1000, 3000, 10000]
paths = 100000
seed = 0
output_dir = "scratch"

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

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
    return np.polyfit(np.log(x), np.log(y), 1)[0]


# %% [markdown]
# ## The construction, and Examples 2.1 to 2.3
#
# Let $H(s) = \int_0^s (F^{-1}(t) - \mu)\,dt$. It falls and then rises, so each of its values $t$ is
# taken at two levels $A(t) < B(t)$. Draw $t$ from the distribution function $K = B - A$. The path
# then takes just the two values $F^{-1}(A(t))$ and $F^{-1}(B(t))$, the higher one in the share $u$
# of its terms that makes the average $\mu$. Their distance is $Z$, and its law is called
# *residual*.
#
# The library finds all of this numerically, for any law. The paper gives three closed forms.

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
figure, axes = plt.subplots(2, 3, figsize=(8.4, 4.8))
agrees = {}
for (top, bottom), (name, (H, A, B, cdf)) in zip(axes.T, closed_forms.items(), strict=True):
    end = sequences[name]
    t = s * end.lowest_balance
    ours = [end.balance(s), end.lower_level(t), end.upper_level(t), end.balance_cdf(t)]
    ours.append(end.residual.cdf(x))
    agrees[name] = np.allclose(ours, [H(s), A(t), B(t), B(t) - A(t), cdf(x)], rtol=0, atol=1e-8)
    for ax, at, values, formula in ((top, s, ours[0], H), (bottom, x, ours[4], cdf)):
        ax.plot(at, values, label="computed", **style("end"))
        ax.plot(at[4::9], formula(at[4::9]), label="closed form", **style("published"))
    top.set(title=name, xlabel="level $s$", ylabel="$H(s)$")
    bottom.set(xlabel="$x$", ylabel=r"$P(Z \leq x)$")
axes[1, 2].legend()

uniform, pareto = sequences["uniform"], sequences["Pareto"]
for number, name in enumerate(closed_forms, start=1):
    report.statement(f"example-2.{number}", agrees[name], detail="They agree to 1e-8")
report.value("example-2.2-minimum", uniform.lowest_balance)
report.value("example-2.3-minimum", pareto.lowest_balance)
value = uniform.lower_level(-0.1)
report.statement(
    "example-2.2-inverses",
    np.isclose(value, (1 - np.sqrt(1 + 0.8)) / 2),
    value=value,
    second=closed_forms["uniform"][1](-0.1),
)
far = np.array([1e4, 1e6])
report.statement(
    "example-2.3-envelope",
    np.all(pareto.residual.ppf(s) <= 2 / (1 - s))
    and abs(slope(far, pareto.residual.sf(far)) + 1) < 1e-3,
)
report.figure(
    "examples",
    figure,
    f"**Examples 2.1 to 2.3.** $H$ and the residual law for Bernoulli({p}), the uniform law, and "
    "the Pareto law $F(x) = 1 - x^{-2}$.",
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
# We test Theorem 2.1 on five laws. The terms of each path are added up one by one for the first 50
# values of $n$, and formula (2.4) carries on to a million. The last two columns give the largest
# distance, in standard errors, of a simulated distribution function from the true one.

# %%
rows, probes = {}, np.arange(1, 20) / 20
for name, end in sequences.items():
    law, draws = rb.as_marginal(laws[name]), end.sample(paths, rng)
    terms, z = draws.paths(50), draws.bound[:, None]
    added = np.cumsum(terms - end.mean, axis=1)
    every = np.hstack([added, draws.deviation([10**3, 10**6])])
    x, widths = law.ppf(probes), end.residual.ppf(probes) * (1 + 1e-9)
    seen = (terms[:, [0, 1, 2, 9, 49], None] <= x).mean(axis=0)
    rows[name] = {
        "agrees": np.allclose(added, draws.deviation(np.arange(1, 51)), atol=1e-8),
        "widest": abs(every).max() / np.ptp(law.support),
        "paths past $Z$": np.any(abs(every) > z * (1 + 1e-9), axis=1).sum(),
        "terms": abs(errors(seen, law.cdf(x))).max(),
        "$Z$": abs(errors((z <= widths).mean(axis=0), end.residual.cdf(widths))).max(),
    }
found = pd.DataFrame(list(rows.values()), index=pd.Index(rows, name="law"))
report.table("paths", found.iloc[:, 2:], f"**Theorem 2.1** on {paths:,} paths each.", formats=".2f")
report.statement("sequence-bound", found["paths past $Z$"].sum() == 0)
report.statement("sequence-marginals", found["terms"].max() < 5)
report.statement("sequence-residual", found["$Z$"].max() < 5)
report.statement("sequence-formula", found["agrees"].all())
report.statement("sequence-bounded", 0 < found["widest"].max() <= 1 + 1e-9)
irrational = negative.EndSequence(stats.bernoulli(np.sqrt(0.5))).sample(2000, rng)
reach = abs(irrational.deviation(np.arange(1, 2001))).max()
report.statement("sequence-irrational", 0.99 < reach < 1, detail=f"We saw {reach:.4f}")
report.compare("sequence")

# %% [markdown]
# ## The variance stays bounded
#
# Proposition 2.6 gives $\operatorname{Var} S_n \le E Z^2 / 4$. A sequence is *strongly* END (SEND)
# if no other has a smaller $\sup_n \operatorname{Var} S_n$, which is certain if already
# $\operatorname{Var} X_1 = E Z^2 / 4$.

# %%
end, n = sequences["exponential"], np.unique(np.geomspace(1, 1000, 40).astype(int))
variances, squares = end.variance(n), end.sample(paths, rng).deviation(n) ** 2
figure, ax = plt.subplots()
ax.plot(n, n**2.0, label="comonotonic", **style("comonotonic"))
ax.plot(n, n, label="independent", **style("independent"))
ax.plot(n, np.full(n.size, end.variance_bound), label="$E Z^2 / 4$", **style("exact"))
ax.plot(n, variances, label="END", **style("end"))
ax.set(xscale="log", yscale="log", ylim=(0.3, 300), xlabel="number of risks $n$")
ax.set(ylabel="variance of $S_n$")
ax.legend(loc="center right")
report.figure("variance", figure, "**The variance of the total** of Exp(1) risks.")

report.statement("variance-bound", variances.max() <= end.variance_bound < np.inf)
distance = abs(squares.mean(axis=0) - variances) / stats.sem(squares)
report.statement("variance-formula", distance.max() < 5, detail="Within five standard errors")
coin = negative.EndSequence(stats.bernoulli(0.5))
report.statement("variance-send", coin.meets_send_criterion and uniform.meets_send_criterion)

# %% [markdown]
# The paper's conclusion says more: that a third moment makes its sequence SEND. Take the equally
# likely values 0, 1 and 5. Cycling through them is a *complete mix*, since three terms always add
# up to 6, and repeating it is END too (Proposition 2.7). The paper's construction instead pairs 5
# with 1 in four cases of nine, and with 0 in the others. Its variance has period 20.

# %%
n = np.arange(1, 21)
mix = negative.repeat_mix([[0, 1, 5], [1, 5, 0], [5, 0, 1]], 20)
cycled, built = mix.paths.cumsum(axis=1).var(axis=0), negative.EndSequence([0, 1, 5]).variance(n)
listed = sum(
    share * np.cumsum([np.resize(np.roll(cycle, k), 20) for k in range(len(cycle))], axis=1).var(0)
    for share, cycle in ((4 / 9, [1, 1, 1, 5]), (5 / 9, [0, 0, 5, 0, 5]))
)
report.statement(
    "variance-mix",
    np.all(abs(mix.paths.cumsum(axis=1) - 2 * n) <= mix.bound[:, None])
    and np.isclose(cycled.max(), cycled[0]),
)
report.statement(
    "variance-third-moment", built.max() <= cycled.max(), value=built.max(), second=listed.max()
)
report.finding(
    "A third moment bounds the variance of the END sequence, but does not make it the least "
    f"possible: on the values 0, 1 and 5 it reaches {built.max():.3f}, and a repeated mix "
    f"{cycled.max():.3f}."
)
report.compare("variance")

# %% [markdown]
# ## $Z$ loses one moment
#
# A rare large value has to be offset by many small ones, so a path that holds it is far more likely
# than the value itself. If $F$ has $k$ moments, $Z$ is only sure to have $k - 1$ (Lemma 2.4).

# %%
x, indices = np.geomspace(1, 1000, 31), {}
figure, axes = plt.subplots(1, 2, figsize=(8.4, 3.8), sharey=True)
cases = {"Pareto(3)": stats.pareto(3), "Student t(3)": stats.t(3)}
held = []
for ax, (name, law) in zip(axes, cases.items(), strict=True):
    end = negative.EndSequence(law)
    tail, indices[name] = end.residual.sf(x), -slope(far, end.residual.sf(far))
    seen = (abs(end.sample(paths, rng).deviation([2, 31, 1001]))[..., None] > x).mean(axis=0)
    held.append(errors(seen, tail).max() < 5)
    ax.plot(x, tail, label="$Z$", **style("end"))
    ax.plot(x, law.sf(x), label="one risk", **style("comonotonic"))
    enough = seen[-1] * paths >= 10
    ax.plot(x[enough], seen[-1, enough], label=r"$|S_n - n\mu|$, $n = 1001$", **style("simulation"))
    ax.set(title=name, xscale="log", yscale="log", xlabel="$x$")
axes[0].set(ylabel="probability of exceeding $x$")
axes[0].legend()
report.figure(
    "residual_tail",
    figure,
    "**The tail** of $Z$ has index {:.2f} for the Pareto law and {:.2f} for the symmetric "
    "one.".format(*indices.values()),
)
report.statement("tail-one-moment", abs(indices["Pareto(3)"] - 2) < 0.01)
report.statement("tail-symmetric", abs(indices["Student t(3)"] - 3) < 0.01)
report.statement("tail-uniform-in-n", all(held))
apart = 2 * stats.uniform(0, 1000).sf(510)
report.statement(
    "tail-corollary-3.1",
    apart <= uniform.residual.sf(10),
    value=apart,
    second=np.mean(abs(1000 * rng.random(100_000) - 500) > 10),
)
report.compare("tail")

# %% [markdown]
# ## VaR and ES of many risks
#
# Let $\mu_{\alpha, q}$ be the average of $F^{-1}$ over $[\alpha, q]$. Making the risks END on that
# range gives Theorem 3.4,
#
# $$n \mu_{\alpha, q} - \bigl(F^{-1}(q) - F^{-1}(\alpha)\bigr) \le \text{worst VaR}
#   \le n \mu_{\alpha, 1},$$
#
# and a mirror image for the best VaR. We take the best $q$. The right side is the worst ES. Between
# the bounds we put the library's brackets, which for these laws close on the sharp value.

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
    values = part[columns[3:]].to_numpy()
    report.statement(f"risk-{case}-var", np.all(np.diff(values) >= -1e-7 * values[:, 1:]))

# %% [markdown]
# So for many risks the worst VaR is nearly the worst ES. Corollary 3.8 bounds their relative
# distance by $o(n^{1/k - 1})$ if $F$ has $k$ moments, and a Lomax($\theta$) risk has all below
# $\theta$.

# %%
figure, ax = plt.subplots()
rates, gaps = {}, {}
for variant, (name, law) in enumerate(tails.items(), start=1):
    part = found[(found["law"] == name) & (found["case"] == "worst")]
    bound = np.array([1 - negative.var_es_ratio(law, count, level).lower for count in n])
    gaps[name] = sharp = 1 - (part["bracket from"] / part["upper bound"]).to_numpy()
    rates[name] = slope(n[-2:], bound[-2:])
    ax.plot(n, bound, label=f"{name}, bound", **style("end", variant))
    ax.plot(n[sharp > 1e-6], sharp[sharp > 1e-6], label=f"{name}, sharp", **style("sharp", variant))
ax.set(xscale="log", yscale="log", xlabel="number of risks $n$", ylabel="1 - worst VaR / worst ES")
ax.legend(loc="lower right", ncols=2)
report.figure("var_convergence", figure, "**Worst VaR approaches worst ES.** Drawn down to 1e-6.")

light, heavy = tails
true_rate = slope(n[-2:], np.maximum(gaps[heavy][-2:], 1e-12))
report.statement(
    "risk-rate",
    true_rate < 1 / heavy_theta - 1 and gaps[light][-1] < 1 / n[-1],
    detail=f"For {heavy} the exponent is at most {1 / heavy_theta - 1:.2f}; we see {true_rate:.2f}",
)
report.statement(
    "risk-light-is-faster", rates[light] < rates[heavy] and np.all(gaps[light] < gaps[heavy])
)
report.finding(
    f"For {heavy} risks the relative gap between worst VaR and worst ES falls like "
    f"$n^{{{true_rate:.2f}}}$. The paper's bound on it falls like $n^{{{rates[heavy]:.2f}}}$, so "
    "the two measures meet sooner than it promises."
)

law = tails[heavy]
limit = rb.worst_es([law], level).upper / law.ppf(level)
ratios = [negative.superadditivity_ratio(stats.lomax(0.8), 10**k, level).lower for k in (4, 8, 12)]
report.statement(
    "risk-superadditivity",
    np.isclose(negative.superadditivity_ratio(law, 10**14, level).lower, limit, rtol=1e-3)
    and np.all(np.diff(np.log(ratios)) > 1),
    detail=f"For {heavy} the limit is {limit:.3f}",
)

# %% [markdown]
# Last come the bounds on the best ES (Corollary 3.3), and on the least mean of a convex function
# (Theorem 3.2), which we compare with a linear programme for four risks on the values 0, 1 and 5.

# %%
rows = []
for count in (2, 3, 10, 100):
    ends = negative.end_best_es(stats.expon(), count, level)
    sharp = rb.best_es([stats.expon()] * count, level)
    rows.append([count, ends.lower, sharp.lower, sharp.upper, ends.upper])
table = pd.DataFrame(rows, columns=["$n$", *columns[3:]])
report.table("best_es", table, f"**Best ES** of Exp(1) risks at {level}.", formats=".3f")
report.statement("risk-corollary-3.3", np.all(np.diff(table[columns[3:]]) >= -1e-6))
ends = negative.end_convex_expectation([0, 1, 5], 4, np.square)
least = exact.expectation(lambda *x: sum(x) ** 2, [[0, 1, 5]] * 4, side="lower").value
report.statement(
    "risk-theorem-3.2",
    ends.lower <= least <= ends.upper,
    detail=f"The least $E S^2$ is {least:.2f}, between {ends.lower:g} and {ends.upper:g}",
)
report.compare("risk")

# %% [markdown]
# ## A Monte Carlo error of order $1/n$, and its price
#
# The average of $n$ END terms misses $\mu$ by at most $Z/n$, and the paper suggests this for
# simulation. The rate is real. But **the construction needs $\mu$**, and integrals of the quantile
# function besides, so it cannot find an unknown mean. Nor does a path explore the law: it has two
# values, so for any other mean, such as $E X^2$, its error does not fall at all.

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
rates = {}
for ax, power, title in zip(axes, (1, 2), ("$E X = 1$", "$E X^2 = 2$"), strict=True):
    for method, x in samples.items():
        error = np.sqrt(np.mean((np.cumsum(x**power, axis=1)[:, n - 1] / n - power) ** 2, axis=0))
        rates[method, power] = slope(n[3:], error[3:])
        ax.plot(n, error, label=NAMES.get(method, "antithetic pairs"), **style(method))
    ax.set(title=f"estimating {title}", xscale="log", yscale="log", xlabel="number of terms $n$")
axes[0].set(ylabel="root mean square error")
axes[0].legend()
report.figure("monte_carlo", figure, f"**Errors of averages** of Exp(1) terms, over {runs:,} runs.")
# A root mean square over 2,000 runs is off by about 3%, and a slope over this range by about 0.01.
report.statement(
    "simulation-rate",
    abs(rates["end", 1] + 1) < 0.05 and abs(rates["independent", 1] + 0.5) < 0.05,
    detail=f"The fitted exponents are {rates['end', 1]:.2f} and {rates['independent', 1]:.2f}",
)
report.compare("simulation")
