"""The flags of ``riskbounds bounds``, and what they ask for."""

import argparse
import csv
from dataclasses import fields
from typing import Any

from riskbounds._arguments import check_level
from riskbounds.portfolio.internal import Options, command_line, flag_words
from riskbounds.sums.internal import Goal

_LEVEL, _RTOL = 0.99, 1e-3
# The flags that say what to do with what was read.
_ANSWERING = ("levels", "rtol", "json", "html", "scenarios", "figure")


class _Once(argparse.Action):
    """Refuses a second value, which would silently replace the first."""

    def __call__(self, parser: Any, args: Any, value: Any, flag: str | None = None) -> None:
        if (before := getattr(args, self.dest)) not in (None, value):
            self.twice(args, f"{flag} takes one value, but got {before!r} and {value!r}")
        setattr(args, self.dest, value)

    def twice(self, args: argparse.Namespace, problem: str) -> None:
        raise ValueError(problem)


class _Last(_Once):
    """Lets the last value count, as scripts may expect of the older flags, and says so."""

    def twice(self, args: argparse.Namespace, problem: str) -> None:
        args.warnings = [*args.warnings, f"{problem}. The last one counts."]


def add_bounds_arguments(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(warnings=[])
    about = "YAML list of risks and their dependence, or CSV or xlsx table of losses"
    parser.add_argument("file", metavar="FILE", help=about)

    def add(flag: str, metavar: str, about: str, action: Any = _Once, **more: Any) -> None:
        group.add_argument(flag, metavar=metavar, help=about, action=action, **more)

    group = parser.add_argument_group("the question")
    add("--level", "LEVEL", f"of VaR and ES (default: {_LEVEL})", "append", type=_level)
    add("--levels", "A,B,...", "several levels in one run, such as 0.99,0.995", "append")
    add("--rtol", "RTOL", f"relative width to aim for (default: {_RTOL})", _Last, type=float)

    group = parser.add_argument_group("the answer")
    group.add_argument("--json", action="store_true", help="print JSON, and nothing else")
    add("--html", "FILE", "write a report as one page that needs no network")
    about = "write as CSV the scenarios that attain the worst VaR at the first level"
    add("--scenarios", "FILE", about)
    add("--figure", "FILE", "draw the ranges at the first level: SVG, PNG or PDF", _Last)

    group = parser.add_argument_group("the shape of a table")
    add("--columns", "A,B", "the headings of the columns of losses", _Last)
    add("--by", "COLUMN", "long format: this column names the risk of each row")
    add("--period", "COLUMN", "add the losses up within each period, such as a year")
    add("--periods", "N", "the number of periods; an absent one had no loss", type=_number)
    add("--where", "COLUMN=VALUE", "keep only these rows; may be repeated", "append")
    add("--weights", "COLUMN", "the probability or the weight of each row")
    about = "the numbers are profits, so a loss is negative"
    group.add_argument("--gains", action="store_true", help=about)

    group = parser.add_argument_group("for files that are ambiguous")
    add("--sheet", "SHEET", "the sheet of a workbook", _Last)
    add("--decimal", "MARK", "the decimal mark: . or ,", _Last, choices=[".", ","])
    add("--encoding", "ENCODING", "the code page of a text file, such as cp1250", _Last)


def reading_options(args: argparse.Namespace) -> dict[str, Any]:
    """Return the keyword arguments of `read`."""
    options = {option.name: getattr(args, option.name) for option in fields(Options)}
    if args.columns is not None:
        try:
            options["columns"] = next(csv.reader([args.columns]))
        except csv.Error:
            raise ValueError('--columns takes headings on one line, such as a,"b, c"') from None
    return options


def rtol_of(args: argparse.Namespace) -> float:
    """Return the tolerance, checked as a search would check it."""
    return Goal(_RTOL if args.rtol is None else args.rtol).rtol


def levels_of(args: argparse.Namespace) -> list[float]:
    """Return the levels in the order of the answer, and note in `args` if that may surprise."""
    if args.levels is not None:
        if args.level is not None:
            raise ValueError("give --level or --levels, not both")
        return _listed_levels(",".join(args.levels))
    # A script that adds --level to a command that has one means the last, so that one leads.
    *others, last = map(check_level, args.level or [_LEVEL])
    levels = list(dict.fromkeys([last, *others]))
    if len(levels) > 1:
        args.warnings = [
            *args.warnings,
            "--level is given more than once. Each level is answered, the last one first, as by "
            f"--levels {','.join(map(str, levels))}.",
        ]
    return levels


def command_with(args: argparse.Namespace, options: Options) -> str:
    """Return the user's command with other options of `read`."""
    file = f"./{args.file}" if args.file.startswith("-") else args.file
    words = ["riskbounds", "bounds", file, *options.as_flags()]
    for key in ("level", *_ANSWERING):
        given = getattr(args, key)
        for value in given if isinstance(given, list) else [given]:
            words += flag_words(key, value)
    return command_line(words)


def _listed_levels(text: str) -> list[float]:
    levels: list[float] = []
    example = "--levels takes numbers between 0 and 1 with commas between, such as 0.99,0.995"
    for word in map(str.strip, text.split(",")):
        try:
            number = float(word.removesuffix("%"))
        except ValueError:
            found = repr(word) if word else f"an empty entry in {text!r}"
            raise ValueError(f"{example}; got {found}") from None
        if word.endswith("%"):
            raise ValueError(f"{example}; for {word} write {number / 100:.12g}")
        if check_level(number, "each of --levels") in levels:
            raise ValueError(f"--levels has the level {number} twice")
        levels.append(number)
    return levels


def _level(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"it takes one number such as 0.995, and --levels takes several; got {text!r}"
        ) from None


def _number(text: str) -> float:
    """Read a count such as 10000 or 1e4; `read` checks that it is one."""
    try:
        return int(text) if text.isdecimal() else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"it takes a whole number, got {text!r}") from None
