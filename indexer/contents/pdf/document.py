"""A PDF as PDFium reads it: the text of its pages, their positioned lines, and its bookmarks."""

import ctypes
import re
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from statistics import median
from typing import Any

from indexer.contents.limits import MAX_PAGE_CHARACTERS
from indexer.contents.model import Line
from indexer.contents.text import cleaned, tidy
from indexer.support.errors import InputError
from indexer.support.notices import notice

PDFIUM_LOCK = threading.RLock()
"""PDFium must not be called from two threads at once, even for different files."""
# A leader is one word, and a word ends at the mark that PDFium puts for a hyphen at the end of a line.
_WORD = re.compile(r"\.(?: ?\.){2,}|(?:(?!\.{3})[^\s\x02\ufffe])+[\x02\ufffe]?")
_BOLD_FONT = re.compile(rb"bold|black|heavy|demi|medi\b|bx", re.IGNORECASE)
_FONT_NAME_BYTES = 128
_WIDE_GAP = 0.8
"""In line heights: a wider space parts two lines."""


@contextmanager
def opened(path: Path) -> Iterator["Document"]:
    """The PDF, open meanwhile. Raises `InputError` if it is damaged or needs a password."""
    import pypdfium2

    with PDFIUM_LOCK:
        try:
            with closing(pypdfium2.PdfDocument(path)) as pdf:
                yield Document(pdf)
        except pypdfium2.PdfiumError as error:
            if error.err_code == pypdfium2.raw.FPDF_ERR_PASSWORD:
                raise InputError(notice("printed_password")) from error
            raise InputError(notice("printed_damaged", cause=error)) from error


class Document:
    """An open PDF. Its pages are known by their index, from 0."""

    def __init__(self, pdf: Any) -> None:
        self._pdf = pdf

    def __len__(self) -> int:
        return len(self._pdf)

    def bookmarks(self) -> Iterator[tuple[int, str, int | None]]:
        """The level, the title and the page's index of each bookmark."""
        for bookmark in self._pdf.get_toc():
            destination = bookmark.get_dest()
            index = destination.get_index() if destination else None
            yield bookmark.level, tidy(bookmark.get_title()), index if index in range(len(self)) else None

    def label(self, index: int) -> str:
        """The number that the file declares for a page, or nothing."""
        return tidy(self._pdf.get_page_label(index))

    def has_picture(self, index: int) -> bool:
        """Whether a page holds a picture."""
        from pypdfium2 import raw

        with closing(self._pdf[index]) as page:
            return any(True for _ in page.get_objects(filter=[raw.FPDF_PAGEOBJ_IMAGE]))

    def text(self, index: int) -> str:
        """The text of a page, in the order in which it is drawn."""
        with closing(self._pdf[index]) as page, closing(page.get_textpage()) as text:
            return str(text.get_text_range(count=min(text.count_chars(), MAX_PAGE_CHARACTERS)))

    def lines(self, index: int) -> list[Line]:
        """The runs of text of a page, placed as it is shown."""
        with closing(self._pdf[index]) as page, closing(page.get_textpage()) as text:
            runs: list[list[Line]] = []
            for word in _words(text, page.get_rotation(), index):
                if runs and _follows(word, runs[-1][-1]):
                    runs[-1].append(word)
                else:
                    runs.append([word])
        return [_line(words) for words in runs]


def _words(text: Any, rotation: int, sheet: int) -> Iterator[Line]:
    """Each word of a page with its box."""
    from pypdfium2 import raw

    count = min(text.count_chars(), MAX_PAGE_CHARACTERS)
    characters = text.get_text_range(count=count)
    if len(characters) != count:  # Some were left out or paired, so places in the string are not PDFium's.
        characters = "".join(chr(min(raw.FPDFText_GetUnicode(text, place), 0x10FFFF) or 32) for place in range(count))
    font = ctypes.create_string_buffer(_FONT_NAME_BYTES)
    for word in _WORD.finditer(characters):
        first = _turned(text.get_charbox(word.start(), loose=True), rotation)
        last = _turned(text.get_charbox(word.end() - 1, loose=True), rotation)
        raw.FPDFText_GetFontInfo(text, word.start(), font, _FONT_NAME_BYTES, None)
        is_bold = bool(_BOLD_FONT.search(font.value))
        yield Line(cleaned(word[0]), first[0], max(first[1], last[1]), first[2], first[3], sheet, is_bold=is_bold)


def _turned(box: tuple[float, float, float, float], rotation: int) -> tuple[float, float, float, float]:
    """The left, right, top and bottom of one of PDFium's boxes, once the page is turned for reading."""
    left, bottom, right, top = box
    turned = (left, right, -top, -bottom)
    for _ in range(rotation // 90):
        turned = (-turned[3], -turned[2], turned[0], turned[1])
    return turned


def _follows(word: Line, before: Line) -> bool:
    height = max(word.bottom - word.top, before.bottom - before.top)
    is_level = abs(word.top + word.bottom - before.top - before.bottom) < height
    return is_level and -height < word.left - before.right < _WIDE_GAP * height


def _line(words: list[Line]) -> Line:
    lettered = [word for word in words if any(map(str.isalpha, word.text))] or words
    return Line(
        " ".join(word.text for word in words),
        words[0].left,
        words[-1].right,
        median(word.top for word in lettered),
        median(word.bottom for word in lettered),
        words[0].sheet,
        is_bold=2 * sum(word.is_bold for word in lettered) > len(lettered),
    )
