"""``riskbounds bounds``: a portfolio's bounds as a table or as JSON."""

import argparse
import json
import math
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import riskbounds
from riskbounds.cli._figure import figure_path, write_figure
from riskbounds.cli._flags import command_with, levels_of, reading_options, rtol_of
from riskbounds.portfolio import Portfolio, Rung, Summary, read
from riskbounds.portfolio.internal import (
    YAML_SUFFIXES,
    UnsettledError,
    rungs_used,
    summarise_levels,
)

# The number of risks that the table names.
_LISTED = 30
_CASES = ("best", "comonotonic", "worst")
_BRACKET_KEYS = ("lower", "upper", "converged", "reason")


def print_bounds(args: argparse.Namespace) -> None:
    levels, shown = levels_of(args), sys.stderr.isatty()
    figure = None if args.figure is None else figure_path(args.figure)
    for warning in args.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    try:
        portfolio = read(args.file, progress=shown, **reading_options(args))
    except UnsettledError as error:
        raise error.spelt("", lambda options: command_with(args, options)) from None
    summary, *_ = summarise_levels(portfolio, levels, rtol=rtol_of(args), progress=shown)
    from_table = Path(args.file).suffix.lower() not in YAML_SUFFIXES
    text = _json(portfolio, summary) if args.json else _table(portfolio, summary, from_table)
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    for warning in summary.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    if figure:
        write_figure(summary, figure)


def _table(portfolio: Portfolio, summary: Summary, from_table: bool) -> str:
    used = [
        name + (f" ({risk.size:,} losses)" if isinstance(risk, np.ndarray) else "")
        for name, risk in zip(portfolio.names, portfolio.risks, strict=True)
    ]
    kind = "Columns used" if from_table else "Risks"
    more = f", and {len(used) - _LISTED:,} more" * (len(used) > _LISTED)
    listed = f"{kind}: {', '.join(used[:_LISTED])}{more}"
    # The warnings go to stderr.
    return "\n".join([listed, *portfolio.notes, "", repr(replace(summary, warnings=[]))])


def _json(portfolio: Portfolio, summary: Summary) -> str:
    document = {
        "format": 1,
        "version": riskbounds.__version__,
        "level": summary.level,
        "risks": [
            {"name": name, "sample_size": risk.size if isinstance(risk, np.ndarray) else None}
            for name, risk in zip(portfolio.names, portfolio.risks, strict=True)
        ],
        "var": {case: _plain(getattr(summary, f"{case}_var")) for case in _CASES},
        "es": {case: _plain(getattr(summary, f"{case}_es")) for case in _CASES},
        "notes": portfolio.notes,
        "warnings": summary.warnings,
    }
    if summary.ladder:
        document["ladder"] = [_rung(rung, summary.ladder) for rung in summary.ladder]
    return json.dumps(document, indent=2, allow_nan=False)


def _rung(rung: Rung, ladder: list[Rung]) -> dict[str, Any]:
    def told(bracket: riskbounds.Bracket) -> dict[str, Any]:
        return _plain(bracket) | {
            "method": bracket.method,
            "used": rungs_used(ladder, bracket),
            "attained_by": bracket.attained_by or None,
        }

    return {
        "name": rung.entry.name,
        "line": rung.entry.line,
        "var": {"best": told(rung.best_var), "worst": told(rung.worst_var)},
        "es": {"best": told(rung.best_es), "worst": told(rung.worst_es)},
    }


def _plain(value: Any) -> Any:
    if isinstance(value, riskbounds.Bracket):
        return {key: _plain(getattr(value, key)) for key in _BRACKET_KEYS}
    # JSON has no infinity. Python's float() and JavaScript's Number() read this word.
    return json.dumps(value) if isinstance(value, float) and not math.isfinite(value) else value
