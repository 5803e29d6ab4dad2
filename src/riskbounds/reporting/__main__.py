"""The steps of the workflow as commands."""

import argparse
import shutil
import sys
from pathlib import Path

from riskbounds.reporting._cells import error_stream, publishable
from riskbounds.reporting._checks import COLUMNS, COMPUTED_FILE, check_paper, read_computed
from riskbounds.reporting._claims import claims_file, load_paper
from riskbounds.reporting._config import notebook_parameters, resolve_config
from riskbounds.reporting._files import (
    InputError,
    find_project,
    read_json,
    read_yaml,
    write_rows,
    write_text,
)
from riskbounds.reporting._report import CONTENTS_FILE
from riskbounds.reporting._runner import NotebookError, execute_notebook
from riskbounds.reporting._verdict import failure_lines, notebook_verdict, tally


def draft(key: str, out: Path, configfile: Path | None) -> int:
    """Run and check one notebook."""
    project = find_project()
    papers = {key: load_paper(project, key)} if claims_file(project, key).exists() else {}
    given = read_yaml(configfile) if configfile else {}
    parameters = notebook_parameters(resolve_config(project, given or {}, papers), key)
    out = out.resolve()
    for kind in ("results", "figures"):
        shutil.rmtree(out / kind / key, ignore_errors=True)
    log = out / "logs" / f"{key}.ipynb"
    source = project / "notebooks" / f"{key}.py"
    execute_notebook(source, parameters | {"output_dir": str(out)}, log, project)
    print(error_stream(log), end="", file=sys.stderr)
    results, verdict, checks = out / "results" / key, None, []
    if papers:
        checks = check_paper(papers[key], read_computed(results / COMPUTED_FILE), parameters)
        write_rows(results / "checks.csv", COLUMNS, checks)
        findings = read_json(results / CONTENTS_FILE)["findings"]
        verdict = notebook_verdict(papers[key], checks, findings)
    write_text(
        out / "results" / "notebooks" / f"{key}.ipynb", publishable(log, parameters, verdict)
    )
    print(*failure_lines(checks), f"{key}: {tally(checks)}", f"Output: {out}", sep="\n")
    return 1 if failure_lines(checks) else 0


def main() -> int:
    """Run one step."""
    parser = argparse.ArgumentParser()
    parser.add_argument("step", choices=["draft"])
    parser.add_argument("key")
    parser.add_argument("--output-dir", type=Path, default=Path("scratch"))
    parser.add_argument("--configfile", type=Path)
    args = parser.parse_args()
    try:
        return draft(args.key, args.output_dir, args.configfile)
    except (InputError, NotebookError) as error:
        print(error, file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
