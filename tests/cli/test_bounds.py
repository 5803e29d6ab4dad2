import json
from pathlib import Path

import numpy as np
import pytest

from riskbounds.cli import main

ROOT = Path(__file__).parents[2]


@pytest.fixture
def bounds(tmp_path, capsys):
    def run(text, *options, name="risks.yaml", code=0):
        (tmp_path / name).write_text(text)
        assert main(["bounds", str(tmp_path / name), *options]) == code
        return capsys.readouterr()

    return run


def test_json_matches_closed_forms(bounds):
    found = json.loads(bounds("- {Name: no, DISTRIBUTION: Lomax, c: 2e0, count: 8}", "--json").out)
    assert found["risks"][0] == {"name": "no 1", "sample_size": None}
    assert found["var"]["comonotonic"] == pytest.approx(72)
    assert found["var"]["worst"]["upper"] == pytest.approx(2 * np.sqrt(5600) - 8)
    assert found["es"]["comonotonic"] == pytest.approx(152)
    heavy = "risks: [{distribution: lomax, parameters: {c: 0.8}, count: 2}]"
    assert json.loads(bounds(heavy, "--json").out)["es"]["best"]["lower"] == "Infinity"
    assert "inf" in bounds(heavy).out


def test_a_table_names_its_columns_and_warns_of_a_short_sample(bounds):
    out, err = bounds("id,a,b\n1,0,0\n2,0,0\n3,0,0\n4,1,1\n", "--level", "0.75", name="x.csv")
    assert "Columns used: a (4 losses), b (4 losses)" in out
    assert ["worst", "1", "2"] in [line.split() for line in out.splitlines()]
    assert "it takes 40 losses" in err


def test_bad_yaml_gets_one_clear_line(bounds):
    out, err = bounds("- {distribution: lomax}", code=2)
    assert (out, err.count("\n")) == ("", 1)
    assert "risks.yaml: line 1: lomax needs the parameter c; or write shape and scale" in err


def test_a_long_list_of_risks_is_cut_short_and_warnings_stay_out_of_the_table(bounds):
    for count, end in [(30, "c29 (1 losses)"), (32, "c29 (1 losses), and 2 more")]:
        text = ",".join(f"c{i}" for i in range(count)) + "\n" + ",".join(["1.5"] * count)
        out, err = bounds(text, name="x.csv")
        assert out.splitlines()[0].endswith(end)
        assert ("Warning" in out, "Warning" in err) == (False, True)


def test_a_bad_level_and_a_missing_file(bounds, capsys):
    assert "level" in bounds("", "--level", "99", code=2).err
    assert main(["bounds", "no such file.csv"]) == 2
    assert "No such file" in capsys.readouterr().err


def test_the_examples_agree_and_the_readme_shows_the_output(capsys):
    printed = []
    for name in ("losses.csv", "losses.xlsx", "portfolio.yaml"):
        assert main(["bounds", str(ROOT / "examples" / name)]) == 0
        printed.append(capsys.readouterr().out)
    assert printed[0] == printed[1]
    worst = next(line for line in printed[2].splitlines() if "worst" in line)
    assert worst.split() in [line.split() for line in (ROOT / "README.md").read_text().splitlines()]


def test_a_tail_that_scipy_does_not_know_is_refused_by_name(bounds):
    text = "- {name: fire, distribution: levy_stable, alpha: 0.93, beta: 1}"
    assert "upper tail of risks['fire']" in bounds(text, "--level", "0.9999", code=2).err


LOANS = """risks:
- {name: loan, values: [0, 0, 0, 10], count: 2}
dependence:
- {name: apart, scenarios: [[0, 0], [0, 0], [0, 10], [10, 0]], risks: loan}
"""


def test_only_a_file_with_dependence_gets_a_ladder(bounds):
    plain = json.loads(bounds(LOANS.split("dependence")[0], "--json").out)
    found = json.loads(bounds(LOANS, "--json").out)
    alone, apart = found.pop("ladder")
    assert found["levels"][0].pop("ladder") == [alone, apart]
    assert found == plain
    assert (alone["line"], apart["name"], apart["line"]) == (None, "apart", 4)
    assert plain["var"]["worst"].items() <= alone["var"]["worst"].items()
    worst = apart["var"]["worst"]
    assert (worst["lower"], worst["upper"], worst["used"]) == (10, 10, [1])
    assert worst["method"] != alone["var"]["worst"]["method"]
    assert worst["attained_by"]
    out = bounds(LOANS).out
    assert out.startswith("Risks: loan 1 (4 losses)")
    assert out.count("1 + apart") == 4


@pytest.mark.parametrize(
    ("name", "start"), [("a.svg", b"<?xml"), ("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")]
)
def test_a_figure_is_written_in_the_format_of_its_name(bounds, tmp_path, name, start):
    bounds(LOANS.replace("apart", "别"), "--figure", str(tmp_path / name))
    assert (tmp_path / name).read_bytes().startswith(start)
    assert {path.name for path in tmp_path.iterdir()} == {name, "risks.yaml"}


def test_a_bad_place_for_a_figure_is_refused_before_the_file_is_read(bounds, tmp_path):
    (tmp_path / "a.svg").mkdir()
    for name, cause in [("a.jpg", "must end in"), ("no/a.svg", "folder"), ("a.svg", "regular")]:
        assert cause in bounds("", "--figure", str(tmp_path / name), code=2).err


def test_a_failed_write_leaves_the_old_figure_and_still_prints(bounds, tmp_path, monkeypatch):
    def half(path, data):
        path.write_text("half")
        raise OSError("No space left")

    (tmp_path / "a.svg").write_text("old")
    monkeypatch.setattr(Path, "write_bytes", half)
    out, err = bounds("- {distribution: norm}", "--figure", str(tmp_path / "a.svg"), code=2)
    assert ("worst" in out, "No space left" in err) == (True, True)
    assert [path.read_text() for path in tmp_path.glob("*a.svg*")] == ["old"]
