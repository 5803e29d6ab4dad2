import pytest

from riskbounds.reporting.files import InputError, find_project, read_yaml


def test_the_project_is_found_from_below(example, monkeypatch):
    monkeypatch.chdir(example / "workflow/claims")
    assert find_project() == example


@pytest.mark.parametrize(
    ("text", "message"), [("a: 1\nb: 2\na: 3", "line 3: 'a' is given twice"), ("[", "cannot read")]
)
def test_yaml_that_would_lose_a_value_is_refused(tmp_path, text, message):
    (tmp_path / "a.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        read_yaml(tmp_path / "a.yaml")
