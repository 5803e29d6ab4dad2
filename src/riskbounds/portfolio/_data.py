"""The tables that a YAML file names, whose columns stand beside its other risks."""

import os
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import yaml

from riskbounds.portfolio._nodes import (
    LineError,
    fields,
    is_null,
    items,
    line,
    number,
    refusal,
    stated,
    text,
    word,
)
from riskbounds.portfolio._portfolio import (
    Portfolio,
    clean_name,
    folded_name,
    quoted,
)
from riskbounds.portfolio._progress import Status
from riskbounds.portfolio._roster import Member
from riskbounds.portfolio.tables import (
    Options,
    UnsettledError,
    is_portfolio_file,
    read_table_file,
)

_TEXTS = ("by", "period", "weights", "sheet", "decimal", "encoding")
DATA_KEYS = ("column", "columns", "periods", "where", "gains", *_TEXTS)
_TRUTHS = {"true": True, "false": False, "yes": True, "no": False}

Keys = dict[str, yaml.Node]


class _Request(NamedTuple):
    path: Path
    options: Options

    @property
    def key(self) -> tuple[str, Options]:
        return os.path.realpath(self.path), self.options

    def of(self, columns: Sequence[str] | None) -> "_Request":
        chosen = None if columns is None else tuple(columns)
        return _Request(self.path, replace(self.options, columns=chosen))


class DataFiles:
    """Reads each table once, and passes its notes and warnings on."""

    def __init__(self, folder: Path, status: Status, notes: list[str], warnings: list[str]) -> None:
        self.paths: list[Path] = []
        self._folder, self._status, self._notes, self._warnings = folder, status, notes, warnings
        self._tables: dict[tuple[str, Options], Portfolio] = {}
        self._columns: dict[tuple[str, Options], dict[str, str]] = defaultdict(dict)

    def expect(self, entries: list[Keys]) -> None:
        """Note which columns are wanted of each wide table, so that one reading serves all."""
        for keys in entries:
            request = self._request(keys)
            if request.options.by is None:
                for column in request.options.columns or ():
                    self._columns[request.of(None).key].setdefault(folded_name(column), column)

    def members(self, keys: Keys) -> list[tuple[str, Member]]:
        """Return the risks of an entry after their names in the table."""
        request, node = self._request(keys), keys["file"]
        start = f"line {line(node)}: {request.path}: "
        try:
            table, places = self._shared(request, node) or (self._read(request, node), None)
        except OSError as error:
            raise LineError(f"{start}{error.strerror or error}") from None
        except UnsettledError as error:
            raise LineError(str(error.spelt(start, Options.as_keys))) from None
        except ValueError as error:
            raise LineError(f"{start}{error}") from None
        return [(table.names[at], _member(table, at)) for at in places or range(len(table.names))]

    def observed_total(self, members: list[Member]) -> Any:
        """Return that of the one table whose columns, once each and unchanged, are the risks."""
        if (table := members[0].table) is None:
            return None
        same = sorted(id(one.risk) for one in members) == sorted(map(id, table.risks))
        return table.observed_total if same else None

    def _shared(self, request: _Request, node: yaml.Node) -> tuple[Portfolio, list[int]] | None:
        """Return the table of all expected columns and where these are in it, if that is plain."""
        wanted, expected = request.options.columns, self._columns[request.of(None).key]
        if wanted and expected:
            with suppress(ValueError):
                table = self._read(request.of([*expected.values()]), node, [*expected])
                names = [*map(folded_name, table.names)]
                return table, [names.index(one) for one in dict.fromkeys(map(folded_name, wanted))]
            # Each entry reads for itself then, so that a refusal has the right line.
            expected.clear()
        return None

    def _read(self, request: _Request, node: yaml.Node, names: Sequence[str] = ()) -> Portfolio:
        """Return the table, which must have these risks if any `names` are given."""
        if request.key not in self._tables:
            path, written = request.path, clean_name(text(node))
            if is_portfolio_file(path):
                raise ValueError("it is a portfolio file, and file takes a table in CSV or xlsx")
            table = read_table_file(path, request.options, self._status)
            if names and sorted(names) != sorted(map(folded_name, table.names)):
                raise ValueError("its risks are not named as its columns are")
            for ours, its in ((self._notes, table.notes), (self._warnings, table.warnings)):
                ours += [said for one in its if (said := f"{written}: {one}") not in ours]
            self.paths += [path] * (path not in self.paths)
            self._tables[request.key] = table
        return self._tables[request.key]

    def _request(self, keys: Keys) -> _Request:
        node = keys["file"]
        path = data_path(self._folder, node)
        try:
            return _Request(path, _options(keys))
        except LineError:
            raise
        except ValueError as error:
            raise refusal(node, str(error)) from None


def data_path(folder: Path, node: yaml.Node) -> Path:
    """Return the file that the key `file` names, in a portfolio file in this folder."""
    if is_null(node) or not text(node).isprintable():
        problem = f"{quoted(text(node))} is no path such as losses.csv"
        raise refusal(node, f"{problem}; part folders with /, also on Windows")
    path = folder / os.path.expanduser(text(node))
    # A file that was written on Windows works elsewhere too.
    if "\\" in text(node) and not os.path.lexists(path):
        path = folder / text(node).replace("\\", "/")
    return path


def _options(keys: Keys) -> Options:
    keys = stated({key: node for key, node in keys.items() if key in DATA_KEYS})
    given: dict[str, Any] = {key: text(keys[key]) for key in _TEXTS if key in keys}
    if "column" in keys and "columns" in keys:
        raise refusal(keys["columns"], "give either column or columns")
    if node := keys.get("column") or keys.get("columns"):
        given["columns"] = _texts(node, "such as [fire, motor]")
    if node := keys.get("periods"):
        given["periods"] = number(node)
    if node := keys.get("gains"):
        given["gains"] = _TRUTHS[word(node, _TRUTHS, "answer")]
    if isinstance(node := keys.get("where"), yaml.MappingNode):
        pairs = fields(node, "", fold=False).items()
        given["where"] = {key: _texts(kept, "such as [open, closed]") for key, kept in pairs}
    elif node:
        given["where"] = _texts(node, "such as [status=closed]")
    return Options.of(**given)


def _texts(node: yaml.Node, form: str) -> list[str]:
    return [*map(text, [node] if isinstance(node, yaml.ScalarNode) else items(node, form))]


def _member(table: Portfolio, at: int) -> Member:
    risk = table.risks[at]
    values = np.unique(risk) if isinstance(risk, np.ndarray) else risk.values
    return Member(risk, values, table.sample_sizes[at], table)
