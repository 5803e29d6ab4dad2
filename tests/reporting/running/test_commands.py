"""A step's command line needs nothing of a shell, and the step writes its own log."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskbounds.reporting import Plan, __main__
from riskbounds.reporting.running.log import logged
from riskbounds.reporting.running.words import as_word, from_word

AWKWARD = '-it\'s "100%" %PATH% $HOME `a` & b^!;é雪\\'


@settings(derandomize=True, max_examples=50)
@given(st.text() | st.sampled_from([AWKWARD, "base64//YQ", "a\n"]))
def test_any_text_comes_back_from_its_word(text):
    assert re.fullmatch(r"[A-Za-z0-9_./][A-Za-z0-9_./-]*", as_word(text))
    assert from_word(as_word(text)) == text


@pytest.mark.parametrize("step", ["execute", "publish", "summary", "site", "gate"])
def test_a_step_gets_awkward_texts_through_a_command_without_quotes(example, monkeypatch, step):
    Path("a b.csv").touch()
    block = {"file": "a b.csv", "by": f"{{{AWKWARD}}}"}
    plan = Plan(example, {"output_dir": AWKWARD, "portfolio": block})
    scope = "portfolio" if step in ("execute", "publish") else "all"
    command = plan.command(step, scope)
    assert re.fullmatch(r"[A-Za-z0-9_./= -]+", command)
    seen = []
    monkeypatch.setattr(__main__, "_run", lambda args: seen.append(args) or ["wrong"])
    monkeypatch.setattr(sys, "argv", command.split()[2:])
    assert __main__.main() == 1
    assert Path(plan.log(step, scope)).read_text() == "wrong\n"
    assert seen[0].output_dir == Path(AWKWARD)
    if step == "execute":
        assert seen[0].parameters == json.loads(plan.parameters(scope))


def test_the_log_and_the_terminal_get_what_a_step_and_its_children_print(tmp_path, capfd):
    (log := tmp_path / "a.log").write_text("of an earlier run")
    with logged(log):
        print("é")
        subprocess.run([sys.executable, "-Sc", "import os; os.write(2, b'child ')"], check=True)
        print("last", end="", file=sys.stderr)
    os.write(2, b"later")
    assert log.read_text(encoding="utf-8") == "é\nchild last"
    assert capfd.readouterr() == ("é\nchild last", "later")


def test_a_traceback_goes_into_the_log(example, monkeypatch, capfd):
    monkeypatch.setattr(__main__, "_run", lambda args: 1 / 0)
    monkeypatch.setattr(sys, "argv", ["reporting", "site", "alpha", "--log", "new/a.log"])
    assert __main__.main() == 2
    for text in (Path("new/a.log").read_text(), capfd.readouterr().out):
        assert re.fullmatch("(?s)Traceback.*ZeroDivisionError: division by zero\n", text)
    monkeypatch.setattr(sys, "argv", ["reporting", "site", "alpha", "--log", "new"])
    assert __main__.main() == 2
    assert "cannot write the log" in capfd.readouterr().err
