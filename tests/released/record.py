"""Record what a release offers, by running it: ``python record.py CHECKOUT``.

The files beside this one come from c3bcb47. They are a promise, so never record them anew to make
a test pass.
"""

import ast
import contextlib
import importlib
import inspect
import io
import json
import pkgutil
import re
import shutil
import subprocess
import sys
import tempfile
import textwrap
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
PROTOCOLS = {"__call__", "__contains__", "__float__", "__getitem__", "__iter__", "__len__"}
OPERATORS = {f"__{side}{op}__" for op in ("add", "sub", "mul", "truediv") for side in ("", "r")}
COMMANDS = ["riskbounds", "riskbounds bounds", "riskbounds reproduce", "riskbounds.reporting"]
PORTFOLIOS = {
    "examples/portfolio.yaml --level 0.95 --rtol 0.01": None,
    "examples/losses.csv --rtol 0.01": None,
    "examples/losses.xlsx --level 0.9 --rtol 0.01": None,
    "heavy.yaml": b"risks:\n- {distribution: lomax, c: 0.9, count: 2}\n",
    "czech.csv --level 0.5 --encoding cp1250 --decimal , --columns škoda,b": (
        "Title\n\nid;škoda;b;c\n1;1.234;2;7\n2;5;n/a;8\n3;70;4;9\n".encode("cp1250")
    ),
}


def parameters(function):
    """Return the name, the kind and the default of each public parameter of a callable."""
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [
        f"{p.name} {p.kind.name.lower()}" + ("" if p.default is p.empty else f" {p.default!r}")
        for p in found
        if p.name != "self" and not p.name.startswith("_")
    ]


def attributes(cls):
    """Return the public attributes that a class of ours declares, or sets on its instances."""
    names = set()
    for base in cls.__mro__:
        if base.__module__.startswith("riskbounds"):
            names |= {*vars(base), *inspect.get_annotations(base)}
            with contextlib.suppress(OSError):
                source = textwrap.dedent(inspect.getsource(base))
                names |= {
                    node.attr
                    for node in ast.walk(ast.parse(source))
                    if isinstance(node, ast.Attribute)
                    and isinstance(node.ctx, ast.Store)
                    and ast.unparse(node.value) == "self"
                }
    return sorted(n for n in names if not n.startswith("_") or n in PROTOCOLS | OPERATORS)


def describe(name, thing):
    """Yield the names that `thing` brings, each with its parameters if it can be called."""
    yield name, parameters(thing)
    if inspect.isclass(thing):
        if issubclass(thing, tuple):
            yield f"{name} as a tuple", list(thing._fields)
        for attribute in attributes(thing):
            method = getattr(thing, attribute, None)
            found = parameters(method) if inspect.isroutine(method) else None
            yield f"{name}.{attribute}", found


def interface():
    """Return all that is public in the riskbounds that Python finds."""
    import riskbounds

    walk = pkgutil.walk_packages(riskbounds.__path__, "riskbounds.")
    found = {}
    for package in ["riskbounds", *(module.name for module in walk if module.ispkg)]:
        module = importlib.import_module(package)
        for name in getattr(module, "__all__", []):
            found |= describe(f"{package}.{name}", getattr(module, name))
    return found


def flags(command):
    """Return the flags and the choices in the help of a command."""
    module, *words = command.split()
    main = importlib.import_module(f"{module}.__main__").main
    given, sys.argv = sys.argv, [module, *words, "--help"]
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        main()
    sys.argv = given
    usage = text.getvalue().split("\n\n")[0]
    choices = ",".join(re.findall(r"\{(.*?)\}", usage)).split(",")
    return sorted({*re.findall(r"--[\w-]+", usage), *choices} - {""})


def write_lines(name, mapping):
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in mapping.items())
    (HERE / name).write_text("{\n" + ",\n".join(lines) + "\n}\n")


def record(checkout, folder):
    sys.path.insert(0, str(checkout / "src"))
    write_lines("interface.json", interface())
    write_lines("flags.json", {command: flags(command) for command in COMMANDS})

    (HERE / "examples").mkdir(exist_ok=True)
    for page in [checkout / "README.md", *checkout.glob("docs/**/*.md")]:
        if blocks := re.findall(r"```pycon\n.*?```\n", page.read_text(), re.DOTALL):
            (HERE / "examples" / page.name.lower()).write_text("\n".join(blocks))

    def run(*arguments):
        command = [sys.executable, "-m", "riskbounds", *arguments]
        environment = {"PYTHONPATH": str(checkout / "src"), "HOME": str(folder.parent)}
        return subprocess.check_output(command, cwd=folder, env=environment)

    folder.mkdir()
    run("reproduce", ".", "--dry-run")
    for arguments, content in PORTFOLIOS.items():
        if content:
            (folder / arguments.split()[0]).write_bytes(content)
    printed = {line: json.loads(run("bounds", *line.split(), "--json")) for line in PORTFOLIOS}
    write_lines("bounds.json", printed)

    shutil.rmtree(folder / ".snakemake", ignore_errors=True)
    files = {file: file.relative_to(folder) for file in folder.rglob("*") if file.is_file()}
    for name in ("checks.csv", "computed.csv", "contents.json", "manifest.json"):
        files |= {file: file.relative_to(checkout) for file in checkout.glob(f"results/**/{name}")}
    with zipfile.ZipFile(HERE / "folder.zip", "w") as archive:
        for file, name in sorted(files.items(), key=lambda pair: pair[1]):
            archive.writestr(zipfile.ZipInfo(str(name)), file.read_bytes(), zipfile.ZIP_DEFLATED)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        record(Path(sys.argv[1]).resolve(), Path(scratch, "folder"))
