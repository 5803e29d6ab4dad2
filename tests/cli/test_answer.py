"""Several levels, repeated flags, the files that the command writes, and how it fails."""

import csv
import json
import os
import shlex
import sys
from pathlib import Path

import numpy as np
import pytest

from riskbounds.cli import _bounds, _scenarios, main

TABLE = "fire,motor\n1.5,40.5\n30.5,2.5\n12.5,9.5\n7.5,21.5\n"


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("x.csv").write_text(TABLE)

    def run(words, code=0):
        assert main(["bounds", *shlex.split(words)]) == code
        return capsys.readouterr()

    return run


def test_levels_keep_their_order_and_the_old_keys_describe_the_first(run):
    found = json.loads(run("x.csv --levels 0.75,0.25 --levels 0.5 --json").out)
    assert [one["level"] for one in found["levels"]] == [0.75, 0.25, 0.5]
    assert [one["observed"]["var"] for one in found["levels"]] == [33, 22, 29]
    assert found["levels"][0].items() <= found.items()
    assert found["levels"][2] == json.loads(run("x.csv --level 0.5 --json").out)["levels"][0]
    fire = {"name": "fire", "mean": 13, "var": 12.5, "es": 30.5, "worst_var": 30.5}
    assert found["contributions"][0] == fire
    out = run("x.csv --levels 0.75,0.5").out
    assert (out.count("The total at level"), out.count("one worst case among")) == (2, 1)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--levels ''", "empty entry"),
        ("--levels 0.9,,0.99", "empty entry"),
        ("--levels 99.5%", "write 0.995"),
        ("--levels 0.9,99", "write 0.99"),
        ("--levels 0.9,.90", "0.9 twice"),
        ("--levels 0.9;0.99", "with commas between"),
        ("--levels 1", "strictly between"),
        ("--levels 0.9 --level 0.5", "not both"),
        ("--by a --by b", "one value, but got 'a' and 'b'"),
        ("--rtol 2", "rtol must lie"),
        ("--html - ", "the name of a file"),
        ("--html no/a.html", "folder"),
        ("--scenarios worst.xlsx", "writes CSV"),
        ("--scenarios .", "regular"),
        ("--html a --scenarios ./a", "the same file"),
    ],
)
def test_bad_flags_are_refused_before_the_file_is_read(run, flags, words):
    out, err = run(f"missing.csv {flags}", code=2)
    assert (out, words in err) == ("", True)


def test_the_file_that_takes_the_answer_is_not_replaced(run, monkeypatch):
    Path("log").write_text("earlier")
    with Path("log").open("a") as log, monkeypatch.context() as patch:
        patch.setattr("sys.stdout", log)
        assert "own output" in run("x.csv --scenarios log", code=2).err
    assert Path("log").read_text() == "earlier"


def test_the_lowest_level_has_contributions(run):
    found = json.loads(run("x.csv --level 1e-17 --json").out)
    parts = sum(one["worst_var"] for one in found["contributions"])
    assert parts == pytest.approx(found["var"]["worst"]["lower"])


def test_of_repeated_flags_the_last_still_leads_and_none_is_dropped_in_silence(run):
    out, err = run("x.csv --level 0.5 --level 0.75 --columns fire --columns motor --json")
    found = json.loads(out)
    assert (found["level"], [one["level"] for one in found["levels"]]) == (0.75, [0.75, 0.5])
    assert [risk["name"] for risk in found["risks"]] == ["motor"]
    assert ("--levels 0.75,0.5" in err, "got 'fire' and 'motor'" in err) == (True, True)


def test_a_stop_prints_a_command_that_runs_with_the_other_flags(run):
    Path("long one.csv").write_text("line,loss\nfire,10\nmotor,30\nfire,20\nmotor,40\n")
    err = run("'long one.csv' --levels 0.99,0.5 --json --scenarios 's 1.csv'", code=2).err
    command = next(line for line in err.splitlines() if "--by" in line and "riskbounds b" in line)
    found = json.loads(run(command.split("riskbounds bounds")[1]).out)
    assert (found["var"]["worst"]["lower"], len(found["levels"])) == (60, 2)
    assert Path("s 1.csv").exists()


def test_scenarios_are_read_back_with_the_same_laws_and_the_worst_var_as_observed(run):
    losses = np.random.default_rng(0).lognormal(size=(100, 2))
    np.savetxt("x.csv", losses, delimiter=",", header="fire,motor", comments="")
    first = json.loads(run("x.csv --levels 0.9,0.5 --scenarios s.csv --json").out)
    rows = np.loadtxt("s.csv", delimiter=",", skiprows=1)
    told, worst = first["scenarios"], first["var"]["worst"]["lower"]
    assert (told["kind"], told["level"], told["rows"]) == ("exact", 0.9, len(rows))
    assert np.array_equal(np.unique(rows[:, 1]), np.sort(losses[:, 0]))
    again = json.loads(run("s.csv --weights weight --level 0.9 --json").out)
    assert again["var"]["comonotonic"] == first["var"]["comonotonic"]
    assert [again["observed"]["var"], told["var"]] == pytest.approx([worst] * 2, rel=1e-12)


def test_names_stay_text_and_apart_and_the_answer_says_what_the_scenarios_are(run):
    names = ["=1+1", "Weight", "a,b;=c", "weight_2"]
    risks = [{"name": name, "values": [0, 1 + at]} for at, name in enumerate(names)]
    known = [{"copula": "comonotonic", "risks": names[:2]}]
    Path("x.json").write_text(json.dumps({"risks": risks, "dependence": known}))
    out = " ".join(run("x.json --scenarios s.csv").out.split())
    header = next(csv.reader(Path("s.csv").read_text().splitlines()))
    assert header == ["weight_3", "'=1+1", *names[1:]]
    assert all(words in out for words in ("'weight_3'", "are exact", "need not fit the dependence"))
    Path("x.yaml").write_text("- {distribution: cauchy}")
    assert "seeded sample" in run("x.yaml --scenarios s.csv").out
    found = json.loads(run("x.yaml --json").out)
    assert (found["observed"], found["contributions"][0]["mean"]) == (None, None)


def test_the_report_is_written_through_a_link_and_keeps_the_rights_of_its_file(run):
    Path("old.html").touch(0o600)
    Path("r.html").symlink_to("old.html")
    assert json.loads(run("x.csv --html r.html --json").out)
    assert "motor" in Path("old.html").read_text(encoding="utf-8")
    assert Path("old.html").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_no_output_replaces_the_input(run, link):
    link("x.csv", "other.csv")
    assert "would overwrite the input" in run("x.csv --scenarios other.csv", code=2).err
    Path("x.yaml").write_text("- {file: x.csv, column: fire}")
    assert "would overwrite the input" in run("x.yaml --html other.csv", code=2).err
    assert Path("x.csv").read_text() == TABLE


def test_a_write_that_fails_halfway_leaves_the_old_file_and_the_answer(run, monkeypatch):
    def half(*_):
        yield 1, b"half"
        raise OSError(28, "No space left")

    Path("s.csv").write_text("old")
    monkeypatch.setattr(_scenarios, "csv_blocks", half)
    out, err = run("x.csv --scenarios s.csv --json", code=2)
    assert ("scenarios" in json.loads(out), "was not written: No space" in err) == (False, True)
    assert (sorted(os.listdir()), Path("s.csv").read_text()) == (["s.csv", "x.csv"], "old")


def test_a_reader_that_leaves_costs_no_file_and_no_traceback(run, monkeypatch):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "w") as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        assert "riskbounds:" not in run("x.csv --scenarios s.csv", code=141).err
    assert Path("s.csv").exists()


@pytest.mark.parametrize(("error", "code"), [(MemoryError(), 2), (KeyError("a"), 1)])
def test_any_other_failure_gets_one_line(run, monkeypatch, error, code):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(_bounds, "summarise_levels", fail)
    monkeypatch.delenv("RISKBOUNDS_DEBUG", raising=False)
    assert run("x.csv", code=code).err.count("\n") == 1
