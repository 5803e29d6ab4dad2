# %% [markdown]
# # Bounds for joint portfolios
#
# How likely can the total $S$ of $d$ losses be to reach a threshold $s$, if we know the joint law
# of some pairs but not of the whole? Puccetti and Rüschendorf (2012) reduce this to the case where
# only single laws are known, and survey the bounds for that case. This notebook rebuilds their two
# figures and their table, and tries each of their methods on a case with a known answer.
#
# We had the paper's captions but not its images. The figures are rebuilt from their description,
# over thresholds of our choice.

# %% tags=["parameters"]
delta = 2
theta = 2
leaf_thetas = [1.5, 2, 2.5]
thresholds = [10, 15, 20, 25, 30, 35]
lattice_steps = 9
rtol = 0.01
output_dir = "scratch"

# %%
from functools import cache
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import integrate, optimize, stats

import riskbounds as rb
from riskbounds import copulas, partial, sums, systems
from riskbounds.reporting import Report, style

report = Report("puccetti_rueschendorf_2012", output_dir, globals())
frank = copulas.Frank(delta)
by_threshold = pd.Index(thresholds, name="$s$")

# %% [markdown]
# ## The bounds
#
# In a **star**, we know the law of each pair $(X_1, X_r)$. Share the hub $X_1$ out with weights
# $w_r$ that add up to 1, and put $Y_r = w_r X_1 + X_r$. The $Y_r$ have known tail functions
# $\bar H_r$ and add up to $S$, so any bound for single laws applies (Theorems 3.5 and 4.1). The
# **standard** and the **dual** bound on $P(S \ge s)$ are
#
# $$\inf_{\sum u_r = s} \sum_r \bar H_r(u_r), \qquad
#   \inf_{t = s - \sum u_r > 0} \sum_r \frac{1}{t} \int_{u_r}^{u_r + t} \bar H_r(y)\,dy.$$
#
# The reduction forgets that the $Y_r$ share one $X_1$. Conditioning on $X_1$ forgets nothing: given
# $X_1 = x$ the other risks have known laws and any dependence, and the integral of their bound over
# $x$ is the **sharp** bound for the star (Theorem 3.4).
#
# All risks are Lomax, $F(x) = 1 - (1 + x)^{-\theta}$, and all pairs have a Frank copula with
# parameter $\delta$. For second opinions we also write these formulas out directly, with a fixed
# quadrature rule and a general minimiser. This cell uses nothing of the library.

# %%
nodes, node_weights = np.polynomial.legendre.leggauss(150)
nodes, node_weights = (nodes + 1) / 2, node_weights / 2


def tail_given(y, x, hub, leaf):
    a, b = -delta * (1 + x) ** -hub, -delta * (1 + np.maximum(y, 0)) ** -leaf
    return np.exp(a) * np.expm1(b) / (np.expm1(-delta) + np.expm1(a) * np.expm1(b))


def direct_tail(y, hub, leaf, weight):
    if weight == 0:
        return (1 + y) ** -leaf
    x = np.multiply.outer(y / weight, nodes)
    inner = tail_given(weight * x[..., ::-1], x, hub, leaf) * hub * (1 + x) ** (-hub - 1)
    return y / weight * (inner @ node_weights) + (1 + y / weight) ** -hub


def least(function, start):
    return optimize.minimize(function, start, method="Nelder-Mead", options={"fatol": 1e-11}).fun


def direct_standard(pairs, s):
    def bound(u):
        return sum(direct_tail(y, *p) for y, p in zip(s * abs(u) / sum(abs(u)), pairs, strict=True))

    return least(bound, np.ones(3))


def direct_dual(pairs, s):
    def bound(u):
        windows = abs(u)[:, None] + (s - sum(abs(u))) * nodes
        return sum(direct_tail(y, *p) @ node_weights for y, p in zip(windows, pairs, strict=True))

    return least(bound, np.full(3, s / 5))


# %% [markdown]
# ## Figure 1: four equal risks
#
# With equal risks and equal weights, both bounds have one unknown at most: (5.2a) and (5.3a).
# "EP10" is the conditioning method with standard bounds inside. The marks are our brackets for
# the sharp bound of the reduced problem, where the paper shows rearrangement ranges, and for the
# sharp bound of the star itself, which it could not compute.

# %%
star = systems.System.star([stats.lomax(theta)] * 4, frank)
reduced = star.reduce()
grid, marks = np.linspace(2, 20, 19), [3, 5, 10, 15, 20]
standard = np.array([sums.equal_standard_tail_probability(reduced, s) for s in grid])
dual = np.array([sums.equal_dual_tail_probability(reduced, s) for s in grid])
ep10 = np.array([systems.conditional_standard_tail_probability(star, s) for s in grid])
ranges = [rb.max_tail_probability(reduced, s) for s in marks]
sharp = [systems.conditional_tail_probability(star, s, rtol=rtol) for s in marks]

figure, ax = plt.subplots()
ax.plot(grid, standard, label="reduced standard bound (5.2a)", **style("standard"))
ax.plot(grid, ep10, label="EP10 bound (3.7)", **style("conditional"))
ax.plot(grid, dual, label="reduced dual bound (5.3a)", **style("dual"))
for brackets, label, method, marker in (
    (ranges, "sharp, reduced problem", "rearrangement", "x"),
    (sharp, "sharp, star", "sharp", "+"),
):
    ends = np.ravel([[b.lower, b.upper] for b in brackets])
    ax.plot(np.repeat(marks, 2), ends, marker, label=label, color=style(method)["color"])
ax.set(xlabel="threshold $s$", ylabel=r"bound on $P(S \geq s)$", yscale="log")
ax.set_xticks([2, 5, 10, 15, 20])
ax.legend()
report.figure(
    "figure_1",
    figure,
    f"**Figure 1.** A star of four Lomax({theta}) risks with Frank({delta}) pairs. Each mark shows "
    "both ends of a bracket.",
)


def direct_ep10(s):
    # Given the hub, one leaf takes the share w of what is left and two share the rest.
    def given(x):
        w = np.linspace(0, 1, 301)
        one, two = (tail_given((s - x) * share, x, theta, theta) for share in (w, (1 - w) / 2))
        return min(np.min(one + 2 * two), 1) * theta * (1 + x) ** (-theta - 1)

    return integrate.quad(given, 0, s, epsabs=1e-7, limit=200)[0] + (1 + s) ** -theta


at_marks, at_5 = np.searchsorted(grid, marks), np.searchsorted(grid, 5)
distance = max(1 - b.lower / bound for b, bound in zip(ranges, dual[at_marks], strict=True))
report.statement("figure-1-below-standard", np.all(dual <= standard))
report.statement("figure-1-dual-accurate", distance <= 1e-3)
report.statement("figure-1-star-below", np.all([b.lower for b in sharp] <= dual[at_marks]))
report.statement(
    "figure-1-below-ep10",
    np.all(dual <= ep10),
    value=dual[at_5] - ep10[at_5],
    second=direct_dual([(theta, theta, 1 / 3)] * 3, 5) - direct_ep10(5),
)
report.compare("figure-1")
if np.any(dual > ep10) and dual[-1] < ep10[-1]:
    report.text(f"The dual bound is below EP10 from $s = {grid[dual > ep10].max() + 1:g}$ on.")

# %% [markdown]
# ## Which model is behind Table 1?
#
# The table is for a star of four unequal risks, but the text gives three tail indices. We tried
# the natural ways to complete them, and none gives the printed dual bounds. These appear when pair
# $r$ has the index $\theta_r$ in *both* of its coordinates.


# %%
@cache
def pair_law(hub, leaf, weight):
    return rb.pair_sum([stats.lomax(hub), stats.lomax(leaf)], frank, weights=(weight, 1))


def laws(pairs):
    return [pair_law(*pair) for pair in pairs]


def as_printed(weights=(1 / 3,) * 3):
    return [(index, index, weight) for index, weight in zip(leaf_thetas, weights, strict=True)]


first, *others = leaf_thetas
readings = [
    [(hub, leaf, 1 / 3) for leaf in leaves]
    for hub, leaves in [*product(leaf_thetas, [leaf_thetas]), (first, [*others, others[-1]])]
] + [as_printed()]
ends = [thresholds[0], thresholds[-1]]
found = np.array([[rb.dual_tail_probability(laws(pairs), s) for s in ends] for pairs in readings])
table = pd.DataFrame(
    {
        "index of $X_1$": [", ".join(dict.fromkeys(f"{p[0]:g}" for p in r)) for r in readings],
        "indices of $X_2, X_3, X_4$": [", ".join(f"{p[1]:g}" for p in r) for r in readings],
    }
    | {f"dual bound at {s}": column for s, column in zip(ends, found.T, strict=True)}
)
report.table(
    "readings", table, "**Readings of the model.** The last one matches the paper.", formats=".6f"
)

if report.applies("model-consistent"):
    printed = float(report.published("table-1-dual-10"))
    nearest = np.argmin(abs(found[:-1, 0] - printed))
    report.statement(
        "model-consistent",
        abs(found[nearest, 0] - printed) < 1e-4,
        value=found[nearest, 0],
        second=direct_dual(readings[nearest], 10),
    )
report.compare("model")

# %% [markdown]
# In that model $X_1$ has three different laws, so no portfolio has these pairs. The library
# refuses the system:

# %%
try:
    systems.System(
        systems.Pair((0, r), [stats.lomax(index)] * 2, frank)
        for r, index in enumerate(leaf_thetas, start=1)
    )
except ValueError as error:
    report.text(f"`ValueError: {error}`")

# %% [markdown]
# ## Table 1 as printed
#
# The three laws of the $Y_r$ exist all the same, and we hand them to the bounds for single laws.
# The **weighted** dual bound is the least one over a lattice of weights. We rank the lattice by the
# VaR, which is cheaper, and bound the tail at the three best points. The paper's **numerical**
# column holds multiples of $1/128$, as seven steps of bisection leave them, so we round the sharp
# value for the best weights up in the same way.

# %%
lattice = [
    np.array(point) / lattice_steps
    for point in product(range(lattice_steps + 1), repeat=3)
    if sum(point) == lattice_steps
]
rows, best = [], {}
for s in thresholds:
    dual = rb.dual_tail_probability(laws(as_printed()), s)
    level = np.clip(1 - dual, 0.01, 1 - 1e-9)
    ranked = sorted(lattice, key=lambda w, level=level: rb.dual_var(laws(as_printed(w)), level))
    tails = [rb.dual_tail_probability(laws(as_printed(w)), s) for w in ranked[:3]]
    best[s] = ranked[np.argmin(tails)]
    attained = rb.max_tail_probability(laws(as_printed(best[s])), s).lower
    standard = rb.standard_tail_probability(laws(as_printed()), s)
    rows.append([standard, dual, min(tails), np.ceil(128 * attained) / 128])
    report.value(f"table-1-dual-{s}", dual, second=direct_dual(as_printed(), s))
    report.value(f"table-1-weighted-{s}", min(tails), second=direct_dual(as_printed(best[s]), s))
    report.value(f"table-1-numerical-{s}", rows[-1][-1])
    report.value(f"table-1-standard-{s}", standard, second=direct_standard(as_printed(), s))

rebuilt = pd.DataFrame(rows, by_threshold, ["standard", "dual", "weighted", "numerical"])
shares = [", ".join(f"{k:.0f}" for k in lattice_steps * best[s]) for s in thresholds]
report.table(
    "table_1",
    rebuilt.assign(**{f"weights times {lattice_steps}": shares}),
    r"**Table 1, rebuilt.** Bounds on $P(Y_2 + Y_3 + Y_4 \ge s)$ in the inconsistent model.",
    formats=".6f",
)
report.compare("table-1")

if report.applies("weights-positive"):
    published = rebuilt.apply(
        lambda column: [float(report.published(f"table-1-{column.name}-{s}")) for s in thresholds]
    )
    excess = published["standard"] / rebuilt["standard"] - 1
    error = (published - rebuilt)[["dual", "weighted"]].abs().max(axis=None)
    report.finding(
        f"Both dual columns of Table 1 are matched to {error:.6f}, and its last column exactly, by "
        "a model in which the first risk has three different laws. No portfolio has such pairs, so "
        "we give a corrected table."
    )
    report.finding(
        f"The printed standard bounds are valid, but lie {excess.min():.1%} to {excess.max():.0%} "
        "above the infimum that defines them."
    )
    report.statement(
        "weights-positive",
        best[10].min() > 0,
        value=rebuilt.loc[10, "weighted"],
        second=direct_dual(as_printed(best[10]), 10),
    )
report.compare("weights")

# %% [markdown]
# ## Table 1 corrected, and Figure 2
#
# Here $X_1$ has one law, and the rest is as before. We add the bound from a continuous search over
# the weights, and two numbers that enclose the sharp bound of the star.

# %%
star = systems.System.star([stats.lomax(index) for index in (theta, *leaf_thetas)], frank)
rows = []
for s in thresholds:
    sharp = systems.conditional_tail_probability(star, s, rtol=rtol)
    rows.append(
        {
            "standard": rb.standard_tail_probability(star.reduce(), s),
            "dual": rb.dual_tail_probability(star.reduce(), s),
            **{
                f"{search} weights": systems.weighted_tail_probability(
                    star, s, search=search, steps=lattice_steps
                ).value
                for search in ("lattice", "continuous")
            },
            "sharp, at most": sharp.upper,
            "sharp, at least": sharp.lower,
        }
    )
corrected = pd.DataFrame(rows, by_threshold)
outward = np.ceil(1e6 * corrected) / 1e6
outward["sharp, at least"] = np.floor(1e6 * corrected["sharp, at least"]) / 1e6
report.table(
    "table_1_corrected",
    outward,
    rf"**Table 1, corrected.** Bounds on $P(S \ge s)$, rounded outwards, for a star with a "
    f"Lomax({theta}) hub, Lomax leaves of indices {leaf_thetas} and Frank({delta}) pairs.",
    formats=".6f",
)
slack = 1 - corrected["sharp, at most"] / corrected["continuous weights"]
report.finding(
    f"In the corrected model, the sharp bound for the star lies a further {slack.min():.0%} to "
    f"{slack.max():.0%} below the best weighted dual bound."
)

figure, axes = plt.subplots(1, 2, figsize=(8.4, 4), sharey=True)
for ax, table, title in zip(
    axes, (rebuilt, corrected), ("(a) as printed", "(b) corrected"), strict=True
):
    for method, column in zip(["standard", "dual", "weighted"], table, strict=False):
        ax.plot(thresholds, table[column], label=f"{method} bound", **style(method))
    ax.set(title=title, xlabel="threshold $s$", ylabel=r"bound on $P(S \geq s)$", yscale="log")
if report.applies("weights-positive"):
    points = published.iloc[:, :3].to_numpy().ravel()
    axes[0].plot(np.repeat(thresholds, 3), points, label="Table 1", **style("published"))
axes[1].plot(thresholds, corrected["sharp, at most"], label="sharp bound", **style("sharp"))
for ax in axes:
    ax.legend()
report.figure("figure_2", figure, "**Figure 2.** The bounds for the unequal star, in both models.")
report.statement("figure-2-order", np.all(np.diff(rebuilt.iloc[:, :3]) < 0))
report.statement("figure-2-corrected-order", np.all(np.diff(corrected) <= 0))
report.compare("figure-2")

# %% [markdown]
# ## The other methods, on cases with a known answer
#
# The paper gives no numbers for these. An upper bound is on $P(S \ge s)$, and a lower bound on $P(S
# > s)$. The *conditional moment* bound is the largest $p$ for which the risks' means over their top
# $p$ add up to $s$. *Mixing* arranges a window of each risk to the constant sum $s$. Under
# *positive orthant dependence* (PLOD, PUOD, or PQD for both) the risks are small together, or large
# together, at least as often as independent ones. Sums of normal risks with Gaussian copulas are
# normal, which gives closed forms for the systems.

# %%
exp, normal, uniform, lomax = stats.expon(), stats.norm(), stats.uniform(), stats.lomax(2)
half, free = copulas.Gaussian(0.5), copulas.Independence()
apart = systems.System([systems.Pair(at, [normal] * 2, half) for at in ((0, 1), (2, 3))])
series = systems.System.series([normal] * 3, half)
pairwise = systems.System.pairwise([normal] * 3, half)
blocks = systems.System([systems.BlockSum(at, stats.lomax(2)) for at in ((0, 1, 2), (3, 4), (5,))])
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
table = pd.DataFrame(examples.values(), columns=["method", "risks", "computed", "closed form"])
report.table("methods", table, "**Each method beside a closed form.**", formats=".6f")
for name, (_, _, value, exact) in examples.items():
    report.statement(f"method-{name}", abs(value / exact - 1) < 1e-5, value=value)

# %% [markdown]
# ## Slips in the statements
#
# Each is settled by a small example. None touches the bounds above.

# %%
worst = rb.max_tail_probability([lomax] * 3, 30, rtol=1e-6)
mixed = sums.mixing_tail_probability([lomax] * 3, 30)
report.statement(
    "slip-theorem-2.5", worst.lower <= mixed, value=worst.lower - mixed, second=8 / 33**2
)

scenarios = worst.sample(200_000)
start = lomax.cdf(scenarios[scenarios.sum(axis=1) >= 30 - 1e-6].min())
report.statement(
    "slip-theorem-2.1", abs(start - worst.lower) < 1e-3, value=start, second=1 - 24 / 33**2
)

largest = rb.max_tail_probability([uniform] * 2, 0.5).lower
below = float(rb.pair_sum([uniform] * 2, free).cdf(0.5))
report.statement("slip-display", largest <= below, value=largest - below, second=1 - 0.5**2 / 2)

coins, levels = [stats.bernoulli(0.5)] * 2, np.linspace(0.001, 0.999, 999)
as_written = 1 - max(t for t in levels if sums.conditional_moment_var(coins, t) <= 2 + 1e-9)
largest = rb.max_tail_probability(coins, 2).lower
report.statement("slip-theorem-2.3", largest <= as_written, value=largest, second=coins[0].pmf(1))

rise = np.diff([sums.conditional_moment_var([uniform] * 3, t) for t in (0.2, 0.6)])[0]
report.statement("slip-window-mean", rise <= 0, value=rise, second=3 * (1.6 - 1.2) / 2)

kept = sums.equal_standard_tail_probability([lomax] * 3, 1, side="lower")
dropped = max(0, *(k * lomax.sf(1 / k) - 2 for k in (1, 2, 3)))
report.statement("slip-5.2b", np.isclose(kept, dropped), value=kept, second=lomax.sf(1))
report.compare("slip")
