"""Which book a record describes, and what an addition does to that record."""

import re
import textwrap
from typing import NamedTuple

from indexer.contents.additions import Addition
from indexer.contents.books import Book, isbn_key
from indexer.contents.fields import FIELD_BYTES, LEVELS, as_359, as_505, plain, subfield
from indexer.mapping.cleaning import split, texts, without_at
from indexer.mapping.profile import Profile
from indexer.marc.record import Packed, subfields, tagged
from indexer.source import Enrichment, Source
from indexer.text.numerals import volume_number
from indexer.text.words import words

_YEAR = re.compile(r"(?<![0-9])[12][0-9]{3}(?![0-9])")
_CONTENTS_ROLES = ("contents", "contents_note")


class _Tags(NamedTuple):
    """Where a MARC format puts what the library adds."""

    table: str
    summary: str
    note: str


_FORMATS = (_Tags("359", "330", "300"), _Tags("505", "520", "500"))


class Enricher:
    """Reads and enriches the records of one profile."""

    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._isbn_codes = self._codes("identifier", "take", code="isbn")
        self._qualifier_codes = self._codes("identifier", "qualifier", code="isbn")
        self._title_codes = {tag: rule.take for tag, rule in profile.title_rules.items()}
        self._responsibility_codes = {tag: rule.by for tag, rule in profile.title_rules.items()}
        self._set_codes = self._codes("series", "volume", code="set")
        self._collection_codes = self._codes("series", "volume")
        self._name_tags = self._tags("name")
        self._publication_tags = self._tags("publication")
        self._summary_tags = self._tags("summary")
        self._table_tags = self._tags(*_CONTENTS_ROLES)
        self._format = next((tags for tags in _FORMATS if tags.table in self._table_tags), None)

    @property
    def takes_tables(self) -> bool:
        """Whether the profile has a field for a table of contents."""
        return self._format is not None

    def isbns(self, source: Source) -> tuple[str, ...]:
        """A record's ISBNs, without those that it calls wrong."""
        return tuple(sorted(set(map(isbn_key, _values(source.fields, self._isbn_codes))) - {""}))

    def book(self, source: Source) -> Book:
        """The book that a record describes."""
        fields = source.fields
        names = _values(tagged(fields, self._name_tags)[:1], dict.fromkeys(self._name_tags, "a"))
        publication = (text for _tag, data in tagged(fields, self._publication_tags) for _code, text in split(data))
        year = _YEAR.search(" ".join(publication))
        return Book(
            title=without_at(" ".join(_values(fields, self._title_codes))),
            isbns=self.isbns(source),
            volume=self._volume(fields),
            author=" ".join(words(" ".join(names or _values(fields, self._responsibility_codes)[:1]))),
            year=year[0] if year else "",
            kind=source.leader[6:7],
        )

    def _volume(self, fields: Packed) -> str:
        """A record's `Book.volume`: a number or, if its designation has none, its words."""
        numbered_qualifiers = [text for text in _values(fields, self._qualifier_codes) if volume_number(text)]
        volumes = _values(fields, self._set_codes) or numbered_qualifiers or _values(fields, self._collection_codes)
        return str(volume_number(volumes[0]) or " ".join(words(volumes[0]))) if volumes else ""

    def has_table(self, source: Source) -> bool:
        """Whether the export gives a record a table of contents, or a note of its contents."""
        fields = tagged(source.fields, self._table_tags)
        return any(code.lower() in f"at{LEVELS}" for _tag, data in fields for code, _text in split(data))

    def shows_table(self, source: Source, addition: Addition) -> bool:
        """Whether an addition's table is the one that this record shows."""
        return bool(addition.tables) and self.takes_tables and (addition.overrides or not self.has_table(source))

    def enrichment(self, source: Source, addition: Addition) -> Enrichment | None:
        """What an addition changes in a record, or None if the record has all that it brings."""
        tags = self._format
        if not tags:
            return None
        added = Enrichment([])
        if self.shows_table(source, addition):
            added.replaced = [field for field in tagged(source.fields, self._table_tags) if not _lists_works(*field)]
            if tags.table == "505":
                added.fields += [("505", data) for data in as_505(addition.tables)]
                added.tree = as_359(addition.tables)
            else:
                added.fields += [("359", data) for data in as_359(addition.tables)]
        if not tagged(source.fields, self._summary_tags):
            added.fields += _text_fields(tags.summary, addition.summary)
        if not added.fields:
            return None
        added.fields += [field for field in _text_fields(tags.note, addition.credit) if field not in source.fields]
        return added

    def _tags(self, *roles: str) -> set[str]:
        """The tags that have a rule with one of these roles."""
        return {tag for tag, rules in self._profile.fields.items() if any(rule.role in roles for rule in rules)}

    def _codes(self, role: str, key: str, code: str = "") -> dict[str, str]:
        """By tag, the subfields that the rules with this role, and perhaps this code, name under `key`."""
        return {
            tag: getattr(rule, key)
            for tag, rules in self._profile.fields.items()
            for rule in rules
            if rule.role == role and code in ("", rule.code)
        }


def _values(fields: Packed, codes: dict[str, str]) -> list[str]:
    """The texts of the subfields that `codes` lists by tag."""
    return [text for tag, data in tagged(fields, codes) for text in texts(split(data), codes[tag])]


def _lists_works(tag: str, data: str) -> bool:
    """Whether a field is an unstructured 327. It may be the only place for a title, so a table does not replace it."""
    return tag == "327" and not any(code.lower() in LEVELS for code, _text in subfields(data))


def _text_fields(tag: str, text: str) -> Packed:
    """A text as one field, or as several if it is too long for one."""
    text = plain(text)
    if not text:
        return []
    pieces = [text] if len(text.encode()) < FIELD_BYTES else textwrap.wrap(text, FIELD_BYTES // 4)
    return [(tag, "  " + subfield("a", piece)) for piece in pieces]
