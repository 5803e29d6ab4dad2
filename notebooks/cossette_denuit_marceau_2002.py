# %% [markdown]
# # Bounds for functions of dependent risks
#
# A loss ratio divides claims by income, and a reinsurance payment may be a loss times an index.
# We know the laws $F_1$ and $F_2$ of the two risks, but not their dependence. What can be said of
# the law of $\Psi(X_1, X_2)$? Cossette, Denuit and Marceau (2002) enclose its distribution function
# for any $\Psi$ that is monotone in each argument. This notebook rebuilds their four figures.
#
# We had the paper's captions but not its images. The figures are rebuilt from their description,
# over ranges of our choice, and checked against what the text says of them.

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
from scipy import integrate, optimize, special, stats

import riskbounds as rb
from riskbounds import copulas
from riskbounds.functions import cdf_bounds, grid_bounds, var_bounds
from riskbounds.reporting import Report, style

report = Report("cossette_denuit_marceau_2002", output_dir, globals())
mixed = [stats.expon(), stats.lomax(theta, scale=scale)]
exponential = [stats.expon(scale=large_mean), stats.expon()]
free = copulas.Independence()
plain = {"ratio": np.divide, "product": np.multiply}
symbols = {"ratio": "X_1 / X_2", "product": "X_1 X_2"}
fine = (np.arange(20_000) + 0.5) / 20_000

# %% [markdown]
# ## The bounds
#
# Let $\Psi$ rise in both arguments. If $X_1 \le x_1$ and $X_2 \le x_2$, then $\Psi(X_1, X_2) \le
# \Psi(x_1, x_2)$, and this has probability at least $F_1(x_1) + F_2(x_2) - 1$. With the same step
# from above, $P(\Psi \le s)$ lies between (Proposition 2.1)
#
# $$F_{\min}(s) = \sup_{\Psi(x_1, x_2) \le s} F_1(x_1) + F_2(x_2) - 1, \qquad
#   F_{\max}(s) = \inf_{\Psi(x_1, x_2) > s} F_1(x_1-) + F_2(x_2-).$$
#
# Each is attained at any one $s$, though by a different joint law each time. Where $\Psi$ falls in
# a risk, negate that risk. The figures use the paper's grid of $N$ quantiles per risk, which gives
# step functions just outside these bounds.
#
# ## Figures 1 and 2: an exponential and a Lomax risk
#
# $X_1$ is exponential with mean 1, and $X_2$ has $F_2(x) = 1 - (1 + x/c)^{-\theta}$, which the
# paper calls Pareto. The independent and the comonotonic curve are computed without the library,
# from 20,000 evenly spaced quantiles.


# %%
def independent(name, risks, s):
    y = risks[1].ppf(fine)
    return risks[0].cdf(np.multiply.outer(s, y if name == "ratio" else 1 / y)).mean(axis=-1)


def comonotonic(name, risks, s):
    values = np.sort(plain[name](*(risk.ppf(fine) for risk in risks)))
    return np.searchsorted(values, s, "right") / fine.size


def draw(number, name, risks, end, caption):
    s = np.linspace(0, end, 402)
    lower, upper = grid_bounds(name, risks, steps=steps).cdf(s)
    inside = {
        "independent": independent(name, risks, s),
        "comonotonic": comonotonic(name, risks, s),
    }
    figure, ax = plt.subplots()
    ax.plot(s, upper, label=r"$F_{\max}$", **style("sharp", 2))
    for method, values in inside.items():
        ax.plot(s, values, label=method, **style(method), zorder=3)
    ax.plot(s, lower, label=r"$F_{\min}$", **style("sharp"))
    ax.set(xlabel="threshold $s$", ylabel=rf"$P({symbols[name]} \leq s)$")
    ax.legend(loc="lower right")
    report.figure(f"figure_{number}", figure, f"**Figure {number}.** {caption}")
    report.statement(
        f"figure-{number}-between",
        all(np.all((lower <= v + 1e-4) & (v <= upper + 1e-4)) for v in inside.values()),
    )
    return s, lower, upper, inside["comonotonic"]


words = f"an Exp(1) risk and a Lomax({theta}) risk of scale {scale}"
draw(1, "ratio", mixed, 10, f"The ratio of {words}.")
draw(2, "product", mixed, 10, f"The product of {words}.")

exact = {name: np.array([cdf_bounds(name, mixed, s) for s in thresholds]) for name in plain}
table = pd.DataFrame(
    {
        rf"{name}, $F_{{\{end}}}$": exact[name][:, k]
        for name in plain
        for k, end in enumerate(["min", "max"])
    },
    pd.Index(thresholds, name="$s$"),
)
report.table(
    "bounds",
    table,
    "**The bounds of Figures 1 and 2**, from the formulas, without a grid.",
    formats=".6f",
)


def by_scan(name, s):
    x = mixed[0].ppf(special.expit(np.linspace(-30, 30, 200_001)))
    total = mixed[0].cdf(x) + (mixed[1].sf(x / s) if name == "ratio" else mixed[1].cdf(s / x))
    return max(total.max() - 1, 0), min(total.min(), 1)


scanned = {name: [by_scan(name, s) for s in thresholds] for name in plain}
report.statement("model-formulas", all(np.allclose(exact[n], scanned[n], atol=1e-7) for n in plain))
report.value("model-mean", rb.as_marginal(mixed[1]).mean)
report.value("model-variance", mixed[1].var())
report.compare("model", "figure-1", "figure-2")
low, high = cdf_bounds("ratio", mixed, 1)
report.finding(
    f"The marginals say little of a ratio: in Figure 1, $P(X_1 / X_2 \\le 1)$ can be anything from "
    f"{low:.3f} to {high:.3f}."
)

# %% [markdown]
# ## Figures 3 and 4: two exponential risks
#
# The means are $m$ and 1. Comonotonic risks then have the constant ratio $m$, so the bounds must
# leave room for a single jump there. With $r = \min(s/m, m/s)$ and $g = (1 - r)\,r^{r/(1 - r)}$,
# the bounds for the ratio have a closed form: $F_{\max} = 1 - g$ below $m$, and $F_{\min} = g$
# above.

# %%
words = f"exponential risks with means {large_mean} and 1"
s, lower, upper, together = draw(3, "ratio", exponential, 10 * large_mean, f"The ratio of {words}.")
report.statement("figure-3-constant", np.array_equal(together, s > large_mean))
report.statement("figure-3-lower-zero", np.all(lower[s < large_mean] == 0))
report.statement("figure-3-upper-one", np.all(upper[s >= large_mean] == 1))
r = np.array([0.1, 0.5, 0.9])
g = (1 - r) * r ** (r / (1 - r))
below = [cdf_bounds("ratio", exponential, x).upper for x in large_mean * r]
above = [cdf_bounds("ratio", exponential, x).lower for x in large_mean / r]
report.statement("figure-3-closed-form", np.allclose([below, above], [1 - g, g], atol=1e-9))

s, _, _, together = draw(4, "product", exponential, 10 * large_mean, f"The product of {words}.")
report.statement(
    "figure-4-comonotonic", np.allclose(together, 1 - np.exp(-np.sqrt(s / large_mean)), atol=1e-4)
)
report.compare("figure-3", "figure-4")

# %% [markdown]
# For the stop-loss premium $E(X_1 X_2 - t)_+$ the extremes are simpler. By (1.7), countermonotonic
# risks give the least and comonotonic ones the most, at every retention $t$. We try this on five
# copulas by quadrature. The paper's integral for the upper bound is $2m(1 + r)e^{-r}$, with
# $r = \sqrt{t/m}$.

# %%
log_odds = np.linspace(-20, 20, 801)
u = special.expit(log_odds)
mass = u * (1 - u) * (log_odds[1] - log_odds[0])
models = {
    "countermonotonic": copulas.Countermonotonic(),
    "Gaussian, -0.5": copulas.Gaussian(-0.5),
    "independent": free,
    "Gaussian, 0.5": copulas.Gaussian(0.5),
    "comonotonic": copulas.Comonotonic(),
}
retentions = large_mean * np.array([0, 0.25, 1, 5])
table = pd.DataFrame(index=pd.Index(retentions, name="$t$"))
for name, copula in models.items():
    tail = copula.conditional_tail_inverse(u[:, None], u)
    values = exponential[0].isf(u) * exponential[1].isf(np.maximum(tail, 1e-300))
    table[name] = [mass @ np.maximum(values - t, 0) @ mass for t in retentions]
table["paper's bound"] = [
    integrate.quad(lambda z: np.exp(-np.sqrt(z / large_mean)), t, np.inf)[0] for t in retentions
]
report.table(
    "stop_loss",
    table,
    "**Stop-loss premiums** of the product.",
    formats=dict.fromkeys(table, ".2f"),
)
report.statement("stop-loss-order", np.all(np.diff(table[list(models)]) >= 0))
report.statement(
    "stop-loss-bound", np.allclose(table["comonotonic"], table["paper's bound"], rtol=1e-3)
)
report.compare("stop-loss")

# %% [markdown]
# ## How fine a grid?
#
# The grid's step functions enclose the exact bounds at every $N$, and come within about $1/N$ of
# them. This needs the true ends of the supports at the ends of the grid. The paper puts a large
# finite loss there, which cuts off the tail.

# %%
sizes = np.array([10, 30, 100, 300, 1000, 3000, 10_000])
figure, ax = plt.subplots()
margins = []
for variant, name in enumerate(plain, start=1):
    boxes = np.array([grid_bounds(name, mixed, steps=int(n)).cdf(thresholds) for n in sizes])
    margins.append((boxes - exact[name].T) * [[-1], [1]])
    ax.loglog(sizes, margins[-1].max(axis=(1, 2)), label=name, **style("standard", variant))
ax.loglog(sizes, 1 / sizes, label="$1/N$", **style("reference"))
ax.set(xlabel="steps $N$", ylabel="largest distance from the exact bounds")
ax.legend()
report.figure("convergence", figure, "**The grid's error** at the thresholds of the table.")
report.statement("grid-encloses", np.min(margins) > -1e-9)
report.statement("grid-converges", np.all(np.max(margins, axis=(0, 2, 3)) <= 2 / sizes))

cut = [np.minimum(risk.ppf(np.arange(1, 101) / 100), risk.ppf(0.995)) for risk in mixed]
top = cut[0][-1] * cut[1][-1]
true = cdf_bounds("product", mixed, top).lower
report.statement(
    "grid-finite-end",
    grid_bounds("product", cut, steps=100).cdf(top).lower <= true,
    value=true,
    second=by_scan("product", top)[0],
)
report.compare("grid")

# %% [markdown]
# ## What knowing the sign of the dependence gains
#
# Under positive quadrant dependence (PQD), both risks are small at least as often as independent
# ones are. Then $F_1 F_2$ replaces $F_1 + F_2 - 1$ (Proposition 2.4). That tightens the product's
# bounds. A ratio is small when one risk is small and the other *large*, so its bounds need the
# opposite assumption, negative quadrant dependence (NQD).

# %%
s = np.linspace(0, 5, 301)
figure, axes = plt.subplots(1, 2, figsize=(8.4, 4), sharey=True)
gains = {}
cases = [("product", "PQD", {"copula_at_least": free}), ("ratio", "NQD", {"copula_at_most": free})]
for ax, (name, label, known) in zip(axes, cases, strict=True):
    wide, narrow = (grid_bounds(name, mixed, steps=steps, **k).cdf(s) for k in ({}, known))
    middle = independent(name, mixed, s)
    for bounds, text, method in ((wide, "any dependence", "sharp"), (narrow, label, "improved")):
        line = style(method, int(method == "improved"))
        ax.plot(s, bounds.upper, label=text, **line)
        ax.plot(s, bounds.lower, label=f"_{text}, lower", **line)
    ax.plot(s, middle, label="independent", **style("independent"))
    ax.set(title=f"the {name}", xlabel="threshold $s$", ylabel=rf"$P({symbols[name]} \leq s)$")
    ax.legend(loc="lower right")
    order = np.diff([wide.lower, narrow.lower, middle, narrow.upper, wide.upper], axis=0)
    gains[name] = 1 - np.ptp(narrow, axis=0).sum() / np.ptp(wide, axis=0).sum()
    report.statement(f"quadrant-{name}", order.min() > -1e-4 and gains[name] > 0)
report.figure("quadrant", figure, "**The bounds of Figures 2 and 1** under quadrant dependence.")
report.compare("quadrant")
far = [var_bounds("product", mixed, 0.99, **known).upper for known in ({}, cases[0][2])]
report.finding(
    f"Positive quadrant dependence narrows the product's band by {gains['product']:.0%} for "
    f"$s \\le 5$, but hardly helps in the tail: the worst VaR at 0.99 falls from {far[0]:.2f} to "
    f"{far[1]:.2f}."
)

# %% [markdown]
# ## More than two risks
#
# What is a unit of capital worth after five years, if each year's growth factor is log-normal with
# $\sigma = 0.2$? We bound the quantiles of the product by a direct search (Propositions 3.1 and
# 3.3), and by taking the factors into the grid one at a time. Positive orthant dependence (POD)
# extends PQD to many risks. The best corner treats all years alike, which gives a closed form.

# %%
years, level = [stats.lognorm(0.2)] * 5, 0.5
pod = {"copula_at_least": free, "survival_at_least": free}
tails = {"any": np.array([level, 1 - level]) / 5, "POD": 1 - np.array([1 - level, level]) ** 0.2}
rows = {}
for name, known in (("any", {}), ("POD", pod)):
    rows[name, "closed form"] = np.exp(stats.norm.isf(tails[name]) * [-1, 1])
    rows[name, "direct search"] = var_bounds("product", years, level, **known)
    rows[name, "iterated grid"] = grid_bounds("product", years, steps=steps, **known).var(level)
    closed, search, grid = (np.array(row) for row in list(rows.values())[-3:])
    report.statement(
        f"many-{name.lower()}",
        np.allclose(search, closed) and np.all((grid - closed) * [-1, 1] >= -1e-12),
    )
report.table(
    "five_years",
    pd.DataFrame(
        [[*key, *row] for key, row in rows.items()],
        columns=["dependence", "route", "at least", "at most"],
    ),
    "**The median of a product of five log-normal factors.** For independent ones it is 1.",
    formats=".4f",
)
report.compare("many")

# %% [markdown]
# ## Slips in the statements
#
# Both concern a $\Psi$ that falls in its second argument. We try them on the ratio of Figure 3.

# %%
half = large_mean / 2
x = exponential[0].ppf(fine)
first, second = exponential[0].cdf(x), exponential[1].cdf(x / half)
as_written = np.min(1 - second + np.maximum(first, second))
true = cdf_bounds("ratio", exponential, half).upper
report.statement("slip-corollary-2.3", as_written <= true + 1e-6, value=true, second=1 - 0.5**2)

cells = np.arange(501, 1000) / 1000
as_written = np.min(exponential[0].ppf(cells) / exponential[1].ppf(0.5 / cells))
median = optimize.brentq(lambda s: independent("ratio", exponential, s) - 0.5, 0, 100 * large_mean)
report.statement(
    "slip-improved-ratio",
    median <= as_written,
    value=median,
    second=large_mean,
    detail=f"With $N = 1000$ the formula gives {as_written:.2f}",
)
report.compare("slip")
