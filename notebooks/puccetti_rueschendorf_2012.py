# %% [markdown]
# # Bounds for joint portfolios
#
# How likely can the total $S$ of $d$ losses be to reach a threshold $s$, if we know the joint law
# of some pairs but not of the whole? Puccetti and Rüschendorf (2012) reduce this to the case where
# only single laws are known, and survey the bounds for that case. This notebook rebuilds their two
# figures and their table, and then tries their theorems on examples that can be solved in full.
#
# We read a text conversion of the preprint, which has the captions but not the images. The figures
# are rebuilt from their description, over thresholds of our choice. The journal version may differ.
#
# Two modules lie beside this notebook. `trials/puccetti_rueschendorf_2012.py` holds the test of
# each statement. `second_methods/puccetti_rueschendorf_2012.py` computes the bounds again without
# the library, with its own quadrature, searches, rearrangement algorithm and linear programmes.

# %% tags=["parameters"]
delta = 2
theta = 2
leaf_thetas = [1.5, 2, 2.5]
thresholds = [10, 15, 20, 25, 30, 35]
lattice_steps = 9
rtol = 0.01
output_dir = "scratch"

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats
from second_methods import puccetti_rueschendorf_2012 as second
from trials import puccetti_rueschendorf_2012 as trials

import riskbounds as rb
from riskbounds import copulas, sums, systems
from riskbounds.reporting import Report, style

report = Report("puccetti_rueschendorf_2012", output_dir, globals())
frank = copulas.Frank(delta)
by_threshold = pd.Index(thresholds, name="$s$")

# %% [markdown]
# ## The bounds
#
# Write $M(s)$ and $m(s)$ for the largest and the least $P(S \ge s)$ that fit what is known. They
# are the **sharp** bounds.
#
# In a **star**, we know the law of each pair $(X_1, X_r)$. Share the hub $X_1$ out with weights
# $w_r$ that add up to 1, and put $Y_r = w_r X_1 + X_r$. The $Y_r$ have known tail functions
# $\bar H_r$ and add up to $S$, so any bound for single laws applies to this **reduced** problem
# (Theorems 3.5 and 4.1). The **standard** and the **dual** bound on $P(S \ge s)$ are
#
# $$\inf_{\sum u_r = s} \sum_r \bar H_r(u_r), \qquad
#   \inf_{t = s - \sum u_r > 0} \sum_r \frac{1}{t} \int_{u_r}^{u_r + t} \bar H_r(y)\,dy.$$
#
# The reduction forgets that the $Y_r$ share one $X_1$. Conditioning on $X_1$ forgets nothing: given
# $X_1 = x$ the other risks have known laws and any dependence, and the integral of their sharp
# bound over $x$ is the sharp bound for the star (Theorem 3.4).
#
# In the figures and in Table 1 all pairs have a Frank copula with parameter $\delta$, and all risks
# are Pareto. The paper gives no formula for that law. We take the Lomax form
# $F(x) = 1 - (1 + x)^{-\theta}$, which starts at 0, as the paper's integrals do.
#
# ## Figure 1: four equal risks
#
# With equal risks and equal weights, both bounds have one unknown at most: (5.2a) and (5.3a).
# "EP10" is the conditioning method with standard bounds inside, from Embrechts and Puccetti (2010).
# The crosses are our brackets for the sharp bound of the reduced problem, where the paper shows
# rearrangement ranges. We add the sharp bound of the star itself.
#
# The text puts the dual bound below EP10. We find it above at low thresholds, and so does the
# second method, which takes the one by Nelder–Mead and the other from a grid of splits.

# %%
star = systems.System.star([stats.lomax(theta)] * 4, frank)
reduced = star.reduce()
grid, marks = np.linspace(2, 20, 19), [3, 5, 10, 15, 20]
standard = sums.equal_standard_tail_probability(reduced, grid)
dual = sums.equal_dual_tail_probability(reduced, grid)
ep10 = systems.conditional_standard_tail_probability(star, grid)
ranges = dict(zip(marks, rb.max_tail_probability(reduced, marks), strict=True))
sharp = dict(zip(marks, systems.conditional_tail_probability(star, marks, rtol=rtol), strict=True))

figure, ax = plt.subplots()
ax.plot(grid, standard, label="reduced standard bound (5.2a)", **style("standard"))
ax.plot(grid, ep10, label="EP10 bound (3.7)", **style("conditional"))
ax.plot(grid, dual, label="reduced dual bound (5.3a)", **style("dual"))
for brackets, label, method, marker in (
    (ranges, "sharp, reduced problem", "rearrangement", "x"),
    (sharp, "sharp, star", "sharp", "+"),
):
    ends = np.ravel([[b.lower, b.upper] for b in brackets.values()])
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

if report.applies("figure-1-below-ep10"):
    trials.figure_1(report, delta, theta, grid, standard, dual, ep10, ranges, sharp)
report.compare("figure-1")

# %% [markdown]
# ## Which model is behind Table 1?
#
# The table is for a star of four unequal risks with three tail indices. The text keeps the model of
# Figure 1, in which a pair has one index, and lets the indices vary. So a natural reading is that
# pair $r$ has the index $\theta_r$ in *both* of its coordinates. We also try several ways to give
# each risk one index. The library refuses the first reading, since $X_1$ then has three laws:

# %%
pairs = [
    systems.Pair((0, r), [stats.lomax(index)] * 2, frank)
    for r, index in enumerate(leaf_thetas, start=1)
]
try:
    systems.System(pairs)
except ValueError as error:
    report.text(f"`ValueError: {error}`")

# %% [markdown]
# The laws of the $Y_r$ exist all the same, and a large `atol` lets us compute with them.

# %%
inferred = systems.System(pairs, atol=1 - 1e-9)
low, middle, high = leaf_thetas
indices = [(hub, *leaf_thetas) for hub in (low, 0.95 * middle, middle, high)]
indices += [(*leaf_thetas, last) for last in (middle, high)]
readings = [systems.System.star([stats.lomax(i) for i in each], frank) for each in indices]
ends = [thresholds[0], thresholds[-1]]
found = np.array([rb.dual_tail_probability(one.reduce(), ends) for one in [*readings, inferred]])
listed = ", ".join(f"{index:g}" for index in leaf_thetas)
table = {
    "index of $X_1$": [f"{each[0]:g}" for each in indices] + [listed],
    "indices of $X_2, X_3, X_4$": [", ".join(f"{i:g}" for i in each[1:]) for each in indices]
    + [listed],
} | {f"dual bound at {s}": column for s, column in zip(ends, found.T, strict=True)}
report.table(
    "readings",
    table,
    "**Readings of the model.** In the last row $X_1$ has another index in each pair.",
    formats=".5f",
)

if report.applies("model-readings"):
    printed = [report.published(f"table-1-dual-{s}") for s in ends]
    report.text(
        f"""
        The paper prints {printed[0]} and {printed[1]}, and only the last row comes close. Values in
        between do not help. A smaller index never lowers the bound, and the second row is too high
        at $s = {ends[0]}$ but too low at $s = {ends[1]}$. So no index of $X_1$ fits both cells, if
        the leaves have the three given ones. The fifth row shows the same of the index of $X_4$,
        if $X_1$, $X_2$ and $X_3$ have them.
        """
    )
    trials.readings(report, found - np.array(printed, float))

# %% [markdown]
# ## Table 1
#
# We compute the table in that inferred model. The **parameterized** dual bound is the least one
# over a lattice of weights. The paper describes its last column as upper bounds on that column,
# found by the rearrangement algorithm. This algorithm approximates the sharp bound of a reduced
# problem, so our row has that bound, for the best weights. The paper prints no weights.
#
# The second method computes every cell again. It integrates the laws of the $Y_r$ by Gauss–Legendre
# quadrature, ranks the lattice by a compass search, finishes by Nelder–Mead, and has a
# rearrangement algorithm of its own.

# %%
weighted = systems.weighted_tail_probability(
    inferred, thresholds, search="lattice", steps=lattice_steps
)
brackets = [rb.max_tail_probability(w.risks, s) for w, s in zip(weighted, thresholds, strict=True)]
best = [", ".join(f"{share:.0f}" for share in lattice_steps * w.weights[:, 0]) for w in weighted]
rebuilt = pd.DataFrame(
    {
        "standard": rb.standard_tail_probability(inferred.reduce(), thresholds),
        "dual": rb.dual_tail_probability(inferred.reduce(), thresholds),
        "weighted": [bound.value for bound in weighted],
        "numerical": [bracket.upper for bracket in brackets],
        "attained": [bracket.lower for bracket in brackets],
    },
    by_threshold,
)

columns = ["standard", "dual", "weighted", "numerical"]
headings = ["Standard bound", "Dual bound", "Par. dual bound", "Num. upper bound"]
cells = rebuilt[columns].map("{:.6f}".format)

if report.applies("model-consistent"):
    cells = cells.apply(lambda column: [f"table-1-{column.name}-{s}" for s in thresholds])
    published = cells.map(report.published).astype(float)
    again, thirds = published * np.nan, [(delta, index, index, 1 / 3) for index in leaf_thetas]
    for s in thresholds:
        again.loc[s] = second.table_1_row(thirds, s, lattice_steps)
        for column in columns:
            report.value(cells.at[s, column], rebuilt.at[s, column], second=again.at[s, column])

report.printed_table(
    "table_1",
    cells.set_axis(headings, axis=1),
    r"**Table 1.** Bounds on $P(Y_2 + Y_3 + Y_4 \ge s)$. Ours are for the inferred model, in which "
    "$X_1$ has another law in each pair.",
)
report.text(
    f"The best weights, times {lattice_steps}, are "
    + "; ".join(f"({shares}) at $s = {s}$" for s, shares in zip(thresholds, best, strict=True))
    + "."
)

if report.applies("model-consistent"):
    matched = trials.table_1(report, published, rebuilt, again)
    above = published / rebuilt[columns] - 1
    report.text(
        f"""
        {matched} of the 12 cells in the two dual columns agree to within 0.00002. That is our
        evidence for the model. We have not seen the authors' code.

        In this model the printed standard bounds hold, but lie {above["standard"].min():.1%} to
        {above["standard"].max():.0%} above the infimum that defines them. The authors warn that
        this is a global search that can meet local optima; we do not know why theirs ended there.

        The last printed column lies {above["numerical"].min():.0%} to
        {above["numerical"].max():.0%} above ours, so it does hold upper bounds. Its entries are all
        multiples of $1/128$, and the paper does not say why. Each is the next multiple above ours.
        But we took that step from the print, so we count these cells only as close.
        """
    )
report.compare("model", "table-1")

# %% [markdown]
# ## Table 1 for a consistent model, and Figure 2
#
# Here $X_1$ has one law, of our choice, and the rest is as before. We add the bound from a
# continuous search over the weights, and two numbers that enclose the sharp bound of the star.

# %%
star = systems.System.star([stats.lomax(index) for index in (theta, *leaf_thetas)], frank)
corrected = pd.DataFrame(index=by_threshold)
corrected["standard"] = rb.standard_tail_probability(star.reduce(), thresholds)
corrected["dual"] = rb.dual_tail_probability(star.reduce(), thresholds)
for search in ("lattice", "continuous"):
    found = systems.weighted_tail_probability(star, thresholds, search=search, steps=lattice_steps)
    corrected[f"{search} weights"] = [bound.value for bound in found]
sharp = systems.conditional_tail_probability(star, thresholds, rtol=rtol)
corrected["sharp, at most"] = [found.upper for found in sharp]
corrected["sharp, at least"] = [found.lower for found in sharp]
report.table(
    "table_1_corrected",
    corrected,
    rf"**Table 1 for a consistent model.** Bounds on $P(S \ge s)$, rounded outwards, for a star "
    f"with a Lomax({theta}) hub, Lomax leaves of indices {listed} and Frank({delta}) pairs. The "
    "enclosure of the sharp bound is good for fewer digits.",
    formats={name: ".3f" if name.startswith("sharp") else ".4f" for name in corrected},
    lower=["sharp, at least"],
    upper=list(corrected.columns[:-1]),
)
slack = int(100 * (1 - corrected["sharp, at most"] / corrected["continuous weights"]).min())
if slack > 0:
    report.finding(
        f"In a consistent version of Table 1, with a Lomax({theta}) hub, the sharp bound for the "
        f"star lies at least {slack}% below the best weighted dual bound that we found, at each of "
        "the table's thresholds, before the table's rounding."
    )

figure, axes = plt.subplots(1, 2, figsize=(8.4, 4), sharey=True)
for ax, table, title in zip(
    axes, (rebuilt, corrected), ("(a) inferred model", "(b) consistent model"), strict=True
):
    for method, column in zip(["standard", "dual", "weighted"], table, strict=False):
        ax.plot(thresholds, table[column], label=f"{method} bound", **style(method))
    ax.set(title=title, xlabel="threshold $s$", yscale="log")
axes[0].set(ylabel=r"bound on $P(Y_2 + Y_3 + Y_4 \geq s)$")
axes[1].set(ylabel=r"bound on $P(S \geq s)$")
if report.applies("model-consistent"):
    points = published.iloc[:, :3].to_numpy().ravel()
    axes[0].plot(np.repeat(thresholds, 3), points, label="Table 1", **style("published"))
axes[1].plot(thresholds, corrected["sharp, at most"], label="sharp bound", **style("sharp"))
for ax in axes:
    ax.legend()
report.figure(
    "figure_2",
    figure,
    "**Figure 2.** The bounds for the unequal star, in both models. The weighted bound is the "
    "parameterized dual bound, on the lattice.",
)
trials.figure_2(report, rebuilt, corrected)
report.compare("figure-2")

# %% [markdown]
# ## The theorems for single laws
#
# The paper gives no numbers for its theorems. We try them on four binomial risks, each with four
# trials, for which the second method gives the sharp bounds by a linear programme over all joint
# laws. Lower bounds are tried at $s = 2.4$ and $4.4$, and upper bounds at $s = 7.5$ and $9.5$. No
# total equals the first two, weighted or not, so that there $P(S \ge s) = P(S > s)$.
#
# By Theorem 2.1 a), $M(s)$ is the largest $p$ for which the top $p$ of every risk can be arranged
# so that the total is always at least $s$. By Theorem 2.8, it is also the least
# $\sum_i E g_i(X_i)$ over functions whose sum is at least the indicator of $S \ge s$. Steps for the
# $g_i$ give the standard bound, and ramps the dual bound. Under *positive orthant dependence*
# (PLOD, PUOD) the risks are small together, or large together, at least as often as independent
# ones, and Theorem 3.1 improves the standard bound.

# %%
trials.single_laws(report)
report.compare("single", "orthant")

# %% [markdown]
# The remaining results for single laws need continuous risks. The *conditional moment* bound is the
# largest $p$ for which the risks' means over their top $p$ add up to $s$. *Mixing* arranges a
# window of each risk to the constant sum $s$. We compare both with the second method's
# rearrangement algorithm, and look at scenarios from the couplings that attain the sharp bounds.
# The main example is the largest $P(S \ge 30)$ of three Lomax(2) risks.

# %%
three = [stats.lomax(2)] * 3
worst = rb.max_tail_probability(three, 30, rtol=1e-6)
rearranged = second.rearranged_tail([risk.isf for risk in three], 30)
trials.conditional_moments(report, three, worst, rearranged)
trials.attaining_couplings(report, three, worst, rearranged)
trials.restricted_splits(report)
report.compare("moments", "attained", "splits")

# %% [markdown]
# ## The theorems for systems of pairs
#
# The same binomial risks now have Frank(2) pairs: in a star, in a series, or all six. The second
# method's linear programme over the joint law of the four risks knows nothing of conditioning or of
# the reduction, so it can judge both, on the lower side as on the upper.

# %%
table = trials.systems_of_pairs(report)
report.table(
    "binomial_star",
    table,
    r"**A star of four binomial risks.** Bounds on $P(S \ge s)$, rounded outwards. The last three "
    "rows have equal weights. The dual and standard bounds are the best that our search finds.",
    formats=".3f",
    lower=list(table)[:2],
    upper=list(table)[2:],
)
report.compare("system", "weights")

# %% [markdown]
# ## Our code beside closed forms
#
# These test the library, not the paper. An upper bound is on $P(S \ge s)$, and a lower bound on
# $P(S > s)$. PQD means both PLOD and PUOD. Sums of normal risks with Gaussian copulas are normal,
# which gives closed forms for the systems.

# %%
table = trials.closed_forms(report)
report.table("methods", table, "**Each method beside a closed form.**", formats=".5f")
report.compare("method")

# %% [markdown]
# ## Statements that do not hold as printed
#
# A small example settles each. Theorem 2.5 has its inequality the wrong way round. That the dual
# bounds always improve on the standard ones has an exception, on the lower side and at an atom of
# the total. For equal risks with a rising density, one unknown is not enough to find the best dual
# bound. The others are slips, of the text or of its conversion. None affects the figures or
# Table 1.
#
# For each, the library measures how far the statement is off, and a second method measures it again
# from the printed formula. `trials.slips` holds the examples.

# %%
trials.slips(report, three, worst, rearranged)
report.compare("slip")
