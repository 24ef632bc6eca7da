"""What the readers of xlsx and ods share: a zip file of XML parts, read within limits, and the sheets that come out."""

import re
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from io import BytesIO
from typing import IO, Any, NamedTuple
from xml.etree.ElementTree import Element, XMLPullParser

from indexer.files import limits
from indexer.files.cells import cleaned
from indexer.files.zips import open_member
from indexer.support.i18n import _

LEAST_SHOWN_POINTS = 2
"""A row or a column that is thinner than this shows nothing."""
_BYTES_AN_ELEMENT = 40
"""What an XML element counts for at least: its cost is in reading it, however short it is."""
_PLAIN_START = re.compile(rb"[^<]*+(?:(?:<\?.*?\?>|<!--.*?-->)\s*+)*+<\w", re.DOTALL)
"""XML that goes straight to its root. No spreadsheet writes a document type, whose entities could be any size."""
_CHUNK = 1 << 16
_MAX_DEPTH = 100
_MAX_HELD_ELEMENTS = 8 * limits.MAX_COLUMNS


class Allowance:
    """A quantity that may be used up. Going past it is a `ValueError` that states the limit."""

    def __init__(self, amount: int, refusal: str) -> None:
        self._left = amount
        self._refusal = refusal

    def spend(self, amount: int) -> None:
        self._left -= amount
        if self._left < 0:
            raise ValueError(self._refusal)


def allowance_of_rows() -> Allowance:
    """The rows that one file may have."""
    return Allowance(limits.MAX_ROWS, _("the file is over the limit of %(count)s lines", count=limits.MAX_ROWS))


def allowance_of_cells() -> Allowance:
    """The cells that one file may have."""
    return Allowance(limits.MAX_CELLS, _("the file is over the limit of %(count)s cells", count=limits.MAX_CELLS))


def too_wide() -> ValueError:
    """The error for a row with more cells than a spreadsheet can have."""
    return ValueError(_("a row is over the limit of %(count)s cells", count=limits.MAX_COLUMNS))


def too_long() -> ValueError:
    """The error for a row with far more text than a record has."""
    return ValueError(_("a row is over the limit of %(count)s characters", count=limits.MAX_ROW_CHARACTERS))


class Package:
    """The zip file of a workbook, and what reading it may still cost."""

    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(BytesIO(data))
        self._names = {name.lower(): name for name in self._archive.namelist()}
        size = max(limits.WORKBOOK_GRACE_BYTES, limits.MAX_EXPANSION * len(data))
        size = min(size, limits.MAX_WORKBOOK_BYTES)
        refusal = _(
            "it unpacks to more than the limit: %(times)s times its size, or %(size)s MB",
            times=limits.MAX_EXPANSION,
            size=limits.MAX_WORKBOOK_BYTES >> 20,
        )
        self._bytes = Allowance(size, refusal)
        self._elements = Allowance(size // _BYTES_AN_ELEMENT, refusal)
        self.characters = Allowance(size, refusal)
        self.rows = allowance_of_rows()
        self.cells = allowance_of_cells()

    def elements(self, part: str, *names: str) -> Iterator[tuple[str, Element, list[Element]]]:
        """Each element of a part that has one of these names: its name, itself whole, and the elements around it.

        Names have no namespace. Nothing else is kept in memory, so the elements around it have only their attributes.
        """
        around: list[Element] = []
        wanted = None
        held = 0
        with self._open(part) as stream:
            for event, element in _events(stream):
                if wanted is None and event == "start":
                    if name_of(element) in names:
                        wanted = element
                    else:
                        around.append(element)
                    if len(around) > _MAX_DEPTH:
                        raise ValueError(_("its XML is nested more than %(depth)s deep", depth=_MAX_DEPTH))
                elif event == "start":
                    held += 1
                    if held > _MAX_HELD_ELEMENTS:
                        raise too_wide()
                elif wanted is None:
                    around.pop()
                    _forget_children(around)
                elif element is wanted:
                    yield name_of(element), element, around
                    _forget_children(around)
                    wanted = None
                    held = 0

    def _open(self, part: str) -> IO[bytes]:
        """A part, once its bytes and its elements are counted, which is far quicker than parsing them."""
        entry = self._archive.getinfo(self._names.get(part.lower(), part))
        with open_member(self._archive, entry) as stream:
            self._bytes.spend(entry.file_size)
            chunk = stream.read(_CHUNK)
            if not _PLAIN_START.match(chunk[:4096].replace(b"\0", b"")):
                raise ValueError(_("%(part)s is not plain XML", part=part))
            while chunk:
                self._elements.spend(chunk.count(b"<") - chunk.count(b"</"))
                chunk = stream.read(_CHUNK)
        return open_member(self._archive, entry)


def _events(stream: IO[bytes]) -> Iterator[Any]:
    """The start and the end of each element. A tag or a text of great length, which is slow to parse, is refused."""
    parser: XMLPullParser[Element] = XMLPullParser(("start", "end"))
    pending = 0
    while chunk := stream.read(_CHUNK):
        parser.feed(chunk)
        events = list(parser.read_events())
        pending = 0 if events else pending + len(chunk)
        if pending > limits.MAX_ROW_CHARACTERS:
            raise too_long()
        yield from events
    parser.close()
    yield from parser.read_events()


def _forget_children(around: list[Element]) -> None:
    if around:
        del around[-1][:]


def name_of(element: Element) -> str:
    """An element's name, without its namespace."""
    return element.tag.rpartition("}")[2]


class Merge(NamedTuple):
    """Cells that a sheet shows as one. Lines count from 1, columns from 0, and the last of each is included."""

    first_line: int
    last_line: int
    first_column: int
    last_column: int


@dataclass
class Sheet:
    """One sheet of a workbook, as its reader fills it in. A hidden sheet is given no rows."""

    package: Package
    name: str
    hidden: bool = False
    rows: dict[int, list[str]] = field(default_factory=dict)
    """The cells of each line that has a value."""
    hidden_lines: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merges: list[Merge] = field(default_factory=list)
    uncomputed: int = 0
    """How many formulas were saved without their result."""

    def add(self, line: int, texts: dict[int, str], hidden: bool) -> None:
        """Take a row, given as the text of each column that has one."""
        if not texts:
            return
        cells = [""] * (max(texts) + 1)
        self.package.rows.spend(1)
        self.package.cells.spend(len(cells))
        length = sum(map(len, texts.values()))
        if length > limits.MAX_ROW_CHARACTERS:
            raise too_long()
        self.package.characters.spend(len(cells) + length)
        for column, text in texts.items():
            cells[column] = cleaned(text)
        self.rows[line] = cells
        if hidden:
            self.hidden_lines.add(line)

    def hide_columns(self, first: int, last: int) -> None:
        """Mark columns as hidden, from the first to the last included."""
        self.hidden_columns.update(range(max(first, 0), min(last + 1, limits.COLUMNS_READ)))

    def spread_merges(self) -> None:
        """Repeat each merged cell down its first column, in the rows that have a value of their own.

        What a merged cell covers is emptied, since nobody sees it.
        """
        lines = sorted(self.rows)
        spread = []
        for merge in self.merges:
            top = self.rows.get(merge.first_line, [])
            text = top[merge.first_column] if merge.first_column < len(top) else ""
            for line in lines[bisect_left(lines, merge.first_line) : bisect_right(lines, merge.last_line)]:
                cells = self.rows[line]
                first = merge.first_column + (line == merge.first_line)
                covered = len(cells[first : merge.last_column + 1])
                self.package.characters.spend(_BYTES_AN_ELEMENT + covered + len(text))
                cells[first : first + covered] = [""] * covered
                if text and line != merge.first_line:
                    spread.append((cells, merge.first_column, text))
        for cells, column, text in spread:
            if any(cells):
                missing = max(column + 1 - len(cells), 0)
                self.package.cells.spend(missing)
                cells += [""] * missing
                cells[column] = text
