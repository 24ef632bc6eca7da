"""The roles that take a few lines each: statements, numbers, links and coded values."""

import re
from functools import lru_cache
from operator import attrgetter

from indexer.mapping.cleaning import Subfields, coded, web_address
from indexer.mapping.description import Identifier, Link, Statement
from indexer.mapping.field import Field, Worksheet
from indexer.mapping.profile import Profile
from indexer.marc.record import Packed, subfields
from indexer.settings.codes import language_code, language_names

_DATE = re.compile(r"((?:19|20)[0-9]{2}|[0-9]{2})-?(0[1-9]|1[0-2])-?([0-3][0-9])")
_FRENCH_DATE = re.compile(r"([0-3][0-9])/([01][0-9])/([0-9]{4})")
_MAX_DECODED = 10_000
_URL = attrgetter("url")
_LETTERS = re.compile(r"[^\W\d_]+")
_ADDRESS = re.compile("\x1f[uadf]")
"""A link's address, whole or as a host, a path or a file."""


def statement(sheet: Worksheet, field: Field) -> None:
    """Add a labelled text: a note, an ISBD area, a publication statement or a class number."""
    rule, description = field.rule, sheet.description
    if rule.role in ("note", "area"):
        text = field.join(field.taken(rule.take)).rstrip(" :;,")
        listed = description.notes if rule.role == "note" else description.areas
    else:
        text = field.text()
        listed = description.publication if rule.role == "publication" else description.classes
    if text:
        listed.append(Statement(rule.label, text, rule.code))
    if rule.publisher:
        description.publishers += map(field.trim, field.all(rule.publisher))


def summary(sheet: Worksheet, field: Field) -> None:
    """Add a summary, unless the record has it already."""
    text = field.join(field.taken(field.rule.take))
    if text and text not in sheet.description.summaries:
        sheet.description.summaries.append(text)


def identifier(sheet: Worksheet, field: Field) -> None:
    """Add the field's standard numbers, the wrong ones marked as such."""
    rule = field.rule
    qualifier = field.trim(", ".join(field.all(rule.qualifier))).strip("()")
    for code, text in field.taken(rule.take + rule.wrong):
        if value := field.trim(text).lstrip("_"):
            sheet.description.identifiers.append(
                Identifier(rule.label, value, qualifier, code in rule.wrong, rule.code)
            )


def searched_text(sheet: Worksheet, field: Field) -> None:
    """Add words that are searched and not shown."""
    if found := field.text():
        sheet.description.texts.setdefault(field.rule.into, []).append(found)


def number(sheet: Worksheet, field: Field) -> None:
    """Add the numbers by which other records may link to this one."""
    sheet.description.numbers += field.values()


def lacks_address(data: str) -> bool:
    """Whether a link's field says nothing of where it leads."""
    return not _ADDRESS.search(data)


def with_link_notes_joined(fields: Packed, profile: Profile) -> Packed:
    """The fields, with the text of each link that has no address moved to the link just before it."""
    joined: Packed = []
    for tag, data in fields:
        text_codes = "".join(rule.qualifier for rule in profile.fields.get(tag, ()) if rule.role == "link")
        if text_codes and lacks_address(data) and joined and joined[-1][0] == tag:
            joined[-1] = tag, _with_notes(joined[-1][1], coded(subfields(data), text_codes))
        else:
            joined.append((tag, data))
    return joined


def _with_notes(data: str, notes: Subfields) -> str:
    """A link's field with more text. A note continues a last subfield of its code, so that they are judged as one."""
    for code, text in notes:
        continues = data.rpartition("\x1f")[2].startswith(code)
        data += f" — {text}" if continues else f"\x1f{code}{text}"
    return data


def link(sheet: Worksheet, field: Field) -> None:
    """Add the field's web addresses as links, or take the first as the cover."""
    description, rule = sheet.description, field.rule
    for url in filter(None, map(web_address, field.all(rule.take))):
        if rule.role == "cover":
            description.cover = description.cover or url
        elif url not in map(_URL, description.links):
            description.links.append(Link(url, " — ".join(field.all(rule.qualifier)), rule.label))
            if rule.facet:
                description.facets.setdefault(rule.facet, []).append(rule.value)


def _coded(field: Field) -> list[str]:
    """The rule's values: what `match` captures, looked up in `values`, or replaced by `value`."""
    rule, values, known = field.rule, field.values(), field.profile.decoded
    if not rule.slice:
        return _decoded(field, values)
    if (found := known.get(key := (id(rule), *values))) is None:  # A few characters can only say so many things.
        found = _decoded(field, values)
        if len(known) < _MAX_DECODED:
            known[key] = found
    return found


def _decoded(field: Field, values: list[str]) -> list[str]:
    rule = field.rule
    if rule.values and not rule.match and not any(value.lower() in rule.values for value in values):
        return []
    if rule.match:
        found = (match for value in values for match in re.finditer(rule.match, value))
        values = [_expanded(match, rule.value) for match in found]
    elif rule.value:
        values = [rule.value for _ in values]
    if rule.values:
        values = [rule.values.get(value.lower(), "") for value in values]
    return [value for value in map(field.trim, values) if value]


def _expanded(match: re.Match[str], template: str) -> str:
    return match.expand(template) if "\\" in template else template or match[0]


@lru_cache(maxsize=2000)
def _language_codes(text: str) -> list[str]:
    """The languages of one subfield, where several codes may be joined: `freeng`, `fre/eng`."""
    if code := language_code(text):
        return [code]
    pieces = _LETTERS.findall(text)
    if len(pieces) == 1 and not text.istitle():  # `German` is not `ger` and `man`.
        pieces = [pieces[0][start : start + 3] for start in range(0, len(pieces[0]), 3)]
    codes = list(map(language_code, pieces))
    return codes if all(code and language_names(code) for code in codes) else []


def facet(sheet: Worksheet, field: Field) -> None:
    """Add the field's values to the rule's facet."""
    values = _coded(field)
    if field.rule.facet in ("language", "original_language"):
        values = [code for value in values for code in _language_codes(value)]
    if values:
        sheet.description.facets.setdefault(field.rule.facet, []).extend(values)


def document_type(sheet: Worksheet, field: Field) -> None:
    """Refine the type that the leader gave, if the rule may replace it."""
    if sheet.description.type in field.rule.replaces and (values := _coded(field)):
        sheet.description.type = values[0]


@lru_cache(maxsize=10_000)
def iso_date(text: str) -> str:
    """The date that opens a text, as YYYY-MM-DD. Empty if there is none."""
    if found := _FRENCH_DATE.match(text):
        return f"{found[3]}-{found[2]}-{found[1]}"
    if found := _DATE.match(text):
        # MARC 21 gives two digits, and no record is older than MARC itself.
        century = "" if len(found[1]) == 4 else "19" if found[1] >= "66" else "20"
        return f"{century}{found[1]}-{found[2]}-{found[3]}"
    return ""


def added(sheet: Worksheet, field: Field) -> None:
    """Add the field's dates as candidates for the day on which the library got the document."""
    for value in field.values():
        if date := iso_date(value):
            sheet.dates.append((field.rule.rank, date))
