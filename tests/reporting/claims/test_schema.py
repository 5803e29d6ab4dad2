"""Short forms of schemas, and numbers that arrive as text."""

import pytest

from riskbounds.reporting.claims.schema import coerce, expand, validate


@pytest.mark.parametrize(
    ("schema", "given", "value", "refused"),
    [
        ("count", "1e2", 100, 0),
        ("level", "9e-1", 0.9, 1),
        ("real", 2.0, 2.0, "two"),
        (["seed"], ("0", 1.0), [0, 1], []),
        ({"type": "boolean"}, "False", False, "no"),
        ({"type": "string"}, "1e2", "1e2", 1),
        ({"type": "number", "minimum": "1e-3"}, "1", 1, 0),
        ({"prefixItems": ["count"], "items": "real"}, [1.0, 2.0], [1, 2.0], [1, "x"]),
        ({"properties": {"a": "count"}}, {"a": "2"}, {"a": 2}, {"b": 2}),
    ],
)
def test_a_value_is_read_by_its_schema_and_another_is_refused(schema, given, value, refused):
    schema = expand(schema)
    assert repr(coerce(given, schema, "")) == repr(value)
    validate(value, schema, "It")
    with pytest.raises(ValueError, match="It is not valid"):
        validate(coerce(refused, schema, ""), schema, "It")


@pytest.mark.parametrize(("schema", "message"), [("levl", "mean 'level'"), ([], "one kind")])
def test_an_unknown_short_form_is_refused(schema, message):
    with pytest.raises(ValueError, match=message):
        expand(schema)
