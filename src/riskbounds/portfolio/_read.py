"""The choice of a reader for a file."""

import os
from collections.abc import Sequence
from pathlib import Path

from riskbounds.portfolio._portfolio import Portfolio
from riskbounds.portfolio._progress import Status
from riskbounds.portfolio.tables import (
    Options,
    UnsettledError,
    Where,
    command_line,
    is_portfolio_file,
    read_table_file,
)


def read(
    file: str | os.PathLike[str],
    *,
    columns: Sequence[str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    by: str | None = None,
    period: str | None = None,
    periods: int | None = None,
    where: Where | None = None,
    weights: str | None = None,
    gains: bool = False,
    progress: bool = False,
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
    by : str, optional
        For long format: the column that names the risk of each row.
    period : str, optional
        The column of the period, such as a year, within which the losses are added up.
    periods : int, optional
        The number of periods. One that is absent from the table had no loss.
    where : dict or list of str, optional
        The rows to keep: for each column a value or a list of values, or texts "COLUMN=VALUE".
    weights : str, optional
        The column with the probability or the weight of each row.
    gains : bool
        Whether the numbers are profits, so that a loss is negative.
    progress : bool
        Whether a long read keeps a line on stderr up to date, as suits a terminal.

    Raises
    ------
    ValueError
        If the file cannot be read in exactly one way. The message names the cell or the line,
        or lists the columns and the options that would settle it.
    """
    path = Path(file).expanduser()
    options = Options.of(
        columns=columns,
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
        by=by,
        period=period,
        periods=periods,
        where=where,
        weights=weights,
        gains=gains,
    )

    def command(options: Options) -> str:
        return command_line(["riskbounds", "bounds", str(path), *options.as_flags()])

    try:
        with Status(progress) as status:
            found = _read(path, options, status)
    except OSError as error:
        raise ValueError(f"{path}: {error.strerror or error}") from None
    except UnsettledError as error:
        raise error.spelt(f"{path}: ", command) from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    found.files.insert(0, path)
    return found


def _read(path: Path, options: Options, status: Status) -> Portfolio:
    if not is_portfolio_file(path):
        return read_table_file(path, options, status)
    if options.sheet is not None:
        raise ValueError("it is not a workbook, so the option sheet does not apply")
    if given := [key for key in options.given() if key != "encoding"]:
        raise ValueError(
            f"it is not a table, so the option {given[0]} does not apply; a risk with a file takes "
            "it as a key"
        )
    from riskbounds.portfolio._yaml import read_yaml

    return read_yaml(path, options.encoding, status)
