"""Turns a publisher's text, which may be HTML, into plain lines."""

import html
import re
import unicodedata
from html.parser import HTMLParser

INDENT = "    "

_BLOCKS = {"p", "div", "br", "li", "dt", "dd", "tr", "h1", "h2", "h3", "h4", "h5", "h6", "hr", "pre", "table"}
_INDENTING = {"ul", "ol", "dl", "blockquote"}
_CELLS = {"td", "th"}
_UNSHOWN = {"script", "style", "head"}
_INLINE = {"a", "b", "i", "u", "em", "strong", "span", "font", "sup", "sub", "cite", "html", "body"}
_NAMES = "|".join(sorted(_BLOCKS | _INDENTING | _CELLS | _UNSHOWN | _INLINE))
_TAG = re.compile(rf"(?i)</?(?:{_NAMES})(?:\s[^<>]*)?/?>")
_LINE_BREAKING_TAG = re.compile(rf"(?i)<(?:{'|'.join(sorted(_BLOCKS | _INDENTING))})[\s/>]")
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def plain_lines(text: str) -> list[str]:
    """The lines that a reader would see, with nested lists indented. Feeds mislabel HTML, so the text decides."""
    if not _TAG.search(text):
        text = html.unescape(text)  # Some feeds escape their HTML twice.
    if _TAG.search(text):
        page = _Page(keeps_line_ends=not _LINE_BREAKING_TAG.search(text))
        page.feed(text)
        page.close()
        lines = page.lines
    else:
        lines = text.splitlines()
    return [unicodedata.normalize("NFC", _CONTROLS.sub(" ", line)).rstrip() for line in lines if line.strip()]


class _Page(HTMLParser):
    """Gathers the lines of some HTML, whether or not its tags are closed."""

    def __init__(self, keeps_line_ends: bool) -> None:
        super().__init__()
        self.lines: list[str] = []
        self._keeps_line_ends = keeps_line_ends
        self._pieces: list[str] = []
        self._depth = 0
        self._is_shown = True

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._cross(tag, opens=True)

    def handle_endtag(self, tag: str) -> None:
        self._cross(tag, opens=False)

    def handle_data(self, data: str) -> None:
        if not self._is_shown:
            return
        first, *others = data.split("\n") if self._keeps_line_ends else [data]
        self._pieces.append(first)
        for other in others:
            self._end_line()
            self._pieces.append(other)

    def close(self) -> None:
        super().close()
        self._end_line()

    def _cross(self, tag: str, opens: bool) -> None:
        if tag in _BLOCKS or tag in _INDENTING:
            self._end_line()
        if tag in _INDENTING:
            self._depth = max(0, self._depth + (1 if opens else -1))
        elif tag in _CELLS:
            self._pieces.append("\0")
        elif tag in _UNSHOWN:
            self._is_shown = not opens

    def _end_line(self) -> None:
        text = "".join(self._pieces).lstrip(" \t\r\n\0")
        self._pieces = []
        no_break_spaces = len(text) - len(text.lstrip("\xa0"))  # HTML's only way to indent a paragraph.
        cells = [" ".join(cell.split()) for cell in text.split("\0") if cell.strip()]
        self.lines.append(INDENT * min(self._depth, 16) + " " * no_break_spaces + INDENT.join(cells))
