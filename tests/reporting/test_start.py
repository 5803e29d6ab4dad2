"""A step of the workflow starts without the numerical library, and finds it when asked."""

import subprocess
import sys
from pathlib import Path

import riskbounds

ROOT = Path(__file__).parents[2]


def python(*arguments):
    done = subprocess.run([sys.executable, *arguments], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def test_a_step_that_computes_nothing_loads_neither_numpy_nor_scipy(monkeypatch):
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    lines = python("-m", "riskbounds.reporting", "--help").stderr.splitlines()
    loaded = {line.rpartition("|")[2].strip() for line in lines}
    assert "riskbounds.reporting" in loaded
    assert not loaded & {"numpy", "scipy"}


def test_a_snakefile_finds_the_same_public_names():
    found = python(
        "-c",
        "import sys; sys.modules['snakemake'] = sys; import riskbounds as rb\n"
        "assert 'worst_var' not in vars(rb) and not hasattr(rb, 'worst')\n"
        "assert rb.sums.dual_var is rb.dual_var\n"
        "for name in rb.__all__: print(getattr(getattr(rb, name), '__module__', name))",
    )
    homes = [getattr(getattr(riskbounds, name), "__module__", name) for name in riskbounds.__all__]
    assert found.stdout.split() == homes
