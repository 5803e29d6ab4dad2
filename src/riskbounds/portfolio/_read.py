"""The choice of a reader for a file."""

import os
import stat
from collections.abc import Sequence
from pathlib import Path

from riskbounds._arguments import check_choice
from riskbounds.portfolio._csv import read_csv
from riskbounds.portfolio._portfolio import YAML_SUFFIXES, Portfolio, check_size


def read(
    file: str | os.PathLike[str],
    *,
    columns: Sequence[str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Portfolio:
    """Read risks and their dependence from YAML, or a column of losses per risk from CSV or xlsx.

    The options settle what a file leaves ambiguous. Most files need none.

    Parameters
    ----------
    file : path
    columns : list of str, optional
        The headings of the columns to use, in any letter case. By default, all that hold losses.
    sheet : str, optional
        The sheet of a workbook. By default, the only one that holds a table.
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        The code page of a text file that is not Unicode. By default, cp1252.

    Raises
    ------
    ValueError
        If the file cannot be read in exactly one way. The message names the cell or the line.
    """
    path = Path(file).expanduser()
    if decimal is not None:
        check_choice(decimal, "decimal", (".", ","))
    if isinstance(columns, str):
        raise TypeError(f"columns must be a list of headings, got {columns!r}")
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise ValueError("it is not a regular file")
        check_size(status.st_size, "bytes")
        with path.open("rb") as stream:
            start = stream.read(4)
        if start == b"PK\x03\x04":
            from riskbounds.portfolio._xlsx import read_xlsx

            return read_xlsx(path, columns, sheet, decimal)
        if start == b"\xd0\xcf\x11\xe0":
            raise ValueError("it is an old .xls workbook or has a password; save it as plain xlsx")
        if sheet is not None:
            raise ValueError("it is not a workbook, so the option sheet does not apply")
        if path.suffix.lower() not in YAML_SUFFIXES:
            return read_csv(path, columns, decimal, encoding)
        if columns is not None or decimal is not None:
            raise ValueError("it is not a table, so the options columns and decimal do not apply")
        from riskbounds.portfolio._yaml import read_yaml

        return read_yaml(path, encoding)
    except OSError as error:
        raise ValueError(f"{path}: {error.strerror or error}") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
