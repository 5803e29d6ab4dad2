"""What belongs in a notebook, in its trials and in its second methods."""

import ast
import re
import sys
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[2] / "notebooks"
# A notebook takes laws and special functions from SciPy. The rest of it solves or searches.
ALLOWED_SCIPY = ("scipy.stats", "scipy.special")


def each(pattern):
    files = sorted(FOLDER.glob(pattern))
    assert files
    return pytest.mark.parametrize("file", files, ids=lambda file: str(file.relative_to(FOLDER)))


def names_used(source):
    """Return the dotted names that `source` imports, or reaches by attributes from a variable."""
    origins, chains = [], []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            origins += [(alias.asname or alias.name, prefix + alias.name) for alias in node.names]
        elif isinstance(node, ast.Attribute) and re.fullmatch(r"[\w.]+", ast.unparse(node)):
            chains.append(ast.unparse(node).partition("."))
    reached = {f"{dict(origins).get(head, head)}.{rest}" for head, _, rest in chains}
    return {origin for _, origin in origins}, reached


def out_of_place(source):
    """Return what `source` holds that belongs in a module beside the notebook."""
    nodes = ast.walk(ast.parse(source))
    found = {type(node).__name__ for node in nodes if isinstance(node, ast.Assert | ast.While)}
    for name in set.union(*names_used(source)):
        solves = name.startswith("scipy.") and not name.startswith(ALLOWED_SCIPY)
        simulates = name.startswith("rng.") or name.endswith(".rvs")
        if solves or simulates or name in ("report.trial", "report.statement"):
            found.add(name)
    return found


def private_names(source):
    return {
        name
        for name in set.union(*names_used(source))
        if re.search(r"\.(_|(internal|numerics)\b)", name)
    }


@each("*.py")
def test_a_notebook_holds_no_algorithm_and_no_test(file):
    assert not out_of_place(file.read_text("utf-8"))


@each("**/*.py")
def test_only_public_names_are_used(file):
    assert not private_names(file.read_text("utf-8"))


@each("second_methods/*.py")
def test_a_second_method_imports_only_numpy_scipy_and_the_standard_library(file):
    imported, _ = names_used(file.read_text("utf-8"))
    packages = {name.partition(".")[0] for name in imported}
    assert packages <= {"numpy", "scipy"} | sys.stdlib_module_names - {"importlib"}


@each("second_methods/*.py")
def test_every_second_method_is_held_to_a_known_answer(file):
    defined = re.findall(r"^(?:def|class) ([^\W_]\w*)", file.read_text("utf-8"), re.MULTILINE)
    tests = Path(__file__).with_name("second_methods") / f"test_{file.name}"
    assert not {f"second.{name}" for name in defined} - names_used(tests.read_text("utf-8"))[1]


@each("*/*.py")
def test_a_module_has_the_name_of_a_notebook_whose_prose_leads_to_it(file):
    assert f"`{file.parent.name}/{file.name}`" in (FOLDER / file.name).read_text("utf-8")


@pytest.mark.parametrize(
    ("rule", "source"),
    [
        (out_of_place, "assert x"),
        (out_of_place, "while x: pass"),
        (out_of_place, "from scipy import optimize"),
        (out_of_place, "from scipy.integrate import quad"),
        (out_of_place, "import scipy as sp; sp.optimize.brentq"),
        (out_of_place, "rng.random(3)"),
        (out_of_place, "report.trial()"),
        (private_names, "from riskbounds.sums._outer import bound"),
        (private_names, "from riskbounds.sums import internal"),
        (private_names, "import riskbounds as rb; rb._arguments"),
    ],
)
def test_the_rules_notice_a_breach(rule, source):
    assert rule(source)
