"""The best VaR of unequal smooth risks, beside the released commit and to the width of its bracket.

The release is taken from the git history into a temporary folder, and runs in a process of its own.
An argument sets the number of draws of each portfolio.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from release import RELEASE, extract_release
from scipy import stats
from timing import row, seconds, start_table

import riskbounds as rb

LEVEL, SIZES = 0.99, (4, 6, 10, 20)
FAMILIES = {
    "log-normal": lambda u: stats.lognorm(u(0.3, 1.5), scale=u(5, 20)),
    "t": lambda u: stats.t(u(3, 8), scale=u(1, 5)),
    "gamma": lambda u: stats.gamma(u(0.5, 6), scale=u(1, 9)),
    "Weibull": lambda u: stats.weibull_min(u(0.6, 2.5), scale=u(1, 9)),
}
# The best VaR of t risks is near 0, where the release takes minutes for the tighter width.
RTOLS = {1e-3: list(FAMILIES), 1e-4: [name for name in FAMILIES if name != "t"]}
# A call that takes less than this many seconds is repeated, and the best of three is taken.
SHORT = 0.5


def measure(family, size, seed, tolerances):
    """Return the CPU time of one call, the width of its bracket, and whether it converged."""
    uniform = np.random.default_rng([seed, size]).uniform
    risks, times = [FAMILIES[family](uniform) for _ in range(size)], []
    while len(times) < 3 and min(times, default=0) < SHORT:
        start = time.process_time()
        bracket = rb.best_var(risks, LEVEL, **tolerances)
        times.append(time.process_time() - start)
    return min(times), bracket.upper - bracket.lower, bool(bracket.converged)


def start_release(folder):
    """Return a process that answers `measure` with the release, or None without its history."""
    if not extract_release(folder, "src"):
        return None
    return subprocess.Popen(
        [sys.executable, __file__, "serve"],
        env={**os.environ, "PYTHONPATH": str(Path(folder) / "src")},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def compare(release, *case, rtol):
    """Return the release's time, ours for a bracket no wider, and whether each converged."""
    before, tolerances, closed = np.nan, {"rtol": rtol}, True
    if release:
        print(json.dumps([*case, tolerances]), file=release.stdin, flush=True)
        before, width, closed = json.loads(release.stdout.readline())
        tolerances = {"rtol": 0, "atol": width} if closed else tolerances
    now, _, converged = measure(*case, tolerances)
    return before, now, closed, converged


def table(release, rtol, draws):
    headings = ["family", "risks", "riskbounds", "open"]
    headings += [RELEASE, "open", "speed-up", "least"] if release else []
    start_table(f"Best VaR at rtol {rtol:g}: medians of {draws} draws", *headings)
    for family in RTOLS[rtol]:
        for size in SIZES:
            found = [compare(release, family, size, 1 + seed, rtol=rtol) for seed in range(draws)]
            before, now, closed, converged = np.transpose(found)
            cells = [family, str(size), seconds(np.median(now)), str(np.sum(converged == 0))]
            if release:
                cells += [seconds(np.median(before)), str(np.sum(closed == 0))]
                cells += [f"{np.median(before / now):.1f}", f"{np.min(before / now):.1f}"]
            row(*cells)


def main(draws=3):
    with tempfile.TemporaryDirectory() as folder:
        release = start_release(folder)
        for rtol in RTOLS:
            table(release, rtol, int(draws))
        if release:
            release.communicate()


if __name__ == "__main__":
    if sys.argv[1:] == ["serve"]:
        for line in sys.stdin:
            print(json.dumps(measure(*json.loads(line))), flush=True)
    else:
        main(*sys.argv[1:])
