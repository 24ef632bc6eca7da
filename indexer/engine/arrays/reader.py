"""A generation, open for searching. Every file is mapped at once, so it outlives its removal."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from copy import copy
from functools import reduce
from itertools import repeat
from pathlib import Path

import numpy as np

from indexer.engine.arrays.layers import Layers
from indexer.engine.arrays.layout import Layout
from indexer.engine.arrays.matcher import Matcher
from indexer.engine.arrays.pack import Array, ArrayCache, offsets_of
from indexer.engine.arrays.postings import Postings
from indexer.engine.arrays.scored import Scored, restrict
from indexer.engine.arrays.sources import FolderSources
from indexer.engine.arrays.stored import Kind
from indexer.engine.interface import Index
from indexer.engine.query import GLANCE, Answer, Bucket, Found, Query, Retrieval, Sort
from indexer.text.words import Memo

_CACHED_A_RECORD = 256
"""Bytes of decoded postings: room for sixteen words that every record has. More makes searches hardly any faster."""
_LEAST_CACHED = 8 << 20
_SAMPLED = 16
"""One key in this many is looked at first, when a page is chosen among many hits."""
_LAST_QUERIES = 3
"""A page asks several things of one query, so the matches of the last few are kept."""


class ArrayIndex(FolderSources, Index):
    """One generation in a folder, searched through its arrays. `Index` explains its methods."""

    def __init__(self, folder: Path, layout: Layout, cache: int) -> None:
        super().__init__(folder, layout)
        self._map("arrays", ".table", ".pst", self._kinds["card"][0])
        for file in self._files.values():
            file.require_whole()
        self.layers = Layers(self._files, [size for _, size in self.segments])
        self._live = self.layers.live
        self.size = int(np.count_nonzero(self._live))
        self.columns = Memo(self.layers.column)
        self.bases: list[int] = offsets_of([size for _, size in self.segments]).tolist()
        files = [self._files[f"{name}.pst"] for name, _ in self.segments]
        cache_bytes = min(cache, max(len(self._live) * _CACHED_A_RECORD, _LEAST_CACHED))
        arrays = ArrayCache(cache_bytes, lambda held: sum(array.nbytes for array in held))
        self._postings = Postings(self.layers, self.manifest.schema.fields, files, self.bases, self._english, arrays)
        self._matcher = Matcher(self._postings, self.columns, self._live, arrays)
        self._scope: Array | None = None
        """Whether each document is seen, if the index is `within` a query."""
        self._last_matches: tuple[tuple[Query, Scored], ...] = ()

    def _english(self) -> Array:
        language = self.columns["language"]
        return language.holders(language.find(["eng"]), None)

    def touched(self) -> bool:
        return any(file.touched() for file in self._files.values())

    def within(self, query: Query) -> Index:
        docs = self._match(query).docs
        part = copy(self)
        part._whole = self.whole
        part._scope = np.zeros(len(self._live), bool)
        part._scope[docs] = True
        part._last_matches = ()
        part.size = len(docs)
        part.columns = Memo(lambda name: self.columns[name].counted_over(docs))
        return part

    def _match(self, query: Query) -> Scored:
        """The matching documents that this index sees."""
        for asked, matched in self._last_matches:
            if asked == query:
                return matched
        matched = self._matcher.match(query)
        if self._scope is not None:
            seen = self._scope.take(matched.docs)
            matched = Scored(matched.docs[seen], matched.scores[seen])
        self._last_matches = ((query, matched), *self._last_matches)[:_LAST_QUERIES]
        return matched

    def search(self, request: Retrieval) -> Answer:
        matched = self._match(request.query)
        passing = {name: self._matcher.match(query, matched.docs).docs for name, query in request.filters.items()}
        found = reduce(restrict, passing.values(), matched)
        facets = {}
        for name, limit in request.facets.items():
            docs = found.docs
            if name in passing:
                docs = reduce(restrict, (p for other, p in passing.items() if other != name), matched).docs
            column = self.columns[name]
            if len(docs) == self.size and not request.collapse:  # The whole catalogue was counted when it was built.
                facets[name] = column.top(range(column.values.size), abs(limit))
            elif limit == GLANCE and not request.collapse:
                facets[name] = column.glance(docs)
            else:
                facets[name] = column.facet(docs, abs(limit), self._groups(request, docs))
        total, places, sizes = self._page(request, found)
        return Answer(total, self._hits(request, found, places, sizes), facets)

    def _groups(self, request: Retrieval, docs: Array) -> Array | None:
        return self.columns[request.collapse].ranks(docs, Sort(request.collapse)) if request.collapse else None

    def _page(self, request: Retrieval, found: Scored) -> tuple[int, Array, Array]:
        """The total, where the page's hits are in `found`, and how many each stands for."""
        end = request.offset + request.limit
        groups = self._groups(request, found.docs)
        if not request.limit or request.offset >= len(found.docs):
            return len(found.docs) if groups is None else _distinct(groups), found.docs[:0], found.docs[:0]
        keys = -found.scores if not request.sort else np.zeros(len(found.docs), np.int64)
        for place, sort in enumerate(request.sort):
            column = self.columns[sort.column]
            if place > 1:
                keys = np.unique(keys, return_inverse=True)[1]
            keys = keys * (column.values.size + 1) + column.ranks(found.docs, sort)
        if groups is None:
            places = self._lowest(keys, found.docs, end)[request.offset :]
            return len(keys), places, np.ones(len(places), np.int64)
        firsts = _least(groups, keys)
        firsts = firsts[_least(groups[firsts], self._id_ranks(found.docs[firsts]))]
        places = firsts[self._lowest(keys[firsts], found.docs[firsts], end)[request.offset :]]
        return len(firsts), places, np.bincount(groups)[groups[places]]

    def _id_ranks(self, docs: Array) -> Array:
        return self.columns["id"].held_by(docs)[0]

    def _lowest(self, keys: Array, docs: Array, count: int) -> Array:
        """Where the lowest keys are, in order. Ties go by id, whatever the order in which the records came."""
        if len(keys) <= max(count, 200) or not count:
            return np.lexsort((self._id_ranks(docs), keys))[:count]
        if len(keys) > count * _SAMPLED**2:
            # The lowest of all are at or below the lowest of a sample, which leaves few to go through.
            bound = np.partition(keys[::_SAMPLED], count - 1)[count - 1]
            if len(few := (keys <= bound).nonzero()[0]) * 2 < len(keys):
                places: Array = few.take(self._lowest(keys.take(few), docs.take(few), count))
                return places
        threshold = np.partition(keys, count - 1)[count - 1]
        below, ties = (keys < threshold).nonzero()[0], (keys == threshold).nonzero()[0]
        if len(ties) > (room := count - len(below)):
            ties = ties[self._id_ranks(docs[ties]).argpartition(room)[:room]]
        chosen = np.concatenate([below, ties])
        return chosen[np.lexsort((self._id_ranks(docs[chosen]), keys[chosen]))]

    def _hits(self, request: Retrieval, found: Scored, places: Array, sizes: Array) -> list[Found]:
        docs = found.docs.take(places)
        kind: Kind = "source" if request.sources else "card"
        if request.ids:
            ids = self.columns["id"].values
            data = [ids[ordinal].partition(b"\x01")[0] for ordinal in self._id_ranks(docs).tolist()]
        else:
            data = [self.stored(doc, kind) for doc in docs.tolist()]
        hits = list(map(Found, data, found.scores.take(places).tolist(), repeat(()), sizes.tolist()))
        if request.probes:
            within = np.sort(docs)
            matching = [set(self._matcher.match(probe, within).docs.tolist()) for probe in request.probes]
            for hit, doc in zip(hits, docs.tolist(), strict=True):
                hit.probes = tuple(doc in docs_matching for docs_matching in matching)
        return hits

    def stored(self, doc: int, kind: Kind) -> bytes:
        """A document's card or source."""
        segment = bisect_right(self.bases, doc) - 1
        return self._stored[segment, kind].get(doc - self.bases[segment])

    def browse(self, column: str, start: str, limit: int, backwards: bool = False) -> list[Bucket]:
        values = self.columns[column]
        at = values.values.position(start.encode())
        return list(map(values.bucket, values.in_use(at, limit, backwards)))

    def every_key(self, column: str) -> Iterator[Bucket]:
        return self.columns[column].every_bucket()

    def commonest(self, column: str, prefix: str, limit: int) -> list[Bucket]:
        values = self.columns[column]
        span = values.values.starting(prefix.encode())
        if len(span) <= limit:
            return sorted((b for b in map(values.bucket, span) if b.count), key=lambda bucket: -bucket.count)
        return values.top(span, limit)

    def buckets(self, column: str, keys: Sequence[str]) -> dict[str, Bucket]:
        values = self.columns[column]
        return {bucket.key: bucket for bucket in map(values.bucket, values.find(keys))}

    def frequencies(self, terms: Sequence[str]) -> list[int]:
        return [min(self._postings.frequency(term), self.size) for term in terms]

    def terms_matching(self, pattern: str, lengths: range) -> list[str]:
        found = dict.fromkeys(word for lexicon in self.layers.lexicons for word in lexicon.matching(pattern, lengths))
        return list(filter(self._postings.frequency, found))

    def similar_terms(self, term: str, edits: int) -> list[tuple[str, int, int]]:
        near = dict.fromkeys(found for lexicon in self.layers.lexicons for found in lexicon.similar(term, edits))
        return [(word, distance, count) for word, distance in near if (count := self._postings.frequency(word))]


def _distinct(groups: Array) -> int:
    """How many different groups there are."""
    seen = np.zeros(groups.max(initial=0) + 1, bool)
    seen[groups] = True
    return int(np.count_nonzero(seen))


def _least(groups: Array, values: Array) -> Array:
    """Where each group has its least value."""
    least = np.full(groups.max(initial=0) + 1, values.max(initial=0))
    np.minimum.at(least, groups, values)
    places: Array = (values == least[groups]).nonzero()[0]
    return places
