"""The API reference as Markdown, from the numpydoc docstring of every public name."""

import inspect
import pkgutil
import re
from collections.abc import Container, Iterator
from functools import cached_property
from types import FunctionType, MethodType
from typing import Any

import riskbounds

_SECTION = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)
_PROSE_SECTIONS = ("Notes", "Examples", "References")
# From reStructuredText to Markdown: displayed and inline formulas, code, and doctests.
_MARKUP = {
    r"\.\. math::\s+(.+?)(?=\n\n|\Z)": r"$$\1$$",
    r":math:`(.+?)`": r"$\1$",
    r"``(.+?)``": r"`\1`",
    r"(?m)^(>>> .+?)(?=\n\n|\Z)": r"```\n\1\n```",
}


def reference_pages() -> dict[str, str]:
    """Return a page for each package that exports names; it will be ``<package>.html``.

    A name that several packages export is described by the first, to which the others link.
    """
    found = pkgutil.walk_packages(riskbounds.__path__, "riskbounds.")
    places: dict[int, str] = {}
    links: dict[str, dict[str, str]] = {}
    pages = {}
    for package in ["riskbounds", *(module.name for module in found if module.ispkg)]:
        module = pkgutil.resolve_name(package)
        things = {name: getattr(module, name) for name in getattr(module, "__all__", [])}
        for name, thing in things.items():
            own = f"{thing.__name__}.html" if inspect.ismodule(thing) else f"{package}.html#{name}"
            places.setdefault(id(thing), own)
        links[package] = {name: places[id(thing)] for name, thing in things.items()}
        here = [name for name in things if links[package][name] == f"{package}.html#{name}"]
        parts = [f"# {package}", _markdown(module), ", ".join(f"`{name}`" for name in things)]
        parts += [part for name in here for part in _entry(name, things[name], "##", places)]
        if things:
            pages[package] = _linked("\n\n".join(parts), links["riskbounds"] | links[package])
    return pages


def _entry(name: str, thing: Any, heading: str, public: Container[int] = ()) -> Iterator[str]:
    """Yield the heading, the signature and the docstring, and after a class its members.

    `public` holds the ids of what is described elsewhere, whose members are not repeated.
    """
    yield f'{heading} <a id="{name}"></a>{name}'
    if callable(thing) and not (inspect.isclass(thing) and issubclass(thing, Exception)):
        # The docstring gives the types in words, which read better than the annotations.
        given = inspect.signature(thing).parameters.values()
        shown = [p.replace(annotation=p.empty) for p in given if not re.match("_|self$", p.name)]
        yield f"```\n{name}{inspect.Signature(shown)}\n```"
    yield _markdown(thing)
    if inspect.isclass(thing):
        bases = [base for base in thing.__mro__[1:] if id(base) in public]
        yield f"It also has the members of `{bases[0].__name__}`." if bases else ""
        for key, member in inspect.getmembers(thing):
            own = not key.startswith("_") and not any(hasattr(base, key) for base in bases)
            if own and isinstance(member, FunctionType | MethodType | property | cached_property):
                yield from _entry(f"{name}.{key}", member, "###")


def _markdown(thing: Any) -> str:
    text = inspect.getdoc(thing) or ""
    for pattern, replacement in _MARKUP.items():
        text = re.sub(pattern, replacement, text, flags=re.DOTALL)
    summary, *sections = _SECTION.split(text)
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        items = body if title in _PROSE_SECTIONS else re.sub(r"(?m)^\S.*", _item, body)
        summary += f"#### {title}\n\n{items}"
    return summary


def _item(line: re.Match[str]) -> str:
    """Make a list item of ``name : type``; the indented lines below it continue the item."""
    name, colon, kind = line[0].partition(" : ")
    return f"- **{name}**{colon}{kind}  "


def _linked(markdown: str, links: dict[str, str]) -> str:
    def link(code: re.Match[str]) -> str:
        return f"[{code[0]}]({links[code[1]]})" if code[1] in links else code[0]

    return re.sub(r"```.*?```|`([^`]+)`", link, markdown, flags=re.DOTALL)
