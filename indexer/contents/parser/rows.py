"""A printed row, and what its two ends look like."""

import re

from msgspec import Struct

from indexer.contents.parser.numbering import is_only_a_number
from indexer.contents.parser.wording import ROMAN

GAP = "\t"
"""Stands in a row's text for a wide space."""
_NUMBER = rf"\d{{1,4}}(?:[-–]\d{{1,4}})?|{ROMAN}|{ROMAN.upper()}"
_LAST_NUMBER = re.compile(rf"(?:\b(?:pp?\.|[Pp]ages?|P\.) ?|\b[pP](?=\d)|(?<![^\W_]))({_NUMBER})[.)\]]?$")
_FIRST_NUMBER = re.compile(rf"((?:[pP]\.?|[Pp]age) ?)?(\d{{1,4}}|{ROMAN}(?=\t))(?:\s*[:|/•>–—-]\s*|[\s.]+)(?=\S)")
_FOLIO = re.compile(rf"[-–—\[( ]*(?:[Pp]age |p\. ?)?({_NUMBER})(?: ?(?:/|sur|of) ?\d+)?[-–—\]) ]*")
_LEADER_MARKS = " \t.·…_•‥⋯∙․\ufffd"
_STRAY_MARKS = ",:;'`-–—|/*~=°"
_LEADER = re.compile(r"[.·_•∙․\ufffd] ?[.·_•∙․\ufffd]|[…‥⋯]|---")
_MISREAD_PAGE = re.compile(r"(?:(?<=\t)|(?<=\.\.)|(?<=\.\. ))(?=[lIOoS ]*\d)[\dlIOoS](?: ?[\dlIOoS]){1,2}$")
_MISREAD_FIRST_PAGE = re.compile(r"P([\dlIOS]{1,3}) ?:")
_MISREAD_DIGITS = str.maketrans("lIOoS", "11005", " ")
_END_CHARACTERS = 24


class Row(Struct):
    """One printed line of one column. Positions are in half line heights, which is about the width of a letter."""

    text: str
    left: float
    right: float
    top: float
    bottom: float
    sheet: int
    column: int = 0
    confidence: float = 1.0
    is_bold: bool = False
    page: str | None = None
    has_leader: bool = False
    is_doubtful: bool = False

    @property
    def block(self) -> tuple[int, int]:
        """Its sheet and column: positions compare only within one block."""
        return self.sheet, self.column

    @property
    def height(self) -> float:
        """From its top to its bottom."""
        return self.bottom - self.top


class Paged(Struct):
    """A row's text parted into a title and what may be its page."""

    title: str
    page: str
    is_set_apart: bool
    """Whether a leader, a gap or `p.` shows that the number is no part of the title."""
    has_leader: bool = False


def page_last(text: str) -> Paged | None:
    """The title and the number that ends a row, if it ends with one."""
    if misread := _MISREAD_PAGE.search(text[-_END_CHARACTERS:]):
        text = text.removesuffix(misread[0]) + misread[0].translate(_MISREAD_DIGITS)
    found = _LAST_NUMBER.search(text, max(0, len(text) - _END_CHARACTERS))
    if not found:
        return None
    before = text[: found.start()]
    title, has_leader = without_leader(before)
    if not has_leader and is_only_a_number(text.replace(GAP, " ")):
        return None
    is_set_apart = has_leader or GAP in before[len(title) :] or found.start() < found.start(1)
    is_attached = not before.endswith((" ", ".", "?", "!", "»", ")")) or re.search(r"\d\.$", before[-2:])
    if not is_set_apart and (is_attached or found[0] != found[1]):
        return None
    return Paged(title.rstrip(" \t,|/–—-("), found[1], is_set_apart, has_leader)


def page_first(text: str) -> Paged | None:
    """The number that opens a row and the title after it, if it opens with one."""
    if misread := _MISREAD_FIRST_PAGE.match(text):
        text = "P" + misread[1].translate(_MISREAD_DIGITS) + text[misread.end(1) :]
    found = _FIRST_NUMBER.match(text)
    if not found or re.match(r"\d+\.\d", text):
        return None
    return Paged(text[found.end() :], found[2], is_set_apart=bool(found[1]))


def lone_number(text: str) -> str | None:
    """The number that is all there is in a row, as a folio is."""
    found = _FOLIO.fullmatch(text)
    return found[1] if found else None


def without_leader(text: str) -> tuple[str, bool]:
    """A text without the dots that end it, or the marks that they were misread as, and whether it had any."""
    title = text.rstrip(_LEADER_MARKS + _STRAY_MARKS)
    tail = text[len(title) :]
    if _LEADER.search(tail):
        return title, True
    return text.rstrip().removesuffix(" .").removesuffix(GAP + "."), False


def has_words(text: str) -> bool:
    """Whether a text has two letters in a row, and is not a Roman number."""
    return bool(re.search(r"[^\W\d_]{2}", text)) and not lone_number(text)
