# %% [markdown]
# # Bounds for sums of vector-valued risks
#
# Each of $d$ risks is a vector of $k$ losses, say one per line of business, with a known joint law.
# How the risks depend on each other is unknown. With sums and inequalities taken component by
# component, Embrechts and Puccetti (2006) bound two probabilities of the total $S$:
#
# $$m(s) = \inf P(S < s), \qquad M(s) = \sup P(S \ge s).$$
#
# The first is the chance that no line reaches its threshold, the second that all do. For $k > 1$
# these are different problems. The paper calls the number of risks $n$, and its figures have
# $k = 2$.
#
# We read the authors' manuscript. It has no tables, and we had its captions but not its images. The
# figures are rebuilt from their description, with ranges and levels of our choice, and checked
# against the text. Every theorem held on the examples that we tried. One comparison of two bounds,
# in Remark 15, can fail when the components have different thresholds.
#
# Two modules lie beside this notebook. `trials/embrechts_puccetti_2006.py` holds the simulations
# and the test of each statement. `second_methods/embrechts_puccetti_2006.py` holds the paper's
# formulas, evaluated without the library by SciPy's minimisers, quadrature and linear programmes.

# %% tags=["parameters"]
theta = 0.9
lighter_theta = 1.2
mu = -0.2
sigma = 1
thresholds = [100, 15]
levels = [0.9, 0.95, 0.99]
points = 25
seed = 0
output_dir = "scratch"

# %%
from functools import partial, reduce

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from second_methods import embrechts_puccetti_2006 as second
from trials import embrechts_puccetti_2006 as trials

from riskbounds import vectors
from riskbounds.reporting import Report, style

report = Report("embrechts_puccetti_2006", output_dir, globals())
rng = np.random.default_rng(seed)
square = vectors.UniformCube(2)

# %% [markdown]
# ## Standard bounds, and Example 7
#
# Split $s$ into vectors $u_1 + \dots + u_d$, and write $\bar F_i(u) = P(X_i \ge u)$. For continuous
# laws, the *standard bounds* (11) and (12) take the best split in
#
# $$m(s) \ge \sum_i F_i(u_i) - d + 1, \qquad
#   M(s) \le \frac12 \sum_i \bigl(1 + \bar F_i(u_i) - F_i(u_i)\bigr).$$
#
# The second corrects a formula of Li, Scarsini and Shaked, $\bar F_1(u_1) + \bar F_2(u_2)$.
# Example 7 refutes that one with two risks that are uniform on the unit square: it gives 0 at
# $s = (1, 1)$, yet the total is exactly $s$ if the second risk mirrors the first.
#
# The paper calls (12) the best standard bound. It is the best over all splits, but other step
# functions can give less: each component's own standard bound is also a bound on $M$, and for
# $k = 2$ (12) is the average of the two. The second method confirms the gap at $s = (1.5, 1)$, by
# minimising the printed (12) with SciPy.

# %%
trials.example_7(report, rng)
trials.best_standard_bound(report)
report.compare("example")

# %% [markdown]
# ## Other totals than the sum, and atoms
#
# Theorems 3 and 4 give the same bounds, (9) and (10), when each component is aggregated by its own
# increasing function $\psi_j$; a split then has to satisfy $\psi(u) \le s$. We try
#
# $$\psi_1(x) = \log \sum_i e^{x_i}, \qquad \psi_2(x) = \sum_i i\,x_i^3.$$
#
# Each bound is compared with the printed formula, which the second method evaluates ("other code"),
# and with a linear programme over all couplings. The risks of Theorem 3 are random tables, for
# which the programme gives $m$ itself. Those of Theorem 4 must be continuous, and are uniform on
# the square. The programme then rounds them down to a grid, so $M$ is at least its value.

# %%
psi = [
    lambda *x: reduce(np.logaddexp, x),
    lambda *x: sum(i * value**3 for i, value in enumerate(x, start=1)),
]
report.table(
    "other_totals",
    trials.other_totals(report, psi, rng),
    r"**Standard bounds for $\psi$.** (9) is for tables of ten rows, and (10) for uniform risks.",
    formats=".3f",
    lower=["$M$ is at least"],
    upper=["(10)", "(10), other code"],
)

# %% [markdown]
# For laws with atoms, Remark 5 adds half the mass of each point $u_i$ to (10). That gives a bound,
# and (10) is one even without the addition. The proof of Theorem 4 charges each risk 0, 1/2 or 1,
# so that the charges add up to at least 1 when the total reaches $s$. At $u_i$ itself 1/2 is
# enough: if the other risks are charged nothing, some component of the total falls short. We try
# both forms on two small tables, for which the second method lists every split.

# %%
trials.atoms(report)
report.compare("standard")

# %% [markdown]
# ## Figures 1 and 2: uniform risks
#
# For risks that are uniform on the cube, some values are known exactly. With two risks and $s$ in
# $[1, 2]^k$, Theorem 8 gives $m = \prod_j (s_j - 1)$ and $M = \prod_j (2 - s_j)$. With $k + 1$
# risks and $s$ in $[k, k + 1]^k$, Theorem 10 gives $M = \prod_j (k + 1 - s_j) / k!$. Its coupling
# rotates a simplex onto itself, so that the $k + 1$ images of a point always have the same sum.

# %%
edges = np.array([0.9, 0.7])
draws = 1 - vectors.uniform_coupling([square] * 3, 3 - edges, 600, rng=rng)
weights = np.column_stack([draws[:, 0] / edges, 1 - (draws[:, 0] / edges).sum(axis=1)])
part = np.where(weights[:, -1] >= 0, 1 + weights.argmax(axis=1), 0)
looks = [("#BBBBBB", "."), ("#0072B2", "o"), ("#E69F00", "^"), ("#111111", "x")]
figure, axes = plt.subplots(1, 3, figsize=(8.4, 3.1), sharey=True)
for i, ax in enumerate(axes):
    for number, (colour, marker) in enumerate(looks):
        ax.plot(*draws[part == number, i].T, marker, color=colour, markersize=3.5)
    ax.plot([edges[0], 0], [0, edges[1]], **style("reference"))
    ax.set(title=f"$1 - X_{i + 1}$", xlabel="first component", aspect=1, xlim=(0, 1), ylim=(0, 1))
axes[0].set(ylabel="second component")
report.figure(
    "figure_1",
    figure,
    "**Figure 1.** The coupling of Theorem 10, mirrored as in Appendix A. A scenario keeps its "
    "marker across the panels. In the triangle the three points add up to "
    f"({edges[0]}, {edges[1]}); outside it they coincide.",
    data=pd.DataFrame(
        draws.reshape(-1, 6), columns=[f"risk {i}, component {j}" for i in "123" for j in "12"]
    ).assign(marker=part),
)

# %%
steps = np.linspace(2, 3, points)
mesh = np.stack(np.meshgrid(steps, steps), axis=-1)
surfaces = {
    "dual bound on $m(s)$": vectors.dual_min_cdf([square] * 3, mesh),
    "exact $M(s)$": vectors.uniform_max_tail_probability([square] * 3, mesh),
}
figure, axes = plt.subplots(1, 2, figsize=(8.4, 4), sharey=True)
heights = [0.1, 0.3, 0.5, 0.7, 0.9], [0.01, 0.05, 0.1, 0.2, 0.3, 0.4]
for ax, (title, values), at, method in zip(
    axes, surfaces.items(), heights, ("dual", "sharp"), strict=True
):
    ax.clabel(ax.contour(steps, steps, values, at, colors=style(method)["color"]), fmt="%g")
    ax.set(title=title, xlabel="threshold $s_1$", aspect=1)
axes[0].set(ylabel="threshold $s_2$")
report.figure(
    "figure_2",
    figure,
    "**Figure 2.** Level sets for three risks that are uniform on the unit square.",
    data={"s1": mesh[..., 0].ravel(), "s2": mesh[..., 1].ravel()}
    | {title: values.ravel() for title, values in surfaces.items()},
)

# %% [markdown]
# We check both theorems by simulating their couplings. For Theorem 8, a linear programme over all
# couplings of the centres of 10 by 10 cells gives the same two values. The map $F$ in its proof
# acts on each component separately: it keeps $x_j$ below $s_j - 1$, and reflects it above. The
# second methods write that map out as printed, and likewise those of the remarks below.

# %%
trials.theorem_8(report, rng)
trials.theorem_10(report, rng)
trials.figure_2(report, mesh, surfaces["dual bound on $m(s)$"])

# %% [markdown]
# Remark 11 (i) writes out the map for $k = 2$ in the notation of Appendix A. There each risk is
# replaced by $1 - X_i$ and the threshold by $3 - s$, which lies in $(0, 1]^2$. We read it so: the
# map makes $P(S \le s)$ as large as it can be, and its mirror image solves Theorem 10.
#
# Remark 11 (ii) bounds $M$ for any number of risks, by $d$ times the mean of a pyramid that stands
# on a corner of the cube. Remark 11 (iv) says that it is not best to couple each component
# separately.

# %%
trials.remark_11(report, edges, rng)
report.compare("uniform")

# %% [markdown]
# ## Dual bounds
#
# Let all risks be non-negative, with the same law. If a function $f$ has
# $f(x_1) + \dots + f(x_d) \ge 1$ whenever $x_1 + \dots + x_d \ge s$, and is never negative, then
# $M(s) \le d\,E f(X)$; such an $f$ is *admissible*, and there is a mirror image for $m$. Steps give
# the standard bounds. Ramps that start at a point $\gamma < s/d$ can do better. For $m$ it is (18),
#
# $$m(s) \ge 1 - d \int_0^1 \bigl(1 - F(\gamma + t (s - d\gamma))\bigr)\,dt.$$
#
# For $M$, the paper's *dual bound* is the better of two ramps in the sum of the components: (20),
# confined to a box, and (21), which is not. We add a third, the univariate dual bound for a single
# component. The dimension of these integrals does not grow with $d$. A bound on $m$ below 0 counts
# as 0, and one on $M$ above 1 as 1.
#
# The risks are bivariate Pareto, or have two independent log-normal components. For its Pareto law
# the paper refers to Nelsen's book, which we did not have. **We assume**
# $P(X > (x, y)) = (1 + x + y)^{-\theta}$, which has no mean for $\theta \le 1$.

# %%
laws = {
    "Pareto": vectors.MultivariatePareto(theta),
    "log-normal": vectors.ProductLogNormal(mu, sigma),
}
by_formula = {"Pareto": second.Pareto(theta), "log-normal": second.LogNormal(mu, sigma)}


def bounds(law, d, at):
    risks, s = [law] * d, np.column_stack([at, at])
    ramp = partial(vectors.dual_tail_probability, risks, s)
    found = pd.DataFrame(
        {
            "(11)": vectors.standard_min_cdf(risks, s),
            "(18)": vectors.dual_min_cdf(risks, s),
            "equal below": vectors.comonotonic_cdf(risks, s),
            "(12)": vectors.standard_tail_probability(risks, s),
            "(20)": ramp(families="pair" if d == 2 else "box"),
            "(21)": ramp(families="total"),
            "component": ramp(families="component"),
            "equal above": vectors.comonotonic_tail_probability(risks, s),
        },
        index=at,
    )
    return found.assign(dual=found[["(20)", "(21)"]].min(axis=1))


table = pd.concat(
    {
        (name, d): bounds(law, d, [s])
        for (name, law), s in zip(laws.items(), thresholds, strict=True)
        for d in (2, 3, 5)
    },
    names=["law", "$d$", "$s$"],
)
BELOW = {"(11)": "standard (11)", "(18)": "dual (18)", "equal below": "comonotonic"}
ABOVE = {"(12)": "standard (12)", "dual": "dual", "equal above": "comonotonic"}
report.table(
    "table_below",
    table[list(BELOW)].rename(columns=BELOW).reset_index(),
    "**Lower bounds on $P(S < (s, s))$**, rounded down. *Comonotonic* is the probability when all "
    "risks are equal.",
    formats=dict.fromkeys(BELOW.values(), ".5f"),
    lower=["standard (11)", "dual (18)"],
)
shown = table[["(12)", "(20)", "(21)", "dual", "component", "equal above"]].rename(columns=ABOVE)
report.table(
    "table_above",
    shown.reset_index(),
    r"**Upper bounds on $P(S \ge (s, s))$**, rounded up. For two risks, (20) is trimmed as in "
    "Remark 15.",
    formats=dict.fromkeys(shown, ".5f"),
    upper=list(shown.columns.drop("comonotonic")),
)
five = table.loc["log-normal", 5].iloc[0]
report.finding(
    f"For five log-normal risks at $s = ({thresholds[1]}, {thresholds[1]})$, the lower bound on "
    f"$P(S < s)$ is about {five['(11)']:.3f} by (11) and {five['(18)']:.3f} by (18). The upper "
    rf"bound on $P(S \ge s)$ is about {five['(12)']:.3f} by (12) and {five['dual']:.3f} by the "
    "dual bound."
)
gain = (1 - table["component"] / table["dual"]).loc["Pareto"].max()
if gain > 0.001:
    report.finding(
        "For the Pareto law that we assume, the univariate dual bound of a single component is up "
        rf"to {gain:.1%} below the paper's dual bound on $P(S \ge s)$ in our table."
    )

# %% [markdown]
# ## Figures 3 and 4: two and three risks

# %%
curves = {
    (name, d): bounds(law, d, d * np.geomspace(*law.components[0].ppf([0.4, 0.998]), 2 * points))
    for name, law in laws.items()
    for d in (2, 3, 5)
}


def draw(ax, case, columns):
    for (column, label), method in zip(
        columns.items(), ("standard", "dual", "comonotonic"), strict=True
    ):
        ax.plot(curves[case][column], label=label, **style(method))
    event = "<" if columns is BELOW else r"\geq"
    ax.set(title="{1} {0} risks".format(*case), xscale="log", xlabel="threshold $s$")
    ax.set(ylabel=f"$P(S {event} (s, s))$")


for number, columns, caption in (
    (3, BELOW, "Lower bounds, and the probability when all risks are equal."),
    (4, ABOVE, "Upper bounds, and the probability when all risks are equal."),
):
    figure, axes = plt.subplots(2, 2, figsize=(8.4, 6.4))
    for ax, case in zip(axes.flat, [(name, d) for name in laws for d in (2, 3)], strict=True):
        draw(ax, case, columns)
    axes[0, 0].legend()
    report.figure(f"figure_{number}", figure, f"**Figure {number}.** {caption}")

# %% [markdown]
# That a bound *cannot* be improved does not show in a plot. So we draw two samples of 40 vectors
# from each law, and solve the linear programme over all their couplings. The paper says that (11)
# is sharp for two risks, and that (12) is not. The same samples test the duality on which all the
# bounds rest, Theorem 1 and Corollary 2: the best admissible functions give the sharp values. The
# second method finds those functions by a linear programme of its own.

# %%
sharp = trials.duality(report, laws, by_formula, rng)
report.table(
    "two_samples",
    sharp,
    "**Sharp and standard bounds** for two samples, at the threshold $(s, s)$. (12) is adapted to "
    "atoms as in Remark 5.",
    formats=".4f",
)
every = pd.concat(curves, names=["law", "d", "s"])
trials.figure_3(report, every, sharp, table, by_formula)
trials.figure_4(report, every)
report.compare("duality", "figure-3", "figure-4")

# %% [markdown]
# ## The remarks of Section 5
#
# For admissibility we try random points that add up to the threshold, where a dual function has the
# least room. The curves above serve to compare (21) with the other bounds.

# %%
trials.admissibility(report, rng)
trials.dual_remarks(report, laws, table, every)

# %% [markdown]
# As $\gamma$ tends to $s/d$, the ramp of (18) narrows to a step. Remark 13 (i) concludes that, for
# the paper's two laws, (18) is never worse than (11). The step is that of the *equal* split, so
# this argument needs the equal split to be the best one. The second method evaluates the printed
# integral next to the limit, and we compare it with a search for (11) over unequal splits too.
#
# The remark speaks of convergence in the sup-norm. The ramps are continuous and the step is not, so
# they converge only off its edge, and hence in the mean. That is all that the argument needs.

# %%
trials.remark_13(report, laws, by_formula, curves)

# %% [markdown]
# Remark 15 carries this over to (20) and (12). At the thresholds $(s, s)$ of Figure 4 we never find
# (20) above (12), though for our Pareto law they can be equal. But if one component has a low
# threshold, the best split for (12) gives that component up at a cost of 1/2, and is far from
# equal. Then (20) is still valid but can be the worse bound, as in the first two rows below. The
# paper's dual bound is the smaller of (20) and (21). It beats (12) in the second row, and not in
# the first. The second method confirms the second row: it takes (20) by quadrature and Nelder–Mead,
# and (12) by a constrained minimiser.

# %%
risks = [vectors.ProductLogNormal(-0.2, 1)] * 3
lopsided = np.array([[1.0, 7], [2, 15], [5, 15], [15, 15]])
apart = pd.DataFrame(
    {
        "$s_1$": lopsided[:, 0].astype(int),
        "$s_2$": lopsided[:, 1].astype(int),
        "standard (12)": vectors.standard_tail_probability(risks, lopsided),
        "(20)": vectors.dual_tail_probability(risks, lopsided, families="box"),
        "(21)": vectors.dual_tail_probability(risks, lopsided, families="total"),
    }
)
report.table(
    "unequal_thresholds",
    apart,
    r"**Upper bounds on $P(S \ge (s_1, s_2))$**, rounded up, for three log-normal risks with the "
    r"paper's $\mu = -0.2$ and $\sigma = 1$.",
    formats=".4f",
    upper=["standard (12)", "(20)", "(21)"],
    at_most=1,
)
trials.remark_15(report, every, lopsided[1], apart["(20)"][1] - apart["standard (12)"][1])
report.compare("dual-")

# %% [markdown]
# ## Figures 5 and 6: VaR as a curve
#
# A vector has no single quantile. Its *lower-orthant VaR* is the curve of thresholds at which
# $P(S < s)$ reaches the level $\alpha$, and its *upper-orthant VaR* the curve at which $P(S \ge s)$
# falls to $1 - \alpha$ (Definition 17). The curves of the bounds are conservative whatever the
# dependence. We try them on equal risks, on independent ones, and on a coupling that pairs the
# large losses in opposite order.


# %%
def lower_curves(law):
    bound = partial(vectors.standard_min_cdf, [law] * 2)
    return vectors.lower_orthant_var(bound, levels, steps=points, rtol=1e-4, vectorized=True)


def upper_curves(law):
    bound = partial(vectors.dual_tail_probability, [law] * 3, families=["box", "total"])
    return vectors.upper_orthant_var(bound, levels, steps=points, rtol=1e-4, vectorized=True)


var_curves = {}
for number, d, find, method, caption in (
    (5, 2, lower_curves, "sharp", "Worst lower-orthant VaR of two risks."),
    (6, 3, upper_curves, "dual", "Upper-orthant VaR from the dual bound, for three risks."),
):
    figure, axes = plt.subplots(1, 2, figsize=(8.4, 4.6))
    for ax, (name, law) in zip(axes, laws.items(), strict=True):
        var_curves[d, name] = dict(zip(levels, find(law), strict=True))
        lighter = find(vectors.MultivariatePareto(lighter_theta)) if name == "Pareto" else None
        for i, level in enumerate(levels):
            look = style(method, i + 1)
            ax.plot(*var_curves[d, name][level].T, label=rf"$\alpha = {level}$", **look)
            if lighter is not None:
                label = rf"$\alpha = {level}$, $\theta = {lighter_theta}$"
                ax.plot(*lighter[i].T, label=label, **look | {"linestyle": ":", "linewidth": 1})
        ax.set(title=name, xlabel="threshold $s_1$", ylabel="threshold $s_2$")
        ax.set(xscale="log", yscale="log")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    report.figure(f"figure_{number}", figure, f"**Figure {number}.** {caption}")
trials.conservative_var(report, var_curves, laws, by_formula, rng)
report.compare("var")

# %% [markdown]
# ## Figure 7: more risks
#
# The figure has five risks. We also try the bounds on 1,000, at one threshold.

# %%
figure, axes = plt.subplots(1, 2, figsize=(8.4, 4))
for ax, columns in zip(axes, (BELOW, ABOVE), strict=True):
    draw(ax, ("log-normal", 5), columns)
    ax.legend()
report.figure("figure_7", figure, "**Figure 7.** Lower and upper bounds for five log-normal risks.")

if report.applies("figure-7-many-risks"):
    s = 1000 * laws["log-normal"].components[0].ppf(0.999)
    trials.many_risks(report, by_formula["log-normal"], bounds(laws["log-normal"], 1000, [s]))
report.compare("figure-7")
