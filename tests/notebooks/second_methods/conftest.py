import importlib
from pathlib import Path

import pytest


@pytest.fixture
def second(request, monkeypatch):
    """The second methods of the paper that the test file is named after."""
    monkeypatch.syspath_prepend(Path(__file__).parents[3] / "notebooks")
    return importlib.import_module(f"second_methods.{request.path.stem.removeprefix('test_')}")
