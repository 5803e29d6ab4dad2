"""Whether committed results equal fresh ones, up to what another processor may round."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from riskbounds.reporting.claims.checks import CHECKS_FILE
from riskbounds.reporting.claims.paper import Paper, Tolerance
from riskbounds.reporting.files import read_json

_USUAL = Tolerance(rtol=1e-6, atol=1e-9)
_UNCOMMITTED = ("site", "portfolio")
_OWN_NOTEBOOK = Path("results/notebooks/portfolio.ipynb")
_NUMBER = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")


def differences(committed: Path, fresh: Path, papers: Mapping[str, Paper]) -> Iterator[str]:
    """Yield a line per file that is missing, left over, or different beyond rounding.

    Tables, figure data, checks, pages and the notebooks' text are compared. Pictures are not,
    since their data are. What people cite, the LaTeX tables and the checks, must not differ at all,
    unless a claims file of format 1 stands behind it.
    """
    ours, theirs = _published(committed), _published(fresh)
    yield from (f"{name}: not committed" for name in sorted(theirs - ours))
    yield from (f"{name}: no longer produced" for name in sorted(ours - theirs))
    for name in sorted(ours & theirs):
        if name.suffix in (".svg", ".pdf") or name.name == "manifest.json":
            continue
        paper = papers.get(name.stem if name.suffix == ".ipynb" else name.parent.name)
        rounding = paper.rounding if paper else {}
        data = name.suffix == ".csv" and name.stem != "checks"
        behind = [paper] if paper else papers.values()
        cited = name.suffix == ".tex" or name.name == CHECKS_FILE
        exact = cited and all(one.format > 1 for one in behind)
        old, new = _lines(committed / name), _lines(fresh / name)
        if len(old) != len(new):
            yield f"{name}: {len(old)} lines committed, {len(new)} fresh"
            continue
        for number, ((table, a), (_, b)) in enumerate(zip(old, new, strict=True), start=1):
            if a != b and (exact or not _same(a, b, rounding.get(table, _USUAL), not data)):
                yield f"{name}, line {number}: committed {a[:200]!r}, fresh {b[:200]!r}"
                break


def _published(root: Path) -> set[Path]:
    files = (file for kind in ("results", "figures") for file in (root / kind).rglob("[!.]*"))
    names = (file.relative_to(root) for file in files if file.is_file())
    return {name for name in names if name.parts[1] not in _UNCOMMITTED and name != _OWN_NOTEBOOK}


def _lines(file: Path) -> list[tuple[str, str]]:
    """Return each line after the name of the table that it belongs to, if any."""
    if file.suffix != ".ipynb":
        return [(file.stem, line) for line in file.read_text(encoding="utf-8").splitlines()]
    lines: list[tuple[str, str]] = []
    for cell in read_json(file)["cells"]:
        lines += [("", line) for line in cell["source"]]
        for output in cell.get("outputs", []):
            table = output.get("metadata", {}).get("riskbounds", {}).get("table", "")
            lines += [(table, line) for line in output.get("data", {}).get("text/markdown", [])]
    return lines


def _same(a: str, b: str, tolerance: Tolerance, formatted: bool) -> bool:
    """Compare words exactly; a `formatted` decimal may also have tipped over in its last digit."""
    old, new = _NUMBER.split(a), _NUMBER.split(b)
    if old[::2] != new[::2]:
        return False
    for x, y in zip(old[1::2], new[1::2], strict=True):
        mantissa, _, exponent = x.partition("e")
        places = len(mantissa.partition(".")[2])
        unit = 10.0 ** (int(exponent or 0) - places) if formatted and places else 0.0
        if not (tolerance.covers(float(x), float(y)) or abs(float(x) - float(y)) < 1.5 * unit):
            return False
    return True
