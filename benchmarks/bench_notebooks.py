"""The CPU time of the five papers' notebooks, beside those of the last release.

Each is executed, checked and published as in the workflow, and all processes count: the runner,
the kernel, their imports and the figures. The speed of a shared machine changes from second to
second, so both versions run at once on one core, and today's is repeated until the release is done.
"""

import compileall
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean

from release import CHECKOUT, RELEASE, extract_release
from timing import row, seconds, start_table

PAPERS = [
    "cossette_denuit_marceau_2002",
    "embrechts_puccetti_2006",
    "puccetti_rueschendorf_2012",
    "rueschendorf_2017",
    "wang_wang_2015",
]


def draft(project, key):
    """Return the CPU time of one notebook, with the project's own library."""
    with tempfile.TemporaryDirectory() as out:
        process = subprocess.Popen(
            [sys.executable, "-m", "riskbounds.reporting", "draft", key, "--output-dir", out],
            cwd=project,
            env=os.environ | {"PYTHONPATH": str(project / "src")},
            stdout=subprocess.DEVNULL,
        )
        _, process.returncode, usage = os.wait4(process.pid, 0)
    if process.returncode:
        raise RuntimeError(f"{key} failed in {project}")
    return usage.ru_utime + usage.ru_stime


def side_by_side(release, key):
    """Return today's mean time, and the release's if there is one."""
    if release is None:
        return [draft(CHECKOUT, key)]
    with ThreadPoolExecutor() as pool:
        before, times = pool.submit(draft, release, key), [draft(CHECKOUT, key)]
        while not before.done():
            times.append(draft(CHECKOUT, key))
    return [fmean(times), before.result()]


def show(name, times):
    row(name, *map(seconds, times), *(f"{times[0] / before:.2f}" for before in times[1:]))


def main():
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    with tempfile.TemporaryDirectory() as folder:
        release = Path(folder) if extract_release(folder) else None
        for project in filter(None, [CHECKOUT, release]):
            compileall.compile_dir(project / "src", quiet=1)
        others = [RELEASE, "share"] if release else []
        start_table("The papers' notebooks, CPU time", "notebook", "today", *others)
        table = []
        for key in PAPERS:
            table.append(side_by_side(release, key))
            show(key, table[-1])
        show("all five", [*map(sum, zip(*table, strict=True))])


if __name__ == "__main__":
    main()
