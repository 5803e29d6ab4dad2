"""What the sheets of a workbook share."""

from collections.abc import Callable
from typing import BinaryIO, NamedTuple
from xml.etree.ElementTree import Element

from riskbounds.portfolio._progress import Status
from riskbounds.portfolio.tables.workbook._archive import Archive, as_damage, is_set, local
from riskbounds.portfolio.tables.workbook._merges import merged_ranges
from riskbounds.portfolio.tables.workbook._places import Range
from riskbounds.portfolio.tables.workbook._values import Formats, string_text


class Tab(NamedTuple):
    """A sheet as the workbook lists it. One of charts or of macros has no `cells`."""

    title: str
    part: str
    hidden: bool
    cells: bool


class Book:
    """The list of sheets, the strings, the formats and the state of calculation.

    Attributes
    ----------
    manual : bool
        Whether formulas are computed only on request.
    pending : bool
        Whether the program that wrote the file left the formulas to the one that opens it.
    """

    def __init__(self, stream: BinaryIO, status: Status) -> None:
        self.archive, self._status = Archive(stream), status
        self._merged: dict[Tab, set[Range]] = {}
        main = self.archive.workbook()
        root, links = self.archive.tree(main), self.archive.links(main)
        parts = {kind: part for kind, part in links.values() if part in self.archive}
        self.from_1904 = is_set(_child(root, "workbookPr"), "date1904")

        calculation = _child(root, "calcPr")
        self.manual = calculation.get("calcMode") == "manual"
        # Excel keeps the order in which it computed the formulas in a part of its own.
        self.pending = is_set(calculation, "fullCalcOnLoad") or (
            "calcChain" not in parts
            and (self.manual or calculation.get("calcCompleted") in ("0", "false"))
        )
        with as_damage():
            self.tabs = [_tab(sheet, links) for sheet in _child(root, "sheets")]
            styles = parts.get("styles", "xl/styles.xml")
            found = self.archive.tree(styles) if styles in self.archive else Element("styleSheet")
            self.formats = Formats(found)
        self.strings: dict[str, str] = {}
        if (strings := parts.get("sharedStrings", "xl/sharedStrings.xml")) in self.archive:
            for _, batch in self.archive.children(strings, "*", self.meter("the workbook's text")):
                for string in batch:
                    self.strings[str(len(self.strings))] = string_text(string)

    def merged(self, tab: Tab) -> set[Range]:
        if tab not in self._merged:
            with as_damage():
                self._merged[tab] = set(merged_ranges(self.archive, tab.part))
        return self._merged[tab]

    def meter(self, what: str) -> Callable[[float], None]:
        """Return a function that shows the share that has been read, whenever it changes."""
        last = ""

        def show(share: float) -> None:
            nonlocal last
            if (text := f"Reading {what}: {share:.0%}") != last:
                self._status.say(last := text)

        return show


def _child(root: Element, name: str) -> Element:
    return next(root.iterfind("{*}" + name), Element(name))


def _tab(sheet: Element, links: dict[str, tuple[str, str]]) -> Tab:
    link = next((value for key, value in sheet.items() if local(key) == "id"), "")
    # Excel lists old modules of macros as sheets without a part.
    kind, part = links[link] if link else ("", "")
    hidden = sheet.get("state", "visible") != "visible"
    return Tab(sheet.get("name", ""), part, hidden, kind == "worksheet")
