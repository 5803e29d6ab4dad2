"""What a user may say of a table, and how that is written in a command or a file."""

import json
import numbers
import os
import shlex
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from riskbounds._arguments import check_choice
from riskbounds.portfolio._portfolio import quoted

Where = Mapping[str, Any] | Sequence[str]
# Beyond this, the probability of one period is lost in the rounding of the others.
_MOST_PERIODS = 10**12


@dataclass(frozen=True)
class Options:
    """The options of `read`, checked. `where` has a pair for each column and value."""

    columns: tuple[str, ...] | None = None
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    by: str | None = None
    period: str | None = None
    periods: int | None = None
    where: tuple[tuple[str, str], ...] = ()
    weights: str | None = None
    gains: bool = False

    @classmethod
    def of(cls, **given: Any) -> "Options":
        """Check the arguments of `read`; None stands for the default."""
        given = {key: value for key, value in given.items() if value is not None}
        if "decimal" in given:
            check_choice(given["decimal"], "decimal", (".", ","))
        if isinstance(columns := given.get("columns"), str):
            raise TypeError(f"columns must be a list of headings, got {columns!r}")
        if columns is not None:
            given["columns"] = tuple(map(str, columns))
        for key in given.keys() & {"by", "period", "weights"}:
            if not isinstance(given[key], str):
                raise TypeError(f"{key} must be the heading of one column, got {given[key]!r}")
        if (count := given.get("periods")) is not None:
            real = isinstance(count, numbers.Real) and not isinstance(count, bool)
            if not (real and 1 <= count <= _MOST_PERIODS and float(count).is_integer()):
                raise ValueError(f"periods must be a whole number from 1 to 10^12, got {count!r}")
            given["periods"] = int(count)
        if given.get("gains") not in (None, True, False):
            raise TypeError(f"gains must be True or False, got {given['gains']!r}")
        given["gains"] = bool(given.get("gains"))
        if "periods" in given and "period" not in given:
            raise ValueError("the option periods needs the option period, which names their column")
        given["where"] = _pairs(given.get("where", ()))
        return cls(**given)

    def given(self) -> dict[str, Any]:
        """Return the options that differ from their defaults."""
        pairs = ((field, getattr(self, field.name)) for field in fields(self))
        return {field.name: value for field, value in pairs if value != field.default}

    def as_flags(self) -> list[str]:
        """Return the words of a command line."""
        words = []
        for key, value in self.given().items():
            if key == "where":
                values = [f"{column}={kept}" for column, kept in value]
            else:
                values = [",".join(map(_field, value)) if key == "columns" else value]
            words += [word for one in values for word in flag_words(key, one)]
        return words

    def as_keys(self) -> str:
        """Return the keys of a portfolio file or of config.yaml, on one line."""
        given = self.given()
        if "where" in given:
            given["where"] = {key: [v for k, v in self.where if k == key] for key, _ in self.where}
        return ", ".join(f"{k}: {json.dumps(v, ensure_ascii=False)}" for k, v in given.items())


def flag_words(key: str, value: Any) -> list[str]:
    """Return a flag with its value, alone for True, and nothing for None or False."""
    flag = f"--{key}"
    if value is None or isinstance(value, bool):
        return [flag] if value else []
    return [f"{flag}={value}"] if str(value).startswith("-") else [flag, str(value)]


def command_line(words: Sequence[str]) -> str:
    """Return the words quoted for this system's shell."""
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def _field(name: str) -> str:
    return '"{}"'.format(name.replace('"', '""')) if {",", '"'} & set(name) else name


def _pairs(where: Where) -> tuple[tuple[str, str], ...]:
    if isinstance(where, Mapping):
        lists = {k: v if isinstance(v, list | tuple | set) else [v] for k, v in where.items()}
        if empty := [str(key) for key, values in lists.items() if not values]:
            raise ValueError(f"where has no value for the column {quoted(empty[0])}")
        return tuple((str(k), "" if v is None else str(v)) for k in lists for v in lists[k])
    pairs = []
    for condition in [where] if isinstance(where, str) else where:
        column, equals, value = str(condition).partition("=")
        if not (equals and column.strip()):
            raise ValueError(f"where takes COLUMN=VALUE, got {quoted(str(condition))}")
        pairs.append((column, value))
    return tuple(pairs)
