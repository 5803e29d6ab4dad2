"""``riskbounds bounds``: read a portfolio, bound it, write the files and print the answer."""

import argparse
import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from riskbounds.cli._figure import check_figure, figure_bytes
from riskbounds.cli._flags import command_with, levels_of, reading_options, rtol_of
from riskbounds.cli._json import json_text
from riskbounds.cli._output import output_path, refuse_overwriting, write_whole
from riskbounds.cli._scenarios import scenarios_text, write_scenarios
from riskbounds.portfolio import Portfolio, Summary, html_report, read
from riskbounds.portfolio.internal import (
    YAML_SUFFIXES,
    Prepared,
    Status,
    UnsettledError,
    summarise_levels,
    summary_text,
)

# The number of risks that the first line names.
_LISTED = 30
_FILE_FLAGS = ("--scenarios", "--html", "--figure")


@dataclass
class _Written:
    """What the answer says of the files: the scenarios' facts, and a line for each other one."""

    scenarios: dict[str, Any] | None = None
    lines: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def print_bounds(args: argparse.Namespace) -> None:
    levels, rtol, outputs = levels_of(args), rtol_of(args), _outputs(args)
    _warn(args.warnings)
    shown = sys.stderr is not None and sys.stderr.isatty()
    with Status(shown) as status:
        status.say(f"Reading {args.file}")
        portfolio = _read(args, shown)
        refuse_overwriting(outputs, portfolio.files)
        status.say("Preparing the risks")
        # This lets go of the unsorted samples before the searches need the memory.
        portfolio = Prepared.of(portfolio)
        summaries = summarise_levels(portfolio, levels, rtol=rtol, progress=shown)
        written = _write(args, outputs, portfolio, summaries, shown)
    if args.json:
        text = json_text(portfolio, summaries, written.scenarios)
    else:
        text = _text(args, portfolio, summaries, written)
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    finally:
        _warn([warning for summary in summaries for warning in summary.warnings])
        if written.problems:
            raise ValueError("; ".join(written.problems))


def _outputs(args: argparse.Namespace) -> dict[str, Path]:
    if args.figure is not None:
        check_figure(args.figure)
    names = {flag: getattr(args, flag.removeprefix("--")) for flag in _FILE_FLAGS}
    outputs = {flag: output_path(flag, name) for flag, name in names.items() if name is not None}
    refuse_overwriting(outputs, [Path(os.path.expanduser(args.file))])
    return outputs


def _read(args: argparse.Namespace, shown: bool) -> Portfolio:
    try:
        return read(args.file, progress=shown, **reading_options(args))
    except UnsettledError as error:
        raise error.spelt("", lambda options: command_with(args, options)) from None


def _write(
    args: argparse.Namespace,
    outputs: dict[str, Path],
    portfolio: Portfolio,
    summaries: list[Summary],
    shown: bool,
) -> _Written:
    """Write each file. One that fails costs neither the others nor the answer."""
    written, status = _Written(), Status(shown)
    for flag, path in outputs.items():
        try:
            if flag == "--scenarios":
                facts = write_scenarios(portfolio, summaries[0], path, status)
                written.scenarios = {"file": args.scenarios, **facts}
            elif flag == "--html":
                status.say("Writing the report")
                page = html_report(portfolio, summaries, rtol=rtol_of(args), progress=shown)
                write_whole(path, [page.encode(errors="backslashreplace")])
                written.lines.append(f"Wrote the report to {args.html}.")
            else:
                status.say("Drawing the figure")
                write_whole(path, [figure_bytes(summaries[0], args.figure)])
                written.lines.append(f"Drew the level {summaries[0].level} into {args.figure}.")
        except (ValueError, ArithmeticError) as error:
            written.problems.append(f"{flag}: {error}")
    return written


def _text(
    args: argparse.Namespace, portfolio: Portfolio, summaries: list[Summary], written: _Written
) -> str:
    unit = "periods" if args.period else "scenarios" if args.weights else "losses"
    used = [
        name + ("" if size is None else f" ({size:,} {unit})")
        for name, size in zip(portfolio.names, portfolio.sample_sizes, strict=True)
    ]
    in_columns = args.by is None and Path(args.file).suffix.lower() not in YAML_SUFFIXES
    kind = "Columns used" if in_columns else "Risks"
    more = f", and {len(used) - _LISTED:,} more" * (len(used) > _LISTED)
    parts = ["\n".join([f"{kind}: {', '.join(used[:_LISTED])}{more}", *portfolio.notes])]
    # The warnings go to stderr.
    parts += [summary_text(replace(one, warnings=[]), one is summaries[0]) for one in summaries]
    if written.scenarios:
        parts.append(scenarios_text(written.scenarios, bool(portfolio.dependence)))
    return "\n\n".join(filter(None, [*parts, "\n".join(written.lines)]))


def _warn(warnings: Sequence[str]) -> None:
    # Without a stderr, `print` would put them after the JSON.
    for warning in dict.fromkeys(warnings) if sys.stderr else ():
        print(f"Warning: {warning}", file=sys.stderr)
