# %% [markdown]
# # Improved Hoeffding–Fréchet bounds and VaR
#
# We know the laws $F_1, \dots, F_d$ of $d$ losses, and want the Value-at-Risk of their total $S$:
# the least $s$ with $P(S \le s) \ge \alpha$. Without the dependence, only bounds can be had. How
# much do they improve if we know *something* of it: its sign, the covariances, the copula in the
# tails, or the copula of every pair? This notebook rebuilds the tables and figures of Rüschendorf
# (2017).
#
# We had the paper's captions but not its images. The figures are rebuilt from their description,
# over ranges of our choice, and checked against what the text says of them.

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
from itertools import combinations, product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import integrate, optimize, special, stats

import riskbounds as rb
from riskbounds import copulas, exact, partial
from riskbounds.reporting import Report, level_axis, style

report = Report("rueschendorf_2017", output_dir, globals())
levels = special.expit(np.linspace(*special.logit([0.9, 0.999]), points))


def curve(bound, risks, *args, at=levels, **options):
    return np.array([bound(risks, level, *args, **options) for level in at])


def bonferroni(risks, pairs, method, at=levels):
    return curve(partial.bonferroni_var, risks, pairs, method=method, search="equal", at=at)


def two_groups(within, between):
    group = np.repeat([0, 1], group_size)
    return [[within if i == j else between for j in group] for i in group]


# %% [markdown]
# ## Sections 1 and 2: sharp bounds and their duals
#
# A *coupling* is a joint law with the given marginals, and a bound is *sharp* if couplings come as
# close to it as we like. If each risk has finitely many values, the best coupling solves a linear
# programme, whose dual (2.1) is
#
# $$\sup E\,\varphi(X) = \inf \Bigl\{\sum_i E f_i(X_i) : \sum_i f_i(x_i) \ge \varphi(x)
#   \text{ for all } x\Bigr\}.$$
#
# The paper has no numbers here, so the example is ours: three risks on $0, 1, 2, \dots$, where each
# value is a quarter less likely than the one before. First we check the classical bounds: Fréchet's
# on the probability that every $X_i$ lies in a set $A_i$ (Theorem 2.2), Hoeffding's on $E X_1 X_2$
# (1.6), and those for supermodular and $\Delta$-monotone functions (Theorems 1.1 and 1.2).

# %%
support = np.arange(atoms)
masses = 0.75**support / np.sum(0.75**support)
small = [rb.Discrete(support, masses)] * 3


def extremes(function, risks):
    return [exact.expectation(function, risks, side=side).value for side in ("lower", "upper")]


generator, misses = np.random.default_rng(0), []
for sets in generator.random((20, 3, atoms)) < 0.75:
    chances = sets @ masses
    found = extremes(lambda *x, a=sets: np.all(a[[[0], [1], [2]], np.int_(x)], axis=0), small)
    misses.append(np.subtract(found, [max(chances.sum() - 2, 0), chances.min()]))
report.statement(
    "theorem-2.2", np.allclose(misses, 0, atol=1e-9), detail="Checked on 20 random triples of sets"
)
report.statement(
    "theorem-1.1-hoeffding",
    np.allclose(exact.hoeffding_bounds(small[:2]), extremes(np.multiply, small[:2])),
)


def excess(*x):
    return np.maximum(sum(x) - atoms, 0)


def volume(x, y, z):
    return (1 + x) * (1 + y) * (1 + z)


report.statement(
    "theorem-1.1-lorentz",
    np.isclose(exact.supermodular_max(excess, small), extremes(excess, small)[1]),
)
(low, high), (least, most) = exact.delta_monotone_bounds(volume, small), extremes(volume, small)
report.statement(
    "theorem-1.2",
    low <= least and np.isclose(most, high),
    detail=f"For a product the bounds are {low:.2f} and {high:.2f}; the least mean is {least:.2f}",
)
report.compare("theorem-1", "theorem-2.2")

# %% [markdown]
# Side information adds constraints to the programme, and terms to its dual. Suppose that the risks
# are in truth independent, and that we know only a part of this. PUOD, positive upper orthant
# dependence, says that they are large together at least as often as independent ones; PQD says the
# same of being small together as well.

# %%
mean = support @ masses
variance = 3 * (support - mean) ** 2 @ masses
all_pairs = list(combinations(range(3), 2))
knowledge = {
    "marginals alone": ([], style("sharp")),
    "PUOD": (exact.OrthantDependence("PUOD"), style("improved", 1)),
    "PQD": (exact.OrthantDependence("PQD"), style("improved", 2)),
    "variance of the total": (exact.VarianceCap(variance), style("conditional", 3)),
    "covariances": (exact.Covariances(np.zeros((3, 3))), style("exact")),
    "laws of all pairs": (
        [exact.BlockLaw(at, copulas.Independence()) for at in all_pairs],
        style("bonferroni_tree", 4),
    ),
    "independence": (exact.BlockLaw(range(3), copulas.Independence()), style("independent")),
}
totals = np.unique(np.linspace(1, 2.5 * (atoms - 1), 14).round())
figure, axes = plt.subplots(1, 2, figsize=(8.4, 4))
narrowed = {}
for name, (given, look) in knowledge.items():
    narrowed[name] = [exact.tail_probability(small, s, given=given).value for s in totals]
    for ax in axes:
        ax.plot(totals, narrowed[name], label=name, **look)
for ax, scale in zip(axes, ("linear", "log"), strict=True):
    ax.set(xlabel="threshold $s$", ylabel=r"largest $P(S \geq s)$", yscale=scale)
axes[1].legend(loc="lower left", title="what is known")
report.figure(
    "information",
    figure,
    f"**What each kind of information gains.** Sharp bounds for three risks of {atoms} values. "
    "Positive dependence helps only at low thresholds, and the variance does almost all that the "
    "covariances do.",
    data=pd.DataFrame({"threshold": totals, **narrowed}),
)
chains = [
    ["marginals alone", "PUOD", "PQD", "independence"],
    [
        "marginals alone",
        "variance of the total",
        "covariances",
        "laws of all pairs",
        "independence",
    ],
]
report.statement(
    "duality-narrows",
    all(np.all(np.diff([narrowed[name] for name in chain], axis=0) < 1e-9) for chain in chains),
)

# %% [markdown]
# Theorems 2.3 and 2.5 say that the duals lose nothing. To test this without the library's own
# duals, we write each dual down as the paper prints it and solve it with SciPy. Under PUOD the new
# terms are $-\alpha_a 1\{x \ge a\}$ with $\alpha_a \ge 0$ (2.17), and under known covariances they
# are $\alpha_{ij} x_i x_j$ (2.18). These small programmes take the first six values of each risk.

# %%
six = 0.75 ** np.arange(6) / np.sum(0.75 ** np.arange(6))
x = np.array(list(product(range(6), repeat=3)))
free, total = six[x].prod(axis=1), x.sum(axis=1)
mu, sigma2 = free @ total, free @ total**2 - (free @ total) ** 2


def dual_value(s, terms, prices, floor):
    """Minimise the price of f_1 + f_2 + f_3 + terms @ alpha, which must cover 1{S >= s}."""
    functions = np.hstack([*np.eye(6)[x.T], terms])
    limits = [(None, None)] * 18 + [(floor, None)] * len(prices)
    found = optimize.linprog(
        [*six, *six, *six, *prices], -functions, -1.0 * (total >= s), bounds=limits
    )
    return -np.inf if found.status == 3 else found.fun


orthants = -1.0 * np.all(x[:, None] >= x, axis=2)
products = np.column_stack([x[:, i] * x[:, j] for i, j in all_pairs])
squares = total[:, None] ** 2 - mu**2
duals = {
    "marginals alone, (2.1)": ([], np.empty((len(x), 0)), [], None),
    "PUOD, Theorem 2.3": (exact.OrthantDependence("PUOD"), orthants, free @ orthants, 0),
    "covariances, Theorem 2.5": (knowledge["covariances"][0], products, free @ products, None),
    "variance, (2.19) mended": (exact.VarianceCap(sigma2), squares, [sigma2], 0),
}
three = [rb.Discrete(range(6), six)] * 3
table = pd.DataFrame(
    [
        [name, s, exact.tail_probability(three, s, given=given).value, dual_value(s, *dual)]
        for name, (given, *dual) in duals.items()
        for s in (5, 10)
    ],
    columns=["known", "$s$", "best coupling", "dual"],
)
report.table(
    "duality",
    table,
    r"**Primal and dual** values of the largest $P(S \ge s)$.",
    formats={"best coupling": ".6f", "dual": ".6f"},
)
agree = np.isclose(table["best coupling"], table["dual"], atol=1e-8).reshape(4, 2).all(axis=1)
for name, holds in zip(["2.1", "theorem-2.3", "theorem-2.5"], agree, strict=False):
    report.statement(f"duality-{name}", holds)
primal, second = table.iloc[-1][["best coupling", "dual"]]
as_printed = dual_value(10, squares, [sigma2 - mu**2], 0)
report.statement(
    "duality-2.19",
    np.isclose(as_printed, primal),
    value=primal,
    second=second,
    detail=f"The printed dual gives ${as_printed:g}$".replace("inf", r"\infty"),
)

# Two uniform risks on 0, ..., 3 and t = 5: (2.7) with its sup, and with an inf in its place.
uniform, cuts = rb.Discrete(range(4)), np.arange(-2, 8, 0.25)
sums = uniform.sf(cuts) + uniform.sf(4.9 - cuts)
smallest = exact.expectation(lambda a, b: a + b < 4.9, [uniform] * 2, side="lower").value
report.statement(
    "duality-2.7", np.isclose(1 - sums.max(), smallest), value=smallest, second=1 - sums.min()
)
report.compare("duality")

# %% [markdown]
# A few other slips in the preprint's text change no result, and its conversion to plain text may
# have made them. In (2.6) and (2.7) one threshold is called $s$, $t$ and $x$. From (2.8) on, $M(s)$
# bounds the tail and not the distribution function. (2.5) has a stray "min", Remark 2.6 b) writes
# VaR for the variance, $s_{ij}$ in (2.18) is $E X_i X_j$, and Section 3 opens with $F \le G$ where
# Theorem 3.1 needs $F \ge G$.
#
# ## Standard and dual bounds
#
# The programmes grow exponentially with $d$, so the rest of the paper uses simpler bounds.
# Split an amount $s$ into $x_1 + \dots + x_d$. If every $X_i \le x_i$, then $S \le s$. So any lower
# bound $G$ on the copula gives (Theorem 3.1)
#
# $$P(S \le s) \ge \sup_{x_1 + \dots + x_d = s} G\bigl(F_1(x_1), \dots, F_d(x_d)\bigr),$$
#
# and inverting this bounds the VaR from above. Every copula lies above the Fréchet bound
# $W(u) = (u_1 + \dots + u_d - d + 1)_+$, which gives the **standard bound**. The **dual bound**
# (2.8) also uses the marginals alone, but averages over many splits and is usually far lower.
#
# ## Figures 3.1 and 3.2: a copula known in the tails
#
# If the copula equals $Q$ on a set $A$, then by Corollary 3.4 it is everywhere at least
#
# $$B(u) = \max\Bigl(W(u),\ \sup_{a \in A} \Bigl\{Q(a) - \sum_i (a_i - u_i)_+\Bigr\}\Bigr).$$
#
# In Example 3.1, $A$ is the corner where all risks are in their tails. The example says "Pareto"
# without a formula. We take the Lomax law $F(x) = 1 - (1 + x)^{-\theta}$; the other usual reading
# adds $d$ to every curve.

# %%
pair = [stats.lomax(theta)] * 2
wide = special.expit(np.linspace(*special.logit([0.5, 0.999]), 2 * points))
corner = partial.KnownCopula.on_box(copulas.Comonotonic(), [tail_start] * 2)
standard = curve(rb.standard_var, pair, at=wide)
improved = curve(partial.improved_standard_var, pair, corner, at=wide, search="equal")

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

gain = standard - improved
report.statement(
    "figure-3.1-reduction",
    np.all(gain[wide > 0.85] > 0) and np.all(np.diff(gain[wide > 0.9]) > 0),
    detail=f"At 0.999 the bound falls by {gain[-1] / standard[-1]:.0%}",
)
attained = [rb.worst_var(pair, level, rtol=1e-7).lower for level in wide[::8]]
report.statement("figure-3.1-standard-sharp", np.allclose(attained, standard[::8], rtol=1e-6))
report.compare("figure-3.1")

# %% [markdown]
# Now 20 risks form $k$ subgroups of equal size. In the tails the subgroups are independent and each
# is comonotonic: $Q(a) = \prod_j \min_{i \in I_j} a_i$. We add the dual bound for comparison.

# %%
twenty = [stats.lomax(theta)] * 20
standard, dual, by_count = curve(rb.standard_var, twenty), curve(rb.dual_var, twenty), {}
for k in subgroups:
    known = partial.KnownCopula.on_box(
        lambda *u, k=k: np.prod([part.min(axis=0) for part in np.split(np.array(u), k)], axis=0),
        [tail_start] * 20,
    )
    by_count[k] = curve(partial.improved_standard_var, twenty, known, search="equal")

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
    least = np.min(1 - by_count[10] / standard)
    report.statement(
        "figure-3.2-order", np.all(np.diff([*by_count.values(), standard], axis=0) > 0)
    )
    report.statement("figure-3.2-ten-subgroups", least > 0.25, value=least)
    report.statement("figure-3.2-beats-dual", np.all(by_count[1] < dual))
report.compare("figure-3.2")

# %% [markdown]
# ## Table 4.1 and Figure 4.1: all pairs known
#
# Let $t_i = P(X_i > x_i)$ and $t_{ij} = P(X_i > x_i, X_j > x_j)$. Bonferroni's inequalities give
# two lower bounds on the copula (Proposition 4.1):
#
# $$W_A = 1 - \sum_i t_i + \frac{2}{d} \sum_{i < j} t_{ij}, \qquad
#   W_B = 1 - \sum_i t_i + \max_{\text{tree}} \sum_{(i, j) \in \text{tree}} t_{ij}.$$
#
# The maximum runs over the spanning trees of the risks, and $W_A$ is the average over them. Below,
# $W_A$ and $W_B$ also name the VaR bounds that follow. The paper does not search over splits: it
# puts all risks at the same level, and so do we until the last section. First, every pair has a
# Gaussian copula with correlation $\varrho$.

# %%
normal = [stats.norm()] * gaussian_size
table = pd.DataFrame(index=pd.Index(gaussian_levels, name=r"$\alpha$"))
columns = {
    ("standard", "standard"): curve(rb.standard_var, normal, at=gaussian_levels),
    ("dual", "dual"): curve(rb.dual_var, normal, at=gaussian_levels),
} | {
    (f"wa-{rho}", rf"$W_A$, $\varrho = {rho}$"): bonferroni(
        normal, copulas.Gaussian(rho), "average", gaussian_levels
    )
    for rho in gaussian_correlations
}
for (name, heading), values in columns.items():
    table[heading] = values
    for level, value in zip(gaussian_levels, values, strict=True):
        report.value(f"table-4.1-{name}-{level}", value)
report.table(
    "table_4_1",
    table,
    f"**Table 4.1.** Bounds on the VaR of {gaussian_size} standard normal risks.",
    formats=dict.fromkeys(table, ".3f"),
)
report.compare("table-4.1")

# %%
figure, axes = plt.subplots(1, 2, figsize=(8.4, 4))
holds = {}
laws = {"(a) normal": stats.norm(), "(b) log-normal": stats.lognorm(1)}
for ax, (title, law) in zip(axes, laws.items(), strict=True):
    risks, rhos = [law] * gaussian_size, sorted(gaussian_correlations)
    standard, dual = curve(rb.standard_var, risks), curve(rb.dual_var, risks)
    average = np.array([bonferroni(risks, copulas.Gaussian(rho), "average") for rho in rhos])
    tree = np.array([bonferroni(risks, copulas.Gaussian(rho), "tree", levels[::8]) for rho in rhos])
    attained = [rb.worst_var(risks, level, rtol=1e-6).lower for level in levels[::8]]
    holds[title] = {
        "correlation": np.all(np.diff(average, axis=0) < 0),
        "below-standard": np.all(average < standard),
        "tree-equals-average": np.allclose(tree, average[:, ::8], rtol=1e-9),
        "dual-sharp": np.all(dual < standard) and np.allclose(attained, dual[::8], rtol=1e-6),
        "dual-beats-average": np.all(dual < average[np.array(rhos) < 0.9]),
    }
    ax.plot(levels, standard, label="standard bound", **style("standard"), zorder=3)
    for variant, (rho, values) in enumerate(zip(rhos, average, strict=True), start=1):
        label = rf"$W_A$, $\varrho = {rho}$"
        ax.plot(levels, values, label=label, **style("bonferroni_average", variant))
    ax.plot(levels, dual, label="dual bound", **style("dual"))
    ax.set(title=title, ylabel="bound on the VaR")
    level_axis(ax)
axes[1].legend()
report.figure(
    "figure_4_1",
    figure,
    f"**Figure 4.1.** {gaussian_size} risks with Gaussian pairs. Weakly correlated pairs leave "
    "$W_A$ next to the standard bound.",
)

for name, row in pd.DataFrame(holds).iterrows():
    report.statement(f"figure-4.1-{name}", row.all())
if report.applies("figure-4.1-break-even"):
    dual = rb.dual_var(normal, 0.9)
    report.value(
        "figure-4.1-break-even",
        optimize.brentq(
            lambda rho: bonferroni(normal, copulas.Gaussian(rho), "average", [0.9])[0] - dual, 0, 1
        ),
    )
report.compare("figure-4.1")

# %% [markdown]
# ## Figure 4.2: two groups with t copulas
#
# The risks are standard log-normal and form two equal groups. Pairs have a t copula, with a high
# correlation within a group and a low one between the groups. The best tree crosses between the
# groups only once, while the average does so about half the time, so $W_B$ gains much on $W_A$.


# %%
def draw_groups(ax, risks, pairs, title):
    found = {
        "standard": curve(rb.standard_var, risks),
        "bonferroni_average": bonferroni(risks, pairs, "average"),
        "bonferroni_tree": bonferroni(risks, pairs, "tree"),
        "dual": curve(rb.dual_var, risks),
    }
    labels = ["standard bound", "$W_A$", "$W_B$", "dual bound"]
    for label, (method, values) in zip(labels, found.items(), strict=True):
        ax.plot(levels, values, label=label, **style(method))
    ax.set(title=title, ylabel="bound on the VaR")
    level_axis(ax)
    return np.array(list(found.values()))


lognormal = [stats.lognorm(1)] * (2 * group_size)
t_models = [two_groups(*(copulas.StudentT(rho, t_degrees) for rho in m)) for m in t_correlations]
figure, axes = plt.subplots(1, 2, figsize=(8.4, 4), sharey=True)
(_, average_a, tree_a, dual), (_, average_b, tree_b, _) = (
    draw_groups(ax, lognormal, pairs, f"({name}) correlation {within} within, {between} between")
    for ax, name, pairs, (within, between) in zip(axes, "ab", t_models, t_correlations, strict=True)
)
axes[0].legend()
report.figure(
    "figure_4_2",
    figure,
    f"**Figure 4.2.** Two groups of {group_size} log-normal risks, with t copulas of {t_degrees} "
    "degrees of freedom. $W_B$ beats the dual bound only under very strong dependence.",
)
report.statement("figure-4.2-a-order", np.all((tree_a < dual) & (dual < average_a)))
report.statement("figure-4.2-a-gap", np.all(np.diff(average_a - tree_a) > 0))
report.statement("figure-4.2-b-order", np.all(dual < np.minimum(tree_b, average_b)))
report.compare("figure-4.2")

# %% [markdown]
# The text quotes four values of model (a). For a second opinion, note that there all risks of a
# group share one tail event of probability $t$. If $j(t)$ is the probability of both groups'
# events, the paper's 20 risks give $W_B = 1 - 2t + j(t)$ and $W_A = 1 - 11t + 10 j(t)$. Given its
# mixing variable a t pair of correlation 0 is independent, so $j$ is a single integral.


# %%
def both_groups(t):
    x, mixing = stats.t.isf(t, 3), stats.chi2(3)
    return integrate.quad(lambda w: special.ndtr(-x * np.sqrt(w / 3)) ** 2 * mixing.pdf(w), 0, 60)[
        0
    ]


def by_root(law, union, level):
    return 20 * law.isf(optimize.brentq(lambda t: union(t) - 1 + level, 1e-6, 0.2, xtol=1e-15))


if report.applies("groups-independent"):
    for level in (0.9, 0.99):
        tree, average = (
            bonferroni(lognormal, t_models[0], m, [level])[0] for m in ("tree", "average")
        )
        second_tree = by_root(lognormal[0], lambda t: 2 * t - both_groups(t), level)
        second_average = by_root(lognormal[0], lambda t: 11 * t - 10 * both_groups(t), level)
        report.value(f"groups-wb-{level}", tree, second=second_tree)
        report.value(f"groups-wa-{level}", average, second=second_average)
        report.value(
            f"groups-improvement-{level}",
            1 - tree / average,
            second=1 - second_tree / second_average,
        )
    independent = two_groups(copulas.Comonotonic(), copulas.Independence())
    value = bonferroni(lognormal, independent, "tree", [0.9])[0]
    report.statement(
        "groups-independent",
        abs(value - float(report.published("groups-wb-0.9"))) < 1e-4,
        value=value,
        second=20 * lognormal[0].ppf(np.sqrt(0.9)),
    )
report.compare("groups")

# %% [markdown]
# ## Table 4.2 and Figure 4.3: two groups with Clayton copulas
#
# The risks are Pareto, $F(x) = 1 - x^{-\theta}$ for $x \ge 1$. Pairs have a Clayton copula with a
# huge parameter $\vartheta$ within a group and a small one between the groups. The textbook formula
# overflows at such parameters, and the library works with logarithms. As a second method, we solve
# $W_B = \alpha$ directly with the diagonal $C(u, u) = u\,(2 - u^{\vartheta})^{-1/\vartheta}$.

# %%
pareto = [stats.pareto(theta)] * (2 * group_size)
clayton_models = {
    name: two_groups(*map(copulas.Clayton, model))
    for name, model in zip("ab", clayton_parameters, strict=True)
}
table = pd.DataFrame(index=pd.Index(clayton_levels, name=r"$\alpha$"))
columns = {
    ("standard", "standard"): curve(rb.standard_var, pareto, at=clayton_levels),
    ("dual", "dual"): curve(rb.dual_var, pareto, at=clayton_levels),
} | {
    (f"w{letter.lower()}-{name}", f"$W_{letter}$, model {name}"): bonferroni(
        pareto, pairs, method, clayton_levels
    )
    for name, pairs in clayton_models.items()
    for letter, method in (("A", "average"), ("B", "tree"))
}
for (name, heading), values in columns.items():
    table[heading] = values
    for level, value in zip(clayton_levels, values, strict=True):
        report.value(f"table-4.2-{name}-{level}", value)
report.table(
    "table_4_2",
    table,
    f"**Table 4.2.** Bounds on the VaR of {len(pareto)} Pareto({theta}) risks. The Clayton "
    f"parameters within and between the groups are {clayton_parameters[0]} in model a and "
    f"{clayton_parameters[1]} in model b.",
    formats=dict.fromkeys(table, ".3f"),
)


def clayton_tail(t, parameter):
    return 2 * t - 1 + (1 - t) * (2 - (1 - t) ** parameter) ** (-1 / parameter)


def direct_tree(within, between, level):
    def union(t):
        return 20 * t - 18 * clayton_tail(t, within) - clayton_tail(t, between)

    return by_root(pareto[0], union, level)


if report.applies("table-4.2-wb-a-0.99"):
    value = table.loc[0.99, "$W_B$, model a"]
    report.value("table-4.2-wb-a-0.99", value, second=direct_tree(10_000, 0.1, 0.99))
    report.finding(
        "Tables 4.1 and 4.2 are reproduced but for one digit: $W_B$ at 0.99 in the first Clayton "
        f"model is {value:.3f}, where the text has {report.published('table-4.2-wb-a-0.99')}."
    )
report.compare("table-4.2")

# %%
figure, axes = plt.subplots(1, 2, figsize=(8.4, 4), sharey=True)
found = {
    name: draw_groups(
        ax, pareto, pairs, rf"({name}) $\vartheta$ = {within} within, {between} between"
    )
    for ax, (name, pairs), (within, between) in zip(
        axes, clayton_models.items(), clayton_parameters, strict=True
    )
}
axes[0].set(yscale="log")
axes[0].legend()
report.figure(
    "figure_4_3",
    figure,
    "**Figure 4.3.** The two Clayton models. A Clayton copula has no dependence in the far upper "
    "tail, so $W_B$ crosses the dual bound and tends to the standard one.",
)


def turning_point(pairs):
    def lead(level):
        return bonferroni(pareto, pairs, "tree", [level])[0] - rb.dual_var(pareto, level)

    return optimize.brentq(lead, 0.5, 0.9999, xtol=1e-9)


def direct_turning_point(model):
    # For d Pareto(2) risks the dual bound is 2 sqrt(d (d - 1) / (1 - level)).
    return optimize.brentq(
        lambda level: direct_tree(*model, level) - 2 * np.sqrt(20 * 19 / (1 - level)), 0.9, 0.9999
    )


if report.applies("figure-4.3-order"):
    turning = {name: turning_point(pairs) for name, pairs in clayton_models.items()}
    for (name, level), model in zip(turning.items(), clayton_parameters, strict=True):
        report.value(f"figure-4.3-turning-point-{name}", level, second=direct_turning_point(model))
    report.statement(
        "figure-4.3-order", all(np.all(np.diff(c[:3], axis=0) < 0) for c in found.values())
    )
    report.statement(
        "figure-4.3-beyond",
        all(np.array_equal(c[3] < c[2], levels > turning[name]) for name, c in found.items()),
    )
    weaker = [
        turning_point(two_groups(copulas.Clayton(within), copulas.Clayton(0.1)))
        for within in (3000, 1000, 300)
    ]
    report.statement(
        "figure-4.3-turning-point-moves",
        np.all(np.diff([turning["a"], *weaker]) < 0),
        detail="In model a it is {:.4f}, {:.4f} and {:.4f} at 3000, 1000 and 300".format(*weaker),
    )
report.compare("figure-4.3")

# %% [markdown]
# ## Remark 4.2: how far from sharp?
#
# Back to the three small risks, now with a known Gaussian copula for every pair. Here the linear
# programme gives the sharp bound. The *reduced* bound treats $X_1 + X_2$ as one risk and forgets
# the other pairs; the Bonferroni bound $W_B$ searches over all splits.

# %%
s, rows = round(1.5 * (atoms - 1)), []
for rho in sorted(pair_correlations):
    copula = copulas.Gaussian(rho)
    known = [exact.BlockLaw(at, copula) for at in all_pairs]
    rows.append(
        {
            r"$\varrho$": rho,
            "sharp": exact.tail_probability(small, s, given=known).value,
            "Bonferroni": partial.bonferroni_tail_probability(small, s, copula),
            "reduced": rb.dual_tail_probability([rb.pair_sum(small[:2], copula), small[2]], s),
            "marginals alone": exact.tail_probability(small, s).value,
        }
    )
table = pd.DataFrame(rows).set_index(r"$\varrho$")
report.table(
    "sharp_pairwise",
    table,
    rf"**Bounds on $P(S \ge {s})$** when all pairs are known, with correlation $\varrho$.",
    formats=dict.fromkeys(table, ".4f"),
)
ratios = table[["Bonferroni", "reduced"]].div(table["sharp"], axis=0)
lead = (table["Bonferroni"] - table["reduced"]).to_numpy()
report.statement("remark-4.2-not-sharp", ratios.min(axis=None) > 1 + 1e-6)
report.statement("remark-4.2-weak", lead[0] > 0)
report.statement("remark-4.2-strong", lead[-1] < 0)
report.finding(
    f"On three small risks with all pairs known, the Bonferroni bound is up to "
    f"{ratios['Bonferroni'].max():.1f} times the sharp tail probability, and the reduced bound up "
    f"to {ratios['reduced'].max():.1f} times."
)
report.compare("remark-4.2")

# %% [markdown]
# ## Beyond equal levels
#
# Any split gives a valid bound, so a search over all splits can only improve on the paper's proxy.
# It does so even when all risks and all pairs are alike: a star around one risk with a larger tail
# collects larger joint probabilities than any tree does at equal levels.

# %%
strong = max((rho for rho in gaussian_correlations if rho < 1), default=1)
cases = {
    rf"normal, $\varrho = {strong}$": (normal, copulas.Gaussian(strong)),
    **{f"Pareto, model {name}": (pareto, pairs) for name, pairs in clayton_models.items()},
}
table = pd.DataFrame(
    [
        [
            name,
            level,
            *(partial.bonferroni_var(risks, level, pairs, search=s) for s in ("equal", "full")),
        ]
        for name, (risks, pairs) in cases.items()
        for level in (0.9, 0.99)
    ],
    columns=["risks", r"$\alpha$", "equal levels", "all splits"],
)
saved = 1 - table["all splits"] / table["equal levels"]
report.table(
    "full_search",
    table,
    "**The bound from $W_B$**, at equal levels and after a search over the splits.",
    formats={"equal levels": ".2f", "all splits": ".2f"},
)
report.statement("proxy-not-exact", saved.max() > 1e-6)
report.finding(
    f"Searching over all splits lowers the paper's bound from $W_B$ by up to {saved.max():.0%} in "
    "its own normal and Pareto examples."
)

uneven, even = [0.88, 0.91, 0.91], [0.9, 0.9, 0.9]
by_prim = partial.bonferroni_cdf(
    [stats.uniform()] * 3, [uneven, even], copulas.Independence(), side="lower"
)
by_list = [
    1 - t.sum() + max(map(sum, combinations([a * b for a, b in combinations(t, 2)], 2)))
    for t in 1 - np.array([uneven, even])
]
report.statement(
    "proxy-schur-concave",
    by_prim[0] <= by_prim[1],
    value=by_prim[0] - by_prim[1],
    second=by_list[0] - by_list[1],
)
report.compare("proxy")
