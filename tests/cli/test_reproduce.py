"""Laying the workflow out in a folder, over an earlier version or a user's edits."""

import importlib.util
import subprocess

import pytest

from riskbounds.cli import main
from riskbounds.cli._reproduce import lay_out

SCHEMA = "workflow/schemas/claims.schema.yaml"


def test_laying_out_updates_what_was_not_edited_and_keeps_the_rest(tmp_path):
    source, folder = tmp_path / "source", tmp_path / "a folder"
    source.mkdir()
    for name in ("examples", "notebooks", "profiles", "workflow"):
        (source / name).mkdir()
    for version in ("old", "new"):
        for name in ("Snakefile", "config.yaml"):
            (source / name).write_text(version)
        assert lay_out(source, folder) == ["config.yaml"] * (version == "new")
        (folder / "config.yaml").write_text("mine") if version == "old" else None
    assert [(folder / name).read_text() for name in ("Snakefile", "config.yaml")] == ["new", "mine"]
    (tmp_path / "other" / "results").mkdir(parents=True)
    with pytest.raises(ValueError, match="another project"):
        lay_out(source, tmp_path / "other")


@pytest.mark.parametrize(
    ("edited", "updated"),
    [("notebooks/a.py", "b"), ("workflow/claims/b.yaml", "a"), (SCHEMA, "")],
)
def test_a_notebook_and_its_claims_are_updated_together_or_not_at_all(tmp_path, edited, updated):
    source, folder = tmp_path / "source", tmp_path / "folder"
    parts = ["notebooks/{}.py", "notebooks/second_methods/{}.py", "workflow/claims/{}.yaml"]
    names = [SCHEMA, *(part.format(key) for key in "ab" for part in parts)]
    for version in ("old", "new"):
        for name in names:
            (source / name).parent.mkdir(parents=True, exist_ok=True)
            (source / name).write_text(version)
        lay_out(source, folder)
        (folder / edited).write_text("mine")
    new = {name for name in names[1:] if (folder / name).read_text() == "new"}
    assert new == {part.format(key) for key in updated for part in parts}
    (folder / edited).unlink()
    assert lay_out(source, folder) == []
    assert {(folder / name).read_text() for name in names} == {"new"}


def test_a_folder_without_its_record_loses_nothing(tmp_path):
    source, folder = tmp_path / "source", tmp_path / "folder"
    for name in ("Snakefile", SCHEMA, "notebooks/.hidden", "notebooks/__pycache__/a.pyc"):
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).write_text("old")
    lay_out(source, folder)
    assert not (folder / "notebooks").exists()
    (folder / ".riskbounds.json").write_text("damaged")
    (source / "Snakefile").write_text("new")
    assert lay_out(source, folder) == ["Snakefile"]
    assert lay_out(source, source) == []
    assert not (source / ".riskbounds.json").exists()
    with pytest.raises(ValueError, match="is a file"):
        lay_out(source, folder / "Snakefile")


@pytest.mark.parametrize("rest", [["-n", "all"], ["--", "-n", "all"]])
def test_snakemake_gets_the_other_arguments_and_gives_the_status(tmp_path, monkeypatch, rest):
    calls = []

    def run(command, cwd):
        calls.append((command[1:], (cwd / "Snakefile").exists()))
        return subprocess.CompletedProcess(command, 3)

    monkeypatch.setattr(subprocess, "run", run)
    assert main(["reproduce", str(tmp_path), *rest]) == 3
    assert calls == [(["-m", "snakemake", "--cores=8", "-n", "all"], True)]


def test_a_missing_extra_is_named(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    assert main(["reproduce", str(tmp_path)]) == 2
    assert "needs snakemake; install riskbounds with the extra" in capsys.readouterr().err
