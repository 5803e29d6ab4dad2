# %% [markdown]
# # Bounds for sums of vector-valued risks
#
# Each of $d$ risks is now a vector of $k$ losses, say one per line of business, with a known joint
# law. How the risks depend on each other is unknown. With sums and inequalities taken component by
# component, Embrechts and Puccetti (2006) bound two probabilities of the total $S$:
#
# $$m(s) = \inf P(S < s), \qquad M(s) = \sup P(S \ge s).$$
#
# The first is the chance that no line reaches its threshold, the second that all do. For $k > 1$
# these are different problems. The paper calls the number of risks $n$, and its examples have $k =
# 2$.
#
# The paper has no tables, and we had its captions but not its images. The figures are rebuilt from
# their description, with ranges and levels of our choice, and checked against the text.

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
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

import riskbounds as rb
from riskbounds import copulas, exact, vectors
from riskbounds.reporting import Report, style

report = Report("embrechts_puccetti_2006", output_dir, globals())
rng = np.random.default_rng(seed)
square = vectors.UniformCube(2)
DRAWS = 200_000


def near(events, probability):
    """Whether a simulated frequency lies within five standard errors of a probability."""
    return abs(events.mean() - probability) <= 5 * np.sqrt(probability * (1 - probability) / DRAWS)


# %% [markdown]
# ## Standard bounds, and Example 7
#
# Split $s$ into vectors $u_1 + \dots + u_d$, and write $\bar F_i(u) = P(X_i \ge u)$. The *standard
# bounds* (11) and (12) take the best split in
#
# $$m(s) \ge \sum_i F_i(u_i) - d + 1, \qquad
#   M(s) \le \frac12 \sum_i \bigl(1 + \bar F_i(u_i) - F_i(u_i)\bigr).$$
#
# The second corrects an earlier formula, $\bar F_1(u_1) + \bar F_2(u_2)$. Example 7 refutes that
# one with two risks that are uniform on the unit square: it gives 0 at $s = (1, 1)$, yet the total
# is exactly $s$ if the second risk mirrors the first.

# %%
mirrored = vectors.uniform_coupling([square] * 2, [1, 1], DRAWS, rng=rng).sum(axis=1)
report.value("example-7-earlier-formula", square.sf(1, 0) + square.sf(0, 1))
report.value("example-7-attained", np.all(mirrored >= 1, axis=1).mean())
report.value("example-7-standard", vectors.standard_tail_probability([square] * 2, [1, 1]))
one_line = rb.standard_tail_probability([stats.uniform()] * 2, 1.5)
report.statement(
    "example-standard-best",
    vectors.standard_tail_probability([square] * 2, [1.5, 1]) <= one_line + 1e-9,
    value=one_line,
    second=vectors.uniform_max_tail_probability([square] * 2, [1.5, 1]),
)
report.compare("example")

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
    "**Figure 1.** The coupling of Theorem 10, mirrored as in the paper. A scenario keeps its "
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
# couplings of a grid of 10 by 10 cells confirms that no coupling does better.

# %%
s = np.array([1.6, 1.3])
total = vectors.uniform_coupling([square] * 2, s, DRAWS, rng=rng).sum(axis=1)
least = vectors.uniform_min_cdf([square] * 2, s)
most = vectors.uniform_max_tail_probability([square] * 2, s)
centres = [exact.Atoms(np.indices((10, 10)).reshape(2, -1).T / 10 + 0.05)] * 2
by_lp = [
    exact.expectation(lambda x, y: np.all(x + y < s - 1e-9, axis=1), centres, side="lower").value,
    exact.tail_probability(centres, s).value,
]
report.statement(
    "uniform-theorem-8",
    near(np.all(total < s, axis=1), least)
    and near(np.all(total >= s, axis=1), most)
    and np.allclose(by_lp, [least, most]),
)
x, cut = centres[0].values, 0.5
image = np.where(np.all(x < cut, axis=1, keepdims=True), x, 1 + cut - x)
leaves = np.any(image > 1, axis=1).mean()
report.statement("uniform-theorem-8-map", leaves == 0, value=leaves, second=2 * cut * (1 - cut))

agrees = []
for k in (2, 3, 4):
    cubes, s = [vectors.UniformCube(k)] * (k + 1), k + np.linspace(0.1, 0.3, k)
    most = vectors.uniform_max_tail_probability(cubes, s)
    total = vectors.uniform_coupling(cubes, s, DRAWS, rng=rng).sum(axis=1)
    agrees += [
        near(np.all(total >= s, axis=1), most),
        np.isclose(vectors.uniform_tail_probability_bound(cubes, s), most),
    ]
report.statement("uniform-theorem-10", all(agrees), detail="Checked for $k$ = 2, 3 and 4")
(a, b), (first, second) = edges, draws[part > 0, :2].T
printed = np.stack([a - first - a / b * second, b / a * first]).T
report.statement("uniform-remark-11-i", np.allclose(printed, draws[part > 0, 1:]))
product = rb.max_tail_probability([stats.uniform()] * 3, 2.25).upper ** 2
most = vectors.uniform_max_tail_probability([square] * 3, [2.25, 2.25])
report.statement(
    "uniform-remark-11-iv",
    product < most,
    detail=f"At $s = (2.25, 2.25)$ it gives {product:.4f}, and the best coupling {most:.4f}",
)
below = surfaces["dual bound on $m(s)$"]
report.statement(
    "uniform-figure-2",
    below[points // 2, points // 2] > 0
    and np.all(below <= vectors.comonotonic_cdf([square] * 3, mesh) + 1e-12),
)
report.compare("uniform")

# %% [markdown]
# ## Dual bounds
#
# Let all risks be non-negative, with the same law. If a function $f$ has
# $f(x_1) + \dots + f(x_d) \ge 1$ whenever $x_1 + \dots + x_d \ge s$, and is never negative, then
# $M(s) \le d\,E f(X)$; such an $f$ is *admissible*, and there is a mirror image for $m$. Steps give
# the standard bounds, and ramps that start at a point $\gamma < s/d$ do better. For $m$ it is (18),
#
# $$m(s) \ge 1 - d \int_0^1 \bigl(1 - F(\gamma + t (s - d\gamma))\bigr)\,dt.$$
#
# For $M$, the paper's *dual bound* is the better of two ramps in the sum of the components: (20),
# confined to a box, and (21), which is not. We add a third, the univariate dual bound for a single
# component. None of these integrals grows with $d$.
#
# The risks are bivariate Pareto, or have two independent log-normal components. The paper only
# cites its Pareto law. **We assume** $P(X > (x, y)) = (1 + x + y)^{-\theta}$, which has no mean at
# $\theta = 0.9$.

# %%
laws = {
    "Pareto": vectors.MultivariatePareto(theta),
    "log-normal": vectors.ProductLogNormal(mu, sigma),
}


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
    "**Lower bounds on $P(S < (s, s))$.** *Comonotonic* means that all risks are equal.",
    formats=dict.fromkeys(BELOW.values(), ".6f"),
)
shown = table[["(12)", "(20)", "(21)", "dual", "component", "equal above"]].rename(columns=ABOVE)
report.table(
    "table_above",
    shown.reset_index(),
    r"**Upper bounds on $P(S \ge (s, s))$.** For two risks, (20) is trimmed as in Remark 15.",
    formats=dict.fromkeys(shown, ".6f"),
)
five = table.loc["log-normal", 5].iloc[0]
report.finding(
    f"For five log-normal risks at $s = ({thresholds[1]}, {thresholds[1]})$ the dual bounds raise "
    f"the lower bound on $P(S < s)$ from {five['(11)']:.3f} to {five['(18)']:.3f}, and cut the "
    rf"upper bound on $P(S \ge s)$ from {five['(12)']:.3f} to {five['dual']:.3f}."
)
gain = (1 - table["component"] / table["dual"]).loc["Pareto"].max()
if gain > 0:
    report.finding(
        "For the Pareto law, the univariate dual bound of a single component is up to "
        rf"{gain:.1%} below the paper's dual bound on $P(S \ge s)$ in our table."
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
    (3, BELOW, "Lower bounds. For two risks the standard and the dual bound coincide."),
    (4, ABOVE, "Upper bounds. The dual bound is lower even for two risks."),
):
    figure, axes = plt.subplots(2, 2, figsize=(8.4, 6.4))
    for ax, case in zip(axes.flat, [(name, d) for name in laws for d in (2, 3)], strict=True):
        draw(ax, case, columns)
    axes[0, 0].legend()
    report.figure(f"figure_{number}", figure, f"**Figure {number}.** {caption}")

# %% [markdown]
# That a bound *cannot* be improved does not show in a plot. So we draw 40 vectors from each law,
# and solve the linear programme over all couplings of two such samples. It meets (11), and stays
# well below (12).


# %%
def sample(name, size):
    if name == "Pareto":
        return rng.exponential(size=(*size, 2)) / rng.gamma(theta, size=(*size, 1))
    return rng.lognormal(mu, sigma, (*size, 2))


rows = []
for name, law in laws.items():
    samples, s = list(sample(name, (2, 40))), np.full(2, 2 * law.components[0].ppf(0.85))
    atoms = [exact.Atoms(values) for values in samples]
    below = exact.expectation(lambda x, y, s=s: np.all(x + y < s, axis=1), atoms, side="lower")
    rows.append(
        {
            "law": name,
            "$s$": s[0],
            "sharp $m$": below.value,
            "(11)": vectors.standard_min_cdf(samples, s),
            "sharp $M$": exact.tail_probability(atoms, s).value,
            "(12)": vectors.standard_tail_probability(samples, s),
        }
    )
sharp = pd.DataFrame(rows)
report.table("two_samples", sharp, "**Sharp and standard bounds** for two samples.", formats=".4f")

every = pd.concat(curves, names=["law", "d", "s"])
two, three = (every.xs(d, level="d") for d in (2, 3))
report.statement(
    "figure-3-two-risks",
    np.allclose(sharp["sharp $m$"], sharp["(11)"]) and np.all(two["(18)"] <= two["(11)"] + 1e-8),
)
useful = three[three[["(11)", "(18)"]].max(axis=1) > 0]
report.statement("figure-3-three-risks", np.all(useful["(18)"] > useful["(11)"] + 1e-6))
low = bounds(laws["Pareto"], 3, [1]).iloc[0]
report.statement(
    "figure-3-all-thresholds",
    low["(18)"] > low["(11)"],
    value=low["(18)"],
    second=max(3 * laws["Pareto"].cdf(1, 1) - 2, 0),
)
for name, found in (("two", two), ("three", three)):
    useful = found[found["(12)"] < 0.9]
    report.statement(
        f"figure-4-{name}-risks",
        np.all(useful["dual"] < useful["(12)"] - 1e-6),
        detail="At every plotted threshold where (12) is below 0.9",
    )
report.statement(
    "figure-4-comonotonic",
    np.all(every["(18)"] <= every["equal below"]) and np.all(every["equal above"] <= every["dual"]),
)
report.compare("figure-3", "figure-4")

# %% [markdown]
# The same curves test the remarks of Section 5. For admissibility we try random points that add up
# to the threshold, where a dual function has the least room.

# %%
worst = []
for family, d in [("pair", 2), *((f, d) for f in ("maximum", "box", "total") for d in (2, 3, 5))]:
    for _ in range(20):
        s = rng.uniform(1, 5, 2)
        x = s * rng.dirichlet(np.full(d, rng.choice([0.3, 3])), (2000, 2)).transpose(0, 2, 1)
        if family == "maximum":
            x[..., rng.integers(2)] *= rng.random()
        f = vectors.dual_function(x, d, s, rng.random(2) * s / d, family=family).sum(axis=1)
        worst.append(f.max() if family == "maximum" else 1 - f.min())
report.statement("dual-admissible", max(worst) < 1e-9, detail="400,000 random points were tried")

report.statement("dual-remark-13-i", np.all(every["(18)"] >= every["(11)"] - 1e-8))
component = laws["log-normal"].components[0]
diagonal, s = [vectors.Joined([component] * 2, copulas.Comonotonic())] * 3, 3 * component.ppf(0.95)
report.statement(
    "dual-remark-13-ii",
    np.allclose(
        [
            1 - vectors.dual_min_cdf(diagonal, [s, s]),
            vectors.dual_tail_probability(diagonal, [s, s], families="total"),
        ],
        rb.dual_tail_probability([component] * 3, s),
    ),
)
report.statement("dual-remark-15-limit", np.all(every["(20)"] <= every["(12)"] + 1e-8))
untrimmed = np.array(
    [
        vectors.dual_tail_probability([law] * 2, [s, s], families="box")
        for law, s in zip(laws.values(), thresholds, strict=True)
    ]
)
report.statement("dual-remark-15-pair", np.all(table["(20)"].xs(2, level="$d$") < untrimmed))
report.statement("dual-21-can-fail", np.any(every["(21)"] > every["(12)"] + 1e-6))
share = np.mean(every["(21)"] < every["(20)"])
report.statement(
    "dual-21-often-better", share > 0.25, detail=f"At {share:.0%} of the points plotted"
)
report.compare("dual")

# %% [markdown]
# ## Figures 5 and 6: VaR as a curve
#
# A vector has no single quantile. Its *lower-orthant VaR* is the curve of thresholds at which
# $P(S < s)$ reaches the level $\alpha$, and its *upper-orthant VaR* the curve at which $P(S \ge s)$
# falls to $1 - \alpha$ (Definition 17). The curves of our bounds hold whatever the dependence.


# %%
def lower_curve(law, level):
    bound = partial(vectors.standard_min_cdf, [law] * 2)
    return vectors.lower_orthant_var(bound, level, steps=points, rtol=1e-4)


def upper_curve(law, level):
    bound = partial(vectors.dual_tail_probability, [law] * 3, families=["box", "total"])
    return vectors.upper_orthant_var(bound, level, steps=points, rtol=1e-4)


safe = []
for number, d, find, method, caption in (
    (5, 2, lower_curve, "sharp", "Worst lower-orthant VaR of two risks."),
    (6, 3, upper_curve, "dual", "Upper-orthant VaR from the dual bound, for three risks."),
):
    figure, axes = plt.subplots(1, 2, figsize=(8.4, 4.6))
    for ax, (name, law) in zip(axes, laws.items(), strict=True):
        total = sample(name, (d, DRAWS // 4)).sum(axis=0)
        for variant, level in enumerate(levels, start=1):
            curve, look = find(law, level), style(method, variant)
            ax.plot(*curve.T, label=rf"$\alpha = {level}$", **look)
            if name == "Pareto":
                lighter = find(vectors.MultivariatePareto(lighter_theta), level)
                label = rf"$\alpha = {level}$, $\theta = {lighter_theta}$"
                ax.plot(*lighter.T, label=label, **look | {"linestyle": ":", "linewidth": 1})
            if d == 2:
                held = vectors.comonotonic_cdf([law] * d, curve)
                seen = np.array([np.all(total < s, axis=1).mean() for s in curve])
            else:
                held = 1 - vectors.comonotonic_tail_probability([law] * d, curve)
                seen = np.array([np.any(total < s, axis=1).mean() for s in curve])
            error = np.sqrt(level * (1 - level) / len(total))
            safe.append(held.min() >= level and seen.min() >= level - 5 * error)
        ax.set(title=name, xlabel="threshold $s_1$", ylabel="threshold $s_2$")
        ax.set(xscale="log", yscale="log")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    report.figure(f"figure_{number}", figure, f"**Figure {number}.** {caption}")
report.statement("var-conservative", all(safe))
report.compare("var")

# %% [markdown]
# ## Figure 7: more risks

# %%
figure, axes = plt.subplots(1, 2, figsize=(8.4, 4))
for ax, columns in zip(axes, (BELOW, ABOVE), strict=True):
    draw(ax, ("log-normal", 5), columns)
    ax.legend()
report.figure("figure_7", figure, "**Figure 7.** The gain of the dual bounds grows with $d$.")

many = bounds(laws["log-normal"], 1000, [1000 * component.ppf(0.999)]).iloc[0]
report.statement(
    "figure-7-many-risks",
    many["(11)"] < many["(18)"] < many["equal below"]
    and many["equal above"] < many["dual"] < many["(12)"],
    detail=f"For 1,000 risks we get {many['dual']:.4f} on $M$ where (12) gives {many['(12)']:.4f}",
)
report.compare("figure-7")
