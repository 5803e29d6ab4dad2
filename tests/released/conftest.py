import zipfile
from pathlib import Path

import pytest


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The current folder, as the release's `riskbounds reproduce` left it, with its checks."""
    with zipfile.ZipFile(Path(__file__).with_name("folder.zip")) as archive:
        archive.extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path
