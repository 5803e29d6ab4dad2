"""Do the tests bite? Break the library in one place at a time, and see whether they notice.

A mutant swaps one operator, drawn evenly from all in the chosen packages, or with --guards
switches off one `require` of `verify`. Only its package's own tests count, in tests/PACKAGE. Those
that reach the line run, quickest first, on a copy of the source. A hang counts as caught.
"""

import argparse
import ast
import json
import os
import random
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import coverage
import pytest

ROOT = Path(__file__).resolve().parents[1]
SOURCE = ROOT / "src" / "riskbounds"
PAIRS = [
    (ast.Add, ast.Sub),
    (ast.Mult, ast.Div),
    (ast.Lt, ast.Gt),
    (ast.LtE, ast.GtE),
    (ast.Eq, ast.NotEq),
    (ast.And, ast.Or),
]
SWAPS = dict(PAIRS) | {b: a for a, b in PAIRS}
TARGET = 0.8
# A run that takes this many times as long as it should, and a start-up more, has hung.
PATIENCE, START_UP = 5, 30


class Recorder:
    """A pytest plugin that notes each test's time, and tells coverage which test is running."""

    def __init__(self, tracer):
        self.tracer, self.seconds = tracer, {}

    def pytest_runtest_logstart(self, nodeid):
        self.tracer.switch_context(nodeid)

    def pytest_runtest_logreport(self, report):
        self.seconds[report.nodeid] = self.seconds.get(report.nodeid, 0) + report.duration


def record(package, output):
    """Run a package's tests, and save their times and the lines that each reaches."""
    tracer = coverage.Coverage(data_file=None, include=[f"{SOURCE / package}/*"])
    recorder = Recorder(tracer)
    with tracer.collect():
        if pytest.main(["-q", "-x", f"tests/{package}"], plugins=[recorder]):
            sys.exit(f"the tests of {package} fail as it is")
    data = tracer.get_data()
    lines = {name: data.contexts_by_lineno(name) for name in data.measured_files()}
    Path(output).write_text(json.dumps([recorder.seconds, lines]))


def sites(tree, guards):
    """Yield each node that can be mutated, with the statement that holds it."""
    for statement in (node for node in ast.walk(tree) if isinstance(node, ast.stmt)):
        nodes = [statement]
        while nodes:
            node = nodes.pop()
            nodes += [one for one in ast.iter_child_nodes(node) if not isinstance(one, ast.stmt)]
            if guards:
                if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "require":
                    yield node, statement
            elif type(getattr(node, "ops", [getattr(node, "op", None)])[0]) in SWAPS:
                yield node, statement


def mutate(node):
    if isinstance(node, ast.Call):
        node.args[0] = ast.Constant(True)
    elif isinstance(node, ast.Compare):
        node.ops[0] = SWAPS[type(node.ops[0])]()
    else:
        node.op = SWAPS[type(node.op)]()


def caught(tests, seconds, scratch):
    (scratch / "tests.txt").write_text("\n".join(sorted(tests, key=seconds.get)))
    command = [sys.executable, "-B", "-m", "pytest", "-x", f"@{scratch / 'tests.txt'}"]
    try:
        status = subprocess.run(
            command,
            env=os.environ | {"PYTHONPATH": str(scratch)},
            capture_output=True,
            timeout=START_UP + PATIENCE * sum(map(seconds.get, tests)),
        ).returncode
    except subprocess.TimeoutExpired:
        return True
    return status != 0


def try_mutant(path, index, guards, scratch):
    """Return whether a mutant is caught, and describe it if not."""
    package = path.relative_to(SOURCE).parts[0]
    if not (saved := scratch / f"{package}.json").exists():
        command = [sys.executable, __file__, package, "--record", saved]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    seconds, lines = json.loads(saved.read_text())
    copy = scratch / "riskbounds" / path.relative_to(SOURCE)
    tree = ast.parse(text := copy.read_text(encoding="utf-8"))
    node, statement = list(sites(tree, guards))[index]
    reached = lines.get(str(path), {})
    tests = {*reached.get(str(node.lineno), reached.get(str(statement.lineno), []))}
    # A line that runs on import may matter to any test.
    tests = set(seconds) if "" in tests else tests
    mutate(node)
    copy.write_text(ast.unparse(tree), encoding="utf-8")
    result = bool(tests) and caught(tests, seconds, scratch)
    copy.write_text(text, encoding="utf-8")
    if not result:
        place = f"{path.relative_to(SOURCE)}:{node.lineno}"
        print(f"missed by {len(tests)} tests: {place}: {ast.unparse(node)[:100]}", flush=True)
    return result


def main():
    packages = sorted(path.parent.name for path in SOURCE.glob("*/__init__.py"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("packages", nargs="*", default=packages, help="by default all")
    parser.add_argument("--count", type=int, default=60, help="the size of the sample")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--guards", action="store_true", help="try every guard; all must be caught")
    parser.add_argument("--record", help=argparse.SUPPRESS)
    options = parser.parse_args()
    os.chdir(ROOT)
    if options.record:
        return record(options.packages[0], options.record)
    mutants = [
        (path, index)
        for package in options.packages
        for path in sorted((SOURCE / package).rglob("*.py"))
        for index, _ in enumerate(sites(ast.parse(path.read_bytes()), options.guards))
    ]
    if not options.guards:
        mutants = sorted(random.Random(options.seed).sample(mutants, options.count))
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(SOURCE, Path(folder) / "riskbounds")
        count = sum(try_mutant(*one, options.guards, Path(folder)) for one in mutants)
    print(f"{count} of {len(mutants)} mutants caught")
    return int(count < (1 if options.guards else TARGET) * len(mutants))


if __name__ == "__main__":
    sys.exit(main())
