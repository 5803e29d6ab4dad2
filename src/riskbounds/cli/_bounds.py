"""``riskbounds bounds``: a portfolio's bounds as a table or as JSON."""

import argparse
import csv
import json
import math
import sys
from dataclasses import replace
from typing import Any

import numpy as np

import riskbounds
from riskbounds._arguments import check_level
from riskbounds.portfolio import Portfolio, Summary, read, summarise

# The number of risks that the table names.
_LISTED = 30
_CASES = ("best", "comonotonic", "worst")
_BRACKET_KEYS = ("lower", "upper", "converged", "reason")


def add_bounds_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="YAML list of distributions, or CSV or xlsx table of losses")
    add("--level", type=float, default=0.99, help="of VaR and ES (default: %(default)s)")
    add("--rtol", type=float, default=1e-3, help="relative width to aim for (default: %(default)s)")
    add("--json", action="store_true", help="print JSON")
    add = parser.add_argument_group("for files that are ambiguous").add_argument
    add("--columns", metavar="A,B", help="the headings of the columns of losses")
    add("--sheet", help="the sheet of a workbook")
    add("--decimal", metavar="MARK", choices=[".", ","], help="the decimal mark: . or ,")
    add("--encoding", help="the code page of a text file, such as cp1250")


def print_bounds(args: argparse.Namespace) -> None:
    check_level(args.level)
    columns = None if args.columns is None else next(csv.reader([args.columns]))
    portfolio = read(
        args.file, columns=columns, sheet=args.sheet, decimal=args.decimal, encoding=args.encoding
    )
    summary = summarise(portfolio, args.level, rtol=args.rtol)
    text = _json(portfolio, summary) if args.json else _table(portfolio, summary)
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    for warning in summary.warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def _table(portfolio: Portfolio, summary: Summary) -> str:
    used = [
        name + (f" ({risk.size:,} losses)" if isinstance(risk, np.ndarray) else "")
        for name, risk in zip(portfolio.names, portfolio.risks, strict=True)
    ]
    kind = "Columns used" if isinstance(portfolio.risks[0], np.ndarray) else "Risks"
    more = f", and {len(used) - _LISTED:,} more" * (len(used) > _LISTED)
    listed = f"{kind}: {', '.join(used[:_LISTED])}{more}"
    # The warnings go to stderr.
    return "\n".join([listed, *portfolio.notes, "", repr(replace(summary, warnings=[]))])


def _json(portfolio: Portfolio, summary: Summary) -> str:
    def plain(value: Any) -> Any:
        if isinstance(value, riskbounds.Bracket):
            return {key: plain(getattr(value, key)) for key in _BRACKET_KEYS}
        # JSON has no infinity. Python's float() and JavaScript's Number() read this word.
        return json.dumps(value) if isinstance(value, float) and not math.isfinite(value) else value

    document = {
        "format": 1,
        "version": riskbounds.__version__,
        "level": summary.level,
        "risks": [
            {"name": name, "sample_size": risk.size if isinstance(risk, np.ndarray) else None}
            for name, risk in zip(portfolio.names, portfolio.risks, strict=True)
        ],
        "var": {case: plain(getattr(summary, f"{case}_var")) for case in _CASES},
        "es": {case: plain(getattr(summary, f"{case}_es")) for case in _CASES},
        "notes": portfolio.notes,
        "warnings": summary.warnings,
    }
    return json.dumps(document, indent=2, allow_nan=False)
