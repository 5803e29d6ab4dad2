"""A small project around the example paper of docs/adding_a_paper.md."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


class Project:
    def __init__(self, folder):
        self.folder = folder

    def __truediv__(self, name):
        return self.folder / name

    def run(self, *arguments, code=0, **environment):
        done = subprocess.run(
            [sys.executable, "-m", "snakemake", *arguments, "--cores", "2"],
            cwd=self.folder,
            env=os.environ | environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        assert done.returncode == code, done.stdout
        return done.stdout

    def edit(self, name, old, new):
        text = (self / name).read_text()
        assert old in text
        (self / name).write_text(text.replace(old, new))

    def published(self):
        files = (file for kind in ("results", "figures") for file in (self / kind).rglob("[!.]*"))
        return {str(f.relative_to(self.folder)): f.read_bytes() for f in files if f.is_file()}


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """The project after one run, in a folder with a space, beside a kernelspec that is broken."""
    project = Project(tmp_path_factory.mktemp("first") / "my project")
    for name in ("profiles", "workflow", "src"):
        shutil.copytree(ROOT / name, project / name)
    shutil.rmtree(project / "workflow/claims")
    for name in ("Snakefile", "environment.yml"):
        shutil.copy(ROOT / name, project / name)
    guide = (ROOT / "docs" / "adding_a_paper.md").read_text()
    names = ["config.yaml", "workflow/claims/example_2020.yaml", "notebooks/example_2020.py"]
    files = dict(zip(names, re.findall(r"```(?:yaml|python)\n(.*?)```", guide, re.S), strict=True))
    files["stray/kernels/python3/kernel.json"] = '{"argv": ["false"], "language": "python"}'
    for name, text in files.items():
        (project / name).parent.mkdir(parents=True, exist_ok=True)
        (project / name).write_text(text)
    project.output = project.run(JUPYTER_PATH=str(project / "stray"))
    return project


@pytest.fixture
def project(finished, tmp_path):
    """A copy of the finished project, to change."""
    return Project(shutil.copytree(finished.folder, tmp_path / "a copy"))
