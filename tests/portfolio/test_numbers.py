"""What the text of one cell means."""

import pytest

from riskbounds.portfolio._numbers import letter, parse, resembles_number


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [
        ("1.234", 1.234, 1234),
        ("1'234'567.5", 1234567.5, None),
        ("12,34,567", 1234567, None),
        ("(EUR 2,5)", None, -2.5),
        ("7-", -7, -7),
        ("+50%", 0.5, 0.5),
        ("1e999", None, None),
        ("1" * 101, None, None),
    ],
)
def test_a_cell_under_each_decimal_mark(text, point, comma):
    assert (parse(text, "."), parse(text, ",")) == (point, comma)


def test_a_date_or_a_word_does_not_resemble_a_number():
    texts = ["12 k", "#DIV/0!", "1.2.2024", "fire"]
    assert [resembles_number(text) for text in texts] == [True, True, False, False]


def test_columns_are_lettered_as_in_a_spreadsheet():
    assert [letter(i) for i in (0, 25, 26, 701, 702)] == ["A", "Z", "AA", "ZZ", "AAA"]
