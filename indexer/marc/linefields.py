"""One field of line mode: its tag, its indicators, and where its subfields start."""

import re
import unicodedata
from dataclasses import dataclass
from html.entities import html5

from indexer.marc.record import DELIMITER

LEADER = "LDR"
BLANKS = " \t\xa0\u202f"
_MARK = r"(?:\$\$|[$‡ǂ\x1f])"
SUBFIELD = re.compile(_MARK + "[0-9A-Za-z]")

_SPACES = str.maketrans(BLANKS, " " * len(BLANKS))
_UNSET = str.maketrans("#_\\^", "    ")
_NAMED_LEADER = re.compile(r"(?:LDR|LEADER|Leader|LAB|LABEL|000(?= +(?:[\d#\\]{5}|[a-z]{3}[\d #])))(?: |$)")
_BARE_LEADER = re.compile(r"(?:\d{5}| {0,5})[a-z][a-zA-Z ]{2}..22[\d ]{5}.{0,8}|\d{5}[^$]{15}45.{0,2}")
_CONTROL = re.compile(r"(00[1-9])(?: |$)")
_DATA = re.compile(rf"(\d{{3}}|[A-Z][A-Z\d]{{2}})( *(?:[\da-z#_\\^|.*-] *){{0,2}})(?={_MARK}[0-9A-Za-z])")
_UNCODED = re.compile(rf"(\d{{3}})( +[\d#_\\]{{2}}(?: +|$)| +(?=[^\W\d].*{_MARK}[a-z])| *$)")
_NUMBERED = re.compile(r"([1-9]\d?)( ?)([1-7]\d\d)(?= |[$‡ǂ])")
_PART_TAGS = re.compile("200|7[01][012]")
_PRICED_TAGS = re.compile(r"0[12]0|037|07\d|[235]\d\d")
_AMOUNT = re.compile(r"\d{1,4}(?:[.,]\d+)*(?![\w-])")
_NAME = re.compile(r" ?(?:[A-ZÀ-Þ][a-zà-ÿ]|\S.*,)")
_MNEMONICS = {"dollar": "$", "lcub": "{", "rcub": "}", "bsol": "\\"}
_ACCENTS = {
    **{"grave": "\u0300", "acute": "\u0301", "circ": "\u0302", "tilde": "\u0303", "macr": "\u0304"},
    **{"breve": "\u0306", "dot": "\u0307", "uml": "\u0308", "ring": "\u030a", "caron": "\u030c", "cedil": "\u0327"},
}


@dataclass(slots=True)
class TypedField:
    """A field as it was typed, before its `body` is cut into subfields."""

    tag: str
    body: str
    indicators: str | None = None
    """None for the leader and control fields."""
    part: int = 0
    """The number of the Orphée sub-record that it belongs to."""
    marcedit: bool = False


def parse(line: str, last_part: int = 0) -> TypedField | None:
    """The field that a line starts. `last_part` is the highest sub-record number so far in the record."""
    if _BARE_LEADER.fullmatch(line):
        return _leader(line)
    line = line.lstrip(BLANKS)
    marcedit = line.startswith("=")
    line = line.removeprefix("=")
    plain = line.translate(_SPACES)
    if found := _NAMED_LEADER.match(plain):
        return _leader(plain[found.end() + (marcedit and plain[4:5] == " ") :])
    if found := _CONTROL.match(plain):
        body = plain[4 + (marcedit and plain[4:5] == " ") :]
        body = body.replace("\\", " ") if marcedit else body
        return TypedField(found[1], body if found[1] in ("006", "007", "008") else body.strip(), marcedit=marcedit)
    part = 0
    numbered = _NUMBERED.match(plain)
    if numbered and _is_part(numbered, last_part):
        part = int(numbered[1])
        line = line[numbered.start(3) :]
        plain = plain[numbered.start(3) :]
    found = _DATA.match(plain) or _UNCODED.match(plain)
    if not found:
        return None
    written = found[2]
    if len(written.replace(" ", "")) == 2:
        indicators = written.replace(" ", "")
    else:
        first_is_blank = written.startswith("   " if marcedit else "  ")
        indicators = written.strip().rjust(2 if first_is_blank else 1).ljust(2)
    return TypedField(found[1], line[found.end() :], indicators.translate(_UNSET), part, marcedit)


def _is_part(found: re.Match[str], last_part: int) -> bool:
    """Whether a line starts with a sub-record's number.

    `1200` is a sub-record's title, but `2001` and `70200` are tags followed by indicators.
    """
    number = int(found[1])
    if _PART_TAGS.fullmatch(found[3]):
        return number < 10 or number <= last_part + 1
    return number == last_part


def _leader(text: str) -> TypedField:
    text = text.translate(_UNSET)
    if re.match(r" *(?:\d{5})?[a-z]{2}", text):
        text = text.lstrip() if text.lstrip()[0].isdigit() else " " * 5 + text.lstrip()
    return TypedField(LEADER, text.ljust(24)[:24])


def is_spaced(fields: list[TypedField]) -> bool:
    """Whether the record puts a space after its subfield codes, as yaz-marcdump does."""
    votes = [
        field.body[found.end() : found.end() + 1] in BLANKS
        for field in fields
        if not field.marcedit and not field.tag.startswith("1") and (found := SUBFIELD.match(field.body))
    ]
    return 2 * sum(votes) > len(votes)


def _is_text(field: TypedField, found: re.Match[str], previous_end: int, spaced: bool) -> bool:
    """Whether this dollar sign is part of the text, as in `The $20 bill`."""
    body, at = field.body, found.start()
    apart = body[at - 1] in BLANKS
    followed = body[found.end() : found.end() + 1] in BLANKS
    if spaced and followed:
        return found[1] == "1" and field.tag[0] in "23"
    if spaced and not apart and found[1].isupper():
        return True
    if not (_PRICED_TAGS.fullmatch(field.tag) and _AMOUNT.match(body, at + 1)):
        return False
    if found[1] == "3" and field.tag[0] == "5":  # An authority number.
        return False
    return apart or at == previous_end or body.endswith(("(", "US", "CA"), 0, at)


def _value(tag: str, code: str, text: str, spaced: bool) -> str:
    """A subfield's text, without the blanks that are only there for the eye."""
    if code == "1":
        embedded = re.fullmatch(r"(?!00)(\d{3})([\d #_\\|]{0,2}) *", text.translate(_SPACES).lstrip())
        if embedded:
            return embedded[1] + embedded[2].translate(_UNSET).ljust(2)
    if tag.startswith("1") and tag not in ("101", "102") and not _NAME.match(text):
        # Coded data, in which a blank holds a position.
        text = text.translate(_SPACES)
        if spaced or re.match(r" \d{8}[a-z]", text):
            return text.removeprefix(" ").removesuffix(" ")
        return text
    return text.strip(BLANKS)


def _unescaped(text: str) -> str:
    """MarcEdit names characters in braces; an accent comes before its letter."""

    def named(found: re.Match[str]) -> str:
        name, letter = found.groups()
        if name in _ACCENTS and letter:
            return unicodedata.normalize("NFC", letter + _ACCENTS[name])
        return (_MNEMONICS.get(name) or html5.get(name + ";") or f"{{{name}}}") + letter

    return re.sub(r"\{(\w+)\}([^\W\d]?)", named, text)


def packed_data(field: TypedField, spaced: bool) -> str:
    """A typed field's data in packed form. `spaced` is what `is_spaced` says of its record."""
    body = field.body
    if field.indicators is None:
        return _unescaped(body) if field.marcedit else body
    first = re.match(_MARK, body) or re.search("[‡ǂ\x1f]", body)
    mark = first[0] if first else "$"
    guess = mark == "$" and not field.marcedit
    pattern = "[‡ǂ]" if mark in "‡ǂ" else re.escape(mark)
    parts, code, end = [], "", 0
    for found in re.finditer(pattern + "([0-9A-Za-z])", body):
        if not (guess and found.start() and _is_text(field, found, end, spaced)):
            parts.append((code, body[end : found.start()]))
            code, end = found[1], found.end()
    parts.append((code, body[end:] + (" " if spaced and field.tag.startswith("1") else "")))
    data = field.indicators
    for code, text in parts:
        if code or text.strip():
            text = _value(field.tag, code, text, spaced)
            text = _unescaped(text) if field.marcedit else text.replace("{dollar}", "$")
            data += DELIMITER + (code or "a") + text
    return data
