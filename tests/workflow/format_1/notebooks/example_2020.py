# %% [markdown]
# # Bounds for two Lomax risks
#
# How far above the comonotonic VaR can the VaR of $S = X_1 + X_2$ lie?

# %% tags=["parameters"]
theta = 2
levels = [0.9, 0.99]
steps = 50
output_dir = "scratch"

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import optimize, stats

from riskbounds.reporting import Report, style

report = Report("example_2020", output_dir, globals())
risk = stats.lomax(theta)

# %% [markdown]
# ## Table 1

# %%
table = pd.DataFrame(index=pd.Index(levels, name=r"$\alpha$"))
table["comonotonic"] = 2 * risk.ppf(levels)
table["standard"] = 2 * risk.isf((1 - np.array(levels)) / 2)
report.table("table_1", table, "**Table 1.** VaR of $S$.", formats={"standard": ".3f"})

for level, row in table.iterrows():
    root = optimize.brentq(lambda s, level=level: 2 * risk.sf(s / 2) - 1 + level, 0, 1e12)
    report.value(f"table-1-comonotonic-{level}", row["comonotonic"])
    report.value(f"table-1-standard-{level}", row["standard"], second=root)
report.compare("table-1")

# %% [markdown]
# ## Figure 1

# %%
grid = np.linspace(0.5, 0.99, steps)
comonotonic, standard = 2 * risk.ppf(grid), 2 * risk.isf((1 - grid) / 2)
figure, ax = plt.subplots()
ax.plot(grid, standard, label="standard bound", **style("standard"))
ax.plot(grid, comonotonic, label="comonotonic", **style("comonotonic"))
ax.set(xlabel=r"level $\alpha$", ylabel="VaR of $S$")
ax.legend()
report.figure("figure_1", figure, "**Figure 1.** The bound and the comonotonic VaR.")

ratio = risk.isf(0.5e-12) / risk.isf(1e-12)
report.statement("figure-1-order", np.all(standard > comonotonic))
report.statement("figure-1-ratio", abs(ratio - 2) < 1e-3, value=ratio, second=2 ** (1 / theta))
report.compare("figure-1")
report.finding(f"Far in the tail the bound is {ratio:.2f} times the comonotonic VaR.")
