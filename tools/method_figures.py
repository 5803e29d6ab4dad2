"""Draw the pictures of docs/methods.md."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy import stats

from riskbounds.distributions import as_marginals
from riskbounds.evidence import couplings

FOLDER = Path(__file__).resolve().parents[1] / "docs" / "img"
BLUE, ORANGE = "#0072b2", "#e69f00"


def dual_bound():
    law, start, stop = stats.lomax(2), 0.06, 0.3
    figure, axis = plt.subplots(figsize=(6.4, 3.2), layout="constrained")
    t, window = np.linspace(0.02, 0.5, 200), np.linspace(start, stop, 100)
    foot, mean = law.isf(stop), law.isf(window).mean()
    axis.axvspan(0, start, color=ORANGE, alpha=0.3, lw=0, label="charged in full: $b_i$")
    axis.fill_between(
        window, foot, law.isf(window), color=BLUE, alpha=0.4, lw=0, label="area $b_0 (m_i - u_i)$"
    )
    axis.plot(t, law.isf(t), color="black", label="quantile $q_i(t)$")
    axis.hlines([foot, mean], 0, stop, color="grey", linestyles=":")
    axis.set_xticks([0, start, stop], ["0", "$b_i$", "$b_i + b_0$"])
    axis.set_yticks([foot, mean], ["$u_i$", "$m_i$"])
    axis.set(xlabel="tail probability $t$", ylabel="loss", xlim=(0, 0.5), ylim=(0, 5))
    axis.legend(frameon=False)
    return figure


def four_couplings():
    mix = couplings.JointMix()
    exclusive = couplings.MutuallyExclusive(np.zeros(3, int), np.array([[0], [0.15]]), mix)
    order = np.array([[0, 1, 2, 3, 4], [4, 2, 0, 3, 1], [3, 1, 4, 2, 0]])
    kinds = {
        "Joint mix": mix,
        "Ordinal sum about a mix": couplings.OrdinalSum(0.2, 0.7, mix),
        "Mutually exclusive about a mix": exclusive,
        "Rearrangement, $N = 5$": couplings.Rearrangement(order),
    }
    slices, rng = (
        couplings.Slices.whole(as_marginals([stats.uniform()] * 3)),
        np.random.default_rng(0),
    )
    figure, axes = plt.subplots(
        2, 2, figsize=(6.4, 6.4), sharex=True, sharey=True, layout="constrained"
    )
    for axis, (title, coupling) in zip(axes.flat, kinds.items(), strict=True):
        x, y, _ = coupling.draw(slices, rng.random(400), rng).T
        axis.plot(x, y, ".", color=BLUE, markersize=3)
        axis.set(title=title, xlabel="$X_1$", ylabel="$X_2$", xlim=(0, 1), ylim=(0, 1), aspect=1)
        axis.label_outer()
    figure.suptitle("Three uniform risks")
    return figure


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    plt.rcParams["svg.hashsalt"] = "methods"
    for name, draw in {"dual_bound": dual_bound, "couplings": four_couplings}.items():
        draw().savefig(FOLDER / f"{name}.svg", metadata={"Date": None, "Creator": None})
