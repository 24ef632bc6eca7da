"""The rows of one title, as a UNIMARC record."""

import hashlib
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from indexer.marc.columns import key, meaning
from indexer.marc.record import DELIMITER, MarcRecord, Packed

PRIVATE_TAG = "990"
_PLAIN = {
    "issn": ("011", "a"),
    "edition": ("205", "a"),
    "note": ("300", "a"),
    "frequency": ("326", "a"),
    "summary": ("330", "a"),
    "audience": ("333", "a"),
    "other_title": ("517", "a"),
    "url": ("856", "u"),
    "holdings": ("955", "r"),
}
_LISTS = {"subject": ("606", r"[;|\n]"), "genre": ("608", r"[;|\n]"), "keywords": ("610", r"[;|,\n]")}
_RELATORS = {"author": "070", "illustrator": "440", "translator": "730"}
_COPY = {"b": "branch", "e": "location", "f": "barcode", "k": "call_number", "u": "copy_note"}
_IMPRINT = re.compile(r"([^:]{1,99}) : ([^:]{1,300}?)(?:, (\[?(?:[A-Za-z]{1,4}\.? ?)?\d\d[\d.?-]{2}[\d?\]-]*)|$)")
"""Place, publisher and date in one cell. The Sudoc runs a serial's later publishers on after them."""
_NAME = re.compile(r"([^,(]+)(?:\((\D+)\)|,([^,\d(]+))")


@dataclass
class Line:
    """The cells of one row, sorted by what their columns mean."""

    values: dict[str, list[str]] = field(default_factory=dict)
    """By the meaning of their column."""
    private: list[tuple[str, str]] = field(default_factory=list)
    """Header and cell."""

    def first(self, role: str) -> str:
        """The first cell with this role, or nothing."""
        return self.values.get(role, [""])[0]

    def isbns(self) -> list[str]:
        """The ISBNs written in the row."""
        found = re.findall(r"(?i)(?<![\d.,])\d(?:[- ]?\d){7,11}[- ]?[\dX](?!\d)", ";".join(self.values.get("isbn", ())))
        return [number.zfill(10) for number in found]  # A spreadsheet drops the first zero.

    def number(self) -> str:
        """The title's number in its series or serial. Outside those, a number is more likely that of the copy."""
        numbered = self.first("series") or self.first("issn") or meaning("types", self.first("type")) == "as"
        return self.first("number") if numbered else ""

    def id(self) -> str:
        """The record's id: the sheet's own, or one made from what tells editions apart and no copy changes."""
        if given := self.first("id"):
            return re.sub(r"^(\d+)[.,]0$", r"\1", given)
        parts = [self.first("title"), self.first("volume")]
        if isbns := [key(number) for number in self.isbns()]:
            parts.append(min(number[:12] if len(number) == 13 else f"978{number[:9]}" for number in isbns))
        else:
            parts += map(self.first, ("subtitle", "author", "publisher", "edition"))
            parts += [_year(self.first("year")), self.number(), meaning("types", self.first("type"))]
        return "t" + hashlib.blake2b("|".join(map(key, parts)).encode(), digest_size=6).hexdigest()


def to_record(record_id: str, lines: list[Line]) -> MarcRecord:
    """The UNIMARC record for the rows of one title, the same whatever their order.

    The fullest row describes the title, and the others fill its gaps.
    """
    lines = sorted(lines, key=lambda line: (-len(line.values), sorted(line.values.items()), sorted(line.private)))
    whole = Line({role: texts for line in reversed(lines) for role, texts in line.values.items()})
    for role in (*_LISTS, "holdings"):
        whole.values[role] = [text for line in lines for text in line.values.get(role, ())]
    packed = list(dict.fromkeys(_description(whole)))
    for line in lines:
        packed += [_field(PRIVATE_TAG, a=name, b=text, f=line.first("barcode")) for name, text in line.private]
        packed.append(_field("995", **{code: line.first(role) for code, role in _COPY.items()}, o=_status(line)))
    serial = whole.values["holdings"] or (whole.first("issn") and not whole.isbns())
    kind = meaning("types", whole.first("type")) or ("as" if serial else "am")
    filled: Packed = sorted((pair for pair in packed if DELIMITER in pair[1]), key=lambda pair: pair[0])
    return MarcRecord(f"00000n{kind}  2200000   450 ", [("001", record_id), *filled])


def _field(tag: str, indicators: str = "  ", /, **parts: str) -> tuple[str, str]:
    texts = ((code[-1], " ".join(text.split())) for code, text in parts.items())
    return tag, indicators + "".join(DELIMITER + code + text for code, text in texts if text)


def _split(texts: Iterable[str], marks: str) -> list[str]:
    return [part.strip() for text in texts for part in re.split(marks, text) if part.strip()]


def _year(text: str) -> str:
    text = re.sub(r"^([12])[\s,.](\d{3})$", r"\1\2", text)  # Formatted as a number.
    found = re.search(r"(?<!\d)[12]\d{3}(?!\d)", text)
    return found[0] if found else ""


def _title(line: Line) -> tuple[str, str]:
    """Field 200. Outside a series, a number is that of the part."""
    title, _slash, responsibility = line.first("title").partition(" / ")
    part = line.first("volume") or ("" if line.first("series") else line.number())
    return _field("200", "1 ", a=title, e=line.first("subtitle"), h=part, f=responsibility)


def _publication(line: Line) -> tuple[str, str]:
    """Field 210, from three columns or from an imprint written in one."""
    place = line.first("place")
    publisher = line.first("publisher")
    date = _year(line.first("year"))
    imprint = None if place else _IMPRINT.match(publisher)
    if imprint:
        place, publisher, imprint_date = imprint.groups("")
        date = date or imprint_date
    return _field("210", a=place, c=publisher, d=date or line.first("year"))


def _languages(line: Line) -> Iterator[tuple[str, str]]:
    """A field 101 for each language that has a code, and a note for any other."""
    for name in _split(line.values.get("language", ()), r"[;,/|]"):
        code = meaning("languages", name) or (name.lower() if re.fullmatch("[A-Za-z]{3}", name) else "")
        yield _field("101", "0 ", a=code) if code else _field("300", a=name)


def _description(line: Line) -> Iterator[tuple[str, str]]:
    """The fields that describe a title, as opposed to its copies. Some may be empty."""
    values = line.values
    yield _title(line)
    yield _publication(line)
    extent = line.first("extent")
    yield _field("215", a=f"{extent} p." if extent.isdigit() else extent)
    if line.first("series"):
        yield _field("225", "1 ", a=line.first("series"), v=line.number())
    yield from (_field("010", a=number) for number in line.isbns())
    yield from _languages(line)
    for role, (tag, code) in _PLAIN.items():
        yield from (_field(tag, **{code: text}) for text in values.get(role, ()))
    for role, (tag, marks) in _LISTS.items():
        yield from (_field(tag, a=text) for text in _split(values[role], marks))
    yield from (_field("676", a=text) for text in _split(values.get("dewey", ()), r"[*;|]"))
    entries = _split(values.get("contents", ()), r"\n| -- | ; ")
    yield "327", "1 " + "".join(f"{DELIMITER}a{entry}" for entry in entries)
    yield from _names(line)


def _names(line: Line) -> Iterator[tuple[str, str]]:
    for role, relator in _RELATORS.items():
        names = [name for text in _split(line.values.get(role, ()), r"[;|/\n]| & ") for name in _people(text)]
        for rank, name in enumerate(names):
            main = role == "author" and not rank
            family, given = _family_and_given(name)
            given = given or (line.first("forename") if main else "")
            other_tag = "701" if role == "author" else "702"
            tag = "700" if main else other_tag
            yield _field(tag, " 1" if given else " 0", a=family, b=given, _4=relator)


def _family_and_given(name: str) -> tuple[str, str]:
    """The two parts of "Hugo, Victor" or "Hugo (Victor)". Any other name is all family name."""
    found = _NAME.fullmatch(name)
    return (found[1], found[2] or found[3]) if found else (name, "")


def _people(text: str) -> list[str]:
    """The names of the people that a text lists.

    A comma parts two people only when each has several words and ends in a surname: "Hugo, Victor" is one.
    """
    parts = _split([text], ",")
    return parts if all(" " in part and part.rpartition(" ")[2][0].isupper() for part in parts) else [text]


def _status(line: Line) -> str:
    """The copy's status, from its status, availability and loan columns. Lendable does not mean on the shelf."""
    status = line.first("status")
    available = meaning("answers", line.first("available"))
    status = meaning("statuses", status) or status or {"yes": "disponible", "no": "indisponible"}.get(available, "")
    kept = meaning("answers", line.first("lendable")) == "no"
    return "exclu du prêt" if kept and key(status) in ("", "disponible") else status
