"""The command ``riskbounds``."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

import riskbounds
from riskbounds.cli._bounds import print_bounds
from riskbounds.cli._flags import add_bounds_arguments
from riskbounds.cli._reproduce import reproduce

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status: 2 for bad input."""
    parser = argparse.ArgumentParser(prog="riskbounds", description=riskbounds.__doc__)
    parser.add_argument("--version", action="version", version=riskbounds.__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    about = "Print the best, comonotonic and worst VaR and ES of a portfolio's total."
    add_bounds_arguments(
        commands.add_parser("bounds", help=about, description=about, allow_abbrev=False)
    )
    about = "Lay the workflow out in a folder, keeping your edits, and run it."
    command = commands.add_parser("reproduce", help=about, description=about)
    command.add_argument("folder", metavar="DIR", type=Path)
    command.add_argument("rest", metavar="...", nargs=argparse.REMAINDER, help="for Snakemake")
    try:
        args = parser.parse_args(arguments)
        if args.command == "reproduce":
            return reproduce(args.folder, args.rest)
        print_bounds(args)
    except KeyboardInterrupt:
        return 130
    except ModuleNotFoundError as error:
        problem = f"this needs {error.name}; install riskbounds with the extra [workflow]"
    except (ValueError, OSError, ArithmeticError) as error:
        problem = str(error)
    else:
        return 0
    print(f"riskbounds: {problem}", file=sys.stderr)
    return 2
