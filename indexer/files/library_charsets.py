"""ISO 5426 and MARC-8, the library character sets. Both put an accent before its letter; Unicode puts it after."""

import re
import unicodedata
from functools import cache

from pymarc.marc8_mapping import CODESETS

UNKNOWN = "\ufffd"

_ISO5426_ROWS = {
    0x88: "\x98\x9c",
    0xA1: "¡„£$¥†§\u2032\u2018“«♭©℗®\u02bb\u02bc\u201a",
    0xB6: "‡·″\u2019”»♯\u02b9\u02ba¿",
    0xC0: "\u0309\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u0308\u030a\u0315\u0313\u030b\u031b\u030c",
    0xD0: "\u0327\u031c\u0326\u0328\u0325\u032e\u0323\u0324\u0332\u0333\u0329\u032d",
    0xDD: "\u0360",
    0xE1: "ÆĐ",
    0xE6: "Ĳ",
    0xE8: "ŁØŒ",
    0xEC: "Þ",
    0xF1: "æđð",
    0xF5: "\u0131ĳ",
    0xF8: "łøœßþ",
}
ISO5426 = {first + step: char for first, row in _ISO5426_ROWS.items() for step, char in enumerate(row)}
"""The upper half, by byte."""

_ASCII, _ANSEL, _EAST_ASIAN = 0x42, 0x45, 0x31
MARC8_ESCAPE = re.compile(rb"\x1b(?:[gbps]|(?:\$?[(,)-][!\x22]?|\$)[1234BENQS])")
_MARC8_RUNS = re.compile(rb"(%s|\x1f[!-~]?|[\x1e\n])" % MARC8_ESCAPE.pattern)
_REFERENCE = re.compile(r"&#x([0-9A-Fa-f]{4,5});")
_MARKS = "\u0300-\u036f\ufe20-\ufe23\u05b0-\u05c2\u064b-\u0652"
_ACCENTED = re.compile(f"([{_MARKS}]+)([^\x00-\x1f]?)")


def _after_their_letters(text: str) -> str:
    return _ACCENTED.sub(lambda found: found[2] + found[1] if found[2] else UNKNOWN, text)


@cache
def _iso5426_table() -> str:
    upper = {0x98: "\x98", 0x9C: "\x9c", 0xA0: "\xa0", **ISO5426}
    return "".join(chr(byte) if byte < 0x80 else upper.get(byte, UNKNOWN) for byte in range(256))


def from_iso5426(data: bytes) -> str:
    """The text of bytes in ISO 5426, the character set of older UNIMARC records."""
    # DE and DF end an accent that spans two letters, which Unicode writes once.
    text = data.translate(None, b"\xde\xdf").decode("latin-1").translate(_iso5426_table())
    return unicodedata.normalize("NFC", _after_their_letters(text))


@cache
def _marc8_table(lower: int, upper: int) -> str:
    """Any set may be called into either half."""

    def char(byte: int) -> str:
        if byte <= 0x20:
            return chr(byte)
        table = CODESETS[_ANSEL if 0x80 <= byte <= 0xA0 else lower if byte < 0x80 else upper]
        found = table.get(byte) or (table.get(byte ^ 0x80) if byte & 0x7F > 0x20 else None)
        return chr(found[0]) if found else UNKNOWN

    return "".join(map(char, range(256)))


def _east_asian(run: bytes) -> str:
    table = CODESETS[_EAST_ASIAN]
    return "".join(
        " " if code == b" " else chr(table.get(int.from_bytes(code, "big"), (ord(UNKNOWN),))[0])
        for code in re.findall(rb"(?s) |.{1,3}", run)
    )


def _with_escapes(data: bytes) -> str:
    lower, upper, out = _ASCII, _ANSEL, []
    for place, run in enumerate(_MARC8_RUNS.split(data)):
        if place % 2 == 0:
            out.append(
                _east_asian(run)
                if lower == _EAST_ASIAN
                else run.decode("latin-1").translate(_marc8_table(lower, upper))
            )
        elif run[0] != 0x1B:
            out.append(run.decode())
            if run[0] != 0x1F:
                lower, upper = _ASCII, _ANSEL
        elif b")" in run or b"-" in run:
            upper = run[-1]
        else:
            lower = _ASCII if run == b"\x1bs" else run[-1]
    return "".join(out)


def _referenced(found: re.Match[str]) -> str:
    code = int(found[1], 16)
    return found[0] if code < 0x20 or 0xD800 <= code < 0xE000 else chr(code)


def from_marc8(data: bytes) -> str:
    """The text of bytes in MARC-8.

    Unlike pymarc's converter, this keeps delimiters and non-sort marks, and marks what it cannot read.
    """
    text = _with_escapes(data) if b"\x1b" in data else data.decode("latin-1").translate(_marc8_table(_ASCII, _ANSEL))
    return unicodedata.normalize("NFC", _REFERENCE.sub(_referenced, _after_their_letters(text)))
