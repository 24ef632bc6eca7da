"""The rows of one title, as a UNIMARC record."""

import hashlib
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from indexer.marc import people
from indexer.marc.columns import key, meaning
from indexer.marc.record import DELIMITER, MarcRecord, Packed

PRIVATE_TAG = "990"
COPY_TAG = "995"
_PLAIN = {
    "issn": ("011", "a"),
    "edition": ("205", "a"),
    "note": ("300", "a"),
    "frequency": ("326", "a"),
    "summary": ("330", "a"),
    "audience": ("333", "a"),
    "host": ("463", "t"),
    "other_title": ("517", "a"),
    "url": ("856", "u"),
    "holdings": ("955", "r"),
}
_LISTS = {"subject": ("606", r"[;|\n]"), "genre": ("608", r"[;|\n]"), "keywords": ("610", r"[;|,\n]")}
_RELATORS = {"author": "070", "illustrator": "440", "translator": "730"}
_COPY = {"b": "branch", "e": "location", "f": "barcode", "k": "call_number", "u": "copy_note"}
_IMPRINT = re.compile(r"([^:]{1,99}) : ([^:]{1,300}?)(?:, (\[?(?:[A-Za-z]{1,4}\.? ?)?\d\d[\d.?-]{2}[\d?\]-]*)|$)")
"""Place, publisher and date in one cell. The Sudoc runs a serial's later publishers on after them."""
_CITED = re.compile(r"(.{1,200}?) \((\d{4})\)(?:,|$)")
"""A publisher and a year as LibraryThing writes them, before the binding and the pages."""
_ISBN = re.compile(r"(?i)(?<![\d.,])\d(?:[-. ]?\d){7,11}[-. ]?[\dX](?![\dE])")

PLACES: dict[str, tuple[str, ...]] = {
    **{role: (tag,) for role, (tag, _code_or_marks) in (_PLAIN | _LISTS).items()},
    **{role: (COPY_TAG + code,) for code, role in _COPY.items() if role != "barcode"},
    **dict.fromkeys(("status", "available"), (COPY_TAG + "o",)),
    **dict.fromkeys(("illustrator", "translator"), ("702",)),
    "author": ("700", "701"),
    "subtitle": ("200e",),
    "place": ("210a",),
    "publisher": ("210c",),
    "year": ("210d",),
    "series": ("225a", "225v"),
    "isbn": ("010",),
    "language": ("101",),
    "extent": ("215",),
    "contents": ("327",),
    "dewey": ("676",),
}
"""By a column's meaning, the fields or subfields that an empty cell leaves empty."""


@dataclass
class Line:
    """The cells of one row, sorted by what their columns mean."""

    values: dict[str, list[str]] = field(default_factory=dict)
    """By the meaning of their column."""
    private: list[tuple[str, str]] = field(default_factory=list)
    """Header and cell."""
    columns: frozenset[str] = frozenset()
    """The meanings of its table's columns, filled in this row or not."""
    headers: frozenset[str] = frozenset()
    """The keys of its table's headers."""
    surname_first: bool = False
    """Its table writes "Zola Émile"."""

    def first(self, role: str) -> str:
        """The first cell with this role, or nothing."""
        return self.values.get(role, [""])[0]

    def isbns(self) -> list[str]:
        """The ISBNs written in the row."""
        return isbns_in(self.values.get("isbn", ()))

    def number(self) -> str:
        """The title's number in its series or serial. Outside those, a number is more likely that of the copy."""
        numbered = self.first("series") or self.first("issn") or meaning("types", self.first("type")) == "as"
        return self.first("number") if numbered else ""

    def id(self) -> str:
        """The record's id: the sheet's own, or one made from what tells editions apart and no copy changes."""
        if given := self.first("id"):
            return re.sub(r"^(\d+)[.,]0$", r"\1", given)
        parts = [self.first("title"), self.first("volume")]
        if isbns := self.isbns():
            parts.append(min(map(isbn_key, isbns)))
        else:
            parts += map(self.first, ("subtitle", "author", "publisher", "edition"))
            parts += [_year(self.first("year")), self.number(), meaning("types", self.first("type"))]
        return "t" + hashlib.blake2b("|".join(map(key, parts)).encode(), digest_size=6).hexdigest()


def isbns_in(cells: Iterable[str]) -> list[str]:
    """The ISBNs written in these cells, with plain hyphens, and with the zeros that a spreadsheet drops."""
    text = re.sub(r"[.,]0+(?=;|$)", _without_decimals, ";".join(cells))
    text = re.sub("[\u2010-\u2015\u2212\xad]", "-", re.sub(r"\s", " ", text))
    numbers = [number.replace(".", "-") for number in _ISBN.findall(text)]
    numbers += [
        number for number in re.findall(r"(?i)(?<![^;])\d{6,7}[\dX](?![^;])", text) if _checks(number.zfill(10))
    ]
    return [number.zfill(10) for number in numbers]


def _without_decimals(found: re.Match[str]) -> str:
    """Nothing for the ".0" of a number, but the check digit of an ISBN that is written with dots."""
    return found[0] if "." in found.string[: found.start()].rpartition(";")[2] else ""


def _checks(isbn10: str) -> bool:
    digits = [10 if char in "xX" else int(char) for char in isbn10]
    return sum(weight * digit for weight, digit in enumerate(digits, 1)) % 11 == 0


def isbn_key(number: str) -> str:
    """What the two forms of an ISBN have in common."""
    digits = key(number)
    return digits[:12] if len(digits) == 13 else f"978{digits[:9]}"


def to_record(record_id: str, lines: list[Line]) -> MarcRecord:
    """The UNIMARC record for the rows of one title, the same whatever their order.

    The fullest row describes the title, and the others fill its gaps.
    """
    lines = sorted(lines, key=lambda line: (-len(line.values), sorted(line.values.items()), sorted(line.private)))
    whole = Line({role: texts for line in reversed(lines) for role, texts in line.values.items()})
    for role in (*_LISTS, "holdings"):
        whole.values[role] = [text for line in lines for text in line.values.get(role, ())]
    whole.surname_first = lines[0].surname_first
    packed = list(dict.fromkeys(_description(whole)))
    if whole.first("id") and whole.id() != record_id.partition("~")[0]:
        packed.append(_field("035", a=whole.id()))
    for line in lines:
        packed += [_field(PRIVATE_TAG, a=name, b=text, f=line.first("barcode")) for name, text in line.private]
        packed.append(_field(COPY_TAG, **{code: line.first(role) for code, role in _COPY.items()}, o=_status(line)))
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
    elif cited := _CITED.match(publisher):
        publisher = cited[1]
        date = date or cited[2]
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
    """The fields of the people. A musician's name is inverted only if the sheet does so: it is often a band's."""
    is_music = meaning("types", line.first("type")) == "jm"
    for role, relator in _RELATORS.items():
        for rank, name in enumerate(people.names_in(line.values.get(role, ()))):
            main = role == "author" and not rank
            forename = line.first("forename") if main else ""
            family, given = people.family_and_given(name, None if forename or is_music else line.surname_first)
            given = given or forename
            other_tag = "701" if role == "author" else "702"
            tag = "700" if main else other_tag
            yield _field(tag, " 1" if given else " 0", a=family, b=given, _4=relator)


def _status(line: Line) -> str:
    """The copy's status, from its status, availability and loan columns. Lendable does not mean on the shelf."""
    status = line.first("status")
    available = meaning("answers", line.first("available"))
    status = meaning("statuses", status) or status or {"yes": "disponible", "no": "indisponible"}.get(available, "")
    kept = meaning("answers", line.first("lendable")) == "no"
    return "exclu du prêt" if kept and key(status) in ("", "disponible") else status
