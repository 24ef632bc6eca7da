"""UNIMARC and MARC 21 authority records."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

from msgspec import Struct

from indexer.mapping.cleaning import split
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
    for tag, data in record.packed:
        if tag in form.numbers:
            concept.numbers += [text for code, text in split(data) if code == "a"] if tag >= "010" else [data]
        elif tag in form.notes:
            concept.notes += filter(None, [" ".join(t for code, t in split(data) if code in form.notes[tag])])
        elif tag[0] in (form.preferred, "4", "5", "7") and tag[1:] in form.headings:
            rules = [r for r in profile.fields.get(form.headings[tag[1:]], ()) if r.role in ("subject", "genre")]
            field = Field(data, split(data), rules[0], profile) if rules else None
            if field and (heading := read_heading(field)):
                if tag[0] == form.preferred and not concept.label:
                    concept.label, concept.kind = heading.text, field.rule.kind
                else:
                    _relate(concept, tag, heading.text, field, form)
    return concept if concept.label else None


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
