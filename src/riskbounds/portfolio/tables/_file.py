"""The choice between the readers of text and of workbooks."""

import stat
from pathlib import Path

from riskbounds.portfolio._portfolio import YAML_SUFFIXES, Portfolio, check_size
from riskbounds.portfolio._progress import Status
from riskbounds.portfolio.tables._csv import read_csv
from riskbounds.portfolio.tables._options import Options

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_portfolio_file(path: Path) -> bool:
    """Return whether a file is YAML or JSON. A workbook is a table under any name."""
    return path.suffix.lower() in YAML_SUFFIXES and not _is_workbook(path)


def read_table_file(path: Path, options: Options, status: Status) -> Portfolio:
    """Read a table. The caller puts the path into the message of a ValueError or an OSError."""
    if _is_workbook(path):
        from riskbounds.portfolio.tables.workbook import read_workbook

        return read_workbook(path, options, status)
    if options.sheet is not None:
        raise ValueError("it is not a workbook, so the option sheet does not apply")
    return read_csv(path, options, status)


def _is_workbook(path: Path) -> bool:
    """Look at the start of a file, unless it is too large or might never end."""
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise ValueError("it is not a regular file")
    check_size(status.st_size, "bytes")
    with path.open("rb") as stream:
        start = stream.read(4)
    if start == _OLD_OFFICE:
        raise ValueError("it is an old .xls workbook or has a password; save it as plain xlsx")
    return start == _ZIP
