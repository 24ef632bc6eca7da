"""The rules that need only one record's fields."""

import re
from collections import defaultdict
from collections.abc import Iterator

from stdnum import isbn, issn

from indexer.contents.fields import LEVELS
from indexer.mapping.cleaning import split
from indexer.marc.record import Packed
from indexer.text.identifiers import NUMBER, compact
from indexer.text.words import fold

Fault = tuple[str, str, str]
"""The rule, the tag and the field's text."""
MAX_SHOWN = 200
NUMBERS = {"unimarc": {"010": "isbn", "011": "issn"}, "marc21": {"020": "isbn", "022": "issn"}}
_NAMES = {"700", "701", "702", "710", "711", "712", "720", "721", "722"}
_GARBLED = re.compile("\ufffd|Ã[\xa2\xa7-\xab\xae\xaf\xb4\xb9\xbb]|â€")
_ROLE = re.compile(r"\x1f4\s*[0-9]{3}")
_TRANSLATED = re.compile(r"\btrad(?:\.|uite?s?|uction) (?:de l['’]|du )", re.IGNORECASE)
_LARGE_PRINT = re.compile(r"\b(?:gros|grands?|larges?) car(?:act|\.)|\blarge (?:print|type|vision)\b")


def shown(data: str) -> str:
    """A field as cataloguers write it, without its authority links."""
    text = " ".join(f"${code} {text}" for code, text in split(data) if code not in "36789o")
    return text if len(text) <= MAX_SHOWN else text[:MAX_SHOWN] + "…"


def _values(data: str, code: str) -> list[str]:
    return [text for found, text in split(data) if found == code]


def standard_number(text: str) -> str:
    """The ISBN or ISSN in a subfield, without hyphens or qualifiers."""
    found = NUMBER.search(text)
    return compact(found[0] if found else text).upper()


def medium(fields: Packed, flavour: str) -> str:
    """What tells a printed text from its copy online, on microfiche or in braille. Empty for print."""
    if flavour == "marc21":
        marks = {data[:1] for tag, data in fields if tag == "007"} - {"t"}
        marks |= {data[23:24] for tag, data in fields if tag == "008"} - set(" |r")
    else:
        marks = {tag for tag, _data in fields if tag in ("130", "135")}
        marks |= {form for tag, data in fields if tag == "106" for form in _values(data, "a")} - set("rz")
    return "".join(sorted(marks))


def any_flavour(fields: Packed, flavour: str) -> Iterator[Fault]:
    """The faults of a record under the rules that UNIMARC and MARC 21 share."""
    numbers = NUMBERS.get(flavour, {})
    for tag, data in fields:
        # From 800 on, fields may be for staff only, and are not searched.
        if tag < "800" and not data.isascii() and _GARBLED.search(data):
            yield "garbled_text", tag, shown(data)
        if rule := numbers.get(tag):
            valid = isbn.is_valid if rule == "isbn" else issn.is_valid
            for text in _values(data, "a"):
                if any(map(str.isdigit, text)) and not (valid(standard_number(text)) or valid(text.split()[0])):
                    yield rule, tag, text[:MAX_SHOWN]


def unimarc(fields: Packed) -> Iterator[Fault]:
    """The faults of a record under the rules that only UNIMARC has."""
    by_tag: defaultdict[str, list[str]] = defaultdict(list)
    for tag, data in fields:
        by_tag[tag].append(data)
    yield from _names_without_role(fields)
    yield from _title_not_significant(by_tag["200"])
    if not by_tag["461"] and not by_tag["410"]:
        yield from (("series_link", "225", shown(data)) for data in by_tag["225"] if _values(data, "a"))
    yield from _contents("327", by_tag["327"])
    yield from _contents("359", by_tag["359"])
    yield from _original_language_not_coded(fields, by_tag["101"])
    yield from _large_print_not_coded(by_tag)


def _names_without_role(fields: Packed) -> Iterator[Fault]:
    for tag, data in fields:
        if tag in _NAMES and not _ROLE.search(data) and _values(data, "a"):
            yield "name_role", tag, shown(data)


def _title_not_significant(titles: list[str]) -> Iterator[Fault]:
    if titles and not titles[0].startswith("1"):
        yield "title_indicator", "200", _indicators(titles[0])


def _original_language_not_coded(fields: Packed, languages: list[str]) -> Iterator[Fault]:
    """The first field that shows a translation, if 101 $c does not say from which language."""
    if any(_values(data, "c") for data in languages):
        return
    for tag, data in fields:
        if _translated(tag, data):
            yield "original_language", tag, shown(data)
            return


def _large_print_not_coded(by_tag: defaultdict[str, list[str]]) -> Iterator[Fault]:
    """The first field that speaks of large print, if 106 $a does not code it."""
    if any("d" in _values(data.lower(), "a") for data in by_tag["106"]):
        return
    for tag in ("205", "215", "608"):
        for data in by_tag[tag]:
            if _LARGE_PRINT.search(fold(data)):
                yield "large_print", tag, shown(data)
                return


def _indicators(data: str) -> str:
    return data.partition("\x1f")[0].ljust(2).replace(" ", "#") + " " + shown(data)


def _translated(tag: str, data: str) -> bool:
    """Whether a field shows a translation. A translator's name does not: only a preface may be translated."""
    if tag == "200":
        return any(_TRANSLATED.search(text) for code, text in split(data) if code in "fg")
    return tag == "454" or (tag == "101" and data[:1] == "1")


def _contents(tag: str, fields: list[str]) -> Iterator[Fault]:
    """The faults in the structure or the indicators of a record's contents fields, 327 or 359."""
    level = -1  # A field may continue the one before.
    for data in fields:
        codes = [code for code, _text in split(data)]
        levels = [LEVELS.index(code) for code in codes if code in LEVELS]
        steps = [after - before for before, after in zip([level, *levels], levels, strict=False)]
        unknown = set(codes) - set(LEVELS + "apuvz5678")
        if unknown or max(steps, default=0) > 1 or not (levels or {"a", "u"} & set(codes)):
            yield "contents_structure", tag, shown(data)
        elif not _indicator_agrees(tag, data, levels):
            yield "contents_indicator", tag, _indicators(data)
        level = levels[-1] if levels else level


def _indicator_agrees(tag: str, data: str, levels: list[int]) -> bool:
    if tag == "327":
        return (data[1:2] == "1") == bool(levels)
    if any(levels):
        return data[:1] == "2"
    return (data[:1] in ("1", "2")) == bool(levels)
