"""Records that a generation keeps outside its index, where no search can reach them.

They are the suppressed titles, and holdings records that wait for their title: a source with no fields of its own.
"""

from collections.abc import Iterator
from itertools import chain

from indexer.engine.interface import WITHHELD, Index, Sources
from indexer.source import Source, decode_source


def withheld_sources(generation: Sources) -> Iterator[Source]:
    """The records kept outside the index: suppressed titles, and holdings records that wait for their title."""
    return (decode_source(data) for _id, data in generation.table(WITHHELD).scan())


def every_source(generation: Sources) -> Iterator[Source]:
    """Every record that the library gave, public or withheld."""
    return chain(map(decode_source, generation.sources()), withheld_sources(generation))


def stored_source(index: Index, record_id: str) -> Source | None:
    """The title with this id, public or suppressed. Never for a public route."""
    data = index.source(record_id) or index.table(WITHHELD).get([record_id]).get(record_id)
    if not data:
        return None
    source = decode_source(data)
    return source if source.fields else None


def has_title(index: Index, record_id: str) -> bool:
    """Whether the generation has a title with this id, public or suppressed."""
    if index.buckets("id", [record_id]):
        return True
    data = index.table(WITHHELD).get([record_id]).get(record_id) if index.manifest.withheld else None
    return bool(data and decode_source(data).fields)
