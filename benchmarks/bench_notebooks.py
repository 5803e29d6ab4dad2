"""The CPU time of the five papers' notebooks, beside those of the last release.

Each is executed, checked and published as in the workflow, and all processes count: the runner,
the kernel, their imports and the figures. An argument sets the number of runs, of which the
shortest is shown.
"""

import compileall
import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from release import CHECKOUT, RELEASE, extract_release
from timing import row, seconds, start_table, timed

PAPERS = [
    "cossette_denuit_marceau_2002",
    "embrechts_puccetti_2006",
    "puccetti_rueschendorf_2012",
    "rueschendorf_2017",
    "wang_wang_2015",
]


def children_cpu():
    times = os.times()
    return times.children_user + times.children_system


def draft(project, key):
    """Run one notebook with the project's own library; a failed claim ends the benchmark."""
    with tempfile.TemporaryDirectory() as out:
        subprocess.run(
            [sys.executable, "-m", "riskbounds.reporting", "draft", key, "--output-dir", out],
            cwd=project,
            env=os.environ | {"PYTHONPATH": str(project / "src")},
            stdout=subprocess.DEVNULL,
            check=True,
        )


def main(runs=2):
    with tempfile.TemporaryDirectory() as folder:
        projects = {"today": CHECKOUT}
        if extract_release(folder):
            projects[RELEASE] = Path(folder)
        for project in projects.values():
            compileall.compile_dir(project / "src", quiet=1)
        share = ["share"] * (RELEASE in projects)
        start_table("The papers' notebooks, CPU time", "notebook", *projects, *share)

        def show(name, times):
            row(name, *map(seconds, times), *(f"{times[0] / one:.2f}" for one in times[1:]))

        table = []
        for key in PAPERS:
            calls = [partial(draft, project, key) for project in projects.values()]
            table.append([timed(call, int(runs), children_cpu)[0] for call in calls])
            show(key, table[-1])
        show("all five", [*map(sum, zip(*table, strict=True))])


if __name__ == "__main__":
    main(*sys.argv[1:])
