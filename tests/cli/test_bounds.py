import json
from pathlib import Path

import numpy as np
import pytest

from riskbounds.cli import main
from riskbounds.cli._reproduce import lay_out

ROOT = Path(__file__).parents[2]
SCHEMA = "workflow/schemas/claims.schema.yaml"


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
    assert [line.split() for line in out.splitlines() if "worst" in line] == [["worst", "1", "2"]]
    assert "it takes 40 losses" in err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("- {distribution: \"__import__('os')\"}", "line 1: scipy.stats has no distribution"),
        ("- {distribution: describe}", "has no distribution"),
        ("- {distribution: !!python/name:os.getcwd ''}", "has no distribution"),
        ("- {distribution: lomaxx}", "did you mean lomax"),
        ("- distribution: lomax\n  theta: 2", "line 2: 'theta' is not a parameter; lomax takes c"),
        ("- {distribution: lomax}", "needs the parameter c"),
        ("- {distribution: lomax, c: -1}", "does not allow"),
        ("- {distribution: lomax, c: 1, c: 2}", "given twice"),
        ("- distribution: lomax\n  c: 2,5", "'2,5' is not a number"),
        ("- {distribution: norm, count: 1e9}", "10,000 risks"),
        ("[" * 5000, "not valid YAML"),
        ("", "must be a list"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_yaml_gets_one_clear_line(bounds, text, message):
    out, err = bounds(text, code=2)
    assert not out
    assert message in err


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


def test_a_tail_that_scipy_does_not_know_is_refused_by_name(bounds):
    text = "- {name: fire, distribution: levy_stable, alpha: 0.93, beta: 1}"
    assert "upper tail of risks['fire']" in bounds(text, "--level", "0.9999", code=2).err
