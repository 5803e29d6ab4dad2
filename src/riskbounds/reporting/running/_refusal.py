"""Why a portfolio cannot be read, in the terms of the configuration."""

import json
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from riskbounds.reporting.files import PORTFOLIO, write_text


class Refusal:
    """Kept in logs/ for the end of the run, since Snakemake follows a failure with a long list."""

    def __init__(self, out: Path) -> None:
        self._file = out / "logs" / f"{PORTFOLIO}.refusal.log"
        self._earlier = self._stamp()

    def find(self, parameters: Mapping[str, Any]) -> str:
        """Read the file as the notebook does, and keep and return what is wrong, if anything."""
        from riskbounds.portfolio import read
        from riskbounds.portfolio.internal import Options, UnsettledError

        file = parameters["portfolio_file"]
        keys = parameters.keys() & {option.name for option in fields(Options)}
        try:
            read(file, **{key: parameters[key] for key in keys})
        except UnsettledError as error:
            text = str(error.spelt("", lambda options: _block(file, options)))
        except ValueError as error:
            text = str(error)
        else:
            return ""
        write_text(self._file, f"The portfolio was not read.\n{text}\n")
        return text

    def of_this_run(self) -> str:
        """Return what any job has kept since this object was made."""
        fresh = self._stamp() not in (None, self._earlier)
        return self._file.read_text(encoding="utf-8") if fresh else ""

    def _stamp(self) -> int | None:
        return self._file.stat().st_mtime_ns if self._file.is_file() else None


def _block(file: str, options: Any) -> str:
    keys = filter(None, [f"file: {json.dumps(file, ensure_ascii=False)}", options.as_keys()])
    return f"{PORTFOLIO}: {{{', '.join(keys)}}}"
