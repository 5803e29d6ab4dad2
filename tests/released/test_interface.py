"""Every call that the release c3bcb47 accepted is still accepted, and means the same.

Its documented examples are the doctests in examples/.
"""

import json
import runpy
from pathlib import Path

import pytest

HERE = Path(__file__).parent
RECORD = runpy.run_path(str(HERE / "record.py"))


def breaches(old, new):
    """Yield the ways in which a call with the `old` parameters fails, or changes its meaning."""
    old, new = ({line.split()[0]: line.split(" ", 2)[1:] for line in lines} for lines in (old, new))
    for place, (name, (kind, *default)) in enumerate(old.items()):
        if name not in new:
            yield f"{name} is gone"
            continue
        now, *default_now = new[name]
        if now != kind and (now != "positional_or_keyword" or kind.startswith("var")):
            yield f"{name} was {kind} and is {now}"
        if kind != "keyword_only" and kind != "var_keyword" and list(new).index(name) != place:
            yield f"{name} has moved"
        if default and default_now != default:
            yield f"the default of {name} was {default[0]}"
    for name, (kind, *default) in new.items():
        if name not in old and not default and not kind.startswith("var"):
            yield f"{name} is new and has no default"


def test_every_name_and_signature_is_kept():
    today, broken = RECORD["interface"](), []
    for name, old in json.loads((HERE / "interface.json").read_text()).items():
        if name not in today:
            broken.append(f"{name} is gone")
        elif name.endswith("as a tuple"):
            # One field more would break unpacking.
            broken += [f"{name} is {today[name]}"] * (today[name] != old)
        elif old is not None and today[name] is None:
            broken.append(f"{name} cannot be called")
        elif old is not None:
            broken += [f"{name}: {breach}" for breach in breaches(old, today[name])]
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize(
    ("new", "breach"),
    [
        (lambda a, b=1, *, c=2: 0, None),
        (lambda a=0, b=1, c=2, d=3, *e, **f: 0, None),
        (lambda a, *, c=2: 0, "b is gone"),
        (lambda a, d=0, b=1, *, c=2: 0, "b has moved"),
        (lambda a, *, b=1, c=2: 0, "b was positional_or_keyword and is keyword_only"),
        (lambda a, /, b=1, *, c=2: 0, "a was positional_or_keyword and is positional_only"),
        (lambda a, b=1, *, c=3: 0, "the default of c was 2"),
        (lambda a, b, *, c=2: 0, "the default of b was 1"),
        (lambda a, b=1, *, c=2, d: 0, "d is new and has no default"),
    ],
)
def test_the_comparison_bites(new, breach):
    old, new = map(RECORD["parameters"], (lambda a, b=1, *, c=2: 0, new))
    assert list(breaches(old, new)) == ([breach] if breach else [])


def test_every_flag_is_kept():
    for command, flags in json.loads((HERE / "flags.json").read_text()).items():
        assert set(flags) <= set(RECORD["flags"](command)), command
