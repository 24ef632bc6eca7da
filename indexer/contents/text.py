"""Pasted text as positioned lines: a character is one unit wide, and a line two units high."""

import re
import unicodedata

from indexer.contents.limits import MAX_LINE_CHARACTERS, MAX_LINES, MAX_RUNS, MAX_TEXT_BYTES
from indexer.contents.model import Line
from indexer.support.errors import InputError
from indexer.support.notices import notice

_LINE_HEIGHT = 2
_LINE_END = re.compile("\r\n|[\n\r\v\x85\u2028\u2029]")
_RUN = re.compile(r"\S+(?: {1,2}\S+)*")
_LIGATURES = {code: unicodedata.normalize("NFKC", chr(code)) for code in range(0xFB00, 0xFB07)}
_INVISIBLE = re.compile("[\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_BLANK = re.compile("[\x00-\x08\x0b\x0e-\x1f\x7f-\xa0\u2000-\u200a\u202f\ud800-\uf8ff\ufffe\uffff]")
# What PDF viewers copy for the hyphen of a word cut in two, with or without the line break.
_CUT_AT_LINE_END = re.compile("(?<=\\w)[\x02\xad\ufffe](?= *$)")
_CUT_IN_A_WORD = re.compile("(?<=\\w)[\x02\ufffe](?=\\w)")
# Old TeX fonts draw an accent, then its letter.
_ACCENTS = {"´": "\u0301", "`": "\u0300", "ˆ": "\u0302", "¨": "\u0308", "¸": "\u0327"}
_LOOSE_ACCENT = re.compile("[´ˆ¨][aeiouıAEIOU]|¸[cC]|(?<=\\w)`[eu]|`a\\b")


def cleaned(line: str) -> str:
    """A line without ligatures, control characters and unusual spaces. Tabs and form feeds stay."""
    line = _CUT_IN_A_WORD.sub("", _CUT_AT_LINE_END.sub("-", line))
    line = _BLANK.sub(" ", _INVISIBLE.sub("", line))
    line = _LOOSE_ACCENT.sub(lambda pair: pair[0][1].replace("ı", "i") + _ACCENTS[pair[0][0]], line)
    return unicodedata.normalize("NFC", line.translate(_LIGATURES))


def tidy(title: str) -> str:
    """A title cleaned, on one line, with single spaces."""
    return " ".join(cleaned(title).split())


def plain_lines(text: str) -> list[str]:
    """The cleaned lines of a text. Raises `InputError` if it is past a limit."""
    if len(text) > MAX_TEXT_BYTES:
        raise InputError(notice("printed_too_large", size=MAX_TEXT_BYTES >> 20))
    lines = _LINE_END.split(text)
    if len(lines) > MAX_LINES:
        raise InputError(notice("printed_too_many_lines", limit=MAX_LINES))
    for number, line in enumerate(lines, 1):
        if len(line) > MAX_LINE_CHARACTERS:
            raise InputError(notice("printed_line_too_long", line=number, limit=MAX_LINE_CHARACTERS))
    return [cleaned(line) for line in lines]


def text_lines(text: str) -> list[Line]:
    """The runs of a text, parted at tabs and at three spaces or more. A form feed starts a new sheet."""
    lines = []
    sheet = 0
    top = 0
    for typed in plain_lines(text):
        for rank, part in enumerate(typed.split("\f")):
            sheet += rank > 0
            top += _LINE_HEIGHT
            for run in _RUN.finditer(part.replace("\t", "    ")):
                lines.append(Line(run[0], run.start(), run.end(), top, top + _LINE_HEIGHT, sheet))
        if len(lines) > MAX_RUNS:
            raise InputError(notice("printed_too_many_runs", limit=MAX_RUNS))
    return lines
