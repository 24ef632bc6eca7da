"""Titles and series."""

import re
from functools import cache

from indexer.mapping.cleaning import Subfields, filing_split, joined, split, trimmed, without_at
from indexer.mapping.description import Series, Title
from indexer.mapping.field import Field, Worksheet, with_marks
from indexer.settings.model import read_toml
from indexer.support.resources import CONFIG
from indexer.text.keys import heading_key
from indexer.text.numerals import volume_number
from indexer.text.words import words

_DIGITS = re.compile(r"[0-9]+")
_BY_MARKS = {"f": " ; ", "g": " ; "}
_TITLE_TAGS = ("200", "225", "500", "530")
_PLAIN_TITLE_CODES = {"a": "t", "e": "o", "f": "f", "g": "g", "h": "h", "i": "i"}
"""For each subfield of an embedded title, the plain subfield of a linking field."""
_PLAIN_NUMBER_CODES = {"010": "y", "011": "x", "035": "0"}
"""For an embedded ISBN, ISSN or record number, the plain subfield of a linking field."""


@cache
def _article(language: str) -> re.Pattern[str]:
    """A pattern for the articles that open a title in a language. With no language, those of French."""
    articles = read_toml(CONFIG / "articles.toml")
    listed = articles.get(language, articles["fre"] if not language else [])
    spelt = [word[:-1] + "['’] ?" if word.endswith("'") else word + " " for word in listed]
    return re.compile(rf"\W*(?:{'|'.join(spelt) or '(?!)'})(?=\W*\w)", re.IGNORECASE)


def _filed(sheet: Worksheet, field: Field, text: str) -> tuple[str, str]:
    """A title without its marks, and its filing form, as a mark, an indicator or the record's language says."""
    text, start = filing_split(text)
    if start is None and field.rule.skip:
        start = _non_filing_count(field, text)
    if start is None:
        languages = sheet.description.facets.get("language")
        article = _article(languages[0] if languages else "").match(text)
        start = article.end() if article else 0
    return text, text[start:].strip() or text


def _non_filing_count(field: Field, text: str) -> int | None:
    """How many characters the indicator says to skip. None if it says none, or would cut a word."""
    indicator = field.data[field.rule.skip - 1 : field.rule.skip]
    if not "1" <= indicator <= "9":
        return None
    count = int(indicator)
    return None if text[count - 1 : count + 1].isalnum() else count


def read_title(sheet: Worksheet, field: Field) -> Title | None:
    """The title that a field gives, or None if it has none of the rule's subfields."""
    field, rule = with_marks(field), field.rule
    taken = field.taken(rule.take)
    if not taken:
        return None
    if "@" in field.data:
        taken[1:] = [(code, without_at(text)) for code, text in taken[1:]]
    if rule.role == "form_title":
        taken = [(code, re.sub(r"^(\d\d)(\d\d)$", r"\1-\2", text) if code == "d" else text) for code, text in taken]
    text, filing = _filed(sheet, field, field.trim(field.join(taken)))
    proper = field.trim(filing_split(taken[0][1])[0])
    browse = not rule.hidden and (not rule.browse or re.match(rule.browse, field.data) is not None)
    work = " ".join([proper, *field.all(rule.volume)]) if rule.volume else proper
    volume = volume_number(field.first(rule.volume[:1])) if rule.volume else None
    if not text:
        return None
    subtitles = field.all(rule.qualifier) if rule.role == "title" else []
    return Title(text, filing, proper, rule.label, rule.hidden, browse, work, volume, subtitles)


def title(sheet: Worksheet, field: Field) -> None:
    """Add the title and its statement of responsibility."""
    if found := read_title(sheet, field):
        sheet.description.titles.append(found)
    if statement := field.trim(joined(field.taken(field.rule.by), _BY_MARKS)):
        sheet.description.responsibility.append(statement)


def other_title(sheet: Worksheet, field: Field) -> None:
    """Add a variant, uniform or form title, as the rule's role says, unless the record has it already."""
    titles: list[Title] = getattr(sheet.description, f"{field.rule.role}s")
    if (found := read_title(sheet, field)) and found not in titles:
        titles.append(found)


def unembedded(field: Field, keep_marks: bool = False) -> Field:
    """A linking field with plain subfields: embedded `$1` fields give $0 id, $t title, $a name, $v and so on."""
    if "\x1f1" not in field.data:
        return field
    plain: Subfields = []
    embedded_tag = ""
    for code, text in split(field.data, keep_marks):
        if code == "1" and text[:3].isdigit():
            embedded_tag = text[:3]
            if embedded_tag == "001":
                plain.append(("0", text[3:].strip()))
        elif code == "1":  # Without a tag, it is a title that was given the wrong code.
            embedded_tag = ""
            plain.append(("t", text))
        elif not embedded_tag or code == "v":
            plain.append((code, text))
        else:
            _add_embedded(plain, embedded_tag, code, text)
    return Field(field.data, plain, field.rule, field.profile)


def _add_embedded(plain: Subfields, tag: str, code: str, text: str) -> None:
    """Add the plain subfield that stands for one subfield of an embedded field, if any does."""
    if tag in _TITLE_TAGS:
        is_second_title = code == "a" and tag != "200" and "t" in dict(plain)
        if code in _PLAIN_TITLE_CODES and not is_second_title:
            plain.append((_PLAIN_TITLE_CODES[code], text))
    elif tag.startswith("7"):
        if code == "a":
            plain.append(("a", text))
        elif code == "b" and plain and plain[-1][0] == "a":  # A forename joins its surname.
            plain[-1] = ("a", joined([plain[-1], (code, text)], {"b": ", "}))
    elif tag in _PLAIN_NUMBER_CODES and code == "a":
        plain.append((_PLAIN_NUMBER_CODES[tag], text))


def series(sheet: Worksheet, field: Field) -> None:
    """Add a series, or complete the one that an earlier field named."""
    field, known = unembedded(with_marks(field), keep_marks=True), sheet.description.series
    volume = field.trim(field.first(field.rule.volume).replace("\x9c", ""))
    text, filing = _filed(sheet, field, trimmed(field.text(), full_stop=True))
    if not text:
        # The volume may come in a field of its own, after the title's.
        if known and known[-1].code == field.rule.code and not known[-1].volume:
            known[-1].volume = volume
        return
    found = Series(text, filing, volume, field.rule.label, field.rule.code)
    for place, other in enumerate(known):
        # A series is often transcribed, then traced in the same or a fuller form.
        if heading_key(other.filing) == heading_key(filing) or heading_key(other.title) == heading_key(text):
            other.volume = other.volume or volume
            return
        if _traces(found, other):
            known[place], found.volume = found, volume or other.volume
            return
    known.append(found)


def _traces(fuller: Series, transcribed: Series) -> bool:
    """Whether one series is the fuller form of the other, with the same volume."""
    if fuller.code != transcribed.code or _DIGITS.findall(fuller.volume) != _DIGITS.findall(transcribed.volume):
        return False
    return f" {' '.join(words(transcribed.filing))} " in f" {' '.join(words(fuller.title))} "
