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
from scipy import optimize, special, stats
from second_methods import rueschendorf_2017 as second

import riskbounds as rb
from riskbounds import copulas, exact, partial
from riskbounds.reporting import Report, level_axis, style

report = Report("rueschendorf_2017", output_dir, globals())
levels = special.expit(np.linspace(*special.logit([0.9, 0.999]), points))
few_levels, sides = [0.9, 0.99, 0.999], ("lower", "upper")


def curve(bound, risks, *args, at=levels, **options):
    return np.array([bound(risks, level, *args, **options) for level in at])


def bonferroni(risks, pairs, method, at=levels):
    return curve(partial.bonferroni_var, risks, pairs, method=method, search="equal", at=at)


def equals(target, rtol=1e-8):
    return lambda found: np.allclose(found, target, rtol=rtol, atol=1e-8)


def rises(chain):
    return np.all(np.diff(chain, axis=0) > 0)


def never_falls(chain):
    return np.all(np.diff(chain, axis=0) > -1e-8)


def encloses(least, most):
    return lambda ends: never_falls([ends[0], least, most, ends[1]])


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


def extremes(function, risks, given=()):
    return [exact.expectation(function, risks, side=side, given=given).value for side in sides]


def cdf_range(risks, at, given=()):
    events = [lambda *x, a=a: np.all(np.transpose(x) <= a, axis=1) for a in at]
    return np.transpose([extremes(event, risks, given) for event in events])


six = geometric(6)
two, three, negated = [six] * 2, [six] * 3, [rb.Discrete(-six.values, six.probabilities)] * 3
corners = np.array(list(product([0, 2, 4], [1, 4], [1, 3])))

for claim, bound, sharp, chances in (
    ("frechet-1.1", partial.frechet_cdf, cdf_range(three, corners), six.cdf(corners)),
    ("frechet-1.7", partial.frechet_survival, cdf_range(negated, -corners), six.sf(corners - 1)),
):
    ends = [bound(three, corners, side=side) for side in sides]
    report.trial(claim, encloses(*sharp), ends, wrong=[chances.prod(axis=1), ends[1]])

triples = np.random.default_rng(0).random((20, 3, 6)) < 0.75
chances = triples @ six.probabilities
events = [lambda *x, a=a: np.all(a[[[0], [1], [2]], np.int_(x)], axis=0) for a in triples]
least, most = np.transpose([extremes(event, three) for event in events])
report.trial(
    "theorem-2.2",
    equals([np.maximum(chances.sum(axis=1) - 2, 0), chances.min(axis=1)]),
    [least, most],
    wrong=[chances.prod(axis=1), most],
)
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
def volume(*x):
    return np.prod(np.add(x, 1), axis=0)


def minimum(*x):
    return np.min(x, axis=0)


def excess(retention):
    return lambda *x: np.maximum(sum(x) - retention, 0)


independence = copulas.Independence()
independent = exact.BlockLaw(range(3), independence)
low, high = exact.hoeffding_bounds(two)
report.trial(
    "theorem-1.1-hoeffding",
    equals(extremes(np.multiply, two)),
    [low, high],
    wrong=[six.mean**2, high],
)
for claim, functions in (
    ("theorem-1.1-lorentz", [volume, minimum]),
    ("remark-1.3-convex", [excess(retention) for retention in range(1, 15)]),
):
    report.trial(
        claim,
        equals([exact.expectation(f, three).value for f in functions]),
        [exact.supermodular_max(f, three) for f in functions],
        wrong=[exact.expectation(f, three, given=independent).value for f in functions],
    )

frank, functions = copulas.Frank(3), [volume, minimum, excess(5)]
grid = np.array(list(product(range(6), repeat=2)))
above_frank = exact.CdfBounds(grid, lower=frank.cdf(*six.cdf(grid.T)))
report.trial(
    "theorem-1.1-orthant",
    equals(
        [exact.expectation(f, two, given=exact.BlockLaw((0, 1), frank)).value for f in functions]
    ),
    [extremes(f, two, above_frank)[0] for f in functions],
    wrong=[extremes(f, two)[0] for f in functions],
)

(low, high), (least, most) = exact.delta_monotone_bounds(volume, three), extremes(volume, three)
report.trial(
    "theorem-1.2",
    encloses(least, most),
    [low, high],
    wrong=[low, 0.97 * high],
    detail=f"The means run from {least:.2f} to {most:.2f}. The lower bound is not attained",
)

# The survival function of the risks is the distribution function of the negated ones.
clayton, grid = copulas.Clayton(2), np.array(list(product(range(6), repeat=3)))
tails = six.sf(grid.T - 1)
between = exact.CdfBounds(-grid, lower=independence.cdf(*tails), upper=clayton.cdf(*tails))
low, high = exact.delta_monotone_bounds(
    volume, three, survival_at_least=independence, survival_at_most=clayton
)
report.trial(
    "theorem-1.2-b",
    encloses(*extremes(lambda *x: volume(*np.negative(x)), negated, between)),
    [low, high],
    wrong=[1.03 * low, high],
)
report.compare("theorem-1", "remark-1.3")

# %% [markdown]
# ## Section 2: side information and duality
#
# Side information adds constraints to the programme. Suppose that three risks of the same shape
# are in truth independent, and that we know only a part of this. PUOD, positive upper orthant
# dependence, says that they are large together at least as often as independent ones; PQD says the
# same of being small together as well.

# %%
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
    "independence": (independent, style("independent")),
}
totals = np.unique(np.linspace(1, 2.5 * (atoms - 1), 14).round())
figure, axes = plt.subplots(1, 2, figsize=(8.4, 4))
narrowed = {}
for name, (given, look) in knowledge.items():
    narrowed[name] = [exact.tail_probability(larger, s, given=given).value for s in totals]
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
chains = [
    ["independence", "PQD", "PUOD", "marginals alone"],
    [
        "independence",
        "laws of all pairs",
        "covariances",
        "cap on the variance",
        "marginals alone",
    ],
]
report.statement(
    "duality-narrows", all(never_falls([narrowed[name] for name in chain]) for chain in chains)
)

# %% [markdown]
# The programme over couplings has the dual (2.1), and (2.2) is its mirror image for the least mean:
#
# $$\sup E\,\varphi(X) = \inf \Bigl\{\sum_i E f_i(X_i) : \sum_i f_i(x_i) \ge \varphi(x)
#   \text{ for all } x\Bigr\}.$$
#
# Side information adds terms to the sum, each at a price. Under PUOD they are
# $-\alpha_a 1\{x \ge a\}$ with $\alpha_a \ge 0$ (Theorem 2.3). Under known covariances they are
# $\alpha_{ij} x_i x_j$, at the price $\alpha_{ij} E X_i X_j$ (Theorem 2.5). We write each dual out
# for the three small risks, solve it with SciPy, and compare it with the library's best coupling.


# %%
def reaches(threshold, sign=1):
    return lambda *x: sign * (sum(x) >= threshold)


variance = independent_variance(six)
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
            "dual": second.dual_programme(six.probabilities, reaches(s), **terms),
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
primal, dual = (table[name].to_numpy().reshape(4, 2) for name in ("best coupling", "dual"))
standard = curve(rb.standard_tail_probability, three, at=(5, 10))
report.trial("duality-2.1", equals(dual[0]), primal[0], wrong=standard)
report.trial("duality-theorem-2.3", equals(dual[1]), primal[1], wrong=primal[0])
report.trial("duality-theorem-2.5", equals(dual[2]), primal[2], wrong=primal[3])
report.trial("duality-2.19-mended", equals(dual[3]), primal[3], wrong=primal[0])
report.trial(
    "duality-2.2",
    equals([-second.dual_programme(six.probabilities, reaches(s, -1)) for s in (3, 5)]),
    [extremes(reaches(s), three)[0] for s in (3, 5)],
    wrong=curve(rb.standard_tail_probability, three, at=(2.5, 4.5), side="lower"),
)

# %% [markdown]
# If the total has the mean $\mu$ and a variance of at most $\sigma^2$, (2.19) adds the term
# $\alpha (S^2 - \mu^2)$ at the price $\alpha (\sigma^2 - \mu^2)$. But the mean of $S^2 - \mu^2$ is
# the variance, so the price should be $\alpha \sigma^2$, as it is in the table. The printed formula
# is the dual of the tighter cap $\sigma^2 - \mu^2$, and can fall below the truth.
#
# Take three risks that are 1 with probability 0.1 and otherwise 0, and $\sigma^2 = 0.45$. Then
# $6\,P(S = 3) \le E\,S(S - 1) \le \sigma^2 + \mu^2 - \mu$, and a coupling attains this.

# %%
coins, cap, mu = [stats.bernoulli(0.1)] * 3, 0.45, 0.3
caps = cap - mu**2, cap
printed, true = (exact.tail_probability(coins, 3, given=exact.VarianceCap(c)).value for c in caps)
by_duals = [second.dual_programme([0.9, 0.1], reaches(3), square_price=c) for c in caps]
report.statement(
    "duality-2.19",
    np.isclose(printed, true),
    value=printed - true,
    second=np.subtract(*by_duals),
    detail=f"The formula gives {printed:.3f}, and a coupling attains {true:.3f}",
)

# %% [markdown]
# For two risks the dual has a closed form, (2.6) and (2.7). With $\bar F_i(x) = P(X_i \ge x)$,
#
# $$\sup P(S \le s) = \inf_x \bigl(F_1(x) + F_2(s - x)\bigr), \qquad
#   \inf P(S < s) = 1 - \inf_x \bigl(\bar F_1(x) + \bar F_2(s - x)\bigr).$$
#
# The preprint has a sup in place of the last inf. For more risks, piecewise linear $f_i$ give the
# **dual bounds** (2.8) and (2.9). They bound the tail of $S$, although they reuse the names $M(s)$
# and $m(s)$ that (2.6) and (2.7) gave to bounds on its distribution function.

# %%
values = range(4)
four, cuts, thresholds = rb.Discrete(values), np.arange(-10, 20, 0.5), np.arange(9)
report.trial(
    "duality-2.6",
    equals([np.min(six.cdf(cuts) + four.cdf(s - cuts)) for s in thresholds]),
    1 - np.array([exact.tail_probability([six, four], s, side="lower").value for s in thresholds]),
    wrong=[1 - exact.tail_probability([six, four], s + 1).value for s in thresholds],
)

printed = 1 - np.max(four.sf_left(cuts) + four.sf_left(5 - cuts))
true = extremes(lambda a, b: a + b < 5, [four] * 2)[0]
report.statement(
    "duality-2.7",
    np.isclose(printed, true),
    value=printed - true,
    second=second.formula_2_7(values, 5) - second.pairing_range(values, lambda a, b: a + b < 5)[0],
)

room = rb.dual_tail_probability([four] * 2, 5) - extremes(lambda a, b: a + b <= 5, [four] * 2)[1]
report.statement(
    "duality-2.8",
    room >= 0,
    value=room,
    second=second.formula_2_8(values, 5) - second.pairing_range(values, lambda a, b: a + b <= 5)[1],
)

halves = np.arange(15) + 0.5
low, high = (curve(rb.dual_tail_probability, three, at=halves, side=side) for side in sides)
report.trial(
    "duality-tail-bounds",
    encloses(*np.transpose([extremes(reaches(s), three) for s in halves])),
    [low, high],
    wrong=[low, 0.97 * high],
)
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
for claim, kind, side, sign in (("a", "PLOD", "upper", 1), ("b", "PUOD", "lower", -1)):
    given, at = exact.OrthantDependence(kind), halves[::2]
    sharp = np.array([exact.tail_probability(three, s, side=side, given=given).value for s in at])
    ours, wrong = (
        curve(partial.improved_standard_tail_probability, three, copula, at=at, side=side)
        for copula in (independence, clayton)
    )
    report.trial(
        f"theorem-3.1-{claim}",
        lambda bound, sharp=sharp, sign=sign: never_falls([sign * sharp, sign * bound]),
        ours,
        wrong=wrong,
    )

# A law on six equally likely values per risk is a copula, seen at the multiples of 1/6.
anchors = np.array([[1, 1, 1], [2, 3, 2], [3, 3, 3], [4, 2, 3]])
near = np.array(
    [[2, 1, 1], [1, 2, 2], [2, 2, 2], [2, 3, 3], [3, 3, 2], [4, 3, 3], [4, 2, 4], [4, 4, 3]]
)
for claim, law in (("theorem-3.2", six), ("corollary-3.4", rb.Discrete(range(6)))):
    risks, q = [law] * 3, law.cdf(anchors).prod(axis=1)
    known = partial.KnownCopula.at_points(anchors, q, risks=risks)
    low, high = (partial.improved_frechet_cdf(risks, near, known, side=side) for side in sides)
    floor, ceiling = (partial.frechet_cdf(risks, near, side=side) for side in sides)
    least = cdf_range(risks, near, exact.CdfBounds(anchors, lower=q))[0]
    most = cdf_range(risks, near, exact.CdfBounds(anchors, upper=q))[1]
    for side, sharp, ours, plain, sign in (
        ("lower", least, low, floor, -1),
        ("upper", most, high, ceiling, 1),
    ):
        report.trial(
            f"{claim}-{side}",
            lambda bound, sharp=sharp, sign=sign: never_falls([sign * sharp, sign * bound]),
            ours,
            wrong=ours + 0.1 * (ours - plain),
            detail=f"It improves on Fréchet's bound at {np.sum(abs(ours - plain) > 1e-9)} of them",
        )

anchor, q, grid = [[2, 1]], 0.4, np.array(list(product(range(4), repeat=2)))
known = partial.KnownCopula.at_points(anchor, [q], risks=two)
report.trial(
    "remark-3.3-sharp",
    equals(cdf_range(two, grid, exact.CdfBounds(anchor, lower=q, upper=q))),
    [partial.improved_frechet_cdf(two, grid, known, side=side) for side in sides],
    wrong=[partial.frechet_cdf(two, grid, side=side) for side in sides],
)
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

room = standard - curve(rb.comonotonic_var, pair, at=wide)
report.trial(
    "figure-3.1-reduction",
    lambda bound: np.all(standard - bound > room / 4) and rises(standard - bound),
    improved,
    wrong=curve(partial.improved_standard_var, pair, independence, at=wide, search="equal"),
    detail=f"At 0.999 the bound falls by {1 - improved[-1] / standard[-1]:.0%}",
)
at = [0.5, *few_levels]
report.trial(
    "figure-3.1-standard-sharp",
    equals([rb.worst_var(pair, level, rtol=1e-7).lower for level in at], rtol=1e-6),
    curve(rb.standard_var, pair, at=at),
    wrong=curve(rb.comonotonic_var, pair, at=at),
)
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
    report.trial(
        "figure-3.2-order",
        lambda bounds: rises([*bounds, standard]),
        [by_count[1], by_count[10], by_count[20]],
        wrong=[by_count[1], by_count[10], 1.01 * by_count[20]],
    )
    report.trial(
        "figure-3.2-ten-subgroups",
        lambda bound: np.all(bound < 0.9 * standard),
        by_count[10],
        wrong=by_count[20],
        detail=f"The least reduction is {np.min(1 - by_count[10] / standard):.1%}",
    )
    report.trial(
        "figure-3.2-beats-dual", lambda bound: np.all(bound < dual), by_count[1], wrong=by_count[10]
    )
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
correlations = np.array([[1, 0.9, 0.5], [0.9, 1, 0.3], [0.5, 0.3, 1]])
pairs = [[copulas.Gaussian(rho) for rho in row] for row in correlations]
given = [exact.BlockLaw((i, j), pairs[i][j]) for i, j in all_pairs]
methods = ("average", "tree")

least, most = cdf_range(three, corners, given)
average, tree = (
    partial.bonferroni_cdf(three, corners, pairs, method=m, side="lower") for m in methods
)
floor, ceiling = (
    partial.frechet_cdf(three, corners, side="lower"),
    partial.bonferroni_cdf(three, corners, pairs),
)
report.trial(
    "bonferroni-4.1",
    never_falls,
    [floor, average, tree, least, most, ceiling],
    wrong=[floor, average, 1.03 * tree, least, most, ceiling],
)

normal = [stats.norm()] * 3
average, tree = (bonferroni(normal, pairs, method, few_levels) for method in methods)
true = stats.norm.ppf(few_levels) * np.sqrt(correlations.sum())
standard = curve(rb.standard_var, normal, at=few_levels)
report.trial(
    "bonferroni-4.5", rises, [true, tree, average, standard], wrong=[true, average, tree, standard]
)

sharp = [exact.tail_probability(three, s, given=given).value for s in halves]
report.trial(
    "bonferroni-4.6",
    lambda bounds: all(never_falls([sharp, bound]) for bound in bounds),
    [
        curve(partial.bonferroni_tail_probability, three, pairs, at=halves, method=m)
        for m in methods
    ],
    wrong=[curve(partial.bonferroni_tail_probability, three, copulas.Gaussian(0.9), at=halves)],
)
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
    heading("S"): ("table-4.1-standard", curve(rb.standard_var, normal, at=at)),
    heading("D"): ("table-4.1-dual", curve(rb.dual_var, normal, at=at)),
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


def gaussian(rhos, method="average", at=levels):
    """Return the bounds by correlation, law and level."""
    return np.array(
        [[bonferroni(r, copulas.Gaussian(rho), method, at) for r in portfolios] for rho in rhos]
    )


standard, dual = (
    np.array([curve(b, r) for r in portfolios]) for b in (rb.standard_var, rb.dual_var)
)
average = gaussian(rhos)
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
    report.trial(
        "figure-4.1-correlation",
        lambda bounds: rises(bounds[::-1]),
        average,
        wrong=np.minimum(average, dual),
    )
    report.trial(
        "figure-4.1-below-standard", lambda b: np.all(b < standard), average, wrong=1.01 * average
    )
    tree = gaussian(rhos, "tree", few_levels)
    report.trial(
        "figure-4.1-tree-equals-average",
        equals(gaussian(rhos, at=few_levels)),
        tree,
        wrong=0.99 * tree,
    )
    attained = [[rb.worst_var(r, a, rtol=1e-6).lower for a in few_levels] for r in portfolios]
    ours, plain = (
        [curve(b, r, at=few_levels) for r in portfolios] for b in (rb.dual_var, rb.standard_var)
    )
    report.trial(
        "figure-4.1-dual-sharp",
        lambda bound: rises([bound, plain]) and equals(attained, rtol=1e-6)(bound),
        ours,
        wrong=1.01 * np.array(ours),
    )
    weak = [
        *average[:2, 0],
        *(bonferroni(normal, copulas.Gaussian(r), "average") for r in (0.85, 0.89)),
    ]
    report.trial(
        "figure-4.1-dual-beats-average", lambda b: np.all(b < weak), dual[0], wrong=1.03 * dual[0]
    )
    report.trial(
        "figure-4.1-log-normal",
        lambda bound: rises([average[3, 1], bound, *average[1::-1, 1], standard[1]]),
        dual[1],
        wrong=standard[1],
    )

# %% [markdown]
# When do the pairs gain anything over the marginals alone? Citing the numbers of Liu and Chan
# (2011), which we have not seen, the paper says that $W_A$ beats the dual bound only at high
# correlations and only at high levels. The next table gives the correlation that is needed in the
# paper's own example. A high one is needed at its levels. But a *lower* level favours $W_A$, as
# Table 4.1 also shows in the column for 0.9.


# %%
def break_even(risks, level):
    dual = rb.dual_var(risks, level)

    def lead(rho):
        return bonferroni(risks, copulas.Gaussian(rho), "average", [level])[0] - dual

    return optimize.brentq(lead, -1, 1) if lead(-1) > 1e-6 else -1.0


at = [0.5, 0.9, 0.95, 0.99]
table = pd.DataFrame(
    {name: curve(break_even, risks, at=at) for name, risks in zip(laws, portfolios, strict=True)},
    index=pd.Index(at, name=r"$\alpha$"),
)
report.table(
    "break_even",
    table,
    "**The correlation above which $W_A$ beats the dual bound**, at equal levels, for "
    f"{gaussian_size} risks.",
    formats=dict.fromkeys(table, ".3f"),
)
report.trial(
    "figure-4.1-break-even",
    lambda rho: abs(rho - 0.9) < 0.005,
    table.loc[0.9, "normal"],
    wrong=table.loc[0.9, "log-normal"],
    value=table.loc[0.9, "normal"],
)
if report.applies("figure-4.1-high-levels"):
    lead = bonferroni(normal, copulas.Gaussian(0.9), "average", [0.5])[0] - rb.dual_var(normal, 0.5)
    again = second.normal_average_var(5, 0.5, 0.9) - second.normal_dual_var(5, 0.5)
    report.statement("figure-4.1-high-levels", lead >= 0, value=lead, second=again)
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
(standard, average_a, tree_a, dual), (_, average_b, tree_b, _) = (
    draw_groups(ax, lognormal, pairs, f"({name}) correlation {within} within, {between} between")
    for ax, name, pairs, (within, between) in zip(axes, "ab", t_models, t_correlations, strict=True)
)
axes[0].legend()
report.figure(
    "figure_4_2",
    figure,
    f"**Figure 4.2.** Two groups of {group_size} log-normal risks, with t copulas of {t_degrees} "
    "degrees of freedom. $W_A$ and $W_B$ are taken at equal levels.",
)
report.trial("figure-4.2-a-order", lambda b: rises([b, dual, average_a]), tree_a, wrong=tree_b)
report.trial("figure-4.2-a-gap", lambda b: rises(average_a - b), tree_a, wrong=standard)
report.trial(
    "figure-4.2-b-order", lambda b: np.all(dual < np.minimum(b, average_b)), tree_b, wrong=tree_a
)
report.compare("figure-4.2")

# %% [markdown]
# The text quotes four values of model (a). For a second opinion, note that there all risks of a
# group share one tail event of probability $t$. If $j(t)$ is the probability of both groups'
# events, the paper's 20 risks give $W_B = 1 - 2t + j(t)$ and $W_A = 1 - 11t + 10 j(t)$. The text
# calls the groups independent, which would mean $j(t) = t^2$. Its numbers are those of the t copula
# with correlation 0, whose tails are dependent.

# %%
if report.applies("groups-independent"):
    joint_tails, saved = [lambda t: t, lambda t: second.t_tail(t, t_degrees)], {}
    for level in (0.9, 0.99):
        average, tree = (bonferroni(lognormal, t_models[0], m, [level])[0] for m in methods)
        other_average, other_tree = (
            second.two_group_var(lognormal[0], group_size, level, *joint_tails, m) for m in methods
        )
        report.value(f"groups-wb-{level}", tree, second=other_tree)
        report.value(f"groups-wa-{level}", average, second=other_average)
        saved[level] = 1 - tree / average, 1 - other_tree / other_average
    report.trial(
        "groups-improvement-0.9",
        lambda share: abs(share - 0.5) < 0.05,
        saved[0.9][0],
        wrong=1 - tree_b[0] / average_b[0],
        detail=f"It is {saved[0.9][0]:.1%}",
    )
    report.value("groups-improvement-0.99", saved[0.99][0], second=saved[0.99][1])
    value = bonferroni(lognormal, two_groups(copulas.Comonotonic(), independence), "tree", [0.9])[0]
    dependence = copulas.StudentT(0, t_degrees).cdf(0.95, 0.95) - 0.95**2
    report.statement(
        "groups-independent",
        np.isclose(dependence, 0),
        value=dependence,
        second=second.t_tail(0.05, t_degrees) - 0.05**2,
        detail=f"For independent groups $W_B$ at 0.9 would be {value:.3f}",
    )
report.compare("groups")

# %% [markdown]
# ## Table 4.2 and Figure 4.3: two groups with Clayton copulas
#
# The risks are Pareto, $F(x) = 1 - x^{-\theta}$ for $x \ge 1$. Pairs have a Clayton copula with a
# huge parameter $\vartheta_1$ within a group and a small one, $\vartheta_2$, between the groups. We
# call the two choices of these parameters models (a) and (b).

# %%
pareto, at = [stats.pareto(theta)] * (2 * group_size), clayton_levels
clayton_models = {
    name: two_groups(*map(copulas.Clayton, model))
    for name, model in zip("ab", clayton_parameters, strict=True)
}
columns = {
    heading("S"): ("table-4.2-standard", curve(rb.standard_var, pareto, at=at)),
    heading("D"): ("table-4.2-dual", curve(rb.dual_var, pareto, at=at)),
}
for (name, pairs), (within, between) in zip(
    clayton_models.items(), clayton_parameters, strict=True
):
    for letter, method in zip("AB", methods, strict=True):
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
found = [
    draw_groups(ax, pareto, pairs, rf"({name}) $\vartheta$ = {within} within, {between} between")
    for ax, (name, pairs), (within, between) in zip(
        axes, clayton_models.items(), clayton_parameters, strict=True
    )
]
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
# levels; a better split moves the crossings.


# %%
def turning_point(within, between):
    pairs = two_groups(copulas.Clayton(within), copulas.Clayton(between))

    def lead(level):
        return bonferroni(pareto, pairs, "tree", [level])[0] - rb.dual_var(pareto, level)

    return optimize.brentq(lead, 0.5, 0.9999, xtol=1e-9)


if report.applies("figure-4.3-order"):
    standard, average, tree, _ = np.swapaxes(found, 0, 1)
    report.trial(
        "figure-4.3-order", rises, [tree, average, standard], wrong=[average, tree, standard]
    )
    first, other = (turning_point(*model) for model in clayton_parameters)
    for name, level, model in zip("ab", (first, other), clayton_parameters, strict=True):
        again = second.clayton_turning_point(group_size, *model)
        report.value(f"figure-4.3-turning-point-{name}", level, second=again)
    beyond = {"a": 1 - np.geomspace(0.0025, 1e-5, 12), "b": 1 - np.geomspace(0.025, 1e-5, 12)}
    tree = [bonferroni(pareto, clayton_models[name], "tree", at) for name, at in beyond.items()]
    dual = np.array([curve(rb.dual_var, pareto, at=at) for at in beyond.values()])
    report.trial("figure-4.3-beyond", lambda bound: np.all(bound < tree), dual, wrong=1.1 * dual)
    weaker = [turning_point(within, 0.1) for within in (300, 1000, 3000)]
    report.trial(
        "figure-4.3-turning-point-moves",
        rises,
        [*weaker, first],
        wrong=[*weaker, other],
        detail="It is {:.3f}, {:.3f}, {:.3f} and {:.3f}".format(*weaker, first),
    )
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
report.trial(
    "remark-4.2-not-sharp",
    lambda bounds: np.all(bounds > sharp + 1e-6),
    np.array([tree, reduced]),
    wrong=np.array([0.97 * tree, reduced]),
)
report.trial("remark-4.2-weak", lambda b: np.all(b[:2] < tree[:2]), reduced, wrong=plain)
report.trial("remark-4.2-strong", lambda b: np.all(b[-2:] < reduced[-2:]), tree, wrong=plain)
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
    columns=["risks", r"$\alpha$", "equal levels", "after a search"],
)
equal, searched = table["equal levels"], table["after a search"]
report.table(
    "full_search",
    table,
    "**The bound from $W_B$**, at equal levels and after a local search over the splits.",
    formats={"equal levels": ".3g", "after a search": ".3g"},
)
report.trial("proxy-not-exact", lambda b: np.any(b < 0.99 * equal), searched, wrong=equal)
report.finding(
    "In the normal and Pareto examples at the levels 0.9 and 0.99, a search over the splits lowers "
    f"the bound from $W_B$ by up to {np.max(1 - searched / equal):.0%}."
)

# %% [markdown]
# The paper also gives conditions under which the proxy *is* exact. The first is for $W$ and
# decreasing densities. It holds for equal risks. For unequal ones it is equal *densities* that make
# $W$ largest, and the text asks for equal distribution functions.

# %%
lomax, thresholds = [stats.lomax(2)] * 3, (6, 12, 30)
by_frechet = [1 - second.best_split_of_three(lomax[0], s, lambda a, b: 0 * a) for s in thresholds]
frechet = copulas.Countermonotonic()
proxy = curve(
    partial.improved_standard_tail_probability, lomax, frechet, at=thresholds, search="equal"
)
report.trial(
    "proxy-equal-risks",
    equals(by_frechet),
    proxy,
    wrong=curve(rb.dual_tail_probability, lomax, at=thresholds),
)

unequal = [stats.expon(scale=1), stats.expon(scale=3)]
at_equal_levels = partial.improved_standard_tail_probability(unequal, 8, frechet, search="equal")
gain = at_equal_levels - rb.standard_tail_probability(unequal, 8)
report.statement(
    "proxy-unequal-risks", gain < 1e-9, value=gain, second=second.exponential_split_gain(1, 3, 8)
)

# %% [markdown]
# The second condition is that $W_A$ or $W_B$ is *Schur concave*: moving two arguments towards each
# other, with their sum fixed, never lowers it. The paper says that this holds if all pairs share a
# concave and symmetric copula, or more generally a Schur-concave one. Our examples concern only the
# second case. Such a copula controls the term $t_{12}$ of the two risks that move, but not their
# terms with a third risk.
#
# For $W_A$ it is enough that the copula is also concave in each argument, as Clayton and Gaussian
# copulas with positive dependence are. A Gaussian copula with negative correlation is Schur concave
# but convex in each argument, and gives a counterexample. For $W_B$ independent pairs give one.


# %%
def at_levels(u, copula, method):
    return partial.bonferroni_cdf([stats.uniform()] * 3, u, copula, method=method, side="lower")


def clayton_tail(a, b):
    return second.clayton_tail(a, b, clayton.theta)


report.trial(
    "proxy-4.9",
    equals([1 - second.best_split_of_three(lomax[0], s, clayton_tail) for s in thresholds]),
    curve(
        partial.bonferroni_tail_probability,
        lomax,
        clayton,
        at=thresholds,
        method="average",
        search="equal",
    ),
    wrong=proxy,
)

uneven = np.random.default_rng(0).uniform(0.5, 1, (500, 3))
even = uneven @ [[0.5, 0.5, 0], [0.5, 0.5, 0], [0, 0, 1]]
positive = [independence, clayton, copulas.Gaussian(0.5)]
average, tree = ([[at_levels(u, c, m) for c in positive] for u in (uneven, even)] for m in methods)
report.trial("proxy-average-positive", never_falls, average, wrong=tree)

for claim, method, copula, joint_tail, at in (
    ("proxy-schur-concave", "tree", independence, np.multiply, [[0.88, 0.91, 0.91], [0.9] * 3]),
    (
        "proxy-average-negative",
        "average",
        copulas.Gaussian(-0.4),
        lambda a, b: second.gaussian_tail(a, b, -0.4),
        [[0.99, 0.81, 0.5], [0.9, 0.9, 0.5]],
    ),
):
    lead = np.subtract(*at_levels(at, copula, method))
    again = np.subtract(*(second.bonferroni_of_three(u, joint_tail, method) for u in at))
    report.statement(claim, lead <= 0, value=lead, second=again)
report.compare("proxy")
