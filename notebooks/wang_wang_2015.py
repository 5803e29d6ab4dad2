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
#
# Two modules lie beside this notebook. `trials/wang_wang_2015.py` holds the simulations and the
# test of each statement. `second_methods/wang_wang_2015.py` holds the paper's formulas and our
# counterexamples, evaluated without the library.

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
from second_methods import wang_wang_2015 as second
from trials import wang_wang_2015 as trials

import riskbounds as rb
from riskbounds import negative
from riskbounds.reporting import Report, style

report = Report("wang_wang_2015", output_dir, globals())
rng = np.random.default_rng(seed)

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
closed_forms = second.closed_forms(p)
s, x = np.linspace(0.005, 0.995, 100), np.linspace(0.01, 4, 100)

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

# %% [markdown]
# We compare $H$, $A$, $B$, $K$ and the residual law with these closed forms. The second method for
# the sign under the root solves both quadratics by their companion matrices.

# %%
trials.examples(report, sequences, p)
report.compare("example")

# %% [markdown]
# ## The sum stays near its mean

# %%
n, shown = np.arange(1, 101), 6
deviations = trials.exponential_deviations(sequences["exponential"], n, shown, rng)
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
short = {name: end.sample(paths, rng) for name, end in sequences.items()}
long = {name: end.sample(100, rng) for name, end in sequences.items()}
table = trials.theorem_2_1(report, laws, sequences, short, long)
caption = f"**Theorem 2.1** on {paths:,} short paths and 100 long ones for each law."
report.table("paths", table, caption, formats=".1f")

# %% [markdown]
# The same $Z$ bounds every stretch of a path: $|S_n - S_m - (n - m)\mu| \le Z$ (Remark 2.2). On a
# support $[a, b]$, $Z$ is at most $b - a$ (Corollary 2.3). For a Bernoulli law with an irrational
# parameter, no sequence keeps within a smaller constant (Remark 2.6). We try that with a linear
# programme over all couplings of seven risks.
#
# Remark 2.2 writes $S_n - S_m$ as a sum that starts one term early. The second method shows it by
# listing all paths of a fair coin.

# %%
trials.irrational_parameter(report)
trials.stretch_index(report, rng)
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
figure, ax = plt.subplots()
ax.plot(n, n**2.0, label="comonotonic", **style("comonotonic"))
ax.plot(n, n, label="independent", **style("independent"))
ax.plot(n, np.full(n.size, end.variance_bound), label="$E Z^2 / 4$", **style("exact"))
ax.plot(n, end.variance(n), label="END", **style("end"))
ax.set(xscale="log", yscale="log", ylim=(0.3, 300), xlabel="number of risks $n$")
ax.set(ylabel="variance of $S_n$")
ax.legend(loc="center right")
report.figure("variance", figure, "**The variance of the total** of Exp(1) risks.")
trials.variance_bounds(report, sequences, short, n)

# %% [markdown]
# A *complete mix* is a set of risks with one law and a constant sum. Repeating it gives an END
# sequence too, and a SEND one if the mix is a pair with a finite variance (Proposition 2.7).
#
# The paper's conclusion says that a third moment makes its own construction SEND. Section 2.1
# claims less, a bounded variance, and calls the SEND question open where the criterion above fails.
# An example bears out that caution. Take the equally likely values 0, 1 and 5. The construction
# pairs 5 with 1 in four cases of nine and with 0 in the others, and its variance has period 20.
# Cycling through the three values is a repeated mix, and has a smaller largest variance. The second
# method gets both variances by listing all paths.

# %%
n = np.arange(1, 21)
mix = negative.repeat_mix([[0, 1, 5], [1, 5, 0], [5, 0, 1]], n[-1])
built = negative.EndSequence([0, 1, 5]).variance(n).max()
cycled = mix.paths.cumsum(axis=1).var(axis=0).max()
report.text(
    f"The largest variance is {built:.3f} for the construction, and {cycled:.3f} for the mix."
)
trials.repeated_mixes(report, mix, n)
trials.third_moment(report, built - cycled, n[-1])
report.compare("variance")

# %% [markdown]
# ## $Z$ can lose one moment
#
# If $F$ is bounded below, a rare large value has to be offset by many small ones, so a path that
# holds it is far more likely than the value itself. With $m > 1$ moments of $F$, $Z$ is only sure
# to have $m - 1$ (Lemma 2.4). If $W_1$ and $-W_2$ have like tails, none is lost (Remark 2.5).

# %%
x, seen = np.geomspace(1, 1000, 31), {}
figure, axes = plt.subplots(1, 2, figsize=(8.4, 3.8), sharey=True)
cases = {"Pareto(3)": stats.pareto(3), "Student t(3)": stats.t(3)}
ends = {name: negative.EndSequence(law) for name, law in cases.items()}
for ax, (name, end) in zip(axes, ends.items(), strict=True):
    seen[name] = trials.chance_to_stray(end, [2, 31, 1001], x, paths, rng)
    ax.plot(x, end.residual.sf(x), label="$Z$", **style("end"))
    ax.plot(x, cases[name].sf(x), label="one risk", **style("comonotonic"))
    enough = seen[name][-1] * paths >= 10
    label = r"$|S_n - n\mu|$, $n = 1001$"
    ax.plot(x[enough], seen[name][-1, enough], label=label, **style("simulation"))
    ax.set(title=name, xscale="log", yscale="log", xlabel="$x$")
axes[0].set(ylabel="probability of exceeding $x$")
axes[0].legend()
one_sided, symmetric = (trials.tail_index(end.residual) for end in ends.values())
report.figure(
    "residual_tail",
    figure,
    f"**The tail** of $Z$. Between $10^4$ and $10^6$ its index is {one_sided:.2f} for the Pareto "
    f"law and {symmetric:.2f} for the symmetric one.",
)
trials.moments_of_z(report, one_sided, symmetric)

# %% [markdown]
# So $P(|S_n - n\mu| > k)$ is $o(k^{1 - m})$, uniformly in $n$ (Proposition 2.5). With
# $k = n^\varepsilon$ that is (2.9). We multiply each probability by the inverse of its rate, and
# see whether the product falls.
#
# Corollary 3.1 (b) states the first rate for the supremum over all couplings. The construction
# gives it for the infimum, which is surely meant: comonotonic risks stray without bound. The second
# method finds their chance to stray by counting on a grid.

# %%
trials.tail_rates(report, cases, ends, x, seen, paths, rng)
trials.corollary_3_1(report)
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
trials.theorem_3_4(report, found)

# %% [markdown]
# The proof rests on Lemma 3.5, which the paper quotes. For a continuous law, the worst *upper*
# quantile of the total is the highest floor that it can keep when all risks lie above their
# $\alpha$-quantile; for the Exp(1) risks below, that is the worst VaR. The best VaR is the lowest
# ceiling when all lie below it. The second method looks for both with a rearrangement algorithm of
# its own.

# %%
trials.lemma_3_5(report)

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
    limits[name] = np.array([1 - ratio.lower for ratio in negative.var_es_ratio(law, n, level)])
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
    gap_rate, bound_rate = (trials.slope(n[-2:], gaps[heavy][-2:]) for gaps in (most, limits))
    report.finding(
        f"For {heavy} risks, from $n = {n[-2]}$ to $n = {n[-1]}$, the relative gap between worst "
        f"VaR and worst ES falls like $n^{{{gap_rate:.2f}}}$, and its bound "
        f"from Theorem 3.4 like $n^{{{bound_rate:.2f}}}$. Corollary 3.8 "
        f"limits the gap only from above, by $o(n^{{1/k - 1}})$ for each $k$ below {heavy_theta}, "
        "so a faster fall agrees with it."
    )

# %% [markdown]
# To try Corollary 3.6 we divide each gap by $n^{1/k}$, with $k$ a little below $\theta$, and see
# whether the quotient falls. Brackets give the gap for up to 10,000 risks, and Theorem 3.4 bounds
# it for far more. The best VaR feels only the lower tail, so there the risks are negated.
#
# Remark 3.5 says that the relative gap closes faster for a light tail, as in the figure. By
# Corollary 3.7, the ratio of the worst to the comonotonic VaR tends to that of one risk's ES to its
# VaR. We try that on the Lomax law, where the limit has a closed form.

# %%
trials.corollary_3_6(report, heavy_theta, level)
trials.light_is_faster(report, most[light], least[heavy])
trials.superadditivity(report, heavy_theta, level)

# %% [markdown]
# Last come the bounds on the best ES (Corollary 3.3). It exceeds $n\mu$ by at most $b - a$ on a
# support $[a, b]$, and by at most the ES of $Z$ if $F$ has a variance. Theorem 3.2 bounds the least
# mean of a convex function of the total, which a linear programme finds for small cases.

# %%
counts, rows = [2, 3, 10, 100], []
for count, ends in zip(counts, negative.end_best_es(stats.expon(), counts, level), strict=True):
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
trials.corollary_3_3(report, table[columns[3:]].to_numpy())
trials.theorem_3_2(report)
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
misses = trials.errors_of_averages(sequences["exponential"], n, runs, rng)
figure, axes = plt.subplots(1, 2, figsize=(8.4, 3.8), sharey=True)
for ax, power, title in zip(axes, (1, 2), ("$E X = 1$", "$E X^2 = 2$"), strict=True):
    for method, error in misses[power].items():
        ax.plot(n, error, label=NAMES.get(method, "antithetic pairs"), **style(method))
    ax.set(title=f"estimating {title}", xscale="log", yscale="log", xlabel="number of terms $n$")
axes[0].set(ylabel="root mean square error")
axes[0].legend()
report.figure("monte_carlo", figure, f"**Errors of averages** of Exp(1) terms, over {runs:,} runs.")
trials.simulation(report, n, misses)
report.compare("simulation")
