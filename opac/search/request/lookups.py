"""What one generation has that a request may name: its facets' values, its people, its headings and its words."""

import re
from collections.abc import Sequence
from copy import copy
from functools import cached_property

from indexer.engine.query import Bucket, Query
from indexer.generations.state.generation import Generation
from indexer.settings.codes import language_names
from indexer.settings.model import Settings
from indexer.text.keys import MAX_KEY, QUALIFIER, heading_start, loose_key
from indexer.text.stems import base_form
from indexer.text.tables import SMALL_WORDS, without_article
from indexer.text.words import Memo, words
from indexer.vocabulary.names import bare_name
from opac.search.local.references import References, SeeReference
from opac.search.request.phrasebook import Phrasebook

_VALUES = 500
_KEPT_FREQUENCIES = 100_000
_NAMESAKES = 40
_MAX_SURNAME = 3
_AGREEMENTS = ("", "e", "s", "es", "ne", "nes")


class Lookups:
    """The questions that reading and ranking ask of a generation. Most answers are kept once looked up."""

    def __init__(self, generation: Generation, settings: Settings) -> None:
        self._settings = settings
        self.generation = generation
        self.index = index = generation.index
        self.vocabulary = generation.vocabulary
        self.phrasebook = Phrasebook(settings.wording)
        self.references = References(generation, self.phrasebook.everyday)
        self.values = Memo[str, list[Bucket]](lambda column: index.commonest(column, "", _VALUES))
        """By column: its commonest values."""
        self.people = Memo(self._people, 5000)
        """By column and terms: the names of which those are the whole, the surname, or that with initials."""
        self.scope: Query | None = None
        """The query that these lookups are `within`."""
        self._frequencies: dict[str, int] = {}

    def with_references(self, accepted: Sequence[SeeReference]) -> "Lookups":
        """The same lookups, with these accepted references too."""
        other = copy(self)
        other.references = self.references.with_accepted(accepted)
        return other

    def within(self, query: Query) -> "Lookups":
        """The lookups of a catalogue that held only the records that match."""
        part = Lookups(self.generation.within(query), self._settings).with_references(self.references.accepted)
        part.scope = query
        return part

    def frequencies(self, terms: Sequence[str]) -> dict[str, int]:
        """Roughly how many records hold each term."""
        if len(self._frequencies) >= _KEPT_FREQUENCIES:
            self._frequencies = {}
        kept = self._frequencies
        if new := list(dict.fromkeys(term for term in terms if term not in kept)):
            kept.update(zip(new, self.index.frequencies(new), strict=True))
        return {term: kept[term] for term in terms}

    def concepts(self, terms: list[str]) -> list[Bucket]:
        """The headings in use that these terms are the whole of."""
        return self.index.commonest("concept", loose_key(without_article(terms))[:MAX_KEY] + QUALIFIER, 10)

    @cached_property
    def languages(self) -> dict[tuple[str, ...], str]:
        """The code of each language in use, by each of its names as an adjective too. `France` is not `francés`."""
        own, found = self._settings.codes.get("language", {}), dict[tuple[str, ...], str]()
        for code in (b.key for column in ("language", "original_language") for b in self.values[column]):
            for name in filter(words, (*language_names(code), own.get(code, ""))):
                found |= {script_terms(words(name + ending)): code for ending in _AGREEMENTS}
        return found

    @cached_property
    def branches(self) -> list[tuple[list[str], str]]:
        """The terms of each library's label, with its code. A bare code is no name."""
        labels = self._settings.codes.get("library", {})
        named = (
            (labels.get(b.key, "" if b.key.isupper() or b.key.isdigit() else b.key), b.key)
            for b in self.values["library"]
        )
        return [(terms, code) for label, code in named if (terms := words(label))]

    @cached_property
    def minimum_ages(self) -> list[tuple[int, Bucket]]:
        """The audiences that give an age, each with the first that it gives."""
        units = "|".join(map(re.escape, self.phrasebook.terms["years_old"]))
        age = re.compile(
            rf"\b([0-9]{{1,2}})(?: \w{{1,3}})?(?: [0-9]{{1,2}})? ?(?:{units})\b|\b(?:{units}) ([0-9]{{1,2}})\b"
        )
        found = ((age.search(" ".join(words(bucket.label))), bucket) for bucket in self.values["audience"])
        return [(int(match[1] or match[2]), bucket) for match, bucket in found if match]

    def _people(self, asked: tuple[str, tuple[str, ...]]) -> list[Bucket]:
        """The names in a column that the terms stand for, whichever of them are the surname."""
        column, terms = asked[0], list(asked[1])
        splits = [(terms, list[str]()), (without_article(terms), [])]
        for size in range(1, min(_MAX_SURNAME + 1, len(terms))):
            splits += [(terms[-size:], terms[:-size]), (terms[:size], terms[size:])]
        splits = [
            (surname, rest) for surname, rest in splits if len(surname[-1]) > 1 and surname[-1] not in SMALL_WORDS
        ]
        starts = [heading_start(" ".join(surname)) for surname, _rest in splits]
        found = zip(splits, self.index.commonest_of_each(column, starts, _NAMESAKES), strict=True)
        return list(dict.fromkeys(b for split, buckets in found for b in buckets if _is_called(b.label, *split)))


def script_terms(terms: list[str]) -> tuple[str, ...]:
    """The terms, with those of other scripts in their base form."""
    return tuple(term if term.isascii() else base_form(term) for term in terms)


def _is_called(label: str, surname: list[str], rest: list[str]) -> bool:
    """Whether a name heading has this surname, and the rest as its forenames or initials."""
    family, _comma, given = bare_name(label).partition(", ")
    if without_article(words(family)) != without_article(surname):
        return not rest and words(f"{family} {given}") == surname
    forenames = words(given)
    initials = "".join(name[0] for name in forenames if len(name) == 1 or name not in SMALL_WORDS)
    return all(term in forenames or term in initials or term == "".join(forenames) for term in rest)
