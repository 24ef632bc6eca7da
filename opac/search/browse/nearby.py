"""From one record to others."""

import math
from typing import TYPE_CHECKING

from indexer.engine.query import All, Boost, Either, Keys, Query, Retrieval, Sort
from indexer.mapping.card import decode_card
from indexer.mapping.copies import location_key, shelf_place
from indexer.schema import column_key
from opac.search.results.answer import Hit
from opac.search.results.hits import HitMaker
from opac.search.searcher import Searcher

if TYPE_CHECKING:
    from indexer.mapping.description import Description

SHELVED_BY_LOCATION = 3
"""The first `schema.ANALYSIS` whose `shelf` keys open with the location."""


def editions(searcher: Searcher, record: "Description", limit: int) -> list[Hit]:
    """The other editions and translations of the record's work."""
    itself = Keys("id", (record.id,))
    return searcher.hits(All((_same_work(searcher, record),), excluded=(itself,)), limit)


def _same_work(searcher: Searcher, record: "Description") -> Query:
    return Keys("work", tuple(hit.work for hit in searcher.hits(Keys("id", (record.id,)), 1)))


def similar(searcher: Searcher, record: "Description", limit: int) -> list[Hit]:
    """Other works that share its headings, authors or series: the rarer, the more they count."""
    shared = {
        "heading": (1.0, [heading.text for heading in record.subjects]),
        "subject": (1.0, [heading.elements[0] for heading in record.subjects]),
        "author": (0.8, record.authors),
        "series": (0.6, [series.title for series in record.series]),
        "genre": (0.3, [heading.elements[0] for heading in record.genres]),
    }
    queries: list[Query] = []
    for column, (weight, texts) in shared.items():
        for bucket in searcher.index.buckets(column, [column_key(column, text) for text in texts[:8]]).values():
            if bucket.count > 1:
                queries.append(Boost(Keys(column, (bucket.key,)), weight * math.log(1 + searcher.count / bucket.count)))
    alike = Boost(Keys("type", (record.type,)), 1.0)
    query = All((Either(tuple(queries)),), (alike,), (_same_work(searcher, record),))
    return searcher.hits(query, limit, collapse="work") if queries else []


def shelf(searcher: Searcher, record: "Description", reach: int) -> list[Hit]:
    """The record among its neighbours in one location, each as its first copy; nothing if that has no call number."""
    if not record.items or not record.items[0].call_number:
        return []
    index, location = searcher.index, location_key(record.items[0])
    start = location if index.manifest.schema.analysis >= SHELVED_BY_LOCATION else ""
    key = start + shelf_place(record.items[0], record.id)
    near = index.browse("shelf", key, reach, backwards=True) + index.browse("shelf", key, reach + 1)
    keys = tuple(bucket.key for bucket in near if bucket.key.startswith(start))
    maker = HitMaker(searcher.generation)
    hits = []
    for found in index.search(Retrieval(Keys("shelf", keys), sort=(Sort("shelf"),), limit=len(keys))).hits:
        card = decode_card(found.data)
        if start or _location_of(searcher, card.id) == location:
            hits.append(maker.hit(found, card, maker.copies(card)[:1]))
    return hits


def _location_of(searcher: Searcher, record_id: str) -> str:
    record = searcher.record(record_id)
    return location_key(record.items[0]) if record and record.items else ""
