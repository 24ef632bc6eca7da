"""Titles and series."""

import re
from functools import cache

from indexer.mapping.cleaning import filing_split, joined, split, trimmed, without_at
from indexer.mapping.description import Series, Title
from indexer.mapping.field import Field, Worksheet
from indexer.settings.model import read_toml
from indexer.support.resources import CONFIG
from indexer.text.keys import heading_key
from indexer.text.numerals import volume_number
from indexer.text.words import words

_DIGITS = re.compile(r"[0-9]+")
_BY_MARKS = {"f": " ; ", "g": " ; "}


@cache
def _article(language: str) -> re.Pattern[str]:
    articles = read_toml(CONFIG / "articles.toml")
    listed = articles.get(language, articles["fre"] if not language else [])
    spelt = [word[:-1] + "['’] ?" if word.endswith("'") else word + " " for word in listed]
    return re.compile(rf"\W*(?:{'|'.join(spelt) or '(?!)'})(?=\W*\w)", re.IGNORECASE)


def _filed(sheet: Worksheet, field: Field, text: str) -> tuple[str, str]:
    """The text and its filing form, as a mark, an indicator or the record's language says."""
    text, start = filing_split(text)
    if start is None and field.rule.skip and "1" <= field.data[field.rule.skip - 1 : field.rule.skip] <= "9":
        start = int(field.data[field.rule.skip - 1])
        if text[start - 1 : start + 1].isalnum():  # A count that cuts a word is a mistake.
            start = None
    if start is None:
        languages = sheet.description.facets.get("language")
        article = _article(languages[0] if languages else "").match(text)
        start = article.end() if article else 0
    return text, text[start:].strip() or text


def read_title(sheet: Worksheet, field: Field) -> Title | None:
    field, rule = field.with_marks(), field.rule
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
    return Title(text, filing, proper, rule.label, rule.hidden, browse, work, volume) if text else None


def title(sheet: Worksheet, field: Field) -> None:
    if found := read_title(sheet, field):
        sheet.description.titles.append(found)
    if statement := field.trim(joined(field.taken(field.rule.by), _BY_MARKS)):
        sheet.description.responsibility.append(statement)


def other_title(sheet: Worksheet, field: Field) -> None:
    titles: list[Title] = getattr(sheet.description, f"{field.rule.role}s")
    if (found := read_title(sheet, field)) and found not in titles:
        titles.append(found)


def unembedded(field: Field, keep_marks: bool = False) -> Field:
    """A linking field with plain subfields: embedded `$1` fields give $0 id, $t title, $a name, $v and so on."""
    if "\x1f1" not in field.data:
        return field
    plain, tag = [], ""
    for code, text in split(field.data, keep_marks):
        if code == "1":
            tag = text[:3] if text[:3].isdigit() else ""
            if tag == "001":
                plain.append(("0", text[3:].strip()))
            elif not tag:
                plain.append(("t", text))
        elif not tag or code == "v":
            plain.append((code, text))
        elif tag in ("200", "225", "500", "530"):
            if code in _EMBEDDED_TITLE and not (code == "a" and tag != "200" and "t" in dict(plain)):
                plain.append((_EMBEDDED_TITLE[code], text))
        elif tag[0] == "7" and code == "a":
            plain.append(("a", text))
        elif tag[0] == "7" and code == "b" and plain and plain[-1][0] == "a":
            plain[-1] = ("a", joined([plain[-1], (code, text)], {"b": ", "}))
        elif tag in ("010", "011") and code == "a":
            plain.append(("y" if tag == "010" else "x", text))
    return Field(field.data, plain, field.rule, field.profile)


_EMBEDDED_TITLE = {"a": "t", "e": "o", "f": "f", "g": "g", "h": "h", "i": "i"}


def series(sheet: Worksheet, field: Field) -> None:
    field, known = unembedded(field.with_marks(), keep_marks=True), sheet.description.series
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
    if fuller.code != transcribed.code or _DIGITS.findall(fuller.volume) != _DIGITS.findall(transcribed.volume):
        return False
    return f" {' '.join(words(transcribed.filing))} " in f" {' '.join(words(fuller.title))} "
