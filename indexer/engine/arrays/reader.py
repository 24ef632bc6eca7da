"""A generation, open for searching. Every file is mapped at once, so it outlives its removal."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from indexer import schema
from indexer.engine.arrays.columns import Column
from indexer.engine.arrays.matcher import Matcher
from indexer.engine.arrays.pack import Array, Pack, mapped, offsets_of
from indexer.engine.arrays.postings import Postings
from indexer.engine.arrays.scored import Scored, restrict
from indexer.engine.arrays.stored import CARD, SOURCE, Stored
from indexer.engine.arrays.table import EmptyTable, FileTable
from indexer.engine.interface import Index, Table
from indexer.engine.query import Answer, Bucket, Found, Retrieval, Sort


class ArrayIndex(Index):
    def __init__(self, folder: Path, layout: dict[str, Any], cache: int) -> None:
        self.name, self.folder, self.layout, self.manifest = folder.name, folder, layout, layout["manifest"]
        self.segments: list[tuple[str, int]] = [(name, size) for name, size in layout["segments"]]
        self.pack = Pack(folder / "arrays")
        self._live = self.pack["live"]
        self.size = int(np.count_nonzero(self._live))
        self.columns = {name: Column(self.pack, f"column.{name}") for name in schema.COLUMNS}
        self._tables = {path.stem: FileTable(path) for path in folder.glob("*.table")}
        bases = offsets_of([size for _, size in self.segments])
        self.bases: list[int] = bases.tolist()
        self._stored = [Stored(Pack(folder / f"{name}.rec")) for name, _ in self.segments]
        files = [mapped(folder / f"{name}.pst") for name, _ in self.segments]
        language = self.columns["language"]
        self._postings = Postings(
            self.pack, files, bases, lambda: language.holders(language.find(["eng"]), None), cache
        )
        self._matcher = Matcher(self._postings, self.columns, self._live)

    def search(self, request: Retrieval) -> Answer:
        matched = self._matcher.match(request.query)
        passing = {name: self._matcher.match(query, matched.docs).docs for name, query in request.filters.items()}
        found = reduce(restrict, passing.values(), matched)
        facets = {}
        for name, limit in request.facets.items():
            docs = found.docs
            if name in passing:
                docs = reduce(restrict, (p for other, p in passing.items() if other != name), matched).docs
            column = self.columns[name]
            if len(docs) == self.size and not request.collapse:  # The whole catalogue was counted when it was built.
                facets[name] = column.top(np.arange(column.values.size), column.counts, limit)
            else:
                facets[name] = column.facet(docs, limit, self._groups(request, docs))
        total, places, sizes = self._page(request, found)
        return Answer(total, self._hits(request, found, places, sizes), facets)

    def _groups(self, request: Retrieval, docs: Array) -> Array | None:
        return self.columns[request.collapse].ranks(docs, Sort(request.collapse)) if request.collapse else None

    def _page(self, request: Retrieval, found: Scored) -> tuple[int, Array, Array]:
        """The total, where the page's hits are in `found`, and how many each stands for."""
        end = request.offset + request.limit
        groups = self._groups(request, found.docs)
        if groups is None and (not request.limit or request.offset >= len(found.docs)):
            return len(found.docs), found.docs[:0], found.docs[:0]
        keys = -found.scores if not request.sort else np.zeros(len(found.docs), np.int64)
        for place, sort in enumerate(request.sort):
            column = self.columns[sort.column]
            if place > 1:
                keys = np.unique(keys, return_inverse=True)[1]
            keys = keys * (column.values.size + 1) + column.ranks(found.docs, sort)
        if groups is None:
            places = _lowest(keys, end)[request.offset :]
            return len(keys), places, np.ones(len(places), np.int64)
        order = keys.argsort(kind="stable")
        _, firsts, sizes = np.unique(groups[order], return_index=True, return_counts=True)
        chosen = _lowest(firsts, end)[request.offset :]
        return len(firsts), order[firsts[chosen]], sizes[chosen]

    def _hits(self, request: Retrieval, found: Scored, places: Array, sizes: Array) -> list[Found]:
        docs = found.docs.take(places)
        kind = SOURCE if request.sources else CARD
        hits = [
            Found(self.stored(doc, kind), score, (), size)
            for doc, score, size in zip(docs.tolist(), found.scores.take(places).tolist(), sizes.tolist(), strict=True)
        ]
        if request.probes:
            within = np.sort(docs)
            matching = [set(self._matcher.match(probe, within).docs.tolist()) for probe in request.probes]
            for hit, doc in zip(hits, docs.tolist(), strict=True):
                hit.probes = tuple(doc in docs_matching for docs_matching in matching)
        return hits

    def stored(self, doc: int, kind: int) -> bytes:
        segment = bisect_right(self.bases, doc) - 1
        return self._stored[segment].get(doc - self.bases[segment], kind)

    def sources(self) -> Iterator[bytes]:
        return (self.stored(doc, SOURCE) for doc in self._live.nonzero()[0].tolist())

    def table(self, name: str) -> Table:
        return self._tables.get(name) or EmptyTable()

    def browse(self, column: str, start: str, limit: int, backwards: bool = False) -> list[Bucket]:
        values = self.columns[column]
        at = values.values.position(start.encode())
        ordinals = range(at - 1, -1, -1) if backwards else range(at, values.values.size)
        return list(islice((values.bucket(ordinal) for ordinal in ordinals if values.counts[ordinal]), limit))

    def commonest(self, column: str, prefix: str, limit: int) -> list[Bucket]:
        values = self.columns[column]
        span = values.values.starting(prefix.encode())
        if len(span) <= limit:
            return sorted((b for b in map(values.bucket, span) if b.count), key=lambda bucket: -bucket.count)
        return values.top(np.arange(span.start, span.stop), values.counts[span.start : span.stop], limit)

    def buckets(self, column: str, keys: Sequence[str]) -> dict[str, Bucket]:
        values = self.columns[column]
        return {bucket.key: bucket for bucket in map(values.bucket, values.find(keys))}

    def frequencies(self, terms: Sequence[str]) -> list[int]:
        return [min(self._postings.lexicon.frequency(term), self.size) for term in terms]

    def similar_terms(self, term: str, edits: int) -> list[tuple[str, int, int]]:
        return self._postings.lexicon.similar(term, edits)


def _lowest(keys: Array, count: int) -> Array:
    """Where the lowest keys are, in order. Ties go by place, so pages neither repeat nor skip a hit."""
    if len(keys) <= max(count, 200) or not count:
        return keys.argsort(kind="stable")[:count]
    threshold = np.partition(keys, count - 1)[count - 1]
    below = (keys < threshold).nonzero()[0]
    ties = (keys == threshold).nonzero()[0][: count - len(below)]
    return np.concatenate([below[keys[below].argsort(kind="stable")], ties])
