"""A list of distributions is read as written, or refused with its line."""

import pytest

from riskbounds.portfolio import read


@pytest.fixture
def load(tmp_path):
    def load(text, **options):
        (tmp_path / "risks.yml").write_text(text)
        return read(tmp_path / "risks.yml", **options)

    return load


def test_names_counts_synonyms_and_both_places_for_parameters(load):
    found = load(
        "risks:\n"
        "- {Name: no, DISTRIBUTION: Normal, loc: 1_000, Scale: 2e0, count: 2}\n"
        "- {distribution: hypergeom, parameters: {M: 20, n: 7, N: 12}}\n"
    )
    assert found.names == ["no 1", "no 2", "risk 2"]
    assert [(risk.dist.name, risk.kwds) for risk in found.risks[1:]] == [
        ("norm", {"loc": 1000, "scale": 2}),
        ("hypergeom", {"M": 20, "n": 7, "N": 12}),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("- {distribution: \"__import__('os')\"}", "line 1: scipy.stats has no distribution"),
        ("- {distribution: describe}", "has no distribution"),
        ("- {distribution: !!python/name:os.getcwd ''}", "has no distribution"),
        ("- {distribution: lomaxx}", "did you mean lomax"),
        ("- distribution: lomax\n  tau: 2", "line 2: 'tau' is not a parameter; .*lomax takes c"),
        ("- {distribution: lomax}", "needs the parameter c"),
        ("- {distribution: lomax, c: -1}", "does not allow"),
        ("- {distribution: lomax, c: 1, c: 2}", "given twice"),
        ("- distribution: lomax\n  c: 2,5", "'2,5' is not a number"),
        ("- {distribution: norm, count: 1e9}", "10,000 risks"),
        ("[" * 5000, "not valid YAML"),
        ("- {distribution: lomax, c: 1, parameters: {c: 2}}", "'c' is given twice"),
        ("- {distribution: poisson, mu: 1, scale: 2}", "poisson takes mu, loc$"),
        ("- {distribution: norm, loc: 1e999}", "not a number"),
        ("- {distribution: norm, loc: [1]}", "a single value"),
        ("- {distribution: norm, count: 0}", "whole number from 1"),
        ("- {distribution: norm, count: 1.5}", "whole number from 1"),
        ("- {distribution: norm}\n- {distribution: norm, count: 10000}", "10,000 risks"),
        ("- {name: fire}", "needs a distribution"),
        ("- norm", "names with values"),
        ("- a: 1\n b: 2", "line 2 is not valid YAML"),
        ("[]", "must be a list"),
        ("", "must be a list"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_yaml_is_refused(load, text, message):
    with pytest.raises(ValueError, match=message):
        load(text)


@pytest.mark.parametrize("options", [{"sheet": "a"}, {"columns": ["a"]}, {"decimal": ","}])
def test_the_options_of_tables_are_refused(load, options):
    with pytest.raises(ValueError, match="not apply"):
        load("- {distribution: norm}", **options)
