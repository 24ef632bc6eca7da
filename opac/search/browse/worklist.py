"""The non-fiction that has no table of contents yet, and the share that has one. `config/worklist.toml` says which."""

from collections.abc import Iterator
from typing import NamedTuple

from indexer.engine.interface import Index
from indexer.engine.query import All, Keys, Query, Range, Retrieval, Sort
from indexer.generations.state.generation import Generation
from indexer.mapping.copies import location_key
from indexer.mapping.description import Copy, Description
from indexer.quality.non_fiction import non_fiction
from indexer.source import decode_source
from indexer.text.keys import QUALIFIER

_HAS_TABLE = Keys("toc", ("yes",))
_NEWEST_FIRST = (Sort("year", descending=True), Sort("added", descending=True), Sort("sort_title"))


class Location(NamedTuple):
    """A section of a branch, by their codes. A record is where its first copy stands, if that has a call number."""

    library: str
    section: str

    def shelves(self) -> Range:
        """The query for the records that stand here."""
        return Range.starting("shelf", location_key(Copy(self.library, self.section)))


class Coverage(NamedTuple):
    """How many books there are, and how many of them have a table."""

    books: int
    with_table: int

    @property
    def missing(self) -> int:
        """How many have none."""
        return self.books - self.with_table

    @property
    def share(self) -> float:
        """The share that has one, from 0 to 1."""
        return self.with_table / self.books if self.books else 0.0


def coverage(index: Index, location: Location | None = None) -> Coverage:
    """The coverage of the non-fiction of one location, or of the whole catalogue."""
    answer = index.search(Retrieval(_books(location), limit=0, facets={"toc": 1}))
    return Coverage(answer.total, sum(bucket.count for bucket in answer.facets["toc"]))


def coverage_by_location(index: Index) -> dict[Location, Coverage]:
    """The coverage of each location that holds non-fiction."""
    counted = {location: coverage(index, location) for location in _locations(index)}
    return {location: found for location, found in counted.items() if found.books}


def lacking_a_table(generation: Generation, location: Location | None, offset: int, limit: int) -> list[Description]:
    """One page of the non-fiction that has no table, the latest published first."""
    query = All((_books(location),), excluded=(_HAS_TABLE,))
    answer = generation.index.search(Retrieval(query, sort=_NEWEST_FIRST, offset=offset, limit=limit, sources=True))
    return [generation.describe(decode_source(hit.data)) for hit in answer.hits]


def _locations(index: Index) -> Iterator[Location]:
    """Every location, found by leaping from the first record of one to the first of the next."""
    start = ""
    while first := index.browse("shelf", start, 1):
        location = Location(*first[0].key.split(QUALIFIER)[:2])
        yield location
        start = location.shelves().high


def _books(location: Location | None) -> Query:
    return All((location.shelves(), non_fiction())) if location else non_fiction()
