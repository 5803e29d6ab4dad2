# %% [markdown]
# # Sharp bounds as verified brackets
#
# We know the laws $F_1, \dots, F_d$ of $d$ losses and nothing of their dependence. What is the
# worst Value-at-Risk (VaR) of their total $S$, and what the best? What of its Expected Shortfall
# (ES), the mean of the VaR above a level $\alpha$? There is rarely a formula, so the library
# answers with a **bracket**: two numbers, both proven, between which the answer lies.
#
# This notebook belongs to no single paper. It checks the brackets against published values, and
# shows where their two ends come from. Our own tests of them are in `trials/sharp_bounds.py`,
# beside this notebook.

# %% tags=["parameters"]
table_level = 0.999
table_thetas = [2, 0.8]
table_sizes = [8, 56]
level = 0.99
large_size = 1000
rtol = 0.001
seed = 0
output_dir = "scratch"

# %%
from itertools import combinations, product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats
from trials import sharp_bounds as trials

import riskbounds as rb
from riskbounds import sums
from riskbounds.reporting import Report, outwards, style

report = Report("sharp_bounds", output_dir, globals())

# %% [markdown]
# ## The two ends
#
# The **inner** end of the worst VaR is attained by a joint law that we construct, and that one can
# sample. The **outer** end holds for every joint law: for any $b_0 > 0$ and $b_i \ge 0$ with
# $b_0 + b_1 + \dots + b_d = 1 - \alpha$,
#
# $$\mathrm{VaR}_\alpha(S) \le
#   \sum_{i=1}^d \frac{1}{b_0} \int_{b_i}^{b_i + b_0} F_i^{-1}(1 - t)\,dt.$$
#
# This is the dual bound in the form of Blanchet, Lam, Liu and Wang (arXiv 2007.09320). The numbers
# $b$ are a certificate, and `verify` re-derives both ends from the certificate and the joint law.
#
# The picture shows scenarios from the worst case of three risks. They are not comonotonic. All
# three are in their tails together, but there they offset each other, so that no scenario wastes
# loss by overshooting the VaR more than it must.

# %%
names = ["Lomax(2)", "log-normal", "Lomax(3), scale 3"]
three = [stats.lomax(2), stats.lognorm(1), stats.lomax(3, scale=3)]
worst = rb.worst_var(three, level, rtol=rtol, rng=seed)
scenarios = worst.sample(min(round(1200 / (1 - level)), 10**6), rng=seed)
ranks = np.column_stack([risk.cdf(x) for risk, x in zip(three, scenarios.T, strict=True)])
in_tail = ranks[:, 0] > level

figure, axes = plt.subplots(1, 3, figsize=(8.4, 3))
for ax, (i, j) in zip(axes, combinations(range(3), 2), strict=True):
    ax.scatter(*ranks[in_tail][:, [i, j]].T, s=3, linewidths=0, color=style("sharp")["color"])
    ticks = [level, (1 + level) / 2, 1]
    ax.set(xlabel=f"level of {names[i]}", ylabel=f"level of {names[j]}", xticks=ticks, yticks=ticks)
report.figure(
    "coupling",
    figure,
    f"**The worst case for the VaR at {level}**, in the corner where all three risks are large. "
    "Along the edges one risk is very large and the others are small; inside, the total is flat.",
    data=pd.DataFrame(ranks[in_tail], columns=names),
)

totals = scenarios[in_tail].sum(axis=1)
low, high = outwards(worst.lower, worst.upper, ".2f")
report.text(
    f"""The worst VaR lies in [{low}, {high}], and the comonotonic VaR is
    {rb.comonotonic_var(three, level):.2f}. The least total among the {totals.size} scenarios in the
    picture is {totals.min():.2f}."""
)

# %% [markdown]
# We test that these scenarios reach the lower end, and that they have the given marginals.

# %%
trials.coupling(report, three, worst, scenarios, in_tail)
report.compare("coupling")

# %% [markdown]
# ## Published values
#
# The risks are equal and have the Lomax law $F(x) = 1 - (1 + x)^{-\theta}$. For $\theta \le 1$ it
# has no mean, and the ES is infinite.

# %%
calls = {
    "worst VaR": rb.worst_var,
    "best VaR": rb.best_var,
    "worst ES": rb.worst_es,
    "best ES": rb.best_es,
}
rows, found = [], []
for theta, d, (name, call) in product(table_thetas, table_sizes, calls.items()):
    if theta <= 1 and name.endswith("ES"):
        continue
    risks = [stats.lomax(theta)] * d
    bracket = call(risks, table_level, rtol=1e-7, rng=seed)
    found.append((bracket, risks))
    report.value(f"table-{name.lower().replace(' ', '-')}-{theta}-{d}", bracket.upper)
    rows.append([f"{theta:g}", d, name, bracket.lower, bracket.upper])
report.table(
    "published",
    pd.DataFrame(rows, columns=[r"$\theta$", "$d$", "quantity", "lower end", "upper end"]),
    f"**Brackets for equal Lomax risks** at the level {table_level}.",
    formats=".2f",
    lower=["lower end"],
    upper=["upper end"],
)
trials.published_brackets(report, found)
report.compare("table")

# %% [markdown]
# ## The gap against the grid
#
# Where the tail densities are monotone, as above, a known construction closes the bracket at
# once. Elsewhere the joint law comes from the rearrangement algorithm on a grid of $N$ cells per
# risk. That algorithm is usually run on two grids, rounded down and up, and the "range" between
# them is reported. But only its lower value is a bound. We keep that one and take the dual bound
# as the other end, which in this example about halves the width.

# %%
unequal = [stats.lomax(theta) for theta in np.linspace(1.5, 3, 8)]
grids, outer = 2 ** np.arange(6, 17), rb.dual_var(unequal, level)
ranges = [sums.rearrangement_range(unequal, level, steps=int(n), rng=seed) for n in grids]
low, high = np.array([[one.low, one.high] for one in ranges]).T

figure, ax = plt.subplots()
ax.loglog(grids, high / low - 1, label="range from two grids (heuristic)", **style("rearrangement"))
ax.loglog(grids, outer / low - 1, label="one grid and the dual bound (proven)", **style("sharp"))
ax.set(xlabel="cells per risk, $N$", ylabel="relative width")
ax.legend()
report.figure(
    "gap", figure, "**The width against the grid**, for eight Lomax risks with indices 1.5 to 3."
)
trials.gap(report, grids, low, high, outer)
report.compare("gap")

# %% [markdown]
# ## A sharp bound on data
#
# A sample has atoms, and then neither end need be sharp: the dual bound averages over values that
# cannot be mixed, and rearrangement stops at a local optimum. Here are three invented lines of
# business with 40, 50 and 30 years of losses. We picked a draw in which both gaps show.
#
# The largest $P(S \ge s)$ is a linear programme: put weights on scenarios that reach $s$, without
# using any observed loss more than its probability. The library solves it on a few scenarios, and
# adds those that its prices make cheap (column generation). The weights are then the joint law,
# and the prices are the certificate.

# %%
draw, data_level = np.random.default_rng(31), 0.9
years = {"fire": (0.9, 40), "motor": (0.6, 50), "liability": (0.7, 30)}
losses = {line: draw.lognormal(3, shape, count).round(1) for line, (shape, count) in years.items()}
sharp = rb.worst_var(losses, data_level, rtol=0)
dual = rb.dual_var(losses, data_level)
rearranged = sums.rearrangement_range(losses, data_level, steps=1200).low
report.table(
    "data",
    pd.DataFrame(
        [
            ["rearrangement and the dual bound", rearranged, dual],
            ["column generation", sharp.lower, sharp.upper],
        ],
        columns=["method", "lower end", "upper end"],
    ),
    f"**The worst VaR of three samples** at the level {data_level}. All ends are whole tenths.",
    formats=".1f",
)

# %% [markdown]
# The VaR reaches that value if the total does so with a probability above 0.1. These scenarios
# attain the largest such probability.

# %%
reaching = rb.max_tail_probability(losses, sharp.lower, rtol=0)
drawn = pd.DataFrame(np.asarray(reaching.sample(10**6)), columns=list(losses))
drawn["total"] = drawn.sum(axis=1).round(1)
found = drawn[drawn["total"] >= sharp.lower].value_counts(sort=False) / len(drawn)
found = found.rename("frequency").reset_index().sort_values(["total", *losses])

figure, ax = plt.subplots(figsize=(7, 3.8))
left, bottom = found["frequency"].cumsum() - found["frequency"], 0
for line, shade in zip(losses, ("#9ecae1", "#fdd0a2", "#c7e9c0"), strict=True):
    ax.bar(
        *(left, found[line], found["frequency"], bottom),
        **{"align": "edge", "color": shade, "edgecolor": "white", "label": line},
    )
    bottom += found[line]
ax.axhline(sharp.lower, color="black", linewidth=1, label="worst VaR")
ax.axvline(1 - data_level, color="black", linewidth=1, linestyle=":", label="1 - level")
ax.set(xlabel="probability", ylabel="loss", xlim=(0, None))
ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
report.figure(
    "scenarios",
    figure,
    "**The scenarios behind the worst VaR of three samples.** Each bar is one observed loss of "
    "each line, and is as wide as its frequency in a million draws.",
    data=found,
)
report.text(
    f"""The {len(found)} scenarios have a probability of {reaching.lower:.4f} together, and the
    least of their totals is {found["total"].min():.1f}."""
)

# %% [markdown]
# We solve the plain linear programme over all 60,000 combinations, with no code of the library's.

# %%
trials.data(report, losses, sharp, reaching, rearranged, dual)
report.compare("data")

# %% [markdown]
# ## A large portfolio
#
# The search for $b$ has two scalar unknowns however many risks there are, so its work grows only
# linearly with $d$.

# %%
large = [stats.lomax(theta) for theta in np.linspace(1.5, 3, large_size)]
brackets = {name: call(large, level, rtol=rtol, rng=seed) for name, call in calls.items()}
report.table(
    "large_portfolio",
    pd.DataFrame(
        [[name, b.lower, b.upper, "yes" if b.converged else "no"] for name, b in brackets.items()],
        columns=["quantity", "lower end", "upper end", "converged"],
    ),
    f"**{large_size:,} different Lomax risks** with indices from 1.5 to 3, at the level {level}.",
    formats=",.0f",
    lower=["lower end"],
    upper=["upper end"],
)
trials.large_portfolio(report, brackets, large)
report.compare("large")
worst = brackets["worst VaR"]
ends = outwards(worst.lower, worst.upper, ",.1f")
report.finding(
    f"For {large_size:,} different Lomax risks the worst VaR at {level} is proven to lie in "
    f"[{ends[0]}; {ends[1]}]. That is "
    f"{worst.lower / rb.comonotonic_var(large, level):.2f} times the sum of the risks' own VaRs."
)
report.finding(
    "For eight Lomax risks on the same grid, the proven bracket is about "
    f"{np.median((outer - low) / (high - low)):.1f} times as wide as the usual heuristic range."
)
