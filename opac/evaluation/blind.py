"""Searching as if no record had a subject or genre heading, so that the headings can serve as the answer key.

They are hidden at the index itself: whatever a search asks, and whichever step asks it, it learns nothing of them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

from msgspec import structs

from indexer.engine.interface import Index, Table
from indexer.engine.query import (
    All,
    Answer,
    Boost,
    Bucket,
    Either,
    Keys,
    Phrase,
    Prefix,
    Query,
    Range,
    Retrieval,
    Weighted,
    Word,
)
from indexer.generations.state.generation import Generation
from indexer.schema import SEARCHED_FIELDS
from opac.search.request.lookups import Lookups
from opac.search.searcher import Searcher

HEADING_FIELDS = frozenset({"subject", "reference", "accented", "rejected_form"})
HEADING_COLUMNS = frozenset({"subject", "genre", "heading", "concept", "subject_word"})
_OTHER_FIELDS = tuple((name, 1.0) for name in SEARCHED_FIELDS if name not in HEADING_FIELDS)


_SEARCHERS = WeakKeyDictionary[Lookups, Searcher]()
"""For each ordinary searcher in use, the one without headings."""


def without_headings(searcher: Searcher) -> Searcher:
    """A searcher of the same records with no headings, no references and no vectors, whose text holds the headings."""
    if searcher.lookups not in _SEARCHERS:
        _SEARCHERS[searcher.lookups] = Searcher(Generation(BlindIndex(searcher.index)), searcher.settings)
    tuning = searcher.tuning
    weights = {name: 0.0 if name in HEADING_FIELDS else weight for name, weight in tuning.weights.items()}
    return _SEARCHERS[searcher.lookups].tuned(replace(tuning, weights=weights, references=False, narrower=False))


class BlindIndex(Index):
    """An index with its headings hidden. Cards still hold them, but ranking reads only the fields that have weight."""

    def __init__(self, index: Index) -> None:
        self._index = index
        self.name = index.name
        self.manifest = index.manifest
        self.size = index.size

    def search(self, request: Retrieval) -> Answer:
        filters = {name: _blind(query) for name, query in request.filters.items()}
        probes = tuple(map(_blind, request.probes))
        return self._index.search(structs.replace(request, query=_blind(request.query), filters=filters, probes=probes))

    def browse(self, column: str, start: str, limit: int, backwards: bool = False) -> list[Bucket]:
        return [] if column in HEADING_COLUMNS else self._index.browse(column, start, limit, backwards)

    def commonest(self, column: str, prefix: str, limit: int) -> list[Bucket]:
        return [] if column in HEADING_COLUMNS else self._index.commonest(column, prefix, limit)

    def buckets(self, column: str, keys: Sequence[str]) -> dict[str, Bucket]:
        return {} if column in HEADING_COLUMNS else self._index.buckets(column, keys)

    def frequencies(self, terms: Sequence[str]) -> list[int]:
        """How many records hold each term outside their headings."""
        return [self._index.count(Word(term, _OTHER_FIELDS)) for term in terms]

    def terms_matching(self, pattern: str, lengths: range) -> list[str]:
        terms = self._index.terms_matching(pattern, lengths)
        return [term for term, count in zip(terms, self.frequencies(terms), strict=True) if count]

    def similar_terms(self, term: str, edits: int) -> list[tuple[str, int, int]]:
        near = self._index.similar_terms(term, edits)
        counts = self.frequencies([other for other, _distance, _count in near])
        return [(other, distance, count) for (other, distance, _), count in zip(near, counts, strict=True) if count]

    def within(self, query: Query) -> Index:
        return BlindIndex(self._index.within(query))

    def sources(self) -> Iterator[bytes]:
        return self._index.sources()

    def table(self, name: str) -> Table:
        return self._index.table(name)


def _blind(query: Query) -> Query:
    """The query, with whatever it asks of the headings matching nothing."""
    if isinstance(query, Word | Prefix | Phrase):
        fields = tuple(field for field in query.fields if field[0] not in HEADING_FIELDS)
        return structs.replace(query, fields=fields) if fields else Either(())
    if isinstance(query, Keys | Weighted | Range):
        return Either(()) if query.column in HEADING_COLUMNS else query
    if isinstance(query, All):
        return All(*(tuple(map(_blind, part)) for part in (query.required, query.optional, query.excluded)))
    if isinstance(query, Either):
        return Either(tuple(map(_blind, query.queries)), query.best)
    return structs.replace(query, query=_blind(query.query)) if isinstance(query, Boost) else query
