"""``riskbounds bounds``: a portfolio's bounds as a table or as JSON."""

import argparse
import csv
import json
import math
import sys
from typing import Any

import numpy as np

import riskbounds
from riskbounds._arguments import check_level
from riskbounds.portfolio import Portfolio, Summary, read, summarise
from riskbounds.portfolio._summary import open_gaps, table_rows
from riskbounds.sums import Bracket

_LISTED = 30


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
    rows = [["", "VaR", "ES"], *table_rows(summary)]
    a, b, c = (max(map(len, column)) for column in zip(*rows, strict=True))
    used = [
        name + (f" ({risk.size:,} losses)" if isinstance(risk, np.ndarray) else "")
        for name, risk in zip(portfolio.names, portfolio.risks, strict=True)
    ]
    kind = "Columns used" if isinstance(portfolio.risks[0], np.ndarray) else "Risks"
    more = f", and {len(used) - _LISTED:,} more" * (len(used) > _LISTED)
    return "\n".join(
        [
            f"{kind}: {', '.join(used[:_LISTED])}{more}",
            *portfolio.notes,
            "",
            f"The total at level {summary.level}, over all dependence between the risks:",
            "",
            *(f"  {case:<{a}}   {var:>{b}}   {es:>{c}}" for case, var, es in rows),
            "",
            "Where a range is shown, the exact value lies within it.",
            *open_gaps(summary),
        ]
    )


def _json(portfolio: Portfolio, summary: Summary) -> str:
    def number(value: float) -> float | str:
        # JSON has no infinity. Python's float() and JavaScript's Number() read this word.
        return value if math.isfinite(value) else json.dumps(value)

    def cases(best: Bracket, comonotonic: float, worst: Bracket) -> dict[str, Any]:
        low, high = (
            {
                "lower": number(b.lower),
                "upper": number(b.upper),
                "converged": b.converged,
                "reason": b.reason,
            }
            for b in (best, worst)
        )
        return {"best": low, "comonotonic": number(comonotonic), "worst": high}

    document = {
        "format": 1,
        "version": riskbounds.__version__,
        "level": summary.level,
        "risks": [
            {"name": name, "sample_size": risk.size if isinstance(risk, np.ndarray) else None}
            for name, risk in zip(portfolio.names, portfolio.risks, strict=True)
        ],
        "var": cases(summary.best_var, summary.comonotonic_var, summary.worst_var),
        "es": cases(summary.best_es, summary.comonotonic_es, summary.worst_es),
        "notes": portfolio.notes,
        "warnings": summary.warnings,
    }
    return json.dumps(document, indent=2, allow_nan=False)
