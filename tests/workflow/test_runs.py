"""The real Snakefile, one test for each thing that a user does."""

import csv
import hashlib
import json
import os
import shutil
import signal
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
CLAIMS, NOTEBOOK = "workflow/claims/example_2020.yaml", "notebooks/example_2020.py"
# Snakemake sets pipefail only for bash.
PLAIN_SHELL = ("--default-resources", "shell_exec=sh")


def statuses(file):
    with file.open() as stream:
        return {row["claim"]: row["status"] for row in csv.DictReader(stream)}


def test_a_run_ends_with_the_verdict_and_a_second_does_nothing(finished, project):
    said = " ".join(finished.output.split())
    assert "Example (2020) Printed numbers that agree: 2 of 4 (1 close, 1 slip)." in said
    assert "held on the examples tried: 1 of 2. - Figure 1: The ratio of the bound" in said
    assert "Also 1 typographical slip." in said
    assert "results/site/index.html" in finished.output
    # In a copy, so that a rerun in the other tests comes from their edits and not from copying.
    output = project.run("--sdm", "conda")
    assert "Nothing to be done" in output
    assert "--sdm conda does nothing for the rules of riskbounds" in output


def test_the_linter_fails_on_any_lint_but_the_one_about_conda(project):
    project.edit("workflow/rules/verdict.smk", '    log:\n        PLAN.log("site")', "    #")
    tool = ROOT / "tools/lint_workflow.py"
    done = subprocess.run([sys.executable, tool], cwd=project.folder, capture_output=True)
    assert done.returncode == 1
    assert b"No log directive" in done.stdout
    assert b"conda" not in done.stdout


def test_outputs_hold_no_local_path_and_match_the_manifest(finished):
    published = finished.published()
    assert not [name for name, data in published.items() if b"my project" in data]
    listed = json.loads(published.pop("results/manifest.json"))["sha256"]
    assert listed == {
        name: hashlib.sha256(data).hexdigest()
        for name, data in published.items()
        if not name.startswith("results/site")
    }


def test_a_fresh_clone_recomputes_the_same_bytes_even_with_the_released_rules(project, finished):
    with zipfile.ZipFile(ROOT / "tests/released/folder.zip") as released:
        rules = ("Snakefile", "profiles/", "workflow/rules/")
        released.extractall(project.folder, [n for n in released.namelist() if n.startswith(rules)])
    for name in ("logs", ".snakemake", "results/site"):
        shutil.rmtree(project / name)
    (project / "results/example_2020/table_1.csv").write_text("stale")
    project.run()
    assert project.published() == finished.published()


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("src/riskbounds/_arguments.py", "import numpy", "import os\nimport numpy"),
        (NOTEBOOK, "How far", "How high"),
        ("config.yaml", "5e1", "60"),
    ],
)
def test_an_edit_reruns_the_notebook(project, file, old, new):
    project.edit(file, old, new)
    assert "execute" in project.run("--dry-run")


def test_data_that_an_older_file_replaces_rerun_the_notebook(project):
    project.edit(CLAIMS, "4.324", "4.325")
    os.utime(project / CLAIMS, (0, 0))
    assert "execute" in project.run("--dry-run")


def test_a_changed_digit_fails_in_any_shell_names_the_claim_and_leaves_the_verdict(project):
    project.edit(CLAIMS, '"4.324"', '"4.334"')
    failure = "FAILED example_2020/table-1-comonotonic-0.9:"
    for scope in ("all", "example_2020"):
        assert failure in project.run(scope, *PLAIN_SHELL, code=1)
        assert failure in (project / f"logs/{scope}.gate.log").read_text()
        assert not (project / f"logs/passed/{scope}").exists()
    assert statuses(project / "results/checks.csv")["table-1-comonotonic-0.9"] == "failed"
    assert "1 failed" in (project / "results/site/index.html").read_text()


def test_a_failing_notebook_is_left_in_logs_and_publishes_nothing(project):
    before = project.published()
    warn = "import sys\nprint('from the kernel', file=sys.stderr)"
    project.edit(NOTEBOOK, "grid = np", f"{warn}\nraise KeyError('on purpose')\ngrid = np")
    output = project.run(*PLAIN_SHELL, code=1)
    for text in (output, (project / "logs/example_2020.log").read_text()):
        assert "from the kernel" in text
        assert "Open logs/example_2020.ipynb" in text
    assert "Verdict" not in output
    assert "on purpose" in (project / "logs/example_2020.ipynb").read_text()
    assert project.published() == before
    assert "execute" in project.run("--dry-run")


def test_a_killed_run_publishes_nothing_and_the_next_one_recovers(project):
    before = project.published()
    wait = (
        "import os, time\nif os.getenv('HANG'):\n    open('waiting', 'w').write(str(os.getpid()))\n"
    )
    project.edit(NOTEBOOK, "grid = np", wait + "    time.sleep(600)\ngrid = np")
    with subprocess.Popen(
        [sys.executable, "-m", "snakemake", "--cores", "1", "--nolock"],
        cwd=project.folder,
        env=os.environ | {"HANG": "1"},
        start_new_session=True,
    ) as run:
        while run.poll() is None and not (
            (project / "waiting").exists() and (project / "waiting").read_text()
        ):
            time.sleep(0.1)
        os.killpg(run.pid, signal.SIGKILL)
        os.kill(int((project / "waiting").read_text()), signal.SIGKILL)
    assert project.published() == before
    assert "agree: 2 of 4" in project.run()
    assert "HANG" in (project / "results/notebooks/example_2020.ipynb").read_text()


def test_an_experiment_goes_to_the_folder_named_and_its_claims_do_not_apply(project):
    before = project.published()
    blocks = ["example_2020={levels: [0.8]}", "portfolio={file: null}"]
    project.run("--config", "output_dir=2026_12_20", *blocks)
    found = statuses(project / "2026_12_20/results/checks.csv")
    assert found["table-1-standard-0.99"] == "not_applicable"
    assert found["figure-1-order"] == "reproduced"
    assert "26.284" not in (project / "2026_12_20/results/discrepancies.md").read_text()
    assert project.published() == before


@pytest.mark.sweep
def test_jobs_on_a_cluster_get_the_configuration_of_a_profile_as_it_was_typed(project):
    shutil.copy(ROOT / "notebooks/portfolio.py", project / "notebooks")
    (project / "work").mkdir()
    (project / "work/it's $5.csv").write_text("a,b\n1,2\n5,3\n2,9\n")
    (project / "mine.yaml").write_text(
        "executor: cluster-generic\njobs: 1\n"
        "cluster-generic-submit-cmd: sh -c 'sh \"$0\" >&2 & echo $!'\n"
        "config: {output_dir: 007, portfolio: {file: it's $5.csv, sheet: null, level: 0.5}}"
    )
    project.run("portfolio", "--profile", "mine.yaml", "--directory", "work")
    assert (project / "work/007/results/portfolio/risks.csv").exists()


def test_an_unknown_key_stops_the_run_before_any_job(project):
    project.edit("config.yaml", "theta:", "theda:")
    output = project.run(code=1)
    assert "unknown key 'theda'" in output
    assert "Traceback" not in output


def test_the_report_of_a_whole_run_carries_the_captions_and_the_summary(project):
    project.run("--report", "report.html")
    page = (project / "report.html").read_text()
    assert "The bound and the comonotonic VaR" in page
    assert "results/checks.csv" in page


def test_the_report_of_one_paper_leaves_out_the_committed_results_of_the_others(project):
    for name in (CLAIMS, NOTEBOOK):
        shutil.copy(project / name, project / name.replace("example_2020", "other"))
    for kind in ("results", "figures"):
        shutil.copytree(project / kind / "example_2020", project / kind / "other")
    (project / "results/checks.csv").unlink()
    assert "Missing metadata" not in project.run("--report", "report.html")
    page = (project / "report.html").read_text()
    assert "figures/example_2020/figure_1.svg" in page
    assert "results/example_2020/checks.csv" in page
    assert "figures/other" not in page


def test_a_run_from_another_folder_works_there_and_a_portfolio_s_names_stay_text(project):
    shutil.copy(ROOT / "notebooks/portfolio.py", project / "notebooks")
    before = sorted(project.folder.glob("[!s]*/*")), project.published()
    work = project.folder.with_name("50% {of} $my 'wörk'")
    work.mkdir()
    (work / "my losses.csv").write_text("<b>x</b> & $\\frac$,=1+a_b%\n1,2\n5,3\n2,9\n")
    block = "{file: my losses.csv, level: 0.5}"
    (work / "config.yaml").write_text(f"output_dir: 2026-12-20\nportfolio: {block}")
    output = type(project)(work).run("--snakefile", project / "Snakefile")
    assert "profiles/default" in output
    assert before == (sorted(project.folder.glob("[!s]*/*")), project.published())
    results = work / "2026-12-20/results"
    page = (results / "site/portfolio.html").read_text()
    assert "&lt;b&gt;x&lt;/b&gt; &amp; $\\frac$" in page
    assert "Too short a sample" in page
    assert "'=1+a_b%" in (results / "portfolio/risks.csv").read_text()
    assert r"=1+a\_b\%" in (results / "portfolio/risks.tex").read_text()
    assert statuses(results / "checks.csv") == statuses(project / "results/checks.csv")


def test_a_working_directory_without_a_configuration_gets_the_one_beside_the_snakefile(project):
    project.edit("config.yaml", "example_2020:", "output_dir: 1.10\nexample_2020:")
    output = project.run("--dry-run", "--directory", "new")
    assert "input: ../notebooks/example_2020.py" in output
    assert "output: 1.10/logs/stage/example_2020" in output
