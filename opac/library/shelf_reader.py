"""What is on a shelf today."""

import logging
from collections.abc import Callable, Hashable
from datetime import date
from typing import NamedTuple, TypeVar, cast
from weakref import WeakKeyDictionary

from msgspec.structs import replace

from indexer.engine.query import Answer, Keys
from opac.library.shelves import Shelf
from opac.search.ranking.plan import Plan
from opac.search.request.lookups import Lookups
from opac.search.request.state import BadRequest, SearchState
from opac.search.results.answer import Hit
from opac.search.results.hits import explained_hits
from opac.search.results.listing import Listing
from opac.search.searcher import Searcher

T = TypeVar("T")
_MOST_KEPT = 300
_KEPT: WeakKeyDictionary[Lookups, dict[Hashable, object]] = WeakKeyDictionary()
"""New records, settings, weights or references all bring new lookups, and what was kept goes with the old ones."""

_log = logging.getLogger(__name__)


class Shown(NamedTuple):
    """Some of a shelf's records, and how many it has in all."""

    hits: list[Hit]
    total: int
    fault: str = ""
    """Why its search cannot be run, if it cannot."""


class ShelfReader:
    """Reads shelves in the catalogue, or in the part of it that `within` sees.

    ShelfReader(searcher).page(shelf, 1, 20).hits
    """

    def __init__(self, catalogue: Searcher, within: Searcher | None = None) -> None:
        self._catalogue = catalogue.as_on_the_page()
        self._within = within or catalogue

    def listing(self, shelf: Shelf) -> Listing:
        """The list of a shelf's search. Raises `BadRequest` if it cannot be run.

        Its words are read in the whole catalogue: in a part that lacks them, they would be taken for a slip.
        """
        whole = self._catalogue.listing(shelf.state)
        return self._listing_within(whole.state, whole.plan)

    def _listing_within(self, state: SearchState, plan: Plan) -> Listing:
        """The records of a plan that this reader sees. In a branch's catalogue, only that branch's copies count."""
        plan.branches = self._within.plan(SearchState()).branches
        plan.complete = plan.at_branches(plan.complete)
        return Listing(self._within.lookups, state, plan, self._catalogue.vectors)

    def listed(self, ids: tuple[str, ...]) -> list[Hit]:
        """Those of the records that patrons may see, in the same order."""
        plan = self._catalogue.plan(SearchState())
        plan.complete = Keys("id", ids)
        listing = self._listing_within(SearchState(), plan)
        found = {hit.id: hit for hit in _hits(listing, listing.fetch(len(ids)))}
        return [found[one] for one in ids if one in found]

    def page(self, shelf: Shelf, page: int, size: int) -> Shown:
        """One page of a shelf. A search that cannot be run gives no record, and its fault."""
        if shelf.records is not None:
            hits = self.listed(shelf.records)
            return Shown(hits[(page - 1) * size : page * size], len(hits))
        try:
            listing = self.listing(shelf)
            answer = listing.fetch(size, state=listing.state.change(page=page, size=size))
        except BadRequest as error:
            _log.warning("The shelf “%s” cannot be shown: %s", shelf.title, error)
            return Shown([], 0, str(error))
        return Shown(_hits(listing, answer), answer.total)

    def first(self, shelf: Shelf, size: int) -> Shown:
        """The first page of a shelf, worked out once."""
        return self.remembered((shelf.search, shelf.records, size), lambda: self.page(shelf, 1, size))

    def remembered(self, key: Hashable, make: Callable[[], T]) -> T:
        """What `make` gives, kept until the catalogue changes or the day ends: a search may say `cette année`."""
        kept = _KEPT.setdefault(self._within.lookups, {})
        key = (key, date.today(), self._catalogue.vectors is None)
        if (found := kept.get(key)) is None:
            if len(kept) >= _MOST_KEPT:
                kept.clear()
            found = kept[key] = make()
        return cast(T, found)


def _hits(listing: Listing, answer: Answer) -> list[Hit]:
    """The hits without their reasons, which would speak of words that the patron never typed."""
    return [replace(hit, missing=[]) for hit in explained_hits(listing, answer, None, explain=False)]
