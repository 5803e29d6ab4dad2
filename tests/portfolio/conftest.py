import shlex

import pytest

from riskbounds.portfolio import read


@pytest.fixture
def table(tmp_path):
    """Read a table in which " / " is a new line."""

    def table(text, **options):
        (file := tmp_path / "losses.csv").write_text(text.replace(" / ", "\n"), encoding="utf-8")
        return read(file, **options)

    return table


@pytest.fixture
def advice(table):
    """Return the flags of each command that the stop for a table prints."""

    def advice(text, **options):
        with pytest.raises(ValueError, match="riskbounds bounds") as stop:
            table(text, **options)
        lines = [line for line in str(stop.value).splitlines() if line.startswith("  riskbounds")]
        return [" ".join(shlex.split(line)[3:]) for line in lines]

    return advice


@pytest.fixture
def written(tmp_path):
    """Reads a portfolio file with this text; keywords are CSV files beside it."""

    def written(text, suffix="yaml", **tables):
        for name, table in tables.items():
            (tmp_path / f"{name}.csv").write_text(table, encoding="utf-8")
        (path := tmp_path / f"risks.{suffix}").write_text(text, encoding="utf-8")
        return read(path)

    return written
