# %% [markdown]
# # Bounds for your portfolio
#
# We know the law of each loss, but not how the losses move together. How small and how large can
# the Value-at-Risk (VaR) and the Expected Shortfall (ES) of their total be? The VaR at level
# $\alpha$ is the least amount that the total stays within with probability $\alpha$, and the ES is
# the average VaR over the levels above $\alpha$.

# %% tags=["parameters"]
portfolio_file = "examples/portfolio.yaml"
level = 0.99
levels = None
rtol = 0.001
columns = None
sheet = None
decimal = None
encoding = None
by = None
period = None
periods = None
where = None
weights = None
gains = False
output_dir = "scratch"

# %%
import math

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import riskbounds as rb
from riskbounds.portfolio import read, summarise
from riskbounds.reporting import Report, escape_label, escape_markdown, outwards, style

report = Report("portfolio", output_dir)
portfolio = read(
    portfolio_file,
    columns=columns,
    sheet=sheet,
    decimal=decimal,
    encoding=encoding,
    by=by,
    period=period,
    periods=periods,
    where=where,
    weights=weights,
    gains=gains,
)
summaries = [summarise(portfolio, one, rtol=rtol) for one in levels or [level]]
summary, level = summaries[0], summaries[0].level

count, files = len(portfolio.names), ", ".join(file.name for file in portfolio.files)
report.text(f"Read {count:,} risk{'s' * (count > 1)} from {escape_markdown(files)}.")
for note in portfolio.notes:
    report.text(escape_markdown(note))
for warning in dict.fromkeys(warning for one in summaries for warning in one.warnings):
    report.text(f"**Warning.** {escape_markdown(warning)}")

# %% [markdown]
# ## The total
#
# The best and the worst case each lie between two numbers: one is attained by a dependence that we
# construct, and the other holds for every dependence. *Comonotonic* risks rise and fall together.
# That is the worst case for the ES, but not for the VaR.

# %%
found = {
    "best VaR": summary.best_var,
    "comonotonic VaR": summary.comonotonic_var,
    "worst VaR": summary.worst_var,
    "best ES": summary.best_es,
    "comonotonic ES": summary.comonotonic_es,
    "worst ES": summary.worst_es,
}
brackets = {name: value for name, value in found.items() if isinstance(value, rb.Bracket)}
table = pd.DataFrame(
    [(v.lower, v.upper) if name in brackets else (v, v) for name, v in found.items()],
    index=pd.Index(found, name="case"),
    columns=["at least", "at most"],
)
report.table(
    "bounds", table, f"**The total** at the level {level}, to seven digits.", formats=",.7g"
)
laws = [rb.as_marginal(risk) for risk in portfolio.risks]


def cases(answer):
    """The best and the worst case of each measure, from a summary or from a rung."""
    return {"VaR": (answer.best_var, answer.worst_var), "ES": (answer.best_es, answer.worst_es)}


for one in summaries:
    for measure, both in cases(one).items():
        for case, bracket in zip(("best", "worst"), both, strict=True):
            rb.verify(bracket, laws)
            if not bracket.converged:
                report.text(
                    f"The range of the {case} {measure} at the level {one.level} is wider than "
                    f"asked for: {escape_markdown(bracket.reason)}."
                )
report.text("Both ends of every range were derived again from their evidence, by separate code.")

# %%
ROUNDING = "An end is rounded outwards, unless it equals the number shown to eight digits."


def telling_ends(bracket):
    """An infinite end says nothing, unless a joint law was found and the other end is the same."""
    exact, ends = bracket.attained_by and not bracket.gap, (bracket.lower, bracket.upper)
    shown = []
    for end, rounded, trivial in zip(ends, outwards(*ends, ".7g"), (-np.inf, np.inf), strict=True):
        nearest = float(f"{end:.7g}")
        number = nearest if math.isclose(end, nearest, rel_tol=5e-9) else float(rounded)
        shown.append("none" if end == trivial and not exact else number)
    return shown


ends = ["best, proven", "best, attained", "worst, attained", "worst, proven"]
observed = summary.observed_var is not None
if observed or len(summaries) > 1:
    rows = [
        (measure, str(one.level), *telling_ends(best), seen, comonotonic, *telling_ends(worst))
        for one in summaries
        for (measure, (best, worst)), seen, comonotonic in zip(
            cases(one).items(),
            (one.observed_var, one.observed_es),
            (one.comonotonic_var, one.comonotonic_es),
            strict=True,
        )
    ]
    headings = ["measure", "level", *ends[:2], "observed", "comonotonic", *ends[2:]]
    report.table(
        "levels",
        pd.DataFrame(rows, columns=headings).dropna(axis="columns", how="all"),
        "**The total at each level.** "
        + "*Observed* is the sum of the losses in each row or period of the data. " * observed
        + ROUNDING,
        formats=",.7g",
    )


# %%
def show_ladder(summary, suffix):
    steps = [f"{k} {'+ ' * (k > 0)}{rung.entry.name}" for k, rung in enumerate(summary.ladder)]
    ranges, proofs, given = {}, [], []
    for step, rung in zip(steps, summary.ladder, strict=True):
        given += rung.entry.records
        for measure, (best, worst) in cases(rung).items():
            ranges[measure, step] = [*telling_ends(best), *telling_ends(worst)]
            for case, bracket in (("best", best), ("worst", worst)):
                rb.verify(bracket, laws, given=given)
                used = [
                    str(k)
                    for k, other in enumerate(summary.ladder)
                    if any(a is b for a in other.entry.records for b in bracket.used)
                ]
                law = bracket.attained_by or "none found"
                proofs.append((step, f"{case} {measure}", bracket.method, ", ".join(used), law))
    ladder = pd.DataFrame(ranges, index=ends).T.rename_axis(["measure", "rung"])
    for measure in cases(summary):
        report.table(
            f"ladder_{measure.lower()}{suffix}",
            ladder.loc[measure],
            f"**The {measure} on each rung** at the level {summary.level}. {ROUNDING} *None*: no "
            "finite bound, or no joint law that fits, was found.",
            formats=",.7g",
            literal=True,
        )
    report.figure(
        f"ladder{suffix}",
        summary.figure(),
        "**The ladder.** The numbers are the proven ends.",
        data=ladder,
        literal=True,
    )
    report.table(
        f"ladder_evidence{suffix}",
        pd.DataFrame(
            proofs[4:], columns=["rung", "case", "proven by", "from rungs", "attained by"]
        ),
        "**The evidence.** Each end was derived again from it, under that rung's knowledge.",
        literal=True,
    )


if summary.ladder:
    report.text(
        """
        ## What is known of the dependence

        Each rung adds one entry of the file to those above it, and so leaves fewer joint laws. No
        joint law that fits gives a value beyond a *proven* number. An *attained* number is reached
        by one that was found to fit. The best or the worst case lies between the two.
        """
    )
    for place, one in enumerate(summaries, start=1):
        show_ladder(one, f"_{place}" * (place > 1))

# %% [markdown]
# ## The risks
#
# In the worst case for the VaR, the risks are all in their tails together, and there they offset
# each other so that the total stays as high as it can in every scenario.

# %%
own = pd.DataFrame(
    {
        "risk": portfolio.names,
        "losses": portfolio.sample_sizes,
        "mean": [risk.mean for risk in summary.contributions],
        "VaR": [risk.var for risk in summary.contributions],
        "ES": [risk.es for risk in summary.contributions],
    }
).astype({"losses": "Int64"})
if not any(portfolio.sample_sizes):
    del own["losses"]
report.table(
    "risks", own, f"**Each risk alone** at the level {level}.", formats=",.6g", literal=True
)
report.table(
    "contributions",
    pd.DataFrame(
        [
            (str(one.level), risk.name, risk.es, risk.worst_var)
            for one in summaries
            for risk in one.contributions
        ],
        columns=["level", "risk", "to the worst ES", "to the worst VaR"],
    ),
    "**Each risk's contribution.** To the worst ES it is the risk's own ES. To the worst VaR it is "
    "the risk's mean over the lowest tail scenarios of the dependence that was found, and is not "
    "rescaled. That is one worst case among several: another may divide the same total otherwise.",
    formats=",.6g",
    literal=True,
)

# %%
largest = own.nlargest(15, "VaR")[::-1]
figure, (left, right) = plt.subplots(1, 2, figsize=(8.4, 3.8))
shown = table.replace([-np.inf, np.inf], np.nan)[::-1]
left.barh(shown.index, shown["at most"], color="#CCCCCC", label="at most")
left.barh(shown.index, shown["at least"], 0.4, color=style("standard")["color"], label="at least")
left.set(title="the total", xlabel="loss")
left.legend(loc="upper right")
right.barh(range(len(largest)), largest["VaR"], color=style("comonotonic")["color"])
right.set_yticks(range(len(largest)), [escape_label(name[:30]) for name in largest["risk"]])
right.set(title="the largest risks", xlabel="VaR")
report.figure(
    "overview",
    figure,
    "**The total and its parts.** An infinite value has no bar.",
    data=pd.concat([table.reset_index(), largest[["risk", "VaR"]]], ignore_index=True),
    literal=True,
)
