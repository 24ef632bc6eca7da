"""What the results page asks of the engine about its list.

Only the facets that the page shows open are counted. A folded one is counted when the patron opens it.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

from indexer.engine.interface import Index
from indexer.engine.query import GLANCE, Bucket
from indexer.schema import FACETS
from opac.search.request.state import SearchState
from opac.search.results.answer import Results
from opac.search.results.facets import EVERY_VALUE, Span
from opac.search.results.listing import Listing
from opac.search.searcher import Searcher

LISTED = tuple(name for name, facet in FACETS.items() if facet.listed)
"""The facets of the sidebar, in order."""
PANELS_OPEN = 5
_STOCKED: WeakKeyDictionary[Index, list[str]] = WeakKeyDictionary()


class Counted(NamedTuple):
    """A page of results with its open facets, and what else the page needs to know of the whole list."""

    results: Results
    folded: tuple[str, ...] = ()
    """The facets that have values among the hits, but were not counted."""
    spans: tuple[Span, ...] = ()
    """Those of the serials among the hits."""
    has_editions: bool = False
    """Whether grouping by work would shorten the list."""


def counted(searcher: Searcher, listing: Listing) -> Counted:
    """Run the search of a results page."""
    state = listing.state
    stocked = _stocked_facets(searcher.index)
    opened = {*stocked[:PANELS_OPEN], *_chosen_facets(state), "year"}
    results = searcher.results(listing, facets=sorted(opened))
    if not results.total:
        return Counted(results)
    others = [name for name in stocked if name not in opened]
    glanced = others if state.group == "work" else [*others, "work"]
    found = listing.fetch(0, dict.fromkeys(glanced, GLANCE) | {"span": EVERY_VALUE}).facets
    return Counted(
        results=results,
        folded=tuple(name for name in others if found[name]),
        spans=tuple(map(_span, found["span"])),
        has_editions=any(work.count > 1 for work in found.get("work", ())),
    )


def _stocked_facets(index: Index) -> list[str]:
    """The facets of the sidebar in which some record has a value."""
    if index not in _STOCKED:
        _STOCKED[index] = [name for name in LISTED if index.browse(name, "", 1)]
    return _STOCKED[index]


def _chosen_facets(state: SearchState) -> list[str]:
    """The facets of the sidebar in which the search has chosen or excluded a value."""
    return [name for name, _value in (*state.filters, *state.excludes) if name in LISTED]


def _span(bucket: Bucket) -> Span:
    last, _dash, first = bucket.key.partition("-")
    return Span(int(first), int(last), bucket.count)
