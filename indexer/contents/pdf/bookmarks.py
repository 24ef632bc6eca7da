"""The bookmarks of a PDF as entries, with the numbers printed on the pages that they lead to."""

import re
from functools import cache
from itertools import islice

from indexer.contents.limits import MAX_ENTRIES
from indexer.contents.model import TableEntry
from indexer.contents.parser.numbering import roman_value
from indexer.contents.parser.wording import ROMAN, is_heading
from indexer.contents.pdf.document import Document
from indexer.contents.tree import nested

_LEAST_BOOKMARKS = 3
_MADE_BY_A_MACHINE = re.compile(
    r"(?:page|p|image|img|scan|vue|slide|diapositive)?[\W_]*\d+|.*\.(?:pdf|jpe?g|tiff?|png|docx?)|_\w+", re.IGNORECASE
)
_NUMBER = re.compile(rf"(?<![\w.])(?:\d{{1,4}}|{ROMAN}|{ROMAN.upper()})(?![\w.'’])")
_MARGIN_LINES = 2
_NEIGHBOURS = (1, -1, 2, -2)

_Offset = tuple[bool, int]
"""Whether a page's number is Roman, and by how much it exceeds the page's index."""


def bookmarked_entries(document: Document) -> list[TableEntry]:
    """The entries that the bookmarks give. There are none if they are few, or only name pages or files."""
    bookmarks = [bookmark for bookmark in islice(document.bookmarks(), MAX_ENTRIES + 1) if bookmark[1]]
    telling = sum(not _MADE_BY_A_MACHINE.fullmatch(title) for _, title, _ in bookmarks)
    if telling < _LEAST_BOOKMARKS or 2 * telling < len(bookmarks):
        return []
    pages = _printed_pages(document, sorted({index for _, _, index in bookmarks if index is not None}))
    return nested(
        (level, TableEntry(title, None if index is None else pages.get(index)))
        for level, title, index in bookmarks
        if not is_heading(title)
    )


def _printed_pages(document: Document, indexes: list[int]) -> dict[int, str]:
    """The numbers of these pages: those that the file declares, else those in the margins, else their ranks."""
    labels = {index: document.label(index) for index in indexes}
    if any(label and label != str(index + 1) for index, label in labels.items()):
        return {index: label for index, label in labels.items() if label}
    return _Folios(document).of(indexes) or {index: str(index + 1) for index in indexes}


class _Folios:
    """Reads the numbers printed in the margins, from as few pages as it can."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._candidates = cache(self._read_candidates)

    def of(self, indexes: list[int]) -> dict[int, str]:
        """The printed numbers of those of these pages that have one, or that lie in a numbered run."""
        if not indexes:
            return {}
        first, last = self._offset(indexes[0]), self._offset(indexes[-1])
        if first == last and (first or len(indexes) <= 2):
            return {index: _written(index, first) for index in indexes if first and index + first[1] > 0}
        middle = len(indexes) // 2
        return self.of(indexes[:middle]) | self.of(indexes[middle:])

    def _offset(self, index: int) -> _Offset | None:
        """The offset on which a page and a neighbour agree. A page with no folio takes that of the next two."""
        for page, step in [*((index, step) for step in _NEIGHBOURS), (index + 1, 1), (index + 2, 1), (index - 1, -1)]:
            if agreed := self._candidates(page) and self._candidates(page) & self._candidates(page + step):
                return min(agreed)
        return None

    def _read_candidates(self, index: int) -> frozenset[_Offset]:
        if not 0 <= index < len(self._document):
            return frozenset()
        lines = self._document.text(index).strip().splitlines()
        numbers = _NUMBER.findall("\n".join(lines[:_MARGIN_LINES] + lines[-_MARGIN_LINES:]))
        return frozenset(
            (False, int(number) - index) if number.isdigit() else (True, roman_value(number) - index)
            for number in numbers
        )


def _written(index: int, offset: _Offset) -> str:
    is_roman, excess = offset
    number = index + excess
    if not is_roman:
        return str(number)
    tens = ("", "x", "xx", "xxx", "xl", "l", "lx", "lxx", "lxxx", "xc")
    units = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
    return "c" * (number // 100) + tens[number // 10 % 10] + units[number % 10]
