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

import riskbounds as rb
from riskbounds import copulas, exact, partial, sums, systems
from riskbounds.reporting import Report, style

report = Report("puccetti_rueschendorf_2012", output_dir, globals())
frank = copulas.Frank(delta)
by_threshold = pd.Index(thresholds, name="$s$")


def near(target, rtol):
    return lambda found: np.allclose(found, target, rtol=rtol, atol=0)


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

if report.applies("figure-1-below-ep10"):
    at_marks, at_5 = np.searchsorted(grid, marks), np.searchsorted(grid, 5)
    attained, equal = np.array([b.lower for b in ranges]), [(delta, theta, theta, 1 / 3)] * 3
    report.trial(
        "figure-1-below-standard",
        lambda bound: np.all((bound < 0.99 * standard)[grid >= 3]),
        dual,
        wrong=standard,
    )
    report.trial(
        "figure-1-dual-accurate", near(attained, 0.01), dual[at_marks], wrong=standard[at_marks]
    )
    report.trial(
        "figure-1-one-unknown",
        near([second.dual_bound(equal, s) for s in marks], 1e-5),
        dual[at_marks],
        wrong=standard[at_marks],
    )
    report.trial(
        "figure-1-star-below",
        lambda upper: np.all(upper < attained),
        np.array([b.upper for b in sharp]),
        wrong=dual[at_marks],
    )
    report.statement(
        "figure-1-below-ep10",
        np.all(dual <= ep10),
        value=dual[at_5] - ep10[at_5],
        second=second.dual_bound(equal, 5) - second.conditional_standard_bound(delta, theta, 5),
    )
    # EP10 is rounded up by at most 0.1%, so it lies between `ep10` and 0.999 times that.
    report.trial(
        "figure-1-crossing",
        lambda bound: np.all(np.where(grid <= 8, bound > ep10, bound < 0.999 * ep10)),
        dual,
        wrong=standard,
    )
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
found = np.array(
    [[rb.dual_tail_probability(one.reduce(), s) for s in ends] for one in [*readings, inferred]]
)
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
    misses = found - np.array(printed, float)
    report.trial(
        "model-readings",
        lambda rows: np.all(abs(rows) > 1e-4) and np.all(rows[[1, 4]] * [1, -1] > 0),
        misses[:-1],
        wrong=misses,
    )

# %% [markdown]
# ## Table 1
#
# We compute the table in that inferred model. The **parameterized** dual bound is the least one
# over a lattice of weights. The paper describes its last column as upper bounds on that column,
# found by the rearrangement algorithm. This algorithm approximates the sharp bound of a reduced
# problem, so our row has that bound, for the best weights. The paper prints no weights.

# %%
rows, best = [], []
for s in thresholds:
    weighted = systems.weighted_tail_probability(inferred, s, search="lattice", steps=lattice_steps)
    standard = rb.standard_tail_probability(inferred.reduce(), s)
    dual = rb.dual_tail_probability(inferred.reduce(), s)
    bracket = rb.max_tail_probability(weighted.risks, s)
    rows.append([standard, dual, weighted.value, bracket.upper, bracket.lower])
    best.append(", ".join(f"{share:.0f}" for share in lattice_steps * weighted.weights[:, 0]))

columns = ["standard", "dual", "weighted", "numerical"]
headings = ["Standard bound", "Dual bound", "Par. dual bound", "Num. upper bound"]
rebuilt = pd.DataFrame(rows, by_threshold, [*columns, "attained"])
cells = rebuilt[columns].map("{:.6f}".format)

if report.applies("model-consistent"):
    cells = cells.apply(lambda column: [f"table-1-{column.name}-{s}" for s in thresholds])
    published = cells.map(report.published).astype(float)
    again, thirds = published * np.nan, [(delta, index, index, 1 / 3) for index in leaf_thetas]
    for s in thresholds:
        least, chosen = second.weighted_bound(thirds, s, lattice_steps)
        rearranged = second.rearranged_tail([second.upper_quantile(pair) for pair in chosen], s)
        evenly = second.standard_bound(thirds, s), second.dual_bound(thirds, s)
        again.loc[s] = [*evenly, least, rearranged]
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
    matched = [
        int((abs(ours - published)[["dual", "weighted"]] <= 2e-5).sum().sum())
        for ours in (rebuilt, again)
    ]
    report.statement("model-consistent", matched[0] < 12, value=matched[0], second=matched[1])
    report.trial(
        "table-1-upper-bounds",
        lambda bound: np.all(bound <= published["numerical"]),
        rebuilt["weighted"],
        wrong=rebuilt["dual"],
    )
    report.trial(
        "table-1-good-quality",
        near(rebuilt["attained"], 0.01),
        rebuilt["weighted"],
        wrong=rebuilt["dual"],
    )
    above = published / rebuilt[columns] - 1
    report.text(
        f"""
        {matched[0]} of the 12 cells in the two dual columns agree to within 0.00002. That is our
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


def falling(table):
    return np.all(table.to_numpy()[:, 1:] < 0.99 * table.to_numpy()[:, :-1])


chain = rebuilt[columns[:3]]
report.trial("figure-2-order", falling, chain, wrong=chain.assign(weighted=chain["dual"]))
chain = corrected[["standard", "dual", "lattice weights", "sharp, at most"]]
unweighted = chain.assign(**{"lattice weights": chain["dual"]})
report.trial("figure-2-corrected-order", falling, chain, wrong=unweighted)
report.compare("figure-2")

# %% [markdown]
# ## The theorems for single laws
#
# The paper gives no numbers for its theorems. We try them on four binomial risks, each with four
# trials, for which a linear programme over all joint laws gives the sharp bounds. Lower bounds are
# tried at $s = 2.4$ and $4.4$, and upper bounds at $s = 7.5$ and $9.5$. No total equals the first
# two, weighted or not, so that there $P(S \ge s) = P(S > s)$.
#
# By Theorem 2.1 a), $M(s)$ is the largest $p$ for which the top $p$ of every risk can be arranged
# so that the total is always at least $s$. By Theorem 2.8, it is also the least
# $\sum_i E g_i(X_i)$ over functions whose sum is at least the indicator of $S \ge s$. Steps for the
# $g_i$ give the standard bound, and ramps the dual bound. Under *positive orthant dependence*
# (PLOD, PUOD) the risks are small together, or large together, at least as often as independent
# ones, and Theorem 3.1 improves the standard bound.

# %%
binomials = [stats.binom(4, p) for p in (0.2, 0.3, 0.4, 0.5)]
masses = [law.pmf(range(5)) for law in binomials]
cases = [("lower", 2.4), ("lower", 4.4), ("upper", 7.5), ("upper", 9.5)]
outward = np.array([-1, -1, 1, 1])


def each_case(bound, *risks, **options):
    return np.array([float(bound(*risks, s, side=side, **options)) for side, s in cases])


def programme(risks, s, side):
    return exact.tail_probability(risks, s, side=side).value


def encloses(truth):
    return lambda bounds: np.all(outward * (bounds - truth) > -1e-8) and np.all(bounds[..., 0] > 0)


def improves(truth, other):
    return lambda bounds: encloses(truth)(bounds) and np.all(outward * (other - bounds) > 1e-3)


def rearranges(side):
    def test(tails):
        top = side == "upper"
        edges = [
            (p if top else 1 - p, s)
            for p, (way, s) in zip(tails, cases, strict=True)
            if way == side
        ]
        return all(
            second.can_rearrange(masses, mass - 1e-4, s, top)
            and not second.can_rearrange(masses, mass + 1e-4, s, top)
            for mass, s in edges
        )

    return test


truth = second.sharp_tails(masses, cases)
by_programme = each_case(programme, binomials)
standard = each_case(rb.standard_tail_probability, binomials)
dual = each_case(rb.dual_tail_probability, binomials)
# The usual wrong answer: what happens if all risks move together.
totals = sum(law.ppf(np.linspace(0.0005, 0.9995, 1000)) for law in binomials)
together = np.array([np.mean(totals >= s) for _, s in cases])

report.trial("single-rearrangement", rearranges("upper"), by_programme, wrong=standard)
report.trial("single-rearrangement-lower", rearranges("lower"), by_programme, wrong=together)
report.trial("single-standard", encloses(truth), standard, wrong=together)
report.trial("single-dual", improves(truth, standard), dual, wrong=standard)
report.trial(
    "single-moment-lower",
    lambda bounds: np.all((bounds > 0)[:2] & (bounds <= truth)[:2]),
    each_case(sums.conditional_moment_tail_probability, binomials),
    wrong=together,
)

functions = [exact.tail_probability(binomials, s, side=side).potentials for side, s in cases]
report.trial(
    "single-duality",
    lambda found: near(truth, 1e-7)(
        [second.dual_value(masses, g, *case) for g, case in zip(found, cases, strict=True)]
    ),
    functions,
    wrong=[0.97 * np.array(g) for g in functions],
)
common = np.mean(exact.tail_probability([binomials[1]] * 4, 7.5).potentials, axis=0)
largest = second.sharp_tails([masses[1]] * 4, [("upper", 7.5)])
report.trial(
    "single-duality-equal",
    lambda g: near(largest, 1e-7)(second.dual_value([masses[1]] * 4, [g] * 4, "upper", 7.5)),
    common,
    wrong=1.0 * (np.arange(5) >= 2),
)

# Two risks reach 8 at most, so they get thresholds of their own.
two, two_cases = binomials[2:], [("lower", 1.5), ("lower", 2.5), ("upper", 4.5), ("upper", 5.5)]
two_standard = [rb.standard_tail_probability(two, s, side=side) for side, s in two_cases]
two_orthant = [partial.orthant_tail_probability(two, s, side=side) for side, s in two_cases]
free, positive = (second.sharp_tails(masses[2:], two_cases, orthant=on) for on in (False, True))
report.trial("single-two-risks", near(free, 1e-7), two_standard, wrong=two_orthant)
report.trial("orthant-two-risks", near(positive, 1e-7), two_orthant, wrong=two_standard)

orthant = each_case(partial.orthant_tail_probability, binomials)
positive = second.sharp_tails(masses, cases, orthant=True)
report.trial("orthant-bounds", improves(positive, standard), orthant, wrong=standard)
frechet = {
    "lower": lambda *u: np.maximum(1 - sum(u), 0),
    "upper": lambda *u: np.maximum(sum(u) - 3, 0),
}
trivial = [
    partial.improved_standard_tail_probability(binomials, s, frechet[side], side=side)
    for side, s in cases
]
report.trial(
    "orthant-trivial", lambda bounds: np.allclose(bounds, standard), trivial, wrong=orthant
)
report.compare("single", "orthant")

# %% [markdown]
# The remaining results for single laws need continuous risks. The *conditional moment* bound is the
# largest $p$ for which the risks' means over their top $p$ add up to $s$. *Mixing* arranges a
# window of each risk to the constant sum $s$. We compare both with a rearrangement algorithm, and
# look at scenarios from the couplings that attain the sharp bounds.

# %%
exp, normal, uniform, lomax = stats.expon(), stats.norm(), stats.uniform(), stats.lomax(2)
bounded, unbounded = [stats.beta(1, 2)] * 4, [lomax] * 3
is_sharp = near(second.rearranged_tail([law.isf for law in bounded], 2.5), 1e-3)
union = rb.standard_tail_probability(bounded, 2.5)
moments = sums.conditional_moment_tail_probability(bounded, 2.5)
report.trial("moments-sharp", is_sharp, moments, wrong=union)
report.trial("moments-mixing", is_sharp, sums.mixing_tail_probability(bounded, 2.5), wrong=union)

worst = rb.max_tail_probability(unbounded, 30, rtol=1e-6)
rearranged = second.rearranged_tail([lomax.isf] * 3, 30)
report.trial(
    "moments-unbounded",
    lambda bound: bound > 1.01 * rearranged,
    sums.conditional_moment_tail_probability(unbounded, 30),
    wrong=worst.upper,
)


def same_event(event, parts):
    return np.mean(event[:, None] != parts) < 1e-4


def shuffled(scenarios):
    return np.random.default_rng(0).permuted(scenarios, axis=0)


scenarios = worst.sample(50_000)
report.trial(
    "attained-worst",
    lambda x: same_event(x.sum(axis=1) >= 30 - 1e-3, x >= lomax.isf(rearranged)),
    scenarios,
    wrong=shuffled(scenarios),
)
# Three uniform risks can be mixed to 0.9 on their bottom 0.6, and on no more, as the mean shows.
scenarios = rb.min_tail_probability([uniform] * 3, 0.9, rtol=1e-6).sample(50_000)
report.trial(
    "attained-best",
    lambda x: same_event(x.sum(axis=1) <= 0.9 + 1e-5, x <= 0.6),
    scenarios,
    wrong=shuffled(scenarios),
)
gaps = np.array([1e-2, 1e-4, 1e-6])
report.trial(
    "attained-example",
    lambda tails: np.all(tails <= 2 * gaps),
    np.array([rb.min_tail_probability([uniform] * 2, 1 - gap).upper for gap in gaps]),
    wrong=1 - (1 - gaps) ** 2 / 2,
)

shifted = [stats.lomax(index, loc=1) for index in (1.5, 2, 2.5)]
even = sum(law.sf(5) for law in shifted)
report.trial(
    "splits-restricted",
    near(second.splits_bounds(shifted, 15, floor=1), 1e-4),
    [rb.standard_tail_probability(shifted, 15, side=side) for side in ("lower", "upper")],
    wrong=[max(even - 2, 0), even],
)
report.compare("moments", "attained", "splits")

# %% [markdown]
# ## The theorems for systems of pairs
#
# The same binomial risks now have Frank(2) pairs: in a star, in a series, or all six. The linear
# programme over the joint law of the four risks knows nothing of conditioning or of the reduction,
# so it can judge both, on the lower side as on the upper.

# %%
joined = copulas.Frank(2)
star, series, pairwise = (
    build(binomials, joined)
    for build in (systems.System.star, systems.System.series, systems.System.pairwise)
)
apart = systems.System([systems.Pair((i, i + 1), binomials[i : i + 2], joined) for i in (0, 2)])


def solved(system):
    return second.sharp_tails(masses, cases, [block.indices for block in system.blocks], delta=2)


def pins(truth):
    return lambda ends: (
        near(truth, 0.01)(ends) and np.all((ends[0] <= truth + 1e-8) & (truth <= ends[1] + 1e-8))
    )


def with_hub(shares):
    return star.reduce(np.column_stack([shares, np.eye(3)]))


overlapping = [star, series, pairwise]
truth = np.array([solved(system) for system in overlapping])
standard, dual = (
    np.array([each_case(bound, system.reduce()) for system in overlapping])
    for bound in (rb.standard_tail_probability, rb.dual_tail_probability)
)
reduction = np.array([each_case(programme, system.reduce()) for system in (star, series)])
weighted = each_case(systems.weighted_tail_probability, star, search="lattice", steps=3)

names = [f"{side} bound at {s}" for side, s in cases]
methods = ["sharp", "dual, best weights in thirds", "sharp, reduced", "dual", "standard"]
report.table(
    "binomial_star",
    pd.DataFrame(
        [truth[0], weighted, reduction[0], dual[0], standard[0]],
        pd.Index(methods, name="method"),
        names,
    ),
    r"**A star of four binomial risks.** Bounds on $P(S \ge s)$, rounded outwards. The last three "
    "rows have equal weights. The dual and standard bounds are the best that our search finds.",
    formats=".3f",
    lower=names[:2],
    upper=names[2:],
)

of_sums = each_case(programme, apart.reduce())
report.trial("system-apart", near(solved(apart), 1e-7), of_sums, wrong=by_programme)
conditioned = [systems.conditional_tail_probability(star, s, side=side) for side, s in cases]
conditioned = np.array([[found.lower, found.upper] for found in conditioned])
for side, at in (("lower", slice(0, 2)), ("upper", slice(2, 4))):
    report.trial(
        f"system-star-{side}",
        pins(truth[0, at]),
        conditioned[at].T,
        wrong=[reduction[0, at]] * 2,
    )
report.trial("system-reduction", encloses(truth[:2]), reduction, wrong=together)
report.trial(
    "system-strict",
    lambda bounds: np.all(outward * (bounds - truth[:2]) > 0.01),
    reduction,
    wrong=truth[:2],
)
report.trial("system-standard", encloses(truth), standard, wrong=together)
report.trial("system-dual", improves(truth, standard), dual, wrong=standard)

no_hub = each_case(programme, binomials[1:])
for name, shares in (("bound", [0.25, 0.25, 0.5]), ("positive", [0, 0, 1])):
    bounds = each_case(programme, with_hub(shares))
    report.trial(f"weights-{name}", encloses(truth[0]), bounds, wrong=no_hub)
report.trial("weights-best", improves(truth[0], reduction[0]), weighted, wrong=dual[0])
report.compare("system", "weights")

# %% [markdown]
# ## Our code beside closed forms
#
# These test the library, not the paper. An upper bound is on $P(S \ge s)$, and a lower bound on
# $P(S > s)$. PQD means both PLOD and PUOD. Sums of normal risks with Gaussian copulas are normal,
# which gives closed forms for the systems.

# %%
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
report.table("methods", table, "**Each method beside a closed form.**", formats=".5f")
for name, (_, _, value, formula) in examples.items():
    report.trial(f"method-{name}", near(formula, 1e-5), value, wrong=1.01 * value, value=value)
report.compare("method")

# %% [markdown]
# ## Statements that do not hold as printed
#
# A small example settles each. Theorem 2.5 has its inequality the wrong way round. That the dual
# bounds always improve on the standard ones has an exception, on the lower side and at an atom of
# the total. For equal risks with a rising density, one unknown is not enough to find the best dual
# bound. The others are slips, of the text or of its conversion. None affects the figures or
# Table 1.

# %%
excess = worst.lower - sums.mixing_tail_probability(unbounded, 30)
again = second.mixing_level(lomax, 3, 30) - (1 - rearranged)
report.statement("slip-theorem-2.5", excess <= 0, value=excess, second=again)

excess = (1 - worst.upper) - worst.upper
again = lomax.sf(lomax.ppf(rearranged)) - rearranged
report.statement("slip-theorem-2.1", excess <= 0, value=excess, second=again)

coins, halves = [stats.bernoulli(0.5)] * 2, [np.full(2, 0.5)] * 2
# The printed formula is that of the least P(S > s). Two coins have S >= 1 just if S > 0.5.
excess = rb.min_tail_probability(coins, 0.5).lower - rb.min_tail_probability(coins, 1).upper
again = second.sharp_tails(halves, [("lower", 1)])[0] - (1 - second.rearranged_bottom(halves, 1))
report.statement("slip-theorem-2.1-lower", abs(excess) < 1e-9, value=excess, second=again)

gain = rb.dual_tail_probability(coins, 1, **lower)
gain -= rb.standard_tail_probability(coins, 1 - 1e-6, **lower)
again = np.subtract(*second.lower_bounds_for_coins(1))
report.statement("slip-dual-lower-atoms", gain >= 0, value=gain, second=again)

rising = [stats.beta(2, 1)] * 2
excess = sums.equal_dual_tail_probability(rising, 1.8) - rb.dual_tail_probability(rising, 1.8)
again = np.subtract(*second.dual_bounds_for_rising_density(1.8))
report.statement("slip-one-unknown", abs(excess) < 1e-6, value=excess, second=again)

levels = 1 - np.geomspace(0.5, 1e-6, 30)
as_written = 1 - max(t for t in levels if sums.conditional_moment_var(coins, t) <= 2 + 1e-6)
excess = rb.max_tail_probability(coins, 2).lower - as_written
again = second.sharp_tails(halves, [("upper", 2)])[0] - second.printed_moment_bound(halves, 2)
report.statement("slip-theorem-2.3", excess <= 0, value=excess, second=again)

below = float(rb.pair_sum([uniform] * 2, copulas.Independence()).cdf(0.5))
excess = rb.max_tail_probability([uniform] * 2, 0.5 + 1e-9).lower - below
again = second.two_risk_tail(uniform, 0.5) - second.independent_cdf(uniform, 0.5)
report.statement("slip-display", excess <= 0, value=excess, second=again)

rise = np.diff([sums.conditional_moment_var([uniform] * 3, t) for t in (0.2, 0.6)])[0]
again = np.diff([second.window_mean(uniform, 3, t, 1) for t in (0.2, 0.6)])[0]
report.statement("slip-window-mean", rise <= 0, value=rise, second=again)

dropped = max(0, *(k * lomax.sf(1 / k) - 2 for k in (1, 2, 3)))
excess = sums.equal_standard_tail_probability(unbounded, 1, side="lower") - dropped
again = np.subtract(*second.equal_lower_bounds(lomax, 3, 1))
report.statement("slip-5.2b", abs(excess) < 1e-9, value=excess, second=again)

given = 1 - float(joined.conditional_tail(lomax.sf(1), lomax.sf(3)))
excess = given - lomax.cdf(1 - 3 / 3)
again = second.conditional_cdf_excess(1, 3, delta=2, theta=2, count=3)
report.statement("slip-conditional-law", abs(excess) < 1e-9, value=excess, second=again)
report.compare("slip")
