"""The rules of docs/architecture.md that the import contracts cannot state."""

import ast
from collections import Counter
from pathlib import Path

import riskbounds
from riskbounds import exact, negative, systems
from riskbounds.evidence import certificates, couplings, given
from riskbounds.evidence.given import parts

SOURCE = Path(riskbounds.__file__).parent
NODES = [
    (path.relative_to(SOURCE.parent), node)
    for path in sorted(SOURCE.rglob("*.py"))
    for node in ast.walk(ast.parse(path.read_bytes()))
]


def imported(node):
    if isinstance(node, ast.ImportFrom):
        return [f"{'._' * node.level}{node.module}.{name.name}" for name in node.names]
    return [name.name for name in node.names] if isinstance(node, ast.Import) else []


def reaches_in(path, name):
    """A private file is open only to the package that holds it, and that one's subpackages."""
    parts = name.split(".")
    private = [at for at, part in enumerate(parts) if part[:1] == "_" and part[:2] != "__"]
    return any(tuple(parts[:at]) != path.parts[:at] for at in private)


def test_no_import_reaches_into_another_package():
    assert reaches_in(Path("riskbounds/sums/_pair.py"), "riskbounds.evidence._guards.require")
    assert not [
        (str(p), name) for p, node in NODES for name in imported(node) if reaches_in(p, name)
    ]


def test_errstate_covers_single_statements():
    def silences(node):
        return isinstance(node, ast.Call) and ast.unparse(node.func) == "np.errstate"

    narrow = {
        id(item.context_expr)
        for _, node in NODES
        if isinstance(node, ast.With) and len(node.body) == 1 and not hasattr(node.body[0], "body")
        for item in node.items
    }
    assert narrow
    assert not [
        f"{p}:{node.lineno}" for p, node in NODES if silences(node) and id(node) not in narrow
    ]


def test_whatever_encloses_a_value_is_an_interval():
    for kind in (riskbounds.Bracket, exact.Solution, negative.EndBounds, systems.Enclosure):
        assert issubclass(kind, riskbounds.Interval)
        assert kind.__repr__ is riskbounds.Interval.__repr__


def test_one_class_is_called_portfolio():
    assert (
        Counter(node.name for _, node in NODES if isinstance(node, ast.ClassDef))["Portfolio"] == 1
    )


def test_each_kind_of_evidence_has_its_proof_in_the_manual():
    pages = (Path(__file__).parents[1] / "docs").glob("methods*.md")
    lines = [line for page in pages for line in page.read_text(encoding="utf-8").splitlines()]
    headings = " ".join(line for line in lines if line.startswith("### "))
    bases = [certificates.Certificate, couplings.Coupling, given.Proof, given.Model, parts.Part]
    kinds = [kind for base in bases for kind in base.__subclasses__()]
    kinds = [kind for kind in kinds if kind.__module__.startswith("riskbounds")]
    assert not [kind.__name__ for kind in kinds if f"`{kind.__name__}`" not in headings]
