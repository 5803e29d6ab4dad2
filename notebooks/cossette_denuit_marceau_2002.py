# %% [markdown]
# # Bounds for functions of dependent risks
#
# A loss ratio divides claims by income, and a reinsurance payment may be a loss times an index.
# We know the laws $F_1$ and $F_2$ of the two risks, but not their dependence. What can be said of
# the law of $\Psi(X_1, X_2)$? Cossette, Denuit and Marceau (2002) enclose its distribution function
# for any continuous $\Psi$ that is monotone in each argument. This notebook rebuilds their four
# figures, and tries their propositions and remarks on examples.
#
# The propositions hold on all our examples. We disagree with two points of the numerical method:
# the ends of its grid, and its improved formulas for a ratio.
#
# We had the text of a scan, with the captions but not the images. The figures are rebuilt from
# their description, and checked against what the text says of them. Their ranges and the size of
# the grid are our choice.
#
# Two modules lie beside this notebook. `trials/cossette_denuit_marceau_2002.py` holds the test of
# each statement. `second_methods/cossette_denuit_marceau_2002.py` holds the paper's formulas as
# printed, closed forms and quadratures, all evaluated without the library.

# %% tags=["parameters"]
theta = 4
scale = 3
large_mean = 20
steps = 1000
thresholds = [0.5, 1, 2, 5]
output_dir = "scratch"

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats
from second_methods import cossette_denuit_marceau_2002 as second
from trials import cossette_denuit_marceau_2002 as trials

import riskbounds as rb
from riskbounds import copulas, exact
from riskbounds.functions import cdf_bounds, grid_bounds, var_bounds
from riskbounds.reporting import Report, outwards, style

report = Report("cossette_denuit_marceau_2002", output_dir, globals())
mixed = [stats.expon(), stats.lomax(theta, scale=scale)]
exponential = [stats.expon(scale=large_mean), stats.expon()]
figures = {
    1: ("ratio", mixed),
    2: ("product", mixed),
    3: ("ratio", exponential),
    4: ("product", exponential),
}
symbols = {"ratio": "X_1 / X_2", "product": "X_1 X_2"}
free = copulas.Independence()
quadrant = {"product": {"copula_at_least": free}, "ratio": {"copula_at_most": free}}

# %% [markdown]
# ## The bounds
#
# Let $\Psi$ rise in both arguments, and let $F_1$ and $F_2$ be continuous. If $X_1 \le x_1$ and
# $X_2 \le x_2$, then $\Psi(X_1, X_2) \le \Psi(x_1, x_2)$, and this has probability at least
# $F_1(x_1) + F_2(x_2) - 1$. With the same step from above, $P(\Psi \le s)$ lies between
# (Proposition 2.1)
#
# $$F_{\min}(s) = \sup_{\Psi(x_1, x_2) \le s} \max(F_1(x_1) + F_2(x_2) - 1, 0), \qquad
#   F_{\max}(s) = \inf_{\Psi(x_1, x_2) > s} \min(F_1(x_1) + F_2(x_2), 1).$$
#
# We call the point $(x_1, x_2)$ a corner. Where $\Psi$ falls in a risk, negate that risk
# (Corollary 2.3). The figures are drawn on a grid of $N$ quantiles per risk, which we examine
# below.
#
# ## Figures 1 and 2: an exponential and a Lomax risk
#
# $X_1$ is exponential with mean 1, and $X_2$ has $F_2(x) = 1 - (1 + x/c)^{-\theta}$, which the
# paper calls Pareto. Between the bounds we draw the curves of independent risks and of comonotonic
# ones, which rise and fall together. Both are computed without the library: the first by
# quadrature, the second from the quantiles at 20,000 evenly spaced levels. A scan over the corners,
# coarse and then fine around the best, checks the table.


# %%
def draw(number, end, words):
    name, risks = figures[number]
    s = np.linspace(0, end, 402)
    lower, upper = grid_bounds(name, risks, steps=steps).cdf(s)
    inside = {"independent": second.independent_cdf, "comonotonic": second.monotone_cdf}
    figure, ax = plt.subplots()
    ax.plot(s, upper, label=r"$F_{\max}$", **style("sharp", 2))
    for method, cdf in inside.items():
        ax.plot(s, cdf(name, risks, s), label=method, **style(method), zorder=3)
    ax.plot(s, lower, label=r"$F_{\min}$", **style("sharp"))
    ax.set(xlabel="threshold $s$", ylabel=rf"$P({symbols[name]} \leq s)$")
    ax.legend(loc="lower right")
    report.figure(f"figure_{number}", figure, f"**Figure {number}.** The {name} of {words}.")


for number in (1, 2):
    draw(number, 10, f"an Exp(1) risk and a Lomax({theta}) risk of scale {scale}")

# At larger thresholds the product's upper bound is 1, which would try nothing.
probes = sorted({0.1, *thresholds})
sharp = {name: np.column_stack(cdf_bounds(name, mixed, probes)) for name in symbols}
improved = np.column_stack(cdf_bounds("product", mixed, probes, copula_at_least=free))
table = pd.DataFrame(
    np.hstack(list(sharp.values())),
    pd.Index(probes, name="$s$"),
    [rf"{name}, $F_{{\{end}}}$" for name in sharp for end in ("min", "max")],
)
report.table(
    "bounds",
    table,
    "**The bounds of Figures 1 and 2**, from the formulas, without a grid. Rounded outwards.",
    formats=dict.fromkeys(table, ".6f"),
    lower=list(table)[::2],
    upper=list(table)[1::2],
    at_most=1,
)
for number in (1, 2):
    trials.between(report, number, *figures[number])
trials.formulas(report, mixed, probes, sharp, improved)
report.value("model-mean", rb.as_marginal(mixed[1]).mean)
report.value("model-variance", mixed[1].var())
report.compare("model", "figure-1", "figure-2")
low, high = outwards(*cdf_bounds("ratio", mixed, 1), ".3f")
report.finding(
    f"Of $P(X_1 / X_2 \\le 1)$ in Figure 1, the marginals say only that it lies between {low} and "
    f"{high}."
)

# %% [markdown]
# ## Figures 3 and 4: two exponential risks
#
# The means are $m$ and 1. Comonotonic risks then have the constant ratio $m$, so the bounds must
# leave room for a single jump there. We add a closed form for the rest. With $r = \min(s/m, m/s)$
# and $g = (1 - r) r^{r/(1 - r)}$, the ratio has $F_{\max} = 1 - g$ below $m$, and $F_{\min} = g$
# above. The comonotonic product has the distribution function $1 - \exp(-\sqrt{s/m})$.

# %%
for number in (3, 4):
    draw(number, 10 * large_mean, f"exponential risks with means {large_mean} and 1")
trials.exponential_risks(report, exponential, large_mean)
report.compare("figure-3", "figure-4")

# %% [markdown]
# For the stop-loss premium $E(X_1 X_2 - t)_+$ the extremes are simpler. By (1.7), countermonotonic
# risks give the least and comonotonic ones the most, at every retention $t$. The library computes
# these two ends, and a second method three models between them, by quadrature. The paper writes the
# upper end as the integral of $\exp(-\sqrt{z/m})$ from $t$ on.

# %%
retentions = large_mean * np.array([0, 0.25, 1, 5])
payments = [lambda x, y, t=t: np.maximum(x * y - t, 0) for t in retentions]
least = [exact.supermodular_min_estimate(f, exponential) for f in payments]  # exact for two risks
most = [exact.supermodular_max(f, exponential) for f in payments]
correlations = {"Gaussian, -0.5": -0.5, "independent": 0, "Gaussian, 0.5": 0.5}
models = {
    name: second.gaussian_stop_loss(exponential, correlation, retentions)
    for name, correlation in correlations.items()
}
printed = second.printed_stop_loss(large_mean, retentions)
table = pd.DataFrame(
    {"countermonotonic": least, **models, "comonotonic": most, "paper's bound": printed},
    pd.Index(retentions, name="$t$"),
)
report.table(
    "stop_loss",
    table,
    "**Stop-loss premiums** of the product.",
    formats=dict.fromkeys(table, ".2f"),
)
trials.stop_loss(report, least, most, models, printed)
report.compare("stop-loss")

# %% [markdown]
# ## Can the bounds be tightened?
#
# Not from the marginals alone: the paper cites this from Williamson and Downs. To see it for the
# product, put $p = F_{\min}(s)$. Let the risks be comonotonic below their quantiles at level $p$,
# and countermonotonic above. The upper part then keeps the product at or above $s$. The mirror
# image of this coupling serves for $F_{\max}$, and a reflection of the second risk for the ratio.
# Each threshold has its own coupling. The second method builds it from 20,000 quantiles per risk.
#
# The paper adds, from the same source, that a copula meets the bounds. Where that coupling puts
# mass on $s$ itself, the lower bound may only be approached. The sum of two uniform risks has
# $F_{\min}(1) = 0$; yet its mean is 1, so every joint law has $P(X_1 + X_2 \le 1) > 0$. No bound
# changes, and none can be tightened, so we list this as a remark.

# %%
trials.pointwise_sharpness(report, mixed, probes, sharp)
report.compare("sharp-pointwise")

# %% [markdown]
# ## Functions with a flat part, and falling ones
#
# Remarks 2.2 and 3.2 ask whether it is enough to search the corners with $\Psi = s$. For the lower
# bound it is, and for the upper one in general it is not. A flat part shows why. Let an insurer
# keep the total $S$ of its risks, less a reinsured layer from 1 to 5:
#
# $$\Psi = \min(S, 1) + \max(S - 5, 0).$$
#
# Then $\Psi = 1$ on the whole strip $1 \le S \le 5$. Both bounds belong to its far edge, but an
# infimum over the strip finds the near one. We take the risks of Figure 1, and as a third a
# standard log-normal one. Positive orthant dependence (POD) means that the risks are all small, and
# all large, at least as often as independent ones. The second method searches the strip on a grid.


# %%
def retained(*losses):
    return np.minimum(sum(losses), 1) + np.maximum(sum(losses) - 5, 0)


three = [*mixed, stats.lognorm(1)]
dependence = {"any": {}, "POD": {"copula_at_least": free, "survival_at_least": free}}
rows = trials.level_sets(report, retained, three, dependence)
columns = ["risks", "dependence", r"$F_{\min}(1)$", "sup on the strip", r"$F_{\max}(1)$"]
report.table(
    "level_set",
    pd.DataFrame(rows, columns=[*columns, "inf on the strip"]),
    "**The bounds for a retained loss**, beside a search of the corners with $\\Psi = 1$ alone. "
    "The bounds are rounded outwards, and the supremum down.",
    formats=".3f",
    lower=columns[2:4],
    upper=[columns[4]],
)
report.compare("level-set")

# %% [markdown]
# If $\Psi$ falls in both risks, then $-\Psi$ rises, and the paper bounds $P(\Psi \le s)$ by
# $1 - F_{\max}(-s)$ and $1 - F_{\min}(-s)$, both taken for $-\Psi$. We try this on
# $e^{-x_1} + e^{-x_2}$, against the exact extremes over all pairings of 200 quantiles per risk,
# which the second method finds as an assignment problem. The upper bound relies on a strict fall.
# It fails on the flat part of the negated retained loss.

# %%
trials.decreasing_functions(report, mixed, retained)
report.compare("decreasing")

# %% [markdown]
# ## The grid
#
# To compute the bounds, the paper takes the quantiles $q_i$ of each risk at the multiples of $1/N$.
# For a rising $\Psi$, its lower step function (2.9) climbs by $1/N$ at each of the points (2.11),
#
# $$q_{\min}(r/N) = \min_{r \le l \le N} \Psi(q_1(l/N), q_2(1 - (l - r)/N)), \qquad
#   r = 1, \dots, N.$$
#
# The upper one and the case of a ratio are built alike. The library uses the same formulas, with
# the ends of the support as $q_i(0)$ and $q_i(1)$, even if they are infinite. Its step functions
# then enclose the exact bounds at every $N$.

# %%
sizes = np.array([10, 30, 100, 300, 1000, 3000, 10_000])
figure, ax = plt.subplots()
boxes = {}
for variant, name in enumerate(sharp, start=1):
    boxes[name] = np.array([grid_bounds(name, mixed, steps=int(n)).cdf(probes) for n in sizes])
    distance = np.abs(boxes[name] - sharp[name].T).max(axis=(1, 2))
    ax.loglog(sizes, distance, label=name, **style("standard", variant))
ax.loglog(sizes, 1 / sizes, label="$1/N$", **style("reference"))
ax.set(xlabel="steps $N$", ylabel="largest distance from the exact bounds")
ax.legend()
report.figure(
    "convergence", figure, "**The error of the library's grid** at the first table's thresholds."
)
trials.grid_encloses(report, sharp, boxes, sizes)

# %% [markdown]
# The paper asks instead for a finite $q_i(1) = d_i$, beyond the last inner quantile, and suggests
# the largest loss to be expected. Citing Williamson and Downs, it says that the step functions
# converge to the exact bounds and enclose them; we read its inequalities as allowing equality. The
# second method evaluates (2.9) to (2.14) as printed, with $q_i(0) = 0$. The text gives no value of
# $d_i$, so we take the quantile at $1 - 1/(2N)$, and for comparison a larger one. They do converge.
#
# What they enclose are the bounds of the *capped* risks $\min(X_i, d_i)$. That is enough if no
# loss can pass $d_i$. But the risks of the four figures are unbounded. The terms $l = r$ and
# $l = N$ hold a $d_i$, and count $X_i \le d_i$ as certain. A step of (2.9) crosses $F_{\min}$
# exactly when such a term is below the quantile of $F_{\min}$ at $r/N$. That can happen at both
# ends of the range: for a product at small $r$, since $d_1 q_2(r/N)$ is small. For a ratio, $d_2$
# enters the upper step function too.
#
# The error is at most $P(X_1 > d_1) + P(X_2 > d_2)$, so at most $2/N$, and a larger $d_i$ removes
# most crossings. For a product the last one stays, whatever $d_i$: from $d_1 d_2$ on, the lower
# step function is 1 and $F_{\min}$ is not.

# %%
trials.grid_converges(report, mixed, probes, sharp)
rows = trials.grid_crossings(report, figures)
columns = ["$P(X_i > d_i)$", "figure", "lower crosses at $r$", "upper crosses at $r$"]
report.table(
    "grid_ends",
    pd.DataFrame(rows, columns=[*columns, "largest error"]),
    "**Where the printed step functions cross the exact bounds**, for $N = 100$ and two choices of "
    "$d_i$. The error is in probability.",
    formats=".4f",
)
trials.finite_end(report, mixed)
report.compare("grid")

# %% [markdown]
# ## What knowing the sign of the dependence gains
#
# If the copula is known to be at least $C_0$, then $C_0(F_1, F_2)$ replaces $F_1 + F_2 - 1$
# (Proposition 2.4). Under positive quadrant dependence (PQD), both risks are small at least as
# often as independent ones are, and $C_0(F_1, F_2) = F_1 F_2$. That tightens the product's bounds.
# To see whether more is to be had, we cut each risk into 20 atoms and solve a linear programme over
# all their PQD laws. The paper assumes continuous laws; for atoms the library takes the one-sided
# limits that its argument calls for.
#
# A ratio is small when one risk is small and the other *large*. So the same argument needs an upper
# bound on the copula, such as negative quadrant dependence (NQD). That counterpart is ours. PQD can
# narrow the range of a ratio too, but not by this argument.

# %%
s = np.linspace(0, 5, 301)
figure, axes = plt.subplots(1, 2, figsize=(8.4, 4), sharey=True)
gains = {}
for ax, name, label in zip(axes, ("product", "ratio"), ("PQD", "NQD"), strict=True):
    wide, narrow = (
        np.transpose(grid_bounds(name, mixed, steps=steps, **known).cdf(s))
        for known in ({}, quadrant[name])
    )
    middle = second.independent_cdf(name, mixed, s)
    for bounds, text, method in ((wide, "any dependence", "sharp"), (narrow, label, "improved")):
        line = style(method, int(method == "improved"))
        ax.plot(s, bounds[:, 1], label=text, **line)
        ax.plot(s, bounds[:, 0], label=f"_{text}, lower", **line)
    ax.plot(s, middle, label="independent", **style("independent"))
    ax.set(title=f"the {name}", xlabel="threshold $s$", ylabel=rf"$P({symbols[name]} \leq s)$")
    ax.legend(loc="lower right")
    gains[name] = 1 - np.diff(narrow).sum() / np.diff(wide).sum()
report.figure("quadrant", figure, "**The bounds of Figures 2 and 1** under quadrant dependence.")
trials.quadrant_dependence(report, mixed, probes, sharp, improved)
report.compare("quadrant")
far = [
    outwards(*var_bounds("product", mixed, 0.99, **known), ".2f")[1]
    for known in ({}, quadrant["product"])
]
report.finding(
    f"Positive quadrant dependence narrows the band of Figure 2 by {gains['product']:.0%} in area "
    f"for $s \\le 5$. In the tail, it takes the worst VaR at 0.99 from {far[0]} to {far[1]}."
)

# %% [markdown]
# ## More than two risks
#
# The corner argument works for any number of risks (Proposition 3.1), and gains from positive
# orthant dependence (Proposition 3.3). The paper does not say that these bounds are sharp. We try
# them on the product of the three risks above, each cut into eight atoms, against a linear
# programme over all joint laws. The paper also suggests taking the risks into the grid one at a
# time.

# %%
trials.many_risks(report, three, dependence)

# %% [markdown]
# An example of our own: what is a unit of capital worth after five years, if each year's growth
# factor is log-normal with $\sigma = 0.2$? The best corner treats all years alike, which gives a
# closed form for the bounds on the median.

# %%
years, found = [stats.lognorm(0.2)] * 5, {}
for name, known in dependence.items():
    found[name] = {
        "closed form": second.lognormal_product_quantiles(0.2, 5, 0.5, orthant=bool(known)),
        "direct search": var_bounds("product", years, 0.5, **known),
        "iterated grid": grid_bounds("product", years, steps=steps, **known).var(0.5),
    }
rows = [[name, route, *ends] for name in found for route, ends in found[name].items()]
report.table(
    "five_years",
    pd.DataFrame(rows, columns=["dependence", "route", "at least", "at most"]),
    "**The median of a product of five log-normal factors**, rounded outwards. For independent "
    "ones it is 1.",
    formats=".4f",
    lower=["at least"],
    upper=["at most"],
)
trials.five_years(report, found)
report.compare("many")

# %% [markdown]
# ## Three formulas that differ from ours
#
# For a copula of at least $C_0$, Section 2.4 gives improved quantiles in two cases. The second, a
# $\Psi$ that falls in its second argument, repeats the formulas of the first. With independence as
# $C_0$ they give a lower step function that the independent ratio itself violates. No proposition
# and no figure of the paper rests on this case.
#
# The other two are slips of one character. Corollary 2.3 states $F_{\max}$ with the dual of the
# comonotonic copula $C_U$. That is still a bound, but never below 1; the proof has $C_U$ itself.
# And the inequality that defines PQD ends in $t_1$, where $t_2$ is meant.
#
# The second methods evaluate each formula again: the first in closed form, the second by Brent's
# minimiser, and the third by quadrature of the densities.

# %%
trials.slips(report, mixed, exponential, large_mean)
report.compare("slip")
