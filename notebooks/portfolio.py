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
rtol = 0.001
columns = None
sheet = None
decimal = None
encoding = None
output_dir = "scratch"

# %%
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import riskbounds as rb
from riskbounds.portfolio import read, summarise
from riskbounds.reporting import Report, escape_label, escape_markdown, style

report = Report("portfolio", output_dir)
portfolio = read(portfolio_file, columns=columns, sheet=sheet, decimal=decimal, encoding=encoding)
summary = summarise(portfolio, level, rtol=rtol)

report.text(
    f"Read {len(portfolio.names):,} risks from {escape_markdown(Path(portfolio_file).name)}."
)
for note in portfolio.notes:
    report.text(escape_markdown(note))
for warning in summary.warnings:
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
for name, bracket in brackets.items():
    rb.verify(bracket, laws)
    if not bracket.converged:
        report.text(f"The range of the {name} is wider than asked for: {bracket.reason}.")
report.text("Both ends of every range were derived again from their evidence, by separate code.")


# %%
def telling_ends(bracket):
    """An infinite end says nothing, unless a joint law was found and the other end is the same."""
    exact = bracket.attained_by and not bracket.gap
    ends = (bracket.lower, -np.inf), (bracket.upper, np.inf)
    return ["none" if end == trivial and not exact else end for end, trivial in ends]


if summary.ladder:
    report.text(
        """
        ## What is known of the dependence

        Each rung adds one entry of the file to those above it, and so leaves fewer joint laws. No
        joint law that fits gives a value beyond a *proven* number. An *attained* number is reached
        by one that was found to fit. The best or the worst case lies between the two.
        """
    )
    steps = [f"{k} {'+ ' * (k > 0)}{rung.entry.name}" for k, rung in enumerate(summary.ladder)]
    ends = ["best, proven", "best, attained", "worst, attained", "worst, proven"]
    ranges, proofs, given = {}, [], []
    for step, rung in zip(steps, summary.ladder, strict=True):
        given += rung.entry.records
        cases = {"VaR": (rung.best_var, rung.worst_var), "ES": (rung.best_es, rung.worst_es)}
        for measure, (best, worst) in cases.items():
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
    for measure in cases:
        report.table(
            f"ladder_{measure.lower()}",
            ladder.loc[measure],
            f"**The {measure} on each rung**, rounded outwards. *None*: no finite bound, or no "
            "joint law that fits, was found.",
            formats=",.7g",
            literal=True,
            lower=ends[::2],
            upper=ends[1::2],
        )
    report.figure(
        "ladder",
        summary.figure(),
        "**The ladder.** The numbers are the proven ends.",
        data=ladder,
        literal=True,
    )
    report.table(
        "ladder_evidence",
        pd.DataFrame(
            proofs[4:], columns=["rung", "case", "proven by", "from rungs", "attained by"]
        ),
        "**The evidence.** Each end was derived again from it, under that rung's knowledge.",
        literal=True,
    )

# %% [markdown]
# ## The risks
#
# In the worst case for the VaR, the risks are all in their tails together, and there they offset
# each other so that the total stays as high as it can in every scenario.

# %%
own = pd.DataFrame(
    {
        "risk": portfolio.names,
        "losses": [risk.size if isinstance(risk, np.ndarray) else None for risk in portfolio.risks],
        "mean": [law.mean for law in laws],
        "VaR": [float(law.ppf(level)) for law in laws],
        "ES": [rb.worst_es([law], level).upper for law in laws],
    }
).dropna(axis="columns", how="all")
report.table(
    "risks", own, f"**Each risk alone** at the level {level}.", formats=",.6g", literal=True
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
