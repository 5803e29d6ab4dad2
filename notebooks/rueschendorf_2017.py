# %% [markdown]
# # Improved Hoeffding–Fréchet bounds and VaR
#
# We know the laws $F_1, \dots, F_d$ of $d$ losses, and want the Value-at-Risk of their total $S$:
# the least $s$ with $P(S \le s) \ge \alpha$. Without the dependence, only bounds can be had. How
# much do they improve if we know *something* of it: its sign, the covariances, the copula in the
# tails, or the copula of every pair? This notebook tries the results of Rüschendorf (2017) on
# examples, and rebuilds its tables and figures. The paper writes $n$ for our $d$.
#
# We read a preprint converted to plain text, with its captions but not its images. The figures are
# rebuilt from their description, over ranges of our choice, and checked against what the text says
# of them. A statement counts as having held only if its test also rejects a wrong bound.
#
# Two modules lie beside this notebook. `trials/rueschendorf_2017.py` holds the test of each
# statement. `second_methods/rueschendorf_2017.py` holds the paper's dual programmes and formulas,
# evaluated without the library.

# %% tags=["parameters"]
atoms = 12
pair_correlations = [0, 0.5, 0.9, 0.99]
theta = 2
tail_start = 0.9
subgroups = [1, 10, 20]
gaussian_size = 5
gaussian_correlations = [0, 0.5, 0.9, 1]
gaussian_levels = [0.9, 0.95, 0.99]
group_size = 10
t_degrees = 3
t_correlations = [[1, 0], [0.9, 0.1]]
clayton_parameters = [[10000, 0.1], [1000, 1]]
clayton_levels = [0.9, 0.99, 0.999]
points = 33
output_dir = "scratch"

# %%
from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import special, stats
from second_methods import rueschendorf_2017 as second
from trials import rueschendorf_2017 as trials

import riskbounds as rb
from riskbounds import copulas, exact, partial
from riskbounds.reporting import Report, level_axis, style

report = Report("rueschendorf_2017", output_dir, globals())
levels = special.expit(np.linspace(*special.logit([0.9, 0.999]), points))


def bonferroni(risks, pairs, method, at=levels):
    return partial.bonferroni_var(risks, at, pairs, method=method, search="equal")


# %% [markdown]
# ## Section 1: the classical bounds
#
# A *coupling* is a joint law with the given marginals, and a bound is *sharp* if couplings come as
# close to it as we like. If each risk has finitely many values, the best coupling solves a linear
# programme, which can judge every formula.
#
# Sections 1 and 2 have no numbers, so the example is ours: **three small risks** on
# $0, 1, \dots, 5$, where each value is a quarter less likely than the one before. If the events
# $X_i \in A_i$ have the probabilities $p_i$, Fréchet's bounds say that
#
# $$\Bigl(\sum_i p_i - d + 1\Bigr)_+ \le P(X_i \in A_i \text{ for all } i) \le \min_i p_i.$$
#
# Half-lines give (1.1) and (1.7), and Theorem 2.2 says that both ends are sharp for any sets.


# %%
def geometric(count):
    masses = 0.75 ** np.arange(count)
    return rb.Discrete(range(count), masses / masses.sum())


six = geometric(6)
trials.frechet_bounds(report, six)
report.compare("frechet", "theorem-2.2")

# %% [markdown]
# These bounds carry over to means. A *supermodular* function gains when its arguments are large
# together, as a product, a minimum or the excess $(S - t)_+$ does. Its mean is largest for
# *comonotonic* risks, which all rise with one variable. For two risks the mean rises whenever the
# joint survival function does (Theorem 1.1).
#
# For more risks, that last step needs a $\Delta$-*monotone* function $f$, whose mixed differences
# of all orders are at least 0. Let $f$ also vanish as any argument tends to $-\infty$. If the
# survival function lies between $\bar G$ and $\bar H$, then by Theorem 1.2
#
# $$\int \bar G \, df \le E f(X) \le \int \bar H \, df.$$

# %%
trials.bounds_on_means(report, six)
report.compare("theorem-1", "remark-1.3")

# %% [markdown]
# ## Section 2: side information and duality
#
# Side information adds constraints to the programme. Suppose that three risks of the same shape
# are in truth independent, and that we know only a part of this. PUOD, positive upper orthant
# dependence, says that they are large together at least as often as independent ones; PQD says the
# same of being small together as well.

# %%
independence = copulas.Independence()
larger = [geometric(atoms)] * 3
all_pairs = list(combinations(range(3), 2))
uncorrelated = exact.Covariances(np.zeros((3, 3)))


def independent_variance(law):
    return 3 * (law.values - law.mean) ** 2 @ law.probabilities


capped = exact.VarianceCap(independent_variance(larger[0]))
knowledge = {
    "marginals alone": ([], style("sharp")),
    "PUOD": (exact.OrthantDependence("PUOD"), style("improved", 1)),
    "PQD": (exact.OrthantDependence("PQD"), style("improved", 2)),
    "cap on the variance": (capped, style("conditional", 3)),
    "covariances": (uncorrelated, style("exact")),
    "laws of all pairs": (
        [exact.BlockLaw(at, independence) for at in all_pairs],
        style("bonferroni_tree", 4),
    ),
    "independence": (exact.BlockLaw(range(3), independence), style("independent")),
}
totals = np.unique(np.linspace(1, 2.5 * (atoms - 1), 14).round())
figure, axes = plt.subplots(1, 2, figsize=(8.4, 4))
narrowed = {}
for name, (given, look) in knowledge.items():
    narrowed[name] = [one.value for one in exact.tail_probability(larger, totals, given=given)]
    for ax in axes:
        ax.plot(totals, narrowed[name], label=name, **look)
for ax, scale in zip(axes, ("linear", "log"), strict=True):
    ax.set(xlabel="threshold $s$", ylabel=r"largest $P(S \geq s)$", yscale=scale)
axes[1].legend(loc="lower left", title="what is known")
report.figure(
    "information",
    figure,
    f"**What each kind of information gains.** Sharp bounds for three risks of {atoms} values. "
    "Positive dependence gains little at high thresholds. Because the risks are alike, a cap on "
    "the variance of the total does almost all that the covariances do.",
    data=pd.DataFrame({"threshold": totals, **narrowed}),
)
trials.information_narrows(report, narrowed)

# %% [markdown]
# The programme over couplings has the dual (2.1), and (2.2) is its mirror image for the least mean:
#
# $$\sup E\,\varphi(X) = \inf \Bigl\{\sum_i E f_i(X_i) : \sum_i f_i(x_i) \ge \varphi(x)
#   \text{ for all } x\Bigr\}.$$
#
# Side information adds terms to the sum, each at a price. Under PUOD they are
# $-\alpha_a 1\{x \ge a\}$ with $\alpha_a \ge 0$ (Theorem 2.3). Under known covariances they are
# $\alpha_{ij} x_i x_j$, at the price $\alpha_{ij} E X_i X_j$ (Theorem 2.5). We write each dual out
# for the three small risks, solve it with SciPy as a second method, and compare it with the
# library's best coupling.

# %%
three, variance = [six] * 3, independent_variance(six)
duals = {
    "marginals alone, (2.1)": ([], {}),
    "PUOD, Theorem 2.3": (exact.OrthantDependence("PUOD"), {"puod": True}),
    "covariances, Theorem 2.5": (uncorrelated, {"uncorrelated": True}),
    "variance, (2.19) mended": (exact.VarianceCap(variance), {"square_price": variance}),
}
table = pd.DataFrame(
    [
        {
            "known": name,
            "$s$": s,
            "best coupling": exact.tail_probability(three, s, given=given).value,
            "dual": second.dual_programme(six.probabilities, lambda *x, s=s: sum(x) >= s, **terms),
        }
        for name, (given, terms) in duals.items()
        for s in (5, 10)
    ]
)
report.table(
    "duality",
    table,
    r"**Primal and dual** values of the largest $P(S \ge s)$.",
    formats={"best coupling": ".6f", "dual": ".6f"},
)
trials.duality(report, six, table)

# %% [markdown]
# If the total has the mean $\mu$ and a variance of at most $\sigma^2$, (2.19) adds the term
# $\alpha (S^2 - \mu^2)$ at the price $\alpha (\sigma^2 - \mu^2)$. But the mean of $S^2 - \mu^2$ is
# the variance, so the price should be $\alpha \sigma^2$, as it is in the table. The printed formula
# is the dual of the tighter cap $\sigma^2 - \mu^2$, and can fall below the truth.
#
# Take three risks that are 1 with probability 0.1 and otherwise 0, and $\sigma^2 = 0.45$. Then
# $6\,P(S = 3) \le E\,S(S - 1) \le \sigma^2 + \mu^2 - \mu$, and a coupling attains this. The second
# method solves the printed dual and the mended one.

# %%
trials.variance_price(report)

# %% [markdown]
# For two risks the dual has a closed form, (2.6) and (2.7). With $\bar F_i(x) = P(X_i \ge x)$,
#
# $$\sup P(S \le s) = \inf_x \bigl(F_1(x) + F_2(s - x)\bigr), \qquad
#   \inf P(S < s) = 1 - \inf_x \bigl(\bar F_1(x) + \bar F_2(s - x)\bigr).$$
#
# The preprint has a sup in place of the last inf. For more risks, piecewise linear $f_i$ give the
# **dual bounds** (2.8) and (2.9). They bound the tail of $S$, although they reuse the names $M(s)$
# and $m(s)$ that (2.6) and (2.7) gave to bounds on its distribution function. The second method
# shows both differences on two risks with four values, by listing all 24 pairings.

# %%
trials.closed_form_duals(report, six)
report.compare("duality")

# %% [markdown]
# ## Section 3: bounds on the copula
#
# The programmes grow exponentially with $d$, and here is a simpler way. Split an amount $s$ into
# $x_1 + \dots + x_d$. If every $X_i \le x_i$, then $S \le s$. So any lower bound $G$ on the copula
# gives (Theorem 3.1)
#
# $$P(S \le s) \ge \sup_{x_1 + \dots + x_d = s} G\bigl(F_1(x_1), \dots, F_d(x_d)\bigr),$$
#
# and inverting this bounds the VaR from above. A lower bound on the survival function bounds it
# from below. Every copula lies above $W(u) = (u_1 + \dots + u_d - d + 1)_+$, which gives the
# **standard bound**.
#
# A better $G$ needs knowledge of the copula on a set $A$ only. If it is at least $Q$ there, then by
# Corollary 3.4 it is everywhere at least
#
# $$B(u) = \max\Bigl(W(u),\ \sup_{a \in A} \Bigl\{Q(a) - \sum_i (a_i - u_i)_+\Bigr\}\Bigr).$$
#
# If it is at most $Q$ there, an upper bound follows in the same way. Theorem 3.2 says both of
# distribution functions. We hold each bound against the best coupling that fits its assumption.

# %%
trials.theorem_3_1(report, six)
trials.improved_frechet_bounds(report, six)
report.compare("theorem-3", "corollary-3.4", "remark-3.3")

# %% [markdown]
# ## Figures 3.1 and 3.2: a copula known in the tails
#
# In Example 3.1, $A$ is the corner where all risks are in their tails. The example says "Pareto"
# without a formula. We take the Lomax law $F(x) = 1 - (1 + x)^{-\theta}$; the Pareto law of the
# paper's Section 4 adds $d$ to every curve.

# %%
pair = [stats.lomax(theta)] * 2
wide = special.expit(np.linspace(*special.logit([0.5, 0.999]), 2 * points))
corner = partial.KnownCopula.on_box(copulas.Comonotonic(), [tail_start] * 2)
standard = rb.standard_var(pair, wide)
improved = partial.improved_standard_var(pair, wide, corner, search="equal")

figure, ax = plt.subplots()
ax.plot(wide, standard, label="standard bound", **style("standard"))
ax.plot(wide, improved, label="comonotonic tails", **style("improved"))
ax.set(ylabel="bound on the VaR", yscale="log")
level_axis(ax)
ax.legend()
report.figure(
    "figure_3_1",
    figure,
    f"**Figure 3.1.** Two Lomax({theta}) risks that are comonotonic above the level {tail_start}.",
)
trials.figure_3_1(report, pair, wide, standard, improved)
report.compare("figure-3.1")

# %% [markdown]
# Now 20 risks form $k$ subgroups of equal size. In the tails the subgroups are independent and each
# is comonotonic: $Q(a) = \prod_j \min_{i \in I_j} a_i$. We add the dual bound for comparison.

# %%
twenty = [stats.lomax(theta)] * 20
standard, dual, by_count = rb.standard_var(twenty, levels), rb.dual_var(twenty, levels), {}
for k in subgroups:
    known = partial.KnownCopula.on_box(
        lambda *u, k=k: np.prod([part.min(axis=0) for part in np.split(np.array(u), k)], axis=0),
        [tail_start] * 20,
    )
    by_count[k] = partial.improved_standard_var(twenty, levels, known, search="equal")

figure, ax = plt.subplots()
ax.plot(levels, standard, label="standard bound", **style("standard"))
for variant, k in enumerate(sorted(by_count, reverse=True), start=1):
    ax.plot(levels, by_count[k], label=f"$k = {k}$", **style("improved", variant))
ax.plot(levels, dual, label="dual bound", **style("dual"))
ax.set(ylabel="bound on the VaR", yscale="log")
level_axis(ax)
ax.legend()
report.figure(
    "figure_3_2",
    figure,
    f"**Figure 3.2.** Twenty Lomax({theta}) risks in $k$ independent subgroups with comonotonic "
    "tails. With one risk in each, the bound is hardly below the standard one.",
)

if report.applies("figure-3.2-order"):
    trials.figure_3_2(report, standard, dual, by_count)
report.compare("figure-3.2")

# %% [markdown]
# ## Section 4: all pairs known
#
# Let $t_i = P(X_i > x_i)$ and $t_{ij} = P(X_i > x_i, X_j > x_j)$. Bonferroni's inequalities give
# two lower bounds on the copula (Proposition 4.1):
#
# $$W_A = \Bigl(1 - \sum_i t_i + \frac{2}{d} \sum_{i < j} t_{ij}\Bigr)_+, \qquad
#   W_B = \Bigl(1 - \sum_i t_i + \max_{\text{tree}} \sum_{(i, j) \in \text{tree}} t_{ij}\Bigr)_+.$$
#
# The maximum runs over the spanning trees of the risks, and $W_A$ takes the average in its place.
# Either can serve as $G$ above, and then $W_A$ and $W_B$ also name the VaR bounds that follow. We
# first try the inequalities on three risks whose pairs have different Gaussian copulas.

# %%
trials.bonferroni_bounds(report, six)
report.compare("bonferroni")

# %% [markdown]
# ## Table 4.1 and Figure 4.1: Gaussian pairs
#
# The paper's examples do not search over splits. They put all risks at the same level, as a proxy,
# and so do we in their tables and figures. Here every pair has a Gaussian copula with correlation
# $\varrho$. The superscripts $S$ and $D$ mark the standard and the dual bound. The paper gives no
# parameters for its log-normal law; the standard one reproduces the numbers of the next example.


# %%
def printed_table(name, columns, at, caption, confirmed):
    """Record `columns`, which maps the paper's headings to the stems of ids and our values."""
    ids = pd.DataFrame(index=pd.Index(at, name=r"$\alpha$"))
    for heading, (stem, values) in columns.items():
        ids[heading] = [f"{stem}-{level}" for level in at]
        for claim, value in zip(ids[heading], values, strict=True):
            report.value(claim, value, second=confirmed.get(claim))
    report.printed_table(name, ids, caption)


def heading(bound, index=r"\alpha"):
    return rf"$\mathrm{{VaR}}_{{{index}}}^{{{bound}}}$"


normal, at = [stats.norm()] * gaussian_size, gaussian_levels
columns = {
    heading("S"): ("table-4.1-standard", rb.standard_var(normal, at)),
    heading("D"): ("table-4.1-dual", rb.dual_var(normal, at)),
}
for rho in gaussian_correlations:
    average = bonferroni(normal, copulas.Gaussian(rho), "average", at)
    columns[heading("W_A", rf"\alpha, {rho}")] = f"table-4.1-wa-{rho}", average
printed_table(
    "table_4_1",
    columns,
    at,
    f"**Table 4.1.** Bounds on the VaR of {gaussian_size} standard normal risks, with $W_A$ at "
    "equal levels. The second subscript is the correlation. The print cuts digits off and "
    "does not round them.",
    confirmed={},
)

# %%
figure, axes = plt.subplots(1, 2, figsize=(8.4, 4))
laws, rhos = {"normal": stats.norm(), "log-normal": stats.lognorm(1)}, sorted(gaussian_correlations)
portfolios = [[law] * gaussian_size for law in laws.values()]
standard, dual = (
    np.array([bound(r, levels) for r in portfolios]) for bound in (rb.standard_var, rb.dual_var)
)
average = np.array(
    [[bonferroni(risks, copulas.Gaussian(rho), "average") for risks in portfolios] for rho in rhos]
)
for i, (ax, letter, name) in enumerate(zip(axes, "ab", laws, strict=True)):
    ax.plot(levels, standard[i], label="standard bound", **style("standard"), zorder=3)
    for variant, (rho, values) in enumerate(zip(rhos, average[:, i], strict=True), start=1):
        label = rf"$W_A$, $\varrho = {rho}$"
        ax.plot(levels, values, label=label, **style("bonferroni_average", variant))
    ax.plot(levels, dual[i], label="dual bound", **style("dual"))
    ax.set(title=f"({letter}) {name}", ylabel="bound on the VaR")
    level_axis(ax)
axes[1].legend()
report.figure(
    "figure_4_1",
    figure,
    f"**Figure 4.1.** {gaussian_size} risks with Gaussian pairs, at equal levels. Weakly "
    "correlated pairs leave $W_A$ next to the standard bound.",
)

if report.applies("figure-4.1-correlation"):
    trials.figure_4_1(report, portfolios, rhos, levels, standard, dual, average)

# %% [markdown]
# When do the pairs gain anything over the marginals alone? Citing the numbers of Liu and Chan
# (2011), which we have not seen, the paper says that $W_A$ beats the dual bound only at high
# correlations and only at high levels. The next table gives the correlation that is needed in the
# paper's own example, by a root search on the library's two bounds. A high one is needed at its
# levels. But a *lower* level favours $W_A$, as Table 4.1 also shows in the column for 0.9. The
# second method confirms that at the level 0.5, with $W_A$ by quadrature and the dual bound from
# normal stop-loss premiums.

# %%
at = [0.5, 0.9, 0.95, 0.99]
table = pd.DataFrame(
    {
        name: [trials.break_even(risks, level) for level in at]
        for name, risks in zip(laws, portfolios, strict=True)
    },
    index=pd.Index(at, name=r"$\alpha$"),
)
report.table(
    "break_even",
    table,
    "**The correlation above which $W_A$ beats the dual bound**, at equal levels, for "
    f"{gaussian_size} risks.",
    formats=dict.fromkeys(table, ".3f"),
)
trials.when_pairs_gain(report, normal, table)
report.compare("figure-4.1")

# %% [markdown]
# ## Figure 4.2: two groups with t copulas
#
# The risks are standard log-normal and form two equal groups. Pairs have a t copula, with a high
# correlation within a group and a low one between the groups. The best tree crosses between the
# groups only once, while about half of all pairs do, so $W_B$ can gain much on $W_A$.


# %%
def two_groups(within, between):
    group = np.repeat([0, 1], group_size)
    return [[within if i == j else between for j in group] for i in group]


def draw_groups(axes, risks, models, titles):
    standard, dual, found = rb.standard_var(risks, levels), rb.dual_var(risks, levels), []
    for ax, pairs, title in zip(axes, models, titles, strict=True):
        curves = {
            "standard": standard,
            "bonferroni_average": bonferroni(risks, pairs, "average"),
            "bonferroni_tree": bonferroni(risks, pairs, "tree"),
            "dual": dual,
        }
        labels = ["standard bound", "$W_A$", "$W_B$", "dual bound"]
        for label, (method, values) in zip(labels, curves.items(), strict=True):
            ax.plot(levels, values, label=label, **style(method))
        ax.set(title=title, ylabel="bound on the VaR")
        level_axis(ax)
        found.append(curves)
    return found


lognormal = [stats.lognorm(1)] * (2 * group_size)
t_models = [two_groups(*(copulas.StudentT(rho, t_degrees) for rho in m)) for m in t_correlations]
figure, axes = plt.subplots(1, 2, figsize=(8.4, 4), sharey=True)
titles = [
    f"({name}) correlation {within} within, {between} between"
    for name, (within, between) in zip("ab", t_correlations, strict=True)
]
found = draw_groups(axes, lognormal, t_models, titles)
axes[0].legend()
report.figure(
    "figure_4_2",
    figure,
    f"**Figure 4.2.** Two groups of {group_size} log-normal risks, with t copulas of {t_degrees} "
    "degrees of freedom. $W_A$ and $W_B$ are taken at equal levels.",
)
trials.figure_4_2(report, *found)
report.compare("figure-4.2")

# %% [markdown]
# The text quotes four values of model (a). The second method starts from this: there all risks of a
# group share one tail event of probability $t$. If $j(t)$ is the probability of both groups'
# events, the paper's 20 risks give $W_B = 1 - 2t + j(t)$ and $W_A = 1 - 11t + 10 j(t)$. The text
# calls the groups independent, which would mean $j(t) = t^2$. Its numbers are those of the t copula
# with correlation 0, whose tails are dependent.

# %%
if report.applies("groups-independent"):
    trials.quoted_values(report, lognormal, two_groups, t_models[0], t_degrees, found[1])
report.compare("groups")

# %% [markdown]
# ## Table 4.2 and Figure 4.3: two groups with Clayton copulas
#
# The risks are Pareto, $F(x) = 1 - x^{-\theta}$ for $x \ge 1$. Pairs have a Clayton copula with a
# huge parameter $\vartheta_1$ within a group and a small one, $\vartheta_2$, between the groups. We
# call the two choices of these parameters models (a) and (b).
#
# The second method confirms the one cell in dispute. It counts the edges of the best tree, which
# leaves one equation in the Clayton copula's closed form.

# %%
pareto, at = [stats.pareto(theta)] * (2 * group_size), clayton_levels
clayton_models = {
    name: two_groups(*map(copulas.Clayton, model))
    for name, model in zip("ab", clayton_parameters, strict=True)
}
columns = {
    heading("S"): ("table-4.2-standard", rb.standard_var(pareto, at)),
    heading("D"): ("table-4.2-dual", rb.dual_var(pareto, at)),
}
for (name, pairs), (within, between) in zip(
    clayton_models.items(), clayton_parameters, strict=True
):
    for letter, method in (("A", "average"), ("B", "tree")):
        stem = f"table-4.2-w{letter.lower()}-{name}"
        title = f"{heading(f'W_{letter}')} ({within}, {between})"
        columns[title] = stem, bonferroni(pareto, pairs, method, at)
confirmed = {}
if report.applies("table-4.2-wb-a-0.99"):
    confirmed["table-4.2-wb-a-0.99"] = second.clayton_tree_var(10, 0.99, *clayton_parameters[0])
printed_table(
    "table_4_2",
    columns,
    at,
    f"**Table 4.2.** Bounds on the VaR of {len(pareto)} Pareto({theta}) risks. The brackets give "
    r"$\vartheta_1$ and $\vartheta_2$. $W_A$ and $W_B$ are taken at equal levels.",
    confirmed,
)
report.compare("table-4.2-wb-a-0.99")

# %%
figure, axes = plt.subplots(1, 2, figsize=(8.4, 4), sharey=True)
titles = [
    rf"({name}) $\vartheta$ = {within} within, {between} between"
    for name, (within, between) in zip(clayton_models, clayton_parameters, strict=True)
]
found = draw_groups(axes, pareto, clayton_models.values(), titles)
axes[0].set(yscale="log")
axes[0].legend()
report.figure(
    "figure_4_3",
    figure,
    "**Figure 4.3.** The two Clayton models, at equal levels. A Clayton copula has no dependence "
    "in the far upper tail, so $W_B$ tends to the standard bound as the level rises.",
)

# %% [markdown]
# The level at which $W_B$ crosses the dual bound is the *turning point*. The text gives 0.9975 and
# 0.975, and says that the dual bound wins above them. We test that, and compare both with the
# crossings. It does not say how they were found or rounded. All this concerns $W_B$ at equal
# levels; a better split moves the crossings. We find them by Brent's method on the library's
# bounds, and the second method from closed forms of both.

# %%
if report.applies("figure-4.3-order"):
    trials.figure_4_3(report, pareto, two_groups, clayton_parameters, found)
report.compare("figure-4.3")

# %% [markdown]
# ## Remark 4.2: how far from sharp?
#
# Back to the three risks of the first figure, now with a known Gaussian copula for every pair. Here
# the linear programme gives the sharp bound. The *reduced* bound treats $X_1 + X_2$ as one risk and
# forgets the other pairs. The Bonferroni bound is that from $W_B$, with a search over the splits.
# The paper only says which of the two it expects to win, so the example is ours.

# %%
s, rows = round(1.5 * (atoms - 1)), []
for rho in sorted(pair_correlations):
    copula = copulas.Gaussian(rho)
    given = [exact.BlockLaw(at, copula) for at in all_pairs]
    rows.append(
        {
            r"$\varrho$": rho,
            "sharp": exact.tail_probability(larger, s, given=given).value,
            "Bonferroni": partial.bonferroni_tail_probability(larger, s, copula),
            "reduced": rb.dual_tail_probability([rb.pair_sum(larger[:2], copula), larger[2]], s),
            "marginals alone": exact.tail_probability(larger, s).value,
        }
    )
table = pd.DataFrame(rows).set_index(r"$\varrho$")
report.table(
    "sharp_pairwise",
    table,
    rf"**Upper bounds on $P(S \ge {s})$**, rounded up, when all pairs are known and have the "
    r"correlation $\varrho$.",
    formats=dict.fromkeys(table, ".4f"),
    upper=list(table),
)
sharp, tree, reduced, plain = table.to_numpy().T
trials.remark_4_2(report, sharp, tree, reduced, plain)
report.finding(
    f"On three small risks with all pairs known, the Bonferroni bound is up to "
    f"{np.max(tree / sharp):.1f} times the sharp tail probability, and the reduced bound up to "
    f"{np.max(reduced / sharp):.1f} times."
)
report.compare("remark-4.2")

# %% [markdown]
# ## When are equal levels the best split?
#
# Any split gives a valid bound, so nothing in this section touches the validity of the paper's
# numbers. The paper warns that its proxy is not exact in general, and a search does find better
# splits. It can do so even when all risks and all pairs are alike: a star around one risk with a
# larger tail collects larger joint probabilities than any tree does at equal levels.

# %%
strong = max((rho for rho in gaussian_correlations if rho < 1), default=1)
cases = {
    rf"normal, $\varrho = {strong}$": (normal, copulas.Gaussian(strong)),
    **{f"Pareto, model ({name})": (pareto, pairs) for name, pairs in clayton_models.items()},
}
at, rows = [0.9, 0.99], []
for name, (risks, pairs) in cases.items():
    bounds = [partial.bonferroni_var(risks, at, pairs, search=s) for s in ("equal", "full")]
    rows += [[name, *row] for row in zip(at, *bounds, strict=True)]
table = pd.DataFrame(rows, columns=["risks", r"$\alpha$", "equal levels", "after a search"])
equal, searched = table["equal levels"], table["after a search"]
report.table(
    "full_search",
    table,
    "**The bound from $W_B$**, at equal levels and after a local search over the splits.",
    formats={"equal levels": ".3g", "after a search": ".3g"},
)
trials.proxy_is_not_exact(report, equal, searched)
report.finding(
    "In the normal and Pareto examples at the levels 0.9 and 0.99, a search over the splits lowers "
    f"the bound from $W_B$ by up to {np.max(1 - searched / equal):.0%}."
)

# %% [markdown]
# The paper also gives conditions under which the proxy *is* exact. The first is for $W$ and
# decreasing densities. It holds for equal risks. For unequal ones it is equal *densities* that make
# $W$ largest, and the text asks for equal distribution functions. The second method tries a grid of
# splits for equal risks, and has closed forms for unequal ones.

# %%
trials.proxy_for_frechet_bound(report)

# %% [markdown]
# The second condition is that $W_A$ or $W_B$ is *Schur concave*: moving two arguments towards each
# other, with their sum fixed, never lowers it. The paper says that this holds if all pairs share a
# concave and symmetric copula, or more generally a Schur-concave one. Our examples concern only the
# second case. Such a copula controls the term $t_{12}$ of the two risks that move, but not their
# terms with a third risk.
#
# For $W_A$ it is enough that the copula is also concave in each argument, as Clayton and Gaussian
# copulas with positive dependence are. A Gaussian copula with negative correlation is Schur concave
# but convex in each argument, and gives a counterexample. For $W_B$ independent pairs give one. The
# second method confirms both by listing the three trees of three risks.

# %%
trials.schur_concavity(report)
report.compare("proxy")
