"""The steps of the workflow as commands. The rules call these; `draft` is also for authors."""

import argparse
import gc
import json
import os
import sys
import traceback
from contextlib import nullcontext
from pathlib import Path

from riskbounds.reporting.claims.outcome import Outcome
from riskbounds.reporting.claims.paper import claims_file, load_paper, load_papers
from riskbounds.reporting.files import (
    PROJECT_VARIABLE,
    InputError,
    NotebookError,
    find_project,
    read_yaml,
    working_folder,
)
from riskbounds.reporting.publishing.compare import differences
from riskbounds.reporting.publishing.summary import write_summary
from riskbounds.reporting.publishing.wording import failure_lines, scores
from riskbounds.reporting.running.config import resolve_config
from riskbounds.reporting.running.log import logged
from riskbounds.reporting.running.steps import execute, publish
from riskbounds.reporting.running.words import from_word


def _run(args: argparse.Namespace) -> list[str]:
    """Do one step, and return what it found wrong."""
    project, out, keys = find_project(), args.output_dir, args.keys

    def outcomes() -> list[Outcome]:
        listed = (key for key in keys if claims_file(project, key).exists())
        return [Outcome.read(out, load_paper(project, key)) for key in listed]

    match args.step:
        case "execute":
            execute(project, out, keys[0], args.parameters)
        case "publish":
            publish(project, out, keys[0])
        case "summary":
            write_summary(out, outcomes(), args.parameters)
        case "site":
            from riskbounds.reporting.publishing.site import build_site

            build_site(project, out, outcomes(), keys)
        case "compare":
            return list(differences(project, out, load_papers(project)))
        case "draft":
            given = read_yaml(args.configfile) if args.configfile else None
            files = [args.configfile] if args.configfile else []
            papers = load_papers(project)
            config = resolve_config(project, given or {}, papers, files, working_folder(project))
            for key in keys:
                if key not in config:
                    raise InputError(f"found no {claims_file(project, key)}")
                execute(project, out, key, config[key])
                publish(project, out, key)
            print(*(f"{one.paper.key}: {scores(one.checks)}" for one in outcomes()), sep="\n")
    if args.step in ("draft", "gate"):
        return [line for one in outcomes() for line in failure_lines(one.checks)]
    return []


def _status(args: argparse.Namespace) -> int:
    """Do one step, say what went wrong, and return the exit status."""
    try:
        problems = _run(args)
    except (InputError, NotebookError, OSError) as error:
        print(error, file=sys.stderr)
        return 2
    except Exception:
        # Python itself would print this only after the log is closed.
        traceback.print_exc()
        return 2
    for problem in problems:
        print(problem, file=sys.stderr)
    return 1 if problems else 0


def main() -> int:
    """Run one step: 1 says that a check failed, and 2 that the step could not be done."""

    def path(word: str) -> Path:
        return Path(from_word(word))

    def parameters(word: str) -> object:
        return json.loads(from_word(word))

    steps = ["draft", "execute", "publish", "summary", "site", "gate", "compare"]
    parser = argparse.ArgumentParser(prog="python -m riskbounds.reporting", description=__doc__)
    parser.add_argument("step", choices=steps)
    parser.add_argument("keys", nargs="*", type=from_word, help="the names of notebooks")
    parser.add_argument("--output-dir", type=path, default=Path("scratch"))
    parser.add_argument("--configfile", type=Path, help="for draft: parameters as in config.yaml")
    parser.add_argument("--parameters", type=parameters, help="for the rules: parameters as JSON")
    parser.add_argument("--log", type=path, help="a file that also gets all that the step prints")
    parser.add_argument("--project", type=path, help="the Snakefile's folder, if not this one")
    args = parser.parse_args()
    if args.project:
        os.environ[PROJECT_VARIABLE] = str(args.project.resolve())
    if not args.keys and args.step != "compare":
        parser.error(f"{args.step} needs the name of a notebook")
    try:
        with logged(args.log) if args.log else nullcontext():
            return _status(args)
    except OSError as error:
        print(f"cannot write the log: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    # A step is short, and most of its objects are those of the modules that it imports.
    gc.set_threshold(50_000)
    status = main()
    gc.freeze()
    sys.exit(status)
