"""`riskbounds bounds` on a million rows by 20 columns."""

import resource
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from timing import row, seconds, start_table, timed

with tempfile.TemporaryDirectory() as folder:
    file = Path(folder, "losses.csv")
    losses = np.random.default_rng(0).lognormal(5, np.linspace(0.5, 1.5, 20), (10**6, 20))
    header = ",".join(f"line {i}" for i in range(20))
    np.savetxt(file, losses, "%.2f", ",", header=header, comments="")
    start_table("A CSV of 1,000,000 rows by 20 columns", "step", "time", "peak memory")
    for step, arguments in {
        "reading": ["-c", "import sys, riskbounds.portfolio as p; p.read(sys.argv[1])"],
        "`riskbounds bounds`": ["-m", "riskbounds", "bounds"],
    }.items():
        command = [sys.executable, *arguments, file]
        time, _ = timed(partial(subprocess.run, command, check=True, capture_output=True))
        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e6
        row(step, seconds(time), f"{peak:.2f} GB")
