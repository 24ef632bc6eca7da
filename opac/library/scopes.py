"""Searching within a shelf, as if the catalogue held nothing else."""

from datetime import date
from weakref import WeakKeyDictionary

from indexer.engine.query import Keys, Query
from opac.library.shelves import Shelf
from opac.search.request.lookups import Lookups
from opac.search.results.listing import within_limits
from opac.search.results.narrowing import narrowed
from opac.search.searcher import Searcher

_MOST_KEPT = 50
_KEPT: WeakKeyDictionary[Lookups, dict[tuple[Shelf, date], Lookups]] = WeakKeyDictionary()
"""By the whole catalogue's lookups, those of its shelves. The day counts, since a search may say `cette année`."""


def within_shelf(searcher: Searcher, shelf: Shelf) -> Searcher:
    """A searcher that sees only the shelf's records, in searches, facets, completions and browse lists."""
    kept = _KEPT.setdefault(searcher.lookups, {})
    key = (shelf, date.today())
    if (lookups := kept.get(key)) is None:
        if len(kept) >= _MOST_KEPT:
            kept.clear()
        with within_limits():
            lookups = kept[key] = searcher.lookups.within(_records_of(searcher, shelf))
    return searcher.with_lookups(lookups)


def _records_of(searcher: Searcher, shelf: Shelf) -> Query:
    """The query for a shelf's records: its list, or what its search lists."""
    if shelf.records is not None:
        return Keys("id", shelf.records)
    listing = searcher.as_on_the_page().listing(shelf.state)
    return narrowed(listing.query, listing.state)
