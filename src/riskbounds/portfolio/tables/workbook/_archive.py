"""The zip file that holds a workbook's parts, and the XML in them."""

import lzma
import posixpath
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import BinaryIO
from urllib.parse import unquote
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser

from riskbounds.portfolio._portfolio import check_size, quoted
from riskbounds.portfolio.tables.workbook._places import listed

# With larger blocks the garbage collector walks over the elements again and again.
_BLOCK = 2**13
# The bytes of a row or a string, and of a part that is held whole, such as the styles. As
# elements they take many times as much memory.
_LONGEST_ELEMENT, _LARGEST_TREE = 2**24, 2**27
_FAULTS = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError, struct.error, EOFError, OSError),
    *(SyntaxError, ValueError, LookupError, OverflowError, RuntimeError),
)
_OTHER_FORMATS = {
    "xl/workbook.bin": "a binary .xlsb workbook",
    "content.xml": "an OpenDocument file, such as .ods",
    "index/document.iwa": "a file of Apple Numbers",
}


class DamagedError(ValueError):
    """A workbook breaks the rules of zip, of XML or of its own format."""


@contextmanager
def as_damage() -> Iterator[None]:
    """Turn whatever the content of a file makes a parser raise into one message."""
    try:
        yield
    except DamagedError:
        raise
    except _FAULTS as error:
        cause = "".join(filter(str.isprintable, str(error)[:100])) or "it ends too soon"
        raise DamagedError(f"it is not an xlsx workbook, or is damaged ({cause})") from None


def local(name: str) -> str:
    """Return a name without its namespace, which is another in Strict Open XML."""
    return name.rpartition("}")[2]


def is_set(element: Element, attribute: str) -> bool:
    return element.get(attribute) in ("1", "true")


class Archive:
    """Finds parts in any letter case, and with either kind of slash, as Excel does."""

    def __init__(self, stream: BinaryIO) -> None:
        with as_damage():
            self._zip = zipfile.ZipFile(stream)
        members = self._zip.infolist()
        check_size(sum(member.file_size for member in members), "bytes", " when unpacked")
        self._parts = {_key(member.filename): member for member in members}
        if any(member.flag_bits & 1 for member in members):
            raise ValueError("it is a zip archive with a password; unpack it first")
        with as_damage():
            if any(self._parts[_key(member.filename)].CRC != member.CRC for member in members):
                raise ValueError("it holds two versions of one part")

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._parts

    def workbook(self) -> str:
        """Return the name of the main part, or say what else the file is."""
        for part, kind in _OTHER_FORMATS.items():
            if part in self:
                raise ValueError(f"it is {kind}; save it as xlsx or CSV")
        named = [part for kind, part in self.links("").values() if kind == "officeDocument"]
        for part in [*named, "xl/workbook.xml"]:
            if part in self and local(self.tree(part).tag) == "workbook":
                return part
        names = listed(quoted(member.filename) for member in self._parts.values())
        raise ValueError(
            f"it is not an xlsx workbook, but a zip archive of {names}; unpack it if a table is "
            "among them"
        )

    def links(self, part: str) -> dict[str, tuple[str, str]]:
        """Return the kind and the name of each part that this one refers to, by identifier."""
        folder, name = posixpath.split(part)
        if (index := posixpath.join(folder, "_rels", name + ".rels")) not in self:
            return {}
        return {
            link.get("Id", ""): (
                link.get("Type", "").rpartition("/")[2],
                posixpath.join(folder, link.get("Target", "").replace("\\", "/")),
            )
            for link in self.tree(index)
        }

    def blocks(self, part: str, size: int = _BLOCK) -> Iterator[bytes]:
        with as_damage():
            if part not in self:
                raise ValueError(f"it lacks the part {quoted(part)}")
            with self._zip.open(self._parts[_key(part)]) as stream:
                while block := stream.read(size):
                    yield block

    def tree(self, part: str) -> Element:
        """Return the whole of a small part."""
        parser = XMLParser()
        with as_damage():
            for count, block in enumerate(self.blocks(part)):
                if count * _BLOCK > _LARGEST_TREE:
                    raise ValueError(f"the part {quoted(part)} is too large")
                parser.feed(block)
            return parser.close()

    def children(
        self, part: str, path: str, show: Callable[[float], None]
    ) -> Iterator[tuple[Element, list[Element]]]:
        """Yield the root and the next children of the element at `path`, and forget those.

        `show` gets the share of the part that has been read.
        """
        builder = TreeBuilder()
        # An element around the document lets us reach the tree while it grows, which takes half
        # as long as an event for each element.
        around, parser = builder.start("around", {}), XMLParser(target=builder)
        parent, done, kept = None, 0, 0
        with as_damage():
            for block in self.blocks(part):
                parser.feed(block)
                done += len(block)
                show(done / self._parts[_key(part)].file_size)
                parent = around.find(path) if parent is None else parent
                if parent is not None and len(parent) > 1:
                    yield around[0], parent[:-1]
                    del parent[:-1]
                    kept = done
                elif done - kept > _LONGEST_ELEMENT and parent is around[0][-1]:
                    raise ValueError("one of its rows has no end")
            parser.close()
            if (parent := around.find(path)) is None:
                raise ValueError(f"the part {quoted(part)} holds no cells")
            yield around[0], parent[:]


def _key(part: str) -> str:
    return posixpath.normpath("/" + unquote(part).replace("\\", "/").lstrip("/")).lower()
