"""Run Snakemake's linter in this folder, and fail on every lint but one.

The linter wants a conda environment or a container for each rule, and has no switch for that.
Our rules have neither: the Snakefile itself imports the library, so the jobs run in the
environment that runs Snakemake, which requirements.lock pins.
"""

import json
import sys
from contextlib import redirect_stdout
from io import StringIO

from snakemake.api import SnakemakeApi
from snakemake.settings.types import ResourceSettings

WAIVED = "Specify a conda environment or container for each rule."


def main() -> int:
    # The command line ignores the format in `--lint json`.
    with SnakemakeApi() as api, redirect_stdout(StringIO()) as printed:
        api.workflow(ResourceSettings()).lint(json=True)
    found = json.loads(printed.getvalue())
    problems = [
        f"{', '.join(map(str, item['for'].values()))}: {lint['title']}\n  {lint['body']}"
        for items in found.values()
        for item in items
        for lint in item["lints"]
        if lint["title"] != WAIVED
    ]
    print("\n".join(problems) or f"No lints, apart from the waived one: {WAIVED}")
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
