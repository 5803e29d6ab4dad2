"""The command ``riskbounds``."""

import argparse
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import riskbounds
from riskbounds.cli._bounds import print_bounds
from riskbounds.cli._flags import add_bounds_arguments
from riskbounds.cli._reproduce import reproduce

__all__ = ["main"]

# The statuses that a shell gives to SIGINT and to SIGPIPE.
_INTERRUPTED, _BROKEN_PIPE = 130, 141
# With this variable set, a fault of the program itself shows its traceback.
_DEBUG = "RISKBOUNDS_DEBUG"


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status: 2 for bad input, 1 for a fault of its own."""
    parser = argparse.ArgumentParser(prog="riskbounds", description=riskbounds.__doc__)
    parser.add_argument("--version", action="version", version=riskbounds.__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    about = "Print the range of the VaR and the ES of a portfolio's total, and each risk's part."
    add_bounds_arguments(
        commands.add_parser("bounds", help=about, description=about, allow_abbrev=False)
    )
    about = "Lay the workflow out in a folder, keeping your edits, and run it."
    command = commands.add_parser("reproduce", help=about, description=about)
    command.add_argument("folder", metavar="DIR", type=Path)
    command.add_argument("rest", metavar="...", nargs=argparse.REMAINDER, help="for Snakemake")
    status = 2
    try:
        args = parser.parse_args(arguments)
        if args.command == "reproduce":
            return reproduce(args.folder, args.rest)
        print_bounds(args)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        _drop_unwritten()
        return _BROKEN_PIPE
    except ModuleNotFoundError as error:
        problem = f"this needs {error.name}; install riskbounds with the extra [workflow]"
    except (ValueError, OSError, ArithmeticError) as error:
        problem = str(error)
    except MemoryError:
        problem = "there is not enough memory for this run"
    except Exception as error:
        if os.environ.get(_DEBUG):
            raise
        problem = f"an unexpected {type(error).__name__}: {error} (set {_DEBUG}=1 to see where)"
        status = 1
    else:
        return 0
    with suppress(OSError):
        if sys.stderr:
            print(f"riskbounds: {problem}", file=sys.stderr)
    _drop_unwritten()
    return status


def _drop_unwritten() -> None:
    """Empty a stream that takes no more, of which Python would complain again as it exits."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
