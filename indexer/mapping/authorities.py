"""UNIMARC and MARC 21 authority records."""

import unicodedata
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from msgspec import Struct

from indexer.mapping.cleaning import split, unescaped
from indexer.mapping.field import Field
from indexer.mapping.headings import read_heading
from indexer.mapping.profile import Profile
from indexer.marc.files import read_records
from indexer.marc.flavour import flavour, may_be_authority
from indexer.marc.reading import Rejection, spoken_place
from indexer.marc.record import MarcRecord
from indexer.settings.model import checked, read_toml
from indexer.support.notices import notice
from indexer.support.resources import CONFIG
from indexer.vocabulary.model import Assertion, Concept, Problem


class _Format(Struct, forbid_unknown_fields=True):
    """Where one MARC flavour keeps the parts of an authority: a table of `config/authorities.toml`."""

    preferred: str
    relation: str
    notes: dict[str, str]
    numbers: list[str]
    headings: dict[str, str]
    identities: str
    script: str = ""
    language: str = ""


class _Heading(NamedTuple):
    """One heading of an authority record: its own, a rejected or translated form, or a related one."""

    tag: str
    text: str
    field: Field


@cache
def _formats() -> dict[str, _Format]:
    return checked(read_toml(CONFIG / "authorities.toml"), dict[str, _Format], "authorities.toml")


def read_authorities(path: Path, profiles: dict[str, Profile]) -> Iterator[Assertion]:
    """A concept for each authority record of a file, or a problem for each record that gives none."""
    for item in read_records(path):
        where = spoken_place(item.place)
        if isinstance(item, Rejection):
            yield Problem(where, item.cause)
            continue
        name = flavour(item.record)[0]
        concept = to_concept(item.record, name, profiles[name], where) if may_be_authority(item.record) else None
        yield concept or Problem(where, notice("not_an_authority"))


def to_concept(record: MarcRecord, name: str, profile: Profile, where: str) -> Concept | None:
    """An authority record's concept, or None if it has no heading. Headings are punctuated as subject fields are."""
    form, concept = _formats()[name], Concept("", id=record.first("001").strip(), where=where)
    headings: list[_Heading] = []
    for tag, stored in record.packed:
        data = unescaped(stored) if "&" in stored or "<U+" in stored else stored
        if tag in form.numbers:
            concept.numbers += [text for code, text in split(data) if code == "a"] if tag >= "010" else [data]
        elif tag in form.notes:
            concept.notes += filter(None, [" ".join(t for code, t in split(data) if code in form.notes[tag])])
        elif tag[0] in (form.preferred, "4", "5", "7") and tag[1:] in form.headings:
            headings += _read(tag, data, profile, form)
    preferred = _preferred(headings, form)
    if not preferred:
        return None
    concept.label, concept.kind = preferred.text, preferred.field.rule.kind
    for other in headings:
        if other is not preferred:
            _relate(concept, other.tag, other.text, other.field, form)
    return concept


def _read(tag: str, data: str, profile: Profile, form: _Format) -> list[_Heading]:
    """The heading of a field, if it has one, read by the rule of the matching subject field."""
    rules = [rule for rule in profile.fields.get(form.headings[tag[1:]], ()) if rule.role in ("subject", "genre")]
    if not rules:
        return []
    field = Field(data, split(data), rules[0], profile)
    heading = read_heading(field)
    return [_Heading(tag, heading.text, field)] if heading else []


def _preferred(headings: list[_Heading], form: _Format) -> _Heading | None:
    """Of a record's own headings, the first in the script of cataloguing, and if possible in its language."""
    own = [heading for heading in headings if heading.tag[0] == form.preferred]
    if not own:
        return None
    if all(heading.field.first(form.script) and _in_other_script(heading, form) for heading in own):
        own += [heading for heading in headings if heading.tag == f"7{own[0].tag[1:]}"]
    return min(own, key=lambda heading: (_in_other_script(heading, form), _language_rank(heading, form)))


def _in_other_script(heading: _Heading, form: _Format) -> bool:
    """Whether a heading is in another script than its catalogue, which is in Latin unless the heading says."""
    scripts = heading.field.first(form.script)
    of_catalogue, of_heading = scripts[:2], scripts[4:6]
    if of_heading.isalpha() and of_catalogue.isalpha():
        return of_heading != of_catalogue
    letters = (char for char in heading.text if unicodedata.category(char) in ("Lu", "Ll", "Lo"))
    is_latin = unicodedata.name(next(letters, "a"), "").startswith("LATIN")
    return not is_latin


def _language_rank(heading: _Heading, form: _Format) -> int:
    """0 for a heading in the language of cataloguing, 1 if it does not say, 2 for one in another language."""
    languages = heading.field.first(form.language)
    of_catalogue, of_heading = languages[:3], languages[3:6]
    if not of_heading.isalpha():
        return 1
    return 0 if of_heading == of_catalogue else 2


def _relate(concept: Concept, tag: str, label: str, field: Field, form: _Format) -> None:
    """Give a concept a heading other than its own: a translation, a rejected form or a related concept."""
    code = field.first(form.relation)[:1]
    if tag[0] == "7":
        concept.translations.append((field.first("8")[-3:], label))
    elif tag[0] != "5":
        concept.variants.append(label)
    elif code in ("g", "h"):
        (concept.broader if code == "g" else concept.narrower).append(label)
    elif concept.kind != "name" or (tag[1:] == "00" and (not code or code in form.identities)):
        concept.related.append(label)
