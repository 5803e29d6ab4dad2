"""Merge keys, anchors and tabs mean what they mean to a full parser."""

import json

import pytest
import yaml

MERGED = """
x-note: anything
defaults:
  - &base {distribution: gamma, a: 2, scale: 10}
  - &large {scale: 50, loc: 1}
links: &link {copula: gumbel, theta: 2}
risks:
  - {<<: *base, name: a}
  - &b {a: 3, <<: [*large, *base], name: b}
  - <<: *b
    name: c
dependence:
  - {<<: *link, risks: [a, b], theta: 3}
"""


def facts(portfolio):
    laws = [(risk.dist.name, risk.kwds) for risk in portfolio.risks]
    return portfolio.names, laws, repr(portfolio.given), portfolio.warnings


@pytest.mark.parametrize("indent", ["\t", None])
def test_merged_keys_are_those_of_the_json_that_a_full_parser_makes(written, indent):
    plain = {key: yaml.safe_load(MERGED)[key] for key in ("risks", "dependence")}
    found = written(MERGED)
    assert facts(found) == facts(written(json.dumps(plain, indent=indent), "json"))
    assert found.risks[2].kwds == {"a": 3, "scale": 50, "loc": 1}


def test_json_escapes_and_tabs_that_do_not_indent(written):
    name = "\N{FIRE}/é"
    assert written(json.dumps([{"name": name, "values": [1]}]), "json").names == [name]
    assert written("- name:\ta\t\n\t\n\t# so\n  values: [1,\t2]\n").risks[0].tolist() == [1, 2]


def test_defaults_that_nothing_uses_get_a_warning(written):
    found = written("defaults: &a {share: 0.5}\nrisks: [{values: [2, 4]}]")
    assert "applies only where an alias" in found.warnings[0]


def nested(form):
    levels = (f"  - &a{k + 1} {form.replace('*', f'*a{k}')}\n" for k in range(60))
    return "x-bomb:\n  - &a0 {x: 1}\n" + "".join(levels) + "risks: [{values: *a60}]"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("- &a {<<: *a}", "alias of itself"),
        (nested("[*, *, *]"), "aliases repeat more than"),
        (nested("{<<: [*, *, *]}"), "aliases repeat more than"),
        ("- {<<: base}", "write <<: \\*base"),
        ("- {<<: *base}", "anchor must come earlier"),
        ("- &a {values: [1]}\n- {<<: *a, <<: *a}", "merge several as"),
        ("- &a {values: [1]}\n- &a {values: [1]}", "line 2 .* anchor is given twice"),
        ("- name: a\n\tvalues: [1]", "line 2 is not valid YAML: a tab indents it"),
        ("defaults: {share: 0.5}\nrisks: [{values: [2]}]", "name it with an anchor"),
        ("risks: [{values: [2]}]\ndependance: [&a {max_variance: 1}]", "did you mean dependence"),
        ('- {name: "\\UFFFFFFFF"}', "not valid YAML"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_document_is_refused(written, text, message):
    with pytest.raises(ValueError, match=message):
        written(text)
