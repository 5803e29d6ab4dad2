"""`riskbounds bounds` on CSV files of a million rows."""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from timing import row, seconds, start_table

ROWS = 10**6
PERIODS = ["--by", "SummaryId", "--period", "Period", "--where", "SampleId=1..5"]


def wide(rng):
    losses = rng.lognormal(5, np.linspace(0.5, 1.5, 20), (ROWS, 20))
    return pd.DataFrame(losses.round(2), columns=[f"line {i}" for i in range(20)])


def plain(file, rng):
    wide(rng).to_csv(file, index=False, float_format="%.2f")


def continental(file, rng):
    days = (np.datetime64("2000-01-01") + np.arange(ROWS) // 100).astype(str)
    wide(rng).set_index(pd.Index(days, name="date")).to_csv(file, sep=";", decimal=",")


def gapped(file, rng):
    wide(rng).mask(rng.uniform(size=(ROWS, 20)) < 0.01).to_csv(file, index=False)


def period_table(file, rng):
    columns = {
        "Period": np.sort(rng.integers(1, 50_001, ROWS)),
        "PeriodWeight": "0.000020",
        "EventId": rng.integers(1, 10**6, ROWS),
        "SummaryId": rng.integers(1, 11, ROWS),
        "SampleId": rng.choice([-1, 1, 2, 3, 4, 5], ROWS),
        "Loss": rng.lognormal(10, 2, ROWS).round(2),
    }
    pd.DataFrame(columns).to_csv(file, index=False)


def measured(arguments):
    start = time.perf_counter()
    child = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    assert status == 0
    return seconds(time.perf_counter() - start), f"{usage.ru_maxrss / 1e6:.2f} GB"


if __name__ == "__main__":
    start_table("`riskbounds bounds` on 1,000,000 rows", "table", "time", "peak memory")
    for title, write, flags in [
        ("20 columns", plain, []),
        ("the same with dates, semicolons and decimal commas", continental, []),
        ("the same with 1% of the cells empty", gapped, []),
        ("a period loss table of 10 risks, 50,000 periods and 5 samples", period_table, PERIODS),
    ]:
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "losses.csv")
            # A child counts the memory of its parent, so another process writes the file.
            with ProcessPoolExecutor(1) as writer:
                writer.submit(write, file, np.random.default_rng(0)).result()
            row(title, *measured(["-m", "riskbounds", "bounds", file, *flags]))
