"""How Snakemake was called, as far as it does not tell a Snakefile."""

import os
import re
import sys
from contextlib import chdir, redirect_stderr, suppress
from io import StringIO
from pathlib import Path
from typing import Any

import yaml

from riskbounds.reporting.files import InputError
from riskbounds.reporting.running._spelling import Override
from riskbounds.reporting.running.words import as_word, from_word

# Snakemake quotes an entry for a job's shell as Python would, and these do not survive that.
_FRAGILE = re.compile(r"""['"`$\\]|[^ -~]""")
# What Python prints for the values that YAML reads from several spellings, as 7 from 007.
_RESPELT = re.compile(r"output_dir=(True|False|None|-?inf|nan|[-\d][-+:.\de ]*)")


def report_targets() -> list[str] | None:
    """Return the targets of a call that only reports on earlier runs, and None for any other."""
    from snakemake.cli import get_argument_parser

    flags = {argument.partition("=")[0] for argument in sys.argv}
    if not flags & {"--report", "--reporter"} or "--report-after-run" in flags:
        return None
    return list(get_argument_parser().parse_known_args(sys.argv[1:])[0].targets)


def overrides(workflow: Any, project: Path) -> list[Override]:
    """Return the entries of --config, and see that the jobs on a cluster get the same ones.

    Such a job reads the Snakefile again. It gets these entries through a shell, and no profile.
    """
    from snakemake.cli import parse_config

    entries = workflow.config_settings.config_args or []
    spellings = _from_profile(workflow, project, entries)
    found, passed_on = [], []
    for entry in entries:
        key, _, word = entry.partition("=")
        text = spellings.get(key, from_word(word))
        found.append(Override(key, parse_config([entry])[key], text))
        intact = text == word and not _FRAGILE.search(text)
        passed_on.append(entry if intact else f"{key}={as_word(text)}")
    workflow.config_settings.config_args = passed_on
    return found


def _from_profile(workflow: Any, project: Path, entries: list[str]) -> dict[str, str]:
    """Return the values as typed, if the entries came from a mapping in a profile."""
    started_as = Path(sys.argv[0])
    by_command = "snakemake" in (started_as.stem, started_as.parent.name)
    typed = {argument.removeprefix("--config=") for argument in sys.argv}
    if not (by_command and workflow.is_main_process) or typed.issuperset(entries):
        return {}
    # A profile is named from the folder that --directory has left since.
    starts = [os.getenv("PWD", "."), str(project)] if workflow.overwrite_workdir else ["."]
    for start in starts:
        with suppress(SystemExit, OSError, yaml.YAMLError), chdir(start):
            if (spellings := _read_profile(entries)) is not None:
                return spellings
    if doubtful := next(filter(_RESPELT.fullmatch, entries), None):
        raise InputError(f"cannot tell how {doubtful} was typed in the profile; put it in quotes")
    return {}


def _read_profile(entries: list[str]) -> dict[str, str] | None:
    """Let Snakemake find its profiles again. Return None if they do not explain the entries."""
    from snakemake.cli import parse_args

    with redirect_stderr(StringIO()):
        parser, arguments = parse_args(sys.argv[1:])
    if arguments.config != entries:
        return None
    sources = parser.get_source_to_settings_dict().items()
    files = [name.partition("|")[2] for name, settings in sources if "config" in settings]
    profile = _parts(yaml.compose(Path(files[-1]).read_bytes())) if files else {}
    if "__use_yte__" in profile:
        return None
    return {key: _text(node) for key, node in _parts(profile.get("config")).items()}


def _parts(node: yaml.Node | None) -> dict[str, yaml.Node]:
    pairs = node.value if isinstance(node, yaml.MappingNode) else []
    return {str(key.value): value for key, value in pairs}


def _text(node: yaml.Node) -> str:
    if not isinstance(node, yaml.ScalarNode):
        return str(yaml.serialize(node))
    return "" if node.tag.endswith(":null") else f"'{node.value}'"
