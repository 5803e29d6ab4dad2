"""The profile chooses how to ask for a job's state. .ci/slurm runs it on real clusters."""

import sys
from pathlib import Path

import pytest
from snakemake.profiles import ProfileConfigFileParser

PROFILE = Path(__file__).parents[2] / "workflow/profiles/slurm/config.yaml"


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in for scontrol is a shell script")
@pytest.mark.parametrize(
    ("storage", "age", "command"),
    [
        ("accounting_storage/none", 300, "squeue"),
        ("accounting_storage/slurmdbd", 300, "squeue"),
        ("accounting_storage/slurmdbd", 120, "sacct"),
        ("(null)", 120, "squeue"),
        (None, None, "squeue"),  # no Slurm, as in a dry run on a laptop
    ],
)
def test_sacct_is_asked_only_if_it_can_answer_and_squeue_forgets_too_soon(
    storage, age, command, tmp_path, monkeypatch
):
    if storage:
        shown = f"AccountingStorageType   = {storage}\nMinJobAge               = {age} sec"
        (tmp_path / "scontrol").write_text(f"#!/bin/sh\necho '{shown}'\n")
        (tmp_path / "scontrol").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    with PROFILE.open(encoding="utf-8") as stream:
        settings = ProfileConfigFileParser().parse(stream)
    assert (settings["executor"], settings["slurm-status-command"]) == ("slurm", command)
