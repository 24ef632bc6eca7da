"""Finds the record that each addition belongs to. The answer depends only on the additions and on the records."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from indexer.contents.books import Book, Home, Likeness, likeness
from indexer.engine.interface import Index
from indexer.engine.query import Either, Retrieval, Word
from indexer.generations.building.spool import Spool
from indexer.generations.state.enriched import Laid
from indexer.generations.state.unindexed import stored_source, withheld_sources
from indexer.mapping.enrichment import Enricher
from indexer.mapping.profile import Profile
from indexer.source import Source, decode_source

_ISBNS_AT_ONCE = 200
_PAGE = 1000


class Records:
    """The titles, public or suppressed, of a generation with a spool laid over it. Either may be missing."""

    def __init__(
        self,
        profiles: dict[str, Profile],
        base: Index | None,
        spool: Spool | None = None,
        deletions: Collection[str] = (),
    ) -> None:
        self._enrichers = {name: Enricher(profile) for name, profile in profiles.items()}
        self._base = base
        self._spool = spool
        self._deletions = deletions

    def enricher(self, source: Source) -> Enricher:
        """The enricher for a record's profile."""
        return self._enrichers[source.profile]

    def book(self, source: Source) -> Book:
        """The book that a record describes."""
        return self.enricher(source).book(source)

    def is_changed(self, record_id: str) -> bool:
        """Whether the spool or a deletion takes the place of what the generation has under this id."""
        return record_id in self._deletions or bool(self._spool and record_id in self._spool.places)

    def get(self, record_id: str) -> Source | None:
        """The title with this id."""
        if self._spool and record_id in self._spool.places:
            source = self._spool.get(record_id)
            return source if source.fields else None
        if not self._base or record_id in self._deletions or not record_id.isprintable():
            return None
        return stored_source(self._base, record_id)

    def books_by_isbn(self, isbns: set[str]) -> dict[str, dict[str, Book]]:
        """For each of these ISBNs, the books that have it, by the id of their record."""
        found: dict[str, dict[str, Book]] = defaultdict(dict)
        for source in self._candidates(isbns) if isbns else ():
            for isbn in isbns.intersection(self.enricher(source).isbns(source)):
                found[isbn][source.id] = self.book(source)
        return found

    def _candidates(self, isbns: set[str]) -> Iterator[Source]:
        """Records among which are all those that have one of these ISBNs."""
        if self._spool:
            yield from self._spool.sources()
        if self._base:
            for sources in (_indexed_under(self._base, sorted(isbns)), self._withheld):
                yield from (source for source in sources if not self.is_changed(source.id))

    @cached_property
    def _withheld(self) -> list[Source]:
        return list(withheld_sources(self._base)) if self._base else []


def _indexed_under(index: Index, isbns: list[str]) -> Iterator[Source]:
    """The public records that have one of these numbers, in any of their fields for standard numbers."""
    for start in range(0, len(isbns), _ISBNS_AT_ONCE):
        query = Either(tuple(Word(isbn, (("identifier", 1.0),)) for isbn in isbns[start : start + _ISBNS_AT_ONCE]))
        for offset in range(0, index.count(query), _PAGE):
            hits = index.search(Retrieval(query, offset=offset, limit=_PAGE, sources=True)).hits
            yield from (decode_source(hit.data) for hit in hits)


class Claim(NamedTuple):
    """The record that is likest to an addition's book."""

    likeness: Likeness
    record_id: str
    book: Book


def claims(homes: Mapping[str, Home], records: Records, laid: Mapping[str, Laid]) -> dict[str, Claim]:
    """By key and in the order of `homes`, the claim of each addition that fits one record better than any other.

    `laid` has, by id, the additions of the records that are known not to have changed since they were placed.
    """
    found: dict[str, Claim | None] = {}
    at_home: dict[str, dict[str, Book]] = {}
    for key, home in homes.items():
        is_settled = home.record_id in laid and laid[home.record_id].key == key
        source = None if is_settled else records.get(home.record_id)
        book = records.book(source) if source else None
        if is_settled or book == home.book:
            found[key] = Claim(Likeness.UNCHANGED, home.record_id, home.book)
        else:
            found[key] = None
            at_home[key] = {home.record_id: book} if book else {}
    by_isbn = records.books_by_isbn({isbn for key in at_home for isbn in homes[key].book.isbns})
    for key, candidates in at_home.items():
        for isbn in homes[key].book.isbns:
            candidates.update(by_isbn.get(isbn, {}))
        found[key] = _best_claim(homes[key], candidates.items())
    return {key: claim for key, claim in found.items() if claim}


def _best_claim(home: Home, candidates: Iterable[tuple[str, Book]]) -> Claim | None:
    """The claim on the likest of the candidates, or None if none fits or two fit equally."""
    fitting = []
    for record_id, book in candidates:
        if (how := likeness(home, record_id, book)) is not None:
            fitting.append(Claim(how, record_id, book))
    best = min((claim.likeness for claim in fitting), default=None)
    likest = [claim for claim in fitting if claim.likeness == best]
    return likest[0] if len(likest) == 1 else None


def winners(claimed: Mapping[str, Claim]) -> dict[str, str]:
    """By record id, the key of its addition: the one with the surest claim, and of those the first listed."""
    placed: dict[str, str] = {}
    for key, claim in sorted(claimed.items(), key=lambda item: item[1].likeness):
        placed.setdefault(claim.record_id, key)
    return placed
