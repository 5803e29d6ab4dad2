"""A portfolio that cannot be read ends the run with the reason."""

import json
from pathlib import Path

import pytest
import yaml

from riskbounds.reporting import InputError, Plan
from riskbounds.reporting.files import NotebookError
from riskbounds.reporting.running import _runner
from riskbounds.reporting.running.steps import execute


@pytest.fixture
def fail(example, monkeypatch):
    """Return the plan of a run and the error of its job, in which the notebook raises."""

    def raises(*_):
        raise NotebookError("a cell raised")

    def run(block):
        plan = Plan(example, {"portfolio": block})
        with pytest.raises((InputError, NotebookError)) as caught:
            execute(example, plan.out, "portfolio", json.loads(plan.parameters("portfolio")))
        return plan, caught.value

    monkeypatch.setattr(_runner, "execute_notebook", raises)
    return run


def test_the_reason_closes_its_own_run_and_no_later_one(fail):
    Path("mine.csv").write_text("fire,motor\n1.5,2.5\n4.5,0.5\n")
    plan, error = fail({"file": "mine.csv", "columns": ["flood"]})
    assert "'flood'" in str(error)
    assert plan.closing_words([], site=False).endswith(f"{error}\n")
    plan, error = fail({"file": "mine.csv"})
    assert str(error) == "a cell raised"
    assert plan.closing_words([], site=False) == ""


def test_each_remedy_for_an_ambiguous_table_is_a_block_of_the_configuration(fail):
    Path("a: b.csv").write_text("line,loss\nfire,10\nmotor,30\nfire,20\nmotor,40\n")
    _, error = fail({"file": "a: b.csv"})
    assert "riskbounds bounds" not in str(error)
    lines = [line for line in str(error).splitlines() if line.startswith("  portfolio:")]
    blocks = [yaml.safe_load(line)["portfolio"] for line in lines]
    assert blocks[0]["by"] == "line"
    assert {str(fail(block)[1]) for block in blocks} == {"a cell raised"}
